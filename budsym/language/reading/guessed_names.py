"""Names as authors write them: with any subscripts and marks, and as functions that budsym may not know."""

import re
from functools import partial
from typing import TYPE_CHECKING

from budsym.algebra.functions import BY_NAME
from budsym.language.alphabet import ACCENTS, FUNCTION_LETTERS, GREEK
from budsym.language.errors import FormulaError
from budsym.language.reading import events, laws
from budsym.language.reading.names import name_or_call
from budsym.language.reading.spellings import OPERATOR_WORDS, PREFIX_FUNCTIONS
from budsym.language.reading.tokens import BRACKETS, NAMES, OPENERS, Token
from budsym.language.structure import PLACE
from budsym.language.terms import Apply, Number, Symbol, Term, call
from budsym.probability.conventions import family_of

if TYPE_CHECKING:
    from budsym.language.reading.readings import GuessingParser

KNOWN_FUNCTIONS = frozenset(BY_NAME) - {"z", "gamma", "Gamma", "Phi", "Phi_inv"}
_LONGEST_NAME = 9  # tokens
_MARKS = {"*": "star", "'": "prime", "+": "plus", "-": "minus"}


def named(parser: "GuessingParser") -> Term:
    token = parser.peek()
    if special := parser.attempt(lambda: events.operator_ahead(parser)) or parser.attempt(lambda: _density(parser)):
        return special
    if token.text in PREFIX_FUNCTIONS and (found := _prefixed(parser)):
        return found
    if known := parser.attempt(lambda: _known_call(parser)):
        return known
    parser.take()
    stem, subscripts, exponent = _scripts(parser, token.text)
    if stem in parser.usage.freed and not (stem == "e" and parser.at("^")):
        stem += "Variable"
    if _is_applied(parser, token, stem):
        node = applied(parser, stem, subscripts)
    elif stem.removesuffix("hat") in parser.usage.matrices and not (subscripts and stem[0].islower()):
        raise FormulaError(f"{stem} seems to be a vector or a matrix, and budsym reads only numbers here", token.at)
    else:
        node = Apply("indexed", tuple(subscripts), stem) if subscripts else Symbol(stem)
    return node if exponent is None else Apply("pow", (node, exponent))


def is_word(token: Token) -> bool:
    plain = re.sub(f"(?:{'|'.join(ACCENTS)})+$", "", token.text)
    return token.kind in NAMES and len(plain) > 1 and plain not in GREEK


def _density(parser: "GuessingParser") -> Term | None:
    token, node = parser.peek(), laws.density_ahead(parser)
    if (
        node
        and family_of(node.args[1])
        and (len(node.args[1].value) > 1 or token.text == "N" or token.font == "script")
    ):
        return node
    return None


def _known_call(parser: "GuessingParser") -> Term | None:
    """Letters that usually name one function."""
    token, function = parser.peek(), parser.peek().text
    if (
        function in KNOWN_FUNCTIONS
        or function in ("O", "o")
        or (function == "Gamma" and not parser.peek(1).is_sign("_"))
    ):
        node = name_or_call(parser)
        return node if node.kind in ("call", "pow") else None
    usual = {"B": "Beta", "Phi": "Phi", **({"psi": "digamma"} if "digamma" in parser.usage.topics else {})}
    if function not in usual:
        return None
    parser.take()
    meaning = "z" if function == "Phi" and parser.accept_run("^", "{", "-", "1", "}") else usual[function]
    arguments = parser.items(OPENERS[parser.take().text], meaning) if parser.at("(", "[") else []
    if len(arguments) != BY_NAME[meaning].arguments:
        return None
    parser.guess(f"{token.text} is the {'normal distribution' if function == 'Phi' else meaning.lower()} function")
    return call(meaning, *arguments)


