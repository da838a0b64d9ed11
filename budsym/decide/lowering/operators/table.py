"""Every operator, and the builder that applies them."""

from typing import Any

import sympy as sp

from budsym.decide.lowering.operators import brackets, calculus, expectations, matrices, piecewise, sequences
from budsym.decide.lowering.operators.bindings import LocalBuilder, Operator
from budsym.language.errors import FormulaError
from budsym.language.terms import Term

_ORDERS = ("O", "O_P", "o", "o_P")


def _order(builder: LocalBuilder, node: Term) -> sp.Expr:
    unknown, size = sp.Dummy(node.value[0], real=True), builder.scalar(node.args[0])
    builder.remainders[unknown] = size
    return unknown * size


_TABLE = {
    **brackets.OPERATORS,
    **calculus.OPERATORS,
    **expectations.OPERATORS,
    **matrices.OPERATORS,
    **piecewise.OPERATORS,
    **sequences.OPERATORS,
    **{name: Operator(f"{name}(1/t)", (1,), _order) for name in _ORDERS},
    "N": Operator("sqrt(t)*(phat_t_1 - rho_1) -> N(0, variance)", (), _order),
}
OPERATORS = dict.fromkeys(_TABLE)  # as a scope lists them


class StatementBuilder(LocalBuilder):
    def _density(self, node: Term) -> sp.Expr:
        return expectations.density(self, node)

    def _call(self, node: Term) -> Any:
        operator = _TABLE.get(node.value)
        if operator is None:
            return super()._call(node)
        if len(node.args) not in operator.counts:
            raise FormulaError(f"write it as {operator.usage}", node.at)
        if any(part.kind == "call" and part.value in _ORDERS for argument in node.args for part in argument.walk()):
            raise FormulaError(f"an order term cannot stand inside {node.value}", node.at)
        return operator.build(self, node)
