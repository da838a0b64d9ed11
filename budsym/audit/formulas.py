"""A term as a fast function of its random variables. What has no rule here is left to the frame's intervals."""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from math import inf

from budsym.audit import laws, rough
from budsym.audit.frames import Frame
from budsym.audit.laws import NumericLaw
from budsym.audit.outcomes import random_names
from budsym.audit.reals import NotReal, NoValue, Unclear
from budsym.audit.rough import Blurred, Formula, Rough, Values
from budsym.language.terms import Relation, Term

OUTCOME = "y#"  # the variable in the formula of a density


class Diverges(NotReal):
    """An expectation does not converge absolutely."""


class RoughFormulas:
    """Compiles terms into functions on floats with error bounds. `expectation` compiles a call of E."""

    def __init__(self, frame: Frame, expectation: Callable[[Term], Formula]) -> None:
        self._frame, self._expectation = frame, expectation
        self._made: dict[Term, Formula] = {}

    def of(self, term: Term) -> Formula:
        """The term as a function of the random variables' values."""
        if term not in self._made:
            self._made[term] = self._make(term)
        return self._made[term]

    def _slowly(self, term: Term, values: Values) -> Rough:
        """The term's value by the frame's interval arithmetic."""
        frame = self._frame.varying({symbol: rough.real(x) for symbol, x in values.items()}) if values else self._frame
        try:
            return rough.rough(frame.scalar(term))
        except NoValue as failure:
            if isinstance(failure, Diverges) and not values:
                raise
            raise (Blurred if isinstance(failure, Unclear) else Unclear)(str(failure)) from None

    def _make(self, term: Term) -> Formula:
        """Compile a term.

        A part that is not random is evaluated once, and one with no rule here is left to the frame.
        """
        names, function = random_names(self._frame.domain, term), term.value if term.kind == "call" else ""
        if term.kind in ("chain", "all"):
            return self._event(term)
        if not names and function not in ("E", "test#"):
            constant = self._slowly(term, {})
            if 1e40 < abs(constant[0]) < inf or 0 < abs(constant[0]) + constant[1] < 1e-40:
                raise Unclear("its constants are too extreme")
            return lambda values: constant
        if term.kind == "name":
            return lambda values: values[term.value]
        if function in ("E", "indicator"):
            return self._expectation(term) if function == "E" else self.of(term.args[0])
        operation = rough.FUNCTIONS.get(function) or rough.OPERATIONS.get(term.kind)
        if operation is None:
            return lambda values: self._slowly(term, {symbol: values[symbol] for symbol in names})
        first, *rest = parts = [self.of(part) for part in term.args]
        if function == "exp" or (term.kind == "pow" and term.args[1].value not in [*"12345678"]):
            return _watched(operation, parts)
        if len(rest) == 1:
            second = rest[0]
            return lambda values: operation(first(values), second(values))
        if rest or function in ("min", "max"):
            return lambda values: reduce(operation, [part(values) for part in parts])
        return lambda values: operation(first(values))

    def _event(self, term: Term) -> Formula:
        """An event's indicator."""

        def link(sides: tuple[Formula, Formula], sign: str) -> Formula:
            return lambda values: rough.holds(sides[0](values), sign, sides[1](values))

        parts = [self.of(part) for part in term.args]
        links = list(map(link, pairwise(parts), term.signs)) if isinstance(term, Relation) else parts
        return lambda values: reduce(rough.multiply, [each(values) for each in links])

    def law(self, term: Term) -> Callable[[Values], NumericLaw]:
        """A law as a function of the values of the random variables in its arguments."""
        arguments = {keyword.value: self.of(keyword.args[0]) for keyword in term.args}
        formula = arguments.pop("formula", None)
        if formula is None and term.value not in laws.LAWS:
            raise Unclear(f"the audit has no density for {term.value}")

        def at(values: Values) -> NumericLaw:
            given = {key: argument(values) for key, argument in arguments.items()}
            if any(error > 1e-12 * max(abs(value), 1) for value, error in given.values()):
                raise Blurred("a law's parameter is blurred")
            numbers = {key: value for key, (value, _) in given.items()}
            if formula is None:
                return laws.LAWS[term.value](**numbers)
            held = dict(values)

            def terms(z: float, gap: float) -> laws.Terms:
                value, error = formula(held | {OUTCOME: (z, rough.EPSILON * abs(z))})
                blur = error / value / rough.EPSILON if value > 0 else 0  # terms that cancel carry the error
                return rough.log((value, 0))[0] if value > 1e-300 else -inf, blur, -blur

            return laws.on_interval(terms, **numbers)

        return at


def _watched(operation: Callable[..., Rough], parts: list[Formula]) -> Formula:
    """The formula of a power or an exponential, which raises Unclear if its first value is tiny.

    The first place is a typical one, so all the mass may then lie beyond the reach of floats.
    """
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
