"""The cumulant function b of an exponential family, and its derivatives, as a claim may write them."""

from dataclasses import dataclass, replace

import sympy as sp

from budsym.algebra.derivative import smoothness
from budsym.algebra.space import Condition
from budsym.support.errors import InputError
from budsym.support.names import split_name
from budsym.trials.model.family import Family
from budsym.trials.model.model import Model
from budsym.trials.model.symbols import PSI, THETA

MAX_ORDER = 4


def derivative_name(order: int) -> str:
    """b, b', b'' and so on."""
    return "b" + "'" * order


@dataclass(frozen=True)
class CumulantDerivative:
    """One derivative of a family's cumulant function, as a function that a scope can hold."""

    family: Family
    order: int

    def __call__(self, x: sp.Expr) -> sp.Expr:
        assert self.family.cumulant is not None
        names = (split_name(symbol.name) for symbol in x.free_symbols)
        if any(name.before_last == "psi" and name.last.isdigit() for name in names):
            raise InputError(
                "b'(psi_a) is an arm's mean, and b(psi_a) is not read; use a symbol with no arm, as in b(psi)"
            )
        return self.family.cumulant.diff(PSI, self.order).xreplace({PSI: x})

    def domain(self, x: sp.Expr) -> list[Condition]:
        """The conditions under which it has a value at x. They are b's own, even if the derivative needs fewer."""
        morris = self.family.morris
        if morris and morris.kind == "ghs" and self.family.given_cumulant is None:
            # b is the logarithm of a cosine, and only the cosine's first arch belongs to the family.
            conditions = [Condition(sp.pi / 2 + side * morris.scale * PSI, ">") for side in (1, -1)]
        else:
            conditions = smoothness(self.family.cumulant, PSI)
        return [replace(condition, otherwise="unknown").at({PSI: x}) for condition in conditions]


def cumulant_functions(model: Model) -> dict[str, CumulantDerivative]:
    """b and its derivatives by name, if all the arms have one known cumulant function."""
    cumulants = {outcome.cumulant for outcome in model.outcomes}
    if len(cumulants) > 1 or None in cumulants:
        return {}
    return {derivative_name(order): CumulantDerivative(model.outcomes[0], order) for order in range(MAX_ORDER + 1)}


def higher_cumulants(variance: sp.Expr, theta: sp.Expr, sigma: sp.Expr) -> dict[int, sp.Expr]:
    """An outcome's cumulants from the second on, by order, at the mean `theta` and the deviation `sigma`.

    They follow from the variance function alone, since each is V times the derivative of the last in the mean.
    """
    cumulants, last = {}, THETA
    for order in range(2, MAX_ORDER + 1):
        slope = last.diff(THETA)
        cumulants[order] = sigma**2 * slope.xreplace({THETA: theta})
        last = variance * slope
    return cumulants
