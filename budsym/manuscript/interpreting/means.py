"""What is random in a link, and the laws that go with it."""

from budsym.language.structure import (
    EXPECTATIONS,
    bottom_up,
    has_mean,
    is_call,
    is_symbol,
    substituted,
    symbols_in,
    unknown_whole,
    variables_in,
)
from budsym.language.terms import Apply, Term, relation
from budsym.manuscript.argument.facts import Fact, Facts, Place
from budsym.manuscript.argument.meanings import Meanings

# By custom these are constants inside a mean, as ε, y and an estimate are not.
_CONSTANTS = frozenset(
    "a b c d h i j k m n p q r s t alpha beta gamma delta theta kappa lambda mu nu rho sigma tau".split()
)
_RANDOM, _VALUES = frozenset("UWXYZ"), frozenset("uvwxyz")


def may_be_random(symbol: Term, meanings: Meanings) -> bool:
    return symbol.value not in _CONSTANTS or meanings.law_of(symbol) is not None


def with_unclear_means_unknown(tree: Term, meanings: Meanings) -> Term:
    """A mean is left to the checker only if something in it is plainly random, and all else plainly constant."""

    def change(node: Term) -> Term:
        if not is_call(node, *EXPECTATIONS):
            return node
        random = [each for each in symbols_in(node) if meanings.law_of(each) or each.value in _RANDOM]
        others = [each for each in symbols_in(node) if each not in random and each.value not in _CONSTANTS]
        return node if random and all(_is_value(each, node) for each in others) else unknown_whole(node)

    return bottom_up(tree, change) if has_mean(tree) else tree


def _is_value(symbol: Term, mean: Term) -> bool:
    """As the small letter is in P(X ≤ x), E(X | Y = y) and the generating function E(z^X)."""
    in_event = (symbol in part.walk() and symbol not in part.args for part in mean.walk() if part.kind == "given")
    as_base = (part.args[0] == symbol and is_symbol(part.args[1]) for part in mean.walk() if part.kind == "pow")
    return symbol.value in _VALUES and (mean.value == "P" or any(in_event) or any(as_base))


def laws_in(trees: list[Term], meanings: Meanings) -> dict[Term, Fact]:
    """Of the variables in its means, and of those on which their laws depend."""
    means = [node for tree in trees for node in tree.walk() if is_call(node, *EXPECTATIONS)] or trees[:1]
    pending, found = [symbol for mean in means for symbol in symbols_in(mean)], {}
    for symbol in pending:
        if symbol not in found and (law := meanings.law_of(symbol)):
            found[symbol] = law
            pending += [each for value in law.values for each in symbols_in(value.tree)]
    return {law.subject if _runs(trees, symbol) else symbol: law for symbol, law in found.items()}


def as_premise(subject: Term, fact: Fact, meanings: Meanings) -> Term:
    law, *parents = (value.tree for value in fact.values)
    law = meanings.expanded(substituted(law, dict(zip(fact.subject.args, subject.args, strict=True))))
    return relation(Apply("conditional", (subject, Apply("given", tuple(parents)))) if parents else subject, law, "~")


def needs_independence(trees: list[Term], laws: dict[Term, Fact]) -> bool:
    """The checker takes variables with laws of their own to be independent."""
    parents = {symbol for fact in laws.values() for symbol in symbols_in(fact.tree)}
    own = [subject for subject in laws if subject not in parents]
    return len(own) > 1 or len(parents & laws.keys()) > 1 or any(_runs(trees, subject) for subject in own)


def said_independent(subjects: list[Term], facts: Facts, place: Place) -> bool:
    """Whether one sentence says so of them all."""
    sentences = [
        {fact.place.sentence for fact in facts.at(subject, place, "independent") if fact.subject.value == subject.value}
        for subject in subjects
    ]
    return bool(sentences and set.intersection(*sentences))


def _runs(trees: list[Term], symbol: Term) -> bool:
    variables = frozenset().union(*map(variables_in, trees))
    has_dots = any(node.kind == "dots" for tree in trees for node in tree.walk())
    return symbol.kind == "indexed" and (has_dots or any(part in variables for part in symbol.args))
