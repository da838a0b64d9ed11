"""What each piece of a formula means: the rules by which the lexer turns the scanner's pieces into tokens.

Each rule gives a `Stretch`, or None if it does not apply, or raises FormulaError. The two tables at the end list them.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import NamedTuple

from budsym.language import letters
from budsym.language.alphabet import GREEK, GREEK_CHARACTERS
from budsym.language.errors import FormulaError
from budsym.language.reading import keywords, spellings
from budsym.language.reading.conditions import INTRODUCTION, condition_error
from budsym.language.reading.numerals import numeral
from budsym.language.reading.policy import Ambiguity, Policy
from budsym.language.reading.scanner import (
    RELATION_SHAPES,
    Piece,
    bare_remark,
    marks_definition,
    pieces_at,
    relation_of,
)
from budsym.language.reading.spacing import blank
from budsym.language.reading.tokens import BREAK, CLOSERS, GIVEN, LEFT_BLANK, OPENERS, Vocabulary
from budsym.support.errors import suggestion

_LOOK_BACK = 200  # characters, for a rule that depends on what comes before


@dataclass
class Lexing:
    """A text that is being read, and what its meaning depends on."""

    text: str  # without its decoration
    written: str  # with it
    vocabulary: Vocabulary
    policy: Policy
    latex: bool
    open_angles: int = 0  # angle brackets that have yet to close

    def follows(self, pattern: re.Pattern[str], at: int) -> bool:
        """Whether the text before this offset matches a pattern that ends in $."""
        return bool(pattern.search(self.text, max(at - _LOOK_BACK, 0), at))


class Lexeme(NamedTuple):
    """A token without its place."""

    kind: str
    text: str
    font: str = ""


class Stretch(NamedTuple):
    """What a stretch of the text means, and where the stretch ends. Mere layout has no lexemes."""

    end: int
    lexemes: tuple[Lexeme, ...] = ()
    is_spaced: bool = False  # it starts with something that does not print


def next_stretch(lexing: Lexing, at: int) -> Stretch:
    """The meaning of the text at this offset, by the first rule that applies."""
    character = lexing.text[at]
    if step := _set_phrase(lexing, at):
        return step
    for first_characters, phrase_rule in _PHRASE_RULES:
        if character in first_characters and (step := phrase_rule(lexing, at)):
            return step
    for piece in pieces_at(lexing.text, at):
        if step := _PIECE_RULES[piece.shape](lexing, piece):
            return step
    raise FormulaError(f"budsym cannot read {character!r} ({_description(character)})", at)


def _one(end: int, kind: str, text: str, font: str = "") -> Stretch:
    return Stretch(end, (Lexeme(kind, text, font),))


def _sign(end: int, text: str) -> Stretch:
    return _one(end, "sign", text)


# Phrases, which run over several pieces

_GROWS = r"t\s*\\(?:rightarrow|to)\s*\+?\s*\\infty"
_ALMOST_SURELY = re.compile(rf"\\text\s*\{{\s*a\.s\.\s*(?:as\s*\}}\s*{_GROWS}|\}})")
_GRADIENT = re.compile(r"(?:\\nabla\s|∇)\s*f(?![A-Za-z])")
_NEVER_READ = {
    "dots": "dots may stand for more digits or terms, or for none; write them all, or use ≈",
    "union": "budsym cannot read a union of events; add up its parts",
    "plus_minus": "this may be ± or the adding of a negative; write each case, or a - b",
}
_NEVER_READ_PATTERN = re.compile(
    r"""(?P<dots>\.\s*\.(?!\s*\.)) | (?P<union>\\(?:cup|vee|lor)(?![A-Za-z])|[∪∨]) | (?P<plus_minus>\+-(?=\s)|\+/-)""",
    re.VERBOSE,
)


def _set_phrase(lexing: Lexing, at: int) -> Stretch | None:
    """A phrase that stands for one of a model's names."""
    for pattern, name in lexing.vocabulary.phrases:
        if match := pattern.match(lexing.text, at):
            return _one(match.end(), "letter", name)
    return None


def _gradient(lexing: Lexing, at: int) -> Stretch | None:
    match = _GRADIENT.match(lexing.text, at)
    return _one(match.end(), "letter", "grad_f") if match else None