def _prefixed(parser: "GuessingParser") -> Term | None:
    """As in \\log x, \\sin^2 x and \\max(a, b)."""
    if parser.peek(1).is_sign("^") and parser.peek(3).is_sign("-"):
        return None  # an inverse
    token = parser.take()
    if token.text == "det":
        raise FormulaError("budsym reads no determinant in a document", token.at)
    base = parser.argument() if token.text == "log" and parser.accept("_") else None
    exponent = parser.argument() if parser.accept("^") else None
    if token.text == "log" and base is None and not parser.source.startswith("\\ln", token.at):
        parser.guess("log is the natural logarithm")
    if parser.at("{") and any(part.text == "choose" for part in parser.level(1).values()):
        factors = [parser.power()]
    elif token.text in ("min", "max") and parser.at(*BRACKETS):
        return call(token.text, *parser.items(OPENERS[parser.take().text], token.text))
    elif token.text in ("min", "max"):
        raise FormulaError(f"budsym reads \\{token.text} only of a list of numbers", token.at)
    elif (parser.at(*BRACKETS, "{") and not parser.peek(parser.past_group(0)).is_sign("^", "!")) or (
        parser.at(*BRACKETS) and parser.choose(f"the reach of {token.text}", 2)
    ):
        factors = [parser.enclosed(OPENERS[parser.take().text])]
    else:
        factors = [parser.power()]
        is_number = factors[0].kind == "number" and token.text != "log"
        if _is_letter_ahead(parser) and bool(parser.choose(f"the reach of {token.text}", 2)) != is_number:
            while _is_letter_ahead(parser):
                factors.append(parser.power())
    node = call(token.text, Apply("mul", tuple(factors)) if factors[1:] else factors[0])
    node = node if base is None else Apply("div", (node, call("log", base)))
    return node if exponent is None else Apply("pow", (node, exponent))


def _is_letter_ahead(parser: "GuessingParser") -> bool:
    token = parser.peek()
    return parser.starts_factor() and token.kind in NAMES and not is_word(token) and not parser.peek(1).is_sign("(")


def _scripts(parser: "GuessingParser", stem: str) -> tuple[str, list[Term], Term | None]:
    """Marks and words join the stem. An exponent is taken here only if a subscript follows it."""
    subscripts: list[Term] = []
    exponent = None
    while True:
        if parser.accept("'"):
            stem += "prime"
        elif parser.accept("_"):
            for part in _subscripts(parser):
                stem += part if isinstance(part, str) else ""
                subscripts += [] if isinstance(part, str) else [part]
        elif not parser.at("^"):
            return stem, subscripts, exponent
        elif mark := parser.attempt(partial(_mark, parser, stem)):
            stem += mark.value
            subscripts += mark.args
        elif exponent is None and parser.peek(parser.past_group(1)).is_sign("_"):
            parser.take()
            exponent = parser.argument()
        else:
            return stem, subscripts, exponent


def _mark(parser: "GuessingParser", stem: str) -> Term | None:
    """A superscript that is no exponent, as in x^*, x^{(k)}, x^{obs} and the inverse f^{-1}(y)."""
    parser.take()
    inside = [parser.peek(offset) for offset in range(parser.past_group(0))]
    inside = [token for token in inside if not token.is_sign("{", "}")]
    texts, after = [token.text for token in inside], parser.peek(parser.past_group(0))
    mark: Term
    if len(texts) == 1 and (texts[0] in _MARKS or (is_word(inside[0]) and texts[0] != "oo")):
        mark = Symbol(_MARKS.get(texts[0], texts[0]))
    elif len(texts) == 3 and texts[::2] == ["(", ")"] and stem != "e":
        mark = Apply("indexed", (Number(texts[1]) if texts[1].isdigit() else Symbol(texts[1]),), "sup")
    elif texts == ["-", "1"] and after.is_sign("(") and (stem not in parser.usage.bare or stem in FUNCTION_LETTERS):
        mark = Symbol("inv")
    else:
        return None
    for _ in range(parser.past_group(0)):
        parser.take()
    return mark


