"""The record of a derivation."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy as sp

from budsym.algebra.points import is_admissible
from budsym.algebra.space import Point, Space
from budsym.algebra.special import Quantile
from budsym.language.elaborating.expressions import read_number
from budsym.language.printing.latex import to_latex
from budsym.language.printing.layout import describe_range
from budsym.language.printing.text import to_text
from budsym.language.terms import Term
from budsym.support.display import Row, Typeset
from budsym.support.errors import InputError, located, suggestion
from budsym.support.names import split_name
from budsym.trials.model.model import Model

if TYPE_CHECKING:
    from budsym.trials.derive.delta_method import Linearised
    from budsym.trials.derive.regime import Regime
    from budsym.trials.derive.score_limits import ScoreLimits
    from budsym.trials.derive.score_notation import ScoreHistory

_SHORTHAND = ("Q", "C", "E", "eta", "curvature", "target", "slopes", "lower_bound", "Z")
_RESULTS = ("rho", "stability", "var_allocation", "var_randomization", "power", "sample_size")


@dataclass(frozen=True, repr=False)
class Step(Typeset):
    """One result. `formula` is a SymPy expression or matrix; `uses` names the steps that it rests on."""

    name: str
    title: str
    explanation: str
    formula: Any
    equations: tuple[Term, ...] = field(repr=False)
    assumptions: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    conjectured: bool = False

    @property
    def heading(self) -> str:
        return self.title + (" (conjectured)" if self.conjectured else "")

    @property
    def text(self) -> list[str]:
        """The equations as plain text that `check` reads back."""
        return [to_text(equation) for equation in self.equations]

    @property
    def latex(self) -> list[str]:
        """The equations as LaTeX that `check` reads back."""
        return [to_latex(equation) for equation in self.equations]

    def to_dict(self) -> dict[str, Any]:
        plain = {key: getattr(self, key) for key in ("name", "title", "explanation", "text", "latex", "conjectured")}
        return plain | {"assumptions": list(self.assumptions), "uses": list(self.uses)}

    def rows(self) -> list[Row]:
        """One for each equation."""
        pairs = zip(self.text, self.latex, strict=True)
        return [{"step": self.name, "title": self.heading, "text": text, "latex": latex} for text, latex in pairs]

    def _gist(self) -> str:
        return f"{self.name}, {self.heading}"

    def _repr_latex_(self) -> str:
        return _typeset([self])


@dataclass(frozen=True, repr=False)
class Derivation(Typeset):
    """The steps in order; `derivation["Gamma"]` is one of them.

    `statistics` gives each statistic's `limit`, its `gradient` by variable and its `variance`, in SymPy.
    """

    model: Model
    steps: tuple[Step, ...] = field(repr=False)
    notes: tuple[str, ...]
    _space: Space = field(repr=False, compare=False)
    _quantities: Mapping[str, Any] = field(repr=False, compare=False)
    _limits: "ScoreLimits | None" = field(default=None, repr=False, compare=False)
    _regime: "Regime | None" = field(default=None, repr=False, compare=False)  # None for the BUD
    _history: "ScoreHistory | None" = field(default=None, repr=False, compare=False)
    _on_request: tuple[Step, ...] = field(default=(), repr=False, compare=False)
    _linearised: "Mapping[str, Linearised]" = field(default_factory=dict, repr=False, compare=False)
    statistics: Mapping[str, dict[str, Any]] = field(default_factory=dict, repr=False, compare=False)
    _derived_by: "Callable[..., Derivation] | None" = field(default=None, repr=False, compare=False)

    @property
    def obstacle(self) -> str:
        """Why the rule has no limit law; empty if it has one."""
        return self._regime.obstacle if self._regime else ""

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __getitem__(self, name: str) -> Step:
        by_name = {step.name: step for step in (*self.steps, *self._on_request)}
        defining = [step for step in by_name.values() if any(name == subject(equation) for equation in step.equations)]
        if found := by_name.get(name) or next(iter(defining), None):
            return found
        hint = f"; {self.obstacle}" if self.obstacle else suggestion(name, by_name)
        hint = hint or f"; the steps are {', '.join(by_name)}"
        raise InputError(f"this derivation has no quantity {name!r}{hint}")

    def select(self, names: Sequence[str]) -> list[Step]:
        """These quantities' steps, after those that define their shorthand. With no names, all steps."""
        chosen = {self[name].name for name in names}
        for step in reversed((*self.steps, *self._on_request)):
            chosen |= set(step.uses).intersection(_SHORTHAND) if step.name in chosen else set()
        shown = {name for step in chosen for equation in self[step].equations for name in equation.names()}
        if any(name.before_last == "D" and name.last.isdigit() for name in map(split_name, shown)):
            chosen.add("variance")
        return [step for step in (*self.steps, *self._on_request) if step.name in chosen] if names else list(self.steps)

    @property
    def results(self) -> list[Step]:
        """The steps that a designer wants: the allocation, its variance, the power and any statistics."""
        present = {step.name for step in self.steps} - ({"stability"} if self.model.is_bud else set())
        wanted = [name if self.model.arms == 2 else name.replace("var_", "cov_") for name in _RESULTS]
        return [self[name] for name in (*self.statistics, *wanted) if name in present]

    def unfold(self, formula: Any, at: Mapping[str, object] | None = None) -> Any:
        """The formula with ρ, σ and every other named quantity written out in θ, h and the parameters.

        `formula` may be a step's name. `at` gives numbers to some of those symbols, by name.
        """
        formula = self[formula].formula if isinstance(formula, str) else formula
        if formula is None:
            raise InputError("this step has no formula")
        ours = {symbol.name: symbol for symbol in (*self._space.ranges, *self._space.definitions)}
        strangers = formula.free_symbols - {*self._space.ranges, *self._space.definitions}
        unfolded = self._space.unfold(formula.xreplace({symbol: ours.get(symbol.name, symbol) for symbol in strangers}))
        if not at:
            return unfolded
        # In this form `float` can evaluate a quantile.
        return unfolded.subs(self._point(at)).replace(Quantile, lambda q: sp.sqrt(2) * sp.erfinv(2 * q - 1))

    def _point(self, values: Mapping[str, object]) -> Point:
        space = self._space
        free = {symbol.name: symbol for symbol in space.ranges if symbol not in space.definitions}
        free |= {"n": free["t"]} if "t" in free and "n" not in free else {}
        point = {}
        for name, value in ((str(key), value) for key, value in values.items()):
            if name not in free:
                raise InputError(f"at: {name} is not a free symbol of this model{suggestion(name, free)}")
            if free[name] in point:
                raise InputError(f"at: {free[name]} is given twice, as n is another name for it")
            with located(f"at, {name}"):
                point[free[name]] = read_number(str(value))
        for symbol, value in point.items():
            span = space.ranges[symbol].at(point)
            if not span.free_symbols and not span.holds(value):
                raise InputError(f"at: {symbol} = {values.get(symbol.name, value)} is outside {describe_range(span)}")
        if not is_admissible(point, space):
            raise InputError("at: these values are not possible together")
        return point

    def rows(self) -> list[Row]:
        """One for each equation."""
        return [row for step in self.steps for row in step.rows()]

    def _gist(self) -> str:
        return f"{self.model}; {len(self.steps)} steps"

    def _repr_latex_(self) -> str:
        return _typeset(self.steps)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the call that made it: it holds functions, and deriving it again is quick."""
        assert self._derived_by is not None
        statistics = {name: to_text(self[name].equations[0].args[1]) for name in self.statistics}
        return partial(self._derived_by, statistics=statistics), (self.model,)


def subject(equation: Term) -> str:
    """The name that an equation is about."""
    left = equation.args[0]
    return (left.args[0] if left.kind in ("index", "pow") else left).value


def _typeset(steps: Sequence[Step]) -> str:
    rows = []
    for step in steps:
        rows.append(rf"& \textbf{{{step.heading}}}")
        rows += [rf"& \quad {line}" for line in step.latex]
    return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"
