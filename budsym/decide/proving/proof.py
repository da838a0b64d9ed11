"""Proofs on the whole of a space, by normal forms and by splitting into cases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import sympy as sp

from budsym.algebra.field import Field, known_sign
from budsym.algebra.indexed import Indexed
from budsym.algebra.region import Region, connected_facts
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import POSITIVE, REAL, Range, Space, satisfies
from budsym.decide.proving.inequalities import Inequalities
from budsym.decide.proving.sequence_proofs import proves_over_sequences
from budsym.support.errors import Undecided

_MAX_CASES = 300
_MAX_ASSUMED_SIGNS = 6
_NO_SIGN = "the sign of the difference could not be proved"


@dataclass(frozen=True)
class Gap:
    """A case that was not proved, and so a good place to look for a counterexample."""

    case: Space
    reason: str


def find_gap(
    expression: sp.Expr, relation: str, space: Space, nonzero: Sequence[sp.Expr] = (), *, quick: bool = False
) -> Gap | None:
    """Try to prove `expression relation 0`. The result is None for a proof, or else a case that was not proved.

    A proof covers each point where the expression is defined and none of `nonzero` vanishes. If `quick`, only normal
    forms are tried.
    """
    if expression.has(Indexed):

        def proves(goal: sp.Expr, sign: str, part: Space, quick: bool) -> bool:
            return not find_gap(goal, sign, part, [each for each in nonzero if not each.has(Indexed)], quick=quick)

        is_proved = proves_over_sequences(expression, relation, space, quick, proves)
        return None if is_proved else Gap(space, "it could not be proved for every sequence")
    gap = None
    for inequalities in [None] if quick else [None, Inequalities()]:
        for folding in space.foldings(expression):
            prover = _Prover(expression, relation, nonzero)
            facts = connected_facts(folding, expression) if inequalities else ()
            for case in folding.cases(sorted(folding.reach([expression, *facts], folded=True), key=str)):
                gap = prover.gap(case, ())
                if gap and inequalities:
                    gap = _beyond_normal_forms(inequalities, expression, relation, replace(case, positive=facts), gap)
                if gap:
                    break
            else:
                return None
    return gap


def _beyond_normal_forms(prover: Inequalities, expression: sp.Expr, relation: str, case: Space, gap: Gap) -> Gap | None:
    """Try z3 and calculus on a case that normal forms left as `gap`. The result is None for a proof.

    The prover gets new symbols, about which SymPy assumes nothing, since it may widen their ranges.
    """
    reached = case.reach([expression, *case.positive], folded=True)
    free = [symbol for symbol in sorted(reached, key=str) if symbol in case.ranges or symbol not in case.definitions]
    free.sort(key=lambda symbol: len(case.reach([symbol], folded=True)))  # so that ends name earlier symbols
    new = {symbol: _plain_symbol(index) for index, symbol in enumerate(free)}

    def plain(part: sp.Expr) -> sp.Expr:
        return case.unfold(part, lambda symbol: symbol not in new).xreplace(new)

    spans = (case.ranges.get(symbol, POSITIVE if symbol.is_positive else REAL) for symbol in free)
    ranges = (Range(plain(span.low), plain(span.high), whole=span.whole) for span in spans)
    goal, region = (
        plain(expression),
        Region(tuple(zip(new.values(), ranges, strict=True)), tuple(map(plain, case.positive))),
    )
    if prover.proves(goal, relation, region):
        return None
    if point := prover.counterexample(goal, relation):
        return Gap(case.fixed({symbol: point[new[symbol]] for symbol in free if new[symbol] in point}), gap.reason)
    return gap


@cache
def _plain_symbol(index: int) -> sp.Symbol:
    return sp.Dummy(f"x{index}", real=True)


class _Prover:
    """Proves one goal by normal forms, and splits the space wherever a normal form needs a sign."""

    def __init__(self, expression: sp.Expr, relation: str, nonzero: Sequence[sp.Expr]) -> None:
        self._expression, self._relation, self._nonzero = expression, relation, nonzero
        self._cases = count()

    def gap(self, case: Space, assumed: tuple[sp.Expr, ...]) -> Gap | None:
        """A part of the case that is not proved, or None. The `assumed` expressions are taken as not negative."""
        if next(self._cases) > _MAX_CASES:
            return Gap(case, f"it splits into more than {_MAX_CASES} cases")
        field = Field(case, [self._expression], folded=True, assumed=assumed)
        try:
            if field.run(lambda: self._holds(field)):
                return None
            reason = "the two sides have different normal forms" if self._relation == "=" else _NO_SIGN
        except SignNeeded as needed:
            if branches := _branches(needed.expression, case, assumed):
                return next(filter(None, (self.gap(*branch) for branch in branches)), None)
            reason = str(needed)
        except Undecided as error:
            reason = str(error)
        if any(known_sign(divisor, case) == 0 for divisor in self._nonzero):
            return None
        return Gap(case, reason)

    def _holds(self, field: Field) -> bool:
        """Whether the goal's normal form is zero, or has the sign that the relation asks for."""
        value = field.convert(self._expression)
        if self._relation == "=":
            if field.is_zero(value):
                return True
            scaled = _over_first_exponential(self._expression)
            return scaled is not None and field.is_zero(field.convert(scaled))
        return satisfies(field.sign(value, strict=self._relation != ">="), self._relation)


def _over_first_exponential(difference: sp.Expr) -> sp.Expr | None:
    """A·exp(a) + B·exp(b) divided by exp(a); None for a difference of any other shape.

    Fractions in several symbols have no unique parts, so equal exponents are seen only once they are subtracted.
    """
    terms = [
        sp.sift(sp.Mul.make_args(term), lambda factor: factor.func is sp.exp) for term in sp.Add.make_args(difference)
    ]
    if len(terms) != 2 or not any(term[True] for term in terms):
        return None
    first, second = (sp.Add(*(factor.exp for factor in term[True])) for term in terms)
    return sp.Mul(*terms[0][False]) + sp.Mul(*terms[1][False]) * sp.exp(second - first, evaluate=False)


def _branches(factor: sp.Expr, case: Space, assumed: tuple[sp.Expr, ...]) -> list[tuple[Space, tuple[sp.Expr, ...]]]:
    """The cases that settle a factor's sign, each with the signs that it assumes; none if there is no way.

    A linear factor splits the space at its root. For any other, each sign is assumed in turn.
    """
    if len(factor.free_symbols) == 1:
        (symbol,) = factor.free_symbols
        slope, span = factor.diff(symbol), case.ranges.get(symbol, REAL)
        if slope.is_Rational and slope != 0 and not span.free_symbols:
            root = sp.expand(symbol - factor / slope)
            if root.is_Rational and Range(span.low, span.high).holds(root):
                below, above = (
                    Range(span.low, root, whole=span.whole),
                    Range(root, span.high, whole=span.whole),
                )
                parts = case.narrowed(symbol, below), case.narrowed(symbol, above), case.fixed({symbol: root})
                return [(part, assumed) for part in parts]
    if len(assumed) >= _MAX_ASSUMED_SIGNS or factor in assumed or -factor in assumed:
        return []
    return [(case, (*assumed, factor)), (case, (*assumed, -factor))]
