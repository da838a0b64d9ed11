"""Factors side by side: whether they are a product at all, and how many of them a slash divides by."""

from collections.abc import Sequence
from itertools import count

from budsym.language import letters
from budsym.language.reading import events, names
from budsym.language.reading.ambiguities import is_logarithm_of_compound, is_lone
from budsym.language.reading.grammar import Factor, Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.tokens import NAMES, Token
from budsym.language.structure import is_call, parts, shown
from budsym.language.terms import Apply, Kind, Number, Span, Symbol, Term

_TAKE_IN_FACTORS = ("log", "sin", "cos", "tan")  # some write \sin(a + b) x for the sine of the whole product
_LONGEST_QUOTE = 30  # characters


def product(parser: Grammar, factors: Sequence[Factor]) -> Term:
    """The term that the factors make, from left to right."""
    start = factors[0].first.at
    above: list[Factor] = []
    slash: Factor | None = None  # the factor after the last slash, while the next may join it below the line
    for factor in factors:
        if factor.joint == "/":
            quotient = _joined("div", [_multiplied(above), factor.term], factor.joint_at, start, factor)
            above = [factor._replace(first=factors[0].first, term=quotient)]
            slash = factor
        elif slash and not factor.joint and _stays_below(parser, above[0].term.args[1], factor):
            numerator, divisor = above[0].term.args
            divisor = _joined("mul", [divisor, factor.term], divisor.at, slash.first.at, factor)
            quotient = _joined("div", [numerator, divisor], slash.joint_at, start, factor)
            above = [factor._replace(first=factors[0].first, term=quotient)]
        else:
            above.append(factor)
            slash = None
    return _multiplied(above)


def _multiplied(factors: Sequence[Factor]) -> Term:
    if len(factors) == 1:
        return factors[0].term
    return _joined("mul", [factor.term for factor in factors], factors[0].term.at, factors[0].first.at, factors[-1])


def _joined(kind: Kind, operands: list[Term], at: int, start: int, last: Factor) -> Term:
    """A product or a quotient that spans from `start` to the end of its last factor, with any bracket around that."""
    end = max(last.after.last.end, last.term.span.end if last.term.span else 0)
    return Apply(kind, tuple(operands), at=at, span=Span(start, end))


def _stays_below(parser: Grammar, divisor: Term, factor: Factor) -> bool:
    """Whether a factor after a slash divides too. Likely the σ of 1/2σ does, and the exponential of 1/2 exp(x) not."""
    is_short = divisor.kind in ("number", "mul") or names.is_unindexed(divisor)
    stands_apart = factor.term.kind == "add" or is_call(factor.term, "exp", "log")
    is_likely = is_short and not stands_apart
    takes_likeliest = parser.policy.choose(Ambiguity.SLASH, factor.joint_at, 2) == 0
    return is_likely == takes_likeliest


def check_start_of_factor(parser: Grammar, previous: Term) -> None:
    """Ask the policy about the next token, which follows a factor with no sign between them."""
    token = parser.peek()
    may_be_increment = _may_be_increment(parser, previous)
    if parser.latex and (may_be_increment or parser.last.kind == "number"):  # braces do not print, so part nothing
        token = next(parser.peek(offset) for offset in count() if not parser.peek(offset).is_sign("{"))
    if may_be_increment and token.kind in NAMES:
        parser.policy.settle(Ambiguity.INCREMENT, token.at, mark=previous.value)
    if token.kind != "number" or previous.kind == "dots":
        return
    if token.text == "1" and parser.peek(1).is_sign("_", "\\{") and events.is_indicator(parser):
        return
    follows_group = parser.latex and parser.last.kind == "sign" and not token.text.startswith(".")
    if isinstance(previous, Number) and not (follows_group and parser.last.text != "}"):
        parser.policy.settle(Ambiguity.TWO_NUMBERS, token.at)
    elif not follows_group:
        parser.policy.settle(Ambiguity.NUMBER_AFTER_NAME, token.at)


