"""The steps that concern the limit: allocation, stability, covariances and the test."""

from dataclasses import replace
from typing import Any

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.special import Tabulated
from budsym.language.printing.layout import summed, to_term
from budsym.language.terms import Apply, Symbol, Term, call, entry
from budsym.support.errors import Undecided
from budsym.trials.derive.engine import P
from budsym.trials.derive.equations import column, definitions, entries, equation
from budsym.trials.derive.gain import curvature_weight
from budsym.trials.derive.indices import A, B
from budsym.trials.derive.limits import Limits
from budsym.trials.derive.notation import Notation
from budsym.trials.derive.record import Step
from budsym.trials.derive.score_limits import ScoreLimits
from budsym.trials.derive.second_route import covariances_by_shares
from budsym.trials.derive.wald import Tested

CLT = "the central limit theorem for stochastic approximation applies (Laruelle and Pagès 2013, Theorem A.2)"


def variance_step(n: Notation) -> Step:
    variances = column(n.definitions[sigma] ** 2 for sigma in n.sigma)
    if n.model.family.density is None:
        explanation = "The variance function V at each arm's mean, and its slope D = V′ there."
        equations = definitions(n, n.sigma, 2) + definitions(n, n.slope)
        return Step(
            "variance", "Outcome variance", explanation, variances, equations, ("V(θ) > 0 at every arm's mean",)
        )
    closed = not any(n.definitions[information].has(Tabulated) for information in n.information)
    slopes = (
        equation(slope, n.definitions[slope] if closed else call("diff", to_term(sigma**2), to_term(theta)))
        for slope, sigma, theta in zip(n.slope, n.sigma, n.theta, strict=True)
        if slope != 0
    )
    return Step(
        "variance",
        "Fisher information",
        "The inverse of the Fisher information I takes the place of the variance, and D is its slope. "
        + ("" if closed else "I has no closed form here, and is computed by quadrature."),
        variances,
        (*(definitions(n, n.information) if closed else ()), *definitions(n, n.sigma, 2), *slopes),
        ("the regularity conditions of the paper's Lemma 3, with a uniform prior on a bounded range",),
    )


def curvature_step(n: Notation) -> Step:
    squares = [n.definitions.get(gamma, gamma) ** 2 for gamma in n.curvature]
    closed = not any(square.has(Tabulated) for square in squares)
    names = (sp.Symbol(n.spelling(f"gamma_{a}")) for a in n.labels)
    shown = [equation(gamma**2, square) for gamma, square in zip(names, squares, strict=True)]
    if not any(squares):
        found = "Here the observed information is I plus a multiple of the score, as in every exponential family."
    else:
        found = "" if closed else "It has no closed form here, and is computed by quadrature."
    return Step(
        "curvature",
        "Statistical curvature",
        "The posterior variance follows the observed information, so the state also holds R, which is that over I "
        "at the estimate. With m patients R has the variance γ²/m, where γ is Efron's (1975) curvature, and is "
        "uncorrelated with the estimate. To leading order the gain is in inverse proportion to I and to R², so "
        f"{curvature_weight()}γ² is added to D²/σ². {found}".strip(),
        column(squares),
        tuple(shown) if closed else (),
        ("the log density has three derivatives in θ",),
        ("variance",),
        conjectured=True,
    )


def rho_step(limits: Limits) -> Step:
    n = limits.notation
    whole = sp.Add(*n.rho_weights)
    return Step(
        "rho",
        "Limit allocation",
        "The shares that equal the randomization probabilities they produce, to leading order.",
        column(weight / whole for weight in n.rho_weights),
        definitions(n, [*n.rho[1:], n.rho[0]]),
        ("the shares converge almost surely (the paper's Propositions 1 and 3 and Corollary 1)",),
        ("variance",) if n.model.family.density else ("variance", "randomization"),
    )


def named_terms_steps(limits: Limits, conjectured: bool) -> list[Step]:
    n = limits.notation
    uses = ("curvature", "rho") if conjectured else ("rho",)
    if n.model.arms == 2:
        title, explanation = "A named sum", "Q measures how fast the outcome variances change with the means."
        explanation += " The curvature adds to it." * any(gamma != 0 for gamma in n.curvature)
        shown = definitions(n, [limits.Q])
        return [Step("Q", title, explanation, n.definitions[limits.Q], shown, uses=uses)] if shown else []
    steps = []
    for stem, matrix, title, explanation in (
        ("C", limits.C, "Multinomial covariance", "The covariance of one assignment; subscripts are arms."),
        ("E", limits.E, "Estimation covariance", "The limiting covariance of ρ at the estimated means."),
    ):
        upper = [matrix[a, b] for a in n.labels for b in n.labels[a:]]
        shown = definitions(n, [limits.slope_sum, *upper] if stem == "E" else upper)
        shown = shown or (equation(n.spelling(stem), matrix),)
        steps.append(Step(stem, title, explanation, matrix, shown, uses=uses, conjectured=conjectured and stem == "E"))
    return steps


