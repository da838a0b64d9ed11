"""Laws after ~, and their densities. No list of laws is known here: a law is any name with its arguments."""

from typing import TYPE_CHECKING

from budsym.language.errors import FormulaError
from budsym.language.reading import ambiguities
from budsym.language.reading.bars import conditioning_bar
from budsym.language.reading.events import given, stem_of
from budsym.language.reading.spellings import OPERATOR_WORDS
from budsym.language.reading.tokens import BRACKETS, GIVEN, NAMES, OPENERS, RELATIONS
from budsym.language.terms import Apply, Relation, Symbol, Term

if TYPE_CHECKING:
    from budsym.language.reading.parser import Parser

_ALSO_FUNCTIONS = ("N", "Gamma", "gamma", "Beta", "binomial")
_LONGEST_NAME = 40  # tokens


def law_error(at: int) -> FormulaError:
    return FormulaError(
        "~ may mean 'about', 'grows like' or 'is distributed as'; write ~= for 'about', or X ~ Poisson(mu) for a law",
        at,
    )


def law_statement(parser: "Parser") -> Term | None:
    """`X ~ law` or `p | Y ~ law`, if that is what comes next. Its subject may be `several` variables."""
    start = parser.level(until=(*RELATIONS, ";"))
    conditioned = sum(token.is_sign("|") for token in start.values()) % 2
    if not start or not (conditioned or parser.peek(max(start) + 1).is_sign("~")):
        return None
    level = parser.level(until=("~", ";"))
    if not parser.peek(max(level) + 1).is_sign("~"):
        return None
    first_relation = next((at for at, token in level.items() if token.is_sign(*RELATIONS)), max(level) + 1)
    bar = conditioning_bar(level)
    if first_relation < (max(level) if bar is None else bar):
        return None
    if len(level) == 2 and parser.at("(") and (bar := conditioning_bar(parser.level(1))) is not None:
        parser.mark(bar, GIVEN)
        parser.take()
        with parser.within(")"):
            left = _subject(parser)
    else:
        if bar is not None:
            parser.mark(bar, GIVEN)
        left = _subject(parser)
    parser.expect("~")
    sign = parser.last
    right = _law(parser)
    if not (parser.at(",", ";", "∩") or parser.peek().kind == "end"):
        raise law_error(sign.at)
    return Relation((left, right), "~", left.at)


def _subject(parser: "Parser") -> Term:
    subjects = [parser.sum()]
    while parser.accept(","):
        subjects.append(parser.sum())
    left = Apply("several", _variables(subjects), at=subjects[0].at) if subjects[1:] else subjects[0]
    return Apply("conditional", (left, given(parser)), at=left.at) if parser.accept(GIVEN) else left


def _variables(subjects: list[Term]) -> tuple[Term, ...]:
    """X_1, ..., X_n stands for the whole sequence."""
    dots = [subject for subject in subjects if subject.kind == "dots"]
    if not dots:
        return tuple(subjects)
    stem = stem_of(subjects[0])
    leading = [subject.value for subject in subjects[: subjects.index(dots[0])]]
    rest = subjects[len(leading) + 1 :]
    if not stem or leading != [f"{stem}_{index + 1}" for index in range(len(leading))] or rest[1:]:
        raise ambiguities.dots_error(dots[0].at)
    if rest and stem_of(rest[0]) != stem:
        raise ambiguities.dots_error(dots[0].at)
    return (Symbol(f"{stem}_i", subjects[0].at),)


