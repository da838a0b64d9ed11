"""Sums over arms without choosing their number.

A formula is written for generic arms a, b, j and l, with Kronecker deltas between them. Summing over an arm
removes its deltas and names the one sum that remains, so the work is the same for 2 arms and for 200.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp

from budsym.algebra.field import factored
from budsym.support.errors import Undecided


@dataclass(frozen=True)
class Arm:
    """One arm's quantities: first in the limit, then along the way."""

    label: str
    rho: sp.Expr
    theta: sp.Expr
    sigma: sp.Expr
    slope: sp.Expr  # V′(θ)
    weight: sp.Expr
    p: sp.Expr
    mean: sp.Expr  # ỹ
    variance_at_mean: sp.Expr  # V(ỹ)
    slope_at_mean: sp.Expr  # V′(ỹ)
    k: sp.Expr  # 1 over the allocation share that p implies

    def becomes(self, other: "Arm") -> dict[sp.Expr, sp.Expr]:
        return {mine: vars(other)[field] for field, mine in vars(self).items() if field != "label"}


def _generic(label: str) -> Arm:
    signed = ("theta", "slope", "mean", "slope_at_mean")
    fields = [field for field in Arm.__annotations__ if field != "label"]
    symbols = (sp.Dummy(f"{field}_{label}", **{"real" if field in signed else "positive": True}) for field in fields)
    return Arm(label, *symbols)


A, B, J, L = ARMS = tuple(map(_generic, "abjl"))
CONTROL = _generic("0")  # distinct from a and b wherever it appears
SLOPE_SUM = sp.Dummy("S", real=True)


def slope_summand(arm: Arm) -> sp.Expr:
    """SLOPE_SUM is the sum of this over all arms."""
    return arm.rho * arm.slope**2 / arm.sigma**2


@cache
def _delta(labels: frozenset[str]) -> sp.Expr:
    return sp.Dummy("delta_" + "".join(sorted(labels)))


def delta(first: Arm, second: Arm) -> sp.Expr:
    if first == second:
        return sp.S.One
    return _delta(frozenset((first.label, second.label)))


def rename(expression: sp.Expr, arms: Mapping[Arm, Arm]) -> sp.Expr:
    changes: dict[sp.Expr, sp.Expr] = {}
    for old, new in arms.items():
        changes |= old.becomes(new)
        changes |= {delta(old, other): delta(new, arms.get(other, other)) for other in (*ARMS, CONTROL) if other != old}
    return expression.xreplace(changes)


def total(expression: sp.Expr, arm: Arm) -> sp.Expr:
    """The sum of the expression over all values of `arm`."""
    top, bottom = sp.fraction(factored(expression))
    own = list(arm.becomes(arm))
    sums = {arm.rho: sp.S.One, slope_summand(arm): SLOPE_SUM}
    terms = []
    for term in sp.Add.make_args(sp.expand(top)):
        partner = next((other for other in (*ARMS, CONTROL) if other != arm and term.has(delta(arm, other))), None)
        if partner is not None:
            terms.append(rename(term / bottom, {arm: partner}))
        elif term != 0:
            outside, inside = (term / bottom).as_independent(*own, as_Add=False)
            if inside not in sums:
                raise Undecided(f"the sum of {inside} over the arms has no name")
            terms.append(outside * sums[inside])
    return factored(sp.Add(*terms))


def same_arm(entry: sp.Expr) -> sp.Expr:
    """Entry (a, a) of a matrix given by its entry (a, b)."""
    return factored(rename(entry, {B: A}))


def different_arms(entry: sp.Expr) -> sp.Expr:
    return factored(entry.xreplace({delta(A, B): sp.S.Zero}))


def instantiate(entry: sp.Expr, arms: Mapping[Arm, Arm]) -> sp.Expr:
    """The entry for actual arms."""
    changes: dict[sp.Expr, sp.Expr] = {}
    for generic, actual in arms.items():
        changes |= generic.becomes(actual)
        changes |= {delta(generic, other): sp.Integer(arms[other] == actual) for other in arms if other != generic}
    return entry.xreplace(changes)
