"""What a report's templates are given: the records, with their formulas typeset."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from budsym.claims.files import Claim
from budsym.claims.results import Result, Verification
from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Symbol, Term, call, relation
from budsym.report.glossary import Glossary, GlossaryEntry
from budsym.report.results import StatedResult
from budsym.report.typesetting import Display, Typesetter
from budsym.report.wording import Wording
from budsym.report.working import short_steps
from budsym.trials.derive.record import Derivation, Step, subject
from budsym.trials.model.arm_arrays import OTHER, OWN
from budsym.trials.model.model import Model
from budsym.trials.model.rule import COUNT, GAIN, MEAN, MEAN_VARIANCE
from budsym.trials.model.symbols import PSI, THETA, Y

_FINAL = ("rho", "Q", "var_randomization", "var_allocation", "eta", "power", "sample_size")
_FINAL_WITH_MORE_ARMS = ("rho", "cov_randomization", "cov_allocation", "eta", "power", "sample_size")
_SMALL = 1.14  # how much more a line holds in small type
_LEFT_LESS_RIGHT = Apply("add", (Symbol("left"), Apply("neg", (Symbol("right"),))))
_LEFT_OVER_RIGHT = Apply("div", (Symbol("left"), Symbol("right")))


@dataclass(frozen=True)
class SetStep:
    step: Step
    display: Display
    uses: tuple[Display, ...]
    stated_in: Display | None = None  # among a sheet's results, so that it is not shown again

    @property
    def is_in_blocks(self) -> bool:
        return any("^p" in text for equation in self.step.equations for text in equation.names())


@dataclass(frozen=True)
class SetResult:
    step: Step
    display: Display
    where: Display
    meanings: tuple[GlossaryEntry, ...]

    @property
    def is_implicit(self) -> bool:
        """Whether its equation has what it defines on both sides."""
        first = self.step.equations[0]
        return first.args[0] in first.args[-1].walk()


@dataclass(frozen=True)
class SetClaim:
    """`formulas` holds the result's statement, correction and so on, each under its name."""

    number: int
    result: Result
    formulas: dict[str, Display]
    derived_in: Display | None
    abbreviations: Display


def names_in(derivation: Derivation | None, verification: Verification | None) -> set[str]:
    terms = [equation for step in derivation or () for equation in step.equations]
    if verification is not None:
        terms += [
            *verification.abbreviations,
            *(term for result in verification for key in ("given", "read_as") for term in result.trees.get(key, ())),
        ]
    return {found for term in terms for found in term.names()}


def definitions(model: Model) -> list[Term]:
    """The inputs of the derivation: the family, then the rule."""
    family = model.outcomes[0] if len(set(model.outcomes)) == 1 else model.family
    theta = to_term(THETA)
    if family.density:
        return [relation(call("f", to_term(Y), theta), to_term(family.density.formula)), *_score(model)]
    if not model.is_bud:
        return [relation(call("V", theta), to_term(family.variance)), *_score(model)]
    rule = model.bud
    spelt = {
        COUNT.name: "m",
        MEAN.name: "ytilde_t",
        GAIN.name: "Delta_t_a",
        Y.name: "Y_next",
        MEAN_VARIANCE.name: "Vbar",
    }
    values = {old: Symbol(new) for old, new in spelt.items()}
    update, spread, score = (
        to_term(part).substitute(values) for part in (rule.updated_mean, rule.posterior_variance, rule.score)
    )
    cumulant = [relation(call("b", to_term(PSI)), to_term(family.cumulant))] if family.cumulant is not None else []
    return [
        relation(call("V", theta), to_term(family.variance)),
        *cumulant,
        relation(Symbol("ytilde_next"), update),
        relation(call("Var", theta), spread),
        relation(Symbol("p_t_a"), score, r"\propto"),
    ]


def _score(model: Model) -> list[Term]:
    if model.is_bud:
        return []
    score, target = model.scores.as_written()
    at_estimates = {f"target{arm}": Symbol(f"target_t{arm}") for arm in (OWN, OTHER)}
    aim = [relation(Symbol("target_a"), target, r"\propto")] if target else []
    return [*aim, relation(Symbol("p_t_a"), score.substitute(at_estimates), r"\propto")]


