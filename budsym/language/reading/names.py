"""Names, with their subscripts and marks.

A name with subscripts is an `indexed` term whose arguments are the subscripts: Y_{ij} has the indices i and j, and
x_{obs} has the label obs. A mark joins the stem, so x^* is `xstar`, x' is `xprime` and x^{(k)} is `xsup` with index k.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from budsym.language import letters
from budsym.language.alphabet import ACCENTS, GREEK
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.spellings import PREFIX_FUNCTIONS
from budsym.language.reading.tokens import NAMES, Token
from budsym.language.terms import Apply, Number, Span, Symbol, Term, term_of
from budsym.support.names import Name, split_name

_SIGN_MARKS = {"*": "star", "'": "prime", "+": "plus", "-": "minus"}
_ACCENTS = re.compile(f"(?:{'|'.join(ACCENTS)})+$")
_SHORTEST_LABEL = 3  # letters; fewer, as in x_{ab}, are more likely to be indices
_NEXT_STEP = Apply("add", (Symbol("t"), Number(1)))  # p_{t+1} is declared as p_next


def is_name(term: Term) -> bool:
    """Whether the term is a name, with or without subscripts."""
    return term.kind in ("name", "letter", "indexed")


def is_word(text: str) -> bool:
    """Whether a name is a word, such as obs, and not one letter with any accents."""
    plain = _ACCENTS.sub("", text)
    return len(plain) > 1 and plain not in GREEK


def is_label(subscript: Term) -> bool:
    """Whether a subscript is a word that tells names apart, and not an index that takes values."""
    return isinstance(subscript, Symbol) and is_word(subscript.value)


def is_unindexed(term: Term) -> bool:
    """Whether the term is a name with no subscripts but labels."""
    return is_name(term) and all(map(is_label, term.args))


def with_labels_in_stem(name: Term) -> Term:
    """x_{obs,i} as xobs_i, so that its only subscripts are indices."""
    if not any(map(is_label, name.args)):
        return name
    stem = name.value + "".join(part.value for part in name.args if is_label(part))
    indices = [part for part in name.args if not is_label(part)]
    return name.replace(kind="indexed" if indices else "name", args=indices, value=stem)


def name_of(term: Term) -> str:
    """The spelling under which a name would be declared, such as p_t_1; nothing for any other term."""
    if term.kind != "indexed":
        return term.value if is_name(term) else ""
    spellings = tuple(map(spelling_of_subscript, term.args))
    return str(Name(term.value, spellings)) if all(spellings) else ""


def spelling_of_subscript(subscript: Term) -> str:
    """How a subscript stands in a declared name; nothing if it is more than a sum of names and numbers."""
    if subscript == _NEXT_STEP:
        return "next"
    if subscript.kind != "add":
        return subscript.value if isinstance(subscript, Number) else name_of(subscript)
    spelling = ""
    for signed in subscript.args:
        sign, term = ("-", signed.args[0]) if signed.kind == "neg" else ("+", signed)
        if not isinstance(term, Number | Symbol):
            return ""
        spelling += sign + term.value
    return spelling.removeprefix("+")


def name_as_typed(term: Term, text: str) -> str:
    """As `name_of`, but subscripts that the text runs together stay so: Y_{ij} is Y_ij, and Y_{i,j} is Y_i_j."""
    if not (term.args and name_of(term)):
        return name_of(term)
    spellings = [spelling_of_subscript(term.args[0])]
    for before, after in pairwise(term.args):
        between = text[before.span.end : after.span.start] if text and before.span and after.span else ","
        if between.strip(" {}") or before.span == after.span:
            spellings.append("")
        spellings[-1] += spelling_of_subscript(after)
    return str(Name(term.value, tuple(spellings)))


def from_spelling(text: str, at: int = 0, span: Span | None = None) -> Term:
    """The term for a name that is spelt with its subscripts, as p_t_1 is."""
    stem, spellings = split_name(text)
    indices = tuple(term_of("number" if each.isdigit() else "name", (), each, at) for each in spellings)
    return term_of("indexed" if indices else "name", indices, stem, at, span)


@dataclass
class _Parts:
    """What has been read of a name so far."""

    stem: str
    subscripts: list[Term]
    exponent: Term | None = None


def lone_name(parser: Grammar) -> Term:
    """The next token as a name, without any scripts that follow it."""
    token = parser.take()
    return _finished(parser, token, _parts_of(token))


def variable(parser: Grammar) -> Term:
    """The variable of a derivative or an integral: a name with its subscripts and marks, but no exponent."""
    if parser.peek().kind not in NAMES:
        return parser.atom()
    return scripted_name(parser, may_be_raised=False)[0]


def scripted_name(parser: Grammar, may_be_raised: bool = True) -> tuple[Term, Term | None]:
    """The next name with its subscripts and marks; and an exponent that stands before a subscript, as in σ^2_0."""
    token = parser.take()
    parts = _parts_of(token)
    if parts.stem in parser.vocabulary.sequences and token.text not in parser.vocabulary.names and parser.accept("["):
        parts.subscripts.append(parser.enclosed("]"))  # x[i + 1]
    while parser.at("_", "^", "'"):
        if parser.accept("_"):
            _read_subscripts(parser, token, parts)
        elif _accept_mark(parser, parts):
            continue
        elif may_be_raised and parts.exponent is None and is_exponent_before_subscript(parser):
            parser.take()
            parts.exponent = parser.superscript(Symbol(parts.stem))
        else:
            break
    return _finished(parser, token, parts), parts.exponent


def _parts_of(token: Token) -> _Parts:
    """A token may hold subscripts already, as that of \\mathrm{x\\_i} does."""
    name = from_spelling(token.text, token.at)
    return _Parts(name.value, list(name.args))


def _finished(parser: Grammar, token: Token, parts: _Parts) -> Term:
    """The term for a name that has been read since the token."""
    stem = parts.stem
    is_exponential = stem == "e" and parser.at("^")
    if stem in parser.usage.freed and not is_exponential and not any(map(is_label, parts.subscripts)):
        stem += "Variable"  # a π or an e that is not the constant
    # With an exponent in its midst, the name is no one piece of the text.
    span = None if parts.exponent else parser.span_from(token)
    if parts.subscripts:
        return Apply("indexed", tuple(parts.subscripts), stem, token.at, span)
    if token.kind == "letter" and stem in parser.vocabulary.matrices:
        return Apply("letter", (), stem, token.at, span)
    return Symbol(stem, token.at, span)


def is_exponent_before_subscript(parser: Grammar) -> bool:
    """Whether the next tokens are as after the σ of σ^2_0. In x^h_1 the subscript is x's in LaTeX, but else h's."""
    is_one_piece = parser.latex or parser.peek(1).kind == "number" or parser.peek(1).is_sign("{")
    return parser.at("^") and is_one_piece and parser.has_subscript(0)


# Marks


def _accept_mark(parser: Grammar, parts: _Parts) -> bool:
    """Take a prime, or a superscript that is no exponent, and add it to the name."""
    if parser.at("'"):
        primes = 1
        while parser.peek(primes).is_sign("'"):
            primes += 1
        mark, length, index = _SIGN_MARKS["'"] * primes, primes, None
    else:
        mark, index = _superscript_mark(parser, parts.stem)
        length = parser.past_group(1)
    # After a known number these are a transpose or an exponent, unless the marked name is declared too.
    is_declared = parts.stem + mark in parser.vocabulary.operands
    if not mark or (parser.is_number(parts.stem) and not is_declared and mark != _SIGN_MARKS["*"]):
        return False
    parser.skip(length)
    parts.stem += mark
    if index is not None:
        parts.subscripts.append(_subscript_of([index]))
    return True


def _superscript_mark(parser: Grammar, stem: str) -> tuple[str, Token | None]:
    """The mark in x^*, x^{obs}, x^{(k)} or the inverse f^{-1}(y), with the index of x^{(k)}; or no mark."""
    inside = [token for token in parser.group(1) if not token.is_sign("{", "}")]
    texts = [token.text for token in inside]
    after = parser.peek(parser.past_group(1))
    if len(texts) == 1 and texts[0] in _SIGN_MARKS:
        starts_operand = after.kind == "number" or (not parser.latex and (after.kind in NAMES or after.is_sign("(")))
        signs_exponent = parser.peek(1).is_sign("+", "-") and starts_operand  # as in x^-1
        return ("" if signs_exponent else _SIGN_MARKS[texts[0]]), None
    if len(texts) == 1 and inside[0].kind in NAMES and is_word(texts[0]):
        is_exponent = not parser.latex or texts[0] == "oo" or texts[0] in parser.vocabulary.operands
        return ("" if is_exponent else texts[0]), None
    if len(texts) == 3 and texts[::2] == ["(", ")"] and stem != "e":
        return "sup", inside[1]
    may_be_function = stem not in parser.usage.bare or stem in letters.FUNCTIONS or stem in PREFIX_FUNCTIONS
    if texts == ["-", "1"] and after.is_sign("(") and may_be_function:
        return "inv", None
    return "", None


# Subscripts


def _read_subscripts(parser: Grammar, token: Token, parts: _Parts) -> None:
    """Add to the name what follows a _ that has been taken. x_{(1)} and f_{X|Y} get stems of their own."""
    is_sequence = parts.stem in parser.vocabulary.sequences
    if parser.at("(") or parser.spells("{("):
        if is_sequence and f"{parts.stem}ordered" not in parser.vocabulary.operands:
            parser.policy.settle(Ambiguity.ORDER_STATISTIC, token.at, sequence=token.text)
        parts.stem += "ordered"
    if parser.at("{") and any(token.is_sign("|") for token in parser.level(1).values()):
        parts.stem += "given"  # f_{X|Y} is not f_{X,Y}
    # A sequence has one index, so x_{2i} is not x_{2,i}.
    is_multiple = is_sequence and parser.at("{") and parser.peek(1).kind == "number" and parser.peek(2).kind in NAMES
    parts.subscripts += [parser.argument()] if is_multiple else subscripts(parser)


def subscripts(parser: Grammar) -> list[Term]:
    """The indices and labels that follow a _ that has been taken."""
    if parser.accept("["):
        return [parser.enclosed("]")]
    if not parser.at("{"):
        return [_unbraced_subscript(parser)]
    group = parser.group()
    inside = [token for token in group if not token.is_sign("{", "}")]
    if not inside or group[-1].kind == "end":
        parser.skip(len(group) - 1)
        raise parser.unexpected("expected a subscript")
    if not all(token.kind in (*NAMES, "number") or token.is_sign(",", "|") for token in inside):
        parser.take()
        return parser.items("}")
    runs = [list(run) for is_sign, run in groupby(inside, lambda token: token.kind == "sign") if not is_sign]
    if not runs or inside[0].kind == "sign" or inside[-1].kind == "sign":
        raise parser.unexpected("expected a subscript")
    parser.skip(len(group))
    return [subscript for run in runs for subscript in _subscripts_in_run(parser, run)]


def _unbraced_subscript(parser: Grammar) -> Term:
    token = parser.peek()
    if token.kind not in ("number", *NAMES) or not token.text.isalnum():
        raise parser.unexpected("expected a subscript")
    if parser.latex and token.kind == "number" and len(token.text) > 1:
        parser.policy.settle(Ambiguity.DIGITS_IN_SUBSCRIPT, token.at)
    return _subscript_of([parser.take()])


def _subscripts_in_run(parser: Grammar, run: list[Token]) -> list[Term]:
    """Tokens with no comma between them are one label if they spell a declared one or a word; else each is an index."""
    for before, after in pairwise(run):
        if before.kind == after.kind == "number":
            parser.policy.settle(Ambiguity.SPACE_IN_SUBSCRIPT, after.at)
    text = "".join(token.text for token in run)
    is_typed_word = all(token.kind == "word" for token in run) and text.isalpha() and len(text) >= _SHORTEST_LABEL
    if text in parser.vocabulary.subscripts or (is_typed_word and not all(each in letters.INDICES for each in text)):
        return [_subscript_of(run)]
    return [_subscript_of([token]) for token in run]


def _subscript_of(tokens: Sequence[Token]) -> Term:
    """The number or the name that the tokens spell."""
    is_number = all(token.kind == "number" for token in tokens)
    text = "".join(token.text for token in tokens)
    span = Span(tokens[0].at, tokens[-1].end)
    return Number(text, span.start, span) if is_number else Symbol(text, span.start, span)
