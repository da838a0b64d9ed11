"""Names with their subscripts, and calls of functions."""

import re
from itertools import pairwise
from typing import TYPE_CHECKING

from budsym.algebra.functions import BY_NAME
from budsym.language.errors import FormulaError
from budsym.language.reading import ambiguities, events, laws
from budsym.language.reading.spellings import PREFIX_FUNCTIONS
from budsym.language.reading.tokens import BRACKETS, NAMES, OPENERS, Token
from budsym.language.terms import Apply, Symbol, Term, call, term_of

if TYPE_CHECKING:
    from budsym.language.reading.parser import Parser


def name_or_call(parser: "Parser") -> Term:
    if special := events.operator_ahead(parser) or laws.density_ahead(parser):
        return special
    token = parser.take()
    functions, text, exponent = parser.vocabulary.functions, token.text, None
    if text in ("indicator", "cases") and text in functions:
        return events.operator(parser, token, text)
    if text == "B" and "Beta" in functions and _is_beta(parser, token):
        return _call(parser, "Beta", token)
    if text in parser.vocabulary.sequences and (element := _element(parser, token)):
        return element
    if (
        text == "z"
        and text in functions
        and (parser.at("_") or (parser.at("^") and _subscript_follows_exponent(parser)))
    ):
        return _quantile(parser, token)
    if text == "log" and text in functions and parser.accept("_"):
        return _logarithm(parser, token)
    if text == "Gamma" and _is_eulers(parser, token):
        # The capital spelling reads back where a user's symbol has taken the name gamma.
        return _call(parser, "gamma" if "gamma" in functions else "Gamma", token)
    while parser.at("_", "^") and not (text.endswith("'") and parser.at("^")):
        if parser.accept("_"):
            text = "_".join([text, *subscripts(parser)])
        elif exponent is None and _subscript_follows_exponent(parser):
            parser.take()
            exponent = parser.superscript(Symbol(text))
        else:
            break
    while parser.at("'") and text + "'" in functions:
        text += parser.take().text
    parser.accept_run("(", "W", "_", "t", ")")  # the paper writes functions of the state as k_a(W_t)
    if text in ("o_p", "O_p") and text not in parser.vocabulary.names and parser.at(*BRACKETS):
        text = text.replace("p", "P")
    # With no bracket of its own, a letter such as P may be the variable of an integral.
    if (
        exponent is None
        and text in functions
        and not (text in ("E", "P") or (text in ("o", "b") and not parser.at(*BRACKETS)))
    ):
        return _call(parser, text, token)
    node = term_of("letter" if token.kind == "letter" else "name", value=text, at=token.at)
    if exponent is not None and text not in parser.vocabulary.names and token.text in parser.vocabulary.matrices:
        raise FormulaError("this may be a power of an entry, or an entry of a power; add brackets", token.at)
    if exponent is not None and parser.at("^"):
        raise FormulaError("two exponents in a row; add brackets", parser.peek().at)
    return node if exponent is None else Apply("pow", (node, exponent), at=token.at)


def _quantile(parser: "Parser", token: Token) -> Term:
    """z_p, or a power of it as in z^2_p."""
    exponent = parser.superscript(Symbol("z")) if parser.accept("^") else None
    parser.expect("_")
    level = parser.argument()
    ambiguities.require_lower_tail(level, token, parser.source)
    if exponent and parser.at("^"):
        raise FormulaError("two exponents in a row; add brackets", parser.peek().at)
    quantile = call("z", level, at=token.at)
    return Apply("pow", (quantile, exponent), at=token.at) if exponent else quantile


def _is_beta(parser: "Parser", token: Token) -> bool:
    if not parser.at("(") or "B" in parser.vocabulary.functions or ("B" in parser.vocabulary.names and not token.font):
        return False
    return sum(part.is_sign(",") for part in parser.level(1).values()) == 1


