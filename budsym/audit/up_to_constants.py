"""Relations that hold up to a constant term or factor. Each compares two values of its variable."""

from fractions import Fraction

from budsym.audit import reals
from budsym.audit.frames import Frame
from budsym.audit.reals import NoValue, Unclear
from budsym.audit.relations import Observation, relation_at
from budsym.language.terms import Apply, Bind, Number, Symbol, Term, call, indefinite_integrals

_START = "#start"


def proportion_at(frame: Frame, left: Term, right: Term, variable: str, other: Fraction | Term) -> Observation:
    """Whether the two sides are in the same ratio here and at the variable's `other` value."""
    place = Number(other) if isinstance(other, Fraction) else other
    pairs = (left, right), (right, left)
    first, second = (Apply("mul", (here, call("subs", there, Symbol(variable), place))) for here, there in pairs)
    return relation_at(frame, first, "=", second)


def increments_at(frame: Frame, left: Term, right: Term) -> Observation:
    """Whether the sides of an equation with indefinite integrals change alike over a short step from here."""
    integrals = indefinite_integrals(left) + indefinite_integrals(right)
    variable = integrals[0].variable
    frame.values(tuple(each.body for each in integrals))  # a pole of an integrand is left out
    step = Fraction(1, 2 ** (8 + frame.scale(variable, *(_definite(side) for side in (left, right)))))
    high = frame.scalar(frame.domain.ranges[variable.value].high)
    if reals.compare(reals.add(frame.scalar(variable), step, frame.bits), high, frame.bits) != -1:
        step = -step
    inner = frame.varying({_START: frame.later(variable)})
    slopes = []
    for side in map(_definite, (left, right)):
        there = call("subs", side, variable, Apply("add", (variable, Number(step))))
        inner.value(side)
        try:
            inner.value(there)
        except NoValue:
            raise Unclear("it has no value a short step away") from None
        slopes.append(Apply("div", (Apply("add", (there, Apply("neg", (side,)))), Number(step))))
    return relation_at(inner, slopes[0], "=", slopes[1])


def _definite(term: Term) -> Term:
    """The term with each indefinite integral taken from one fixed start."""
    if isinstance(term, Bind) and term.is_indefinite_integral:
        return Number(0) if term.body == Number(0) else call("integrate", *term.args, Symbol(_START), term.variable)
    return term.map(_definite)
