"""A statement such as `p | Y ~ Beta(a + Y, b + m - Y)`, as equations that hold exactly if it does."""

from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import Application

from budsym.algebra.derivative import derivative
from budsym.algebra.indexed import Indexed
from budsym.algebra.limits import one_sided_limit
from budsym.algebra.space import Range, Space
from budsym.decide.lowering.caveats import Caveats
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.operators.bindings import LocalBuilder
from budsym.decide.lowering.operators.expectations import Conditional, distribution_of, require_parameters
from budsym.decide.lowering.operators.sums import domain_of
from budsym.decide.lowering.operators.totals import total
from budsym.decide.proving.proof import find_gap
from budsym.language.errors import FormulaError
from budsym.language.terms import Symbol, Term
from budsym.probability.distribution import Distribution
from budsym.support.errors import Undecided

_SCORE = "the slope of the log density"  # on one interval, that settles a smooth density
_NO_DENSITY = "an NEF is known by its variance function alone; compare its moments"
TILT = "s#"  # the positive s in the generating function E exp(−s·X)


@dataclass(frozen=True)
class Equation:
    """That the `subject`, such as the density, is the same as derived and as claimed."""

    subject: str
    derived: sp.Expr
    claimed: sp.Expr


def law_equations(left: Term, law: Term, context: Context) -> tuple[list[Equation], Caveats]:
    """The equations that hold exactly if `left ~ law` does, and what they rest on.

    Laws are compared by their scores or their densities, or else by their generating functions.
    """
    body, bar = (left.args[0], left.args[1].args) if left.kind == "conditional" else (left, ())
    builder = context.builder()
    if law.kind != "law" or not builder.random_in(body):
        raise FormulaError("a law is claimed for a random variable, whose own law is a premise", left.at)
    conditional, claimed = Conditional(builder, [body], bar), distribution_of(builder, law)
    unconditioned = builder.random_in(law).difference(
        *map(builder.random_in, (item for item in bar if item.kind != "chain"))
    )
    if unconditioned:
        raise FormulaError(f"the law depends on {min(unconditioned)}, which should then stand after the bar", law.at)
    require_parameters(builder, claimed)
    own = conditional.joint.laws.get(body.value) if body.kind == "name" else None
    equations: list[Equation] | None
    if own is not None and not own.support.free_symbols & set(conditional.joint.symbols.values()):
        equations = _of_variable(conditional, body.value, builder.scalar(body), claimed)
    else:
        equations = None if bar else _of_monotone(conditional, claimed, builder)
        equations = equations or _of_formula(conditional, claimed, builder.scope.values[TILT], context)
    equations = [replace(each, derived=conditional.settled(each.derived)) for each in equations]
    return equations, builder.caveats()


def _of_variable(conditional: Conditional, variable: str, x: sp.Expr, claimed: Distribution) -> list[Equation]:
    """The equations for one random variable, perhaps given others: of its support, and of its score or its density.

    The score is the derivative of the log density in x, the variable's value. It needs no normalising constant.
    """
    joint = conditional.joint
    own = joint.laws[variable]
    if conditional.has_events or variable in joint.given:
        raise Undecided("a law given an event, or given the variable itself, is not one that budsym can derive")
    _require_densities(own, claimed, joint.space)
    supports = _same_support(own.support, claimed.support)
    if own.support.whole != claimed.support.whole:
        return supports  # these refute it already
    if not own.support.whole and (score := joint.posterior_score(variable)) is not None:
        return [*supports, Equation(_SCORE, score.xreplace({joint.symbols[variable]: x}), claimed.score(x, x))]
    if joint.is_informed(variable):  # what is given bears on it, so its own density is only its prior
        raise Undecided(f"the posterior of {variable} is not one that budsym can derive")
    marginal = conditional.mean(own.density(x))
    if own.support.whole or marginal.has(sp.Abs, sp.sign) or claimed.density(x).has(sp.Abs):  # no derivative
        return [*supports, Equation("the density", marginal, claimed.density(x))]
    return [*supports, Equation(_SCORE, derivative(marginal, x) / marginal, claimed.score(x, x))]


def _require_densities(own: Distribution, claimed: Distribution, space: Space) -> None:
    """Refuse two laws that cannot be compared by their supports and densities."""
    if {own.key, claimed.key} & {"nef", "conjugate"} and not (own.key == claimed.key == "conjugate"):
        raise Undecided(_NO_DENSITY)
    # Where one of these is zero, as p is in Bernoulli(0), the law has less than its usual support.
    slacks = [need.expression for law in (own, claimed) for need in law.conditions if need.relation == ">="]
    if 0 in slacks or (own.support != claimed.support and any(find_gap(each, ">", space) for each in slacks)):
        raise Undecided("a law here may be degenerate; compare its moments")


def _of_monotone(conditional: Conditional, claimed: Distribution, builder: LocalBuilder) -> list[Equation] | None:
    """The equations for a smooth, strictly monotone function of one variable with a density; None for any other."""
    joint, (formula,) = conditional.joint, conditional.values
    if len(joint.symbols) != 1 or len(joint.laws) != 1 or formula.has(Indexed):
        return None
    ((variable, own),) = joint.laws.items()
    x, space, support = joint.symbols[variable], joint.space, own.support
    if any(not law.has_smooth_density for law in (own, claimed)):
        return None
    if any(part.has(x) and not isinstance(part, sp.exp | sp.log) for part in formula.atoms(Application)):
        return None
    slope = derivative(formula, x)
    if any(find_gap(need.expression, need.relation, space) for part in (formula, slope) for need in domain_of(part)):
        return None
    for sign in (1, -1):
        if not find_gap(sign * slope, ">", space):
            with suppress(Undecided):
                ends = [one_sided_limit(formula, x, *end, space) for end in ((support.low, 1), (support.high, -1))]
                scores = own.score(x, x) - derivative(slope, x) / slope, claimed.score(formula, x)
                outer = {x: builder.scalar(Symbol(variable))}
                score = Equation(f"{_SCORE}, in {variable}", *(each.xreplace(outer) for each in scores))
                return [*_same_support(Range(*ends[::sign]), claimed.support), score]
    return None


def _same_support(own: Range, claimed: Range) -> list[Equation]:
    """The equations that say that two ranges are the same."""
    kinds = Equation("being discrete (1) or not (0)", sp.Integer(int(own.whole)), sp.Integer(int(claimed.whole)))
    ends = (("lower", own.low, claimed.low), ("upper", own.high, claimed.high))
    return [kinds, *(Equation(f"the {which} end of the support", *values) for which, *values in ends)]


def _of_formula(conditional: Conditional, claimed: Distribution, tilt: sp.Symbol, context: Context) -> list[Equation]:
    """The equation of the generating functions. If these are finite and equal on an interval, so are the laws."""
    if claimed.key in ("nef", "conjugate"):
        raise Undecided(_NO_DENSITY)
    x, space = sp.Dummy("x", real=True), context.space
    derived = conditional.mean(sp.exp(-tilt * conditional.values[0]))
    value, _ = claimed.mean(sp.exp(-tilt * x), x, space, total)
    return [Equation("E exp(−s·X)", derived, value)]
