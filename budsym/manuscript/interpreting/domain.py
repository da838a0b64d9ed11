"""The range of each of a link's symbols: as the manuscript states it, or else as a reader would guess."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from budsym.language import letters
from budsym.language.printing.text import to_text
from budsym.language.structure import SUPPORT, depends_on, has_operator, is_call, is_symbol, shown, symbols_in
from budsym.language.terms import Bind, Extent, Number, Term, relation
from budsym.manuscript.argument.definitions import covers
from budsym.manuscript.argument.facts import Bound, DeclaredRange, Fact, Facts, NumberKind, Place, SupposedCondition
from budsym.manuscript.argument.meanings import ARGUMENT
from budsym.manuscript.interpreting import needs
from budsym.manuscript.interpreting.integrals import INFINITY, MINUS_INFINITY
from budsym.manuscript.interpreting.interpretation import Borrowed, Interpretation
from budsym.manuscript.interpreting.naming import Naming
from budsym.manuscript.interpreting.termwise import MEAN_WEIGHT, Terms, is_weight
from budsym.manuscript.interpreting.unknowns import unknown_terms, with_unknown_operators
from budsym.support.errors import Undecided

_ZERO, _ONE = Number(0), Number(1)
_POSITIVE = Extent(_ZERO, INFINITY)
_IN_WORDS = {
    Extent(MINUS_INFINITY, INFINITY): "real",
    _POSITIVE: "positive",
    Extent(_ONE, INFINITY, closed_low=True, whole=True): "a positive integer",
}


@dataclass
class LinkDomain:
    """Where a link is claimed to hold. Its terms are in a problem's form."""

    extents: dict[str, Extent] = field(default_factory=dict)  # by name; each comes after those that its ends use
    conditions: list[Term] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    out_of_scope: list[Fact] = field(default_factory=list)  # the conditions of another sentence that it uses


def domain_of(
    terms: Terms, naming: Naming, facts: Facts, place: Place, way: Interpretation, model_names: frozenset[str]
) -> LinkDomain:
    """The domain of the names that `naming` has met, and of those in their ranges. The model's have theirs already."""
    finder = _DomainFinder(terms, naming, facts, place, way, model_names)
    finder.declare_all()
    finder.suppose_values_exist()
    return finder.domain


class _End(NamedTuple):
    """An end of a range, in a problem's form, and the bound that gives it."""

    term: Term
    bound: Bound | None = None

    @property
    def is_closed(self) -> bool:
        return self.bound is not None and self.bound.is_closed


