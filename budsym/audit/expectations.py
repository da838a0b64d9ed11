"""E, Var, Cov and P, by nested sums and quadrature over the variables' laws, and by Bayes' rule for conditions."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache, reduce
from math import exp, fsum, inf, isinf, log, log2, prod
from typing import TypeVar

from budsym.audit import functions, means, reals, rough
from budsym.audit.formulas import Diverges, RoughFormulas
from budsym.audit.frames import Frame
from budsym.audit.landmarks import critical_parts
from budsym.audit.laws import NumericLaw
from budsym.audit.outcomes import BINDING, degree, random_names, written_out
from budsym.audit.reals import NoValue, Real, Unclear
from budsym.audit.rough import Formula, Rough, Values
from budsym.language.terms import Apply, Number, Relation, Symbol, Term, call, relation

T = TypeVar("T")
BITS = 128
_UNSEEN = 1e-60  # what may lie where a density is too small to be looked at
_MAX_DEGREE = 8
_KINKS = frozenset({"abs", "sign", "sgn", "min", "max", "floor", "ceil", "ceiling", "binomial"})


def expectation(frame: Frame, term: Term) -> Real:
    """The value of a call of E, Var or the like."""
    if frame.bits != BITS:  # more bits would change nothing
        return frame.to(BITS).scalar(term)
    term = written_out(frame, term, {})
    values = {symbol: rough.rough(frame.scalar(Symbol(symbol))) for symbol in random_names(frame.domain, term)}
    try:
        return rough.real(NumericJoint(frame).formulas.of(term)(values))
    except (ArithmeticError, ValueError):
        raise Unclear("its numbers are too extreme") from None


class NumericJoint:
    """The variables' joint law, with the parameters that a frame gives."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._domain = frame, frame.domain
        self.formulas = RoughFormulas(frame, self._expectation)
        self._law = cache(lambda symbol: written_out(frame, frame.domain.laws[symbol], {}))
        self._make_law = cache(lambda symbol: self._remembered(self.formulas.law(self._law(symbol)), symbol))
        self._likelihood = cache(self._new_likelihood)
        self._rules: dict[object, list[tuple[float, Rough]]] = {}

    def _parents(self, symbol: str) -> frozenset[str]:
        """The random variables that this variable's law names."""
        law = self._law(symbol)
        sources = law.args[0].args if law.kind == "table" else law.args
        return frozenset(
            each for part in sources for each in random_names(self._domain, part) if each in self._domain.laws
        )

    def _remembered(self, compute: Callable[[Values], T], symbol: str, *others: str) -> Callable[[Values], T]:
        """`compute` with a cache, for what depends only on the symbol's law and on the `others`.

        Nested means come back to the same nodes.
        """
        names, known = [*random_names(self._domain, self._law(symbol)), *others], {}

        def look_up(values: Values) -> T:
            if (key := tuple(map(values.get, names))) not in known:
                known[key] = compute(values)
            return known[key]

        return look_up

    def _expectation(self, term: Term) -> Formula:
        """A call of E as a function of the values of the variables after its bar."""
        body, given = term.args
        known: dict[str, Formula] = {}
        events = []
        for item in (each for part in given.args for each in (part.args if part.kind == "all" else [part])):
            left, right = item.args if item.kind == "chain" and item.value == "=" else (item, None)
            is_variable = left.kind == "name" and left.value in self._domain.laws and left.value not in known
            if is_variable and not (right and random_names(self._domain, right)):
                known[left.value] = self.formulas.of(right or left)
                continue
            if item.kind != "chain":  # a function of the variables, which keeps the value that it has now
                known[held := f"given {len(known)}#"] = self.formulas.of(item)
            events.append(call("indicator", item if item.kind == "chain" else relation(item, Symbol(held))))
        order, observed = self._relevant([body, *events], known)
        top, bottom = (
            self._total(Apply("mul", (each, *events)) if events else each, order, observed)
            for each in (body, Number(1))
        )

        @cache
        def at(*numbers: Rough) -> Rough:
            values = dict(zip(known, numbers, strict=True))
            if events or observed:
                return rough.divide(*(rough.add(total(dict(values)), (0, _UNSEEN)) for total in (top, bottom)))
            if len(order) == 1 and not random_names(self._domain, term):
                self._require_convergence(body, order[0], values)
            return rough.add(top(values), (0, _UNSEEN))

        return lambda values: at(*(formula(values) for formula in known.values()))

    def _relevant(self, terms: list[Term], known: dict[str, Formula]) -> tuple[list[str], list[str]]:
        """The variables to sum over, parents first, and the known ones whose likelihood depends on those."""
        order: list[str] = []

        def behind(symbols: frozenset[str]) -> Iterator[str]:
            for symbol in sorted(symbols - known.keys()):
                yield from (*behind(self._parents(symbol)), symbol)

        order += behind(frozenset().union(*(random_names(self._domain, term) for term in terms)))
        ancestors = {symbol: list(behind(self._parents(symbol))) for symbol in known if symbol in self._domain.laws}
        for _ in ancestors:
            order += [each for line in ancestors.values() if set(line) & set(order) for each in line]
        return list(dict.fromkeys(order)), [symbol for symbol, line in ancestors.items() if set(line) & set(order)]

    def _total(self, body: Term, order: list[str], observed: list[str]) -> Formula:
        """The mean of the body times the likelihood of what is observed."""
        value, likelihoods = self.formulas.of(body), [self._likelihood(symbol) for symbol in observed]
        cost = 2 + len(set(body.walk())) // 8 + 2 * len(observed)

        def leaf(values: Values) -> Rough:
            self._frame.spend(cost)
            if not likelihoods:
                return value(values)
            logarithms, errors = zip(*(likelihood(values) for likelihood in likelihoods), strict=True)
            weight = exp(fsum(logarithms))
            return rough.multiply(value(values), (weight, weight * 2 * sum(errors))) if weight else (0.0, 0.0)

        total: Formula = leaf
        for place in reversed(range(len(order))):
            total = self._over(order[place], total, body, order[place + 1 :], observed, len(order) > 1)
        return total

    def _table(self, symbol: str) -> Callable[[Values], list[tuple[Rough, float]]]:
        """The three values of a variable with no law, with their chances.

        The chances are seeded, and depend on the values of earlier such variables.
        """
        law, origin = self._domain.laws[symbol], self._frame.origin()
        atoms = [rough.rough(origin.scalar(atom)) for atom in law.args[1:]]

        @cache
        def rows(*earlier: float) -> list[tuple[Rough, float]]:
            return list(zip(atoms, _chances(repr((law.value, earlier)), len(atoms)), strict=True))

        return lambda values: rows(*(values[parent.value][0] for parent in law.args[0].args))

    def _new_likelihood(self, symbol: str) -> Formula:
        """The log density of a variable at its own value, as a function of all the variables' values."""
        if self._law(symbol).kind != "table":
            law = self._make_law(symbol)
            return self._remembered(lambda values: law(values).log_likelihood(values[symbol]), symbol, symbol)
        table = self._table(symbol)
        return lambda values: (log(sum(chance for x, chance in table(values) if x[0] == values[symbol][0])), 1e-15)

    def _over(
        self, symbol: str, inner: Formula, body: Term, later: list[str], observed: list[str], nested: bool
    ) -> Formula:
        """The mean of `inner` over one variable. `later` are those over which `inner` is itself a mean.

        `body` is what is averaged in the end. Its form shows whether a few nodes are exact, and where to cut the range.
        """
        if self._law(symbol).kind == "table":
            table = self._table(symbol)
            return lambda values: _combined([(inner(values | {symbol: x}), (p, 1e-15)) for x, p in table(values)])
        make, power = self._make_law(symbol), degree(self._domain, body, symbol)
        children = [child for child in (*later, *observed) if symbol in self._parents(child)]
        limits = [each.args[0] for child in children for each in self._law(child).args if each.value in ("low", "high")]
        ends = [relation(Symbol(child), end) for child in set(children) & set(observed) for end in limits]
        parts = self._critical([body, *ends] if isinf(power) else ends, symbol, later)
        kinked = bool(limits) or any(part.kind == "chain" or part.value in _KINKS for part in body.walk())

        def formula(values: Values) -> Rough:
            law = make(values)

            def along(formula: Formula) -> means.Integrand:
                return lambda z: formula(values | {symbol: law.value(z)})

            if nested and not children and power <= _MAX_DEGREE and not (law.whole and law.high <= power):
                return _combined([(along(inner)(z), weight) for z, weight in self._rule(law, int(power))])
            if law.whole or not parts:
                return means.mean(law, along(inner), kinked=kinked)
            self._frame.spend(40 * len(parts))
            return means.mean(law, along(inner), means.edges(law, [(along(part), mark) for part, mark in parts]))

        return formula

    def _critical(self, terms: list[Term], symbol: str, later: list[str]) -> list[tuple[Formula, bool]]:
        """The formulas at whose zeros the range of the symbol is to be cut, inner parts first.

        Each comes with whether its zero is the edge of an event.
        """
        found = []
        for whole in reversed([part for term in terms for part in _outside_expectations(term)]):
            for part in critical_parts([whole]):
                if symbol in (names := random_names(self._domain, part)) and names.isdisjoint(later):
                    if degree(self._domain, part, symbol) == 2:
                        found.append((_slope(self.formulas.of(part), symbol), False))
                    found.append((self.formulas.of(part), isinstance(whole, Relation)))
        return list(dict.fromkeys(found))

    def _rule(self, law: NumericLaw, power: int) -> list[tuple[float, Rough]]:
        """Places and weights that are exact for a polynomial, so that a mean over a whole sample stays cheap."""
        places = [law.centre + (k - power // 2) * (law.spread + law.whole) for k in range(power + 1)]
        places = [round(place) for place in places] if law.whole else places

        def weight(place: float) -> Rough:
            def basis(z: float) -> Rough:
                self._frame.spend(1)
                return prod((z - other) / (place - other) for other in places if other != place), 1e-14

            return means.mean(law, basis)

        if (key := (law.key, power)) not in self._rules:
            self._rules[key] = [(place, weight(place)) for place in places]
        return self._rules[key]

    def _require_convergence(self, body: Term, symbol: str, values: Values) -> None:
        """Raise Diverges if, at an end of the support, the integrand times the distance never falls."""
        if self._law(symbol).kind == "table" or self._frame.scale(call("E", body)) > 32:
            return
        law, frame = self.formulas.law(self._law(symbol))(values), self._frame.to(3 * BITS)
        bound = {other: rough.real(x) for other, x in values.items()}

        def mass(end: float, side: int, depth: int) -> Rough:
            """The logarithm of the integrand times the distance, at 2^depth or 2^−depth from an end."""
            z = Fraction(-side * 2**depth) if isinf(end) else Fraction(end) + Fraction(side, 2**depth)
            x = Fraction(law.shift) + Fraction(law.scale) * z
            size = rough.rough(functions.log(reals.absolute(frame.varying({**bound, symbol: x}).scalar(body)), BITS))
            density = law.log_density(float(z), inf if isinf(law.high) else float(Fraction(law.high) - z))
            return reduce(rough.add, [size, density, (log(2) * (depth if isinf(end) else -depth), 1e-13)])

        for end, side in ((law.low, 1), (law.high, -1)):
            waves, diverges = frame.shared.waves, False
            with suppress(NoValue, *rough.FAILURES):
                if isinf(end) or not law.whole:
                    diverges = _never_falls(*(mass(end, side, depth) for depth in (64, 128, 192)))
            if diverges and frame.shared.waves == waves:
                raise Diverges("the expectation does not converge")


@lru_cache(maxsize=4096)
def _chances(seed: str, size: int) -> list[float]:
    """Seeded probabilities that are all different and add up to 1."""
    counts = random.Random(seed).sample(range(1, 20), size)
    return [each / sum(counts) for each in counts]


def _never_falls(first: Rough, second: Rough, third: Rough) -> bool:
    """Whether three logarithms, taken at distances 2^64 apart, show a quantity that will never fall.

    Only a power or the exponential of one counts. Any other growth may yet turn round, as 100^k/k! does.
    """
    (a, _), (b, near), (c, far) = first, second, third
    if far < 1e-10 and abs(c - 2 * b + a) < 1e-10:  # a power of the distance
        return c - b > -2 * far
    exponent = log2(c / b) / 64 if b > 8 * near and c > 8 * far else 0  # or the exponential of one
    return exponent > 0.5 and abs(exponent - round(exponent)) < 1e-13


def _combined(terms: list[tuple[Rough, Rough]]) -> Rough:
    """The sum of the pairs' products."""
    return reduce(rough.add, (rough.multiply(*term) for term in terms))


def _outside_expectations(term: Term) -> Iterator[Term]:
    """The term's parts, without going into an inner expectation, sum, integral or the like."""
    yield term
    if term.kind != "call" or term.value not in ("E", *BINDING):
        for part in term.args:
            yield from _outside_expectations(part)


def _slope(parabola: Formula, symbol: str) -> Formula:
    """A positive multiple of the derivative of a formula that is quadratic in the symbol."""

    def formula(values: Values) -> Rough:
        x = values[symbol][0]
        before, after = (parabola(values | {symbol: (x + side * (1 + abs(x)), 0.0)}) for side in (-1, 1))
        return rough.add(after, rough.negate(before))

    return formula
