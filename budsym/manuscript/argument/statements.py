"""One chain's part in the argument: a law, a range, a definition, a supposition or a claim."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile

from budsym.language.reading.readings import Reading
from budsym.language.structure import EXPECTATIONS, depends_on, is_call, is_constant, is_symbol, size_of, symbols_in
from budsym.language.terms import Term, relation
from budsym.manuscript.argument import ranges
from budsym.manuscript.argument.facts import Fact, Facts, Kind
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.argument.meanings import has_meaning, unknown_in

EQUALS = ("=", ":=", "=:")
_LONGEST_BOUND = 12  # parts; a displayed inequality with more is a claim, and no condition
_HARMLESS = re.compile(r"|\(?\\(?:eq)?ref.*|\(.{1,8}\)|[?*!]|set|by.*|(?i:i\.?i\.?d\.?|ind.*|lemma.*|eq.*|theorem.*)")
_BAR = re.compile(r"\||\\(?:mid|vert)(?![A-Za-z])")


@dataclass
class Statement:
    links: list[Link]
    base: Fact  # its place and reach, for each fact that it gives
    facts: Facts
    seen: set[Term]
    before: list[Term | None]  # the lone expressions listed with it, the nearest first
    after: list[Term | None]

    def take(self) -> None:
        for at, link in enumerate(self.links):
            others = self._other_subjects(link) if at == 0 else []
            if not _HARMLESS.fullmatch(link.remark):
                link.settle("unread", f"budsym does not know what {link.remark[:30]} over a relation means")
            elif link.relation == "~":
                self._law(link, others)
            elif found := self._range(link, others):
                self.facts.add(*found)
                link.settle("defined", "a condition", is_condition=True)
            else:
                self._claim(link, at)

    def _other_subjects(self, link: Link) -> list[Term]:
        if link.left.tree and any(tree and tree.kind == "dots" for tree in self.before):
            return [ranges.as_sequence(link.left.tree)]
        return [tree for tree in self.before if tree and is_symbol(tree)]

    def _law(self, link: Link, others: list[Term]) -> None:
        law, (text, *given) = link.right.tree, _BAR.split(link.left.text)
        left = link.left.part(text) if len(given) == 1 else link.left.tree
        subjects = [tree for tree in (*others, left, *(side.tree for side in link.earlier)) if tree and is_symbol(tree)]
        parents = [link.left.part(each) for part in given for each in part.split(",")]
        conventions = ranges.conventions_of(law) if law and not link.cues.changes_law else []
        convention = link.cues.convention_among(conventions) if conventions[1:] else ""
        is_usable = conventions and all(parent and is_symbol(parent) for parent in parents)
        values = tuple(Reading(tree) for tree in (law, *parents) if tree and is_usable)
        for subject in subjects:
            # A law that cannot be used still ends the one before it.
            fact = replace(self.base, subject=subject)
            self.facts.add(replace(fact, kind="law", values=values, relation=convention))
            self.facts.add(*ranges.of_law(fact, law) if law else ())
            if link.cues.says_independent or re.match("(?i)i\\.?i|ind", link.remark):
                self.facts.add(replace(fact, kind="independent"))
        if subjects and (not link.is_step or not law):
            link.settle("defined", "a law", is_condition=True)

    def _range(self, link: Link, others: list[Term]) -> list[Fact]:
        left, right, sign, base = link.left.tree, link.right.tree, link.relation, self.base
        if sign in ranges.FLIPPED and left and right:
            found = [fact for each in (left, *others) for fact in ranges.of_inequality(base, each, sign, right)]
            return [] if found and self._is_derived(link, found[0]) else found
        if not (left and is_symbol(left)):
            return []
        fact = replace(base, subject=left)
        if sign == "in":
            facts = (replace(base, subject=subject) for subject in (left, *others))
            return [each for fact in facts for each in ranges.of_set(fact, link.right.text, link.right.part) or [fact]]
        if sign == "=" and self.after and len(self.links) == 1 and len(link.right.text) < 12:
            link.is_list = True
            return list(ranges.of_list(fact, [right, *self.after]))
        if sign == "!=" and right:
            return [replace(fact, kind="condition", values=(Reading(relation(left, right, "!=")),))]
        if sign == "->" and right and is_constant(right) and (not link.is_display or base.reach != "lasting"):
            return [replace(fact, reach="sentence")]
        return []

    def _is_derived(self, link: Link, bound: Fact) -> bool:
        """Whether an inequality on a lone symbol is a result, and not a condition."""
        is_stated = link.is_display and not link.cues.is_supposed and self.base.reach == "lasting"
        is_known = has_meaning(bound.subject, self.facts, link.place)
        return bool(link.earlier) or (is_stated and (is_known or size_of(bound.tree) > _LONGEST_BOUND))

    def _claim(self, link: Link, at: int) -> None:
        left = link.left.tree
        if link.relation in ("other", "in", "->"):
            link.settle("unread", f"budsym does not check {' '.join(link.written_sign.split())[:40]} here")
        elif link.relation == "∝" and left and left.kind == "applied" and not has_meaning(left, self.facts, link.place):
            link.settle("defined", "a definition, up to a factor")
        elif link.relation in EQUALS:
            self._equality(link, at)
            link.relation = "="
        if link.remark in ("!", "set"):
            link.cues = replace(link.cues, is_supposed=True, solves=True)
        if link.verdict != "defined" and not (link.may_define or link.is_step):
            self._suppose(link)

    def _equality(self, link: Link, at: int) -> None:
        left, right = link.left.tree, link.right.tree
        if right and link is self.links[-1] and self._names_the_left(link, right):
            self._define(link, right, [*link.earlier[::-1], link.left])
        elif left and (not link.earlier or link.relation == ":=") and (unknown := unknown_in(left)):
            is_identity = right and depends_on(right, unknown) and unknown.kind != "applied"  # as in x^2 = x x
            equal = takewhile(lambda each: each.relation in EQUALS, self.links[at:])
            if not is_identity:
                self._define(link, left, [each.right for each in equal])

    def _names_the_left(self, link: Link, right: Term) -> bool:
        """As the last side of `sum = S` does, if S is new."""
        left = link.left.tree
        if not unknown_in(right) or (left and depends_on(left, right)):
            return False
        if is_symbol(right):
            return link.relation == "=:" or (right not in self.seen and not (left and is_symbol(left)))
        is_new = right.kind == "applied" and link.is_step and not has_meaning(right, self.facts, link.place)
        return link.relation == "=:" or is_new

    def _define(self, link: Link, subject: Term, bodies: list[Side]) -> None:
        unknown, place = unknown_in(subject), link.place
        is_known = has_meaning(subject, self.facts, place)
        is_value = bool(unknown and is_symbol(unknown)) and not is_call(subject, *EXPECTATIONS, "diff")
        is_alias = unknown in self.seen and all(side.tree and is_symbol(side.tree) for side in bodies)  # as X = x is
        is_value &= _is_number(bodies) or (is_alias and not is_known)
        is_function = subject.kind == "applied" and any(each.value.islower() for each in subject.args[-1:])
        is_case = (is_function or is_call(subject, "P")) and _is_number(bodies)
        is_brief = (is_case or (is_value and unknown in self.seen)) and self.base.reach == "lasting"
        reach = "sentence" if is_brief else self.base.reach
        if link.cues.is_otherwise:
            return link.settle("defined", "the rest of a definition")
        # A name that is given two values in one breath has two cases, or two solutions.
        earlier = [fact.place for fact in self.facts.at(subject, place, "definition") if fact.subject == subject]
        is_twice = (is_symbol(subject) or _is_number(bodies)) and any(
            each.sentence == place.sentence for each in earlier
        )
        is_repeated = is_known and not (is_value or link.cues.defines or is_symbol(subject))
        fact = replace(self.base, kind="definition", subject=subject, reach=reach, is_repeated=is_repeated)
        fact = replace(fact, is_special=is_value, relation="zero otherwise" * link.cues.has_otherwise)
        usable = [side for side in bodies if side.tree and subject not in side.tree.walk()]
        # Of a chain's sides, the last is the most worked out. A definition that cannot be used ends the one before it.
        self.facts.add(*[replace(fact, values=side.readings) for side in usable[:1] + usable[1:][-1:]] or [fact])
        if (is_known or self._turns_round(subject, usable[:1])) and not (is_value or is_twice) and link.relation == "=":
            link.may_define = True
        else:
            link.settle("defined", "a value" if is_value else "a definition", is_condition=is_value)

    def _turns_round(self, subject: Term, bodies: list[Side]) -> bool:
        """As x = e^y does, after y = log x."""
        place = self.base.place
        others = (symbol for side in bodies if side.tree for symbol in symbols_in(side.tree))
        earlier = (
            fact for other in others for fact in self.facts.at(other, place, "definition") if fact.subject == other
        )
        return any(
            fact.values and fact.place.order < place.order and depends_on(fact.tree, subject) for fact in earlier
        )

    def _suppose(self, link: Link) -> None:
        """Later links may rest on this one, though it is no identity."""
        left, right, cues = link.left.tree, link.right.tree, link.cues
        is_supposed = cues.is_supposed or self.base.reach == "statement"
        kind: Kind = "note"
        if left and right and link.relation == "=":
            kind = "equation" if is_supposed or cues.solves else "note"
        elif left and right and link.relation in ("!=", *ranges.FLIPPED):
            kind = "condition" if is_supposed else "note"
        values = (Reading(relation(left, right, link.relation)),) if left and right else ()
        if kind != "note" or not cues.is_universal:
            symbols = dict.fromkeys(symbol for tree in (left, right) if tree for symbol in symbols_in(tree))
            self.facts.add(*(replace(self.base, kind=kind, subject=symbol, values=values) for symbol in symbols))


def _is_number(bodies: list[Side]) -> bool:
    return all(side.tree and is_constant(side.tree) for side in bodies[:1])
