"""Giving each link of a chain its role, and recording the facts that it states.

A link is tried as a law, then as a range, then as a definition. What is none of those is a claim.
"""

import re
from dataclasses import dataclass, replace
from itertools import takewhile

from budsym.language import letters
from budsym.language.structure import (
    GENERAL_INDEX,
    depends_on,
    is_call,
    is_constant,
    is_expectation,
    is_symbol,
    size_of,
    symbols_in,
)
from budsym.language.terms import Term, relation
from budsym.manuscript.argument import cues, laws, ranges
from budsym.manuscript.argument.definitions import unknown_in
from budsym.manuscript.argument.facts import (
    Bound,
    Fact,
    Facts,
    Independence,
    Note,
    Standing,
    StatedDefinition,
    StatedLaw,
    SupposedCondition,
    SupposedEquation,
    UnusableLaw,
)
from budsym.manuscript.argument.links import Link, Role, Side
from budsym.manuscript.argument.meanings import has_meaning

_LONGEST_BOUND = 12  # parts; a displayed inequality with more is a claim, and no condition
_LONGEST_FIRST_VALUE = 11  # characters, of the 1 in i = 1, ..., n
_BAR = re.compile(r"\||\\(?:mid|vert)(?![A-Za-z])")


@dataclass
class ChainInContext:
    """The links of one chain, with what their roles depend on."""

    links: list[Link]
    standing: Standing  # of each fact that it states
    facts: Facts
    seen: set[Term]  # the section's symbols so far
    listed_before: list[Term | None]  # the x of `x, y > 0`, the nearest first; None for what was not read
    listed_after: list[Term | None]  # the dots and the n of `i = 1, ..., n`


def assign_roles(chain: ChainInContext) -> None:
    """Set the role of each of the chain's links, and add what they state to its facts."""
    for link in chain.links:
        if not cues.SIGN_IS_ONLY_EXPLAINED.is_in(link.sign.remark):
            link.take_role(Role.UNREAD, f"budsym does not know what {link.sign.remark[:30]} over a relation means")
        elif link.relation == "~":
            _take_as_law(link, chain)
        elif found := _ranges_in(link, chain):
            chain.facts.add(*found)
            link.take_role(Role.LIST if _starts_list(link, chain) else Role.CONDITION, "a condition")
        else:
            _take_as_definition_or_claim(link, chain)


def _other_subjects(link: Link, chain: ChainInContext) -> list[Term]:
    """What the link is also about: the x of `x, y > 0`, or the general term X_i of `X_1, ..., X_n ~ law`."""
    if link is not chain.links[0]:
        return []
    left = link.left.term
    if left and any(term and term.kind == "dots" for term in chain.listed_before):
        return [left.replace(args=(GENERAL_INDEX,)) if len(left.args) == 1 else left]
    return [term for term in chain.listed_before if term and is_symbol(term)]


# Laws


def _take_as_law(link: Link, chain: ChainInContext) -> None:
    """Record the law of each subject. A law that a chain arrives at is a claim as well."""
    text, *after_bars = _BAR.split(link.left.text)
    left = link.left.read_part(text) if len(after_bars) == 1 else link.left.term
    candidates = (*_other_subjects(link, chain), left, *(side.term for side in link.earlier_sides))
    subjects = [term for term in candidates if term and is_symbol(term)]
    parents = [link.left.read_part(each) for part in after_bars for each in part.split(",")]
    law = link.right.term
    for subject in subjects:
        chain.facts.add(_law_of(subject, parents, link, chain.standing))
        if law:
            chain.facts.add(*laws.implied_ranges(subject, law, chain.standing))
        if link.says(cues.SAYS_INDEPENDENT) or cues.SIGN_SAYS_INDEPENDENT.is_in(link.sign.remark):
            chain.facts.add(Independence(subject, chain.standing))
    if subjects and not (link.is_step and law):
        link.take_role(Role.CONDITION, "a law")


def _law_of(subject: Term, parents: list[Term | None], link: Link, standing: Standing) -> Fact:
    """The law on the right. It can be used if budsym knows it, its parents are symbols and no word changes it."""
    law = link.right.term
    conventions = laws.conventions_of(law) if law else []
    symbols = tuple(parent for parent in parents if parent and is_symbol(parent))
    if not (law and conventions) or len(symbols) < len(parents) or link.says(cues.CHANGES_LAW):
        return UnusableLaw(subject, standing)
    named = link.prose.convention_among(conventions) if len(conventions) > 1 else None
    return StatedLaw(subject, standing, law, symbols, named)


