"""f ∝ g: one is a non-zero multiple of the other, as functions of a variable that the statement does not name."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from budsym.algebra.derivative import smoothness
from budsym.algebra.field import factored
from budsym.algebra.points import is_admissible
from budsym.algebra.space import Point, Space, divisor
from budsym.decide.lowering.caveats import Caveats
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.lowering.context import Context
from budsym.decide.refuting.counterexamples import FULL_SEARCH, CounterexampleSearch
from budsym.decide.relations.outcome import Outcome, decide_exactly, open_conditions
from budsym.decide.relations.short_sequences import decide_over_sequences, has_sequences
from budsym.language import letters
from budsym.language.printing.layout import show
from budsym.language.terms import Symbol, Term
from budsym.support.errors import Undecided
from budsym.support.names import has_subscript


def decide_proportion(comparison: Comparison, context: Context, case: Space, example: Point) -> Outcome:
    """The verdict on f ∝ g.

    A proof must hold in each symbol that is likely to be meant, and a refutation in each that may be.
    """
    space = context.space
    likely, possible = _variables(comparison, context)
    for x in possible:
        if x in case.definitions or case.ranges[x] != space.ranges[x] or _moves(x, case) != _moves(x, space):
            raise Undecided(f"a side has no one formula for all {x.name}")
    refutations = {x: _refutation(comparison, x, space, case) for x in possible}
    if all(space.ranges[x].whole and refutations[x] for x in likely):  # then the counts are data, in a likelihood
        kernel = set(possible).intersection(*filter(None, map(context.symbols_behind, _factors(comparison.right.term))))
        likely = [x for x in possible if x in kernel and not (space.ranges[x].whole or refutations[x])] or likely
    if failing := [x for x in likely if refutations[x]]:
        advice = "to name the variable, check diff(left/right, variable) = 0"
        if others := [x for x in possible if not refutations[x]]:
            raise Undecided(
                f"it fails as a function of {_listed(failing)}, but {_listed(others)} may be meant; {advice}"
            )
        if has_subscript(failing[0].name) or context.scope.derived & context.symbols_behind(comparison.left.term):
            raise Undecided(f"it fails as a function of {_listed(failing)}, but may be meant across an index; {advice}")
        return refutations[failing[0]] or Outcome("undecided")
    assumptions = [f"as a function of {x.name}" for x in likely]
    for x in likely:
        assumptions += _proof(comparison, x, space, case, example)
    return Outcome("proved", assumptions=tuple(assumptions), varied=tuple((x, None) for x in likely))


def _listed(symbols: list[sp.Symbol]) -> str:
    return " or ".join(symbol.name for symbol in symbols)


def _moves(x: sp.Symbol, space: Space) -> set[sp.Basic]:
    """The other symbols and the facts that depend on x."""
    return {part for part in (*space.ranges, *space.definitions, *space.positive) if x in space.reach([part])}


def _variables(comparison: Comparison, context: Context) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
    """The symbols that are likely to be the variable of ∝, and all that may be."""
    space, left_side, right_side = context.space, comparison.left.term, comparison.right.term
    left, right = _symbols_in([left_side], context), _symbols_in([right_side], context)
    shared = left & right if left and right else left | right
    if not shared:
        raise Undecided("its sides share no symbol, so it is unclear what varies")
    # What is free of the variable has been dropped from the right, so the variable is in each of its factors.
    by_factor = (_symbols_in([factor], context) for factor in _factors(right_side))
    in_each_factor = shared.intersection(*filter(None, by_factor)) or shared
    random, parameters = _outcomes_and_parameters(comparison, left | right, context)
    if random:  # in Bayes' rule it is the one on which the others' laws depend
        likely = random & in_each_factor & parameters or random & in_each_factor or random
        if right_side.kind == "density":
            likely = _symbols_in(right_side.args[:1], context) or likely
    else:
        likely = _likely_by_letter(left_side, shared, in_each_factor, context)
    likely = _continuous(likely, space)
    possible = likely | (random | in_each_factor if random else shared)
    return [x for x in space.ranges if x in likely], [x for x in space.ranges if x in possible]


def _symbols_in(terms: Iterable[Term], context: Context) -> set[sp.Symbol]:
    """The symbols with ranges that the terms depend on, once every definition is written out."""
    names = {name for term in terms for name in context.names_behind(term)} & context.scope.values.keys()
    used = {symbol for name in names for symbol in context.space.unfold(context.scope.values[name]).free_symbols}
    return used & context.space.ranges.keys()


def _outcomes_and_parameters(
    comparison: Comparison, used: set[sp.Symbol], context: Context
) -> tuple[set[sp.Symbol], set[sp.Symbol]]:
    """The symbols at which the comparison takes a density, or else its random variables; and those in their laws."""
    densities = [
        part for side in (comparison.left, comparison.right) for part in side.term.walk() if part.kind == "density"
    ]
    variables = [each for each in context.population.variables if _symbols_in([Symbol(each.name)], context) & used]
    points = [density.args[0] for density in densities]
    laws = [density.args[1] for density in densities]
    laws += [argument for each in variables for argument in each.arguments.values()]
    outcomes = _symbols_in(points, context) or _symbols_in((Symbol(each.name) for each in variables), context)
    return outcomes, _symbols_in(laws, context)


def _likely_by_letter(
    left: Term, shared: set[sp.Symbol], in_each_factor: set[sp.Symbol], context: Context
) -> set[sp.Symbol]:
    """The likely variables where nothing is random, which only their letters and their places suggest."""
    usual = {symbol for symbol in shared if symbol.name in letters.PROPORTION_VARIABLES}
    if not in_each_factor & usual:
        return in_each_factor | usual
    likely = _continuous(in_each_factor & usual, context.space)
    # In Bayes' rule the variable has a factor to itself on the left: its prior.
    by_factor = (_symbols_in([factor], context) & likely for factor in _factors(left))
    return {symbol for symbols in by_factor if len(symbols) == 1 for symbol in symbols} or likely


def _continuous(symbols: set[sp.Symbol], space: Space) -> set[sp.Symbol]:
    """The symbols that are not counts, unless all are. Beside a continuous symbol, a count is data."""
    return {symbol for symbol in symbols if not space.ranges[symbol].whole} or symbols


def _factors(term: Term) -> Iterator[Term]:
    """The factors of a product or a quotient. For exp(a + b) they are taken to be a and b."""
    exponent = term.args[-1] if term.value == "exp" or (term.kind == "pow" and term.args[0] == Symbol("e")) else None
    if term.kind in ("mul", "div", "neg"):
        yield from (factor for part in term.args for factor in _factors(part))
    else:
        yield from exponent.args if exponent and exponent.kind == "add" else [term]


def _in_terms_of(x: sp.Symbol, value: sp.Expr, space: Space) -> sp.Expr:
    """The value with each named quantity that depends on x written out."""
    return space.unfold(value, lambda symbol: x in space.reach([symbol]))


def _refutation(comparison: Comparison, x: sp.Symbol, space: Space, case: Space) -> Outcome | None:
    """A refutation by two values of x, at which f(x)·g(x′) is not g(x)·f(x′), if they are found."""
    twin = space.ranges[x].variable(x.name)

    def moved(value: sp.Expr) -> sp.Expr:
        return _in_terms_of(x, value, space).xreplace({x: twin})

    own = [replace(item, otherwise="unknown") for item in comparison.caveats.conditions]
    needs = Caveats((*own, *(replace(item, expression=moved(item.expression)) for item in own)))
    pairs = (comparison.left, comparison.right), (comparison.right, comparison.left)
    left, right = (replace(side, value=side.value * moved(other.value), caveats=needs) for side, other in pairs)
    search = CounterexampleSearch(
        Comparison(left, "=", right), *(each.narrowed(twin, space.ranges[x]) for each in (space, case))
    )
    for point in search.points(FULL_SEARCH):
        here = {symbol: value for symbol, value in point.items() if symbol != twin}
        if twin in point and (witness := search.look([point])) and is_admissible(here | {x: point[twin]}, space):
            of = f"as a function of {x.name}, a side times the other's value at {x.name} = {show(point[twin])}"
            return Outcome("refuted", witness=replace(witness, point=here, of=of), varied=((x, point[twin]),))
    return None


def _proof(comparison: Comparison, x: sp.Symbol, space: Space, case: Space, example: Point) -> tuple[str, ...]:
    """Prove f ∝ g as functions of x, and give what the proof assumes. It raises Undecided if it fails.

    A multiple that is free of x is guessed, and then f = multiple·g is proved.
    """
    ratio = _in_terms_of(x, comparison.left.value / comparison.right.value, space)
    span = space.ranges[x]
    ends = [end for end in (span.low, span.high) if not end.is_infinite]
    inside = sum(ends) / 2 if len(ends) == 2 else span.low + 1 if span.high is sp.oo and ends else sum(ends) - 1
    samples = [ratio.xreplace({x: value}) for value in (inside, -inside)]
    guesses = [ratio.as_independent(x, as_Add=False)[0], *samples]
    with suppress(Undecided):  # last, since a normal form has divisors of its own, as k·Γ(k) for k!
        guesses.append(factored(ratio, case, folded=False))
    for index, multiple in enumerate(guesses):
        if multiple.has(x, sp.nan, sp.zoo, sp.I):
            continue
        needs = (*smoothness(multiple), divisor(multiple))
        if 0 < index <= len(samples) and open_conditions(needs, case):  # these would be the sample's own assumptions
            continue
        right = replace(
            comparison.right, value=multiple * comparison.right.value, caveats=comparison.right.caveats + Caveats(needs)
        )
        decide = decide_over_sequences if has_sequences(comparison) else decide_exactly
        if (outcome := decide(Comparison(comparison.left, "=", right), space, case, example)).verdict == "proved":
            return outcome.assumptions
    raise Undecided(f"the ratio of the sides could not be proved to be non-zero and free of {x.name}")
