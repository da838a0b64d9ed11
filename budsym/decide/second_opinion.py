"""The audit's veto: a verdict with which it clearly disagrees is withdrawn, as a fault in budsym."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import log2

from budsym.audit import reals
from budsym.audit.opinion import USUAL_WORK, Assertion, Opinion, at_point, over_domain
from budsym.audit.orders import ORDER_TERMS
from budsym.decide.audit_domain import Translation
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.lowering.context import Context
from budsym.decide.refuting.counterexamples import Witness
from budsym.decide.relations.outcome import Outcome
from budsym.language.printing.text import to_text
from budsym.language.terms import Term, call
from budsym.support.errors import InputError

FAULT = "this is a fault in budsym"
_WORK_FOR_SUPPORT = 80_000


def opinions(
    step: Term, comparisons: Sequence[tuple[Comparison, Outcome]], context: Context, work: int = USUAL_WORK
) -> Iterator[tuple[Outcome, Opinion]]:
    """The audit's opinion on each outcome that makes the step proved or refuted.

    It looks at the step as written, and not at the entries into which a matrix equation was split.
    """
    refuted = [(comparison, outcome) for comparison, outcome in comparisons if outcome.verdict == "refuted"]
    if not refuted and any(outcome.verdict != "proved" for _, outcome in comparisons):
        return
    is_arrow = step.value == "->"
    translation = Translation(
        context, [step, *(side.term for comparison, _ in comparisons for side in (comparison.left, comparison.right))]
    )
    clock = next((translation.key(comparison.time) for comparison, _ in comparisons if comparison.time), None)
    for comparison, outcome in refuted or (comparisons if is_arrow else comparisons[:1]):
        left, right = (comparison.left.term, comparison.right.term) if is_arrow else step.args
        relation = Assertion(left, "=" if is_arrow else step.value, right, clock)
        proportions = [
            replace(relation, clock=translation.key(x), other=None if other is None else translation.term(other))
            for x, other in outcome.varied
        ]
        for each in proportions or [relation]:
            if outcome.witness:
                yield outcome, at_point(each, translation.domain, translation.point(outcome.witness.point))
            else:
                yield outcome, over_domain(each, translation.domain, work)


def objection(outcome: Outcome, opinion: Opinion) -> str | None:
    """The reason to withdraw the verdict, if the audit's opinion gives one."""
    where = _where(opinion)
    if outcome.witness is None:
        found = f"proved, but an independent evaluation finds it false{where}" if opinion.answer == "fails" else ""
    elif opinion.answer == "outside":
        found = f"refuted{where}, but an independent evaluation finds that this point does not count"
    elif opinion.answer == "holds" and _would_show(outcome.witness, opinion.tolerance):
        found = f"refuted{where}, but an independent evaluation finds it true there"
    else:
        found = ""
    return f"it was {found} ({opinion.detail}); {FAULT}" if found else None


def _would_show(witness: Witness, tolerance: reals.Real) -> bool:
    """Whether the refutation claims a difference that is large enough for the audit to have seen it."""
    if reals.sign(tolerance) == 0:
        return True
    try:
        gap = Decimal(witness.left) - Decimal(witness.right)
    except ArithmeticError:  # one side is said to be infinite or not real, or it is past Decimal's range
        return not all(side[-1:].isdigit() for side in (witness.left, witness.right))
    # The values are rounded, so their last digits may differ by much more than the sides do.
    last_digit = max(int(Decimal(side).as_tuple().exponent) for side in (witness.left, witness.right))
    rounding = abs(gap) <= Decimal(1).scaleb(last_digit) and len(witness.left) > 6
    return bool(gap) and not rounding and gap.adjusted() * log2(10) > reals.size(tolerance) + 4


def veto(step: Term, comparisons: Sequence[tuple[Comparison, Outcome]], context: Context) -> Outcome | None:
    """The outcome that takes the place of the step's own, if the audit objects to that."""
    reasons = (objection(outcome, opinion) for outcome, opinion in opinions(step, comparisons, context))
    try:
        return next((Outcome("undecided", reason) for reason in reasons if reason), None)
    except (RecursionError, ValueError):  # too deep, or too many digits, to be put to the audit
        return None


def misprint(statement: Term, context: Context) -> Outcome | None:
    """An undecided outcome if the statement's `read as` text reads back as something else; otherwise None."""
    try:
        if _same_meaning(statement, context.scope.read(to_text(statement)), context):
            return None
    except InputError:
        pass
    return Outcome("undecided", f"the text under `read as` does not read back as the same statement; {FAULT}")


def _same_meaning(statement: Term, reread: list[Term], context: Context) -> bool:
    """Whether the reread text is the statement. Terms that only group their parts differently are compared by value."""
    if [(term.kind, term.value) for term in reread] != [(statement.kind, statement.value)]:
        return False
    for sides in zip(statement.args, reread[0].args, strict=True):
        if sides[0] != sides[1]:
            first, second = map(_without_order_terms, sides)
            domain = Translation(context, sides).domain
            if first.names() != second.names() or over_domain(Assertion(first, "=", second), domain).answer == "fails":
                return False
    return True


def _without_order_terms(term: Term) -> Term:
    """The term with a plain function in place of each O. Any will do, so long as both terms get the same one."""
    term = term.map(_without_order_terms)
    return call("atan", *term.args) if term.kind == "call" and term.value in ORDER_TERMS else term


def evidence(step: Term, obstacle: Outcome, context: Context) -> Outcome:
    """What numbers alone say of a step whose sides have no formula."""
    if step.value in ("->", "∝") or any(term.kind == "call" and term.value in ORDER_TERMS for term in step.walk()):
        return obstacle
    relation = Assertion(step.args[0], step.value, step.args[1])
    opinion = over_domain(relation, Translation(context, [step]).domain, _WORK_FOR_SUPPORT)
    if opinion.answer == "holds" and not obstacle.may_not_exist:
        return Outcome("supported", f"it holds numerically at the points tried, but {obstacle.reason}")
    if opinion.answer == "fails":
        return Outcome(
            "undecided", f"{obstacle.reason}; numerically it looks false{_where(opinion)} ({opinion.detail})"
        )
    return obstacle


def _where(opinion: Opinion) -> str:
    values = (f"{symbol} = {x if isinstance(x, Fraction) else to_text(x)}" for symbol, x in opinion.point.items())
    return f" at {', '.join(values)}" if opinion.point else ""
