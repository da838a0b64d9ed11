"""The ranges that authors leave unsaid in an integral."""

from budsym.language.structure import SUPPORT, bottom_up, depends_on, remembered
from budsym.language.terms import Apply, Bind, Number, Symbol, Term, call, indefinite_integrals, relation
from budsym.manuscript.argument.facts import Bound, Facts, NumberKind, Place
from budsym.manuscript.argument.laws import support_of

INFINITY = Symbol("oo")
MINUS_INFINITY = Apply("neg", (INFINITY,))


def with_ends(sides: list[Term], facts: Facts, place: Place) -> list[Term]:
    """The sides with each integral that has no ends taken over its variable's whole range.

    It stays indefinite if the other side has such an integral too, or if the variable stands outside it.
    """
    if sum(bool(indefinite_integrals(side)) for side in sides) != 1:
        return sides
    outside = [bottom_up(side, lambda part: Number(1) if _is_indefinite(part) else part) for side in sides]

    def made_definite(term: Term) -> Term:
        if not _is_indefinite(term) or any(depends_on(side, term.args[1]) for side in outside):
            return term
        return term.replace(args=(*term.args, *_range_of(term.args[1], facts, place)))

    return [bottom_up(side, made_definite) for side in sides]


def _is_indefinite(term: Term) -> bool:
    return isinstance(term, Bind) and term.is_indefinite_integral


def _range_of(variable: Term, facts: Facts, place: Place) -> tuple[Term, Term]:
    """The ends that the text gives to a variable. If it says nothing, the lower end is unknown."""
    bounds = facts.about(variable, place, Bound)
    if not bounds and all(kind.is_whole for kind in facts.about(variable, place, NumberKind)):
        return call(SUPPORT, variable), INFINITY
    low = next((bound.end for bound in bounds if bound.is_lower), MINUS_INFINITY)
    high = next((bound.end for bound in bounds if not bound.is_lower), INFINITY)
    return low, high


@remembered
def zero_off_support(term: Term) -> Term:
    """The term with each density under an integral made zero outside its support, where it would have no value."""

    def change(integral: Term) -> Term:
        if not (isinstance(integral, Bind) and integral.value == "integrate" and integral.ends):
            return integral
        body = bottom_up(integral.body, lambda part: _extended(part, integral) if part.kind == "density" else part)
        return integral.replace(args=(body, integral.variable, *integral.ends))

    return bottom_up(term, change)


def _extended(density: Term, integral: Bind) -> Term:
    """The density on the whole of the integral's range."""
    point, law = density.args
    support = support_of(law) if point == integral.variable else None
    if not support or (support.low, support.high) == integral.ends:
        return density
    limits = (relation(support.low, point, "<"), relation(point, support.high, "<"))
    finite = tuple(limit for limit in limits if "oo" not in limit.names())
    if not finite:
        return density
    return call("cases", density, Apply("all", finite) if len(finite) > 1 else finite[0], Number(0))
