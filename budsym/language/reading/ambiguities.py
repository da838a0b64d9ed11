"""Notation that parses as a product, a power or a list, but that mathematicians also use for something else."""

import re

from budsym.language.alphabet import FUNCTION_LETTERS
from budsym.language.errors import FormulaError
from budsym.language.printing.text import to_text
from budsym.language.reading.tokens import NAMES, Token, Vocabulary
from budsym.language.terms import Term

_LONE = ("name", "letter", "number")
_ANY_NUMBER_OF_ITEMS = ("min", "max", "diag", "row")


def require_product(head: Token, previous: Term, factor: Term, held: Term | None, vocabulary: Vocabulary) -> None:
    """Refuse a name and its neighbour if they may be a function and its argument.

    `head` starts `previous`, and `held` is what stands in the bracket that starts `factor`, if one does.
    """
    if held and head.text in ("log", "ln") and _is_logarithm_of_compound(previous) and head.kind == "letter":
        raise FormulaError(r"the logarithm may take in this bracket too, or not; add brackets or \cdot", held.at)
    spreads = previous.kind == "call" and previous.value in ("log", "sin", "cos", "tan") and head.kind == "letter"
    if spreads and previous.args[0].kind == "add" and factor.kind in ("name", "letter"):
        raise FormulaError(rf"{previous.value} may take in this factor too, or not; add brackets or \cdot", factor.at)
    name = previous
    while name.kind in ("pow", "transpose") and _is_constant(*name.args[1:]):
        name = name.args[0]
    if head.kind not in NAMES or name.kind not in ("name", "letter", "element"):
        return
    stem = name.value.split("_")[0]
    upright = head.font in ("upright", "script") and len(stem) == 1 and stem.isupper()
    capital = any(part.value[:1].isupper() and part.value in vocabulary.free for part in factor.walk())
    expectation = name.value == "E" and name.value in vocabulary.matrices and capital and not held
    if head.font == "operator" or expectation or (upright and (held or stem in "EP")):
        raise FormulaError(
            f"{stem} may be an operator or a factor; write E(X) for an expectation, and \\cdot for a product", head.at
        )
    if held and _may_be_argument(name, held, held is not factor, vocabulary):
        inner = to_text(held)[:30]
        raise FormulaError(
            f"{name.value}({inner}) may be a function of {inner}, or the product {name.value}*({inner}); "
            "for the product put * or \\cdot before the bracket",
            name.at,
        )


def _is_constant(*nodes: Term) -> bool:
    return not any(part.kind in ("name", "letter") for node in nodes for part in node.walk())


def _may_be_argument(name: Term, held: Term, raised: bool, vocabulary: Vocabulary) -> bool:
    """A product needs its brackets around a sum, or under a power; and nothing is a function of itself."""
    if any(part.kind in ("name", "letter") and part.value == name.value for part in held.walk()):
        return False
    if name.value in ("E", "Sigma") and name.value in vocabulary.matrices:  # an expectation, or a sum
        return True
    if name.kind == "element" and held.kind == "element":
        return False
    needed = raised or held.kind in ("add", "matrix")
    return held.kind in _LONE or (not needed and name.value.split("_")[0] in FUNCTION_LETTERS)


def require_exponent(base: Term, exponent: Term, opener: Token) -> None:
    """`exponent` starts with a bracket."""
    if exponent.kind in _LONE and base.kind != "number" and base.value != "e":
        raise FormulaError(
            f"^{{({exponent.value})}} may be a power, or mark a derivative, an iterate or a falling factorial; "
            f"for the power write ^{{{exponent.value}}}",
            opener.at,
        )


def _is_logarithm_of_compound(node: Term) -> bool:
    """Around a sum or a fraction the brackets would be there wherever the logarithm's argument ends."""
    call = node.args[0] if node.kind == "div" else node
    return call.kind == "call" and call.value in ("log", "ln") and call.args[0].kind not in (*_LONE, "call")


