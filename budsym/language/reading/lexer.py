"""Characters to tokens. Plain text, Unicode and LaTeX give the same tokens; layout is dropped here."""

import re
import unicodedata
from collections.abc import Iterator

from budsym.language.alphabet import GREEK, GREEK_CHARACTERS
from budsym.language.errors import FormulaError
from budsym.language.reading.bars import pair_sized_bars
from budsym.language.reading.conditions import INTRODUCTION, condition_error
from budsym.language.reading.keywords import ALL_ALIKE, CASES, IF, IID, OTHERWISE, is_in_cases, ties_law
from budsym.language.reading.numerals import numeral
from budsym.language.reading.rewriting import (
    attach_accents,
    close_intervals,
    expand_macros,
    require_one_font,
    split_words,
)
from budsym.language.reading.spacing import blank
from budsym.language.reading.spellings import (
    BOLD_OPERATORS,
    CHARACTERS,
    COMBINING,
    COMMAND_SIGNS,
    COMMAND_WORDS,
    FONTS,
    SIGNS,
    STRUCTURES,
)
from budsym.language.reading.tokens import BREAK, GIVEN, LEFT_BLANK, MAX_LENGTH, Token, Vocabulary, is_latex
from budsym.support.errors import suggestion

# Where a piece of text ends, and the kind, the text and any font of each of its tokens.
_Piece = tuple[int, list[tuple[str, ...]]]

