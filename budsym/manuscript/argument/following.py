"""Following a manuscript: its formulas in order, to links and to the facts that they rest on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from budsym.language.reading.tokens import is_latex
from budsym.language.reading.traced import Traced, standing_for
from budsym.language.reading.usage import Usage
from budsym.language.structure import is_symbol, symbols_in
from budsym.language.terms import Symbol, Term
from budsym.manuscript.argument import ranges
from budsym.manuscript.argument.cues import Cues, cues_of, description, kind_of_number
from budsym.manuscript.argument.facts import Fact, Facts, Place, Reach
from budsym.manuscript.argument.links import Link, Reader, Side, read_side
from budsym.manuscript.argument.meanings import unknown_in
from budsym.manuscript.argument.statements import EQUALS, Statement
from budsym.manuscript.source.chains import RELATION, Chain, chains_in
from budsym.manuscript.source.formulas import Formula, Manuscript
from budsym.manuscript.source.usage import usage_of
from budsym.support.errors import InputError

MAX_SIGNS = 20_000
_LONGEST_LIST = 20
_SIDES_BACK = 4
_IMPLIES = re.compile(r"rightarrow|implies|iff|[⇒⇔]")
_GOES_ON = re.compile(r"[\s&]*(?:\\q?quad\s*)*(?:[-+]|\\times|\\cdot(?!s))")
_JOINS = (",", "and", ", and")


@dataclass
class Argument:
    links: list[Link] = field(default_factory=list)
    facts: Facts = field(default_factory=Facts)


def follow(manuscript: Manuscript, notation: Sequence[Formula] = (), read: Reader = read_side) -> Argument:
    if sum(len(RELATION.findall(formula.math.text)) for formula in manuscript.formulas) > MAX_SIGNS:
        raise InputError(f"{manuscript.formulas[0].source.file}: more relation signs than the limit of {MAX_SIGNS:,}")
    follower = _Follower(read)
    for section, group in groupby([*notation, *manuscript.formulas], lambda formula: formula.section):
        inside = list(group)
        follower.usage, follower.seen = usage_of(inside, " ".join(manuscript.prose.get(section, ()))), set()
        for _, sentence in groupby(inside, lambda formula: formula.sentence):
            follower.sentence(list(sentence))
    return follower.argument


class _Follower:
    def __init__(self, read: Reader) -> None:
        self.argument, self.usage, self._read = Argument(), Usage(), read
        self.seen: set[Term] = set()  # the section's symbols so far
        self._order = self._statement = 0
        self._last_sides: list[Side] = []  # of the last display's last chain
        self._about: dict[tuple[int, Term], list[Link]] = {}  # by section and first side
        self._last_about: dict[Term, Side] = {}
        self._ignores_next = False

    def sentence(self, formulas: list[Formula]) -> None:
        whole = " ".join([*(formula.before for formula in formulas), formulas[-1].after])[:2_000]
        before = ""
        for index, formula in enumerate(formulas):
            starts_afresh = index and formulas[index - 1].is_display and len(formula.before.split()) > 2
            before = formula.before if starts_afresh else f"{before} {formula.before}"[-600:]
            if formula.directive == "symbol":
                self._declare(formula)
            elif formula.directive == "ignore":
                self._ignore(formula)
            else:
                self._formula(formula, "let" if formula.directive else before, whole, _words_around(formulas, index))

    def _ignore(self, mark: Formula) -> None:
        """It covers the links on its own line or, if it has the line to itself, those of the next formula."""
        source, at = mark.source, mark.math.starts[0]
        self._ignores_next = not source.text[source.text.rfind("\n", 0, at) + 1 : at].strip("%<!- \t")
        for link in reversed(self.argument.links):
            if link.right.source is not source or link.end_line < source.line(at):
                break
            if link.line <= source.line(at):
                link.silence()

    def _place(self, formula: Formula, at: int) -> Place:
        self._order += 1
        label = f"line {formula.source.line(at)}" if formula.section >= 0 else "the notation"
        return Place(self._order, self._statement, formula.sentence, formula.block, formula.section, label)

    def _declare(self, formula: Formula) -> None:
        text, _, span = formula.math.text.partition("=")
        subject = self._side(formula, standing_for(text, (0, 0))).tree
        if not (subject and is_symbol(subject) and span.strip()):
            raise InputError(f"{formula.place}: write a symbol and its range, as in x = positive")
        ranges.require_range(span, formula.place)
        place = self._place(formula, formula.math.starts[0])
        self.argument.facts.add(Fact("range", subject, place, relation=span.strip()))

    def _side(self, formula: Formula, math: Traced | None, is_law: bool = False) -> Side:
        is_plain = bool(formula.directive) and not is_latex(formula.math.text)
        return Side(formula.source, math, self.usage, is_plain, is_law, self._read)

    def _formula(self, formula: Formula, before: str, whole: str, words: tuple[str, str]) -> None:
        math, leads, count = formula.math, "", len(self.argument.links)
        if formula.directive and not is_latex(math.text):
            math = math.rewritten(math.text.replace("~", "∼").replace("!=", " ≠"))
        chains = chains_in(math)
        if formula.directive and not any(chain.signs for chain in chains):
            raise InputError(f"{formula.place}: a premise is a law, a definition or a condition, as in a > 1")
        if chains and not formula.before and not chains[0].signs and _GOES_ON.match(math.text):
            self._cut_short(formula)
        self._statement += 1
        for index, chain in enumerate(chains):
            if chain.starts_row and index and not re.match(r"for|if|wh|with|\\forall", chain.lead):
                self._statement, leads = self._statement + 1, ""
            leads = f"{leads} {chain.lead}"[-200:]
            first = chain.sides[0] or chain.signs[0].written
            place = self._place(formula, first.span[0])
            laws = [False, *(sign.relation == "~" for sign in chain.signs)]
            sides = [self._side(formula, side, is_law) for side, is_law in zip(chain.sides, laws, strict=True)]
            cues = cues_of(f"{before} {leads}", formula.after, f"{whole} {leads}")
            base = Fact("note", Symbol(""), place, _reach(formula, chains, index, cues))
            self.argument.facts.add(*_described(formula, sides[0], base, words, bool(chain.signs), index))
            if cues.says_independent and sides[0].tree and is_symbol(sides[0].tree):
                self.argument.facts.add(replace(base, kind="independent", subject=sides[0].tree, reach="lasting"))
            if chain.signs:
                cues = replace(cues, is_supposed=cues.is_supposed or ":" in leads or _is_antecedent(chains, index))
                self._chain(formula, chains, index, sides, base, cues)
            for tree in filter(None, (side.tree for side in sides)):
                self.seen.update(symbols_in(tree))
                for node in (node for node in tree.walk() if node.kind == "density"):
                    guess = Fact("note", node.args[0], place, is_guess=True)
                    self.argument.facts.add(*ranges.of_law(guess, node.args[1]))
        if self._ignores_next and self.argument.links[count:]:
            self._ignores_next = False
            for link in self.argument.links[count:]:
                link.silence()

    def _cut_short(self, rest: Formula) -> None:
        """The last link's right side goes on in this formula."""
        if (
            self.argument.links
            and (link := self.argument.links[-1]).place.sentence == rest.sentence
            and not link.verdict
        ):
            link.settle("unread", "its right side goes on in the next formula")

    def _chain(
        self, formula: Formula, chains: list[Chain], index: int, sides: list[Side], base: Fact, cues: Cues
    ) -> None:
        signs, earlier, links = chains[index].signs, list[Side](), []
        continues = not sides[0].math and not index and formula.is_display and bool(self._last_sides)
        if continues:
            *earlier, sides[0] = self._last_sides
        for at, sign in enumerate(signs):
            link = Link(base.place, sides[at], sign.relation, sides[at + 1], sign.written, cues, formula.is_display)
            link.earlier, link.is_step, link.remark = tuple(earlier[::-1]), at > 0 or continues, sign.remark
            earlier = [*earlier, sides[at]][-_SIDES_BACK:] if sign.relation in EQUALS else []
            links.append(link)
        if formula.is_display:
            self._last_sides = [*earlier, sides[-1]]
        before, after = (
            [self._side(formula, chain.sides[0]).tree for chain in _listed(chains, index, step)] for step in (-1, 1)
        )
        Statement(links, base, self.argument.facts, self.seen, before, after).take()
        if not formula.directive:
            self.argument.links += links
            self._note_repeat(links)
        elif fault := next(filter(None, map(_fault, links)), None):
            raise InputError(f"{formula.place}: the premise cannot be read: {fault}")

    def _note_repeat(self, links: list[Link]) -> None:
        """As a proof's last line repeats its theorem."""
        first, subject = links[0], links[0].left.tree
        if subject and unknown_in(subject) and all(link.relation == "=" and not link.is_condition for link in links):
            earlier = self._about.setdefault((first.place.section, subject), [])
            for link in earlier[:1] + earlier[1:][-_SIDES_BACK:] if first.is_display and not first.cues.defines else ():
                link.repeats[:] = [links[-1], *link.repeats[:_SIDES_BACK]]
            first.origin = self._last_about.get(subject)
            earlier.append(first)
            self._last_about[subject] = links[-1].right