def require_closed_sums(terms: list[Term]) -> None:
    """A \\sum takes one term, so its index has no business in those that follow."""
    indices: set[str] = set()
    for term in terms:
        own = {part.args[1].value for part in term.walk() if _is_series(part)}
        for part in term.walk() if indices - own else ():
            if part.kind in ("name", "letter") and (indices - own).intersection(re.split("[-+_]", part.value)):
                raise FormulaError("this term may be inside the sum or after it; add brackets", part.at)
        indices |= {part.args[1].value for part in term.walk() if part.kind == "sum"}


def _is_series(node: Term) -> bool:
    return node.kind in ("sum", "call") and node.value in ("sum", "product") and len(node.args) == 4


def free_names(node: Term) -> set[str]:
    """Of a tree as parsed. An element counts as its index does."""
    if node.kind in ("name", "letter"):
        return {node.value}
    parts = [free_names(part) for part in node.args]
    if _is_series(node) or (node.kind == "call" and node.value in ("integrate", "bracket") and len(parts) == 4):
        index = node.args[1].value
        parts[:2] = [{name for name in parts[0] if index not in (name, *re.split("[-+_]", name)[1:])}]
    return set().union(*parts)


def mentions(node: Term, index: str) -> bool:
    return any(index in (name, *re.split("[-+_]", name)[1:]) for name in free_names(node))


def may_take_exponent_in(node: Term) -> bool:
    """Textbooks write E(X - μ)² for the mean of a square, and E(X)² for the square of a mean."""
    moment = node.kind == "call" and node.value in ("E", "Var") and len(node.args) == 1
    return moment and node.args[0].kind in ("add", "neg", "mul", "div")


def require_one_evaluated(terms: list[Term], barred: list[Term]) -> None:
    """`barred` holds the terms that end in an evaluation bar, which has no opening to show its reach."""
    marked, after_plain = set(map(id, barred)), False
    for signed in terms:
        term = signed.args[0] if signed.kind == "neg" else signed
        if after_plain and id(term) in marked:
            raise FormulaError("the bar may evaluate this term or the whole sum; add brackets", term.at)
        after_plain |= term.kind != "call" or term.value not in ("bracket", "subs")


def dots_error(at: int) -> FormulaError:
    return FormulaError(
        "dots may stand for more digits or terms, or for none, and no plain pattern is seen here; "
        "bracket the terms that follow it, write a sum or a product, or use ≈",
        at,
    )


def require_power_of_logarithm(node: Term, caret: Token) -> None:
    if _is_logarithm_of_compound(node):
        raise FormulaError(r"this may be (\log(a+b))^n or \log((a+b)^n); write one of these", caret.at)


def require_lower_tail(level: Term, token: Token, source: str) -> None:
    """Textbooks write z_{0.025} and z_{α/2} for 1.96, where the paper writes z_{0.975} and z_{1-α/2}."""
    small = level.kind == "number" and float(level.value) < 0.5
    halved = level.kind == "div" and level.args[0].kind in _LONE and level.args[1].value == "2"
    if (small or (halved and level.args[0].value != "1")) and not re.search(
        r"z(\^\S+?)?_\s*\{\s*(1\s*-|0?\.[5-9])", source
    ):
        raise FormulaError(
            "this may be the quantile with that much below it, or above it; write z(p) or z(1 - p)", token.at
        )


def require_separate_numbers(commas: list[tuple[Token, Token]], function: str) -> None:
    """`commas` holds the tokens on the two sides of each comma in a list."""
    for before, after in commas:
        if before.kind != "number" or after.kind != "number" or after.spaced or not before.text.isdigit():
            continue
        whole = after.text.partition(".")[0]
        thousands = len(whole) == 3 and len(before.text) <= 3 and before.text != "0"
        uneven = any(other.spaced for _, other in commas)
        room = function in _ANY_NUMBER_OF_ITEMS and len(commas) > 1
        if (whole[1:] and whole[0] == "0") or (room and (thousands or uneven)):
            raise FormulaError(
                f"{before.text},{after.text} may be one number or two; drop the comma, or put a space after it",
                before.at,
            )
