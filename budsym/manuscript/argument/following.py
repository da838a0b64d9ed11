"""Following a manuscript's argument: its formulas, in order, become links and the facts that those rest on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from budsym.language.reading.tokens import is_latex
from budsym.language.reading.traced import Traced, standing_for
from budsym.language.reading.usage import Usage
from budsym.language.structure import is_symbol, symbols_in
from budsym.language.terms import Term
from budsym.manuscript.argument import cues, laws, ranges, surroundings
from budsym.manuscript.argument.cues import Prose
from budsym.manuscript.argument.definitions import unknown_in
from budsym.manuscript.argument.facts import (
    DeclaredRange,
    Dependence,
    Fact,
    Facts,
    Independence,
    Note,
    Place,
    Reintroduction,
    Standing,
)
from budsym.manuscript.argument.links import Link, Role, Side, SideReader, read_side
from budsym.manuscript.argument.roles import ChainInContext, assign_roles
from budsym.manuscript.argument.surroundings import FormulaInProse
from budsym.manuscript.source.chains import RELATION, Chain, chains_in
from budsym.manuscript.source.formulas import Formula, Manuscript
from budsym.manuscript.source.usage import usage_of
from budsym.support.errors import InputError, located

MAX_SIGNS = 20_000
_MOST_EARLIER_SIDES = 4
_MOST_LATER_FORMULAS = 5
_LONGEST_LEADS = 200  # characters


@dataclass
class Argument:
    """A manuscript's links, in order, and what it says of its symbols."""

    links: list[Link] = field(default_factory=list)
    facts: Facts = field(default_factory=Facts)


def follow(manuscript: Manuscript, notation: Sequence[Formula] = (), read: SideReader = read_side) -> Argument:
    """The argument of a manuscript, with the user's `notation` at its head. `read` reads each side."""
    if sum(len(RELATION.findall(formula.math.text)) for formula in manuscript.formulas) > MAX_SIGNS:
        raise InputError(f"{manuscript.formulas[0].source.file}: more relation signs than the limit of {MAX_SIGNS:,}")
    builder = _ArgumentBuilder(read)
    for section, group in groupby([*notation, *manuscript.formulas], lambda formula: formula.section):
        formulas = list(group)
        builder.start_section(usage_of(formulas, " ".join(manuscript.prose.get(section, ()))))
        for _, sentence in groupby(formulas, lambda formula: formula.sentence):
            for formula in surroundings.in_prose(list(sentence)):
                builder.add(formula)
    return builder.argument


