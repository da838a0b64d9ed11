"""Findings as their author should see them: what is printed beside what is derived, in the text's own notation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from budsym.claims.driver import check_statement
from budsym.claims.files import Claim
from budsym.claims.results import Result, Verification
from budsym.language.elaborating.scope import read_name
from budsym.language.printing.layout import show
from budsym.language.printing.text import to_text
from budsym.language.terms import Symbol, Term, relation
from budsym.report.breaking import width
from budsym.report.condensing import matrix
from budsym.report.glossary import Glossary, GlossaryEntry, outcomes_in_words
from budsym.report.notation import spliced
from budsym.report.typesetting import Display, Typesetter
from budsym.report.wording import Wording
from budsym.support.errors import InputError
from budsym.trials.model.catalogue import BUILT_IN, load_family

_WIDEST_WRITTEN_OUT = 60  # ems; beyond this, shorthand stays and is defined
_DIGITS = 4
_COEFFICIENTS = ("v_0", "v_1", "v_2")


@dataclass(frozen=True)
class Example:
    """A counterexample, ready for a sentence. `is_of_formulas` if its sides are the derived and the printed value."""

    outcomes: str
    point: tuple[str, ...]
    left: str
    right: str
    of: str
    is_of_formulas: bool


@dataclass(frozen=True)
class ErratumEntry:
    """`meanings` are of the symbols that no earlier finding has. `example` is None if the formulas say it all."""

    result: Result
    given: Display
    compared: Display
    where: Display
    meanings: tuple[GlossaryEntry, ...]
    example: Example | None


class Findings:
    def __init__(self, verification: Verification, claims: Iterable[Claim], typesetter: Typesetter) -> None:
        self._verification, self._typesetter = verification, typesetter
        self._claims = {claim.id: claim for claim in claims}
        self._glossary = Glossary(typesetter)

    def errors(self) -> list[list[ErratumEntry]]:
        """Each distinct error, and then those of its consequences that no earlier one has."""
        verification, groups = self._verification, []
        shown: set[str] = set()
        for error in verification.distinct_errors:
            heirs = [result for result in verification.consequences_of(error) if result.id not in shown]
            shown |= {result.id for result in heirs}
            groups.append([self(result) for result in (verification[error], *heirs)])
        return groups

    def __call__(self, result: Result) -> ErratumEntry:
        claim, terms, pack = self._claims[result.id], result.trees, self._typesetter.packed
        wording, given = Wording(claim), terms.get("given", ())
        printed = terms.get("broken") or terms["read_as"]
        corrections = terms.get("correction", ())
        whole = _into_matrix(printed[0], corrections)
        # The entries that were not corrected were not refuted, which is less than proved.
        corrections = (whole,) if whole and _is_proved(to_text(whole), claim) else corrections
        derived, shorthand = _derived(printed, corrections, terms.get("where", ()))
        sides = wording.without_unnamed({(result.basis or "stated").capitalize(): printed, "Derived": derived})
        shown = [*given, *(term for group in sides.values() for term in group)]
        where = [*_needed(self._verification.abbreviations, shown), *shorthand]
        example, fixed = self._example(result, claim, wording, printed, derived)
        used = [*shown, *where, *fixed]
        own = {read_name(each.name) for each in (*claim.setting.symbols, *claim.setting.abbreviations)}
        own |= {found for premise in given for found in premise.args[0].names()}
        meanings = self._glossary.new(used, claim.setting.model, wording, own) if result.model else ()
        return ErratumEntry(
            result,
            pack(list(map(wording, given))),
            self._typesetter.compared({label: list(map(wording, group)) for label, group in sides.items() if group}),
            pack(list(map(wording, where))),
            (*meanings, *self._glossary.new_ranges(used, self._verification.symbols, wording)),
            example,
        )

    def _example(
        self, result: Result, claim: Claim, wording: Wording, printed: Sequence[Term], derived: Sequence[Term]
    ) -> tuple[Example | None, list[Term]]:
        """With the names that it uses."""
        found = result.counterexample
        assert found is not None
        point, family = dict(found.point), claim.setting.model.family.name if result.model else ""
        if family == "qvf":
            family = _family_with([point.get(key) for key in _COEFFICIENTS])
            point = {key: value for key, value in point.items() if not (family and key in _COEFFICIENTS)}
        outcomes = outcomes_in_words(family) if family in BUILT_IN else ""
        values = tuple(self._typesetter.valued(wording(Symbol(key)), value) for key, value in point.items())
        one_left = len({term.args[0] for term in (*printed, *derived)}) == 1
        is_of_formulas = bool(derived) and one_left and printed[0].value in ("=", "~=")
        is_of_formulas &= printed[0].args[0].kind in ("name", "index") and all(term.value == "=" for term in derived)
        are_numbers = not any(term.args[-1].names() for term in (*printed, *derived))
        is_a_sign = "0" != found.left.lstrip("-") == found.right.lstrip("-")
        left, right = (
            ("", "")
            if (is_of_formulas and is_a_sign) or (derived and are_numbers)
            else _rounded(found.left, found.right)
        )
        example = Example(outcomes, values, left, right, found.of, is_of_formulas)
        return (example, list(map(Symbol, point))) if left or result.at else (None, [])


def _derived(
    printed: Sequence[Term], corrections: Sequence[Term], shorthand: Sequence[Term]
) -> tuple[list[Term], list[Term]]:
    """The corrections without the shorthand that the author does not use, and any that is too long to put in."""
    theirs = {found for term in printed for found in term.names()}
    written = list(corrections)
    for definition in shorthand:  # each may use those after it
        if definition.args[0].value not in theirs:
            written = [spliced(term, {definition.args[0].value: definition.args[1]}) for term in written]
    chosen = written if all(width(term) <= _WIDEST_WRITTEN_OUT for term in written) else list(corrections)
    return chosen, _needed(shorthand[::-1], chosen)[::-1]


def _into_matrix(printed: Term, corrections: Sequence[Term]) -> Term | None:
    """A printed matrix with the corrected entries in their places."""
    if printed.kind != "chain" or printed.value != "=" or printed.args[1].kind != "matrix" or not corrections:
        return None
    left, cells = printed.args[0], [list(row.args) for row in printed.args[1].args]
    for correction in corrections:
        entry = correction.args[0]
        if entry.kind != "index" or entry.args[0] != left or len(entry.args) != 3 or correction.value != "=":
            return None
        row, column = (int(index.value) - 1 for index in entry.args[1:])
        cells[row][column] = correction.args[1]
    return relation(left, matrix(cells))


@lru_cache(maxsize=32)
def _is_proved(statement: str, claim: Claim) -> bool:
    symbols = {each.name: each.value for each in claim.setting.symbols}
    try:
        return check_statement(statement, claim.setting.model, symbols=symbols, at=dict(claim.at)).verdict == "proved"
    except InputError:  # it uses the file's abbreviations or premises
        return False


def _needed(definitions: Sequence[Term], terms: Iterable[Term]) -> list[Term]:
    """Those that the terms use. Each definition may use those before it."""
    names = {found for term in terms for found in term.names()}
    for definition in reversed(definitions):
        names |= definition.names() if definition.args[0].value in names else set()
    return [definition for definition in definitions if definition.args[0].value in names]


def _family_with(coefficients: list[str | None]) -> str:
    """The built-in family whose variance function has these coefficients."""
    families = (load_family(each) for each in ("bernoulli", "poisson", "exponential", "geometric"))
    return next((family.name for family in families if list(map(show, family.coefficients)) == coefficients), "")


def _rounded(*values: str) -> tuple[str, ...]:
    """To fewer digits, if they still differ and rounding twice cannot have moved one."""
    try:
        numbers = list(map(Decimal, values))
    except InvalidOperation:
        return values
    halfway = any(number.normalize().as_tuple().digits[_DIGITS:] == (5,) for number in numbers)
    short = tuple(
        f"{number:.{_DIGITS}g}" if "." in value and abs(number) < 10**_DIGITS else value
        for number, value in zip(numbers, values, strict=True)
    )
    return values if halfway or len(set(short)) < len(short) else short
