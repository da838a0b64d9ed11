"""The steps for a rule that is given by its score."""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy as sp

from budsym.algebra.space import Condition
from budsym.algebra.special import Tabulated
from budsym.language.printing.layout import describe_condition, show, summed, to_term
from budsym.language.terms import Apply, Symbol, Term
from budsym.support.names import is_subscripted
from budsym.trials.derive.equations import UNSHOWN, column, definitions, entries, equation
from budsym.trials.derive.limit_steps import CLT
from budsym.trials.derive.notation import Notation
from budsym.trials.derive.record import Step
from budsym.trials.derive.score_limits import ScoreLimits
from budsym.trials.derive.score_notation import ScoreHistory, Scores

SHARES_CONVERGE = "the shares converge almost surely to a limit that is unique and interior"
_MAX_ROWS_OF_A_MATRIX = 5


def _named(n: Notation, *stems: str) -> tuple[Term, ...]:
    """The definitions of all quantities with these stems, other than those with no closed form."""
    spelt = [n.spelling(stem) for stem in stems]
    found = (
        symbol
        for stem in dict.fromkeys([*spelt, *stems])
        for symbol in n.definitions
        if symbol.name == stem or is_subscripted(symbol.name, stem)
    )
    return definitions(n, [symbol for symbol in found if not n.definitions[symbol].has(Tabulated)])


def _control_last(symbols: list[sp.Symbol]) -> list[sp.Symbol]:
    return [*symbols[1:], symbols[0]]


def rule_steps(scores: Scores, history: ScoreHistory) -> Iterator[Step]:
    n = scores.notation
    if scores.target and scores.target_symbols[1] in n.ranges:
        shares = _control_last(scores.target_symbols)
        weights = column(weight / sp.Add(*scores.target_weights) for weight in scores.target_weights)
        yield Step(
            "target", "Target", "The target at the true means.", weights, definitions(n, shares), uses=("variance",)
        )
    yield Step(
        "randomization",
        "Randomization probabilities",
        "The design rule: each arm's probability is proportional to its score.",
        column(n.definitions[p] for p in history.p),
        (
            *definitions(n, history.target),
            *(equation(score, history.as_written(a)) for a, score in enumerate(history.scores)),
            *definitions(n, _control_last(history.p)),
        ),
    )
    shares, means = [n.written(share) for share in history.phat], _control_last(list(n.labels))
    drift = [shares[a] - history.p[a] for a in n.labels[1:]]
    drift += [history.p[a] * (history.mean[a] - n.theta[a]) / shares[a] for a in means]
    state = ", ".join(map(str, [*history.phat[1:], *_control_last(history.mean)]))
    explanation = f"Minus t times the mean step of the state ({state}), to leading order."
    yield Step("drift", "Drift", explanation, column(drift), entries("drift", column(drift)), uses=("randomization",))


def rho_steps(scores: Scores, conditions: Iterable[Condition]) -> Iterator[Step]:
    n, explanation = scores.notation, "The shares that equal the randomization probabilities they produce."
    if (weights := scores.rho_weights) is None:
        values = [scores.at_limit(scores.rule.score_formula, a) for a in n.labels]
        shown = tuple(equation(n.rho[a], values[a] / sp.Add(*values)) for a in n.labels[1:]) + definitions(n, n.rho[:1])
        explanation += " No closed form was found, so this equation defines them; budsym design solves it."
    else:
        shown = definitions(n, _control_last(n.rho))
        explanation += " They are the target." * (scores.target is scores.rho)
    formula = column(n.rho if weights is None else (weight / sp.Add(*weights) for weight in weights))
    uses = ("variance", "target", "randomization")
    yield Step(
        "rho",
        "Limit allocation",
        explanation,
        formula,
        shown,
        (SHARES_CONVERGE, *map(describe_condition, conditions)),
        uses,
    )
    point = column([*n.rho[1:], *_control_last(n.theta)])
    explanation = "The drift vanishes where each share is its limit and each estimate the true mean."
    shown = (equation("stationary_point", point.T),)
    yield Step("stationary_point", "Stationary point", explanation, point, shown, uses=("drift", "rho"))


def _matrix(title: str, matrix: Any, symmetric: bool = True) -> tuple[Term, ...]:
    if matrix.rows <= (3 if symmetric else _MAX_ROWS_OF_A_MATRIX):
        return (equation(title, matrix),)
    cells = ((i, j) for i in range(matrix.rows) for j in range(i * symmetric, matrix.cols) if matrix[i, j] != 0)
    return tuple(
        equation(Apply("index", (Symbol(title), *map(to_term, sp.S([i + 1, j + 1])))), matrix[i, j]) for i, j in cells
    )


def _positive(margin: sp.Expr) -> Condition:
    """In words that put the number on the right."""
    constant, rest = sp.expand(margin, deep=False).as_coeff_Add()
    words = (
        f"{show(-rest)} < {show(constant)}" if rest.could_extract_minus_sign() else f"{show(rest)} > {show(-constant)}"
    )
    return Condition(margin, ">", words=words if rest != 0 else "")


def stability_conditions(limits: ScoreLimits) -> list[Condition]:
    return [_positive(condition.expression) for condition in limits.stability]


def attraction(limits: ScoreLimits) -> list[Condition]:
    """A solution in closed form is the limit only where its eigenvalue is positive, if that is not proved."""
    if not (limits.scores.rho_weights and limits.has_common_feedback and limits.has_gradient):
        return []
    condition = _positive(limits.stability[0].expression + sp.S.Half)
    return [] if limits.scores.is_proved(condition) else [condition]