def _may_be_increment(parser: Grammar, term: Term) -> bool:
    """Whether the term, which was read last, may be the Δ of Δx or the d of dx."""
    if not isinstance(term, Symbol) or parser.is_number(term.value):
        return False
    if term.value == "d":
        return "d" not in parser.usage.bare or bool(parser.last.font)
    return term.value == letters.INCREMENT


def check_neighbours(parser: Grammar, previous: Factor, factor: Factor, base: Term, is_bracketed: bool) -> None:
    """Ask the policy about two factors with no sign between them, if they may be something other than a product.

    `base` is the second factor without its postfixes, and `is_bracketed` says whether a bracket holds it.
    """
    is_fraction = factor.first.text in ("frac", "{") and base.kind == "div"
    if is_fraction and all(isinstance(part, Number) for part in (previous.term, *base.args)):
        parser.policy.settle(Ambiguity.MIXED_NUMBER, factor.first.at)
    held = base if is_bracketed else None
    if previous.first.kind == "letter":
        _check_after_function(parser, previous, factor.term, held)
    name = _without_constant_powers(previous.term)
    if previous.first.kind not in NAMES or not names.is_name(name):
        return
    if _may_be_operator(parser, previous.first, name, factor.term, held):
        parser.policy.settle(Ambiguity.OPERATOR_OR_FACTOR, previous.first.at, name=name.value)
    if held and _may_be_argument(parser, name, held, is_raised=held is not factor.term):
        argument = shown(held)[:_LONGEST_QUOTE]
        parser.policy.settle(Ambiguity.BRACKET_AFTER_NUMBER, name.at, name=shown(name), argument=argument)


def _check_after_function(parser: Grammar, previous: Factor, factor: Term, held: Term | None) -> None:
    """A typeset function's bracket may be needed for what it holds, and so not show where the argument ends."""
    function = previous.term
    if held and previous.first.text in ("log", "ln") and is_logarithm_of_compound(function):
        parser.policy.settle(Ambiguity.BRACKET_AFTER_LOGARITHM, held.at)
    if is_call(function, *_TAKE_IN_FACTORS) and function.args[0].kind == "add" and names.is_name(factor):
        parser.policy.settle(Ambiguity.FACTOR_AFTER_FUNCTION, factor.at, function=function.value)


def _without_constant_powers(term: Term) -> Term:
    """The f of f^2 and of f', either of which may still take an argument."""
    while term.kind == "transpose" or (term.kind == "pow" and not any(map(names.is_name, term.args[1].walk()))):
        term = term.args[0]
    return term


def _may_be_operator(parser: Grammar, token: Token, name: Term, factor: Term, held: Term | None) -> bool:
    """Whether the font of a name, or the E of a model before a capital, suggests that it acts on the next factor."""
    if token.font == "operator":
        return True
    if names.name_of(name) == "E" and "E" in parser.vocabulary.matrices and not held:
        free = parser.vocabulary.free
        if any(part.value[:1].isupper() and names.name_of(part) in free for part in factor.walk()):
            return True
    is_set_apart = token.font in ("upright", "script") and len(name.value) == 1 and name.value.isupper()
    return is_set_apart and (held is not None or name.value in ("E", "P"))


def _may_be_argument(parser: Grammar, name: Term, held: Term, is_raised: bool) -> bool:
    """Whether the bracket after a name may hold its argument.

    It does not if a product would need the bracket, around a sum or under a power; and nothing is a function of itself.
    """
    if any(part == name for part, _ in parts(held)):
        return False
    if names.name_of(name) in {"E", "Sigma"} & parser.vocabulary.matrices:  # an expectation, or a sum
        return True
    is_element = held.value in parser.vocabulary.sequences and not all(map(is_lone, held.args))  # as x_{i+1} is
    if is_lone(held) and not is_element:
        return True
    product_needs_it = is_raised or held.kind in ("add", "matrix")
    return not product_needs_it and name.value in letters.FUNCTIONS
