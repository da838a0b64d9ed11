"""The readings of one side of a manuscript's relation: its terms, each with the guesses that it rests on."""

from dataclasses import dataclass
from functools import lru_cache

from budsym.algebra.functions import BY_NAME
from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATIONS, ORDER_TERMS
from budsym.language.reading import laws
from budsym.language.reading.calls import as_unknown
from budsym.language.reading.grammar import FormulaText
from budsym.language.reading.names import is_name, with_labels_in_stem
from budsym.language.reading.parser import Parser
from budsym.language.reading.policy import MAX_READINGS, Ambiguity, Guessing, Policy
from budsym.language.reading.r_functions import R_FUNCTIONS, written_out
from budsym.language.reading.side_tokens import side_tokens
from budsym.language.reading.tokens import Vocabulary, is_latex
from budsym.language.reading.usage import Usage
from budsym.language.terms import Bind, Symbol, Term

MAX_SIDE = 5_000  # characters
# The operators that claims write as calls, with the numbers of arguments that each may have.
_BINDER_ARGUMENTS = {
    "sum": (4,),
    "product": (4,),
    "integrate": (2, 4),
    "limit": (3, 4),
    "diff": (2, 3),
    "bracket": (4,),
}
_WORDS = frozenset([*BY_NAME, *R_FUNCTIONS, *_BINDER_ARGUMENTS, "subs", "indicator", "cases"]).difference(
    letters.AUTHORS_OWN
)
_FUNCTIONS = _WORDS.union(EXPECTATIONS, ORDER_TERMS, ["det"])
_USUAL_SPELLINGS = {"Gamma": "gamma", "Phi_inv": "z"}


@dataclass(frozen=True)
class Reading:
    """One way to read a side."""

    term: Term
    guesses: tuple[str, ...] = ()


@lru_cache(maxsize=4096)
def readings(text: str, usage: Usage, is_plain: bool = False, as_law: bool = False) -> tuple[Reading, ...]:
    """The readings of a side, the likeliest first. Raises FormulaError if there is none.

    The side is LaTeX unless `is_plain`. With `as_law` it is what follows a ~.
    """
    if len(text) > MAX_SIDE:
        raise FormulaError(f"a side is longer than the limit of {MAX_SIDE:,} characters")
    vocabulary = Vocabulary(stems=_WORDS | usage.words | usage.operators, functions=_FUNCTIONS | usage.operators)
    lexing = Guessing(usage)
    tokens = side_tokens(text, vocabulary, lexing, is_plain, as_law)
    source = FormulaText(text, not is_plain or is_latex(text))
    found: dict[Term, Reading] = {}
    for rank in range(MAX_READINGS):
        policy = Guessing(usage, rank)
        parser = Parser(tokens, source, vocabulary, policy)
        if as_law:
            parser.accept_run("x", "~")  # a stand-in for the subject, which is another side
        term = laws.law(parser) if as_law else parser.sum()
        parser.expect_end()
        term = _normalised(term, policy)
        found.setdefault(term, Reading(term, (*policy.guesses, *lexing.guesses)))
        if not policy.has_other_readings:
            break
    return tuple(found.values())


def _normalised(term: Term, policy: Policy) -> Term:
    """The term in the one form that a manuscript has for each thing, so that equal things compare equal."""
    if term.kind in ("transpose", "matrix", "index"):
        policy.settle(Ambiguity.MATRIX, term.at, subject="this")
    term = term.map(lambda part: _normalised(part, policy))
    if term.kind == "indexed":
        return with_labels_in_stem(term)
    if term.kind == "pow" and term.args[0] == Symbol("e"):
        return term.replace(kind="call", value="exp", args=term.args[1:])
    if term.kind == "law" and term.value in letters.UNIFORM_LAWS and "discrete uniform" in policy.usage.topics:
        return term.replace(value="DiscreteUniform")
    return _normalised_call(term) if term.kind == "call" else term


def _normalised_call(term: Term) -> Term:
    function = term.value.rstrip("'")
    if function in _USUAL_SPELLINGS:
        return term.replace(value=term.value.replace(function, _USUAL_SPELLINGS[function]))
    if function in R_FUNCTIONS:
        return written_out(term, taken=set()) if len(term.args) <= 3 else as_unknown(term)
    if function == "subs":
        is_well_formed = isinstance(term, Bind) and len(term.args) % 2 == 1 and all(map(is_name, term.args[1::2]))
        return term if is_well_formed else as_unknown(term)
    if function in _BINDER_ARGUMENTS:  # R's sum(x) and diff(x) are other functions
        has_variable = isinstance(term, Bind) and is_name(term.variable)
        return term if has_variable and len(term.args) in _BINDER_ARGUMENTS[function] else as_unknown(term)
    return term
