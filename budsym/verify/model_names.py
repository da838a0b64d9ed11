"""The names of a derivation, with the paper's spellings of them."""

import re
from collections.abc import Callable
from typing import Any

import sympy as sp

from budsym.decide.operators.table import OPERATORS
from budsym.derive.record import Derivation
from budsym.formula.reading.scope import ELEMENTARY, Scope
from budsym.model.symbols import THETA

_ALIASES = {
    "n": "t",
    "Gammatilde": "Gamma",
    "Sigmatilde": "Sigma",
    "gtilde": "drift",
    "Gtilde": "increment",
    "that": "sample_size",
    "that_1-alpha_1-beta": "sample_size",
    "avar(phat_t_1)": "var_allocation",
    "avar(p_t_1)": "var_randomization",
    "acov(phat_t)": "cov_allocation",
    "acov(p_t)": "cov_randomization",
}
_ARM_ALIASES = {
    "b'(psi_{})": "theta_{}",
    "theta_0_{}": "theta_{}",
    "eta_0_{}": "eta_{}",
    "I_theta_0_{}": "I_{}",
    "I_theta_{}": "I_{}",
    "p_{}": "p_t_{}",
    "phat_{}": "phat_t_{}",
    "ytilde_{}": "ytilde_t_{}",
    "Delta_t({})": "Delta_t_{}",
}


def _noise_phrases() -> tuple[tuple[re.Pattern[str], str], ...]:
    """The limits of conditional (co)variances by which the paper defines the entries of Γ̃."""
    start = r"\\lim_\{t\s*\\(?:rightarrow|to)\s*\\infty\}\s*\\text\{Var\}_\{\\psi\}\(\s*"
    end = r"\s*\\mid\s*\\Sigma_t\s*\)"
    parts = {1: r"_\{t\+1\}", 2: r"_\{t\+1,1\}", 3: r"_\{t\+1,0\}"}
    phrases = {f"G{parts[i]}": f"Gamma_{i}_{i}" for i in parts}
    phrases |= {rf"\\Delta M{parts[i]}\s*\\Delta M{parts[j]}": f"Gamma_{i}_{j}" for i in parts for j in parts if i < j}
    return tuple((re.compile(start + middle + end), meaning) for middle, meaning in phrases.items())


def _function_of(formula: sp.Expr) -> Callable[[sp.Expr], sp.Expr]:
    return lambda x: formula.xreplace({THETA: x})


def derivation_scope(derivation: Derivation) -> Scope:
    model, space = derivation.model, derivation._space
    values: dict[str, Any] = {symbol.name: symbol for symbol in (*space.ranges, *space.definitions)}
    values |= derivation._quantities
    functions: dict[str, Any] = {**ELEMENTARY, **OPERATORS}
    absent = {}
    for name, by_arm in model.values:
        values |= {f"{name}_{a}": value for a, value in enumerate(by_arm) if f"{name}_{a}" not in values}
    by_name = dict(model.values)
    if model.family.density is None:
        by_name = {f"v_{i}": tuple(outcome.coefficients[i] for outcome in model.outcomes) for i in range(3)} | by_name
        variances = {f"_{a}": outcome.variance for a, outcome in enumerate(model.outcomes)}
        variances |= {"": variances["_0"]} if len(set(variances.values())) == 1 else {}
        for suffix, variance in variances.items():
            assert variance is not None
            functions |= {f"V{suffix}": _function_of(variance), f"V{suffix}'": _function_of(variance.diff(THETA))}
            functions |= {} if suffix else {"v": _function_of(sp.sqrt(variance))}
        values |= {f"I_{a}": values[f"sigma_{a}"] ** -2 for a in range(model.arms) if f"I_{a}" not in values}
    else:
        for name in ("J", "Gamma", "Sigma", "grad_f", "drift", "increment", "v_0", "v_1", "v_2"):
            absent[name] = f"{name} exists only for a quadratic variance function, and this family is a density"
    for name, by_arm in by_name.items():
        if len(set(by_arm)) == 1:
            values.setdefault(name, by_arm[0])
        elif name not in values:
            absent[name] = f"{name} differs between the arms here; use one arm's own, such as sigma_1 or D_1"
    values |= {f"w_{a}": weight for a, weight in enumerate(model.weights) if f"w_{a}" not in values}
    aliases = dict(_ALIASES)
    for a in range(model.arms):
        aliases |= {alias.format(a): name.format(a) for alias, name in _ARM_ALIASES.items()}
    aliases = {alias: name for alias, name in aliases.items() if name in values and alias not in values}
    phrases = _noise_phrases() if model.arms == 2 else ()
    return Scope(
        values, functions, aliases, absent, phrases=phrases, arms=model.arms, derived=frozenset(space.definitions)
    )
