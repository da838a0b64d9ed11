"""The table of every operator, and the builder that applies them."""

from typing import Any

import sympy as sp

from budsym.decide.lowering.operators import brackets, calculus, expectations, matrices, piecewise, sequences
from budsym.decide.lowering.operators.bindings import LocalBuilder, Operator
from budsym.language.errors import FormulaError
from budsym.language.operators import LITTLE_ORDER_TERMS, ORDER_TERMS
from budsym.language.terms import Term


def _order_term(builder: LocalBuilder, term: Term) -> sp.Expr:
    """O(f) as c·f, for a new unknown c that the builder keeps. The unknown of a little o is named o."""
    unknown = sp.Dummy("o" if term.value in LITTLE_ORDER_TERMS else "O", real=True)
    size = builder.scalar(term.args[0])
    builder.remainders[unknown] = size
    return unknown * size


TABLE = {
    operator.name: operator
    for operator in (
        *brackets.OPERATORS,
        *calculus.OPERATORS,
        *expectations.OPERATORS,
        *matrices.OPERATORS,
        *piecewise.OPERATORS,
        *sequences.OPERATORS,
        *(Operator(name, f"{name}(1/t)", (1,), _order_term) for name in ORDER_TERMS),
        # N has a meaning only after an arrow. No number of arguments fits here, so anywhere else the usage is shown.
        Operator("N", "sqrt(t)*(phat_t_1 - rho_1) -> N(0, variance)", (), _order_term),
    )
}
OPERATORS = dict.fromkeys(TABLE)  # as a scope lists them: among its functions, but with no formula


class StatementBuilder(LocalBuilder):
    """Turns a side of a statement into SymPy, and works out each operator in it."""

    def _density(self, term: Term) -> sp.Expr:
        return expectations.density(self, term)

    def _call(self, term: Term) -> Any:
        """The value of a call: an operator's by its record in the table, and a function's as usual."""
        operator = TABLE.get(term.value)
        if operator is None:
            return super()._call(term)
        if len(term.args) not in operator.counts:
            raise FormulaError(f"write it as {operator.usage}", term.at)
        inner_parts = (part for argument in term.args for part in argument.walk())
        if any(part.kind == "call" and part.value in ORDER_TERMS for part in inner_parts):
            raise FormulaError(f"an order term cannot stand inside {term.value}", term.at)
        return operator.build(self, term)
