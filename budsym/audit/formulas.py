"""A tree as a fast function of its random variables. What has no rule here is left to the frame's intervals."""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from math import inf

from budsym.audit import laws, rough
from budsym.audit.frames import Frame
from budsym.audit.laws import NumericLaw
from budsym.audit.outcomes import loose
from budsym.audit.reals import NotReal, NoValue, Unclear
from budsym.audit.rough import Blurred, Formula, Rough, Values
from budsym.language.terms import Term

OUTCOME = "y#"  # the variable in the formula of a density


class Diverges(NotReal):
    """An expectation does not converge absolutely."""


class RoughFormulas:
    """`expectation` makes the formula of a call of E."""

    def __init__(self, frame: Frame, expectation: Callable[[Term], Formula]) -> None:
        self._frame, self._expectation = frame, expectation
        self._made: dict[Term, Formula] = {}

    def of(self, tree: Term) -> Formula:
        if tree not in self._made:
            self._made[tree] = self._make(tree)
        return self._made[tree]

    def _slowly(self, tree: Term, values: Values) -> Rough:
        frame = self._frame.varying({symbol: rough.real(x) for symbol, x in values.items()}) if values else self._frame
        try:
            return rough.rough(frame.scalar(tree))
        except NoValue as failure:
            if isinstance(failure, Diverges) and not values:
                raise
            raise (Blurred if isinstance(failure, Unclear) else Unclear)(str(failure)) from None

    def _make(self, tree: Term) -> Formula:
        names, function = loose(self._frame.domain, tree), tree.value if tree.kind == "call" else ""
        if tree.kind in ("chain", "all"):
            return self._event(tree)
        if not names and function not in ("E", "test#"):
            constant = self._slowly(tree, {})
            if 1e40 < abs(constant[0]) < inf or 0 < abs(constant[0]) + constant[1] < 1e-40:
                raise Unclear("its constants are too extreme")
            return lambda values: constant
        if tree.kind == "name":
            return lambda values: values[tree.value]
        if function in ("E", "indicator"):
            return self._expectation(tree) if function == "E" else self.of(tree.args[0])
        operation = rough.FUNCTIONS.get(function) or rough.OPERATIONS.get(tree.kind)
        if operation is None:
            return lambda values: self._slowly(tree, {symbol: values[symbol] for symbol in names})
        first, *rest = parts = [self.of(part) for part in tree.args]
        if function == "exp" or (tree.kind == "pow" and tree.args[1].value not in [*"12345678"]):
            return _watched(operation, parts)
        if len(rest) == 1:
            second = rest[0]
            return lambda values: operation(first(values), second(values))
        if rest or function in ("min", "max"):
            return lambda values: reduce(operation, [part(values) for part in parts])
        return lambda values: operation(first(values))

    def _event(self, tree: Term) -> Formula:
        def link(sides: tuple[Formula, Formula], sign: str) -> Formula:
            return lambda values: rough.holds(sides[0](values), sign, sides[1](values))

        parts = [self.of(part) for part in tree.args]
        links = parts if tree.kind == "all" else list(map(link, pairwise(parts), tree.value.split()))
        return lambda values: reduce(rough.multiply, [each(values) for each in links])

    def law(self, tree: Term) -> Callable[[Values], NumericLaw]:
        arguments = {keyword.value: self.of(keyword.args[0]) for keyword in tree.args}
        formula = arguments.pop("formula", None)
        if formula is None and tree.value not in laws.LAWS:
            raise Unclear(f"the audit has no density for {tree.value}")

        def at(values: Values) -> NumericLaw:
            given = {key: argument(values) for key, argument in arguments.items()}
            if any(error > 1e-12 * max(abs(value), 1) for value, error in given.values()):
                raise Blurred("a law's parameter is blurred")
            numbers = {key: value for key, (value, _) in given.items()}
            if formula is None:
                return laws.LAWS[tree.value](**numbers)
            held = dict(values)

            def terms(z: float, gap: float) -> laws.Terms:
                value, error = formula(held | {OUTCOME: (z, rough.EPSILON * abs(z))})
                blur = error / value / rough.EPSILON if value > 0 else 0  # terms that cancel carry the error
                return rough.log((value, 0))[0] if value > 1e-300 else -inf, blur, -blur

            return laws.on_interval(terms, **numbers)

        return at


def _watched(operation: Callable[..., Rough], parts: list[Formula]) -> Formula:
    """A power that is tiny at its first place, a typical one, may have all its mass beyond the reach of floats."""
    seen = False

    def formula(values: Values) -> Rough:
        nonlocal seen
        arguments = [part(values) for part in parts]
        value = operation(*arguments)
        if not seen and abs(value[0]) < 1e-60 and arguments[0][0]:
            raise Unclear("its constants are too extreme")
        seen = True
        return value

    return formula