def set_results_and_working(
    derivation: Derivation, typesetter: Typesetter, found: Sequence[StatedResult] = (), wanted: Iterable[str] = ()
) -> tuple[dict[str, SetResult], dict[str, SetStep]]:
    """Some results, and then the derivation in smaller type. Only what is cited, or is `wanted`, has a number."""
    stated = {key: statement.step.name for statement in found for key in statement.holds}
    steps = short_steps(derivation, _SMALL * typesetter.width, stated)
    cited = {*wanted, *(key for step in steps for key in (*step.uses, stated.get(step.name)))}
    glossary, results, working = Glossary(typesetter), {}, {}
    for statement in found:
        key, equations, definitions = statement.step.name, statement.equations, statement.definitions
        results[key] = SetResult(
            statement.step,
            typesetter.packed(equations, key in cited),
            typesetter.packed(definitions),
            glossary.new([*equations, *definitions], derivation.model, own=derivation.statistics.keys()),
        )
    displays = {key: result.display for key, result in results.items()}
    with typesetter.wider(_SMALL):
        for step in steps:
            display = typesetter.packed(step.equations, step.name in cited and step.name not in stated)
            displays.setdefault(step.name, display)
            uses = tuple(sorted((displays[key] for key in step.uses), key=lambda each: each.numbers))
            working[step.name] = SetStep(step, display, uses, displays.get(stated.get(step.name, "")))
    return results, working


def assumptions(derivation: Derivation) -> list[str]:
    """Each once, and one for all arms' priors where they are alike."""
    found = [
        f"for the sample size, {words}" if step.name == "sample_size" else words
        for step in derivation
        for words in step.assumptions
    ]
    general = {words: re.sub(r"^n_0_\d+", "n_0_a", words) for words in found}
    alike = Counter(general.values())
    return list(
        dict.fromkeys(each if alike[each] == derivation.model.arms else words for words, each in general.items())
    )


def set_steps(steps: Iterable[Step], typesetter: Typesetter) -> dict[str, SetStep]:
    """Every equation as the derivation has it, with a number of its own."""
    found: dict[str, SetStep] = {}
    for step in steps:
        uses = [found[used].display for used in step.uses if used in found and found[used].display.numbers]
        in_order = tuple(sorted(uses, key=lambda display: display.numbers))
        found[step.name] = SetStep(step, typesetter.display(step.equations, numbered=True), in_order)
    return found


def final_formulas(derivation: Derivation) -> list[Term]:
    wanted: tuple[str, ...] = _FINAL if derivation.model.arms == 2 else _FINAL_WITH_MORE_ARMS
    wanted += (*(() if derivation.model.is_bud else ("stability", "lower_bound")), *derivation.statistics)
    return [equation for step in derivation if step.name in wanted for equation in step.equations]


def derived_name(result: Result) -> str:
    """The name on the left of a claim."""
    return subject(result.trees["read_as"][0]) if result.model and "read_as" in result.trees else ""


def set_claims(
    verification: Verification, claims: Iterable[Claim], typesetter: Typesetter, steps: dict[str, SetStep]
) -> dict[str, SetClaim]:
    found = {}
    for number, (result, claim) in enumerate(zip(verification, claims, strict=True), 1):
        terms = {key: group for key, group in result.trees.items() if group}
        for key, sides in (("difference", _LEFT_LESS_RIGHT), ("ratio", _LEFT_OVER_RIGHT)):
            if key in terms:
                terms[key] = (relation(sides, terms[key][0]),)
        wording, step = Wording(claim), steps.get(derived_name(result))
        formulas = {key: typesetter.packed(list(map(wording, group))) for key, group in terms.items()}
        used = typesetter.packed(list(map(wording, verification.abbreviations_in([result]))))
        derived_in = step.display if step and step.display.numbers else None
        found[result.id] = SetClaim(number, result, formulas, derived_in, used)
    return found
