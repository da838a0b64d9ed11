"""One link of a document to its verdict. It is flagged only if it fails in every way that it may be meant."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from budsym.claims.cache import Cache
from budsym.claims.files import Setting
from budsym.language.reading.layout import without_layout
from budsym.language.reading.macros import Macros
from budsym.language.structure import has_mean, is_constant, is_symbol
from budsym.language.terms import Symbol, Term
from budsym.manuscript.argument.facts import Facts
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.interpreting.attempts import Question
from budsym.manuscript.interpreting.expansion import ALL, NEEDED, ONE_SIDED, Expansion, Interpretation
from budsym.manuscript.interpreting.problems import Problem
from budsym.manuscript.judging import roles
from budsym.manuscript.judging.edits import Edit, is_alike
from budsym.manuscript.judging.link_search import Search, Tried
from budsym.manuscript.judging.results import CHECKED, LinkResult, quoting
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import Worker

_MAX_STRAYS = 4  # symbols of one side alone, past which no one change will do
_NOTHING_ELSE = "it is meant for every value of its symbols, with nothing else supposed"


@dataclass(frozen=True)
class Judge:
    worker: Worker
    answers: Cache
    facts: Facts
    macros: Macros
    setting: Setting
    known: frozenset[str]  # the model's names
    time_limit: float
    convention: str = ""  # the only one that a law may follow

    def verdict(self, link: Link) -> LinkResult:
        try:
            own = self._on_its_own(link)
            is_unchecked = own.verdict in ("defined", "undecided", "unread") and not link.is_condition
            repeated = self._against_repeat(link) if is_unchecked else None
            return own if repeated is None else repeated
        except (RecursionError, Undecided, InputError) as error:  # no one link stops the rest
            return replace(quoting(link, link.left), reason=f"budsym could not restate it: {str(error)[:200]}")

    def under(self, link: Link, convention: str) -> LinkResult:
        return replace(self, convention=convention).verdict(link)

    def _against_repeat(self, link: Link) -> LinkResult | None:
        """A formula that the text later gives again with one difference, to which it can be mended."""
        later = [each.right for each in link.repeats if each.right.tree]
        if not link.right.tree or any(side.tree == link.right.tree for side in later):
            return None
        for side in (side for side in later if is_alike(side.written, link.right.written)):
            found = self._compared(replace(link, is_step=True, may_define=False), side, mends_left=False)
            if found.mended_sides and found.change:
                note = f"compared with the formula for the same thing in line {side.line}, whose value is on the left"
                own, sides = quoting(link, link.left), (link.left.text, *found.mended_sides[1:])
                mended = link.quoted(link.left.written, found.mended_sides[2])
                found = replace(found, statement=own.statement, sides=own.sides, mended=mended, mended_sides=sides)
                return replace(found, verdict="suspect", note=note, guesses=("the later one is right", *found.guesses))
        return None

    def _on_its_own(self, link: Link) -> LinkResult:
        blank = quoting(link, link.left)
        if link.verdict:
            return replace(blank, verdict=link.verdict, reason=link.reason)
        if not link.right.readings:
            return replace(blank, verdict="unread", reason=link.right.fault)
        own = replace(blank, verdict="unread", reason=link.left.fault)
        own = self._compared(link, link.left) if link.left.readings else own
        # A lone name further back is what the chain defines, and nothing to compare with.
        formulas = (side for side in link.earlier if side.tree and side.tree.kind not in ("name", "indexed", "applied"))
        if own.verdict == "unread" and (side := next(formulas, None)):
            found = self._compared(replace(link, is_step=True), side)
            if found.verdict in CHECKED:
                return replace(found, verdict=found.verdict.replace("refuted", "suspect"))
        return own

    def _compared(self, link: Link, left: Side, mends_left: bool = True) -> LinkResult:
        question = Question(link, left.readings, link.right.readings, Expansion(link, self.facts, self.known))
        trees, blank = question.trees, quoting(link, left)
        search = Search(self.worker, self.answers, self.setting, self.time_limit, self.convention, mends_left)
        if reason := roles.obstacle(link, trees):
            return replace(blank, verdict="unread", reason=reason)
        if link.relation == "~=" and not any(map(is_constant, trees)):
            return replace(blank, reason="it is an approximation with no stated error")
        proof = search.proof(question, question.ways())
        direct = [each for each in search.tried if not each.way.is_termwise] or list(search.tried)
        has_failed = any(each.result.verdict == "refuted" for each in direct)
        proof = proof or search.proof(question, _other_ways(link, has_failed), share=0.5)
        failure = search.failure()
        if not proof and failure and link.relation == "=" and roles.has_decimals(trees):
            proof = search.proof(replace(question, link=replace(link, relation="~=")), [failure.way])
        if proof and proof.problem.proviso:
            # A step with a correction is flagged, even if it holds in a special case that was mentioned earlier.
            is_special = link.is_step and proof.way.extra == "out_of_scope"
            flagged = self._flagged(question, left, failure, search, blank) if failure and is_special else None
            return replace(blank, reason=f"it holds if {proof.problem.proviso}") if flagged is None else flagged
        supported = (each for each in search.tried if each.result.verdict == "supported" and not each.problem.proviso)
        if best := proof or next(supported, None):
            return _reported(best, blank)
        flagged = self._flagged(question, left, failure, search, blank) if failure else None
        return _unsettled(link, trees, failure if has_failed else None, direct, blank) if flagged is None else flagged

    def _flagged(
        self, question: Question, left: Side, failure: Tried, search: Search, blank: LinkResult
    ) -> LinkResult | None:
        link, problem = question.link, failure.problem
        if _is_excused(link, question.trees, failure):
            return None
        is_near = (
            link.relation in ("=", "∝") and len(problem.one_sided_symbols) + 2 * len(problem.unknown) <= _MAX_STRAYS
        )
        repair = search.repair(question, left, failure, self.macros) if is_near else None
        is_plain = search.always_failed() and _is_plain_claim(link, question.trees, problem)
        if not (repair or is_plain):
            return None
        failure = search.fullest(failure)
        is_sure = is_plain and not (
            failure.problem.guesses or roles.is_hedged(link, question.trees) or question.is_doubted()
        )
        guesses = () if is_sure else failure.problem.guesses or (_NOTHING_ELSE,)
        result = replace(_reported(failure, blank), verdict="refuted" if is_sure else "suspect", guesses=guesses)
        return self._with_repair(result, link, left, *repair) if repair else result

    def _with_repair(self, result: LinkResult, link: Link, left: Side, side: Side, edit: Edit) -> LinkResult:
        first, second = (edit.applied_to(each.written) if each is side else each.written for each in (left, link.right))
        expanded = [without_layout(self.macros.expanded_text(text)) for text in (first, second)]
        old, new = edit.in_context(side.written)
        line = side.source.line(side.math.span[0] + edit.start) if side.math else link.line
        return replace(
            result,
            mended=link.quoted(first, second),
            mended_sides=(expanded[0], link.relation, expanded[1]),
            change=f"in line {line} write `{new}` for `{old}`",
        )


def _has_laws(problem: Problem) -> bool:
    return any("~" in premise for premise in problem.given)


def _is_excused(link: Link, trees: list[Term], failure: Tried) -> bool:
    """Whether it may fail so, and yet be right as the author meant it."""
    problem, example = failure.problem, failure.result.counterexample
    assert example is not None
    may_be_independent = {"independence", "uncorrelated"} & link.left.usage.topics and not _has_laws(problem)
    return bool(
        link.cues.is_denied
        or "independent" in problem.proviso
        or (has_mean(*trees) and (may_be_independent or failure.way.is_termwise))  # unequal terms may have one mean
        or roles.is_equation(link, trees, bool(example.point))
        or roles.is_near_enough(link, trees, example.left, example.right)
    )


def _is_plain_claim(link: Link, trees: list[Term], problem: Problem) -> bool:
    """Whether its failure is worth a flag even with no correction."""
    is_by_law = link.may_define and problem.uses_law and not problem.rests_on
    is_prominent = link.is_display or link.is_step or link.cues.is_universal or not problem.guesses
    is_explained = (
        not problem.one_sided_symbols or is_by_law or (_has_laws(problem) and link.is_step) or link.cues.is_universal
    )
    may_be_moments = has_mean(*trees) and not _has_laws(problem) and re.search(r"\b(?:mu|sigma)", problem.statement)
    is_known = not (problem.has_unknown or problem.uses_model or may_be_moments)
    return (roles.is_claim(link, trees) or is_by_law) and is_prominent and is_explained and is_known


def _has_notation(side: Side) -> bool:
    return side.tree is not None and (has_mean(side.tree) or any(node.kind == "applied" for node in side.tree.walk()))


def _other_ways(link: Link, has_failed: bool) -> Iterator[Interpretation]:
    for narrow in (False, True):
        # What a law's notation left undecided, the document's own formula may not.
        if not has_failed and (link.may_define or any(map(_has_notation, (link.left, link.right)))):
            yield Interpretation(definitions=ONE_SIDED, assumes_positive=narrow, by_laws=False, is_termwise=True)
            yield Interpretation(definitions=ONE_SIDED, assumes_positive=narrow, by_laws=False)
        for older in (1, 2) if link.may_define else ():
            yield Interpretation(definitions=ONE_SIDED, assumes_positive=narrow, by_laws=has_failed, older=older)
    for extra in ("equation", "out_of_scope") if has_failed else ():
        yield Interpretation(definitions=NEEDED, assumes_positive=True, extra=extra)
        yield Interpretation(definitions=ALL, assumes_positive=True, extra=extra)


def _unsettled(
    link: Link, trees: list[Term], failure: Tried | None, tried: list[Tried], blank: LinkResult
) -> LinkResult:
    unknown = min((each.problem.unknown for each in tried), key=len)
    if link.may_define and (is_symbol(trees[0]) or (link.cues.defines and (unknown or failure))):
        return replace(blank, verdict="defined", reason="a new definition of a name that had another")
    example = failure and failure.result.counterexample
    if example and roles.is_equation(link, trees, bool(example.point)):
        return replace(blank, verdict="defined", reason="an equation that is supposed, or is to be solved")
    if unknown:
        return replace(blank, verdict="unread", reason=f"budsym does not know what {unknown[0][:60]} is")
    last = next((each for each in tried[::-1] if each.result.verdict == "undecided"), tried[-1])
    if failure or last.result.verdict == "refuted":
        return replace(blank, reason="it is no identity, but it may follow from something else")
    return replace(blank, verdict=last.result.verdict, reason=last.problem.in_own_names(last.result.reason or ""))


def _reported(tried: Tried, blank: LinkResult) -> LinkResult:
    problem, result = tried.problem, tried.result
    own, example = problem.in_own_names, result.counterexample
    ranges = [own(each) for each in result.assumptions if not each.startswith("weight")]
    assumptions = problem.rests_on if example else (*ranges, *problem.rests_on, *problem.meanings)
    if example:
        point = {own(key): value for key, value in example.point.items() if not key.startswith("weight")}
        example = replace(example, point=point, of=own(example.of) or "a weighted term" * tried.way.is_termwise)
    return replace(
        blank,
        verdict=result.verdict,
        reason=result.reason and own(result.reason),
        assumptions=tuple(dict.fromkeys(assumptions)),
        guesses=problem.guesses,
        counterexample=example,
        trees={"read_as": (Symbol(problem.read_as),)},
    )
