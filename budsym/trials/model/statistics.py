"""A user's function of the shares, the probabilities and the estimates."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.terms import Term
from budsym.support.errors import InputError, located
from budsym.support.names import split_name
from budsym.trials.model.formulas import FUNCTIONS, to_sympy, with_arms_of_v
from budsym.trials.model.model import Model
from budsym.trials.model.scores import MEAN, SHARE

PROBABILITY = "p_t"
RANDOM = (SHARE, PROBABILITY, MEAN)
MAX_STATISTICS = 20
StatisticsSource = Mapping[str, str] | Iterable[str] | str | None
# Those of the derivation's steps and of generated functions, in any letter case.
_TAKEN = re.compile(
    r"(rho|theta|sigma|eta|target|var|cov|grad|phat|ytilde|compute)(_.*)?|p_t(_.*)?|.*_array|[hnt]|alpha|beta|power"
    r"|sample_size|allocation|randomization|lower_bound|drift|jacobian|(gamma|sigma)_matrix|eigenvalues|stability"
    r"|variance|gain|increment|stationary_point|curvature|slopes|k|Z|J|Gamma|Sigma|B|C|E|Q"
)


@dataclass(frozen=True)
class Statistic:
    name: str
    term: Term
    formula: sp.Expr

    def variables(self, stem: str) -> dict[int, sp.Symbol]:
        """Its symbols with this stem, such as phat_t, by arm."""
        found = {split_name(symbol.name): symbol for symbol in self.formula.free_symbols}
        return dict(sorted((int(name.last), symbol) for name, symbol in found.items() if name.before_last == stem))


def read_statistics(given: StatisticsSource, model: Model) -> tuple[Statistic, ...]:
    """From formulas by name, or from texts `NAME = FORMULA`."""
    texts = [given] if isinstance(given, str) else given or ()
    pairs = list(texts.items()) if isinstance(texts, Mapping) else [str(text).partition("=")[::2] for text in texts]
    if len(pairs) > MAX_STATISTICS:
        raise InputError(f"more statistics than the limit of {MAX_STATISTICS}")
    found: dict[str, Statistic] = {}
    for key, text in ((str(key).strip(), str(text).strip()) for key, text in pairs):
        if not (text and re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", key) and len(key) <= 40):
            raise InputError(f"statistic {key[:50]!r}: write NAME = FORMULA, with a name of letters, digits and _")
        with located(f"statistic {key}"):
            if key in found or _TAKEN.fullmatch(key) or key in constants(model):
                raise InputError("this name is taken; choose another")
            found[key] = _read(key, text, model)
    return tuple(found.values())


def constants(model: Model) -> dict[str, sp.Expr]:
    """The parameters and weights that a statistic may name."""
    by_arm = {"w": model.weights} | dict(model.values)
    values = {f"{name}_{arm}": item for name, items in by_arm.items() for arm, item in enumerate(items)}
    values |= {name: items[0] for name, items in model.values if len(set(items)) == 1}
    return values | {symbol.name: symbol for symbol, _ in model.symbols}


@lru_cache(maxsize=64)
def _read(key: str, text: str, model: Model) -> Statistic:
    labels = range(model.arms)
    symbols = [sp.Symbol(f"{stem}_{a}", positive=True) for stem in (SHARE, PROBABILITY, "rho", "sigma") for a in labels]
    symbols += [sp.Symbol(f"{stem}_{a}", real=True) for stem in (MEAN, "theta") for a in labels]
    if model.uses_h:
        symbols.append(sp.Symbol("h", positive=True))
    values = constants(model) | {symbol.name: symbol for symbol in symbols}
    without_time = {split_name(stem).with_last(a): f"{stem}_{a}" for stem in RANDOM for a in labels}
    aliases = {alias: name for alias, name in without_time.items() if alias not in values}
    try:
        terms = Scope(values, FUNCTIONS, aliases, arms=model.arms).read(text)
        if len(terms) > 1:
            raise FormulaError("a statistic is one number; name the arms, or write sum(..., a, 0, K - 1)")
        term = with_arms_of_v(terms[0], "0" if len(set(model.outcomes)) == 1 else "")
        if mixed := next((part for part in term.walk() if part.value == "V_"), None):
            raise FormulaError("the arms' variance functions differ, so V takes one arm's mean", mixed.at)
        return Statistic(key, term, to_sympy(term, values))
    except FormulaError as error:
        raise error.pointing(text) from None
