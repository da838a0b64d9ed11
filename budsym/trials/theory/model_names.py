"""The names that a claim about a model may use: the derivation's quantities, and the paper's spellings of them."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from budsym.decide.lowering.operators.table import OPERATORS
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.support.names import is_subscripted
from budsym.trials.derive.record import Derivation
from budsym.trials.model.symbols import THETA
from budsym.trials.theory.cumulants import cumulant_functions, derivative_name, higher_cumulants
from budsym.trials.theory.model_scope import LIMIT_OPERATORS, ModelScope
from budsym.trials.theory.statistics import DeltaMethod

# Other spellings, each with the name that it stands for.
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
_ALIASES_FOR_EACH_ARM = {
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
_NEED_A_LIMIT_LAW = (
    "var_allocation var_randomization cov_allocation cov_randomization J eigenvalues Gamma Sigma B lower_bound "
    "stationary_point power sample_size"
).split()
_NEED_A_VARIANCE_FUNCTION = ("J", "Gamma", "Sigma", "grad_f", "drift", "increment", "v_0", "v_1", "v_2")


def derivation_scope(derivation: Derivation, has_own_b: bool = False) -> ModelScope:
    """The scope in which claims about a derivation are read.

    With `has_own_b` the user has declared a b, so that letter does not name the cumulant function.
    """
    model, names = derivation.model, _ModelNames(derivation)
    if derivation.obstacle:
        names.withhold_limits()
    names.add_parameters_of_each_arm()
    if model.family.density is None:
        names.add_variance_functions()
    elif model.is_bud:
        names.withhold_recursion()
    names.add_shared_parameters()
    names.add_weights()
    if model.family.density is None and not has_own_b and "b" not in names:
        names.add_cumulants()
    return ModelScope(
        names.values,
        names.functions,
        names.usable_aliases(),
        names.absent,
        phrases=_noise_phrases() if model.arms == 2 and model.is_bud else (),
        arms=model.arms,
        derived=frozenset(derivation._space.definitions),
        delta_method=DeltaMethod(derivation),
    )


class _ModelNames:
    """A scope's tables while they are being filled. A name keeps the first value that it is given."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._model = derivation.model
        symbols = (*derivation._space.ranges, *derivation._space.definitions)
        self.values: dict[str, Any] = {symbol.name: symbol for symbol in symbols} | dict(derivation._quantities)
        self.functions: dict[str, Any] = {**ELEMENTARY, **OPERATORS, **dict.fromkeys(LIMIT_OPERATORS)}
        self.absent: dict[str, str] = {}  # why a name that other models have is missing
        self._aliases = dict(_ALIASES)

    def __contains__(self, name: str) -> bool:
        return name in self.values or name in self.absent

    def _add_for_each_arm(self, stem: str, by_arm: Sequence[Any]) -> None:
        for arm, value in enumerate(by_arm):
            self.values.setdefault(f"{stem}_{arm}", value)

    def withhold_limits(self) -> None:
        """For a rule with no limit law, say why each quantity that needs one is missing."""
        if not self._derivation._limits:
            self.values = {name: value for name, value in self.values.items() if not is_subscripted(name, "rho")}
        of_each_arm = (f"{stem}_{arm}" for stem in ("rho", "eta") for arm in range(self._model.arms))
        for name in (*_NEED_A_LIMIT_LAW, *of_each_arm):
            if name not in self.values:
                self.absent[name] = f"{name} is not given: {self._derivation.obstacle}"

    def withhold_recursion(self) -> None:
        """For a family given by its density, say why the quantities of the paper's recursion are missing."""
        for name in _NEED_A_VARIANCE_FUNCTION:
            self.absent[name] = f"{name} exists only for a quadratic variance function, and this family is a density"

    def add_parameters_of_each_arm(self) -> None:
        """Add size_0, size_1 and the like."""
        for name, by_arm in self._model.values:
            self._add_for_each_arm(name, by_arm)

    def add_variance_functions(self) -> None:
        """Add each arm's V_a, V_a' and information I_a; and V, V' and its root v, if the arms share them."""
        variances = [outcome.variance for outcome in self._model.outcomes]
        for arm, variance in enumerate(variances):
            self._add_with_derivative(f"V_{arm}", variance)
        if len(set(variances)) == 1:
            self._add_with_derivative("V", variances[0])
            self.functions["v"] = _function_of_the_mean(sp.sqrt(variances[0]))
        self._add_for_each_arm("I", [self.values[f"sigma_{arm}"] ** -2 for arm in range(self._model.arms)])

    def _add_with_derivative(self, name: str, formula: sp.Expr) -> None:
        self.functions[name] = _function_of_the_mean(formula)
        self.functions[f"{name}'"] = _function_of_the_mean(formula.diff(THETA))

    def add_shared_parameters(self) -> None:
        """Add, with no subscript, each parameter and each coefficient of V that is the same in all the arms."""
        for name, by_arm in self._parameters().items():
            if len(set(by_arm)) == 1:
                self.values.setdefault(name, by_arm[0])
            elif name not in self.values:
                self.absent[name] = f"{name} differs between the arms here; use one arm's own, such as sigma_1 or D_1"

    def _parameters(self) -> Mapping[str, Sequence[sp.Expr]]:
        model = self._model
        if model.family.density is not None:
            return dict(model.values)
        coefficients = {f"v_{power}": [each.coefficients[power] for each in model.outcomes] for power in range(3)}
        return {**coefficients, **dict(model.values)}

    def add_weights(self) -> None:
        self._add_for_each_arm("w", self._model.weights)

    def add_cumulants(self) -> None:
        """Add each arm's cumulants, as kappa_2_a or b''(psi_a), and the cumulant function b."""
        for arm, outcome in enumerate(self._model.outcomes):
            cumulants = higher_cumulants(outcome.variance, self.values[f"theta_{arm}"], self.values[f"sigma_{arm}"])
            for order, cumulant in cumulants.items():
                self.values.setdefault(f"kappa_{order}_{arm}", cumulant)
                self._aliases[f"{derivative_name(order)}(psi_{arm})"] = f"kappa_{order}_{arm}"
        self.functions |= cumulant_functions(self._model)

    def usable_aliases(self) -> dict[str, str]:
        """The other spellings that stand for a name of this model, and are not such a name themselves."""
        aliases = dict(self._aliases)
        for arm in range(self._model.arms):
            aliases |= {alias.format(arm): name.format(arm) for alias, name in _ALIASES_FOR_EACH_ARM.items()}
        return {alias: name for alias, name in aliases.items() if name in self.values and alias not in self.values}


def _function_of_the_mean(formula: sp.Expr) -> Callable[[sp.Expr], sp.Expr]:
    return lambda x: formula.xreplace({THETA: x})


def _noise_phrases() -> tuple[tuple[re.Pattern[str], str], ...]:
    """The LaTeX by which the paper defines each entry of Γ̃, a limit of conditional (co)variances, with its name."""
    start = r"\\lim_\{t\s*\\(?:rightarrow|to)\s*\\infty\}\s*\\text\{Var\}_\{\\psi\}\(\s*"
    end = r"\s*\\mid\s*\\Sigma_t\s*\)"
    parts = {1: r"_\{t\+1\}", 2: r"_\{t\+1,1\}", 3: r"_\{t\+1,0\}"}
    phrases = {f"G{parts[i]}": f"Gamma_{i}_{i}" for i in parts}
    phrases |= {rf"\\Delta M{parts[i]}\s*\\Delta M{parts[j]}": f"Gamma_{i}_{j}" for i in parts for j in parts if i < j}
    return tuple((re.compile(start + middle + end), meaning) for middle, meaning in phrases.items())
