"""Which variable grows in a statement with order terms."""

import sympy as sp

from budsym.algebra.space import POSITIVE
from budsym.decide.lowering.context import Context
from budsym.decide.proving.proof import find_gap
from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.operators import LITTLE_ORDER_TERMS
from budsym.language.terms import Term

_LARGE = 10**6


def growing_variable(sizes: list[sp.Expr], step: Term, context: Context) -> sp.Symbol:
    """The variable that grows: the t or n in the order terms' sizes, or else their one whole-number symbol.

    For O(1), which names none, it is sought in the whole step.
    """
    space = context.declared or context.space
    varying = [size for size in sizes if not size.is_number]
    values = context.scope.values
    written = varying or [values[name] for name in context.names_behind(step) if name in values]
    symbols = set().union(*(space.unfold(value).free_symbols for value in written))
    free = [symbol for symbol in space.ranges if symbol in symbols and symbol not in space.definitions]
    unbounded = [symbol for symbol in free if space.ranges[symbol].high is sp.oo]
    clocks = [symbol for symbol in unbounded if symbol.name in letters.CLOCKS]
    clocks = clocks or [symbol for symbol in unbounded if space.ranges[symbol].whole and isinstance(symbol, sp.Dummy)]
    if 0 not in sizes and len(clocks) == 1 and all(space.unfold(size).has(clocks[0]) for size in varying):
        return clocks[0]
    if 0 not in sizes and not (clocks or varying) and _is_bounded_anyway(step, free, context):
        return POSITIVE.variable("t")
    raise FormulaError(
        "it is unclear which variable grows; an order term is in t, n or one whole-number symbol, which must have "
        "no upper bound, as in O(1/t)",
        step.args[0].at,
    )


def _is_bounded_anyway(step: Term, free: list[sp.Symbol], context: Context) -> bool:
    """Whether it makes no difference which variable grows: the user's symbols stand only in bounded sides."""
    if not any(isinstance(symbol, sp.Dummy) for symbol in free):
        return True
    if any(term.kind == "call" and term.value in LITTLE_ORDER_TERMS for term in step.walk()):
        return False
    for side in step.args:
        builder = context.builder()
        value = builder.build(side)
        bare = value in builder.remainders
        if not bare and (builder.remainders or value.is_Matrix or find_gap(_LARGE - value**2, ">=", context.space)):
            return False
    return True
