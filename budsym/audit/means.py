"""The mean of a function of one variable: by summation, or by the double exponential rule between given cuts."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import count, pairwise
from math import cosh, exp, fsum, inf, isfinite, sinh

from budsym.audit.laws import NumericLaw
from budsym.audit.reals import Unclear
from budsym.audit.rough import FAILURES, Blurred, Rough, add, negate

Integrand = Callable[[float], Rough]  # of the law's standard variable
Nodes = Callable[[float], tuple[float, Rough, float]]  # a place, the log density there, and a weight
_NEGLIGIBLE, _SETTLED = 1e-16, 1e-10
_SAFETY = 1e-12  # a share of the absolute mass, for the rounding of the law's parameters
_LEVELS = 7
_MAX_TERMS = 6_000


def mean(law: NumericLaw, f: Integrand, cuts: Sequence[float] = (), kinked: bool = False) -> Rough:
    """The mean of f under the law. `cuts` are where f may jump or bend; `kinked` says that it may do so anywhere."""
    if law.whole:
        return _summed(law, f, kinked)
    if not cuts and law.high == inf and law.key != "laplace":  # one piece takes a third of the nodes
        return _integrated(f, _nodes(law))
    ends = pairwise(sorted({law.low, law.centre, *cuts, law.high}))
    pieces = [_integrated(f, _nodes(law, a, b)) for a, b in ends]
    return fsum(value for value, _ in pieces), fsum(error for _, error in pieces)


def _weighted(f: Integrand, z: float, log_density: Rough, weight: float) -> Rough:
    """One term of a sum or a quadrature: f(z) times the density and the weight."""
    logarithm, blur = log_density
    if not (weight := weight * exp(min(logarithm, 700))):
        return 0.0, 0.0
    value, error = f(z)
    if not isfinite(weight * (value + error)):
        raise Blurred("a number is too large")
    return weight * value, weight * (error + abs(value) * (2 * blur + _SAFETY))


def _summed(law: NumericLaw, f: Integrand, kinked: bool) -> Rough:
    """The mean under a discrete law, summed outward from the centre.

    Once a smooth function's terms are negligible, ever sparser ones are looked at.
    """
    if law.spread > _MAX_TERMS / 40:
        raise Blurred("there are too many terms")
    terms: list[Rough] = []
    mass = 0.0
    for side, z in ((1, law.centre), (-1, law.centre - 1)):
        stride = 1
        while law.low <= z <= law.high and (logarithm := (density := law.log_density(z, law.high - z))[0]) > -240:
            try:
                value, error = _weighted(f, z, density, 1)
            except FAILURES:
                if stride == 1:
                    raise
                break
            spent = abs(value) < _NEGLIGIBLE * mass and logarithm < -40 and not kinked
            if (stride > 1 and not spent) or len(terms) > _MAX_TERMS:
                raise Blurred("the terms do not die out")
            terms.append((value, error))
            mass += abs(value)
            stride = 2 * stride if spent else 1
            z += side * stride
        if stride == 1 and law.low <= z <= law.high and logarithm > -inf and abs(value) > _NEGLIGIBLE * mass:
            raise Blurred("the terms do not die out")
    # A parameter that was rounded near the edge of its range moves some mass between the first few values.
    nearby = [0.0]
    for z in (
        range(int(max(law.centre - 3, law.low)), int(min(law.centre + 3, law.high)) + 1) if law.spread < 0.1 else ()
    ):
        with suppress(Unclear, *FAILURES):
            nearby.append(abs(f(z)[0]))
    return fsum(value for value, _ in terms), fsum(error for _, error in terms) + 1e-13 * max(nearby)


def _node(law: NumericLaw, a: float, b: float, s: float) -> tuple[float, float, float]:
    """A place between a and b, its distance from the top of the support, and its weight."""
    if b - a == inf:
        distance = law.spread * exp(1.5 * sinh(s))
        z = a + distance if b == inf else b - distance
        return z, law.high - z, distance * 1.5 * cosh(s)
    share = 1 / (1 + exp(3 * sinh(abs(s))))
    distance = (b - a) * share
    z, gap = (a + distance, law.high - a - distance) if s < 0 else (b - distance, law.high - b + distance)
    return z, gap, distance * 3 * cosh(s) * (1 - share)


def _node_of_support(law: NumericLaw, s: float) -> tuple[float, float, float]:
    """As `_node`, but over the whole of a support that has no upper end."""
    if law.low == -inf:
        return law.centre + law.spread * sinh(sinh(s)), inf, law.spread * cosh(sinh(s)) * cosh(s)
    rate = 1.5 * min(law.spread / (law.centre - law.low), 1)
    distance = (law.centre - law.low) * exp(rate * sinh(s))
    return law.low + distance, inf, distance * rate * cosh(s)


@lru_cache(maxsize=16)
def _nodes(law: NumericLaw, *ends: float) -> Nodes:
    """The quadrature's nodes between the ends, or on the whole support.

    They are kept, since an inner mean is taken many times under one law.
    """

    @cache
    def node(s: float) -> tuple[float, Rough, float]:
        z, gap, weight = _node(law, ends[0], ends[1], s) if ends else _node_of_support(law, s)
        return z, law.log_density(z, gap), weight

    return node


def _integrated(f: Integrand, node: Nodes) -> Rough:
    """The integral of f times the density, with the step halved until two results agree."""
    term = cache(lambda s: _weighted(f, *node(s)))
    sizes, reach, lost = {0.0: abs(term(0.0)[0])}, [], 0.0
    for side in (-0.5, 0.5):
        with suppress(*FAILURES):
            for k in range(1, 13):
                sizes[side * k] = abs(term(side * k)[0])
    peak = max(sizes.values())
    for side in (-0.5, 0.5):
        last = next(k for k in count() if side * (k + 1) not in sizes)
        chance = _weighted(lambda z: (1, 0), *node(side * last))[0]
        if last < 4 or chance > 1e-9 or sizes[side * last] > min(1e-9 * peak, sizes[side * (last - 1)] / 2):
            raise Blurred("the integrand does not die out")
        needed = max(k + 1 for k in range(last + 1) if k <= 4 or sizes[side * k] > _NEGLIGIBLE * peak)
        reach.append(side * min(needed, last))
        lost += sizes[reach[-1]]
    previous = inf
    for level in range(2, _LEVELS + 1):
        terms = [term(k / 2**level) for k in range(int(reach[0] * 2**level), int(reach[1] * 2**level) + 1)]
        total, error = (fsum(column) / 2**level for column in zip(*terms, strict=True))
        change, previous = abs(total - previous), total
        if change <= _SETTLED * sum(abs(value) for value, _ in terms) / 2**level + 2 * error + lost:
            return total, change + error + lost
    raise Blurred("the quadrature does not settle")


def edges(law: NumericLaw, parts: Iterable[tuple[Integrand, bool]]) -> list[float]:
    """The zeros of the parts, inner ones first. One marked as an event's must be monotone between earlier zeros."""
    halves = ((law.low, law.centre), (law.centre, law.high))
    grid = {law.centre, *(_node(law, *half, k / 2)[0] for half in halves for k in range(-7, 8))}
    cuts: set[float] = set()
    for part, of_event in parts:
        values = {}
        for z in sorted(grid | cuts):
            with suppress(*FAILURES):
                values[z] = part(z)
        found, slope = {z for z in values if values[z][0] == 0}, 0
        for a, b in pairwise(values):
            rise, blur = add(values[b], negate(values[a]))
            slope = 0 if a in cuts else slope
            if abs(rise) > blur:
                if of_event and rise * slope < 0:
                    raise Unclear("an event may have more edges than were found")
                slope = 1 if rise > 0 else -1
            if min(values[a][0], values[b][0]) < 0 < max(values[a][0], values[b][0]):
                found.add(_zero(part, a, b, values[a][0] < 0))
        cuts |= {z for z in found if law.low < z < law.high and len(found) < 8}
    return sorted(cuts)


def _zero(part: Integrand, a: float, b: float, rising: bool) -> float:
    """The part's zero between a and b, by bisection."""
    for _ in range(100):
        if not a < (middle := (a + b) / 2) < b:
            break
        a, b = (middle, b) if (part(middle)[0] < 0) == rising else (a, middle)
    return b
