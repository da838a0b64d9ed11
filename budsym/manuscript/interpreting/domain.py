"""The range of each of a link's symbols: as the document states it, and where it does not, as a reader would guess."""

from dataclasses import dataclass, replace

from budsym.language.printing.text import to_text
from budsym.language.structure import SUPPORT, depends_on, has_operator, is_call, is_symbol, shown, symbols_in
from budsym.language.terms import Apply, Term, relation
from budsym.manuscript.argument.facts import Fact, Facts, Place
from budsym.manuscript.argument.meanings import covers
from budsym.manuscript.interpreting import needs
from budsym.manuscript.interpreting.expansion import Interpretation
from budsym.manuscript.interpreting.problems import Names, unknown_terms, with_opaque_operators
from budsym.manuscript.interpreting.termwise import MEAN_WEIGHT, WEIGHT

_COUNTS = frozenset("i j k m n N".split())
_IN_WORDS = {"(-oo, oo)": "real", "(0, oo)": "positive", "integer [1, oo)": "a positive integer"}


@dataclass(frozen=True)
class _End:
    text: str
    fact: Fact | None = None

    @property
    def is_closed(self) -> bool:
        return self.fact is not None and "=" in self.fact.relation


class Domain:
    def __init__(
        self,
        facts: Facts,
        place: Place,
        names: Names,
        trees: list[Term],
        way: Interpretation,
        known: frozenset[str],
        variables: dict[Term, Term],
    ) -> None:
        """`known` holds the model's names, and `variables` those that have the range of a sum or an integral."""
        self._facts, self._place, self._names, self._trees = facts, place, names, trees
        self._way = way
        self._variables = {key: each for key, each in variables.items() if not is_call(each.args[2], SUPPORT)}
        self.symbols: dict[str, str] = {}
        self.given: list[str] = []
        self.guesses: list[str] = []
        self.out_of_scope: list[Fact] = []  # conditions that were stated for another sentence
        self._started, self._stated = set(known), set[Term]()
        self._whole = {symbol for tree in (*trees, *self._variables.values()) for symbol in needs.counts_in(tree)}
        self._positive = [part for tree in trees for part in needs.positive_parts(tree)]
        for operator in self._variables.values():
            names.plain(Apply("add", operator.args[2:]))
        while pending := [key for key in names.declared if key not in self._started]:
            self._declare(pending[0])
        counted = [part for tree in trees for part in needs.counted_parts(tree)]
        for parts, sign in ((self._positive, ">"), (counted, ">=")):
            for part in dict.fromkeys(parts):
                self._suppose(part, sign)

    def _suppose(self, part: Term, sign: str) -> None:
        """That a sum under a root, a logarithm or a factorial gives it a value."""
        is_open = symbols_in(part) and (self._way.assumes_positive or not self._stated.issuperset(symbols_in(part)))
        if part.kind == "add" and is_open and not any(depends_on(part, each) for each in self._variables):
            plain = self._names.plain(part)
            if not has_operator(plain) and not any(node.kind in ("element", "dots") for node in plain.walk()):
                self.given.append(f"{to_text(plain)} {sign} 0")
                self.guesses.append(f"{shown(part)} {sign} 0")

    def _declare(self, key: str) -> None:
        term = self._names.declared[key]
        self._started.add(key)
        if term in self._variables:
            ends = [self._text_of(end) or "" for end in self._variables[term].args[2:]]
            self.symbols[key] = ("integer [{}, {}]" if self._variables[term].value == "sum" else "({}, {})").format(
                *ends
            )
            return
        if term.value == WEIGHT:
            self.symbols[key] = "{1}" if term == MEAN_WEIGHT else "(0, oo)"
            return
        facts = self._facts_on(term)
        stated = [fact for fact in facts if not fact.is_guess]
        declared = next((fact for fact in facts if fact.kind == "range"), None)
        self.symbols[key] = declared.relation if declared else self._range(term, facts)
        self._stated |= {term} if declared else set()
        for fact in stated:
            if (fact.kind == "condition" or (declared and fact.kind == "bound")) and _is_plain(fact.tree):
                self.given.append(self._names.text(_as_relation(term, fact)))

    def _facts_on(self, term: Term) -> list[Fact]:
        place, kinds = self._place, ("bound", "whole", "real", "range", "condition")
        near = self._facts.near(term, place) if is_symbol(term) else []
        near = [fact for fact in near if fact.kind in kinds and covers(fact.subject, term)]
        found = [fact for fact in near if fact.holds_at(place) and (fact.place.order != place.order or fact.is_guess)]
        if self._way.extra != "out_of_scope":
            return found
        past = [fact for fact in near if fact.kind in ("bound", "condition") and fact not in found]
        past = [fact for fact in past if fact.place.section == place.section and fact.place.order < place.order]
        past = [replace(fact, reach="sentence") for fact in past if fact.place.sentence == past[0].place.sentence]
        self.out_of_scope += past
        return past + found

    def _range(self, term: Term, facts: list[Fact]) -> str:
        stated = [fact for fact in facts if not fact.is_guess]
        # A law's support is only a guess for x, which gives way to what this sentence says.
        is_local = any(fact.kind == "bound" and fact.reach != "lasting" for fact in stated)
        is_told = any(fact.kind == "real" and fact.place.sentence == self._place.sentence for fact in stated)
        is_split = any(needs.decides_cases(term, tree) for tree in self._trees)
        usable = stated if is_local or is_told or is_split else [*stated, *(fact for fact in facts if fact.is_guess)]
        low, high = self._end(term, usable, ">") or _End("-oo"), self._end(term, usable, "<") or _End("oo")
        kind = next((fact for fact in (*stated, *facts) if fact.kind in ("whole", "real")), None)
        is_rounded = any(needs.is_rounded(term, tree) for tree in self._trees)
        is_whole = kind is not None and kind.kind == "whole" and not (kind.is_guess and is_rounded)
        is_count = not is_whole and (term in self._whole or (not kind and not is_rounded and term.value in _COUNTS))
        is_open = not low.fact and (is_count or is_whole or not kind or kind.is_guess)
        is_wanted = is_count or term in self._positive
        is_wanted |= self._way.assumes_positive and not any(
            needs.is_squared_under_root(term, tree) for tree in self._trees
        )
        must_be = (
            self._way.assumes_positive
            and term in self._positive
            and (not low.fact or (low.text == "0" and low.is_closed))
        )
        is_positive = ((is_open and is_wanted) or must_be) and not (is_local or is_split) and high.text[0] not in "-0"
        opening = ("[1" if is_whole or is_count else "(0") if is_positive else "(["[low.is_closed] + low.text
        span = f"{'integer ' * (is_whole or is_count)}{opening}, {high.text}{')]'[high.is_closed]}"
        used = list(filter(None, (low.fact, high.fact, kind)))
        is_far = any(fact.is_guess or 0 <= fact.place.section != self._place.section for fact in used)
        if used and not (is_positive or is_count or is_far):
            self._stated.add(term)
        elif term.value != "argument":
            self.guesses.append(
                f"{shown(term)} is {_IN_WORDS[span]}" if span in _IN_WORDS else f"{shown(term)} in {span}"
            )
        return span

    def _end(self, term: Term, facts: list[Fact], direction: str) -> _End | None:
        """The nearest bound that speaks only of the link's own symbols."""
        present = {*self._names.declared.values()} - self._variables.keys()
        for fact in facts:
            if fact.kind != "bound" or direction not in fact.relation:
                continue
            others = symbols_in(fact.tree)
            is_by_term = term.kind == "indexed" and any(
                other.kind == "indexed" and other.args[-1].value in "ijk" for other in others
            )
            if not present.issuperset(others) or not _is_plain(fact.tree) or is_by_term:
                self.guesses.append(f"{shown(_as_relation(term, fact))[:60]} plays no part")
            elif text := self._text_of(fact.tree):
                if not {",", "["} & set(text):
                    return _End(text, fact)
                self.given.append(self._names.text(_as_relation(term, fact)))
        return None

    def _text_of(self, end: Term) -> str | None:
        """With its symbols declared. None if one of them is waiting for this: the bound is then that symbol's."""
        plain = self._names.plain(end)
        needed = sorted(plain.names() & self._names.declared.keys())
        if any(key in self._started and key not in self.symbols for key in needed):
            return None
        for key in needed:
            if key not in self._started:
                self._declare(key)
        return to_text(plain)


def _is_plain(tree: Term) -> bool:
    return not (has_operator(tree) or unknown_terms(with_opaque_operators(tree)))


def _as_relation(term: Term, fact: Fact) -> Term:
    return relation(term, fact.tree, fact.relation) if fact.kind == "bound" else fact.tree