class _ArgumentBuilder:
    """Takes formulas in order, and remembers what each needs of those before it."""

    def __init__(self, read: SideReader) -> None:
        self.argument = Argument()
        self._read = read
        self._usage = Usage()
        self._seen: set[Term] = set()  # the section's symbols so far
        self._chain_count = 0
        self._statement_count = 0
        self._last_sides: list[Side] = []  # of the last display's last chain, which the next display may carry on
        self._repeats = _Repeats()
        self._ignores_next = False

    def start_section(self, usage: Usage) -> None:
        self._usage = usage
        self._seen = set()

    def add(self, written: FormulaInProse) -> None:
        """Take the next formula, or the next comment that is addressed to budsym."""
        if written.formula.directive == "symbol":
            self._declare(written.formula)
        elif written.formula.directive == "ignore":
            self._ignore(written.formula)
        else:
            known = len(self.argument.links)
            self._add_formula(written)
            for link in self.argument.links[known:] if self._ignores_next else ():
                self._ignores_next = False
                link.ignore()

    def _declare(self, comment: Formula) -> None:
        """Record the range in `symbol x = positive`."""
        name, _, span = comment.math.text.partition("=")
        subject = self._side(comment, standing_for(name, (0, 0))).term
        if not (subject and is_symbol(subject) and span.strip()):
            raise InputError(f"{comment.place}: write a symbol and its range, as in x = positive")
        with located(comment.place):
            extent = ranges.declared_extent(span)
        place = self._next_place(comment, comment.math.starts[0])
        self.argument.facts.add(DeclaredRange(subject, Standing(place), extent))

    def _ignore(self, comment: Formula) -> None:
        """Ignore the links on the comment's line or, if it has the line to itself, those of the next formula."""
        source, at = comment.source, comment.math.starts[0]
        line_so_far = source.text[source.text.rfind("\n", 0, at) + 1 : at]
        self._ignores_next = not line_so_far.strip("%<!- \t")
        for link in reversed(self.argument.links):
            if link.right.source is not source or link.end_line < source.line(at):
                break
            if link.line <= source.line(at):
                link.ignore()

    def _add_formula(self, written: FormulaInProse) -> None:
        """Cut a formula into chains, and take each with the words that lead to it inside the formula."""
        formula, prose = written.formula, written.prose
        chains = _chains_of(formula)
        if surroundings.continues_last_formula(formula, chains):
            self._give_up_last_link(formula.sentence)
        leads = ""
        for index, chain in enumerate(chains):
            if index == 0 or (chain.starts_row and not cues.QUALIFIES_THE_ROW_ABOVE.is_in(chain.lead)):
                self._statement_count += 1
                leads = ""
            leads = f"{leads} {chain.lead}"[-_LONGEST_LEADS:]
            own = replace(prose, before=f"{prose.before} {leads}", sentence=f"{prose.sentence} {leads}")
            if cues.LABELS.is_in(leads) or surroundings.is_antecedent(chains, index):
                own = own.implying(cues.SUPPOSES)
            self._add_chain(written._replace(prose=own), chains, index)

    def _give_up_last_link(self, sentence: int) -> None:
        """Leave the sentence's last link unread, since only a part of its right side was seen."""
        for link in self.argument.links[-1:]:
            if link.place.sentence == sentence and link.is_to_be_checked:
                link.take_role(Role.UNREAD, "its right side goes on in the next formula")

    def _add_chain(self, written: FormulaInProse, chains: list[Chain], index: int) -> None:
        """Record what the words say of a chain's first side, then its links, then the symbols that it uses."""
        formula, chain = written.formula, chains[index]
        place = self._next_place(formula, (chain.sides[0] or chain.signs[0].written).span[0])
        standing = Standing(place, surroundings.reach_of(formula, chains, index, written.prose))
        signs_before = ["", *(sign.relation for sign in chain.signs)]
        sides = [self._side(formula, math, sign == "~") for math, sign in zip(chain.sides, signs_before, strict=True)]
        if first := sides[0].term:
            self.argument.facts.add(*_described(first, written, chain, index, standing))
        if chain.signs:
            links = self._links(written, chain, sides, place, may_carry_on=index == 0)
            before = self._terms_of(formula, surroundings.listed_before(chains, index))
            after = self._terms_of(formula, surroundings.listed_after(chains, index))
            assign_roles(ChainInContext(links, standing, self.argument.facts, self._seen, before, after))
            self._keep(links, formula)
            sides[0] = links[0].left
        for term in filter(None, (side.term for side in sides)):
            self._seen.update(symbols_in(term))
            self.argument.facts.add(*_guessed_from_densities(term, place))

    def _links(
        self, written: FormulaInProse, chain: Chain, sides: list[Side], place: Place, may_carry_on: bool
    ) -> list[Link]:
        """A link for each sign. A display that starts with a sign carries on the last display's chain."""
        is_display = written.formula.is_display
        is_step = may_carry_on and is_display and not sides[0].math and bool(self._last_sides)
        *earlier, left = self._last_sides if is_step else sides[:1]
        links = []
        for sign, right in zip(chain.signs, sides[1:], strict=True):
            links.append(Link(left, sign, right, place, written.prose, is_display, is_step, tuple(reversed(earlier))))
            earlier = [*earlier, left][-_MOST_EARLIER_SIDES:] if links[-1].relation == "=" else []
            left = right
            is_step = True
        if is_display:
            self._last_sides = [*earlier, left]
        return links

    def _keep(self, links: list[Link], formula: Formula) -> None:
        """Add a chain's links to the argument. A user's premise gives only facts, and must be readable."""
        if not formula.directive:
            self.argument.links += links
            self._repeats.add(links)
        elif fault := next(filter(None, map(_fault_of_premise, links)), None):
            raise InputError(f"{formula.place}: the premise cannot be read: {fault}")

    def _next_place(self, formula: Formula, at: int) -> Place:
        self._chain_count += 1
        label = f"line {formula.source.line(at)}" if formula.section >= 0 else "the notation"
        return Place(self._chain_count, self._statement_count, formula.sentence, formula.block, formula.section, label)

    def _side(self, formula: Formula, math: Traced | None, is_law: bool = False) -> Side:
        return Side(formula.source, math, self._usage, _is_plain_text(formula), is_law, self._read)

    def _terms_of(self, formula: Formula, expressions: list[Chain]) -> list[Term | None]:
        return [self._side(formula, chain.sides[0]).term for chain in expressions]


