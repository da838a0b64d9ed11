"""The names of a derivation, with the paper's spellings of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from budsym.algebra.derivative import smoothness
from budsym.algebra.space import Condition
from budsym.decide.lowering.operators.table import OPERATORS
from budsym.language.elaborating.scope import ELEMENTARY
from budsym.support.errors import InputError
from budsym.trials.derive.record import Derivation
from budsym.trials.model.family import Family
from budsym.trials.model.model import Model
from budsym.trials.model.symbols import PSI, THETA
from budsym.trials.theory.statistics import MOMENTS, DeltaMethod, ModelScope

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
_OF_A_LIMIT_LAW = (
    "var_allocation var_randomization cov_allocation cov_randomization J eigenvalues Gamma Sigma B lower_bound "
    "stationary_point power sample_size"
).split()
_MAX_CUMULANT = 4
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


@dataclass(frozen=True)
class _Cumulant:
    """A derivative of the family's cumulant function, which has values only where the function has."""

    family: Family
    order: int

    def __call__(self, x: sp.Expr) -> sp.Expr:
        assert self.family.cumulant is not None
        if any(re.fullmatch("psi_[0-9]+", symbol.name) for symbol in x.free_symbols):
            raise InputError(
                "b'(psi_a) is an arm's mean, and b(psi_a) is not read; use a symbol with no arm, as in b(psi)"
            )
        return self.family.cumulant.diff(PSI, self.order).xreplace({PSI: x})

    def domain(self, x: sp.Expr) -> list[Condition]:
        morris, cumulant = self.family.morris, self.family.cumulant
        conditions = smoothness(cumulant, PSI)
        if morris and morris.kind == "ghs" and self.family.given_cumulant is None:  # the cosine's first arch only
            conditions = [Condition(sp.pi / 2 + side * morris.scale * PSI, ">") for side in (1, -1)]
        return [replace(condition, otherwise="unknown").at({PSI: x}) for condition in conditions]


def _add_cumulants(model: Model, values: dict[str, Any], functions: dict[str, Any], aliases: dict[str, str]) -> None:
    """An arm's cumulants come from V alone, since the next is V times the derivative of the last in the mean."""
    for a, outcome in enumerate(model.outcomes):
        assert outcome.variance is not None
        last = THETA
        for order in range(2, _MAX_CUMULANT + 1):
            slope = last.diff(THETA)
            values.setdefault(
                f"kappa_{order}_{a}", values[f"sigma_{a}"] ** 2 * slope.xreplace({THETA: values[f"theta_{a}"]})
            )
            aliases["b" + "'" * order + f"(psi_{a})"] = f"kappa_{order}_{a}"
            last = outcome.variance * slope
    if len({outcome.cumulant for outcome in model.outcomes} - {None}) == 1 and all(
        each.cumulant is not None for each in model.outcomes
    ):
        functions |= {"b" + "'" * order: _Cumulant(model.outcomes[0], order) for order in range(_MAX_CUMULANT + 1)}


def derivation_scope(derivation: Derivation, has_own_b: bool = False) -> ModelScope:
    model, space = derivation.model, derivation._space
    values: dict[str, Any] = {symbol.name: symbol for symbol in (*space.ranges, *space.definitions)}
    values |= derivation._quantities
    functions: dict[str, Any] = {**ELEMENTARY, **OPERATORS, **dict.fromkeys(MOMENTS)}
    absent = {}
    if derivation.obstacle:
        missing = [*_OF_A_LIMIT_LAW, *(f"{stem}_{a}" for stem in ("rho", "eta") for a in range(model.arms))]
        values = {name: value for name, value in values.items() if derivation._limits or not name.startswith("rho_")}
        absent = {name: f"{name} is not given: {derivation.obstacle}" for name in missing if name not in values}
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
    elif model.is_bud:
        for name in ("J", "Gamma", "Sigma", "grad_f", "drift", "increment", "v_0", "v_1", "v_2"):
            absent[name] = f"{name} exists only for a quadratic variance function, and this family is a density"
    for name, by_arm in by_name.items():
        if len(set(by_arm)) == 1:
            values.setdefault(name, by_arm[0])
        elif name not in values:
            absent[name] = f"{name} differs between the arms here; use one arm's own, such as sigma_1 or D_1"
    values |= {f"w_{a}": weight for a, weight in enumerate(model.weights) if f"w_{a}" not in values}
    aliases = dict(_ALIASES)
    if model.family.density is None and not has_own_b and "b" not in {*values, *absent}:
        _add_cumulants(model, values, functions, aliases)
    for a in range(model.arms):
        aliases |= {alias.format(a): name.format(a) for alias, name in _ARM_ALIASES.items()}
    aliases = {alias: name for alias, name in aliases.items() if name in values and alias not in values}
    phrases = _noise_phrases() if model.arms == 2 and model.is_bud else ()
    more: dict[str, Any] = {
        "arms": model.arms,
        "derived": frozenset(space.definitions),
        "delta_method": DeltaMethod(derivation),
    }
    return ModelScope(values, functions, aliases, absent, phrases=phrases, **more)
