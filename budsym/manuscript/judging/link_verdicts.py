"""One link of a manuscript to its verdict. It is flagged only if it fails in every way that it may be meant.

`Judge` chooses what the right side is compared with: the left side; one further back, if that cannot be read; or a
later formula for the same thing. `_Weighing.result` lists the stages of one such comparison.
"""

from dataclasses import dataclass, replace

from budsym.claims.runner import Runner
from budsym.language.problem import LawConvention
from budsym.language.reading.macros import Macros
from budsym.language.structure import is_constant, is_symbol
from budsym.manuscript.argument import cues
from budsym.manuscript.argument.links import Link, Role, Side
from budsym.manuscript.interpreting.interpretation import Borrowed
from budsym.manuscript.interpreting.posing import Background
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.judging import intent
from budsym.manuscript.judging.corrections import Correction, find_correction, with_correction
from budsym.manuscript.judging.link_search import AnsweredAttempt, Attempt, ProofSearch, unusual_interpretations
from budsym.manuscript.judging.obstacles import obstacle
from budsym.manuscript.judging.reporting import blank_result, reported
from budsym.manuscript.judging.results import CHECKED, LinkResult
from budsym.manuscript.judging.text_edits import is_alike
from budsym.support.errors import InputError, Undecided

_VERDICT_OF_ROLE = {
    Role.DEFINITION: "defined",
    Role.CONDITION: "defined",
    Role.LIST: "defined",
    Role.UNREAD: "unread",
    Role.IGNORED: "assumed",
}
_MAX_ONE_SIDED = 4  # symbols that only one side has, past which no one change will do; an unknown term counts twice
_NOTHING_ELSE = "it is meant for every value of its symbols, with nothing else supposed"


@dataclass(frozen=True)
class Judge:
    """Gives the verdicts on one manuscript's links."""

    runner: Runner
    background: Background
    macros: Macros
    time_limit: float

    def verdict(self, link: Link) -> LinkResult:
        """The link's result. Whatever goes wrong with one link does not stop the rest."""
        try:
            own = self._within_chain(link)
            is_unchecked = own.verdict in ("defined", "undecided", "unread") and not link.is_condition
            flagged = self._against_later_formula(link) if is_unchecked else None
        except (RecursionError, Undecided, InputError) as error:
            return replace(blank_result(link, link.left), reason=f"budsym could not restate it: {str(error)[:200]}")
        return own if flagged is None else flagged

    def verdict_under(self, link: Link, convention: LawConvention) -> LinkResult:
        """The link's result if its law has to follow this convention."""
        return replace(self, background=replace(self.background, convention=convention)).verdict(link)

    def _within_chain(self, link: Link) -> LinkResult:
        """The verdict that its role gives, or else its left side, or else a side further back."""
        blank = blank_result(link, link.left)
        if not link.is_to_be_checked:
            return replace(blank, verdict=_VERDICT_OF_ROLE[link.role], reason=link.reason)
        if not link.right.readings:
            return replace(blank, verdict="unread", reason=link.right.fault)
        if link.left.readings:
            own = _Weighing(self, link, link.left).result()
        else:
            own = replace(blank, verdict="unread", reason=link.left.fault)
        further_back = self._against_earlier_side(link) if own.verdict == "unread" else None
        return own if further_back is None else further_back

    def _against_earlier_side(self, link: Link) -> LinkResult | None:
        """The verdict against the nearest formula further back. The fault may lie between, so none is "refuted"."""
        # A lone name further back is what the chain defines, and nothing to compare with.
        names = ("name", "indexed", "applied")
        side = next((side for side in link.earlier_sides if side.term and side.term.kind not in names), None)
        found = _Weighing(self, replace(link, is_step=True), side).result() if side else None
        if found is None or found.verdict not in CHECKED:
            return None
        return replace(found, verdict="suspect") if found.verdict == "refuted" else found

    def _against_later_formula(self, link: Link) -> LinkResult | None:
        """A flag, if the text later gives the formula again with one difference, to which it can be mended."""
        later = [side for side in link.later_formulas if side.term]
        if not link.right.term or any(side.term == link.right.term for side in later):
            return None
        as_step = replace(link, is_step=True, role=Role.CLAIM)
        for side in (side for side in later if is_alike(side.written, link.right.written)):
            found = _Weighing(self, as_step, side, mends_left=False).result()
            if found.mended:
                return _as_slip_in_copy(found, link, side)
        return None


def _as_slip_in_copy(found: LinkResult, link: Link, later: Side) -> LinkResult:
    """The result of comparing a link's right side with a later formula, reworded to quote the link itself."""
    own = blank_result(link, link.left)
    _, sign, mended_right = found.mended_sides
    return replace(
        found,
        verdict="suspect",
        statement=own.statement,
        sides=own.sides,
        mended=link.quoted(link.left.written, mended_right),
        mended_sides=(link.left.text, sign, mended_right),
        note=f"compared with the formula for the same thing in line {later.line}, whose value is on the left",
        guesses=("the later one is right", *found.guesses),
    )


