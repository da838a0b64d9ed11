"""What scores, targets, statistics and densities share: their functions, and the step from a term to SymPy."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import sympy as sp

from budsym.language.elaborating.expressions import Builder
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.terms import Term, call
from budsym.support.errors import InputError
from budsym.support.names import is_subscripted, last_subscript
from budsym.trials.model.arm_arrays import RELATIONS
from budsym.trials.model.symbols import THETA

FUNCTIONS: dict[str, Any] = {**ELEMENTARY, **dict.fromkeys(("V", "cases", "indicator", "sum", "product"))}
MAX_PARTS = 5_000
_CONDITIONAL = {"cases", "indicator"}


class Variance(sp.Function):
    """One arm's V, or with a prime in its label its derivative, before the family is put in."""

    is_real = True
    label: str

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return variance_function(f"{self.label}'")(*self.args)


@cache
def variance_function(label: str) -> Any:
    signed = {} if label.endswith("'") else {"is_positive": True}
    return type(label, (Variance,), {"label": label, **signed})


class _Builder(Builder):
    """Conditions become formulas in `sign`, whose zeros are where the formula may jump."""

    def _call(self, term: Term) -> Any:
        if is_subscripted(term.value, "V"):
            if len(term.args) != 1:
                raise FormulaError("V takes one argument", term.at)
            return variance_function(term.value)(self.scalar(term.args[0]))
        if term.value == "indicator" and len(term.args) == 1:
            return self._either(self._truth(term.args[0]), sp.S.One, sp.S.Zero)
        if term.value == "cases" and len(term.args) % 2:
            result = self.scalar(term.args[-1])
            for value, event in zip(term.args[-3::-2], term.args[-2::-2], strict=True):
                result = self._either(self._truth(event), self.scalar(value), result)
            return result
        if term.value in ("indicator", "cases"):
            raise FormulaError("write indicator(x > 0), or cases(value, condition, ..., otherwise)", term.at)
        if term.value in ("sum", "product"):
            raise FormulaError(f"a {term.value} needs whole-number limits here", term.at)
        return super()._call(term)

    def _either(self, truth: sp.Expr, value: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
        return truth * value + (1 - truth) * otherwise

    def _truth(self, event: Term) -> sp.Expr:
        if event.kind == "all":
            return sp.Mul(*map(self._truth, event.args))
        if event.kind != "chain" or not set(event.value.split()) <= RELATIONS.keys():
            raise FormulaError("expected a condition such as x > 0", event.at)
        result = sp.S.One
        for relation, (left, right) in zip(event.value.split(), pairwise(map(self.scalar, event.args)), strict=True):
            s = sp.sign(left - right)
            below, at, above = (int(RELATIONS[relation](sign, 0)) for sign in (-1, 0, 1))
            result *= at + (above - below) * s / 2 + (above + below - 2 * at) * s**2 / 2
        return result

    def build(self, term: Term) -> Any:
        if term.kind not in ("number", "name", "add", "neg", "mul", "div", "pow", "call", "chain"):
            raise FormulaError("expected a plain formula here", term.at)
        return super().build(term)


class _DensityBuilder(_Builder):
    def _call(self, term: Term) -> Any:
        return super()._call(term) if term.value in _CONDITIONAL else Builder._call(self, term)

    def _either(self, truth: sp.Expr, value: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
        if truth.has(THETA):
            raise InputError("a condition in a density may not depend on theta; for a kink, write abs, min or max")
        # The max keeps 1 − 1 together. Multiplied out, its rounding would swamp a small probability.
        return sp.Max(truth, 0, evaluate=False) * value + sp.Max(1 - truth, 0, evaluate=False) * otherwise

    def build(self, term: Term) -> Any:
        return Builder.build(self, term)


def read_density(text: str, scope: Scope) -> sp.Expr:
    """A formula that may have cases in y."""
    functions = {**scope.functions, **dict.fromkeys(_CONDITIONAL - scope.values.keys())}
    scope = replace(scope, functions=functions)
    try:
        terms = scope.read(text)
        if len(terms) > 1:
            raise FormulaError("expected a single expression")
        return _DensityBuilder(scope).scalar(terms[0])
    except FormulaError as error:
        raise error.pointing(text) from None


def to_sympy(term: Term, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
    """Each V in the term must name its arm."""
    if sum(1 for _ in term.walk()) > MAX_PARTS:
        raise FormulaError(f"the formula has more parts than the limit of {MAX_PARTS:,}")
    value = _Builder(Scope(symbols, FUNCTIONS)).scalar(term)
    if value.has(sp.oo, -sp.oo):
        raise FormulaError("the formula must be finite")
    return value


def with_arms_of_v(term: Term, default: str) -> Term:
    """V takes the subscript of the one arm whose mean it is given, and otherwise the default."""
    term = term.map(lambda part: with_arms_of_v(part, default))
    if term.kind != "call" or term.value != "V":
        return term
    names = term.names()
    if any(is_subscripted(name, "phat_t", "p_t", "target") for name in names):
        raise FormulaError("V takes a mean, and not a share or a probability", term.at)
    arms = {last_subscript(name) for name in names if is_subscripted(name, "ytilde_t", "theta")}
    return call(f"V_{arms.pop() if len(arms) == 1 else default}", *term.args, at=term.at)


def with_plain_v(term: Term) -> Term:
    """For a reader."""
    term = term.map(with_plain_v)
    return call("V", *term.args) if term.kind == "call" and is_subscripted(term.value, "V") else term