def _almost_surely(lexing: Lexing, at: int) -> Stretch | None:
    """The "a.s. as t → ∞" after a limit, which adds nothing to it."""
    match = _ALMOST_SURELY.match(lexing.text, at)
    return Stretch(match.end()) if match else None


def _cases(lexing: Lexing, at: int) -> Stretch | None:
    """The opening of an environment of cases, and the words that are read only inside one."""
    text = lexing.text
    if not lexing.latex:
        return None
    if match := keywords.CASES.match(text, at):
        return _one(match.end(), "command", "begin", "cases")
    if (match := keywords.OTHERWISE.match(text, at)) and keywords.is_in_cases(text, at):
        return _sign(match.end(), "otherwise")
    if (match := keywords.IF.match(text, at)) and keywords.is_in_cases(text, at):
        return Stretch(match.end())
    return None


def _refuse_condition(lexing: Lexing, at: int) -> None:
    """A word such as "for" or "where" brings in a condition, unless it is a declared name."""
    match = INTRODUCTION.match(lexing.text, at)
    if match and match[0].lstrip("\\") not in lexing.vocabulary.stems:
        raise condition_error(at, match[0])


def _refuse_never_read(lexing: Lexing, at: int) -> None:
    if match := _NEVER_READ_PATTERN.match(lexing.text, at):
        raise FormulaError(_NEVER_READ[str(match.lastgroup)], at)


# Names and numbers

_PLAIN_WORD = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_REST_OF_OPERATOR = re.compile(r"(ar|ov)(?![A-Za-z])|\s*\\(?:mathrm|text|operatorname)\s*\{(ar|ov)\}")
_AND = re.compile(r"\\(?:text|textrm|textnormal|mbox)\s*\{[\s~]*and[\s~]*\}")
_PUNCTUATION = re.compile(r"\\text\s*\{\s*([.,;]?)\s*\}")


def _word(lexing: Lexing, piece: Piece) -> Stretch:
    """A run of letters, and in plain text of digits too. The word "and" joins two events."""
    text, vocabulary = lexing.text, lexing.vocabulary
    word = piece.text if lexing.latex else next(_PLAIN_WORD.finditer(text, piece.at))[0]
    end = piece.at + len(word)
    if word == "and":
        is_name = "and" in vocabulary.stems or (lexing.latex and vocabulary.operands.issuperset("and"))
        if not is_name and text[piece.at - 1 : piece.at] != "_":
            return _sign(end, "∩")
    if len(word) > 1 and text[end : end + 1] in spellings.COMBINING:  # the accent belongs to the last letter alone
        return _one(end - 1, "word", word[:-1])
    return _one(end, "word", word)


def _number(lexing: Lexing, piece: Piece) -> Stretch:
    end, digits = numeral(piece.match, lexing.latex)
    return _one(end, "number", digits)


def _number_in_font(lexing: Lexing, piece: Piece) -> Stretch:
    return _one(piece.end, "number", piece.match["digits"])


def _per_cent(lexing: Lexing, piece: Piece) -> Stretch | None:
    if not lexing.text[: piece.at].rstrip()[-1:].isdigit():
        return None
    lexing.policy.settle(Ambiguity.PER_CENT, piece.at)
    return Stretch(piece.end, (Lexeme("sign", "*"), Lexeme("number", "0.01")))


def _name_in_font(lexing: Lexing, piece: Piece) -> Stretch:
    r"""\mathrm{Var}, \mathcal N, or a law's name in several words."""
    name = re.sub(r"[-\\ ]", "", piece.match["name"])
    return _styled(lexing, piece, name, spellings.FONTS[piece.match["font"]])


def _old_font(lexing: Lexing, piece: Piece) -> Stretch:
    return _styled(lexing, piece, piece.match["name"], "script" if piece.match["font"] == "cal" else "upright")


def _styled(lexing: Lexing, piece: Piece, name: str, font: str) -> Stretch:
    """A name in a font. To authors a script L is another name than L, and an operator's font says nothing more."""
    if lexing.policy.follows_authors(Ambiguity.SCRIPT_LETTER):
        if font == "script" and len(name) == 1 and name not in letters.SAME_IN_SCRIPT:
            return _one(piece.end, "letter", f"cal{name}", "upright")
        if font == "operator":
            font = "upright"
    return _one(piece.end, "letter", name, font)


