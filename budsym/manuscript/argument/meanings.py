"""Names replaced by what they stand for: the document's definitions, and the usual notation for a law."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from budsym.language.structure import (
    EXPECTATIONS,
    INDEX_LETTERS,
    PLACE,
    SUPPORT,
    depends_on,
    is_call,
    is_symbol,
    leaves_free,
    remembered,
    shown,
    substituted,
    symbols_in,
    variable_of,
    with_parts,
)
from budsym.language.terms import Apply, Number, Symbol, Term, call, relation
from budsym.manuscript.argument.facts import Fact, Facts, Place
from budsym.manuscript.argument.ranges import support_of
from budsym.support.errors import Undecided

_MAX_EXPANSIONS = 60
_BESIDE = 4  # formulas
_OF_A_LAW: dict[str, tuple[str, Callable[[Term, Term, Term], Term]]] = {
    "f": ("density", lambda variable, law, x: Apply("density", (x, law))),
    "p": ("density", lambda variable, law, x: Apply("density", (x, law))),
    "F": ("distribution function", lambda variable, law, x: call("P", relation(variable, x, "<="))),
    "M": ("moment generating function", lambda variable, law, t: call("E", call("exp", Apply("mul", (t, variable))))),
    "G": ("probability generating function", lambda variable, law, z: call("E", Apply("pow", (z, variable)))),
}
_NOTATION_OF_A_LAW = re.compile(rf"([{''.join(_OF_A_LAW)}])_{PLACE}\({PLACE}\)")
_PRIMED = re.compile(rf"(.+?)((?:prime)+)((?:_{PLACE})*\({PLACE}\))")
Match = tuple[Fact, dict[Term, Term]]  # a definition, and the values of its parameters


def unknown_in(tree: Term) -> Term | None:
    """What an equation with this left side may define: the x of x, f(x) of log f(x), and X of E(X)."""
    if is_call(tree, *EXPECTATIONS):
        return next(iter(symbols_in(tree)), None)
    is_wrapped = is_call(tree, "log", "abs", "diff") or (tree.kind == "pow" and tree.args[1].kind == "number")
    inner = tree.args[0] if is_wrapped else tree
    return inner if is_symbol(inner) or inner.kind == "applied" else None


@remembered
def unknowns_in(tree: Term) -> frozenset[Term]:
    """The parts that an equation may define."""
    return frozenset([tree] if unknown_in(tree) else ()).union(*map(unknowns_in, tree.args))


def has_meaning(subject: Term, facts: Facts, place: Place) -> bool:
    """Whether earlier text says what it is."""
    meanings, unknown = Meanings(Definitions(facts, place, looks_ahead=False)), unknown_in(subject)
    if is_call(subject, *EXPECTATIONS):
        terms = symbols_in(subject)
        is_defined = any(meanings.definitions.of(term) for term in terms if term.value[0].isupper())
        return is_defined or bool(meanings.definitions.of(subject)) or any(map(meanings.law_of, terms))
    return any(meanings.may_expand(term) for term in (subject, unknown) if term)


@dataclass
class Definitions:
    """Those that can be used at one place; with `out_of_scope`, values that were given for another sentence too."""

    facts: Facts
    place: Place
    looks_ahead: bool = True
    out_of_scope: bool = False
    _found: dict[Term, list[Match]] = field(default_factory=dict)

    def of(self, term: Term) -> list[Match]:
        """Those for this very term first."""
        if term not in self._found:
            found = [(fact, _matched(fact.subject, term)) for fact in self._candidates(term)]
            matches = [(fact, values) for fact, values in found if values is not None]
            # F(a) = q says nothing of F(b).
            matches = [
                (fact, values)
                for fact, values in matches
                if not fact.values or all(depends_on(fact.tree, each) for each in values)
            ]
            self._found[term] = sorted(matches, key=lambda match: bool(match[1]))
        return self._found[term]

    def described_anew(self, symbol: Term) -> int:
        """The last sentence like "let a be arbitrary", which ends what was said of the symbol before."""
        notes = (fact for fact in self.facts.at(symbol, self.place, "note") if fact.subject == symbol and fact.relation)
        return max((fact.place.sentence for fact in notes if fact.relation == "anew"), default=-1)

    def conditions_of(self, definition: Fact) -> list[Term]:
        """Those on a function's arguments, as in "f(x) = 2x for 0 < x < 1"."""
        return [
            relation(symbol, fact.tree, fact.relation)
            for symbol in symbols_in(definition.subject)
            for fact in self.facts.at(symbol, definition.place, "bound")
            if definition.subject.kind == "applied" and fact.subject == symbol and fact.reach != "lasting"
        ]

    def _candidates(self, term: Term) -> list[Fact]:
        place, unknown = self.place, unknown_in(term)
        near = [fact for fact in self.facts.near(term, place) if fact.kind == "definition"] if unknown else []
        usable = [
            fact for fact in near if fact.holds_at(place) or (self.out_of_scope and fact.place.section == place.section)
        ]
        if not (unknown and usable):
            return []
        anew = self.described_anew(unknown)
        usable = [fact for fact in usable if fact.place.sentence >= anew]
        # What has a range already is a variable, for which a later sentence may solve.
        ranges = self.facts.at(unknown, place, "bound", "real", "whole", "law")
        is_open = all(fact.is_guess or fact.subject != unknown for fact in ranges)
        return [
            fact
            for fact in usable
            if fact.place.order < place.order
            or (self.looks_ahead and fact.place.order > place.order and (is_open or _is_beside(fact.place, place)))
        ]


