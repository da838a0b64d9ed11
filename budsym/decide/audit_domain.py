"""A context as the plain data that the audit works from."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import flint
import sympy as sp

from budsym.algebra.space import Point, Range
from budsym.algebra.special import Tabulated
from budsym.audit import domain as audit
from budsym.audit import reals
from budsym.audit.distributions import UNKNOWN_LAW, with_laws
from budsym.audit.sequences import with_elements
from budsym.decide.lowering.context import Context
from budsym.language import letters
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.terms import Apply, Number, Symbol, Term, call, term_of
from budsym.support.names import split_name, stem_of

_ARGUMENT = sp.Symbol(audit.ARGUMENT, real=True)
_HIDDEN = "'"  # ends the name of a symbol that the user's own has hidden
_FUNCTION_NAMES = {"Abs": "abs", "Min": "min", "Max": "max", "Quantile": "z", "Floor": "floor", "ceiling": "ceil"}
_FUNCTION_NAMES |= {label: f"the prover's {label}" for label in ("E", "sum", "product")}  # their arguments differ
_RANDOM = {("chain", "~"), *(("call", operator) for operator in audit.EXPECTATIONS)}
# A user may have taken the names pi and e.
_CONSTANTS = {
    sp.oo: Symbol("oo"),
    -sp.oo: Apply("neg", (Symbol("oo"),)),
    sp.E: call("exp", Number(1)),
    sp.pi: Apply("mul", (Number(4), call("atan", Number(1)))),
}


class Translation:
    """A context as the audit's `domain`, which holds terms and fractions and nothing of SymPy.

    Only what the given terms depend on is translated.
    """

    def __init__(self, context: Context, terms: Iterable[Term]) -> None:
        self._context, space, values = context, context.space, context.scope.values
        symbols = (*space.ranges, *space.definitions)
        self._hidden = frozenset(
            symbol for symbol in symbols if symbol.name in context.abbreviations or values.get(symbol.name) != symbol
        )
        self._symbols = {self.key(symbol): symbol for symbol in symbols}
        self._fixed = {symbol: value for symbol, value in space.definitions.items() if value.is_Rational}
        self._definitions: dict[str, Term] = {}
        self._functions: dict[str, Term] = {}
        self._tabulated: dict[str, Callable[..., reals.Real]] = {}
        ranges = {self.key(symbol): _range(span, self._hidden) for symbol, span in space.ranges.items()}
        terms = list(terms)
        self._include([*terms, *(end for span in ranges.values() for end in (span.low, span.high))])
        self._include(map(Symbol, ranges))
        positive = [self.term(fact) for fact in space.positive]
        self._include(positive)
        self.domain = audit.Domain(
            ranges,
            self._definitions,
            self._functions,
            self._tabulated,
            positive,
            frozenset(map(self.key, context.theory.coordinates)),
            self._admits,
            {self.key(symbol): frozenset(map(self.key, others)) for symbol, others in space.companions.items()},
            [self.point(point) for point in space.favourites],
        )
        self._add_randomness(terms)

    def _add_randomness(self, terms: list[Term]) -> None:
        """Add the elements of sequences, and the laws of the random variables that the terms need."""
        parts = self.domain.parts(*terms)
        stems = {part.value for part in parts if part.kind == "element"}
        laws = self._laws_for(parts, stems) if any((part.kind, part.value) in _RANDOM for part in parts) else {}
        if given := list(filter(None, laws.values())):
            self._include(given)
            stems |= self._sequences_in(self.domain.parts(*given), with_general_terms=bool(stems))
        if any(_is_beyond_the_audit(condition, stems) for condition in self._context.conditions):
            stems, laws = set(), {symbol: law or UNKNOWN_LAW for symbol, law in laws.items()}
        self.domain = with_elements(self.domain, sorted(stems), terms) if stems else self.domain
        self.domain = with_laws(self.domain, laws) if laws else self.domain

    def _laws_for(self, parts: Iterable[Term], stems: set[str]) -> dict[str, Term | None]:
        """The law of each random variable among the parts, and of its ancestors; None for one that has no law."""
        population = self._context.population
        named = {part.value for part in parts if isinstance(part, Symbol)}
        named |= {each.name for each in population.variables if each.is_sequence and each.stem in stems}
        needed, laws = population.ancestry(named), dict[str, Term | None]()
        for each in (variable for variable in population.variables if variable.name in needed):
            keywords = tuple(Apply("keyword", (argument,), key) for key, argument in each.arguments.items())
            laws[each.name] = Apply("law", keywords, each.law) if each.law else None
        return laws

    def _sequences_in(self, parts: Iterable[Term], with_general_terms: bool) -> set[str]:
        """The stems of the sequences that have an element among the parts, or perhaps their general term."""
        scope, parts = self._context.scope, list(parts)
        names = {part.value for part in parts if isinstance(part, Symbol) and with_general_terms}
        general = {stem for stem in scope.sequences if not names.isdisjoint(scope.declarations_of(stem))}
        return general | {part.value for part in parts if part.kind == "element"}

    def key(self, symbol: sp.Symbol) -> str:
        """The name by which the audit knows the symbol."""
        return self.term(symbol).value

    def term(self, value: Any) -> Term:
        """A SymPy value as a term for the audit."""
        return _term(value, self._hidden)

    def point(self, point: Point) -> audit.Point:
        return {self.key(symbol): _fraction(x) if x.is_Rational else self.term(x) for symbol, x in point.items()}

    def _admits(self, point: Mapping[str, Fraction]) -> bool:
        """Whether the context's space admits a point that the audit has chosen."""
        known = ((self._symbols[key], x) for key, x in point.items() if key in self._symbols)
        values = {symbol: sp.Rational(x.numerator, x.denominator) for symbol, x in known}
        return self._context.space.admits(self._fixed | values)

    def _include(self, terms: Iterable[Term]) -> None:
        """Add the definitions of the names and functions in the terms, and of those that these use in turn."""
        for part in (part for term in terms for part in _leaves_and_calls(term)):
            table = self._definitions if part.kind == "name" else self._functions
            if part.value not in table:
                meaning = self._definition(part.value) if part.kind == "name" else self._function(part.value)
                if meaning is not None:
                    table[part.value] = meaning
                    self._include([meaning])

    def _definition(self, key: str) -> Term | None:
        """The term for which a name stands; None for a free symbol."""
        context = self._context
        if key in context.abbreviations:
            names = list(context.abbreviations)
            term = context.abbreviations[key].term
            # One that was read before a later one took over a name would change its meaning as a term.
            if term.names().isdisjoint(names[names.index(key) :]):
                return term
        symbol = self._symbols.get(key)
        value = context.scope.values.get(key) if symbol is None else context.space.definitions.get(symbol)
        if value is None:
            return None
        for table in _tabulated_in(value):
            self._tabulated[table.label] = _values_of(table)
        return self.term(value)

    def _function(self, key: str) -> Term | None:
        """The formula of one of the subject's functions, in the audit's argument; None for any other."""
        function = self._context.scope.functions.get(key)
        return None if function is None or key in ELEMENTARY else _formula_of(function, self._hidden)