class _DomainFinder:
    """Fills in a domain, one name at a time."""

    def __init__(
        self, terms: Terms, naming: Naming, facts: Facts, place: Place, way: Interpretation, model_names: frozenset[str]
    ) -> None:
        self.domain = LinkDomain()
        self._sides = terms.sides
        self._naming = naming
        self._facts = facts
        self._place = place
        self._way = way
        self._freed = {each: total for each, total in terms.freed.items() if not is_call(total.ends[0], SUPPORT)}
        self._counts = {each for term in (*terms.sides, *self._freed.values()) for each in needs.counts_in(term)}
        self._positive = [part for side in terms.sides for part in needs.positive_parts(side)]
        self._started = set(model_names)  # the names that have a range, or are waiting for those in their ends
        self._stated: set[Term] = set()  # the symbols whose ranges needed no guess

    def declare_all(self) -> None:
        """Give each name a range. A range may bring in more names."""
        for total in self._freed.values():
            for end in total.ends:
                self._naming.converted(end)
        while name := next((name for name in self._naming.free if name not in self._started), None):
            self._declare(name)

    def suppose_values_exist(self) -> None:
        """Add the conditions that give a value to each sum under a root, a logarithm or a factorial."""
        nonnegative = [part for side in self._sides for part in needs.nonnegative_parts(side)]
        for found, sign in ((self._positive, ">"), (nonnegative, ">=")):
            for part in dict.fromkeys(found):
                if part.kind == "add" and self._may_be_restricted(part):
                    self._suppose(part, sign)

    def _may_be_restricted(self, term: Term) -> bool:
        """Whether budsym may narrow where the term's symbols lie. It does not improve on ranges that are stated."""
        symbols = symbols_in(term)
        is_open = bool(symbols) and (self._way.assumes_positive or not self._stated.issuperset(symbols))
        return is_open and not any(depends_on(term, variable) for variable in self._freed)

    def _suppose(self, term: Term, sign: str) -> None:
        """Add the guess that the term has this sign, unless it has an operator or a sequence in it."""
        converted = self._naming.converted(term)
        if not has_operator(converted) and not any(part.kind in ("element", "dots") for part in converted.walk()):
            self.domain.conditions.append(relation(converted, _ZERO, sign))
            self.domain.guesses.append(f"{shown(term)} {sign} 0")

    def _declare(self, name: str) -> None:
        """Give a name its range, after the names in the ends of that."""
        symbol = self._naming.free[name].term
        self._started.add(name)
        if symbol in self._freed:
            extent = self._range_of_total(self._freed[symbol])
        elif is_weight(symbol):
            extent = Extent(_ONE, _ONE, values=(_ONE,)) if symbol == MEAN_WEIGHT else _POSITIVE
        else:
            extent = self._range_by_facts(symbol, self._facts_on(symbol))
        self.domain.extents[name] = extent

    def _range_of_total(self, total: Bind) -> Extent:
        is_sum = total.value == "sum"
        return self._with_ends_declared(Extent(total.ends[0], total.ends[1], is_sum, is_sum, whole=is_sum))

    def _facts_on(self, symbol: Term) -> list[Fact]:
        """The facts about a symbol's range that this interpretation uses, the nearest first."""
        if not is_symbol(symbol):
            return []
        in_force = self._facts.at(symbol, self._place, (Bound, NumberKind, DeclaredRange, SupposedCondition))
        in_force = [fact for fact in in_force if covers(fact.subject, symbol)]
        borrowed = self._last_out_of_scope(symbol, in_force) if self._way.borrowed is Borrowed.OUT_OF_SCOPE else []
        self.domain.out_of_scope += borrowed
        return borrowed + in_force

    def _last_out_of_scope(self, symbol: Term, in_force: list[Fact]) -> list[Fact]:
        """The section's last sentence of conditions on the symbol that no longer hold, as if they were this one's."""
        place = self._place
        past = [
            fact
            for fact in self._facts.near(symbol, place)
            if isinstance(fact, Bound | SupposedCondition) and covers(fact.subject, symbol) and fact not in in_force
            if fact.place.section == place.section and fact.place.order < place.order
        ]
        last = [fact for fact in past if fact.place.sentence == past[0].place.sentence]
        return [replace(fact, standing=fact.standing.reaching("sentence")) for fact in last]

    def _range_by_facts(self, symbol: Term, facts: list[Fact]) -> Extent:
        """The range that the user declared or else the text gives. What else is stated becomes conditions."""
        declared = next((fact for fact in facts if isinstance(fact, DeclaredRange)), None)
        if declared:
            extent = self._with_ends_declared(declared.extent)
            self._stated.add(symbol)
        else:
            extent = self._range_in_text(symbol, facts)
        for fact in facts:
            if isinstance(fact, SupposedCondition) and not fact.is_guess and _is_elementary(fact.relation):
                self.domain.conditions.append(self._naming.converted(fact.relation))
            elif declared and isinstance(fact, Bound) and not fact.is_guess and _is_elementary(fact.end):
                self.domain.conditions.append(self._naming.converted(relation(symbol, fact.end, fact.sign)))
        return extent

    def _range_in_text(self, symbol: Term, facts: list[Fact]) -> Extent:
        """The nearest bounds and kind of number, and a guess where those leave the sign or the kind open."""
        stated = [fact for fact in facts if not fact.is_guess]
        guessed = [fact for fact in facts if fact.is_guess]
        is_exact = self._is_exactly_as_stated(symbol, stated)
        # A law's support is only a guess for x, which gives way to what this sentence says.
        usable = stated if is_exact or self._is_called_real_here(stated) else stated + guessed
        bounds = [fact for fact in usable if isinstance(fact, Bound)]
        low = self._nearest_end(symbol, [each for each in bounds if each.is_lower]) or _End(MINUS_INFINITY)
        high = self._nearest_end(symbol, [each for each in bounds if not each.is_lower]) or _End(INFINITY)

        kind = next((fact for fact in stated + guessed if isinstance(fact, NumberKind)), None)
        is_said_whole = kind is not None and kind.is_whole and not (kind.is_guess and self._is_rounded(symbol))
        is_count = not is_said_whole and self._looks_like_count(symbol, kind)
        extent = Extent(low.term, high.term, low.is_closed, high.is_closed, whole=is_said_whole or is_count)

        is_positive = (
            not is_exact and not _may_end_below_one(high.term) and self._is_positive(symbol, low, kind, is_count)
        )
        if is_positive:
            extent = replace(extent, low=_ONE if extent.whole else _ZERO, closed_low=extent.whole)
        used = [fact for fact in (low.bound, high.bound, kind) if fact]
        if used and not (is_positive or is_count or any(map(self._is_doubtful, used))):
            self._stated.add(symbol)
        elif symbol != ARGUMENT:
            self.domain.guesses.append(_in_words(symbol, extent))
        return extent

    def _is_exactly_as_stated(self, symbol: Term, stated: list[Fact]) -> bool:
        """Whether no guess may narrow the range: this sentence bounds the symbol, or a formula has cases for it."""
        is_bounded_here = any(isinstance(fact, Bound) and fact.is_local for fact in stated)
        return is_bounded_here or any(needs.decides_cases(symbol, side) for side in self._sides)

    def _is_called_real_here(self, stated: list[Fact]) -> bool:
        here = (fact for fact in stated if fact.place.sentence == self._place.sentence)
        return any(isinstance(fact, NumberKind) and not fact.is_whole for fact in here)

    def _is_rounded(self, symbol: Term) -> bool:
        return any(needs.is_rounded(symbol, side) for side in self._sides)

    def _looks_like_count(self, symbol: Term, kind: NumberKind | None) -> bool:
        """Whether the formula needs it whole, or nothing is said of it and its letter is a count's."""
        return symbol in self._counts or (not kind and symbol.value in letters.COUNTS and not self._is_rounded(symbol))

    def _is_positive(self, symbol: Term, low: _End, kind: NumberKind | None, is_count: bool) -> bool:
        """Whether to guess that a symbol is positive."""
        is_needed, is_assumed = symbol in self._positive, self._way.assumes_positive
        if is_needed and is_assumed and (not low.bound or (low.term == _ZERO and low.is_closed)):
            return True
        is_said_real = kind is not None and not kind.is_whole and not kind.is_guess
        if low.bound or (is_said_real and not is_count):
            return False
        if is_count or is_needed:
            return True
        return is_assumed and not any(needs.is_squared_under_root(symbol, side) for side in self._sides)

    def _is_doubtful(self, fact: Fact) -> bool:
        return fact.is_guess or fact.is_from_another_section(self._place)

    def _nearest_end(self, symbol: Term, bounds: list[Bound]) -> _End | None:
        """The first of these bounds that speaks only of the link's own symbols, and can be the end of a range."""
        present = {named.term for named in self._naming.free.values()} - self._freed.keys()
        for bound in bounds:
            others, stated = symbols_in(bound.end), relation(symbol, bound.end, bound.sign)
            is_by_term = symbol.kind == "indexed" and any(map(_is_general_term, others))  # as x_i < y_i is
            if not present.issuperset(others) or not _is_elementary(bound.end) or is_by_term:
                self.domain.guesses.append(f"{shown(stated)[:60]} plays no part")
            elif end := self._declared_end(bound.end):
                if _is_simple_end(end):
                    return _End(end, bound)
                self.domain.conditions.append(self._naming.converted(stated))
        return None

    def _with_ends_declared(self, extent: Extent) -> Extent:
        low, high = self._declared_end(extent.low), self._declared_end(extent.high)
        if not (low and high):
            raise Undecided("the ranges of its symbols depend on each other")
        return replace(extent, low=low, high=high)

    def _declared_end(self, end: Term) -> Term | None:
        """The end in a problem's form, once its symbols are declared.

        None if one of them is waiting for this symbol: the bound is then an end of that one's range.
        """
        converted = self._naming.converted(end)
        needed = sorted(converted.names() & self._naming.free.keys())
        if any(name in self._started and name not in self.domain.extents for name in needed):
            return None
        for name in needed:
            if name not in self._started:
                self._declare(name)
        return converted


