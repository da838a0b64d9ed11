"""A rule that gives each arm a score, to which the arm's probability is proportional.

A score is held once, for the generic arm a. With two arms it may also name the other one, 1 − a.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from budsym.algebra.space import Range
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.terms import Apply, Symbol, Term, call
from budsym.support.errors import InputError
from budsym.support.names import is_subscripted
from budsym.trials.model.arm_arrays import OTHER, OWN
from budsym.trials.model.formulas import FUNCTIONS, to_sympy, with_arms_of_v, with_plain_v
from budsym.trials.model.symbols import H

Parameters = tuple[tuple[sp.Symbol, Range], ...]
SHARE, MEAN, TARGET, WEIGHT = "phat_t", "ytilde_t", "target", "w"
OBSERVED = "R_t"  # the observed information over the expected; only the BUD's gain for a density has it
ARM_COUNT = sp.Symbol("K", positive=True)
_TAKEN = re.compile(r"a|e|K|V|cases|indicator|(target|w|R_t|p_t|score_t)(_.*)?")


def generic(stem: str, arm: str = OWN) -> sp.Symbol:
    return sp.Symbol(stem + arm, **{"real" if stem == MEAN else "positive": True})


@dataclass(frozen=True)
class ScoreRule:
    """`target` is the formula before it is normalised, at the estimates."""

    name: str
    score: Term
    parameters: Parameters = ()
    target: Term | None = None
    target_name: str = ""
    description: str = ""
    note: str = ""

    def _parts(self) -> list[Term]:
        return [part for term in (self.score, self.target) if term for part in term.walk()]

    def uses(self, stem: str) -> bool:
        """Whether the score or the target names h, V, or a quantity of the arms."""
        return any(part.value in (stem, stem + OWN, stem + OTHER) for part in self._parts())

    @property
    def needs_two_arms(self) -> bool:
        return any(part.value.endswith(OTHER) for part in self._parts())

    @property
    def pools_arms_in_v(self) -> bool:
        calls = (part for part in self._parts() if part.kind == "call" and is_subscripted(part.value, "V"))
        return any(len(call.names() & {MEAN + OWN, MEAN + OTHER}) != 1 for call in calls)

    def formula_of(self, term: Term) -> sp.Expr:
        return _formula(term, self.parameters)

    @cached_property
    def score_formula(self) -> sp.Expr:
        return self.formula_of(self.score)

    @cached_property
    def target_formula(self) -> sp.Expr | None:
        return self.target and self.formula_of(self.target)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.endswith("_formula")}

    def as_written(self) -> tuple[Term, Term | None]:
        """The score, and the target in the true means."""
        means = {MEAN + arm: Symbol(f"theta{arm}") for arm in (OWN, OTHER)}
        return with_plain_v(self.score), self.target and with_plain_v(self.target).substitute(means)

    def with_observed_information(self) -> "ScoreRule":
        """A posterior's precision is the arm's patients times their observed information, and not the expected."""
        share = Symbol(SHARE + OWN)
        return replace(self, score=self.score.substitute({share.value: Apply("mul", (share, Symbol(OBSERVED + OWN)))}))


def _constants(parameters: Parameters) -> dict[str, sp.Symbol]:
    return {symbol.name: symbol for symbol in (H, ARM_COUNT, *dict(parameters))}


def _formula(term: Term, parameters: Parameters) -> sp.Expr:
    symbols = (generic(stem, arm) for stem in (SHARE, MEAN, TARGET, WEIGHT, OBSERVED) for arm in (OWN, OTHER))
    return to_sympy(term, _constants(parameters) | {symbol.name: symbol for symbol in symbols})


def require_free_names(parameters: Parameters) -> None:
    for symbol, _ in parameters:
        if _TAKEN.fullmatch(symbol.name):
            raise InputError(f"{symbol} already has a meaning in a rule; give the parameter another name")


def read_score(text: str, parameters: Parameters, has_target: bool) -> Term:
    stems = {SHARE: SHARE, "phat": SHARE, MEAN: MEAN, "ytilde": MEAN, WEIGHT: WEIGHT}
    absent = dict.fromkeys(("theta", "sigma", "rho"), "a score cannot know the true means; use ytilde_t_a")
    if has_target:
        stems[TARGET] = TARGET
    else:
        absent[TARGET] = "the rule has no target; add one, as in target = 'neyman'"
    return _read(text, parameters, stems, absent)


def read_target(text: str, parameters: Parameters) -> Term:
    absent = dict.fromkeys((SHARE, MEAN, TARGET), "a target is a formula in the means theta_a")
    return _read(text, parameters, {"theta": MEAN, WEIGHT: WEIGHT, "sigma": "sigma"}, absent)


def _read(text: str, parameters: Parameters, stems: dict[str, str], absent: dict[str, str]) -> Term:
    """The text is read for each of two arms, and must be the same formula for both."""
    constants = _constants(parameters)
    values = {f"{stem}_{arm}": sp.Symbol(f"{stem}_{arm}") for stem in stems for arm in (0, 1)} | constants
    reasons = {f"{stem}_{arm}": reason for stem, reason in absent.items() for arm in (0, 1)}
    reasons |= {time: "a rule may not depend on the number of patients" for time in "tn" if time not in constants}
    functions = {key: function for key, function in FUNCTIONS.items() if key not in constants}

    def for_arm(term: Term, arm: int) -> Term:
        names: dict[str, Term] = {}
        for index, subscript in ((arm, OWN), (1 - arm, OTHER)):
            spread = call("sqrt", call("V", Symbol(MEAN + subscript)))
            names |= {
                f"{old}_{index}": spread if new == "sigma" else Symbol(new + subscript) for old, new in stems.items()
            }
        return with_arms_of_v(term.substitute(names), OWN[1:])

    try:
        terms = Scope(values, functions, absent=reasons, arms=2).read(text)
        if len(terms) > 2 or ";" in text.replace("\\;", ""):
            raise FormulaError("expected a single expression")
        first, second = for_arm(terms[0], 0), for_arm(terms[-1], 1)
        if _formula(first, parameters) != _formula(second, parameters):
            raise FormulaError("one formula must serve every arm; write the subscript a, or {1-a} for the other of two")
    except FormulaError as error:
        raise error.pointing(text) from None
    return first