def _bold_name(lexing: Lexing, piece: Piece) -> Stretch | None:
    r"""An operator such as \mathbb{E} or \mathbb{V}ar, or a set of numbers. Any other bold letter may be a vector."""
    name = piece.match["name"]
    is_blackboard = piece.match["font"] in spellings.BLACKBOARD_FONTS
    if is_blackboard and name in spellings.NUMBER_SETS:
        return _one(piece.end, "letter", spellings.NUMBER_SETS[name], "upright")
    end = piece.end
    if rest := _REST_OF_OPERATOR.match(lexing.text, end):
        name += rest[1] or rest[2]
        end = rest.end()
    if name in spellings.BOLD_OPERATORS and (name != "V" or is_blackboard):
        return _one(end, "command", spellings.BOLD_OPERATORS[name])
    return None


def _wrapped_operator(lexing: Lexing, piece: Piece) -> Stretch:
    return next_stretch(lexing, piece.match.start("inner"))._replace(end=piece.end)


def _prose(lexing: Lexing, piece: Piece) -> Stretch | None:
    r"""\text{and}, which parts two statements, and a punctuation mark or a space that is set as text."""
    if _AND.fullmatch(piece.text):
        return _sign(piece.end, ",")
    if mark := _PUNCTUATION.fullmatch(piece.text):
        return _sign(piece.end, mark[1]) if mark[1] else Stretch(piece.end)
    return None


# Relations

# What may stand over a relation without changing it: a step's label or reference, or the name of a theorem.
_HARMLESS_REMARK = re.compile(
    r"""\((?:[0-9]+(?:\.[0-9]+)*[a-z]?|[A-Z]\.?[0-9]+|[a-z]|[ivx]+|\*+|\\(?:ast|star|dagger))\)
    | \(?\\(?:eq)?ref[\w:.-]+\)? | [?!*]
    | (?:by)?(?:Lemma|Theorem|Eq\.?|Jensen|AM-+GM|C-*S|Cauchy-+Schwarz)\(?[0-9.]*\)?""",
    re.VERBOSE,
)
_UNDER_BIG_OPERATOR = re.compile(r"(?:\\(?:sum|prod|int)|m(?:ax|in)\}?)\s*_\s*\{\s*\\?\w+\s*$")
_BEFORE_UPPER_LIMIT = re.compile(r"[^{}]*\}\s*\^")
_INTERVAL = re.compile(r"\s*(?:\\left|\\[bB]igg?l?)?\s*[(\[]")


def _relation(lexing: Lexing, piece: Piece) -> Stretch:
    """A relation in any spelling. A definition is read as an equation."""
    relation = relation_of(piece)
    written = piece.match["sign"] if piece.shape == "annotated relation" else piece.text
    if relation == spellings.UNDECIDED:
        raise FormulaError(
            f"budsym cannot read {written} here; it decides the relations =, ≠, <, ≤, >, ≥, ≈, ∝, → and ~", piece.at
        )
    if written == r"\doteq":
        raise FormulaError(r"\doteq may be a definition or an approximation; write = or \approx", piece.at)
    if relation in (":=", "=:"):
        relation = "="
    for remark in _remarks(piece):
        if not _is_harmless(bare_remark(remark), relation):
            sign = r"\xrightarrow" if piece.shape == "long arrow" else written
            raise FormulaError(
                f"{remark[:30]} on {sign} may be a remark, or change its meaning; if it is a remark, leave it out",
                piece.at,
            )
    if relation == "∈":
        return _membership(lexing, piece)
    return _tilde(lexing, piece.end) if relation == "~" else _sign(piece.end, relation)


def _remarks(piece: Piece) -> list[str]:
    """What is written over and under a relation."""
    if piece.shape == "annotated relation":
        return [piece.match["remark"].removeprefix("{").removesuffix("}")]
    if piece.shape == "long arrow":
        return [remark for remark in (piece.match["above"][1:-1], piece.match["below"]) if remark]
    return []