def _is_elementary(term: Term) -> bool:
    """Whether it has no operator and nothing unknown, so that it can be in a range or a condition."""
    return not (has_operator(term) or unknown_terms(with_unknown_operators(term)))


def _is_simple_end(end: Term) -> bool:
    """Whether it can be the end of a range. One such as min(a, b) or x_n needs a condition instead."""
    return not any(
        part.kind in ("element", "dots") or (part.kind == "call" and len(part.args) > 1) for part in end.walk()
    )


def _is_general_term(symbol: Term) -> bool:
    """Whether its last subscript is an index such as i, or a formula such as i + 1."""
    return symbol.kind == "indexed" and (symbol.args[-1].value in letters.SEQUENCE_INDICES or not symbol.args[-1].value)


def _may_end_below_one(high: Term) -> bool:
    """Whether an upper end starts with a minus sign or a number below 1, and so may leave no positive values."""
    first = high.args[0] if high.kind == "add" else high
    return first.kind == "neg" or (isinstance(first, Number) and first.value.startswith("0"))


def _in_words(symbol: Term, extent: Extent) -> str:
    """A guessed range, as a reader is told of it."""
    if extent in _IN_WORDS:
        return f"{shown(symbol)} is {_IN_WORDS[extent]}"
    opener = "[" if extent.closed_low else "("
    closer = "]" if extent.closed_high else ")"
    interval = f"{opener}{to_text(extent.low)}, {to_text(extent.high)}{closer}"
    return f"{shown(symbol)} in integer {interval}" if extent.whole else f"{shown(symbol)} in {interval}"
