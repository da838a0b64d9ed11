"""Sums and products, from their trees."""

from functools import partial

import sympy as sp

from budsym.decide.operators.bindings import LocalBuilder, Operator
from budsym.decide.operators.sums import index_range, product, summation
from budsym.formula.tree import FormulaError, Node


def _over_range(builder: LocalBuilder, node: Node) -> sp.Expr:
    low, high = (builder.scalar(end) for end in node.args[2:])
    body, binding = builder.build_inside(node.args[0], [(node.args[1], index_range(low, high))])
    if body.is_Matrix:
        raise FormulaError("this is a matrix, where a number is needed; name an entry, as in [1,1]", node.at)
    combine = partial(summation, absolute=False) if node.value == "sum" else product
    return combine(body, binding.needs, binding.variables[0], low, high, binding.space)


OPERATORS = {name: Operator(f"{name}(f, k, from, to)", (4,), _over_range) for name in ("sum", "product")}
