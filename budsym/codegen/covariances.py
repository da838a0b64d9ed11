"""The K-arm covariances entry by entry, in work that grows as K².

The report writes E with one sum S over all arms. That form cancels when one share is near 1, so here each
entry sums its own arms' terms and the other arms' separately.
"""

from dataclasses import replace
from functools import cache

import sympy as sp

from budsym.algebra.field import factored
from budsym.codegen.stable import numeric_tree
from budsym.language.terms import Apply, Symbol, Term
from budsym.trials.derive.engine import Engine, P
from budsym.trials.derive.indices import A, Arm, B, J, instantiate, slope_summand

_OTHERS = sp.Symbol("S")  # the sum of `slope_summand` over the arms that are not the entry's own


def _placeholder(label: str) -> Arm:
    rho, variance, slope = sp.symbols(f"rho_{label} V_{label} D_{label}", positive=True)
    return replace(J, label=label, rho=rho, sigma=sp.sqrt(variance), slope=slope)


_FIRST, _SECOND, _OTHER = map(_placeholder, "abj")


def _with_rests(expression: sp.Expr) -> sp.Expr:
    """Factored, with 1 − ρ_a as the sum of the other shares."""
    rests = {1 - arm.rho: sp.Symbol(f"rest_{arm.label}") for arm in (_FIRST, _SECOND)}
    return factored(expression).xreplace(rests | {-gap: -rest for gap, rest in rests.items()})


def _entries(engine: Engine, second: Arm) -> tuple[Term, Term]:
    """C and E for the first arm and this one."""
    arms = {A: _FIRST, B: second}
    own = [instantiate(engine.estimation_summand, arms | {J: arm}) for arm in dict.fromkeys(arms.values())]
    factor = factored(instantiate(engine.estimation_summand, arms | {J: _OTHER}) / slope_summand(_OTHER))
    bracket = sp.Add(_OTHERS, *(_with_rests(term / factor) for term in own))
    return numeric_tree(_with_rests(instantiate(engine.multinomial, arms))), numeric_tree(factor * bracket)


def define_covariances(engine: Engine, slopes: list[Term]) -> dict[str, Term]:
    """C_a_b, E_a_b, allocation_a_b and randomization_a_b for a ≤ b, from each arm's rho, V and slope."""
    count = len(slopes)
    definitions: dict[str, Term] = {}

    def own(label: str, arm: int) -> dict[str, Term]:
        named = {f"{stem}_{label}": Symbol(f"{stem}_{arm}") for stem in ("rho", "V", "rest")}
        return named | {f"D_{label}": slopes[arm]}

    def total(terms: list[Term]) -> Term:
        return Apply("add", tuple(terms)) if terms[1:] else terms[0]

    @cache
    def run(first: int, last: int) -> list[Term]:
        """The sum over these arms, each run built on the one before."""
        if first > last:
            return []
        term = Symbol(f"S_{last}_{last}")
        if first < last:
            definitions[f"S_{first}_{last}"] = total([*run(first, last - 1), term])
        return [Symbol(f"S_{first}_{last}")]

    summand, subjects = numeric_tree(slope_summand(_OTHER)), {}
    for subject, formula in (("allocation", engine.cov_allocation), ("randomization", engine.covariance[P, P])):
        x, y = engine.in_named_matrices(formula)
        definitions |= {f"{subject}_C": numeric_tree(x), f"{subject}_E": numeric_tree(y)}
        subjects[subject] = numeric_tree(sum(sp.Symbol(f"{subject}_{stem}") * sp.Symbol(stem) for stem in "CE"))
    on_diagonal, off_diagonal = _entries(engine, _FIRST), _entries(engine, _SECOND)
    for a in range(count):
        definitions[f"rest_{a}"] = total([Symbol(f"rho_{arm}") for arm in range(count) if arm != a])
        definitions[f"S_{a}_{a}"] = summand.substitute(own("j", a))
        for b in range(a, count):
            others = total([*run(0, a - 1), *run(a + 1, b - 1), *run(b + 1, count - 1)])
            values = own("a", a) | own("b", b) | {_OTHERS.name: others}
            for stem, formula in zip("CE", on_diagonal if a == b else off_diagonal, strict=True):
                definitions[f"{stem}_{a}_{b}"] = formula.substitute(values)
            matrices = {stem: Symbol(f"{stem}_{a}_{b}") for stem in "CE"}
            definitions |= {f"{key}_{a}_{b}": formula.substitute(matrices) for key, formula in subjects.items()}
    return definitions
