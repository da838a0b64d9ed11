"""Laws after ~, and their densities. After ~ any name with arguments is a law; a later stage says if it is known."""

from itertools import pairwise

from budsym.language import letters
from budsym.language.operators import EXPECTATION_WORDS
from budsym.language.reading import ambiguities, names
from budsym.language.reading.bars import conditioning_bar
from budsym.language.reading.events import comes_next, given, sequence_of
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.tokens import BRACKETS, GIVEN, NAMES, OPENERS, RELATIONS, Token
from budsym.language.terms import Apply, Number, Term
from budsym.support.names import pieces_of, stem_of

_ALSO_FUNCTIONS = ("N", "Gamma", "gamma", "Beta", "binomial")
_LONGEST_NAME = 40  # tokens


# Statements of a law


def law_statement(parser: Grammar) -> Term | None:
    """`X ~ law` or `p | Y ~ law`, if that is what comes next. Its subject may be `several` variables."""
    if not _tilde_follows_subject(parser):
        return None
    first = parser.peek()
    level = parser.level(until=("~", ";"))
    is_bracketed = len(level) == 2 and parser.at("(")
    if is_bracketed and (bar := conditioning_bar(parser.level(1))) is not None:  # (p | Y) ~ law
        parser.respell(bar, GIVEN)
        parser.take()
        with parser.within(")"):
            subject = _subject(parser)
    else:
        if (bar := conditioning_bar(level)) is not None:
            parser.respell(bar, GIVEN)
        subject = _subject(parser)
    parser.expect("~")
    return parser.build(first, "chain", [subject, law(parser)], "~", subject.at)


def _tilde_follows_subject(parser: Grammar) -> bool:
    """Whether a ~ lies ahead, with no other relation before it except in what is given after a bar."""
    start = parser.level(until=(*RELATIONS, ";"))
    if not start:
        return False
    has_bar = sum(token.is_sign("|") for token in start.values()) % 2 == 1
    if not has_bar and not parser.peek(max(start) + 1).is_sign("~"):
        return False
    level = parser.level(until=("~", ";"))
    if not parser.peek(max(level) + 1).is_sign("~"):
        return False
    bar = conditioning_bar(level)
    end_of_subject = max(level) if bar is None else bar
    return not any(token.is_sign(*RELATIONS) for offset, token in level.items() if offset < end_of_subject)


def _subject(parser: Grammar) -> Term:
    """What stands before the ~: one or several variables, and anything that is given."""
    first = parser.peek()
    variables = [parser.sum()]
    while parser.accept(","):
        variables.append(parser.sum())
    subject = variables[0]
    if variables[1:]:
        subject = parser.build(first, "several", _without_dots(variables), at=subject.at)
    if parser.accept(GIVEN):
        return parser.build(first, "conditional", [subject, given(parser)], at=subject.at)
    return subject


def _without_dots(variables: list[Term]) -> list[Term]:
    """X_1, ..., X_n stands for the whole sequence, and so for its general term."""
    dots = next((place for place, variable in enumerate(variables) if variable.kind == "dots"), None)
    if dots is None:
        return variables
    first, leading, rest = variables[0], variables[:dots], variables[dots + 1 :]
    stem = sequence_of(first)
    counts_from_one = stem and first.args == (Number(1),) and all(comes_next(*pair) for pair in pairwise(leading))
    if not counts_from_one or len(rest) > 1 or any(sequence_of(last) != stem for last in rest):
        raise Ambiguity.DOTS.error(variables[dots].at)
    return [names.from_spelling(letters.general_term(stem), first.at)]


def law(parser: Grammar) -> Term:
    """The law that comes next and ends a statement, as Poisson(mu) or t_ν may."""
    tilde, first = parser.last, parser.peek()
    name, arguments = _name_and_degrees(parser)
    if not arguments:
        if not name or not parser.at(*BRACKETS):
            raise parser.policy.refusal(Ambiguity.TILDE, tilde.at)
        if parser.at("\\{") and name.lower() in ("u", "unif", "uniform"):
            parser.policy.settle(Ambiguity.SET_OF_UNIFORM, parser.peek().at)
        with parser.within(OPENERS[parser.take().text]):
            arguments = _arguments(parser)
    if not (parser.at(",", ";", "∩") or parser.peek().kind == "end"):
        parser.policy.settle(Ambiguity.TILDE, tilde.at)
    return parser.build(first, "law", arguments, name)


