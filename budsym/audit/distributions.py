"""Densities, the relation `~`, and the random variables of a domain."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf, log2

from budsym.audit import functions, means, rough
from budsym.audit.domain import Domain
from budsym.audit.expectations import NumericJoint
from budsym.audit.frames import Frame
from budsym.audit.laws import LAWS, NumericLaw
from budsym.audit.outcomes import random_names, written_out
from budsym.audit.reals import Real, Unclear
from budsym.audit.relations import Observation, relation_at
from budsym.audit.sequences import general_terms, with_copies
from budsym.language import letters
from budsym.language.terms import Apply, Number, Symbol, Term, call

UNKNOWN_LAW = Apply("law", value="this law")


def with_laws(domain: Domain, laws: Mapping[str, Term | None]) -> Domain:
    """The domain with these random variables, whose parents come first.

    A variable with no law gets a table, whose values are sampled as symbols of their own.
    """
    runs = {symbol: run for stem, run in domain.sequences.items() for symbol in general_terms(stem)}
    general = {symbol: index for symbol in laws if (index := general_terms(letters.sequence_stem(symbol)).get(symbol))}
    found: dict[str, Term] = {}
    lawless: list[Term] = []
    for symbol, law in laws.items():
        if law is None and symbol in runs:
            law = Apply("table", (Apply("earlier"), *runs[symbol][1:4]), symbol)
        elif law is None:
            atoms = [Symbol(f"{word} {symbol}") for word in ("a second", "a third")]
            copied = with_copies(domain, [symbol], [{symbol: atom} for atom in atoms])
            facts = [fact for fact in domain.positive if symbol in domain.reach(fact)]
            if copied and len(laws.keys() & domain.free([Symbol(symbol), *facts])) == 1:
                domain, law = copied, Apply("table", (Apply("earlier", tuple(lawless)), Symbol(symbol), *atoms), symbol)
                lawless.append(Symbol(symbol))
        found[symbol] = law = law or UNKNOWN_LAW
        for k, element in enumerate(runs.get(symbol, ())):
            own = law.substitute({other: run[k] for other, run in runs.items()} | {general[symbol]: Number(k)})
            found[element.value] = UNKNOWN_LAW if domain.reach(own) & {*general, *runs} else own
    return replace(domain, laws=found, parameters=frozenset().union(*map(domain.reach, found.values())))


def _law_here(frame: Frame, term: Term) -> NumericLaw:
    """A law with the values that its parameters have in this frame."""
    term = written_out(frame, term, {})
    names = random_names(frame.domain, term) & frame.domain.laws.keys()
    try:
        return NumericJoint(frame).formulas.law(term)({each: rough.rough(frame.scalar(Symbol(each))) for each in names})
    except (ArithmeticError, ValueError):
        raise Unclear("its numbers are too extreme") from None


def density(frame: Frame, term: Term) -> Real:
    """The value of a density such as Gam(x; a, b).

    Outside the support it is unclear, since a text may mean zero there, or the formula.
    """
    x, law = rough.rough(frame.scalar(term.args[0])), term.args[1]
    given = {keyword.value: rough.rough(frame.scalar(keyword.args[0])) for keyword in law.args}
    numbers = {key: value for key, (value, _) in given.items()}
    nudges = [{key: value + 2 * error} for key, (value, error) in given.items() if error]
    frame.spend(10)
    try:
        (value, error), *others = (LAWS[law.value](**numbers | nudge).log_likelihood(x) for nudge in ({}, *nudges))
    except (ArithmeticError, ValueError):
        raise Unclear("its numbers are too extreme") from None
    if value == -inf or x[1] > 1e-12 * max(abs(x[0]), 1):
        raise Unclear("a density is taken outside its support")
    return functions.exp(rough.real((value, error + sum(abs(other - value) for other, _ in others))), frame.bits)


def as_mean(side: Term) -> Term:
    """The left side of `~` as an expectation, which depends on the same symbols."""
    return call("E", *side.args) if side.kind == "conditional" else call("E", side)


def law_at(frame: Frame, left: Term, right: Term) -> Observation:
    """Whether `left ~ right` holds, as far as the mean of one test function shows. `left` is from `as_mean`."""
    if not random_names(frame.domain, written_out(frame, right, {})) <= {
        "y#",
        *random_names(frame.domain, written_out(frame, left, {})),
    }:
        raise Unclear("the law names a variable that is not given")
    law = _law_here(frame, right)
    unit = Fraction(2) ** round(log2(2 * abs(law.scale) * (law.spread + law.whole)))
    offset = round(law.value(law.centre)[0] / unit)
    standard = Apply("add", (Apply("div", (left.args[0], Number(unit))), Number(-offset)))
    sides = call("E", call("test#", standard), *left.args[1:]), call("test mean#", right, Number(unit), Number(offset))
    finding = relation_at(frame, sides[0], "=", sides[1])
    return replace(finding, detail=f"for the mean of a test function, {finding.detail}")


def mean_of_test(frame: Frame, term: Term) -> Real:
    """The mean of the test function of X/unit − offset, where X has the law. The call has law, unit and offset."""
    law, (unit, offset) = _law_here(frame, term.args[0]), (float(Fraction(part.value)) for part in term.args[1:])
    frame.spend(200)
    moved = law.moved(-offset, 1 / unit)
    blur = 8 * rough.EPSILON * abs(offset)
    return rough.real(means.mean(law, lambda z: rough.FUNCTIONS["test#"](rough.add(moved.value(z), (0, blur)))))
