"""Whether a link that is no identity was ever meant as one. The answers decide whether its failure is flagged."""

from budsym.claims.results import Counterexample
from budsym.language import letters
from budsym.language.structure import has_mean, has_operator, is_call, is_constant, is_symbol
from budsym.language.terms import Number, Term
from budsym.manuscript.argument import cues
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.interpreting.restatement import Restatement, is_decimal
from budsym.manuscript.judging.link_search import AnsweredAttempt

_ROUNDING = 0.02  # the relative error that decimals are allowed
_ROUGHLY = 0.25  # and that ≈ is


def is_excused(question: Question, failure: AnsweredAttempt) -> bool:
    """Whether the link may fail in this way, and yet be right as the author meant it."""
    example = failure.answer.counterexample
    assert example is not None
    return (
        question.link.says(cues.DENIES)
        or failure.restatement.presumes_independence
        or _may_hold_on_average(question, failure)
        or is_equation_to_solve(question, example)
        or _may_be_rounded(question, example)
    )


def is_plain_claim(question: Question, restatement: Restatement) -> bool:
    """Whether its failure is worth a flag, even if no correction is found."""
    link = question.link
    is_for_all = link.says(cues.CLAIMS_FOR_ALL)
    restates_law = link.may_define and restatement.uses_law_or_custom and not restatement.rests_on
    is_prominent = link.is_display or link.is_step or is_for_all or not restatement.problem.guesses
    # A symbol that only one side has is most often tied to the others by something that was not read.
    has_symbols_explained = (
        not restatement.one_sided_symbols or restates_law or (restatement.has_laws and link.is_step) or is_for_all
    )
    is_understood = not (restatement.has_unknown or restatement.uses_model or _may_name_moments(question, restatement))
    return (_is_put_forward(question) or restates_law) and is_prominent and has_symbols_explained and is_understood


def is_beyond_doubt(question: Question, restatement: Restatement) -> bool:
    """Whether a plain claim's failure rests on no guess, and nothing in the text softens it."""
    return not (restatement.problem.guesses or _is_hedged(question) or question.has_unused_remarks())


def is_equation_to_solve(question: Question, example: Counterexample) -> bool:
    """Whether a link that fails at this point reads as something supposed, or set to be solved."""
    link = question.link
    if link.may_define and is_symbol(question.sides[0]) and (link.says(cues.DEFINES) or link.says(cues.SUPPOSES)):
        return True
    if link.says(cues.CLAIMS_FOR_ALL) and not link.says(cues.SOLVES):
        return False
    if _sets_to_a_number(question, has_parameters=bool(example.point)):
        return True
    return link.says(cues.SUPPOSES) and not (link.is_step or link.is_display)


def has_decimals(question: Question) -> bool:
    return any(is_decimal(part) for side in question.sides for part in side.walk())


def _sets_to_a_number(question: Question, has_parameters: bool) -> bool:
    """Whether it equates a formula with a number in a way that constrains its symbols, and does not evaluate it."""
    link, sides = question.link, question.sides
    constants = [side for side in sides if is_constant(side)]
    if len(constants) != 1 or link.relation != "=":
        return False
    has_integral = any(is_call(part, "integrate") for side in sides for part in side.walk())
    if constants[0] == Number(0) and not (has_mean(*sides) or has_integral):
        return True
    if not (link.is_step or link.may_define or any(map(has_operator, sides))):
        return True
    has_terms = any(part.kind == "indexed" for side in filter(has_operator, sides) for part in side.walk())
    return has_parameters and (has_mean(*sides) or (has_terms and not link.is_step))  # as in E(X) = 5 and Σ p_i = 1


def _is_put_forward(question: Question) -> bool:
    """Whether it is plainly stated as true: a step of a chain, or the value of a sum, a mean or the like."""
    link, left = question.link, question.sides[0]
    if link.is_step or link.says(cues.CLAIMS_FOR_ALL) or all(map(is_constant, question.sides)):
        return True
    is_evaluation = has_operator(left) and not link.says(cues.SUPPOSES)
    is_restated = link.may_define and not link.says(cues.DEFINES) and any(_is_function(part) for part in left.walk())
    return is_evaluation or is_restated


def _is_function(term: Term) -> bool:
    return term.kind == "applied"


def _is_hedged(question: Question) -> bool:
    """Whether its words or its place leave any doubt that it is put forward as true."""
    link = question.link
    is_supposed = link.says(cues.SUPPOSES) and not link.is_step
    may_be_definition = link.may_define and not has_operator(question.sides[0])
    ends_a_phrase = not (link.is_display or link.says(cues.INTRODUCES))
    return link.says(cues.HEDGES) or link.says(cues.SOLVES) or is_supposed or may_be_definition or ends_a_phrase


def _may_hold_on_average(question: Question, failure: AnsweredAttempt) -> bool:
    """Whether its means may be equal all the same: the variables may be independent, or only their terms differ."""
    speaks_of_independence = bool({"independence", "uncorrelated"} & question.link.left.usage.topics)
    may_be_independent = speaks_of_independence and not failure.restatement.has_laws
    return has_mean(*question.sides) and (may_be_independent or failure.way.is_termwise)


def _may_name_moments(question: Question, restatement: Restatement) -> bool:
    """Whether a mu or a sigma in it, with any marks, may be a moment of a variable that has no law."""
    if restatement.has_laws or not has_mean(*question.sides):
        return False
    (goal,) = restatement.problem.goal
    names = (part.value for part in goal.walk() if part.kind in ("name", "element"))
    return any(name.startswith(tuple(letters.MOMENTS)) for name in names)


def _may_be_rounded(question: Question, example: Counterexample) -> bool:
    """Whether sides that differ so little may only have been rounded."""
    is_approximation = question.relation == "~="
    if not (is_approximation or has_decimals(question)):
        return False
    try:
        left, right = float(example.left), float(example.right)
    except ValueError:
        return is_approximation
    return abs(left - right) <= (_ROUGHLY if is_approximation else _ROUNDING) * max(abs(left), abs(right))
