"""Conditions written beside a statement, such as the x > 0 of `sqrt(x^2) = x, x > 0`. They are not claims."""

import re
from collections import Counter
from collections.abc import Sequence, Set
from itertools import pairwise
from typing import NamedTuple

from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.errors import FormulaError
from budsym.language.terms import Relation, Symbol, Term
from budsym.support.names import stem_of

_WORDS = r"(?:for|if|iff|when|whenever|where|with|provided|given|assuming|unless|since|as|on|such|s\.t\.)(?![A-Za-z])"
# The words and signs that introduce a condition.
INTRODUCTION = re.compile(
    rf"""\\(?:text(?:rm|it)?|mathrm|mbox)\s*\{{[\s~(,\\]*{_WORDS}[^{{}}]*\}} | \\forall(?![A-Za-z]) | ∀
    | (?<=\s)(?:for|if|when|whenever|where|provided|given)(?=\s)""",
    re.VERBOSE,
)


_INEQUALITIES = frozenset(["<", "<=", ">", ">=", "!="])


class Clause(NamedTuple):
    """One statement of a text that may hold several."""

    term: Term
    joint: str  # what parts it from the one before: "," (or a gap), "row" or ";"


def condition_error(at: int, introduction: str = "") -> FormulaError:
    """The error for a condition in a claim. `introduction` is what shows it to be one, if anything does."""
    if introduction:
        return FormulaError(
            f"budsym cannot read {introduction}; conditions go in the symbol's range, or in --given", at
        )
    return FormulaError(
        "this may be a condition or a claim of its own; conditions go in the symbol's range, and ; separates claims", at
    )


def conditions_among(clauses: Sequence[Clause], free: Set[str], known: Set[str]) -> list[Term]:
    """The clauses that may restrict the others. `known` holds the `free` names and those defined from them."""
    relations = [term for term, _ in clauses if isinstance(term, Relation)]
    if len(clauses) < 2 or len(relations) < len(clauses):
        return []
    laws: list[Term] = [relation for relation in relations if relation.signs == ["~"]]
    if 0 < len(laws) < len(clauses) and any(clause.joint == "," for clause in clauses):
        return laws
    first, second = relations[:2]
    found: list[Term] = []
    if clauses[1].joint == "," and _is_range(first, free) and _bears_on(first, second.names(), free, known):
        found.append(first)
    earlier_names = first.names()
    for (before, relation), (_, joint) in zip(pairwise(relations), clauses[1:], strict=True):
        is_range = _is_range(relation, free)
        is_related = _bears_on(relation, earlier_names, free, known)
        if joint == ",":
            is_condition = (is_range or is_related) and _may_restrict(relation, before, free, known)
        else:
            is_condition = joint == "row" and is_range and is_related
        if is_condition:
            found.append(relation)
        earlier_names |= relation.names()
    return found


def _is_range(relation: Relation, free: Set[str]) -> bool:
    """Whether its sides are distinct free symbols and constants, as those of x > 0, 0 < x < y and x = 1 are."""
    varying = [side for side in relation.args if side.names().difference(CONSTANT_NAMES)]
    are_free_symbols = all(isinstance(side, Symbol) and side.value in free for side in varying)
    return bool(varying) and are_free_symbols and len(set(varying)) == len(varying)


def _bears_on(relation: Relation, names: Set[str], free: Set[str], known: Set[str]) -> bool:
    """Whether the relation may say something about one of the names. A defined name may depend on any symbol."""
    ours = {name for name in relation.names() if name in known}
    theirs = {name for name in names if name in known}
    has_defined_name = not (ours | theirs) <= free
    return bool(ours and theirs) and (has_defined_name or not ours.isdisjoint(theirs))


def _may_restrict(relation: Relation, before: Relation, free: Set[str], known: Set[str]) -> bool:
    """Whether a relation that follows another after a comma looks like a condition, and not like a second claim."""
    left = relation.args[0]
    if _INEQUALITIES.intersection(relation.signs):
        return left != before.args[0] or left.value in free  # else it is a second bound on the same quantity
    if "->" in relation.signs:
        return left.value in free and relation.args[1].names() <= {"oo"}
    are_symbols = all(isinstance(side, Symbol) for side in relation.args)
    if are_symbols and len({stem_of(side.value) for side in relation.args}) == 1:
        return len(set(relation.args)) > 1  # as in sigma_0 = sigma_1
    # A symbol that occurs once cannot cancel, so the equation is no identity.
    counts = Counter(part.value for part in relation.walk() if isinstance(part, Symbol) and part.value in known)
    return counts.keys() <= free and 1 in counts.values()
