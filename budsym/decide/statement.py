"""A problem to its verdict: each step of its goal is lowered to comparisons, decided, and put to the audit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from budsym.algebra.cases import by_cases
from budsym.algebra.space import Point, Space
from budsym.decide.domain import describe_domain
from budsym.decide.lowering.antiderivatives import differentiated
from budsym.decide.lowering.caveats import Caveats
from budsym.decide.lowering.comparisons import Comparison, comparisons_of
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.law_statements import TILT
from budsym.decide.lowering.operators.bindings import DividesByZero
from budsym.decide.lowering.problems import lowerings
from budsym.decide.lowering.rewriting import named_convention
from budsym.decide.refuting.tables import with_tables
from budsym.decide.relations.order_terms import decide_order
from budsym.decide.relations.outcome import Outcome, decide_exactly
from budsym.decide.relations.proportions import decide_proportion
from budsym.decide.relations.short_sequences import decide_over_sequences, has_sequences
from budsym.decide.second_opinion import evidence, veto
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import describe_condition
from budsym.language.problem import Problem
from budsym.language.terms import Relation, Term, indefinite_integrals
from budsym.support.errors import InputError, MayNotExist, Undecided

_GRAVEST_FIRST = ("refuted", "undecided", "supported", "proved")


class Decided(NamedTuple):
    """One comparison with its outcome."""

    comparison: Comparison | None  # None if its sides could not be worked out
    outcome: Outcome
    case: Space  # the part of the domain on which the comparison's values hold

    @property
    def rank(self) -> int:
        """0 for the gravest verdict, which is refuted, and most for proved."""
        return _GRAVEST_FIRST.index(self.outcome.verdict)


@dataclass(frozen=True)
class DecidedStep:
    """One relation of a chain, with the outcome of each of its comparisons in each case."""

    term: Term
    comparisons: tuple[Decided, ...]

    @property
    def worst(self) -> Decided:
        return min(self.comparisons, key=lambda decided: decided.rank)


@dataclass(frozen=True)
class Decision:
    """The verdicts on a goal's steps, and the context in which they were reached."""

    context: Context
    steps: tuple[DecidedStep, ...]

    @property
    def worst(self) -> DecidedStep:
        """The first step with the gravest verdict, which is the statement's."""
        return min(self.steps, key=lambda step: step.worst.rank)

    @property
    def verdict(self) -> str:
        return self.worst.worst.outcome.verdict

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the verdict rests on, in words: the ranges, the premises, the conventions and any side conditions."""
        comparisons = [decided for step in self.steps for decided in step.comparisons]
        rewrite = self.context.rewrite
        symbols = [symbol for step in self.steps for symbol in self.context.symbols_behind(rewrite(step.term))]
        symbols += [
            side.value for comparison, *_ in comparisons if comparison for side in (comparison.left, comparison.right)
        ]
        stated = [text for decided in comparisons for text in decided.outcome.assumptions]
        conventions = [f"the convention {convention}" for convention in rewrite.conventions]
        tilt = self.context.scope.values.get(TILT)  # the proof's own variable
        domain = describe_domain(symbols, self.context.space.fixed({tilt: sp.S.One} if tilt else {}))
        return tuple(dict.fromkeys([*domain, *self.context.premises, *conventions, *stated]))


def decide_problem(problem: Problem, audited: bool = True) -> Decision:
    """Decide the problem under the first convention that proves it. It is refuted only if it fails under all."""
    decisions = []
    for each in lowerings(problem):
        followed = map(named_convention, each.context.rewrite.conventions)
        if problem.convention and any(map(problem.convention.conflicts_with, followed)):
            continue
        with problem.origin.blamed():
            context = each.context.within(each.context.space.fixed(each.fixed))
            decisions.append(decide_statement(each.goal, context, each.example, audited))
        if decisions[-1].verdict == "proved":
            break
    if not decisions:
        raise InputError(f"its law does not fit the convention {problem.convention}")
    return max(decisions, key=lambda decision: decision.worst.worst.rank)


def decide_statement(goal: Iterable[Term], context: Context, example: Point, audited: bool = True) -> Decision:
    """Decide each step of the goal. `example` holds values to try first as a counterexample."""
    steps = (step for chain in as_relations(goal) for step in chain.steps())
    return Decision(context, tuple(decide_step(step, context, example, audited) for step in steps))


def as_relations(goal: Iterable[Term]) -> list[Relation]:
    """The goal's terms, each of which must be a relation."""
    relations = []
    for term in goal:
        if not isinstance(term, Relation):
            raise FormulaError("this is an expression, and a claim needs a relation such as =", term.at)
        relations.append(term)
    return relations


def decide_step(written: Term, context: Context, example: Point, audited: bool) -> DecidedStep:
    """Decide one relation between two sides."""
    step = context.rewrite(written)
    decided = _in_each_case(step, context, example)
    if context.population.lawless and {each.outcome.verdict for each in decided} <= {"proved", "undecided"}:
        decided = _under_some_laws(step, context, decided)
    if audited:
        decided = _after_audit(step, context, decided)
    return DecidedStep(
        written, tuple(each._replace(outcome=_minding_clashes(each.outcome, step, context)) for each in decided)
    )


