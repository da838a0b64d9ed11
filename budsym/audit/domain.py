"""Where a statement's names get their values, as plain data."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from budsym.audit.moments import EXPECTATIONS as EXPECTATIONS
from budsym.audit.reals import Real
from budsym.language.terms import Apply, Symbol, Term

Point = Mapping[str, Fraction | Term]  # a term for an irrational value, such as the end of [0, pi]
ARGUMENT = "#"  # the variable in the formula of a defined function


@dataclass(frozen=True)
class ValueSet:
    """An interval, its whole numbers if `whole`, or the finite set `values`."""

    low: Term = field(default=Apply("neg", (Symbol("oo"),)))
    high: Term = field(default=Symbol("oo"))
    closed_low: bool = False
    closed_high: bool = False
    whole: bool = False
    values: tuple[Fraction, ...] = ()


@dataclass(frozen=True)
class Domain:
    """All that the audit is told about a statement's names: their ranges, definitions and laws.

    A name with a range and no definition is free. The ends of a range name earlier symbols only.

    `functions` are formulas in ARGUMENT, and `tabulated` ones take their arguments and then a precision. Varying one of
    the `coordinates` holds the others fixed. `admits` is shown partial points, which have values for the `companions`
    of their symbols. `favourites` are values that it is likely to accept. `sequences` has the names of each stem's
    elements, from index 0. `laws` has a term of kind law or table for each random variable, and `parameters` are the
    names behind these, on which any expectation may depend.
    """

    ranges: Mapping[str, ValueSet] = field(default_factory=dict)
    definitions: Mapping[str, Term] = field(default_factory=dict)
    functions: Mapping[str, Term] = field(default_factory=dict)
    tabulated: Mapping[str, Callable[..., Real]] = field(default_factory=dict)
    positive: Sequence[Term] = ()
    coordinates: frozenset[str] = frozenset()
    admits: Callable[[Mapping[str, Fraction]], bool] = lambda point: True
    companions: Mapping[str, frozenset[str]] = field(default_factory=dict)
    favourites: Sequence[Point] = ()
    sequences: Mapping[str, Sequence[Term]] = field(default_factory=dict)
    laws: Mapping[str, Term] = field(default_factory=dict)
    parameters: frozenset[str] = frozenset()
    _reached: dict[Term, frozenset[str]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def _sources(self, term: Term) -> Sequence[Term]:
        """The terms on which this one's value depends directly: its arguments, and any definition behind it."""
        if term.kind == "element":
            return (*term.args, *self.sequences.get(term.value, ()))
        table = self.definitions if term.kind == "name" else self.functions if term.kind == "call" else {}
        return (*term.args, table[term.value]) if term.value in table else term.args

    def reach(self, term: Term) -> frozenset[str]:
        """The names in the term and in the definitions behind it."""
        if (names := self._reached.get(term)) is None:
            own = frozenset([term.value] if term.kind == "name" else ())
            own = self.parameters if term.kind == "call" and term.value in EXPECTATIONS else own
            names = self._reached[term] = own.union(*map(self.reach, self._sources(term)))
        return names

    def parts(self, *terms: Term) -> list[Term]:
        """Each part once, the terms' own before those of the definitions behind them."""
        found = dict.fromkeys(part for term in terms for part in term.walk())
        pending = list(found)
        for part in pending:
            for source in self._sources(part):
                if source not in found:
                    found[source] = None
                    pending.append(source)
        return pending

    def free(self, terms: Iterable[Term]) -> list[str]:
        """The symbols that need values, in the order of their declaration."""
        found: set[str] = set()
        pending = {symbol for term in terms for symbol in self.reach(term)}
        while pending:
            found.add(symbol := pending.pop())
            if span := self.ranges.get(symbol):
                pending |= (self.reach(span.low) | self.reach(span.high) | self.companions.get(symbol, set())) - found
        return [symbol for symbol in self.ranges if symbol in found and symbol not in self.definitions]