class _Weighing:
    """The comparison of a link's right side with one other side, `left`."""

    def __init__(self, judge: Judge, link: Link, left: Side, mends_left: bool = True) -> None:
        self._link = link
        self._left = left
        self._mends_left = mends_left
        self._macros = judge.macros
        self._question = Question.about(link, left, judge.background)
        self._search = ProofSearch(judge.runner, judge.time_limit)
        self._blank = blank_result(link, left)
        # What `_seek_proof` finds
        self._proof: AnsweredAttempt | None = None
        self._failure: AnsweredAttempt | None = None
        self._usual: list[Attempt] = []  # those of the usual interpretations that compare the whole sides

    def result(self) -> LinkResult:
        """The result of the first stage that has one."""
        if (refusal := self._refused()) is not None:
            return refusal
        self._seek_proof()
        for stage in (self._proved, self._proved_under_proviso, self._supported, self._flagged):
            if (found := stage()) is not None:
                return found
        return self._unsettled()

    def _refused(self) -> LinkResult | None:
        """The result for a link that budsym should not try to decide."""
        sides = self._question.sides
        if reason := obstacle(sides, self._link.left.usage.topics):
            return replace(self._blank, verdict="unread", reason=reason)
        if self._link.relation == "~=" and not any(map(is_constant, sides)):
            return replace(self._blank, reason="it is an approximation with no stated error")
        return None

    def _seek_proof(self) -> None:
        """Try the usual interpretations, then the unusual ones, and then whether decimals are only rounded."""
        question, search = self._question, self._search
        self._proof = search.proof(question, question.interpretations())
        self._usual = [each for each in search.attempts if not each.way.is_termwise] or list(search.attempts)
        if not self._proof:
            self._proof = search.proof(question, unusual_interpretations(self._link, self._has_failed), share=0.5)
        self._failure = search.best_failure()
        if not self._proof and self._failure and question.relation == "=" and intent.has_decimals(question):
            self._proof = search.proof(replace(question, relation="~="), [self._failure.way])

    @property
    def _has_failed(self) -> bool:
        return any(each.answer.verdict == "refuted" for each in self._usual)

    def _proved(self) -> LinkResult | None:
        return reported(self._proof, self._blank) if self._proof and not self._proof.restatement.provisos else None

    def _proved_under_proviso(self) -> LinkResult | None:
        """Undecided, with the proviso. A step that fails is still flagged, if it holds only in an earlier case."""
        if not self._proof:
            return None
        is_special_case = self._link.is_step and self._proof.way.borrowed is Borrowed.OUT_OF_SCOPE
        if is_special_case and (flagged := self._flagged()) is not None:
            return flagged
        return replace(self._blank, reason=f"it holds if {' and '.join(self._proof.restatement.provisos)}")

    def _supported(self) -> LinkResult | None:
        """The first interpretation that holds at every point that was tried, with no proviso."""
        supported = (each for each in self._search.with_verdict("supported") if not each.restatement.provisos)
        return next((reported(each, self._blank) for each in supported), None)

    def _flagged(self) -> LinkResult | None:
        """A failure is flagged if nothing excuses it, and either a small change mends it or it is a plain claim.

        It is refuted if it is a plain claim beyond doubt, and otherwise suspect.
        """
        question, failure = self._question, self._failure
        if not failure or intent.is_excused(question, failure):
            return None
        correction = self._correction(failure)
        is_plain_claim = self._search.always_failed() and intent.is_plain_claim(question, failure.restatement)
        if not (correction or is_plain_claim):
            return None
        failure = self._search.written_out(failure)
        result = reported(failure, self._blank)
        if not (is_plain_claim and intent.is_beyond_doubt(question, failure.restatement)):
            result = replace(result, verdict="suspect", guesses=result.guesses or (_NOTHING_ELSE,))
        return with_correction(result, self._link, self._left, correction, self._macros) if correction else result

    def _correction(self, failure: AnsweredAttempt) -> Correction | None:
        """A small change that mends an equation or a proportion, if its sides are near enough to seek one."""
        one_sided = len(failure.restatement.one_sided_symbols) + 2 * len(failure.unknowns)
        if self._link.relation not in ("=", "∝") or one_sided > _MAX_ONE_SIDED:
            return None
        return find_correction(self._search, self._question, self._left, failure, self._macros, self._mends_left)

    def _unsettled(self) -> LinkResult:
        """The result for a link that is neither proved nor flagged: it is no claim, or is unread or undecided."""
        link, blank = self._link, self._blank
        example = self._failure.answer.counterexample if self._failure and self._has_failed else None
        unknowns = min((each.unknowns for each in self._usual), key=len)
        defines = is_symbol(self._question.sides[0]) or (link.says(cues.DEFINES) and (unknowns or example))
        if link.may_define and defines:
            return replace(blank, verdict="defined", reason="a new definition of a name that had another")
        if example and intent.is_equation_to_solve(self._question, example):
            return replace(blank, verdict="defined", reason="an equation that is supposed, or is to be solved")
        if unknowns:
            return replace(blank, verdict="unread", reason=f"budsym does not know what {unknowns[0][:60]} is")
        answers = [each.answer for each in self._usual]
        last = next((answer for answer in reversed(answers) if answer.verdict == "undecided"), answers[-1])
        if example or last.verdict == "refuted":
            return replace(blank, reason="it is no identity, but it may follow from something else")
        return replace(blank, verdict=last.verdict, reason=last.reason)