def _fault(link: Link) -> str:
    is_understood = link.relation in ("in", "~") and link.verdict == "defined"
    return "" if is_understood else link.left.fault or link.right.fault or link.reason * (link.verdict == "unread")


def _described(
    formula: Formula, side: Side, base: Fact, words: tuple[str, str], has_sign: bool, index: int
) -> Iterator[Fact]:
    """What the prose says of a symbol, or a remark beside a display."""
    if side.tree and is_symbol(side.tree) and not formula.is_display:
        fact = replace(base, subject=side.tree)
        if kind := kind_of_number(words[0], "" if has_sign else words[1]):
            yield from ranges.of_words(fact, *kind)
        elif said := description(words[1]):
            yield replace(fact, relation=said)
    elif side.tree and formula.is_display and index and not has_sign:
        yield from (replace(base, subject=symbol, reach="statement") for symbol in symbols_in(side.tree))


def _listed(chains: list[Chain], index: int, step: int) -> list[Chain]:
    """The lone expressions that commas join to a chain, on one side of it: those of `x, y > 0` and `i = 1, ..., n`."""
    found: list[Chain] = []
    for at in range(index + step, index + step * _LONGEST_LIST, step):
        if not 0 <= at < len(chains) or chains[max(at, at - step)].lead != "," or chains[at].signs:
            is_next_subject = step > 0 and at < len(chains) and chains[at].lead == "," and chains[at].signs
            return (
                []
                if is_next_subject and not any("dots" in each.sides[0].text for each in found if each.sides[0])
                else found
            )
        found.append(chains[at])
    return found


