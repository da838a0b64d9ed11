"""A statement as a list of links, each a relation between two numbers."""

from dataclasses import dataclass, replace
from decimal import Decimal

import sympy as sp

from budsym.decide.caveats import Caveats
from budsym.decide.context import Context
from budsym.errors import InputError
from budsym.formula.tree import FormulaError, Node, number


@dataclass(frozen=True)
class Side:
    tree: Node
    value: sp.Expr
    caveats: Caveats
    remainders: tuple[sp.Symbol, ...] = ()
    time: sp.Symbol | None = None

    @property
    def is_infinite(self) -> bool:
        return self.value.has(sp.oo, -sp.oo) and bool(self.value.is_infinite)  # SymPy is slow to say no


@dataclass(frozen=True)
class Link:
    left: Side
    relation: str
    right: Side

    @property
    def caveats(self) -> Caveats:
        return self.left.caveats + self.right.caveats

    @property
    def time(self) -> sp.Symbol | None:
        return self.left.time or self.right.time

    @property
    def goal(self) -> tuple[sp.Expr, str]:
        """An expression, and its relation to zero: =, !=, >= or >."""
        left, right = self.left.value, self.right.value
        if self.left.is_infinite or self.right.is_infinite:  # squeeze the extended line into [-1, 1]
            left, right = (sp.sign(side) if side.is_infinite else side / (1 + abs(side)) for side in (left, right))
        if self.relation == "~=":
            return half_unit(self.right.tree) - abs(left - right), ">="
        if self.relation in ("<", "<="):
            return right - left, self.relation.replace("<", ">")
        return left - right, self.relation


def _digits(tree: Node) -> Node:
    return tree.args[0] if tree.kind == "neg" else tree


def half_unit(printed: Node) -> sp.Expr:
    """Half a unit in the last place printed."""
    return sp.Integer(10) ** int(Decimal(_digits(printed).value).as_tuple().exponent) / 2


def links_of(left: Node, relation: str, right: Node, context: Context) -> list[Link]:
    """One step of a chain. It has several links if it relates matrices, or states a limit law."""
    if relation == "->":
        return _convergence(left, right, context)
    if relation == "~=" and _digits(right).kind != "number":
        left, right = right, left
        if _digits(right).kind != "number":
            raise FormulaError("≈ compares with a number to the digits printed; else use O(1/t)", left.at)
    first, second = _side(left, context), _side(right, context)
    if (first.time or second.time) and relation != "=":
        raise FormulaError("an order term needs =", left.at)
    if first.time and second.time and first.time != second.time:
        raise FormulaError("the two sides' order terms are in different variables", right.at)
    _require_distinct_names(first, second, context)
    if not (first.value.is_Matrix or second.value.is_Matrix):
        return [Link(first, relation, second)]
    if relation != "=":
        raise FormulaError("matrices can only be compared with =", left.at)
    return _entrywise(first, second)


def _side(tree: Node, context: Context) -> Side:
    builder = context.builder()
    value, caveats = builder.build(tree), builder.caveats()
    if not value.is_Matrix and value.has(sp.nan, sp.zoo):
        raise FormulaError("this has no value", tree.at)
    caveats += Caveats(assumptions=context.theory.assumptions(context.names_behind(tree)))
    return Side(tree, value, caveats, tuple(builder.remainders), builder.time)


def _require_distinct_names(first: Side, second: Side, context: Context) -> None:
    reached = context.space.reach([first.value, second.value])
    for theirs, ours in context.hidden.items():
        if theirs in reached and ours in reached:
            raise InputError(
                f"the declared symbol {theirs.name} is not budsym's own {ours.name}, on which this claim also "
                "depends; rename it, or give it a range inside that of budsym's"
            )


def _entrywise(first: Side, second: Side) -> list[Link]:
    matrix = first.value if first.value.is_Matrix else second.value
    zero = sp.ImmutableMatrix.zeros(*matrix.shape)
    values = [zero if side.value == 0 else side.value for side in (first, second)]
    shapes = [value.shape if value.is_Matrix else (1, 1) for value in values]
    vectors = all(1 in shape for shape in shapes) and sorted(shapes[0]) == sorted(shapes[1])
    if shapes[0] != shapes[1] and not vectors:
        described = " and the right side ".join(
            "a number" if shape == (1, 1) else f"a {shape[0]} by {shape[1]} matrix" for shape in shapes
        )
        raise FormulaError(f"the left side is {described}; name an entry, as in Gamma[1,1]", second.tree.at)

    def part(side: Side, value: sp.Basic, index: int) -> Side:
        place = (index + 1,) if vectors else (index // matrix.cols + 1, index % matrix.cols + 1)
        item = value[index] if value.is_Matrix else value
        remainders = tuple(symbol for symbol in side.remainders if item.has(symbol))
        tree = Node("index", (side.tree, *map(number, place)))
        return replace(side, tree=tree, value=item, remainders=remainders, time=side.time if remainders else None)

    return [Link(part(first, values[0], index), "=", part(second, values[1], index)) for index in range(len(matrix))]


def _convergence(left: Node, right: Node, context: Context) -> list[Link]:
    equations, assumption = context.theory.convergence(left, _side(left, context).value, right)
    links = []
    for derived, stated in equations:
        side = _scalar_side(derived, context)
        side = replace(side, caveats=side.caveats + Caveats(assumptions=(assumption,)))
        links.append(Link(side, "=", _scalar_side(stated, context)))
    return links


def _scalar_side(tree: Node, context: Context) -> Side:
    side = _side(tree, context)
    if side.value.is_Matrix or side.remainders:
        raise FormulaError("expected a number here", tree.at)
    return side
