"""Conditions written beside a statement, such as the x > 0 of `sqrt(x^2) = x, x > 0`. They are not claims."""

import re
from collections import Counter
from collections.abc import Sequence, Set
from itertools import pairwise
from typing import NamedTuple

from budsym.language.errors import FormulaError
from budsym.language.terms import Term

_WORDS = r"(?:for|if|iff|when|whenever|where|with|provided|given|assuming|unless|since|as|on|such|s\.t\.)(?![A-Za-z])"
INTRODUCTION = re.compile(
    rf"""\\(?:text(?:rm|it)?|mathrm|mbox)\s*\{{[\s~(,\\]*{_WORDS}[^{{}}]*\}} | \\forall(?![A-Za-z]) | ∀
    | (?<=\s)(?:for|if|when|whenever|where|provided|given)(?=\s)""",
    re.VERBOSE,
)


class Clause(NamedTuple):
    tree: Term
    joint: str  # what parts it from the one before: "," (or a gap), "row" or ";"


def condition_error(at: int, introduction: str = "") -> FormulaError:
    if introduction:
        return FormulaError(
            f"budsym cannot read {introduction}: conditions go in the symbol's range, or in --given", at
        )
    return FormulaError(
        "this may be a condition or a claim of its own; conditions go in the symbol's range, and ; separates claims", at
    )


def conditions_among(clauses: Sequence[Clause], free: Set[str], known: Set[str]) -> list[Term]:
    """The clauses that may restrict the others. `known` holds the `free` names and those defined from them."""
    if len(clauses) < 2 or any(clause.tree.kind != "chain" for clause in clauses):
        return []
    first, second = clauses[:2]
    laws = [tree for tree, _ in clauses if tree.value == "~"]
    if 0 < len(laws) < len(clauses) and any(clause.joint == "," for clause in clauses):
        return laws
    leads = (
        second.joint == "," and _is_bound(first.tree, free) and _bears_on(first.tree, second.tree.names(), free, known)
    )
    found, earlier = [first.tree] if leads else [], first.tree.names()
    for before, (tree, joint) in pairwise(clauses):
        if joint == ",":
            related = _is_bound(tree, free) or _bears_on(tree, earlier, free, known)
            found += [tree] if related and _restricts(tree, before.tree, free, known) else []
        elif joint == "row" and _is_bound(tree, free) and _bears_on(tree, earlier, free, known):
            found.append(tree)
        earlier |= tree.names()
    return found


def _is_bound(tree: Term, free: Set[str]) -> bool:
    """As x > 0, 0 < x < y and x = 1 are: free symbols beside constants."""
    symbols = [side for side in tree.args if side.names() - {"pi", "e", "oo"}]
    lone = all(side.kind == "name" and side.value in free for side in symbols)
    return lone and len(set(symbols)) == len(symbols) > 0


def _bears_on(tree: Term, others: Set[str], free: Set[str], known: Set[str]) -> bool:
    """A defined name may depend on any symbol."""
    ours, theirs = tree.names() & known, {name for name in others if name in known}
    return bool(ours and theirs and (ours & theirs or not (ours | theirs) <= free))


def _restricts(tree: Term, before: Term, free: Set[str], known: Set[str]) -> bool:
    signs, left = set(tree.value.split()), tree.args[0]
    if signs & {"<", "<=", ">", ">=", "!="}:
        return left != before.args[0] or left.value in free  # else it is a second bound on the same quantity
    if "->" in signs:
        return left.value in free and tree.args[1].names() <= {"oo"}
    if all(side.kind == "name" for side in tree.args) and len({side.value.split("_")[0] for side in tree.args}) == 1:
        return len(set(tree.args)) > 1  # as in sigma_0 = sigma_1
    # A symbol that occurs once cannot cancel, so the equation is no identity.
    counts = Counter(part.value for part in tree.walk() if part.kind == "name" and part.value in known)
    return counts.keys() <= free and 1 in counts.values()
