"""What statements may use beyond elementary functions: diff, subs, limit, integrate, det and order terms."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from budsym.algebra.derivative import derivative
from budsym.algebra.functions import BY_NAME
from budsym.algebra.space import POSITIVE, REAL, Space
from budsym.decide.caveats import Caveats
from budsym.decide.integrals import integral
from budsym.decide.limits import limit
from budsym.decide.theory import Theory
from budsym.formula.reading.expressions import Builder, determinant
from budsym.formula.reading.scope import Scope
from budsym.formula.tree import FormulaError, Node

_USAGE = {
    "diff": ("diff(f, x) or diff(f, x, order)", (2, 3)),
    "subs": ("subs(f, x, value, ...)", range(3, 40, 2)),
    "limit": ("limit(f, x, point)", (3,)),
    "integrate": ("integrate(f, x, from, to)", (4,)),
    "det": ("det(matrix)", (1,)),
    "diag": ("diag(a, b, ...)", range(2, 50)),
    "O": ("O(1/t)", (1,)),
    "O_P": ("O_P(1/t)", (1,)),
    "N": ("sqrt(t)*(phat_t_1 - rho_1) -> N(0, variance)", ()),
}
OPERATORS = dict.fromkeys(_USAGE)
_MAX_DERIVATIVE = 10


@dataclass(frozen=True)
class Abbreviation:
    tree: Node
    caveats: Caveats


class StatementBuilder(Builder):
    """Each O(f) becomes c·f for a new unknown c in `remainders`."""

    def __init__(self, scope: Scope, space: Space, abbreviations: Mapping[str, Abbreviation], theory: Theory) -> None:
        super().__init__(scope)
        self._space, self._abbreviations, self._theory = space, abbreviations, theory
        self._caveats = Caveats()
        self.remainders: list[sp.Symbol] = []
        self.time: sp.Symbol | None = None

    def caveats(self) -> Caveats:
        return replace(self._caveats, conditions=tuple(self.conditions))

    def _note(self, caveats: Caveats) -> None:
        self.conditions += caveats.conditions
        self._caveats += replace(caveats, conditions=())

    def _name(self, node: Node) -> Any:
        if node.value in self._abbreviations and node.value not in self.bound:
            self._note(self._abbreviations[node.value].caveats)
        return super()._name(node)

    def _call(self, node: Node) -> Any:
        if node.value not in _USAGE:
            value = super()._call(node)
            if node.value not in BY_NAME:  # a defined function, such as the root of a variance
                for root in value.atoms(sp.Pow):
                    if not root.exp.is_Integer:
                        self._require(root.base, ">=")
            return value
        usage, counts = _USAGE[node.value]
        if len(node.args) not in counts:
            raise FormulaError(f"write it as {usage}", node.at)
        if node.value in ("O", "O_P"):
            return self._order(node)
        known = len(self.remainders)
        value = getattr(self, f"_{node.value}")(node)
        if len(self.remainders) > known:
            raise FormulaError(f"an order term cannot stand inside {node.value}", node.at)
        return value

    def _order(self, node: Node) -> sp.Expr:
        size = self.scalar(node.args[0])
        clocks = [self.scope.values.get(name) for name in ("t", "n")]
        clocks = [clock for clock in clocks if clock is not None and clock.is_Symbol]
        clock = next((clock for clock in clocks if size.has(clock)), next(iter(clocks), None))
        grows = clock is not None and clock not in self._space.definitions and self._space.ranges[clock].high is sp.oo
        if not grows or size == 0 or not (size.has(clock) or size.is_number) or self.time not in (None, clock):
            raise FormulaError("an order term is a power of t (or n) as it grows without bound, as in O(1/t)", node.at)
        self.time = clock
        self.remainders.append(sp.Dummy("O", real=True))
        return self.remainders[-1] * size

    def _det(self, node: Node) -> sp.Expr:
        matrix = self.build(node.args[0])
        if not (matrix.is_Matrix and matrix.is_square):
            raise FormulaError("det needs a square matrix, such as Gamma or \\tilde{\\Gamma}", node.at)
        return determinant(matrix)

    def _diag(self, node: Node) -> Any:
        return sp.ImmutableMatrix(sp.diag(*map(self.scalar, node.args)))

    def _variable(self, node: Node) -> sp.Symbol:
        variable = self.build(node) if node.kind == "name" else sp.S.One
        if variable.is_Matrix or not variable.is_Symbol:
            raise FormulaError("expected a single symbol", node.at)
        return variable

    def _exposed(self, value: Any, variables: list[sp.Symbol], node: Node) -> Any:
        """The value with every named quantity that depends on the variables written out."""
        space, state = self._space, self._theory.coordinates
        held = {*variables, *(state if state.intersection(variables) else ())}

        def depends(symbol: sp.Symbol) -> bool:
            return symbol not in held and not space.reach([symbol]).isdisjoint(variables)

        exposed = space.unfold(value, depends)
        for variable in space.definitions.keys() & set(variables):
            tied = self._theory.ties(variable, space) - held
            others = space.reach(exposed.free_symbols - held)
            if clash := sorted(tied & others, key=str):
                raise FormulaError(f"{variable} is tied to {clash[0]}, so it cannot vary on its own here", node.at)
        return exposed

    def _diff(self, node: Node) -> Any:
        variable = self._variable(node.args[1])
        order = self.scalar(node.args[2]) if node.args[2:] else sp.S.One
        if not (order.is_Integer and 1 <= order <= _MAX_DERIVATIVE):
            raise FormulaError(f"the order of a derivative is a whole number from 1 to {_MAX_DERIVATIVE}", node.at)
        value = self._exposed(self.build(node.args[0]), [variable], node)
        for kink in value.atoms(sp.Abs):
            self._require(kink.args[0], "!=")
        for power in value.atoms(sp.Pow):
            if not power.exp.is_Integer and power.base.has(variable):
                self._require(power.base, "!=")
        return derivative(value, variable, order)

    def _require_within(self, variable: sp.Symbol, value: sp.Expr, node: Node) -> None:
        """SymPy has simplified on the strength of the variable's range, so the value must respect it."""
        span = self._space.ranges.get(variable, POSITIVE if variable.is_nonnegative else REAL)
        for margin in (value - span.low, span.high - value):
            if margin is not sp.nan and margin is not sp.oo:
                if margin.is_extended_negative:
                    raise FormulaError(f"this value is outside the range of {variable}", node.at)
                self._require(margin, ">=")

    def _subs(self, node: Node) -> Any:
        known = len(self.conditions)
        value = self.build(node.args[0])
        inner, self.conditions = self.conditions[known:], self.conditions[:known]
        changes = {
            self._variable(name): self.scalar(new) for name, new in zip(node.args[1::2], node.args[2::2], strict=True)
        }
        for variable, new in changes.items():
            self._require_within(variable, new, node)
        for condition in inner:
            changed = self._exposed(condition.expression, list(changes), node).xreplace(changes)
            self._require(changed, condition.relation)
        return self._exposed(value, list(changes), node).xreplace(changes)

    def _bound_body(self, node: Node, ends: list[sp.Expr]) -> tuple[sp.Expr, sp.Symbol]:
        """The body of a limit or an integral, and its variable."""
        name, outer, known = node.args[1].value, dict(self.bound), len(self.conditions)
        if node.args[1].kind == "name" and name not in self.scope.values:
            self.bound[name] = sp.Dummy(name, real=True)
        variable = self._variable(node.args[1])
        body = self._exposed(self.scalar(node.args[0]), [variable], node)
        self.bound = outer
        # Conditions on the variable are checked where it matters: by the expansion, or by quadrature.
        inner = self.conditions[known:]
        self.conditions[known:] = [item for item in inner if variable not in self._space.reach([item.expression])]
        for end in ends:
            self._require_within(variable, end, node)
        return body, variable

    def _limit(self, node: Node) -> sp.Expr:
        point = self.scalar(node.args[2])
        body, variable = self._bound_body(node, [point])
        value, caveats = limit(body, variable, point, self._space)
        self._note(caveats)
        return value

    def _integrate(self, node: Node) -> sp.Expr:
        ends = [self.scalar(end) for end in node.args[2:]]
        body, variable = self._bound_body(node, ends)
        value, caveats = integral(body, variable, ends[0], ends[1], self._space)
        self._note(caveats)
        return value