def jacobian_steps(limits: ScoreLimits, is_ever_stable: bool) -> Iterator[Step]:
    n, jacobian, roots = limits.notation, limits.jacobian, limits.eigenvalues
    if limits.arms == 2:
        explanation = "At the limit, arm 1's probability has the slope ε in its share, and F_a in arm a's estimate."
    else:
        explanation = "At the limit, ε is the elasticity of a score in its own share, and F_a_b is the slope of arm "
        explanation += "a's probability in arm b's estimate." + " M is the shares' block of J." * (
            not limits.has_common_feedback
        )
    yield Step("slopes", "Slopes of the rule", explanation, limits.F, _named(n, "epsilon", "F", "M"), uses=("rho",))
    explanation = "The derivative of the drift at the stationary point." + UNSHOWN
    yield Step("J", "Jacobian", explanation, jacobian, _matrix("J", jacobian, False), uses=("drift", "slopes"))
    if roots is not None:
        values = column([*roots, *[sp.S.One] * limits.arms])
        explanation = "The Jacobian is block triangular, so the estimates' eigenvalues λ are 1."
        yield Step(
            "eigenvalues", "Eigenvalues", explanation, values, entries("eigenvalues", values), uses=("J", "slopes")
        )
    conditions = stability_conditions(limits)
    if not is_ever_stable:
        explanation, shown = "An eigenvalue is at or below 1/2, so there is no limit law at the rate sqrt(t).", []
    elif all(map(limits.scores.is_proved, conditions)):
        explanation = "Every eigenvalue exceeds 1/2, so the state settles at the rate of the square root of t."
        shown = [equation(root, sp.S.Half, ">") for root in dict.fromkeys(roots or ())]
    else:
        explanation = "Every eigenvalue must exceed 1/2, which holds only under this condition. Elsewhere the shares "
        explanation += "have no limit law at the rate of the square root of t, and the variances below do not hold."
        parts = (sp.expand(each.expression, deep=False).as_coeff_Add() for each in conditions)
        shown = [
            equation(-rest, constant, "<") if constant else equation(rest, constant, ">") for constant, rest in parts
        ]
    margins = column(each.expression for each in conditions)
    yield Step("stability", "Stability", explanation, margins, tuple(shown), uses=("J", "slopes"))
    if limits.arms > 2:
        explanation = "The covariance of one assignment; subscripts are arms."
        yield Step("C", "Multinomial covariance", explanation, limits.C, _named(n, "C"), uses=("rho",))
    explanation = "The covariance of one step at the stationary point. Assignments and residuals are uncorrelated."
    yield Step(
        "Gamma", "Noise covariance", explanation, limits.noise, _matrix("Gamma", limits.noise), uses=("C", "eta")
    )


def lower_bound_step(limits: ScoreLimits) -> Step:
    bound = limits.B[1, 1] if limits.arms == 2 else limits.B
    slope = "G_a is the slope of ρ_1 in θ_a" if limits.arms == 2 else "G_a_b is the slope of ρ_a in θ_b"
    return Step(
        "lower_bound",
        "Lower bound",
        f"{slope}, and B is the limiting variance of ρ at the estimates. No rule that tends to these shares has a "
        "smaller variance (Hu, Rosenberger and Zhang 2006).",
        bound,
        _named(limits.notation, "U", "G", "B"),
        uses=("rho", "eta", *(() if limits.arms == 2 else ("slopes",))),
    )


def variance_steps(limits: ScoreLimits, conditions: Iterable[Condition]) -> Iterator[Step]:
    n, assumed = limits.notation, (CLT, *map(describe_condition, conditions))
    uses: tuple[str, ...] = ("slopes", "C", "lower_bound", "Z")
    if not limits.has_common_feedback:
        explanation = "Z is the limiting covariance of the treatments' shares less ρ at the estimates. It solves "
        explanation += "(M − I/2)Z + Z(M − I/2)′ = C + B, in the treatments' rows and columns."
        explanation += " It has no short form, so this equation defines it; budsym design solves it." * (
            limits.arms > 3
        )
        yield Step("Z", "Residual covariance", explanation, limits.Z, _named(n, "Z"), assumed, uses[:-1])
    explanation = "The solution of the Lyapunov equation. It is symmetric." + UNSHOWN
    shown = tuple(each for each in entries("Sigma", limits.covariance) if each.args[1] != to_term(sp.S.Zero))
    title = "Limiting covariance of the state"
    yield Step("Sigma", title, explanation, limits.covariance, shown, assumed, ("J", "stability", "Gamma", *uses))
    for subject, one, many, how in (
        ("randomization", "randomization probability", "randomization probabilities", "by the delta method"),
        ("allocation", "allocation share", "allocation shares", "read from the state's covariance"),
    ):
        matrix, variance, covariance = getattr(limits, f"cov_{subject}"), f"var_{subject}", f"cov_{subject}"
        if limits.arms == 2:
            shown = (equation(covariance, Apply("mul", (Symbol(variance), to_term(sp.Matrix([[1, -1], [-1, 1]]))))),)
        elif limits.has_common_feedback:
            terms = (
                x * sp.Symbol(n.spelling(stem)) for x, stem in zip(limits.coefficients(subject), "CB", strict=True)
            )
            shown = (equation(covariance, summed(*terms)),)
        else:
            shown = entries(covariance, matrix)
        used, first = ("Sigma", *uses), (equation(variance, matrix[1, 1]),)
        yield Step(
            variance,
            f"Limiting variance of the {one}",
            f"For arm 1, times t, {how}.",
            matrix[1, 1],
            first,
            assumed,
            used,
        )
        everyone = "For all arms, the control first, times t."
        yield Step(covariance, f"Limiting covariance of the {many}", everyone, matrix, shown, assumed, used)
