"""A formula's text to its tokens. Plain text, Unicode and LaTeX give the same tokens, in claims and in manuscripts."""

import re
from dataclasses import replace

from budsym.language.errors import FormulaError
from budsym.language.reading.bars import pair_sized_bars
from budsym.language.reading.layout import without_decoration, without_system_brace
from budsym.language.reading.lexer_rules import Lexing, next_stretch
from budsym.language.reading.macros import Macros
from budsym.language.reading.policy import REFUSING, Policy
from budsym.language.reading.rewriting import attach_accents, close_intervals, require_one_font, split_words
from budsym.language.reading.tokens import LEFT_BLANK, MAX_LENGTH, Token, Vocabulary, is_latex
from budsym.language.reading.traced import Traced, traced

# What is left of \frac, \theta, \rho or \nabla when a string's escapes have been applied to it.
_EATEN_COMMAND = re.compile(
    r"[\f\b\a\v]|\t(?:heta|ilde|imes|ext|au|frac|anh?|op?)(?![A-Za-z])|\r(?:ho|ight|vert)|\n(?:abla|onumber|eq)"
)
_COMMAND = re.compile(r"\\[A-Za-z]+")


def tokenize(text: str, vocabulary: Vocabulary, policy: Policy = REFUSING, latex: bool | None = None) -> list[Token]:
    """The tokens of the text, closed by an end token. Their offsets, and those of errors, are offsets into `text`.

    `policy` decides the ambiguities, and notes any guess. `latex` says whether the text is LaTeX, if that is known.
    """
    _require_readable(text)
    if latex is None:
        latex = is_latex(text)
    if latex and vocabulary.macros:
        tokens = _tokens_with_macros(text, vocabulary, policy)
    else:
        tokens = _tokens(text, vocabulary, policy, latex)
    return [*tokens, Token("end", "", len(text), end=len(text))]


def _require_readable(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula is longer than the limit of {MAX_LENGTH:,} characters")
    if eaten := _EATEN_COMMAND.search(text):
        raise FormulaError(
            "a backslash has turned into a control character here; put LaTeX in single quotes in TOML and "
            "the shell, and in a raw string in Python",
            eaten.start(),
        )


def _tokens(text: str, vocabulary: Vocabulary, policy: Policy, latex: bool) -> list[Token]:
    """The stages of lexing, for a text that has no macros."""
    bare = without_system_brace(without_decoration(text)) if latex else text
    tokens = _read(Lexing(bare, text, vocabulary, policy, latex))
    tokens = close_intervals(tokens)
    if latex:
        tokens = split_words(tokens, vocabulary)
    tokens = attach_accents(tokens)
    require_one_font(tokens, vocabulary)
    return pair_sized_bars(tokens)


def _read(lexing: Lexing) -> list[Token]:
    """Apply the rules from the start of the text to its end."""
    tokens: list[Token] = []
    at = 0
    spaced = False
    while at < len(lexing.text):
        stretch = next_stretch(lexing, at)
        spaced = spaced or stretch.is_spaced
        for kind, text, font in stretch.lexemes:
            tokens.append(Token(kind, text, at, spaced, font, stretch.end))
            spaced = kind == "gap" or text == LEFT_BLANK
        spaced = spaced or not stretch.lexemes
        at = stretch.end
    return tokens


def _tokens_with_macros(text: str, vocabulary: Vocabulary, policy: Policy) -> list[Token]:
    """The tokens of the text with its macros written out. What a macro writes has the place of the macro's use."""
    expanded = Macros(vocabulary.macros).expanded(traced(text), strict=True)
    if len(expanded.text) > MAX_LENGTH:
        raise FormulaError(f"with its macros the formula is longer than the limit of {MAX_LENGTH:,} characters")
    try:
        tokens = _tokens(expanded.text, vocabulary, policy, latex=True)
    except FormulaError as error:
        raise _error_in_source(error, expanded, text) from None
    spans = (expanded[token.at : token.end].span for token in tokens)
    return [replace(token, at=start, end=end) for token, (start, end) in zip(tokens, spans, strict=True)]


def _error_in_source(error: FormulaError, expanded: Traced, text: str) -> FormulaError:
    """An error in the expanded text, pointing into the user's, and naming the macro that wrote the faulty part."""
    at = expanded.starts[error.at]
    is_from_macro = expanded.ends[error.at] > at + 1
    if is_from_macro and (macro := _COMMAND.match(text, at)):
        return FormulaError(f"in the macro {macro[0]}: {error}", at)
    return FormulaError(str(error), at)