@dataclass
class Meanings:
    """Expands the terms that are `wanted`. Of definitions that form a circle, the one that would close it is unused."""

    definitions: Definitions
    wanted: Callable[[Term], bool] = bool
    style: int = 0  # which of a definition's readings
    by_laws: bool = True
    skipped: frozenset[Fact] = frozenset()
    customary: Mapping[Term, Term] = field(default_factory=dict)  # meanings for names that have no definition
    used: dict[Fact, None] = field(default_factory=dict)
    guesses: dict[str, None] = field(default_factory=dict)
    _circular: set[Fact] = field(default_factory=set)
    _count: int = 0

    def law_of(self, symbol: Term) -> Fact | None:
        laws = self.definitions.facts.at(symbol, self.definitions.place, "law")
        law = next((fact for fact in laws if covers(fact.subject, symbol)), None)
        return law if law and law.values and law.place.sentence >= self.definitions.described_anew(symbol) else None

    def may_expand(self, term: Term) -> bool:
        plain = _without_primes(term, term.args[-1]) if term.kind == "applied" and term.args else None
        is_of_law = term.kind == "applied" and self.by_laws and self._law_behind(term)
        return bool(
            self.definitions.of(term) or term in self.customary or is_of_law or (plain and self.may_expand(plain[0]))
        )

    def expanded(self, tree: Term, bound: frozenset[Term] = frozenset(), trail: tuple[Term, ...] = ()) -> Term:
        if tree.kind == "number" or tree in bound:
            return tree
        if self.by_laws and (usual := self._usual(tree)):
            return self.expanded(usual, bound, trail)
        if unknown_in(tree) and self.wanted(tree) and (body := self._defined(tree, bound, trail)):
            self._count += 1
            if self._count > _MAX_EXPANSIONS:
                raise Undecided("its definitions expand too far")
            return self.expanded(body, bound, (*trail, tree))
        if tree.kind == "indexed" or not tree.args:
            return tree
        variable = variable_of(tree)
        inner = bound | {variable} if variable else bound
        children = [self.expanded(child, inner if at < 2 else bound, trail) for at, child in enumerate(tree.args)]
        return with_parts(tree, children)

    def _law_behind(self, term: Term) -> Fact | None:
        law = self.law_of(term.args[0]) if _NOTATION_OF_A_LAW.fullmatch(term.value) else None
        return law if law and not law.values[1:] else None

    def _usual(self, tree: Term) -> Term | None:
        if is_call(tree, SUPPORT) and (law := self.law_of(tree.args[0])) and (support := support_of(law.tree)):
            return support[0] if tree.args[1] == Number(0) else support[1]
        if is_call(tree, *EXPECTATIONS):
            return self._in_capitals(tree)
        if tree.kind == "applied" and (law := self._law_behind(tree)):
            (words, meaning), variable = _OF_A_LAW[tree.value[0]], shown(tree.args[0])
            self.guesses[f"{tree.value[0]}_{variable} is the {words} of {variable}"] = None
            return meaning(tree.args[0], law.tree, tree.args[1])
        return None

    def _in_capitals(self, mean: Term) -> Term | None:
        """The x of E(x) is X, if nothing else in it is random."""
        symbols = symbols_in(mean)
        if mean.value == "P" or any(self.law_of(symbol) or symbol.value[0].isupper() for symbol in symbols):
            return None
        capitals = {each: each.replace(value=each.value.upper()) for each in symbols if len(each.value) == 1}
        capitals = {small: capital for small, capital in capitals.items() if self.law_of(capital)}
        self.guesses |= {f"{shown(small)} in a mean is {shown(capital)}": None for small, capital in capitals.items()}
        return substituted(mean, capitals) if capitals else None

    def _defined(self, term: Term, bound: frozenset[Term], trail: tuple[Term, ...]) -> Term | None:
        for fact, values in self.definitions.of(term):
            if fact in self.skipped:
                continue
            if not fact.values or fact in self._circular:
                return None
            reading = fact.values[min(self.style, len(fact.values) - 1)]
            body, conditions = reading.tree, self.definitions.conditions_of(fact)
            if conditions and (values or any(depends_on(term, variable) for variable in bound)):
                event = Apply("all", tuple(conditions)) if conditions[1:] else conditions[0]
                body = call("cases", body, event, *[Number(0)] * bool(fact.relation))
            body = substituted(body, values) if values else body
            if any(depends_on(body, each) for each in (*trail, term)):
                self._circular.add(fact)
                return None
            self.used[fact] = None
            self.guesses |= dict.fromkeys(reading.guesses)
            return body
        if term in self.customary:
            self.guesses[f"{shown(term)} is {shown(self.customary[term])}"] = None
            return self.customary[term]
        return self._derivative(term, bound, trail) if term.kind == "applied" and term.args else None

    def _derivative(self, term: Term, bound: frozenset[Term], trail: tuple[Term, ...]) -> Term | None:
        """f'(a), for a known f."""
        variable = Symbol("argument")
        if not (found := _without_primes(term, variable)):
            return None
        body = replace(self, wanted=bool, _circular=self._circular).expanded(
            found[0], bound | {variable}, (*trail, term)
        )
        slope = call("diff", body, variable, Number(found[1]))
        return None if body.kind == "applied" else call("subs", slope, variable, term.args[-1])