class _Repeats:
    """Ties together the chains that give a formula for the same thing, as a theorem and its proof's last line do."""

    def __init__(self) -> None:
        self._first_links: dict[tuple[int, Term], list[Link]] = {}  # by section and left side
        self._last_formula: dict[Term, Side] = {}

    def add(self, chain: list[Link]) -> None:
        """Tie a chain of equations to the section's earlier ones that have the same first side."""
        first, subject, formula = chain[0], chain[0].left.term, chain[-1].right
        if not (subject and unknown_in(subject)) or any(link.relation != "=" or link.is_condition for link in chain):
            return
        earlier = self._first_links.setdefault((first.place.section, subject), [])
        if first.is_display and not first.says(cues.DEFINES):
            for link in earlier[:1] + earlier[1:][1 - _MOST_LATER_FORMULAS :]:  # the theorem, and the latest few
                link.later_formulas = [formula, *link.later_formulas][:_MOST_LATER_FORMULAS]
        first.previous_formula = self._last_formula.get(subject)
        earlier.append(first)
        self._last_formula[subject] = formula


def _is_plain_text(formula: Formula) -> bool:
    return bool(formula.directive) and not is_latex(formula.math.text)


def _chains_of(formula: Formula) -> list[Chain]:
    math = formula.math
    if _is_plain_text(formula):  # to TeX, ~ is a space and ! a factorial
        math = math.rewritten(math.text.replace("~", "∼").replace("!=", " ≠"))
    chains = chains_in(math)
    if formula.directive and not any(chain.signs for chain in chains):
        raise InputError(f"{formula.place}: a premise is a law, a definition or a condition, as in a > 1")
    return chains


def _fault_of_premise(link: Link) -> str:
    """Why a user's premise cannot be used; nothing if it can."""
    if link.relation in ("in", "~") and link.is_condition:
        return ""
    return link.left.fault or link.right.fault or (link.reason if link.role is Role.UNREAD else "")


def _described(first: Term, written: FormulaInProse, chain: Chain, index: int, standing: Standing) -> Iterator[Fact]:
    """What is said of a chain's first side by the words around it, or by its being a remark beside a display."""
    if written.formula.is_display:
        if index > 0 and not chain.signs:
            yield from (Note(symbol, standing.reaching("statement")) for symbol in symbols_in(first))
    elif is_symbol(first):
        yield from _described_in_words(first, written.description, chain, standing)
    if is_symbol(first) and written.prose.says(cues.SAYS_INDEPENDENT):
        yield Independence(first, standing.reaching("lasting"))


def _described_in_words(symbol: Term, words: Prose, chain: Chain, standing: Standing) -> Iterator[Fact]:
    """The range that words such as "positive" give to a symbol, or else a note that they describe it."""
    # In "$x < y$ is positive", the words after the chain do not give the range of x.
    if kind := (Prose(words.before) if chain.signs else words).kind_of_number():
        yield from ranges.of_words(symbol, standing, *kind)
    elif words.says(cues.DESCRIBES):
        if words.says(cues.CALLS_IT_A_FUNCTION):
            yield Dependence(symbol, standing)
        elif words.says(cues.INTRODUCES_IT_ANEW):
            yield Reintroduction(symbol, standing)
        else:
            yield Note(symbol, standing)


def _guessed_from_densities(term: Term, place: Place) -> Iterator[Fact]:
    """The ranges that a density such as Gam(x; a, b) suggests for its point and its parameters."""
    for part in term.walk():
        if part.kind == "density":
            point, law = part.args
            yield from laws.implied_ranges(point, law, Standing(place).guessed())