_DISPLAYS = r"equation|align|aligned|alignat|split|gather|gathered|multline|eqnarray|displaymath|math|small"
_GROWS = r"(?:\\(?:small|normalsize)\s*)?t\s*\\(?:rightarrow|to)\s*\+?\s*\\infty"
_LAYOUT = re.compile(
    rf"""\\right\s*\. | \\(?:label|tag|vspace)\*?\s*\{{[^{{}}]*\}}
    | \\(?:nonumber|notag|(?:no)?limits|(?:display|text)style|small|normalsize|footnotesize|[bB]igg?m?)(?![A-Za-z])
    | \\begin\s*\{{(?:{_DISPLAYS})\*?\}} | \\[\[(]
    | \\underset\s*\{{\s*\{{?\s*{_GROWS}\s*\}}?\s*\}}(?=\s*\{{\s*\\(?:long)?rightarrow)
    | \\text\s*\{{\s*a\.s\.\s*as\s*\}}\s*{_GROWS} | \\text\s*\{{\s*a\.s\.\s*\}}""",
    re.VERBOSE,
)
_BREAK = re.compile(rf"\\\\(?:\[-?[\d.]+\s*(?:pt|mm|cm|em|ex)\])?|\$\$?|\\[\])]|\\end\s*\{{(?:{_DISPLAYS})\*?\}}")
_SIZED = re.compile(r"\\(left|right|[bB]igg?[lr])(?![A-Za-z])\s*(\||\\vert(?![A-Za-z]))?")
_MATRIX = re.compile(r"\\(begin|end)\s*\{(?:[bp]?(?:small)?matrix\}|array\}(?:\s*\{[clr\s]+\})?)")
_FIXED = (
    (re.compile(r"\.\s*\.\s*\.|[…⋯]|\\(?:[lc]dots|dots[bcm]?)(?![A-Za-z])"), "command", "dots"),
    (re.compile(r"\\end\s*\{d?cases\}"), "command", "end"),
    (re.compile(r"\\left\s*\."), "sign", LEFT_BLANK),
    (ALL_ALIKE, "sign", "~"),
    (_BREAK, "sign", BREAK),
    (re.compile(r"\{\s*\\(?:long)?rightarrow\s*\}"), "sign", "->"),
    (re.compile(r"\^\s*(?:\\prime(?![A-Za-z])|\{\s*\\prime\s*\})"), "sign", "'"),
    (re.compile(r"(?:\\nabla\s|∇)\s*f(?![A-Za-z])"), "letter", "grad_f"),
    (re.compile(r"\\(?:text|textrm|mbox)\s*\{\s*and\s*\}"), "sign", ","),
    (re.compile(r"(?:[\^_]\s*\{\s*\+\s*\}|[\^_]?\s*\+|⁺)(?=\s*[})])"), "side", "+"),
    (re.compile(r"(?:[\^_]\s*\{\s*[-−]\s*\}|[\^_]?\s*[-−]|⁻)(?=\s*[})])"), "side", "-"),
)
_REFUSED = (
    (re.compile(r"\.\s*\."), "dots may stand for more digits or terms, or for none; write them all, or use ≈"),
    (
        re.compile(r"\\[lr]angle(?![A-Za-z])|[⟨⟩]"),
        r"\langle \rangle may be an expectation, an inner product or a bracket; write E(...) or ( )",
    ),
    (re.compile(r"\\(?:cup|vee|lor)(?![A-Za-z])|[∪∨]"), "budsym cannot read a union of events; add up its parts"),
    (re.compile(r"\+-(?=\s)|\+/-"), "this may be ± or the adding of a negative; write each case, or a - b"),
)
_STYLED = re.compile(rf"\\({'|'.join(FONTS)})\*?\s*\{{\s*((?:[A-Za-z0-9]|\\?_)+)\s*\}}|\\(mathcal)\s+([A-Z])")
_OLD_STYLE = re.compile(r"\{\s*\\(rm|cal|sf)\s+([A-Za-z]+)\s*\}")
_BOLD = re.compile(r"\\(?:mathbbm?|mathds|Bbb|mathbf|textbf|boldsymbol|bm)\s*(?:\{\s*(\w+)\s*\}|(\w))")
_REST_OF_WORD = re.compile(r"(ar|ov)(?![A-Za-z])|\s*\\(?:mathrm|text|operatorname)\s*\{(ar|ov)\}")
_WRAPPED = re.compile(r"\\(?:mathop|operatorname\*?)\s*\{\s*(\\[a-z]+\s*\{\w+\})\s*\}")
_LAW_IN_WORDS = re.compile(
    rf"\\({'|'.join(FONTS)})\s*\{{\s*([A-Za-z]{{2,}}(?:[- ][A-Za-z]+)+)\s*\}}(?=\s*(?:\\left)?\()"
)
_MEMBER = re.compile(r"(?:\\in(?![A-Za-z])|∈)(?!\s*(?:\\left|\\[bB]igg?l?)?\s*[(\[])")  # of no interval
_MIDDLE = re.compile(r"\\mid(?![A-Za-z])|\\middle\s*(?:\||\\vert(?![A-Za-z]))|∣")
_PRIMES = re.compile(r"\^\s*\{((?:\s*\\prime){2,})\s*\}|[″‴]")
_TEXT_NUMBER = re.compile(r"\\(?:text|textrm|mathrm|mbox)\s*\{\s*([0-9]+(?:\.[0-9]+)?)\s*\}")
_ANNOTATED = re.compile(
    r"\\(?:overset|stackrel|underset)\s*\{((?:[^{}]|\{[^{}]*\})*)\}\s*(?:\{\s*([=<>]|\\[a-z]+)\s*\}|([=<>]|\\[a-z]+))"
)
# What may stand over a relation without changing it: a step's label or reference, or the mark of a definition.
_REMARK = re.compile(
    r"""\((?:[0-9]+(?:\.[0-9]+)*[a-z]?|[A-Z]\.?[0-9]+|[a-z]|[ivx]+|\*+|\\(?:ast|star|dagger))\)
    | \(?\\(?:eq)?ref[\w:.-]+\)? | [?!*] | def\.? | \\(?:triangle|Delta)
    | (?:by)?(?:Lemma|Theorem|Eq\.?|Jensen|AM-+GM|C-*S|Cauchy-+Schwarz)\(?[0-9.]*\)?""",
    re.VERBOSE,
)
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_SCRIPTS = (
    ("^", re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+")),
    ("_", re.compile("[₀₁₂₃₄₅₆₇₈₉ₐₜ]+")),
)
_EATEN_COMMAND = re.compile(
    r"[\f\b\a\v]|\t(?:heta|ilde|imes|ext|au|frac|anh?|op?)(?![A-Za-z])|\r(?:ho|ight|vert)|\n(?:abla|onumber|eq)"
)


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
    tokens = list(_scan(text, vocabulary, latex))
    tokens = expand_macros(tokens, vocabulary, lambda body: _scan(body, vocabulary, True))
    tokens = close_intervals(tokens)
    tokens = attach_accents(split_words(tokens, vocabulary) if latex else tokens)
    require_one_font(tokens, vocabulary)
    return [*pair_sized_bars(tokens), Token("end", "", len(text), end=len(text))]


def _scan(text: str, vocabulary: Vocabulary, latex: bool) -> Iterator[Token]:
    at, spaced = 0, False
    word = re.compile(r"[A-Za-z]+" if latex else r"[A-Za-z][A-Za-z0-9]*")
    while at < len(text):
        end, found = _next(text, at, vocabulary, word, latex)
        for kind, value, *font in found:
            yield Token(kind, value, at, spaced, "".join(font), end)
            spaced = False
        at, spaced = end, not found or found[-1][0] == "gap" or found[-1][1] == LEFT_BLANK


def _next(text: str, at: int, vocabulary: Vocabulary, word: re.Pattern[str], latex: bool) -> _Piece:
    for pattern, meaning in vocabulary.phrases:
        if match := pattern.match(text, at):
            return match.end(), [("letter", meaning)]
    if space := blank(text, at, latex, lambda tie: ties_law(text, tie, vocabulary)):
        return space[0], [("gap", space[1])] if space[1] else []
    if match := _LAYOUT.match(text, at):
        return match.end(), []
    if latex and (piece := _in_cases(text, at, vocabulary)):
        return piece
    if match := _MEMBER.match(text, at):
        raise condition_error(at, match[0])
    if (match := INTRODUCTION.match(text, at)) and match[0].lstrip("\\") not in {*vocabulary.stems, *vocabulary.macros}:
        raise condition_error(at, match[0])
    if match := word.match(text, at):
        declared = "and" in vocabulary.stems or (latex and vocabulary.operands.issuperset("and"))
        if match[0] == "and" and not declared and text[at - 1 : at] != "_":
            return match.end(), [("sign", "∩")]
        # A combining accent belongs to the last letter alone.
        accented = len(match[0]) > 1 and text[match.end() : match.end() + 1] in COMBINING
        return match.end() - accented, [("word", match[0][: len(match[0]) - accented])]
    if digits := numeral(text, at, latex):
        return digits[0], [("number", digits[1])]
    for pattern, kind, value in _FIXED:
        if match := pattern.match(text, at):
            return match.end(), [(kind, value)]
    for pattern, message in _REFUSED:
        if pattern.match(text, at):
            raise FormulaError(message, at)
    if match := _WRAPPED.match(text, at):
        return match.end(), _next(text, match.start(1), vocabulary, word, latex)[1]
    if piece := _in_font(text, at):
        return piece
    if match := _MIDDLE.match(text, at):
        return match.end(), [("sign", "|", GIVEN)]
    if match := _PRIMES.match(text, at):
        return match.end(), [("sign", "'")] * (match[1].count("prime") if match[1] else 2 + (match[0] == "‴"))
    if text[at] == "\\":
        return _command(text, at, vocabulary)
    if text[at] == "%" and latex and not text[:at].rstrip(" \t")[-1:].isdigit():
        return (text.find("\n", at) + 1) or len(text), []
    if latex and text.startswith("!=", at):
        if text[at - 1 : at].isspace():
            raise FormulaError(r"in LaTeX != may be a factorial or 'not equal'; write n! = or \ne", at)
        return at + 1, [("sign", "!")]
    for sign in (text[at : at + 2], text[at]):
        if sign in SIGNS:
            return at + len(sign), [("sign", SIGNS[sign])]
    for sign, pattern in _SCRIPTS:
        if match := pattern.match(text, at):
            inner = _scan(unicodedata.normalize("NFKC", match[0]), Vocabulary(), latex)
            parts = [(token.kind, token.text) for token in inner]
            return match.end(), [("sign", sign), ("sign", "{"), *parts, ("sign", "}")]
    return at + 1, _character(text[at], at)


def _in_cases(text: str, at: int, vocabulary: Vocabulary) -> _Piece | None:
    """The opening of an environment of cases, and the words that are read only inside one."""
    if match := CASES.match(text, at):
        return match.end(), [("command", "begin", "cases")]
    if (match := OTHERWISE.match(text, at)) and is_in_cases(text, at):
        return match.end(), [("sign", "otherwise")]
    if (match := IF.match(text, at)) and is_in_cases(text, at):
        return match.end(), [(token.kind, token.text, token.font) for token in _scan(match[1] or "", vocabulary, True)]
    return None


def _in_font(text: str, at: int) -> _Piece | None:
    """The ways to set the name of an operator or a law, beyond those for any name."""
    if match := _BOLD.match(text, at):
        rest = _REST_OF_WORD.match(text, match.end())
        name = (match[1] or match[2]) + ((rest[1] or rest[2]) if rest else "")
        if name in BOLD_OPERATORS and (name != "V" or "bb" in match[0]):  # a bold V is a matrix
            return (rest or match).end(), [("command", BOLD_OPERATORS[name])]
    if match := _OLD_STYLE.match(text, at):
        return match.end(), [("letter", match[2], "script" if match[1] == "cal" else "upright")]
    if (match := _LAW_IN_WORDS.match(text, at)) and match[2][0].isupper():
        return match.end(), [("letter", re.sub("[- ]", "", match[2]), FONTS[match[1]])]
    return None


def _command(text: str, at: int, vocabulary: Vocabulary) -> _Piece:
    if match := _SIZED.match(text, at):
        opens = match[1] == "left" or match[1].endswith("l")
        return match.end(), [("sign", "(|" if opens else "|)")] if match[2] else []
    if match := _MATRIX.match(text, at):
        return match.end(), [("command", match[1])]
    if match := _TEXT_NUMBER.match(text, at):
        return match.end(), [("number", match[1])]
    if match := _STYLED.match(text, at):
        return match.end(), [("letter", (match[2] or match[4]).replace("\\", ""), FONTS[match[1] or match[3]])]
    if match := _ANNOTATED.match(text, at):
        return match.end(), [("sign", _annotated_relation(match))]
    match = _COMMAND.match(text, at)
    command = match[1] if match else ""
    end = at + 1 + len(command)
    if command in vocabulary.macros:
        return end, [("macro", command)]
    if command in GREEK:
        return end, [("letter", command)]
    for kind, table in (("sign", COMMAND_SIGNS), ("letter", COMMAND_WORDS), ("command", STRUCTURES)):
        if command in table:
            return end, [(kind, table[command])]
    if environment := re.match(r"\\(?:begin|end)\s*\{[^{}]{1,20}\}", text[at:]):
        raise FormulaError(f"budsym cannot read {environment[0]}", at)
    known = [f"\\{name}" for name in (*GREEK, *COMMAND_SIGNS, *COMMAND_WORDS, *STRUCTURES)]
    raise FormulaError(f"budsym cannot read \\{command} here" + suggestion(f"\\{command}", known), at)


def _annotated_relation(match: re.Match[str]) -> str:
    written = match[2] or match[3]
    sign = COMMAND_SIGNS.get(written[1:], written)
    remark = re.sub(r"\\(?:text(?:rm|it)?|mathrm|mbox|rm|tiny|scriptsize)(?![A-Za-z])|[\s{}~]", "", match[1])
    if sign == "~" and re.fullmatch(IID, remark):
        return sign
    if sign not in ("=", "<", "<=", ">", ">=", "~=") or not _REMARK.fullmatch(remark):
        raise FormulaError(
            f"{match[1][:30]} on {written} may be a remark, or change its meaning; if it is a remark, leave it out",
            match.start(),
        )
    return sign


def _character(character: str, at: int) -> list[tuple[str, ...]]:
    if character in CHARACTERS:
        return [CHARACTERS[character]]
    if character in COMBINING:
        return [("combining", COMBINING[character])]
    base, *marks = list(unicodedata.normalize("NFKD", character))
    described = unicodedata.name(character, "a control character").lower()
    is_letter = unicodedata.category(character) in ("Ll", "Lu") and (base.isascii() or base in GREEK_CHARACTERS)
    if is_letter and all(mark in COMBINING for mark in marks):
        font = "script" if re.search("script|double-struck|fraktur|bold", described) else ""
        return [("letter", GREEK_CHARACTERS.get(base, base), font), *(("combining", COMBINING[mark]) for mark in marks)]
    raise FormulaError(f"budsym cannot read {character!r} ({described})", at)
