"""The audit's operators, which are the calls that are no plain functions.

Each is given the frame and the whole call, with no argument yet evaluated: it may bind a variable, or skip a branch.
"""

from budsym.audit.derivatives import derivative
from budsym.audit.distributions import density, mean_of_test
from budsym.audit.expectations import expectation
from budsym.audit.frames import Frame, Operator
from budsym.audit.integrals import integral
from budsym.audit.limits import bracket, limit
from budsym.audit.matrices import Value
from budsym.audit.moments import EXPECTATIONS
from budsym.audit.piecewise import cases, indicator
from budsym.audit.sequences import element
from budsym.audit.sums import product, summation
from budsym.language.terms import Bind


def substitution(frame: Frame, term: Bind) -> Value:
    """The value of subs(f, x, value, ...)."""
    body, variables, values = term.body, term.args[1::2], term.args[2::2]
    frame.values(values)
    changes = {variable.value: frame.later(value) for variable, value in zip(variables, values, strict=True)}
    return frame.varying(changes).value(body)


# A name that ends in # is the audit's own: no statement can call it.
OPERATORS: dict[str, Operator] = {
    "subs": substitution,
    "diff": derivative,
    "limit": limit,
    "integrate": integral,
    "bracket": bracket,
    "cases": cases,
    "indicator": indicator,
    "sum": summation,
    "product": product,
    **dict.fromkeys(EXPECTATIONS, expectation),
    "element#": element,
    "density#": density,
    "test mean#": mean_of_test,
}