def _is_harmless(remark: str, relation: str) -> bool:
    if relation == "~":
        return bool(re.fullmatch(keywords.IID, remark))
    if relation == "->":
        return bool(re.fullmatch(_GROWS, remark))
    is_comparison = relation in ("=", "<", "<=", ">", ">=", "~=")
    return is_comparison and (marks_definition(remark) or bool(_HARMLESS_REMARK.fullmatch(remark)))


def _membership(lexing: Lexing, piece: Piece) -> Stretch:
    """The ∈ that gives the range of a sum or an integral, or that of an event's interval. Any other is a condition."""
    if lexing.follows(_UNDER_BIG_OPERATOR, piece.at) and not _BEFORE_UPPER_LIMIT.match(lexing.text, piece.end):
        return _sign(piece.end, "=")
    if not _INTERVAL.match(lexing.text, piece.end):
        raise condition_error(piece.at, piece.text)
    return _sign(piece.end, "∈")


def _tilde(lexing: Lexing, end: int) -> Stretch:
    """The sign ~ that ends at this offset, with any "iid" after it."""
    alike = keywords.ALL_ALIKE.match(lexing.text, end)
    return _sign(alike.end() if alike else end, "~")


# Spaces, rows and environments

_MATRIX = re.compile(r"[bp]?(?:small)?matrix|array")
_COLUMNS = re.compile(r"(?:\s*\{[clr\s]+\})?")
_DISPLAY_OPTIONS = re.compile(r"(?:(?<=ed\})\[[tbc]\])?(?:(?:(?<=at\})|(?<=at\*\}))\{\d\})?")  # aligned[t], alignat{2}
_WHITE_SPACE = re.compile(r"\s*")


def _past(optional: re.Pattern[str], text: str, at: int) -> int:
    """The offset past what a pattern matches here, which may be nothing."""
    return next(optional.finditer(text, at)).end()


def _space(lexing: Lexing, piece: Piece) -> Stretch:
    """A run of spaces, or else a ~ that is no space."""
    text = lexing.text
    if space := blank(text, piece.at, lexing.latex, lambda tie: keywords.ties_law(text, tie, lexing.vocabulary)):
        end, size = space
        return _one(end, "gap", size) if size else Stretch(end)
    if text.startswith("~=", piece.at):
        return _sign(piece.at + 2, "~=")
    return _tilde(lexing, piece.at + 1)


def _row_break(lexing: Lexing, piece: Piece) -> Stretch:
    return _sign(piece.end, BREAK)


def _math_delimiter(lexing: Lexing, piece: Piece) -> Stretch:
    """A delimiter that may close a formula ends its row."""
    return Stretch(piece.end) if piece.text in ("\\[", "\\(") else _sign(piece.end, BREAK)


def _environment(lexing: Lexing, piece: Piece) -> Stretch:
    """The start or the end of a display or a matrix, or the end of cases."""
    edge, name = piece.match["edge"], piece.match["name"]
    if name.removesuffix("*") in spellings.DISPLAYS:
        if edge == "end":
            return _sign(piece.end, BREAK)
        return Stretch(_past(_DISPLAY_OPTIONS, lexing.text, piece.end))
    if name == "array" and edge == "begin":
        return _one(_past(_COLUMNS, lexing.text, piece.end), "command", edge)
    if _MATRIX.fullmatch(name) or (edge == "end" and name in ("cases", "dcases")):
        return _one(piece.end, "command", edge)
    raise FormulaError(f"budsym cannot read {piece.text[:30]}", piece.at)


# Brackets and bars

_FENCES = {*OPENERS, *CLOSERS, "|"} - {"{", "}"}
_AFTER_RIGHT_BLANK = re.compile(r"(?<!\\end\{array\})\\right\s*\.(?:\\\\|[&\s])*[-+]?\s*$")
_ANGLES_AND_BARS = re.compile(r"\\langle(?![A-Za-z])|\\rangle(?![A-Za-z])|[⟨⟩|]")
_SUBSCRIPT = re.compile(r"(?:\s*_(?:\{[^{}]*\}|\w))?")