def _is_beside(later: Place, place: Place) -> bool:
    """As a "where" is, and the end of a sentence that runs through many displays is not."""
    return later.sentence == place.sentence and later.statement <= place.statement + _BESIDE


def _without_primes(term: Term, point: Term) -> tuple[Term, int] | None:
    """The function itself at that point, and the number of primes."""
    found = _PRIMED.fullmatch(term.value)
    return found and (Apply("applied", (*term.args[:-1], point), found[1] + found[3]), found[2].count("prime"))


def covers(general: Term, symbol: Term) -> bool:
    """Whether what is said of x_i holds for this x_1 or x_j."""
    return _matched(general, symbol) is not None


def _matched(subject: Term, term: Term) -> dict[Term, Term] | None:
    if subject == term:
        return {}
    if (subject.kind, subject.value, len(subject.args)) != (term.kind, term.value, len(term.args)):
        return None
    if subject.kind == "indexed":
        parameters = [part in INDEX_LETTERS for part in subject.args]
    elif subject.kind == "applied" and subject.value.count(PLACE) == len(subject.args):
        head = subject.value.partition("(")[0]
        # p(x) and p(y) are two densities, and mode(X) is not a function of X's value.
        is_generic = head in ("p", "q", "pi", "piVariable", "P", "Pr") or "|" in subject.value
        parameters = [
            part in INDEX_LETTERS if at < head.count(PLACE) else not is_generic and _is_variable(part)
            for at, part in enumerate(subject.args)
        ]
    else:
        return None
    values: dict[Term, Term] = {}
    for is_parameter, old, new in zip(parameters, subject.args, term.args, strict=True):
        if (old != new and not is_parameter) or values.setdefault(old, new) != new:
            return None
    return {old: new for old, new in values.items() if old != new}


def _is_variable(argument: Term) -> bool:
    """And not a particular point, as x_0 and an estimate are."""
    return (
        argument.kind == "name"
        and is_symbol(argument)
        and argument.value.islower()
        and not re.search("hat|star|bar", argument.value)
    )


@remembered
def free_variables(tree: Term) -> frozenset[Term]:
    """Those of derivatives and indefinite integrals, which no definition replaces."""
    return frozenset(variable for node in tree.walk() if (variable := variable_of(node)) and leaves_free(node))