def _after_audit(step: Term, context: Context, decided: list[Decided]) -> list[Decided]:
    """The outcomes once the audit has had its say: a veto on a verdict, or evidence where there was no formula."""
    pairs = [(comparison, outcome) for comparison, outcome, _ in decided if comparison]
    if len(pairs) == len(decided) or any(outcome.witness for _, outcome in pairs):
        fault = veto(step, pairs, context)
        return [each._replace(outcome=fault or each.outcome) for each in decided]
    if any(each.may_be_constant for each in context.population.variables):
        return decided  # the audit would have to guess what is random
    numerical = evidence(step, next(outcome for comparison, outcome, _ in decided if comparison is None), context)
    return [each if each.comparison else each._replace(outcome=numerical) for each in decided]


def _in_each_case(term: Term, context: Context, example: Point) -> list[Decided]:
    """Decide the step's comparisons. The domain is split into cases only where a value has no one formula."""
    decided, left_out = [], []
    for case, comparisons in by_cases(context.space, lambda case: _comparisons_in(term, context.within(case))):
        if isinstance(comparisons, DividesByZero):
            left_out.append(describe_condition(comparisons.condition))
        elif isinstance(comparisons, Undecided):
            obstacle = Outcome("undecided", str(comparisons), may_not_exist=isinstance(comparisons, MayNotExist))
            decided.append(Decided(None, obstacle, case))
        else:
            decided += [
                Decided(comparison, _outcome(comparison, context, case, example), case) for comparison in comparisons
            ]
    # A case that is proved needs no point of its own, so long as another has one.
    pointed = {each.comparison.left.term for each in decided if each.comparison and each.outcome.verdict == "proved"}
    return [
        Decided(comparison, replace(outcome, assumptions=(*outcome.assumptions, *left_out)), case)
        for comparison, outcome, case in decided
        if not (outcome.vacuous and comparison and comparison.left.term in pointed)
    ] or [Decided(None, Outcome("undecided", "it divides by zero"), context.space)]


def _under_some_laws(term: Term, context: Context, general: list[Decided]) -> list[Decided]:
    """The outcomes for a step about variables with no law, after trying some small joint laws.

    A proof by the general rules has no point, and a failed one no counterexample; these laws give both.
    """
    if all(each.outcome.verdict == "proved" for each in general):
        return general
    agreeing = 0
    for special, law in with_tables(context):
        found = _in_each_case(term, special, {})
        if refuted := next((each for each in found if each.outcome.witness), None):
            if doubtful := [each.name for each in context.population.variables if each.may_be_constant]:
                reason = (
                    f"it fails if {doubtful[0]} is random; call a random variable X, Y or Z, and a constant a, b or c"
                )
                return [Decided(None, Outcome("undecided", reason), context.space)]
            return [refuted._replace(outcome=replace(refuted.outcome, reason=f"it fails if {law}"))]
        agreeing += all(each.outcome.verdict in ("proved", "supported") for each in found)
        if agreeing and all(each.outcome.vacuous or each.outcome.verdict == "proved" for each in general):
            return [each._replace(outcome=Outcome("proved", assumptions=each.outcome.assumptions)) for each in general]
    reason = f"it holds under the {agreeing} laws tried, but does not follow from the general rules that budsym knows"
    return [each._replace(outcome=Outcome("supported", reason)) for each in general] if agreeing else general


def _comparisons_in(term: Term, context: Context) -> list[Comparison]:
    """The step's comparisons. An equation with indefinite integrals is compared by its derivatives."""
    if not indefinite_integrals(term):
        return comparisons_of(term.args[0], term.value, term.args[1], context)
    slopes, jumps = differentiated(term, context)
    needs = Caveats(tuple(jumps), ("up to a constant, on each interval where both sides have values",))
    return [
        replace(
            comparison, left=replace(comparison.left, caveats=comparison.left.caveats + needs), subject="the derivative"
        )
        for comparison in _comparisons_in(slopes, context)
    ]


def _outcome(comparison: Comparison, context: Context, case: Space, example: Point) -> Outcome:
    """Decide one comparison, by the method for its kind."""
    try:
        if comparison.relation == "∝":
            outcome = decide_proportion(comparison, context, case, example)
        else:
            decide = (
                decide_over_sequences
                if has_sequences(comparison)
                else decide_order
                if comparison.time
                else decide_exactly
            )
            outcome = decide(comparison, context.space, case, example)
    except Undecided as reason:
        return Outcome("undecided", str(reason))
    if comparison.subject and outcome.witness:
        outcome = replace(outcome, witness=replace(outcome.witness, of=comparison.subject))
    return replace(outcome, assumptions=comparison.caveats.assumptions + outcome.assumptions)


def _minding_clashes(outcome: Outcome, term: Term, context: Context) -> Outcome:
    """The outcome, unless it ignores a range that the user may have meant for one of the subject's quantities."""
    for clash in context.clashes:
        if outcome.verdict in clash.unsafe and context.symbols_behind(term) & set(context.space.free([clash.ours])):
            name = clash.theirs.name
            return Outcome(
                "undecided",
                f"it depends on a quantity of the model, to which the range declared for {name} cannot be applied; "
                "give a range inside that of one of the model's free symbols, or rename your symbol",
            )
    return outcome