def lower_bound_step(limits: Limits, general: ScoreLimits) -> Step:
    """E is the bound, unless the curvature is in it."""
    n = limits.notation
    matrix = general.B if any(gamma != 0 for gamma in n.curvature) else limits.E
    bound = matrix[1, 1] if n.model.arms == 2 else matrix
    explanation = "No rule that tends to these shares has a smaller variance (Hu, Rosenberger and Zhang 2006)."
    shown = (equation(n.spelling("B"), bound),)
    return Step("lower_bound", "Lower bound", explanation, bound, shown, uses=("eta", *_terms_used(limits)))


def _terms_used(limits: Limits) -> tuple[str, ...]:
    return ("C", "E") if limits.notation.model.arms > 2 else ("Q",) if limits.Q.is_Symbol else ()


def eigenvalues(limits: Limits) -> sp.ImmutableMatrix:
    """J is the Kronecker product of its blocks with an identity, so it has their eigenvalues."""
    blocks = limits.engine.jacobian
    if not (blocks.is_upper or blocks.is_lower):
        raise Undecided("the Jacobian is not triangular")
    return column(blocks[part, part] for part, _ in limits.state)


def _require_positive(values: list[sp.Expr], limits: Limits, what: str) -> None:
    space = limits.notation.space
    if any(known_sign(value, space) != 1 for value in values):
        raise Undecided(f"{what} could not be proved")


def _pivots(limits: Limits) -> list[sp.Expr]:
    """Gaussian elimination from the last row up. A symmetric matrix is positive definite if all are positive."""
    n = limits.notation
    free = {symbol: value for symbol, value in n.definitions.items() if symbol not in n.ranges}
    noise = limits.noise
    while noise.free_symbols & free.keys():
        noise = noise.xreplace(free)
    rows, pivots = noise.tolist(), []
    while rows:
        *last, pivot = rows.pop()
        pivot = n.tidy(pivot)
        # Where Q was written out, D cancels only against σ.
        pivots.append(n.in_means(pivot) if pivot.free_symbols & set(n.slope) else pivot)
        rows = [[value - row[-1] * other / pivots[-1] for value, other in zip(row, last, strict=False)] for row in rows]
        if len(rows) < n.model.arms:
            rows = [[n.tidy(value) for value in row] for row in rows]
    return pivots[::-1]


def covariance_steps(limits: Limits) -> list[Step]:
    n, roots, pivots = limits.notation, eigenvalues(limits), _pivots(limits)
    distinct = list(dict.fromkeys(roots))
    _require_positive([root - sp.S.Half for root in distinct], limits, "stability")
    _require_positive(pivots, limits, "that Γ is positive definite")
    control = {1 - sp.Add(*n.rho[1:]): n.written(n.rho[0])}
    determinant = n.tidy(sp.Mul(*pivots)).xreplace(control)
    gradient = limits.gradient(1)
    diagonal = entries("J", limits.jacobian)
    return [
        Step(
            "J",
            "Jacobian",
            "The derivative of the drift at the stationary point.",
            limits.jacobian,
            (equation("J", limits.jacobian),) if limits.jacobian.rows <= 9 else diagonal,
            uses=("drift", "stationary_point"),
        ),
        Step(
            "eigenvalues",
            "Eigenvalues",
            "The Jacobian's eigenvalues are λ.",
            roots,
            entries("eigenvalues", roots),
            uses=("J",),
        ),
        Step(
            "stability",
            "Stability",
            "Every eigenvalue exceeds 1/2, so the state settles at the rate of the square root of t.",
            sp.Min(*distinct),
            tuple(equation(root, sp.S.Half, ">") for root in distinct),
            uses=("eigenvalues",),
        ),
        Step(
            "Gamma",
            "Noise covariance",
            "The covariance of one step at the stationary point. It is symmetric.",
            limits.noise,
            entries("Gamma", limits.noise),
            uses=("increment", "stationary_point", *_terms_used(limits)),
        ),
        Step(
            "positive_definite",
            "Positive definiteness",
            "Eliminating from the last row up leaves only positive pivots. Their product is the determinant.",
            column(pivots),
            (
                *(equation(pivot.xreplace(control), sp.S.Zero, ">") for pivot in pivots),
                equation(call("det", Symbol("Gamma")), determinant),
            ),
            ("h > 0",),
            ("Gamma",),
        ),
        Step(
            "Sigma",
            "Limiting covariance of the state",
            "The solution of the Lyapunov equation, with every entry an unknown. It is symmetric.",
            limits.covariance,
            entries("Sigma", limits.covariance),
            (CLT,),
            ("J", "stability", "Gamma", "positive_definite"),
        ),
        Step(
            "grad_f",
            "Gradient for the delta method",
            "The gradient of arm 1's share, f = 1/k, in the state at the stationary point.",
            gradient,
            entries("grad_f", gradient),
            ("h > 0",),
            ("k", "stationary_point"),
        ),
    ]


