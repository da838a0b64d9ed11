"""What statements may use beyond elementary functions: diff, subs, limit, integrate, det and order terms."""

from typing import Any

import sympy as sp

from budsym.algebra.cases import EndsNeeded
from budsym.algebra.field import known_sign
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import POSITIVE, REAL, Range
from budsym.decide.bindings import Binding, LocalBuilder
from budsym.decide.differentiation import differentiate
from budsym.decide.integrals import integral
from budsym.decide.limits import limit
from budsym.errors import Undecided
from budsym.formula.reading.expressions import determinant
from budsym.formula.tree import FormulaError, Node

_USAGE = {
    "diff": ("diff(f, x) or diff(f, x, order)", (2, 3)),
    "subs": ("subs(f, x, value, ...)", range(3, 40, 2)),
    "limit": ("limit(f, x, point), or with 1 or -1 last for one side", (3, 4)),
    "integrate": ("integrate(f, x, from, to)", (4,)),
    "det": ("det(matrix)", (1,)),
    "diag": ("diag(a, b, ...)", range(2, 50)),
    "O": ("O(1/t)", (1,)),
    "O_P": ("O_P(1/t)", (1,)),
    "N": ("sqrt(t)*(phat_t_1 - rho_1) -> N(0, variance)", ()),
}
_ORDERS = ("O", "O_P")
OPERATORS = dict.fromkeys(_USAGE)
_MAX_DERIVATIVE = 10


class StatementBuilder(LocalBuilder):
    """Each O(f) becomes c·f for a new unknown c; `remainders` maps c to f."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.remainders: dict[sp.Symbol, sp.Expr] = {}

    def _call(self, node: Node) -> Any:
        if node.value not in _USAGE:
            return super()._call(node)
        usage, counts = _USAGE[node.value]
        if len(node.args) not in counts:
            raise FormulaError(f"write it as {usage}", node.at)
        if any(part.kind == "call" and part.value in _ORDERS for argument in node.args for part in argument.walk()):
            raise FormulaError(f"an order term cannot stand inside {node.value}", node.at)
        return self._order(node) if node.value in _ORDERS else getattr(self, f"_{node.value}")(node)

    def _order(self, node: Node) -> sp.Expr:
        unknown, size = sp.Dummy("O", real=True), self.scalar(node.args[0])
        self.remainders[unknown] = size
        return unknown * size

    def _det(self, node: Node) -> sp.Expr:
        matrix = self.build(node.args[0])
        if not (matrix.is_Matrix and matrix.is_square):
            raise FormulaError("det needs a square matrix, such as Gamma or \\tilde{\\Gamma}", node.at)
        return determinant(matrix)

    def _diag(self, node: Node) -> Any:
        return sp.ImmutableMatrix(sp.diag(*map(self.scalar, node.args)))

    def _diff(self, node: Node) -> Any:
        order = self.scalar(node.args[2]) if node.args[2:] else sp.S.One
        if not (order.is_Integer and 1 <= order <= _MAX_DERIVATIVE):
            raise FormulaError(f"the order of a derivative is a whole number from 1 to {_MAX_DERIVATIVE}", node.at)
        declared, here = self.declared_range(node.args[1]), self.scalar(node.args[1])
        span = self.space.ranges.get(here, declared)
        around = Range(span.low, span.high, span.closed_low, span.closed_high)
        known = set(self.space.ranges)
        try:
            body, binding = self.build_inside(node.args[0], [(node.args[1], around)], moves=False)
        except SignNeeded as needed:  # a case of the local variable is a case of the symbol
            raise SignNeeded(
                needed.expression.xreplace(_renaming(needed.expression.free_symbols - known, here))
            ) from None
        except EndsNeeded as needed:
            raise EndsNeeded(
                [_renaming({symbol} - known, here).get(symbol, symbol) for symbol in needed.symbols]
            ) from None
        (x,) = binding.variables

        def slope(entry: sp.Expr) -> sp.Expr:
            value, conditions = differentiate(entry, x, int(order), binding.space)
            binding.needs += conditions
            return value

        return self._substituted(body.applyfunc(slope) if body.is_Matrix else slope(body), binding, [here], node)

    def _subs(self, node: Node) -> Any:
        names, values = node.args[1::2], [self.scalar(value) for value in node.args[2::2]]
        spans = [self._range_around(name, value) for name, value in zip(names, values, strict=True)]
        body, binding = self.build_inside(node.args[0], list(zip(names, spans, strict=True)))
        return self._substituted(body, binding, values, node)

    def _range_around(self, name: Node, value: sp.Expr) -> Range:
        """An open interval that is proved to hold the value."""
        for span in (self.declared_range(name).interior(), POSITIVE):
            margins = [value - span.low, span.high - value]
            if all(margin is sp.oo or self._is_positive(margin) for margin in margins):
                return span
        return REAL

    def _is_positive(self, value: sp.Expr) -> bool:
        return all(known_sign(value, case) == 1 for case in self.space.cases(self.space.free([value])))

    def _substituted(self, body: Any, binding: Binding, values: list[sp.Expr], node: Node) -> Any:
        changes = dict(zip(binding.variables, values, strict=True))
        for condition in (condition.at(changes) for condition in binding.needs):
            if condition.expression.is_Rational and not condition.allows(sp.sign(condition.expression)):
                cause = "divides by zero" if condition.is_divisor else "is outside its range, or at a kink,"
                raise FormulaError(f"the formula {cause} at this value", node.at)
            self.require(condition)
        return body.xreplace(changes)

    def _scalar_inside(self, node: Node, span: Range) -> tuple[sp.Expr, Binding]:
        body, binding = self.build_inside(node.args[0], [(node.args[1], span)])
        if body.is_Matrix:
            raise FormulaError("this is a matrix, where a number is needed; name an entry, as in [1,1]", node.at)
        return body, binding

    def _limit(self, node: Node) -> sp.Expr:
        point, *side = (self.scalar(argument) for argument in node.args[2:])
        if side and side[0] not in (1, -1):
            raise FormulaError("the side of a limit is 1, from above, or -1, from below", node.at)
        span = self.declared_range(node.args[1]).interior()
        body, binding = self._scalar_inside(node, POSITIVE if point is sp.oo and span == REAL else span)
        sides = [int(side[0])] if side else [1, -1]
        value, notes = limit(body, binding.needs, binding.variables[0], point, sides, binding.space)
        self.assumptions += notes
        return value

    def _integrate(self, node: Node) -> sp.Expr:
        low, high = (self.scalar(end) for end in node.args[2:])
        in_order = low is -sp.oo or high is sp.oo or self._is_positive(high - low)
        body, binding = self._scalar_inside(node, Range(low, high) if in_order and low != high else REAL)
        return integral(body, binding.needs, binding.variables[0], low, high, binding.space)


def _renaming(unknown: set[sp.Symbol], symbol: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    if unknown and not symbol.is_Symbol:
        raise Undecided("what is differentiated has no one formula here")
    return {local: symbol for local in unknown if local.name == symbol.name}
