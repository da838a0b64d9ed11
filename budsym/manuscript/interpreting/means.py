"""What is random in a link, and the laws that go with it."""

from budsym.language import letters
from budsym.language.structure import (
    GENERAL_INDEX,
    INDEX_LETTERS,
    bottom_up,
    has_mean,
    is_expectation,
    is_symbol,
    substituted,
    symbols_in,
    unknown_whole,
    variables_in,
)
from budsym.language.terms import Apply, Term, relation
from budsym.manuscript.argument.definitions import Definitions
from budsym.manuscript.argument.facts import Independence, StatedLaw
from budsym.manuscript.argument.meanings import Meanings


def may_be_random(symbol: Term, definitions: Definitions) -> bool:
    """Whether it has a law, or is not one of the letters that are constants by custom."""
    return symbol.value not in letters.CONSTANT_IN_A_MEAN or definitions.law_of(symbol) is not None


def with_unclear_means_unknown(term: Term, definitions: Definitions) -> Term:
    """The term with each mean unknown, unless something in it is plainly random and all else plainly constant."""

    def change(part: Term) -> Term:
        return unknown_whole(part) if is_expectation(part) and not _is_clear(part, definitions) else part

    return bottom_up(term, change) if has_mean(term) else term


def _is_clear(mean: Term, definitions: Definitions) -> bool:
    random = [each for each in symbols_in(mean) if definitions.law_of(each) or each.value in letters.RANDOM]
    others = [each for each in symbols_in(mean) if each not in random and each.value not in letters.CONSTANT_IN_A_MEAN]
    return bool(random) and all(_is_value(each, mean) for each in others)


def _is_value(symbol: Term, mean: Term) -> bool:
    """Whether it is a fixed value, as the small letter is in P(X ≤ x), E(X | Y = y) and E(z^X)."""
    in_event = (symbol in part.walk() and symbol not in part.args for part in mean.walk() if part.kind == "given")
    as_base = (part.args[0] == symbol and is_symbol(part.args[1]) for part in mean.walk() if part.kind == "pow")
    return symbol.value in letters.VARIABLES and (mean.value == "P" or any(in_event) or any(as_base))


def laws_in(sides: list[Term], definitions: Definitions) -> dict[Term, StatedLaw]:
    """The laws of the variables in the means, or else on the left, and of the variables on which those depend."""
    means = [part for side in sides for part in side.walk() if is_expectation(part)] or sides[:1]
    pending = [symbol for mean in means for symbol in symbols_in(mean)]
    found: dict[Term, StatedLaw] = {}
    for symbol in pending:
        if symbol not in found and (stated := definitions.law_of(symbol)):
            found[symbol] = stated
            pending += [*symbols_in(stated.law), *stated.parents]
    return {_general(law.subject) if _runs(symbol, sides) else symbol: law for symbol, law in found.items()}


def _general(subject: Term) -> Term:
    """X_i for X_j, since a sequence's law is given for its general term."""
    is_general = len(subject.args) == 1 and subject.args[0] in INDEX_LETTERS
    return subject.replace(args=(GENERAL_INDEX,)) if is_general else subject


def as_premise(subject: Term, stated: StatedLaw, meanings: Meanings) -> Term:
    """The relation `subject | parents ~ law`, with the subject's own subscripts in the law."""
    law = meanings.expanded(substituted(stated.law, dict(zip(stated.subject.args, subject.args, strict=True))))
    left = Apply("conditional", (subject, Apply("given", stated.parents))) if stated.parents else subject
    return relation(left, law, "~")


def needs_independence(sides: list[Term], laws: dict[Term, StatedLaw]) -> bool:
    """Whether there are several variables with laws of their own, which the checker takes to be independent."""
    parameters = {symbol for stated in laws.values() for symbol in symbols_in(stated.law)}
    others = [subject for subject in laws if subject not in parameters]
    return len(others) > 1 or len(parameters & laws.keys()) > 1 or any(_runs(subject, sides) for subject in others)


def are_said_independent(subjects: list[Term], definitions: Definitions) -> bool:
    """Whether one sentence says so of them all. A variable that also has a formula may depend on the others."""
    if not subjects or any(map(definitions.of, subjects)):
        return False
    sentences = []
    for subject in subjects:
        said = definitions.facts.at(subject, definitions.place, Independence)
        sentences.append({fact.place.sentence for fact in said if fact.subject.value == subject.value})
    return bool(set.intersection(*sentences))


def _runs(symbol: Term, sides: list[Term]) -> bool:
    """Whether it stands for many terms of a sequence, under a sum or along dots."""
    if symbol.kind != "indexed":
        return False
    has_dots = any(part.kind == "dots" for side in sides for part in side.walk())
    return has_dots or any(index in variables_in(side) for side in sides for index in symbol.args)