def _law(parser: "Parser") -> Term:
    sign, at, name = parser.last, parser.peek().at, ""
    arguments: list[Term] = []
    while parser.peek().kind in NAMES and len(name) < _LONGEST_NAME:
        name += parser.take().text
        if name.endswith(("chi", "chi2")) or name == "t":
            if parser.peek().kind in NAMES or parser.at("-") or parser.peek(1).text.lower().startswith("squa"):
                name += "_" * parser.accept("_")
            else:
                name, arguments = _with_degrees(parser, name)
                break
        elif parser.at("_") and parser.peek(1).kind in NAMES:
            name += parser.take().text
        if parser.peek(1).kind in NAMES:
            parser.accept("-")
    if not arguments:
        if not name or not parser.at(*BRACKETS):
            raise law_error(sign.at)
        if parser.at("\\{") and name.lower() in ("u", "unif", "uniform"):
            raise FormulaError(
                "braces may hold a set of values, or the ends of one; write DiscreteUniform(a, b) or Uniform(a, b)",
                parser.peek().at,
            )
        with parser.within(OPENERS[parser.take().text]):
            arguments = _arguments(parser)
    return Apply("law", tuple(arguments), name, at)


def _with_degrees(parser: "Parser", name: str) -> tuple[str, list[Term]]:
    """As in t_ν, χ²_k and χ_k²."""
    degrees: list[Term] = []
    while True:
        if name.endswith("chi") and any(parser.accept_run(*run) for run in ("^2", "^{2}", "2")):
            name += "2"
        elif not degrees and parser.accept("_"):
            degrees = [parser.argument() if parser.latex or parser.at("{") else parser.atom()]
        else:
            return name, degrees


def _arguments(parser: "Parser") -> list[Term]:
    arguments, commas = [_argument(parser)], []
    while parser.at(","):
        commas.append((parser.last, parser.peek(1)))
        parser.take()
        arguments.append(_argument(parser))
    ambiguities.require_separate_numbers(commas, "")
    return arguments


def _argument(parser: "Parser") -> Term:
    at, length = parser.peek().at, _name_length(parser, spaces=True)
    square = next((run for run in ("^2=", "^{2}=") if _spells(parser, length, run)), "=")
    if not length or not _spells(parser, length, square):
        return parser.sum()
    keyword = "".join(parser.take().text for _ in range(length)) + "2" * (square != "=")
    parser.accept_run(*square)
    return Apply("keyword", (parser.sum(),), keyword, at)


def _spells(parser: "Parser", start: int, signs: str) -> bool:
    return all(parser.peek(start + offset).text == sign for offset, sign in enumerate(signs))


def _name_length(parser: "Parser", spaces: bool) -> int:
    """How many tokens make up the next name, which LaTeX may have split into letters."""
    length = int(parser.peek().kind in NAMES)
    while 0 < length < _LONGEST_NAME:
        token, before = parser.peek(length), parser.peek(length - 1)
        joins = token.is_sign("_") or (token.is_sign("-") and parser.word()[0] == "Inv" and length <= 3)
        if joins and parser.peek(length + 1).kind in (*NAMES, "number"):
            length += 2
        elif token.kind == before.kind == "word" and (spaces or not token.spaced):
            length += 1
        else:
            break
    return length


def density_ahead(parser: "Parser") -> Term | None:
    """Gam(x; a, b) or N(x | m, v), if that is what comes next."""
    length, vocabulary, at = _name_length(parser, spaces=False), parser.vocabulary, parser.peek().at
    if not parser.peek(length).is_sign(*BRACKETS):
        return None
    name = "".join(parser.peek(offset).text for offset in range(length)).replace("-", "")
    head = name.partition("_")[0]
    if name not in _ALSO_FUNCTIONS and (name in vocabulary.functions or head.endswith(tuple(OPERATOR_WORDS))):
        return None
    level = parser.level(length + 1)
    split = next((offset for offset, token in level.items() if token.is_sign(";")), None)
    if split is None and (name in _ALSO_FUNCTIONS or name not in vocabulary.names):
        split = conditioning_bar(level)
    if split is None:
        return None
    parser.mark(split, GIVEN)
    for _ in range(length):
        parser.take()
    with parser.within(OPENERS[parser.take().text]):
        point = parser.sum()
        parser.expect(GIVEN)
        return Apply("density", (point, Apply("law", tuple(_arguments(parser)), name, at)), at=at)