def _null_delimiter(lexing: Lexing, piece: Piece) -> Stretch:
    r"""A \left. may open what a bar evaluates. After a \right., it only goes on with a bracket that a row has split."""
    if piece.match["side"] == "right" or lexing.follows(_AFTER_RIGHT_BLANK, piece.at):
        return Stretch(piece.end)
    return _sign(piece.end, LEFT_BLANK)


def _middle_bar(lexing: Lexing, piece: Piece) -> Stretch:
    return _one(piece.end, "sign", "|", GIVEN)


def _sized_bar(lexing: Lexing, piece: Piece) -> Stretch:
    size = piece.match["size"]
    return _sign(piece.end, "(|" if size == "left" or size.endswith("l") else "|)")


def _size(lexing: Lexing, piece: Piece) -> Stretch:
    r"""A size such as \left is part of the bracket that follows it, so that the bracket's span takes it in."""
    text = lexing.text
    start = _past(_WHITE_SPACE, text, piece.end)
    following = next(pieces_at(text, start)) if start < len(text) else None
    if following and (following.shape == "angle bracket" or spellings.SIGNS.get(following.text) in _FENCES):
        return next_stretch(lexing, start)._replace(is_spaced=True)
    return Stretch(start)


def _angle_bracket(lexing: Lexing, piece: Piece) -> Stretch:
    """Angle brackets as a mean, if the policy reads them so. Any subscript on them is dropped."""
    lexing.policy.settle(Ambiguity.ANGLE_BRACKETS, piece.at)
    if piece.match["opens"] and _closes_without_bar(lexing.text, piece.end):
        lexing.open_angles += 1
        return Stretch(piece.end, (Lexeme("letter", "E", "upright"), Lexeme("sign", "[")))
    if not piece.match["opens"] and lexing.open_angles:
        lexing.open_angles -= 1
        return _sign(_past(_SUBSCRIPT, lexing.text, piece.end), "]")
    raise Ambiguity.ANGLE_BRACKETS.error(piece.at)


def _closes_without_bar(text: str, at: int) -> bool:
    """Whether the angle bracket that is open at this offset closes before any bar. With a bar it is no mean."""
    depth = 1
    for mark in _ANGLES_AND_BARS.finditer(text, at):
        if mark[0] == "|":
            return False
        depth += 1 if mark[0] in ("\\langle", "⟨") else -1
        if depth == 0:
            return True
    return False


# Marks


def _dots(lexing: Lexing, piece: Piece) -> Stretch:
    return _one(piece.end, "command", "dots")


def _primes(lexing: Lexing, piece: Piece) -> Stretch:
    count = {"″": 2, "‴": 3}.get(piece.text) or piece.text.count("prime")
    return Stretch(piece.end, tuple(Lexeme("sign", "'") for _ in range(count)))


def _side_of_limit(lexing: Lexing, piece: Piece) -> Stretch:
    return _one(piece.end, "side", "+" if re.search("[+⁺]", piece.text) else "-")


def _script(lexing: Lexing, piece: Piece) -> Stretch:
    """Raised or lowered characters, as ^{...} or _{...} around the usual ones."""
    inner = replace(lexing, text=unicodedata.normalize("NFKC", piece.text), vocabulary=Vocabulary())
    lexemes = [Lexeme("sign", "^" if piece.shape == "superscript" else "_"), Lexeme("sign", "{")]
    at = 0
    while at < len(inner.text):
        step = next_stretch(inner, at)
        lexemes += step.lexemes
        at = step.end
    return Stretch(piece.end, (*lexemes, Lexeme("sign", "}")))


# Single commands and characters


def _command(lexing: Lexing, piece: Piece) -> Stretch:
    name = piece.text[1:]
    if name in GREEK:
        return _one(piece.end, "letter", name)
    if piece.text in spellings.SIGNS:
        return _sign(piece.end, spellings.SIGNS[piece.text])
    if name in spellings.COMMAND_WORDS:
        return _one(piece.end, "letter", spellings.COMMAND_WORDS[name])
    if name in spellings.STRUCTURES:
        return _one(piece.end, "command", spellings.STRUCTURES[name])
    if name in spellings.USUAL_MACROS:
        return _one(piece.end, "letter", name, "upright")
    raise FormulaError(f"budsym cannot read {piece.text} here" + suggestion(piece.text, _known_commands()), piece.at)