def _subscripts(parser: "GuessingParser") -> list[Term | str]:
    tokens = [parser.peek(offset) for offset in range(parser.past_group(0))]
    inside = [token for token in tokens if not token.is_sign("{", "}")]
    if not inside or inside[-1].kind == "end":
        raise parser.unexpected("expected a subscript")
    if any(token.kind not in (*NAMES, "number") and not token.is_sign(",", "|") for token in inside):
        is_ordered = inside[0].is_sign("(")
        parser.expect("{")
        return [*["ordered"] * is_ordered, *parser.items("}")]
    if len(tokens) == 1 and inside[0].kind == "number" and len(inside[0].text) > 1 and parser.latex:
        raise FormulaError("LaTeX takes only the first digit of this subscript", inside[0].at)
    for _ in tokens:
        parser.take()
    letters = "".join(token.text for token in inside)
    if (
        re.fullmatch("[A-Za-z]{3,}", letters)
        and all(token.kind == "word" for token in inside)
        and set(letters) - set("ijkl")
    ):
        return [letters]
    return [
        token.text if is_word(token) else Number(token.text) if token.kind == "number" else Symbol(token.text)
        for token in inside
        if token.kind != "sign"
    ]


def _is_applied(parser: "GuessingParser", token: Token, stem: str) -> bool:
    if not parser.at(*BRACKETS):
        return False
    usage, letter, inside = parser.usage, token.text, list(parser.level(1).values())
    if parser.at("[") and parser.peek(parser.past_group(0)).is_sign("_"):
        return False
    listed = any(part.is_sign(",", ";", "=", "<", ">", "<=", ">=") for part in inside)
    listed |= sum(part.is_sign("|") for part in inside) % 2 == 1
    if listed or is_word(token) or (token.font and letter != "e") or stem.endswith("inv"):
        return True
    state, is_short = (
        parser.state(),
        len(inside) < _LONGEST_NAME and not any(part.is_sign("(", "+", "-") for part in inside),
    )
    held = parser.attempt(lambda: parser.enclosed(OPENERS[parser.take().text])) if is_short else None
    parser.restore(state)
    is_lone = held is not None and held.kind in ("name", "letter", "indexed", "number")
    is_raised = parser.peek(parser.past_group(0)).is_sign("^", "!")
    if is_lone and parser.at("(") and not (is_raised and letter in usage.bare and letter not in FUNCTION_LETTERS):
        return True
    may_be = letter in usage.applied or letter in FUNCTION_LETTERS or letter in OPERATOR_WORDS
    if not may_be or any(part.text == letter for part in inside):
        return False
    if letter not in usage.bare:
        return True
    is_usual = letter in usage.applied and (letter in FUNCTION_LETTERS or stem != letter)
    return bool(parser.choose(f"whether {letter} is a function or a factor", 2)) != is_usual


def applied(parser: "GuessingParser", stem: str, subscripts: list[Term]) -> Term:
    """The call whose bracket comes next. If its arguments cannot be read, it is known by its text alone."""
    head = stem + f"_{PLACE}" * len(subscripts)

    def read() -> Term:
        template, arguments = "", list[Term]()
        with parser.within(OPENERS[parser.take().text]):
            for offset, token in parser.level().items():
                if token.is_sign("|") and sum(each.is_sign("|") for each in parser.level().values()) == 1:
                    parser.mark(offset, ":")
            while not arguments or parser.accept(",", ";", ":"):
                template += {",": ", ", ";": "; ", ":": " | "}[parser.last.text] + PLACE if arguments else PLACE
                arguments.append(parser.sum())
        if any(node.kind == "matrix" for argument in arguments for node in argument.walk()):
            raise FormulaError("an argument is a list")
        return Apply("applied", (*subscripts, *arguments), f"{head}({template})")

    return parser.attempt(read) or by_text(parser, head, subscripts)


def by_text(parser: "GuessingParser", head: str, subscripts: list[Term], groups: int = 1) -> Term:
    """The next groups as one unknown quantity, which depends on every letter in them."""
    tokens = [parser.take() for _ in range(groups) for _ in range(parser.past_group(0))]
    if tokens[-1].kind == "end":
        raise FormulaError("a bracket is not closed", tokens[0].at)
    letters = dict.fromkeys(Symbol(token.text) for token in tokens if token.kind in NAMES and not is_word(token))
    text = " ".join("..." if token.text == "dots" else token.text for token in tokens)
    return Apply("applied", (*subscripts, *letters), head + re.sub(r" ?([_^(){}\[\]]) ?| (?=,)", r"\1", text))