# Ranges


def _ranges_in(link: Link, chain: ChainInContext) -> list[Fact]:
    """What the link says of the range of a lone symbol; nothing if it is no such condition."""
    left, right, standing = link.left.term, link.right.term, chain.standing
    if link.relation in ranges.FLIPPED and left and right:
        subjects = (left, *_other_subjects(link, chain))
        bounds = [bound for each in subjects for bound in ranges.of_inequality(each, link.relation, right, standing)]
        return [] if bounds and _is_derived(link, bounds[0], chain) else list(bounds)
    if not (left and is_symbol(left)):
        return []
    if link.relation == "in":
        return [fact for each in (left, *_other_subjects(link, chain)) for fact in _in_set(each, link.right, standing)]
    if _starts_list(link, chain):
        return list(ranges.of_list(left, standing, [right, *chain.listed_after]))
    if link.relation == "!=" and right:
        return [SupposedCondition(left, standing, relation(left, right, "!="))]
    is_stated = link.is_display and standing.reach == "lasting"
    if link.relation == "->" and right and is_constant(right) and not is_stated:  # "as n → ∞"
        return [Note(left, standing.reaching("sentence"))]
    return []


def _in_set(subject: Term, the_set: Side, standing: Standing) -> list[Fact]:
    return ranges.of_set(subject, standing, the_set.text, the_set.read_part) or [Note(subject, standing)]


def _starts_list(link: Link, chain: ChainInContext) -> bool:
    """Whether it is the `i = 1` of `i = 1, ..., n`."""
    is_alone = len(chain.links) == 1 and link.sign.relation == "="
    return is_alone and bool(chain.listed_after) and len(link.right.text) <= _LONGEST_FIRST_VALUE


def _is_derived(link: Link, bound: Bound, chain: ChainInContext) -> bool:
    """Whether an inequality on a lone symbol is a result, and not a condition."""
    if link.earlier_sides:
        return True
    is_stated = link.is_display and not link.says(cues.SUPPOSES) and chain.standing.reach == "lasting"
    return is_stated and (size_of(bound.end) > _LONGEST_BOUND or has_meaning(bound.subject, chain.facts, link.place))


# Definitions


def _take_as_definition_or_claim(link: Link, chain: ChainInContext) -> None:
    """Record what the link defines or, if it starts a chain and defines nothing, what it may suppose."""
    left = link.left.term
    if link.relation in ("other", "in", "->"):
        link.take_role(Role.UNREAD, f"budsym does not check {' '.join(link.written_sign.split())[:40]} here")
    elif link.relation == "∝" and left and left.kind == "applied" and not has_meaning(left, chain.facts, link.place):
        link.take_role(Role.DEFINITION, "a definition, up to a factor")
    elif link.relation == "=" and (found := _defined_by(link, chain)):
        _take_as_definition(link, *found, chain)
    if cues.SIGN_IS_IMPOSED.is_in(link.sign.remark):
        link.prose = link.prose.implying(cues.SUPPOSES, cues.SOLVES)
    if link.role in (Role.CLAIM, Role.UNREAD) and not link.is_step:
        chain.facts.add(*_suppositions_in(link, chain.standing))


def _defined_by(link: Link, chain: ChainInContext) -> tuple[Term, list[Side]] | None:
    """What an equation may define, and the sides that are said to equal that, the nearest first if it stands first."""
    left, right = link.left.term, link.right.term
    if right and link is chain.links[-1] and _names_the_left(link, right, chain):
        return right, [*link.earlier_sides[::-1], link.left]
    if not left or (link.earlier_sides and link.sign.relation != ":=") or not (unknown := unknown_in(left)):
        return None
    if right and depends_on(right, unknown) and unknown.kind != "applied":  # an identity such as x^2 = x x
        return None
    equations = takewhile(lambda each: each.relation == "=", chain.links[chain.links.index(link) :])
    return left, [each.right for each in equations]


def _names_the_left(link: Link, right: Term, chain: ChainInContext) -> bool:
    """Whether the right side is a new name for the left, as the S of `a + b = S` is."""
    left = link.left.term
    if not unknown_in(right) or (left and depends_on(left, right)):
        return False
    if link.sign.relation == "=:":
        return True
    if is_symbol(right):
        return right not in chain.seen and not (left and is_symbol(left))
    return right.kind == "applied" and link.is_step and not has_meaning(right, chain.facts, link.place)