def _element(parser: "Parser", token: Token) -> Term | None:
    """x_{i+1}, x_[i+1] or x[i+1]. A subscript of one piece stays part of the name, which may be declared."""
    if parser.at("_") and (
        parser.peek(1).is_sign("(") or (parser.peek(1).is_sign("{") and parser.peek(2).is_sign("("))
    ):
        raise FormulaError(
            f"this may be an order statistic or an element; for the element write {token.text}_[i + 1]", token.at
        )
    if parser.accept_run("_", "[") or (token.text not in parser.vocabulary.names and parser.accept("[")):
        return Apply("element", (parser.enclosed("]"),), token.text, token.at)
    if not (parser.at("_") and parser.peek(1).is_sign("{")):
        return None
    parts = list(parser.level(2).values())
    run_together = any(first.kind in NAMES and second.kind != "sign" for first, second in pairwise(parts))
    if len(parts) < 2 or run_together or any(part.is_sign(",") for part in parts):
        return None
    parser.take()
    return Apply("element", (parser.argument(),), token.text, token.at)


def _subscript_follows_exponent(parser: "Parser") -> bool:
    """As in σ^2_0. In x^h_1 the subscript is x's in LaTeX, but h's in plain text."""
    if parser.peek(1).text != "{":
        return parser.peek(2).text == "_" and (parser.latex or parser.peek(1).kind == "number")
    return parser.peek(parser.past_group(1)).text == "_"


def _is_eulers(parser: "Parser", token: Token) -> bool:
    """Γ(x), Γ{x}, Γ[x] and Γ²(x) are Euler's function. Γ alone and Γ[1,3] are the model's."""
    start = parser.past_group(1) if parser.at("^") else int(parser.at("'"))
    start += parser.peek(start).is_sign("{")
    if not parser.peek(start).is_sign("["):
        return parser.peek(start).is_sign(*BRACKETS)
    inside = range(start, parser.past_group(start))
    return token.kind == "letter" and not any(parser.peek(offset).is_sign(",") for offset in inside)


def subscripts(parser: "Parser") -> list[str]:
    if not parser.accept("{"):
        token = parser.peek()
        if token.kind not in ("number", *NAMES) or not token.text.isalnum():
            raise parser.unexpected("expected a subscript")
        return [parser.take().text]
    text, depth = "", 1
    while depth := depth + parser.at("{") - parser.at("}"):
        if parser.peek().kind not in ("number", *NAMES) and not parser.at(*"{}_,+-"):
            raise parser.unexpected("expected a subscript")
        if text[-1:].isdigit() and parser.peek().kind == "number":
            raise parser.unexpected("expected a comma between subscripts")
        text += parser.take().text.strip("{}")
    parser.take()
    return [("next" if part == "t+1" else part) for part in re.split("[,_]", text)]


def _logarithm(parser: "Parser", token: Token) -> Term:
    whole = not parser.latex and parser.peek().kind == "number"
    base = parser.atom() if whole else parser.argument()
    natural = _call(parser, "log", token)
    logarithm, *exponent = natural.args if natural.kind == "pow" else (natural,)
    quotient = Apply("div", (logarithm, call("log", base, at=token.at)), at=token.at)
    return Apply("pow", (quotient, *exponent), at=token.at) if exponent else quotient


def _call(parser: "Parser", function: str, token: Token) -> Term:
    if function == "Phi" and parser.accept_run("^", "{", "-", "1", "}"):
        function = "Phi_inv"
    eulers = token.text == "Gamma"
    if (function in PREFIX_FUNCTIONS or eulers) and parser.accept("^"):
        exponent = parser.superscript(Symbol(function))
        if exponent.kind != "number" or parser.at("^"):
            raise FormulaError(f"this may be a power or the inverse of {function}; rewrite it", token.at)
        return Apply("pow", (_call(parser, function, token), exponent), at=token.at)
    while function.rstrip("'") in BY_NAME and "diff" in parser.vocabulary.functions and parser.accept("'"):
        function += "'"
    if parser.at(*BRACKETS):
        return call(function, *parser.items(OPENERS[parser.take().text], function), at=token.at)
    if eulers and parser.accept("{"):
        return call(function, parser.enclosed("}"), at=token.at)
    if not (parser.latex and function in PREFIX_FUNCTIONS and parser.starts_factor()):
        raise FormulaError(f"{function} is a function; give its argument in brackets", token.at)
    argument = parser.enclosed("}") if parser.accept("{") else parser.power()
    next_function = parser.peek().text in PREFIX_FUNCTIONS
    if (parser.starts_factor() and not next_function) or parser.at("/", "^"):
        raise FormulaError(f"it is unclear where the argument of {function} ends; add brackets", token.at)
    return call(function, argument, at=token.at)
