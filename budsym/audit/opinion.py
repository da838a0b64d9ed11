"""The audit's opinion on a relation: over its whole domain, or at one point."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from typing import Literal

from budsym.audit.distributions import as_mean, law_at
from budsym.audit.domain import Domain, Point
from budsym.audit.frames import Evaluation, Exhausted
from budsym.audit.operators import OPERATORS
from budsym.audit.orders import order_at
from budsym.audit.points import Sampler
from budsym.audit.reals import ZERO, LeftOut, Real, Unclear
from budsym.audit.relations import relation_at
from budsym.audit.up_to_constants import increments_at, proportion_at
from budsym.language.terms import Term, indefinite_integrals

# Work is counted in additions of two intervals, so that an opinion never depends on the machine's speed.
USUAL_WORK = 1_000
_WORK_AT_A_POINT = 150_000
_WORK_PER_TURN = 25
_MAX_POINTS = 300
_FIRST_BITS = 128
_PARTNER_TRIES = 4


@dataclass(frozen=True)
class Assertion:
    """The relation that is to be audited.

    `clock` is the symbol that grows, if there are order terms. For ∝ it is the variable, also put at `other`.
    """

    left: Term
    sign: str
    right: Term
    clock: str | None = None
    other: Fraction | Term | None = None


@dataclass(frozen=True)
class Opinion:
    """What the audit found, and at which point.

    `holds` over a domain means at each point that gave a clear answer. `outside` is for a point that does not count.

    `tolerance` is the most by which sides that were taken for equal may differ.
    """

    answer: Literal["holds", "fails", "outside", "unclear"]
    detail: str = ""
    point: Point = field(default_factory=dict)
    tolerance: Real = ZERO


def over_domain(relation: Assertion, domain: Domain, work: int = USUAL_WORK) -> Opinion:
    """The opinion on a relation over its whole domain.

    Points are tried until the work is done, and up to four times as long for a second point or a clear answer.
    """
    work *= 1 if relation.sign == "=" else 3  # a false equation fails almost everywhere, and an inequality need not
    work *= 8 if domain.laws else 1  # one value takes a whole quadrature
    return _guarded(lambda: _Audit(relation, domain).search(work))


def at_point(relation: Assertion, domain: Domain, point: Point) -> Opinion:
    """The opinion on a relation at one point.

    Symbols that the point leaves open get seeded values, and it holds only if it does so with each.
    """
    if any(law.kind == "table" for law in domain.laws.values()):
        return Opinion("unclear", "it depends on a joint law that the audit is not told")
    return _guarded(lambda: _Audit(relation, domain).examine(point))


def _guarded(audit: Callable[[], Opinion]) -> Opinion:
    try:
        return audit()
    except Exception as failure:  # a fault in the audit must not cost anyone a verdict
        return Opinion("unclear", f"the audit failed: {failure!r}")


class _Audit:
    """Evaluates one relation at points, and keeps count of the work done."""

    def __init__(self, relation: Assertion, domain: Domain) -> None:
        self._relation = replace(relation, left=as_mean(relation.left)) if relation.sign == "~" else relation
        self._domain = domain
        self._sampling = Evaluation(domain, OPERATORS, _WORK_AT_A_POINT)
        self._work = 0
        self._partners: Sampler | None = None

    def _sampler(self, strict: bool) -> Sampler:
        return Sampler(self._sampling, (self._relation.left, self._relation.right), strict)

    def _other(self, point: Point, variable: str) -> Fraction | Term:
        """A second value for the variable, which the other symbols' values allow."""
        if self._relation.other is not None:
            return self._relation.other
        self._partners = self._partners or self._sampler(strict=True)
        held = {symbol: value for symbol, value in point.items() if symbol != variable}
        for _ in range(_PARTNER_TRIES):
            moved = self._partners.complete(held, special=0.2, insist=True)
            if moved is not None and moved[variable] != point[variable]:
                return moved[variable]
        raise Unclear("no second value of the variable was found")

    def _at(self, point: Point) -> Opinion:
        """The opinion at a point that has every symbol. The opinion's own point has only those that mattered."""
        relation, evaluation = self._relation, Evaluation(self._domain, OPERATORS, _WORK_AT_A_POINT)
        frame = evaluation.at(point, _FIRST_BITS)

        def needed() -> Point:
            return {symbol: value for symbol, value in point.items() if symbol in evaluation.read}

        try:
            if relation.sign == "∝" and relation.clock:
                finding = proportion_at(
                    frame, relation.left, relation.right, relation.clock, self._other(point, relation.clock)
                )
            elif indefinite_integrals(relation.left) or indefinite_integrals(relation.right):
                finding = increments_at(frame, relation.left, relation.right)
            elif relation.clock:
                finding = order_at(frame, relation.left, relation.right, relation.clock)
            elif relation.sign == "~":
                finding = law_at(frame, relation.left, relation.right)
            else:
                finding = relation_at(frame, relation.left, relation.sign, relation.right)
        except LeftOut as reason:
            return Opinion("outside", str(reason), needed())
        except (Unclear, Exhausted) as reason:
            return Opinion("unclear", str(reason) or "it takes too much work", needed())
        finally:
            self._work += evaluation.work
        return Opinion("holds" if finding.holds else "fails", finding.detail, needed(), finding.tolerance)

    def search(self, work: int, strict: bool = False) -> Opinion:
        """The opinion from as many points as the work allows.

        Asking what the domain admits is slow, so that begins only once the relation fails at a point.
        """
        sampler = self._sampler(strict)
        seen: list[Opinion] = []
        self._sampling.allowed += work
        for turn, point in enumerate(islice(sampler.points(), _MAX_POINTS), 1):
            if point is not None and not any(earlier.point.items() <= point.items() for earlier in seen):
                seen.append(opinion := self._at(point))
                if opinion.answer == "fails":
                    return opinion if sampler.admitted(point) else self.search(self._work + 4 * work, strict=True)
                if not opinion.point:
                    return Opinion("fails", opinion.detail) if opinion.answer == "outside" else opinion
            spent = self._work + self._sampling.work + turn * _WORK_PER_TURN
            has_answer = any(earlier.answer == "holds" for earlier in seen)
            # The next point would be as slow, unless it is the second: a familiar family, whose sums are short.
            if self._domain.laws and self._work > _WORK_AT_A_POINT and (turn > 1 or not self._domain.favourites):
                break
            if spent > work * (1 if has_answer and turn >= 2 else 4) and (has_answer or turn >= 2):
                break
        clear = (opinion for opinion in seen if opinion.answer == "holds")
        return next(clear, Opinion("unclear", seen[0].detail if seen else "no point of the domain was found"))

    def examine(self, given: Point) -> Opinion:
        """The opinion at a point that may leave some symbols open."""
        sampler = self._sampler(strict=False)
        for symbol in sampler.symbols:
            if symbol in given and sampler.allows(given, symbol) is False:
                return Opinion("outside", f"{symbol} is outside its range", given)
        opinions = []
        for special in (0, 0.9, 0.5, 0.9):
            if (point := sampler.complete(given, special, insist=True)) is not None:
                opinions.append(opinion := self._at(point))
                if opinion.answer == "fails" or opinion.point.keys() <= given.keys():
                    return opinion
                if opinion.answer == "unclear":
                    break
        if opinions and all(opinion.answer == "holds" for opinion in opinions):
            return opinions[0]
        return Opinion("unclear", "no clear answer with the other symbols' values")