def _words_around(formulas: list[Formula], index: int) -> tuple[str, str]:
    """Before and after a run of formulas such as "$a$, $b$ and $c$"."""

    def is_joined(at: int) -> bool:
        pair = formulas[max(at, 0) : at + 2]
        return len(pair) == 2 and at >= 0 and pair[0].after in _JOINS and all(len(each.math.text) < 16 for each in pair)

    first = last = index
    while index - first < 8 and is_joined(first - 1):
        first -= 1
    while last - index < 8 and is_joined(last):
        last += 1
    return formulas[first].before, formulas[last].after


def _is_antecedent(chains: list[Chain], index: int) -> bool:
    return any(_IMPLIES.search(chain.lead) for chain in chains[index + 1 : index + 5])


def _reach(formula: Formula, chains: list[Chain], index: int, cues: Cues) -> Reach:
    chain = chains[index]
    relation = chain.signs[0].relation if chain.signs else ""
    is_beside = not chain.starts_row and any(each.signs for each in chains[max(index - _LONGEST_LIST, 0) : index])
    is_condition = relation not in (*EQUALS, "~") or re.search(r"\b(?:for|if|when|at)\b", chain.lead)
    is_implied_law = relation == "~" and _IMPLIES.search(chain.lead)
    if formula.directive:
        return "lasting"
    if ":" in chain.lead or _is_antecedent(chains, index) or is_implied_law or (is_beside and is_condition):
        return "statement"
    return "sentence" if cues.is_passing and not formula.is_display else "lasting"
