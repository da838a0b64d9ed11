"""Tests for notation that parses as a sum, a power or a list, but that mathematicians also use for something else.

Each `check_` function asks the parser's policy if it finds such notation.
"""

import re
from collections.abc import Sequence, Set

from budsym.language.reading.grammar import Grammar
from budsym.language.reading.names import is_name, name_of
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.tokens import Token
from budsym.language.structure import is_call, shown
from budsym.language.terms import Number, Term

_ANY_NUMBER_OF_ITEMS = ("min", "max", "diag", "row")
_UPPER_QUANTILE = re.compile(r"z(\^\S+?)?_\s*\{\s*(1\s*-|0?\.[5-9])")


def is_lone(term: Term) -> bool:
    """Whether it is a name or a number, and so needs no brackets."""
    return is_name(term) or isinstance(term, Number)


def is_compound(term: Term) -> bool:
    """Whether it would be bracketed as a factor too, so that a bracket around it need not be a function's own."""
    return not is_lone(term) and term.kind not in ("call", "applied")


def is_logarithm_of_compound(term: Term) -> bool:
    """Whether it is as log(a + b) is, to any base."""
    logarithm = term.args[0] if term.kind == "div" else term
    return is_call(logarithm, "log", "ln") and is_compound(logarithm.args[0])


def check_bracketed_exponent(parser: Grammar, base: Term, exponent: Term, opener: Token) -> None:
    """f^{(n)} is seldom a power, though 2^{(n)} and e^{(n)} are."""
    if is_lone(exponent) and not isinstance(base, Number) and name_of(base) != "e":
        parser.policy.settle(Ambiguity.BRACKETED_EXPONENT, opener.at, exponent=shown(exponent))


def check_indices_after_sums(parser: Grammar, terms: Sequence[Term]) -> None:
    """A \\sum takes one term, so its index has no business in those that follow."""
    indices: set[str] = set()
    for term in terms:
        series = [part for part in term.walk() if is_call(part, "sum", "product") and len(part.args) == 4]
        if ended := indices - {name_of(each.args[1]) for each in series}:
            for name in filter(is_name, term.walk()):
                if any(name_of(part) in ended for part in name.walk()):
                    parser.policy.settle(Ambiguity.INDEX_AFTER_SUM, name.at)
        indices |= {name_of(each.args[1]) for each in series if each in parser.typeset_series}


def check_reach_of_bars(parser: Grammar, terms: Sequence[Term], barred: Set[Term]) -> None:
    """The `barred` terms end in an evaluation bar, which has no opening to show whether it takes in earlier terms."""
    follows_plain_term = False
    for signed in terms:
        term = signed.args[0] if signed.kind == "neg" else signed
        if follows_plain_term and term in barred:
            parser.policy.settle(Ambiguity.REACH_OF_BAR, term.at)
        if not is_call(term, "bracket", "subs"):
            follows_plain_term = True


def check_tail_of_quantile(parser: Grammar, level: Term, token: Token) -> None:
    """Textbooks write z_{0.025} and z_{α/2} for 1.96, where budsym writes z_{0.975} and z_{1-α/2}.

    An upper quantile elsewhere in the formula shows which is meant.
    """
    is_small = isinstance(level, Number) and float(level.value) < 0.5
    is_half = level.kind == "div" and level.args[1] == Number(2)
    is_halved_level = is_half and is_lone(level.args[0]) and level.args[0] != Number(1)
    if (is_small or is_halved_level) and not _UPPER_QUANTILE.search(parser.source):
        parser.policy.settle(Ambiguity.TAIL_OF_QUANTILE, token.at)


def check_commas(parser: Grammar, commas: Sequence[tuple[Token, Token]], function: str = "") -> None:
    """In a list, 1,000 and 0,05 may be single numbers. `commas` holds the tokens on the two sides of each comma."""
    has_room = function in _ANY_NUMBER_OF_ITEMS and len(commas) > 1  # for one item fewer
    others_are_spaced = any(after.spaced for _, after in commas)
    for before, after in commas:
        if before.kind != "number" or after.kind != "number" or after.spaced or not before.text.isdigit():
            continue
        whole = after.text.partition(".")[0]
        has_leading_zero = len(whole) > 1 and whole.startswith("0")
        may_be_thousands = len(whole) == 3 and len(before.text) <= 3 and before.text != "0"
        if has_leading_zero or (has_room and (may_be_thousands or others_are_spaced)):
            parser.policy.settle(Ambiguity.COMMA_IN_LIST, before.at, digits=f"{before.text},{after.text}")