def variance_steps(limits: Limits, subject: str, conjectured: bool) -> list[Step]:
    """The variance and the covariance of the "allocation" or of the "randomization"."""
    n, engine = limits.notation, limits.engine
    if subject == "allocation":
        generic, matrix, uses = engine.cov_allocation, limits.cov_allocation, ["Sigma", "grad_f"]
        one, many, how = "allocation share", "allocation shares", "by the delta method"
    else:
        generic, matrix, uses = engine.covariance[P, P], limits.cov_randomization, ["Sigma"]
        one, many, how = "randomization probability", "randomization probabilities", "read from the state's covariance"
    if conjectured:
        how, uses = "with 1/I for the variance, and the observed information in the state", ["curvature", "rho"]
    if n.model.arms > 2:
        x, y = engine.in_named_matrices(generic)
        c, e = (sp.Symbol(n.spelling(stem)) for stem in "CE")
        whole = summed(x * c, y * e)
    else:
        whole = Apply("mul", (Symbol(f"var_{subject}"), to_term(sp.ImmutableMatrix(limits.C / limits.C[1, 1]))))

    def step(quantity: str, title: str, explanation: str, formula: Any, shown: Any) -> Step:
        used = (*uses, *_terms_used(limits))
        return Step(quantity, title, explanation, formula, (equation(quantity, shown),), (CLT,), used, conjectured)

    variance, everyone = matrix[1, 1], "For all arms, the control first, times t."
    return [
        step(f"var_{subject}", f"Limiting variance of the {one}", f"For arm 1, times t, {how}.", variance, variance),
        step(f"cov_{subject}", f"Limiting covariance of the {many}", everyone, matrix, whole),
    ]


def second_route_step(limits: Limits) -> Step:
    n = limits.notation
    generic = replace(B, rho=1 - A.rho), A  # so that one run serves every family
    actual = B.becomes(limits.arms[0]) | A.becomes(limits.arms[1])
    allocation, randomization = (found.xreplace(actual) for found in covariances_by_shares(n.model.bud, generic))
    for first, second in ((limits.cov_allocation, allocation), (limits.cov_randomization, randomization)):
        gap = first[1, 1] - second[0]
        if known_sign(gap, n.space) != 0 and known_sign(gap, n.space, folded=False) != 0:
            raise Undecided("the two routes to the limiting variances disagree")
    return Step(
        "second_route",
        "A second route",
        "Both variances were derived again in the state (allocation share, posterior means), and are the same.",
        column([allocation[0], randomization[0]]),
        (),
        uses=("gain", "var_allocation", "var_randomization"),
    )


def wald_steps(limits: Tested) -> list[Step]:
    n = limits.notation
    treated = n.labels[1:]
    power, size = (column(map(formula, treated)) for formula in (limits.power, limits.sample_size))
    single = n.model.arms == 2

    def stated(quantity: str, values: sp.ImmutableMatrix) -> tuple[Term, ...]:
        return tuple(equation(Symbol(quantity) if single else entry(quantity, a), values[a - 1]) for a in treated)

    each = "" if single else " Each treatment is tested against the control, with no allowance for multiplicity."
    return [
        Step(
            "eta",
            "Variance of the estimates",
            "The limiting variance of each arm's estimate, times t. The arms' estimates are uncorrelated.",
            column(n.definitions[eta] for eta in limits.eta),
            definitions(n, limits.eta),
            ("the estimates are asymptotically normal (Hu and Rosenberger 2006, Theorem 3.1)",),
            ("Sigma",) if n.model.is_bud and not n.model.family.density else ("rho",),
        ),
        Step(
            "power",
            "Power",
            f"Of the one-sided Wald test at level α after t patients in all; z is the inverse of Φ.{each}",
            power[0] if single else power,
            stated("power", power),
            ("t is large",),
            ("eta",),
        ),
        Step(
            "sample_size",
            "Sample size",
            "The total number of patients at which the power is 1 − β, before rounding up.",
            size[0] if single else size,
            stated("sample_size", size),
            ("the treatment's mean exceeds the control's, and 1 − β > α",),
            ("eta", "power"),
        ),
    ]