def _take_as_definition(link: Link, subject: Term, bodies: list[Side], chain: ChainInContext) -> None:
    """Record the definition. If its subject has a meaning already, the link may be a claim instead."""
    if link.says(cues.IS_THE_OTHERWISE):
        link.take_role(Role.DEFINITION, "the rest of a definition")
        return
    is_known = has_meaning(subject, chain.facts, link.place)
    is_value = _gives_value(subject, bodies, is_known, chain)
    is_second_case = _is_second_case(subject, bodies, chain)
    definition = StatedDefinition(
        subject,
        _standing_of_definition(subject, bodies, is_value, chain),
        is_value=is_value,
        is_restatement=is_known and not (is_value or link.says(cues.DEFINES) or is_symbol(subject)),
        is_zero_elsewhere=link.says(cues.HAS_OTHERWISE),
    )
    usable = [side for side in bodies if side.term and subject not in side.term.walk()]
    # Of a long chain the first formula is kept, and the last, which is the most worked out.
    kept = usable if len(usable) <= 2 else [usable[0], usable[-1]]
    chain.facts.add(*([replace(definition, readings=side.readings) for side in kept] or [definition]))
    if is_value:
        link.take_role(Role.CONDITION, "a value")
    elif link.sign.relation == "=" and not is_second_case and (is_known or _inverts(subject, usable, chain)):
        link.take_role(Role.CLAIM_OR_DEFINITION)
    else:
        link.take_role(Role.DEFINITION, "a definition")


def _gives_value(subject: Term, bodies: list[Side], is_known: bool, chain: ChainInContext) -> bool:
    """Whether it gives a symbol a particular value, as n = 10 and X = x do."""
    unknown = unknown_in(subject)
    if not (unknown and is_symbol(unknown)) or is_expectation(subject) or is_call(subject, "diff"):
        return False
    is_other_symbol = all(side.term and is_symbol(side.term) for side in bodies)
    return _is_number(bodies[0]) or (is_other_symbol and unknown in chain.seen and not is_known)


def _standing_of_definition(subject: Term, bodies: list[Side], is_value: bool, chain: ChainInContext) -> Standing:
    """A number for f(x), for a probability or for a symbol that is in use is one case, which ends with the sentence."""
    is_function = subject.kind == "applied" and any(letters.may_be_argument(each.value) for each in subject.args[-1:])
    is_case = (is_function or is_call(subject, "P")) and _is_number(bodies[0])
    if chain.standing.reach == "lasting" and (is_case or (is_value and unknown_in(subject) in chain.seen)):
        return chain.standing.reaching("sentence")
    return chain.standing


def _is_second_case(subject: Term, bodies: list[Side], chain: ChainInContext) -> bool:
    """Whether the sentence has given the subject a value already, so that it has two cases or two solutions."""
    place = chain.standing.place
    is_repeated = any(
        each.place.sentence == place.sentence for each in chain.facts.about(subject, place, StatedDefinition)
    )
    return is_repeated and (is_symbol(subject) or _is_number(bodies[0]))


def _inverts(subject: Term, bodies: list[Side], chain: ChainInContext) -> bool:
    """Whether it solves an earlier definition for the subject, as x = e^y does after y = log x."""
    place = chain.standing.place
    return any(
        earlier.body and earlier.place.order < place.order and depends_on(earlier.body, subject)
        for side in bodies[:1]
        if side.term
        for symbol in symbols_in(side.term)
        for earlier in chain.facts.about(symbol, place, StatedDefinition)
    )


def _is_number(side: Side) -> bool:
    return side.term is not None and is_constant(side.term)


# Claims


def _suppositions_in(link: Link, standing: Standing) -> list[Fact]:
    """What a link that starts a chain says of each of its symbols. Later links may rest on it, if it is no identity."""
    left, right = link.left.term, link.right.term
    symbols = dict.fromkeys(symbol for term in (left, right) if term for symbol in symbols_in(term))
    if left and right:
        stated = relation(left, right, link.relation)
        is_supposed = link.says(cues.SUPPOSES) or standing.reach == "statement"
        if link.relation == "=" and (is_supposed or link.says(cues.SOLVES)):
            return [SupposedEquation(symbol, standing, stated) for symbol in symbols]
        if link.relation in ("!=", *ranges.FLIPPED) and is_supposed:
            return [SupposedCondition(symbol, standing, stated) for symbol in symbols]
    return [] if link.says(cues.CLAIMS_FOR_ALL) else [Note(symbol, standing) for symbol in symbols]