def _known_commands() -> list[str]:
    names = [f"\\{name}" for name in (*GREEK, *spellings.COMMAND_WORDS, *spellings.STRUCTURES)]
    relations = [sign for sign, relation in spellings.RELATION_SIGNS.items() if relation != spellings.UNDECIDED]
    return names + [sign for sign in (*spellings.SIGNS, *relations) if sign[0] == "\\" and sign[1:].isalpha()]


def _character(lexing: Lexing, piece: Piece) -> Stretch | None:
    text, character = lexing.text, piece.text
    if text.startswith("**", piece.at):
        return _sign(piece.end + 1, "^")
    if text.startswith("!=", piece.at):
        return _factorial_or_unequal(lexing, piece.at)
    if character in spellings.SIGNS:
        return _sign(piece.end, spellings.SIGNS[character])
    if character == "%" and lexing.latex and not lexing.written[: piece.at].rstrip(" \t")[-1:].isdigit():
        # It starts a comment. After a number it might have been meant as per cent.
        return Stretch(text.find("\n", piece.at) + 1 or len(text))
    if character in spellings.CHARACTERS:
        return _one(piece.end, *spellings.CHARACTERS[character])
    if character in spellings.COMBINING:
        return _one(piece.end, "combining", spellings.COMBINING[character])
    return _unicode_letter(piece)


def _factorial_or_unequal(lexing: Lexing, at: int) -> Stretch:
    """In plain text != is 'not equal'. In LaTeX it is a factorial and =."""
    if not lexing.latex:
        return _sign(at + 2, "!=")
    if lexing.text[at - 1 : at].isspace():
        raise FormulaError(r"in LaTeX != may be a factorial or 'not equal'; write n! = or \ne", at)
    return _sign(at + 1, "!")


def _unicode_letter(piece: Piece) -> Stretch | None:
    """A Latin or Greek letter that is one character with its font and its accents."""
    base, *marks = list(unicodedata.normalize("NFKD", piece.text))
    is_letter = unicodedata.category(piece.text) in ("Ll", "Lu") and (base.isascii() or base in GREEK_CHARACTERS)
    if not is_letter or not all(mark in spellings.COMBINING for mark in marks):
        return None
    font = "script" if re.search("script|double-struck|fraktur|bold", _description(piece.text)) else ""
    accents = (Lexeme("combining", spellings.COMBINING[mark]) for mark in marks)
    return Stretch(piece.end, (Lexeme("letter", GREEK_CHARACTERS.get(base, base), font), *accents))


def _description(character: str) -> str:
    return unicodedata.name(character, "a control character").lower()


# These come first, in this order. Each is tried only at the characters with which its phrases may start.
_PHRASE_RULES: tuple[tuple[str, Callable[[Lexing, int], Stretch | None]], ...] = (
    ("\\∇", _gradient),
    ("\\", _almost_surely),
    ("\\o", _cases),
    (f"\\∀{ascii_lowercase}", _refuse_condition),
    ("\\.+∪∨", _refuse_never_read),
)
# The rule for each of the scanner's shapes. If one does not apply, the next shape that fits the text is tried.
_PIECE_RULES: dict[str, Callable[[Lexing, Piece], Stretch | None]] = {
    "word": _word,
    "number": _number,
    "wide space": _space,
    "space": _space,
    "row break": _row_break,
    "math delimiter": _math_delimiter,
    "environment": _environment,
    **dict.fromkeys(RELATION_SHAPES, _relation),
    "prose": _prose,
    "law in words": _name_in_font,
    "number in a font": _number_in_font,
    "name in a font": _name_in_font,
    "letter in a font": _name_in_font,
    "old font": _old_font,
    "bold name": _bold_name,
    "wrapped operator": _wrapped_operator,
    "null delimiter": _null_delimiter,
    "middle bar": _middle_bar,
    "sized bar": _sized_bar,
    "size": _size,
    "angle bracket": _angle_bracket,
    "dots": _dots,
    "primes": _primes,
    "side of a limit": _side_of_limit,
    "superscript": _script,
    "subscript": _script,
    "per cent": _per_cent,
    "command": _command,
    "character": _character,
}