def _name_and_degrees(parser: Grammar) -> tuple[str, list[Term]]:
    """A law's name, which may be several words; and its degrees of freedom, if they are a subscript."""
    name = ""
    while parser.peek().kind in NAMES and len(name) < _LONGEST_NAME:
        name += parser.take().text
        if name.endswith(("chi", "chi2")) or name == "t":
            goes_on = parser.peek().kind in NAMES or parser.at("-") or parser.peek(1).text.lower().startswith("squa")
            if not goes_on:
                return _with_degrees(parser, name)
            if parser.accept("_"):
                name += "_"
        elif parser.at("_") and parser.peek(1).kind in NAMES:
            name += parser.take().text
        if parser.peek(1).kind in NAMES:
            parser.accept("-")
    return name, []


def _with_degrees(parser: Grammar, name: str) -> tuple[str, list[Term]]:
    """The rest of t_ν, χ²_k or χ_k²."""
    degrees: list[Term] = []
    while True:
        if name.endswith("chi") and any(parser.accept_run(*square) for square in ("^2", "^{2}", "2")):
            name += "2"
        elif not degrees and parser.accept("_"):
            degrees = [parser.argument() if parser.latex or parser.at("{") else parser.atom()]
        else:
            return name, degrees


def _arguments(parser: Grammar) -> list[Term]:
    arguments = [_argument(parser)]
    commas = []
    while parser.at(","):
        commas.append((parser.last, parser.peek(1)))
        parser.take()
        arguments.append(_argument(parser))
    ambiguities.check_commas(parser, commas)
    return arguments


def _argument(parser: Grammar) -> Term:
    """A law's parameter, which may be named, as in rate = b or σ² = v."""
    first = parser.peek()
    length = _name_length(parser, over_spaces=True)
    signs = next((run for run in ("=", "^2=", "^{2}=") if parser.spells(run, length)), "")
    if not length or not signs:
        return parser.sum()
    keyword = "".join(parser.take().text for _ in range(length))
    if signs != "=":
        keyword += "2"
    parser.skip(len(signs))
    return parser.build(first, "keyword", [parser.sum()], keyword)


def _name_length(parser: Grammar, over_spaces: bool) -> int:
    """How many tokens make up the next name, which LaTeX may have split into letters."""
    length = int(parser.peek().kind in NAMES)
    while 0 < length < _LONGEST_NAME:
        token, before = parser.peek(length), parser.peek(length - 1)
        joins = token.is_sign("_") or (token.is_sign("-") and parser.word()[0] == "Inv" and length <= 3)
        if joins and parser.peek(length + 1).kind in (*NAMES, "number"):
            length += 2
        elif token.kind == before.kind == "word" and (over_spaces or not token.spaced):
            length += 1
        else:
            break
    return length


# Densities


def density_ahead(parser: Grammar) -> Term | None:
    """Gam(x; a, b) or N(x | m, v), if that is what comes next."""
    first = parser.peek()
    length = _name_length(parser, over_spaces=False)
    if not parser.peek(length).is_sign(*BRACKETS):
        return None
    name = "".join(parser.peek(offset).text for offset in range(length)).replace("-", "")
    if not _may_name_law(parser, first, name):
        return None
    inside = parser.level(length + 1)
    divider = next((offset for offset, token in inside.items() if token.is_sign(";")), None)
    if divider is None and (name in _ALSO_FUNCTIONS or name not in parser.vocabulary.names):
        divider = conditioning_bar(inside)
    if divider is None:
        return None
    parser.respell(divider, GIVEN)
    parser.skip(length)
    with parser.within(OPENERS[parser.take().text]):
        point = parser.sum()
        parser.expect(GIVEN)
        arguments = _arguments(parser)
    return parser.build(first, "density", [point, Apply("law", tuple(arguments), name, first.at)])


def _may_name_law(parser: Grammar, first: Token, name: str) -> bool:
    """Whether a name with a bracket such as (x; a) after it is a law's, and not a function's or an operator's."""
    stem = stem_of(name)
    if name not in _ALSO_FUNCTIONS and (name in parser.vocabulary.functions or stem.endswith(tuple(EXPECTATION_WORDS))):
        return False
    if name == "N":
        return True
    if parser.policy.follows_authors(Ambiguity.UNKNOWN_LAW):
        is_known = "".join(pieces_of(name)).lower() in parser.usage.laws
        return is_known and (len(name) > 1 or first.font == "script")
    return names.is_word(stem) or name in _ALSO_FUNCTIONS or name in letters.LAWS or first.font == "script"
