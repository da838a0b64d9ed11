"""What stands around a chain: the words of its sentence, and the other chains of its formula."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from budsym.manuscript.argument import cues
from budsym.manuscript.argument.cues import Prose
from budsym.manuscript.argument.facts import Reach
from budsym.manuscript.argument.links import EQUALS
from budsym.manuscript.source.chains import Chain
from budsym.manuscript.source.formulas import Formula

_LONGEST_SENTENCE, _LONGEST_LEAD = 2_000, 600  # characters that are searched for cues
_LONGEST_LIST = 20  # chains
_MOST_PREMISES = 4  # chains before an arrow
_LONGEST_RUN, _LONGEST_NAME = 8, 15  # formulas in "$a$, $b$ and $c$", and characters in each
_JOINS = (",", "and", ", and")
_STARTS_WITH_OPERATOR = re.compile(r"[\s&]*(?:\\q?quad\s*)*(?:[-+]|\\times|\\cdot(?!s))")


class FormulaInProse(NamedTuple):
    formula: Formula
    prose: Prose  # its whole sentence
    description: Prose  # the words next to it, or to the run "$a$, $b$ and $c$" that it is in


def in_prose(sentence: list[Formula]) -> Iterator[FormulaInProse]:
    """Each formula of a sentence, with the words around it."""
    whole = " ".join([*(formula.before for formula in sentence), sentence[-1].after])[:_LONGEST_SENTENCE]
    before = ""
    for index, formula in enumerate(sentence):
        starts_afresh = index > 0 and sentence[index - 1].is_display and len(formula.before.split()) > 2
        before = formula.before if starts_afresh else f"{before} {formula.before}"[-_LONGEST_LEAD:]
        prose = Prose("let" if formula.directive else before, formula.after, whole)
        yield FormulaInProse(formula, prose, _around_run(sentence, index))


def _around_run(sentence: list[Formula], index: int) -> Prose:
    """The words before and after a run of short formulas such as "$a$, $b$ and $c$"."""
    first = last = index
    while first > max(index - _LONGEST_RUN, 0) and _are_joined(sentence[first - 1], sentence[first]):
        first -= 1
    while last < min(index + _LONGEST_RUN, len(sentence) - 1) and _are_joined(sentence[last], sentence[last + 1]):
        last += 1
    return Prose(sentence[first].before, sentence[last].after)


def _are_joined(first: Formula, second: Formula) -> bool:
    return first.after in _JOINS and max(len(first.math.text), len(second.math.text)) <= _LONGEST_NAME


def continues_last_formula(formula: Formula, chains: list[Chain]) -> bool:
    """Whether it is the rest of the formula before it, as `+ 2x + 1` would be."""
    starts_with_expression = bool(chains) and not chains[0].signs
    return starts_with_expression and not formula.before and bool(_STARTS_WITH_OPERATOR.match(formula.math.text))


def listed_before(chains: list[Chain], index: int) -> list[Chain]:
    """The lone expressions that commas join to the front of a chain, the nearest first: the x of `x, y > 0`."""
    found = []
    for at in range(index - 1, max(index - _LONGEST_LIST, -1), -1):
        if chains[at + 1].lead != "," or chains[at].signs:
            break
        found.append(chains[at])
    return found


def listed_after(chains: list[Chain], index: int) -> list[Chain]:
    """The lone expressions that commas join to the end of a chain: the dots and the n of `i = 1, ..., n`."""
    found: list[Chain] = []
    for chain in chains[index + 1 : index + _LONGEST_LIST]:
        if chain.lead != ",":
            break
        if chain.signs:  # in `a = 1, b, c > 0` the b belongs to the next chain
            has_dots = any("dots" in side.text for each in found for side in each.sides if side)
            return found if has_dots else []
        found.append(chain)
    return found


def is_antecedent(chains: list[Chain], index: int) -> bool:
    """Whether an arrow soon follows the chain, so that it is only supposed."""
    return any(cues.IMPLIES.is_in(chain.lead) for chain in chains[index + 1 : index + 1 + _MOST_PREMISES])


def reach_of(formula: Formula, chains: list[Chain], index: int, prose: Prose) -> Reach:
    """How far the facts that a chain states hold."""
    if formula.directive:
        return "lasting"
    if _is_for_one_statement(chains, index):
        return "statement"
    is_passing = not formula.is_display and prose.says(cues.NAMES_A_CASE) and not prose.says(cues.SETS_THE_SCENE)
    return "sentence" if is_passing else "lasting"


def _is_for_one_statement(chains: list[Chain], index: int) -> bool:
    """Whether what the chain says holds for its own formula only, and not for the text after it."""
    chain = chains[index]
    relation = chain.signs[0].relation if chain.signs else ""
    if cues.LABELS.is_in(chain.lead) or is_antecedent(chains, index):  # `H_0: μ = 0`, or the `x = 1` of `x = 1 ⇒ y = 2`
        return True
    if relation == "~" and cues.IMPLIES.is_in(chain.lead):  # `... ⇒ X ~ N(0, 1)`
        return True
    # A condition beside another chain, as in `f(x) = 1, x > 0` and `f(x) = 1 for x = 0`.
    is_beside = not chain.starts_row and any(each.signs for each in chains[max(index - _LONGEST_LIST, 0) : index])
    return is_beside and (relation not in (*EQUALS, "~") or cues.RESTRICTS.is_in(chain.lead))
