"""Characters to tokens. Plain text, Unicode and LaTeX give the same tokens; layout is dropped here."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from budsym.algebra.functions import CATALOGUE
from budsym.errors import suggestion
from budsym.formula.alphabet import ACCENTS, GREEK, GREEK_CHARACTERS
from budsym.formula.tree import FormulaError

MAX_LENGTH = 50_000
_MAX_MACRO_USES = 5_000


@dataclass(frozen=True, slots=True)
class Token:
    kind: str  # number, word, letter (typeset), command, sign or end
    text: str
    at: int
    spaced: bool = False  # something blank comes before it


@dataclass(frozen=True)
class Vocabulary:
    """What the lexer and the parser need to know of a scope."""

    stems: frozenset[str] = frozenset()  # names without their subscripts
    subscripts: frozenset[str] = frozenset()
    functions: frozenset[str] = frozenset()
    matrices: frozenset[str] = frozenset()
    macros: Mapping[str, str] = field(default_factory=dict)
    phrases: tuple[tuple[re.Pattern[str], str], ...] = ()  # set phrases, and the names they stand for


_SIGNS = {
    **{sign: sign for sign in [*"+-*/^_()[]{}|,;.=<>'!&#", "<=", ">=", "!=", "~=", "->"]},
    **{"**": "^", "==": "=", ":=": "=", "≔": "=", "≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "≠": "!="},
    **dict.fromkeys("−–‐‑﹣", "-"),
    **dict.fromkeys("·⋅×∗∙•", "*"),
    **dict.fromkeys("′’", "'"),
    **{"÷": "/", "∕": "/", "≈": "~=", "→": "->", "⟶": "->"},
}
_COMMAND_SIGNS = {
    **{"cdot": "*", "times": "*", "ast": "*", "div": "/", "prime": "'", "approx": "~=", "coloneqq": "="},
    **{"{": "\\{", "}": "\\}", "lbrace": "\\{", "rbrace": "\\}", "lbrack": "[", "rbrack": "]", "\\": "\\\\"},
    **{"lvert": "(|", "rvert": "|)", "vert": "|", "mid": "|", "lt": "<", "gt": ">", "equiv": "="},
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("to", "rightarrow", "longrightarrow"), "->"),
}
_COMMAND_WORDS = {
    **{command: function.name for function in CATALOGUE for command in function.commands},
    **{"det": "det", "infty": "oo"},
}
_STRUCTURES = {
    **{word: word for word in ("frac", "sqrt", "sum", "lim", "int", "partial", "top", *ACCENTS)},
    **{"dfrac": "frac", "tfrac": "frac", "cfrac": "frac", "widetilde": "tilde", "widehat": "hat"},
    "overline": "bar",
}
_COMBINING = {"\u0303": "tilde", "\u0302": "hat", "\u0304": "bar"}
_DISPLAYS = r"equation|align|aligned|alignat|split|gather|gathered|multline|eqnarray|displaymath|math|small"
_GROWS = r"(?:\\(?:small|normalsize)\s*)?t\s*\\(?:rightarrow|to)\s*\+?\s*\\infty"
_LAYOUT = re.compile(
    rf"""[\s\u200b\u2060\u2062\ufeff]+ | ~(?!=) | \\[,;:!\s] | \\(?:left|right)\s*\.
    | \\(?:label|tag|[hv]space)\*?\s*\{{[^{{}}]*\}}
    | \\(?:q?quad|nonumber|notag|limits|(?:display|text)style|small|normalsize|footnotesize|[bB]igg?m?)
      (?![A-Za-z])
    | \\begin\s*\{{(?:{_DISPLAYS})\*?\}} | \\[\[(]
    | \\underset\s*\{{\s*\{{?\s*{_GROWS}\s*\}}?\s*\}}(?=\s*\{{\s*\\(?:long)?rightarrow)
    | \\text\s*\{{\s*a\.s\.\s*as\s*\}}\s*{_GROWS} | \\text\s*\{{\s*a\.s\.\s*\}}""",
    re.VERBOSE,
)
_BREAK = re.compile(rf"\\\\(?:\[-?[\d.]+\s*(?:pt|mm|cm|em|ex)\])?|\$\$?|\\[\])]|\\end\s*\{{(?:{_DISPLAYS})\*?\}}")
_BRACED_ARROW = re.compile(r"\{\s*\\(?:long)?rightarrow\s*\}")
_SIZED = re.compile(r"\\(left|right|[bB]igg?[lr])(?![A-Za-z])\s*(\||\\vert(?![A-Za-z]))?")
_MATRIX = re.compile(r"\\(begin|end)\s*\{(?:[bp]?(?:small)?matrix\}|array\}(?:\s*\{[clr\s]+\})?)")
_RAISED_PRIME = re.compile(r"\^\s*(?:\\prime(?![A-Za-z])|\{\s*\\prime\s*\})")
_UPRIGHT = re.compile(
    r"\\(?:math(?:rm|it|sf|cal)|text(?:rm|it)?|operatorname)\s*\{\s*((?:[A-Za-z0-9]|\\?_)+)\s*\}|\\mathcal\s+([A-Z])"
)
_GRADIENT = re.compile(r"(?:\\nabla\s|∇)\s*f(?![A-Za-z])")
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_SCRIPTS = (
    ("^", re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+")),
    ("_", re.compile("[₀₁₂₃₄₅₆₇₈₉ₐₜ]+")),
)
_EATEN_COMMAND = re.compile(
    r"[\f\b\a\v]|\t(?:heta|ilde|imes|ext|au|frac|anh?|op?)(?![A-Za-z])|\r(?:ho|ight|vert)|\n(?:abla|onumber|eq)"
)


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\|\$|[_^]\s*\{", text))


def tokenize(text: str, vocabulary: Vocabulary) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula is longer than the limit of {MAX_LENGTH:,} characters")
    if eaten := _EATEN_COMMAND.search(text):
        raise FormulaError(
            "a backslash has turned into a control character here; put LaTeX in single quotes in TOML and "
            "the shell, and in a raw string in Python",
            eaten.start(),
        )
    latex = is_latex(text)
    tokens = _expand_macros(list(_scan(text, vocabulary, latex)), vocabulary)
    tokens = _attach_accents(_split_words(tokens, vocabulary) if latex else tokens)
    return [*tokens, Token("end", "", len(text))]


def _scan(text: str, vocabulary: Vocabulary, latex: bool) -> Iterator[Token]:
    at, spaced = 0, False
    word = re.compile(r"[A-Za-z]+" if latex else r"[A-Za-z][A-Za-z0-9]*")
    while at < len(text):
        end, found = _next(text, at, vocabulary, word, latex)
        for kind, value in found:
            yield Token(kind, value, at, spaced)
            spaced = False
        at, spaced = end, not found


def _next(
    text: str, at: int, vocabulary: Vocabulary, word: re.Pattern[str], latex: bool
) -> tuple[int, list[tuple[str, str]]]:
    """Where the piece at `at` ends, and its tokens."""
    for pattern, meaning in vocabulary.phrases:
        if match := pattern.match(text, at):
            return match.end(), [("letter", meaning)]
    if match := _LAYOUT.match(text, at):
        return match.end(), []
    if match := word.match(text, at):
        # A combining accent belongs to the last letter alone.
        accented = len(match[0]) > 1 and text[match.end() : match.end() + 1] in _COMBINING
        return match.end() - accented, [("word", match[0][: len(match[0]) - accented])]
    if match := _NUMBER.match(text, at):
        return match.end(), [("number", match[0].replace("−", "-"))]
    if match := _BREAK.match(text, at):
        return match.end(), [("sign", "\\\\")]
    if match := _BRACED_ARROW.match(text, at):
        return match.end(), [("sign", "->")]
    if match := _RAISED_PRIME.match(text, at):
        return match.end(), [("sign", "'")]
    if match := _GRADIENT.match(text, at):
        return match.end(), [("letter", "grad_f")]
    if text[at] == "\\":
        return _command(text, at, vocabulary)
    if text[at] == "%" and latex and not text[:at].rstrip(" \t")[-1:].isdigit():
        return (text.find("\n", at) + 1) or len(text), []
    for sign in (text[at : at + 2], text[at]):
        if sign in _SIGNS:
            return at + len(sign), [("sign", _SIGNS[sign])]
    for sign, pattern in _SCRIPTS:
        if match := pattern.match(text, at):
            inner = _scan(unicodedata.normalize("NFKC", match[0]), Vocabulary(), latex)
            parts = [(token.kind, token.text) for token in inner]
            return match.end(), [("sign", sign), ("sign", "{"), *parts, ("sign", "}")]
    return at + 1, _character(text[at], at)


def _command(text: str, at: int, vocabulary: Vocabulary) -> tuple[int, list[tuple[str, str]]]:
    if match := _SIZED.match(text, at):
        opens = match[1] == "left" or match[1].endswith("l")
        return match.end(), [("sign", "(|" if opens else "|)")] if match[2] else []
    if match := _MATRIX.match(text, at):
        return match.end(), [("command", match[1])]
    if match := _UPRIGHT.match(text, at):
        return match.end(), [("letter", (match[1] or match[2]).replace("\\", ""))]
    match = _COMMAND.match(text, at)
    command = match[1] if match else ""
    end = at + 1 + len(command)
    if command in vocabulary.macros:
        return end, [("macro", command)]
    if command in GREEK:
        return end, [("letter", command)]
    for kind, table in (("sign", _COMMAND_SIGNS), ("letter", _COMMAND_WORDS), ("command", _STRUCTURES)):
        if command in table:
            return end, [(kind, table[command])]
    if environment := re.match(r"\\(?:begin|end)\s*\{[^{}]{1,20}\}", text[at:]):
        raise FormulaError(f"budsym cannot read {environment[0]}", at)
    known = [f"\\{name}" for name in (*GREEK, *_COMMAND_SIGNS, *_COMMAND_WORDS, *_STRUCTURES)]
    raise FormulaError(f"budsym cannot read \\{command} here" + suggestion(f"\\{command}", known), at)


def _character(character: str, at: int) -> list[tuple[str, str]]:
    special = {"√": ("command", "root"), "∞": ("letter", "oo"), "∆": ("letter", "Delta")}
    if character in special:
        return [special[character]]
    if character in _COMBINING:
        return [("combining", _COMBINING[character])]
    base, *marks = list(unicodedata.normalize("NFKD", character))
    is_letter = unicodedata.category(character) in ("Ll", "Lu") and (base.isascii() or base in GREEK_CHARACTERS)
    if is_letter and all(mark in _COMBINING for mark in marks):
        accents = [("combining", _COMBINING[mark]) for mark in marks]
        return [("letter", GREEK_CHARACTERS.get(base, base)), *accents]
    described = unicodedata.name(character, "a control character").lower()
    raise FormulaError(f"budsym cannot read {character!r} ({described})", at)


def _expand_macros(tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """Expand as TeX does: arguments and bodies are pasted in with no brackets added."""
    pending, done, uses = tokens[::-1], [], 0
    while pending:
        token = pending.pop()
        if token.kind != "macro":
            done.append(token)
            continue
        uses += 1
        if uses > _MAX_MACRO_USES or len(pending) > MAX_LENGTH:
            raise FormulaError(f"\\{token.text} expands past the limit; does a macro use itself?", token.at)
        source = vocabulary.macros[token.text]
        count = max(map(int, re.findall(r"#([1-9])", source)), default=0)
        arguments = [_macro_argument(pending, token) for _ in range(count)]
        body: list[Token] = []
        for index, piece in enumerate(re.split(r"#([1-9])", source)):
            try:
                scanned = arguments[int(piece) - 1] if index % 2 else list(_scan(piece, vocabulary, True))
            except FormulaError as error:
                raise FormulaError(f"in the macro \\{token.text}: {error}", token.at) from None
            body += [replace(part, at=token.at, spaced=True) for part in scanned]
        pending += body[::-1]
    return done


def _macro_argument(pending: list[Token], macro: Token) -> list[Token]:
    argument, depth = [], 0
    while pending:
        argument.append(pending.pop())
        depth += {"{": 1, "}": -1}.get(argument[-1].text, 0)
        if depth == 0 and (len(argument) > 1 or argument[0].kind == "letter" or len(argument[0].text) == 1):
            return argument[1:-1] if len(argument) > 1 else argument
        if depth <= 0:
            break
    raise FormulaError(f"\\{macro.text} needs its arguments in braces", macro.at)


def _split_words(tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """In LaTeX `hp` is h times p, unless it is a declared name."""
    result: list[Token] = []
    for token in tokens:
        text = token.text
        subscript = any(earlier.text in ("_", ",") for earlier in result[-2:])
        if token.kind != "word" or len(text) == 1 or (subscript and text in vocabulary.subscripts):
            result.append(token)
        elif text not in vocabulary.stems:
            result += [
                Token("word", letter, token.at + offset, token.spaced and not offset)
                for offset, letter in enumerate(text)
            ]
        elif all(letter in vocabulary.stems for letter in text):
            spelt = " ".join(text)
            raise FormulaError(f"{text} is ambiguous: write \\mathrm{{{text}}} or the product {spelt}", token.at)
        else:
            result.append(token)
    return result


def _attach_accents(tokens: list[Token]) -> list[Token]:
    """Make \\tilde{y}, \\tilde y and ỹ the one letter `ytilde`."""
    pending = tokens[::-1]
    result: list[Token] = []
    while pending:
        token = pending.pop()
        if token.kind == "combining" and result and result[-1].kind in ("word", "letter"):
            result[-1] = replace(result[-1], kind="letter", text=result[-1].text + token.text)
        elif token.kind == "command" and token.text in ACCENTS:
            letter, *rest = _macro_argument(pending, token) or [token]
            if letter.kind not in ("word", "letter") or (rest and rest[0].text != "_"):
                raise FormulaError("an accent goes on a single letter", token.at)
            result.append(replace(token, kind="letter", text=letter.text + token.text))
            pending += rest[::-1]
        else:
            result.append(token)
    return result