def _is_beyond_the_audit(condition: Term, stems: set[str]) -> bool:
    """Whether the audit cannot choose values that obey the condition: it has a sum, an expectation or an element."""

    def is_element(part: Term) -> bool:
        if isinstance(part, Symbol):
            return stem_of(part.value) in stems and split_name(part.value).last not in ("", *letters.SEQUENCE_INDICES)
        return part.kind == "element" and part.value in stems

    operators = ("sum", "product", *audit.EXPECTATIONS)
    return any(is_element(part) or (part.kind == "call" and part.value in operators) for part in condition.walk())


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


@lru_cache(maxsize=20_000)
def _term(value: Any, hidden: frozenset[sp.Symbol]) -> Term:
    """A SymPy value as a term, part for part. It is not laid out for a reader, as the printers' terms are."""
    if value.is_Matrix:
        rows = (Apply("row", tuple(_term(item, hidden) for item in row)) for row in value.tolist())
        return Apply("matrix", tuple(rows))
    if value.is_Symbol:
        if value not in hidden:
            return Symbol(value.name)
        return Symbol(value.name + (2 * _HIDDEN if value.is_Dummy else _HIDDEN))  # one name can be hidden twice
    if value.is_Rational:
        return Number(_fraction(value))
    if value in _CONSTANTS:
        return _CONSTANTS[value]
    parts = tuple(_term(part, hidden) for part in value.args)
    if value.is_Add or value.is_Mul or value.is_Pow:
        return term_of("add" if value.is_Add else "mul" if value.is_Mul else "pow", parts)
    function = getattr(value, "label", value.func.__name__)
    return call(_FUNCTION_NAMES.get(function, function), *parts)


@lru_cache(maxsize=2_000)
def _leaves_and_calls(term: Term) -> tuple[Term, ...]:
    """One part for each different symbol and function in the term."""
    return tuple({(part.kind, part.value): part for part in term.walk() if part.kind in ("name", "call")}.values())


@lru_cache(maxsize=2_000)
def _range(span: Range, hidden: frozenset[sp.Symbol]) -> audit.ValueSet:
    ends = _term(span.low, hidden), _term(span.high, hidden)
    return audit.ValueSet(*ends, span.closed_low, span.closed_high, span.whole, tuple(map(_fraction, span.values)))


@lru_cache(maxsize=200)
def _formula_of(function: Callable[[sp.Expr], sp.Expr], hidden: frozenset[sp.Symbol]) -> Term:
    return _term(function(_ARGUMENT), hidden)


@lru_cache(maxsize=2_000)
def _tabulated_in(value: Any) -> tuple[Any, ...]:
    return tuple(part.func for part in value.atoms(Tabulated))


@lru_cache(maxsize=200)
def _values_of(table: Any) -> Callable[..., reals.Real]:
    """A function that is known only by quadrature, as a function on the audit's numbers."""

    @lru_cache(maxsize=200)
    def at(*point: Fraction) -> reals.Real:
        ball = table.ball(*(flint.fmpq(x.numerator, x.denominator) for x in point))
        return reals.widened(_fraction(ball.mid().fmpq()), _fraction(ball.rad().fmpq()), 2 * reals.ROUGH)

    return lambda *given: at(*map(reals.nearby_fraction, given[:-1]))
