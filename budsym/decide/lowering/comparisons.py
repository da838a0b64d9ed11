"""One step of a goal as comparisons, each a relation between two SymPy numbers."""

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

import sympy as sp

from budsym.algebra.cases import EndsNeeded
from budsym.algebra.signs import SignNeeded
from budsym.decide.lowering.caveats import Caveats
from budsym.decide.lowering.clock import growing_variable
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.law_statements import law_equations
from budsym.language.errors import FormulaError
from budsym.language.terms import Apply, Number, Relation, Term
from budsym.support.errors import InputError, Undecided


@dataclass(frozen=True)
class Operand:
    """One side of a comparison: its term, its value, and what that value rests on."""

    term: Term
    value: sp.Expr
    caveats: Caveats
    remainders: tuple[sp.Symbol, ...] = ()  # the unknown, bounded coefficient of each of its order terms

    @property
    def is_infinite(self) -> bool:
        return self.value.has(sp.oo, -sp.oo) and bool(self.value.is_infinite)  # SymPy is slow to say no


@dataclass(frozen=True)
class Comparison:
    """A relation between two numbers, which is what the prover and the search for a counterexample work on."""

    left: Operand
    relation: str
    right: Operand
    time: sp.Symbol | None = None  # the variable that grows, if there are order terms
    subject: str = ""  # what the two values are, if not the sides as written

    @property
    def caveats(self) -> Caveats:
        return self.left.caveats + self.right.caveats

    @property
    def goal(self) -> tuple[sp.Expr, str]:
        """An expression and its relation to zero (=, !=, >= or >) that hold exactly if the comparison does."""
        left, right = self.left.value, self.right.value
        if self.relation == "~=" and self.left.is_infinite:
            return sp.S.NegativeOne, ">="
        if self.left.is_infinite or self.right.is_infinite:  # squeeze the extended line into [-1, 1]
            left, right = (sp.sign(side) if side.is_infinite else side / (1 + abs(side)) for side in (left, right))
        if self.relation == "~=":
            return half_unit(self.right.term) - abs(left - right), ">="
        if self.relation in ("<", "<="):
            return right - left, self.relation.replace("<", ">")
        return left - right, self.relation


def _digits(term: Term) -> Term:
    """The printed number without its sign."""
    return term.args[0] if term.kind == "neg" else term


def half_unit(printed: Term) -> sp.Expr:
    """Half a unit in the last place printed."""
    return sp.Integer(10) ** int(Decimal(_digits(printed).value).as_tuple().exponent) / 2


def comparisons_of(left: Term, relation: str, right: Term, context: Context) -> list[Comparison]:
    """The comparisons that one step stands for. There are several if it relates matrices, or states a law."""
    if relation == "~":
        equations, caveats = law_equations(left, right, context)
        return [
            Comparison(
                Operand(left, each.derived, caveats), "=", Operand(right, each.claimed, caveats), subject=each.subject
            )
            for each in equations
        ]
    if relation == "->":
        return _convergence(left, right, context)
    if relation == "~=" and _digits(right).kind != "number":
        left, right = right, left
        if _digits(right).kind != "number":
            raise FormulaError("≈ compares with a number to the digits printed; else use O(1/t)", left.at)
    (first, sizes), (second, more) = _both_sides(left, right, context)
    if (sizes or more) and relation != "=":
        raise FormulaError("an order term needs =", left.at)
    _require_distinct_names(first, second, context)
    time = growing_variable([*sizes, *more], Relation((left, right), relation), context) if sizes or more else None
    if not (first.value.is_Matrix or second.value.is_Matrix):
        return [Comparison(first, relation, second, time)]
    if relation != "=":
        raise FormulaError("matrices can only be compared with =", left.at)
    entries = _entrywise(first, second)
    fitted = [remainder for comparison in entries for remainder in comparison.right.remainders]
    if len(set(fitted)) < len(fitted):
        raise Undecided("one order term stands in several entries; give each entry its own")
    return [
        replace(comparison, time=time) if comparison.left.remainders or comparison.right.remainders else comparison
        for comparison in entries
    ]


def _both_sides(left: Term, right: Term, context: Context) -> list[tuple[Operand, list[sp.Expr]]]:
    """Each side with the sizes of its order terms."""
    try:
        first = _built(left, context)
    except Undecided:
        with suppress(SignNeeded, EndsNeeded):
            _built(right, context)  # if this divides by zero, the case is left out after all
        raise
    return [first, _built(right, context)]


def _built(term: Term, context: Context) -> tuple[Operand, list[sp.Expr]]:
    """The side, and the size of each of its order terms."""
    builder = context.builder()
    value, caveats = builder.build(term), builder.caveats()
    if value.has(sp.nan, sp.zoo):
        raise FormulaError("this has no value", term.at)
    caveats += Caveats(assumptions=context.theory.assumptions(context.names_behind(term)))
    return Operand(term, value, caveats, tuple(builder.remainders)), list(builder.remainders.values())


def _require_distinct_names(first: Operand, second: Operand, context: Context) -> None:
    """Refuse a step that depends on both a user's symbol and the subject's symbol that it hides."""
    reached = context.space.reach([first.value, second.value])
    for clash in context.clashes:
        if clash.theirs in reached and clash.ours in reached and clash.ours in context.space.ranges:
            raise InputError(
                f"the declared symbol {clash.theirs.name} is not budsym's own {clash.ours}, on which this claim also "
                "depends; rename it, or give it a range inside that of budsym's"
            )


def _entrywise(first: Operand, second: Operand) -> list[Comparison]:
    """One comparison for each entry of two matrices. A 0 stands for a matrix of zeros, and a row may equal a column."""
    matrix = first.value if first.value.is_Matrix else second.value
    zero = sp.ImmutableMatrix.zeros(*matrix.shape)
    values = [zero if side.value == 0 else side.value for side in (first, second)]
    shapes = [value.shape if value.is_Matrix else (1, 1) for value in values]
    vectors = all(1 in shape for shape in shapes) and sorted(shapes[0]) == sorted(shapes[1])
    if shapes[0] != shapes[1] and not vectors:
        described = " and the right side ".join(
            "a number" if shape == (1, 1) else f"a {shape[0]} by {shape[1]} matrix" for shape in shapes
        )
        raise FormulaError(f"the left side is {described}; name an entry, as in Gamma[1,1]", second.term.at)

    def part(side: Operand, value: sp.Basic, index: int) -> Operand:
        place = (index + 1,) if vectors else (index // matrix.cols + 1, index % matrix.cols + 1)
        item = value[index] if value.is_Matrix else value
        remainders = tuple(symbol for symbol in side.remainders if item.has(symbol))
        term = Apply("index", (side.term, *map(Number, place)))
        return replace(side, term=term, value=item, remainders=remainders)

    return [
        Comparison(part(first, values[0], index), "=", part(second, values[1], index)) for index in range(len(matrix))
    ]


def _convergence(left: Term, right: Term, context: Context) -> list[Comparison]:
    """The equations for which the theory says that a limit law stands."""
    equations, assumption = context.theory.convergence(left, _built(left, context)[0].value, right)
    comparisons = []
    for derived, stated in equations:
        side = _scalar_side(derived, context)
        side = replace(side, caveats=side.caveats + Caveats(assumptions=(assumption,)))
        comparisons.append(Comparison(side, "=", _scalar_side(stated, context)))
    return comparisons


def _scalar_side(term: Term, context: Context) -> Operand:
    side, _ = _built(term, context)
    if side.value.is_Matrix or side.remainders:
        raise FormulaError("expected a number here", term.at)
    return side
