"""Where a formula may have a pole, a kink or a narrow peak."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, pairwise

from budsym.audit import functions, reals
from budsym.audit.domain import Domain
from budsym.audit.frames import Frame
from budsym.audit.reals import HALF, NoValue, Real
from budsym.language.terms import Apply, Term

_SAMPLES = [Fraction(2 + k, 7) for k in range(4)]  # evenly spaced, and unlikely to be special themselves


def critical_parts(parts: Iterable[Term]) -> list[Term]:
    """The divisors, bases and arguments, at whose zeros something may happen."""
    found: list[Term] = []
    for part in parts:
        if part.kind in ("div", "pow"):
            found.append(part.args[1] if part.kind == "div" else part.args[0])
        elif part.kind == "chain":  # a condition
            found += [Apply("add", (a, Apply("neg", (b,)))) for a, b in pairwise(part.args)]
        elif part.kind == "call" and part.value in ("min", "max"):
            found += [Apply("add", (a, Apply("neg", (b,)))) for a, b in combinations(part.args[:6], 2)]
        elif part.kind == "call" and part.value in functions.FUNCTIONS:
            found.append(part.args[-1])
    factors = [factor for part in found for factor in (part.args if part.kind == "mul" else [part])]
    return list(dict.fromkeys(factors))


def landmarks(frame: Frame, parts: Iterable[Term], variable: str) -> list[Real]:
    """The zeros and turning points of those critical parts that are linear or quadratic in the variable."""
    frames, found = [frame.varying({variable: x}) for x in _SAMPLES], []
    for part in critical_parts(parts):
        if variable in frame.domain.reach(part) and _may_be_polynomial(part, variable, frame.domain):
            with suppress(NoValue):
                found += _of_parabola([each.scalar(part) for each in frames], frame.bits)
    return list(dict.fromkeys(found))


def _may_be_polynomial(term: Term, variable: str, domain: Domain) -> bool:
    """Whether the variable stays out of the term's divisors, exponents and calls.

    This only saves work: the values decide.
    """
    barred = (
        inner
        for part in domain.parts(term)
        for inner in {"div": part.args[1:], "pow": part.args[1:], "call": part.args}.get(part.kind, ())
    )
    return not any(variable in domain.reach(inner) for inner in barred)


def _of_parabola(values: list[Real], bits: int) -> list[Real]:
    """The zeros and the vertex of the line or parabola that has these values at the `_SAMPLES`, if one has."""
    leading = [values[0]]
    while values[1:]:
        values = [reals.subtract(b, a, bits) for a, b in pairwise(values)]
        leading.append(values[0])
    constant, slope, bend, rest = leading
    if reals.sign(rest):
        return []
    if not reals.sign(bend):
        steps = [reals.negate(reals.divide(constant, slope, bits))]
    else:
        steps = [vertex := reals.subtract(HALF, reals.divide(slope, bend, bits), bits)]
        offset = reals.divide(reals.add(constant, constant, bits), bend, bits)
        square = reals.subtract(reals.multiply(vertex, vertex, bits), offset, bits)
        if reals.sign(square) == 1:
            root = functions.power(square, HALF, bits)
            steps += [reals.subtract(vertex, root, bits), reals.add(vertex, root, bits)]
    return [reals.add(_SAMPLES[0], reals.multiply(step, _SAMPLES[1] - _SAMPLES[0], bits), bits) for step in steps]
