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


def decide_proportion(link: Comparison, context: Context, case: Space, example: Point) -> Outcome:
    """The verdict on f ∝ g.

    A proof must hold in each symbol that is likely to be meant, and a refutation in each that may be.
    """
    space = context.space
    likely, possible = _variables(link, context)
    for x in possible:
        if x in case.definitions or case.ranges[x] != space.ranges[x] or _moves(x, case) != _moves(x, space):
            raise Undecided(f"a side has no one formula for all {x.name}")
    refutations = {x: _refutation(link, x, space, case) for x in possible}
    if all(space.ranges[x].whole and refutations[x] for x in likely):  # then the counts are data, in a likelihood
        kernel = set(possible).intersection(*filter(None, map(context.symbols_behind, _factors(link.right.tree))))
        likely = [x for x in possible if x in kernel and not (space.ranges[x].whole or refutations[x])] or likely
    if failing := [x for x in likely if refutations[x]]:
        advice = "to name the variable, check diff(left/right, variable) = 0"
        if others := [x for x in possible if not refutations[x]]:
            raise Undecided(
                f"it fails as a function of {_listed(failing)}, but {_listed(others)} may be meant; {advice}"
            )
        if has_subscript(failing[0].name) or context.scope.derived & context.symbols_behind(link.left.tree):
            raise Undecided(f"it fails as a function of {_listed(failing)}, but may be meant across an index; {advice}")
        return refutations[failing[0]] or Outcome("undecided")
    assumptions = [f"as a function of {x.name}" for x in likely]
    for x in likely:
        assumptions += _proof(link, x, space, case, example)
    return Outcome("proved", assumptions=tuple(assumptions), varied=tuple((x, None) for x in likely))


def _listed(symbols: list[sp.Symbol]) -> str:
    return " or ".join(symbol.name for symbol in symbols)


def _moves(x: sp.Symbol, space: Space) -> set[sp.Basic]:
    """The other symbols and the facts that depend on x."""
    return {part for part in (*space.ranges, *space.definitions, *space.positive) if x in space.reach([part])}


def _variables(link: Comparison, context: Context) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
    """The symbols that are likely to be the variable of ∝, and all that may be."""
    space, sides = context.space, (link.left.tree, link.right.tree)

    def within(terms: Iterable[Term]) -> set[sp.Symbol]:
        names = {each for term in terms for each in context.names_behind(term)} & context.scope.values.keys()
        used = {symbol for each in names for symbol in space.unfold(context.scope.values[each]).free_symbols}
        return used & space.ranges.keys()

    left, right = (within([side]) for side in sides)
    shared = left & right if left and right else left | right
    if not shared:
        raise Undecided("its sides share no symbol, so it is unclear what varies")
    # What is free of the variable has been dropped from the right, so the variable is in each of its factors.
    kernel = shared.intersection(*filter(None, (within([factor]) for factor in _factors(sides[1])))) or shared
    densities = [part for side in sides for part in side.walk() if part.kind == "density"]
    drawn = [each for each in context.population.variables if within([Symbol(each.name)]) & (left | right)]
    evident = within(part.args[0] for part in densities) or within(Symbol(each.name) for each in drawn)
    laws = [*(part.args[1] for part in densities), *(term for each in drawn for term in each.arguments.values())]
    usual = {symbol for symbol in shared if symbol.name in letters.PROPORTION_VARIABLES}
    if evident:  # in Bayes' rule it is the one on which the others' laws depend
        likely = evident & kernel & within(laws) or evident & kernel or evident
        if sides[1].kind == "density":
            likely = within(sides[1].args[:1]) or likely
    else:
        likely = _continuous(kernel & usual, space) or kernel | usual
        if kernel & usual:  # in Bayes' rule it has a factor to itself on the left, its prior
            alone = (within([factor]) & likely for factor in _factors(sides[0]))
            likely = {symbol for symbols in alone if len(symbols) == 1 for symbol in symbols} or likely
    likely = _continuous(likely, space)
    possible = likely | (evident | kernel if evident else shared)
    return [x for x in space.ranges if x in likely], [x for x in space.ranges if x in possible]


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


def _refutation(link: Comparison, x: sp.Symbol, space: Space, case: Space) -> Outcome | None:
    """A refutation by two values of x, at which f(x)·g(x′) is not g(x)·f(x′), if they are found."""
    twin = space.ranges[x].variable(x.name)

    def moved(value: sp.Expr) -> sp.Expr:
        return _in_terms_of(x, value, space).xreplace({x: twin})

    own = [replace(item, otherwise="unknown") for item in link.caveats.conditions]
    needs = Caveats((*own, *(replace(item, expression=moved(item.expression)) for item in own)))
    pairs = (link.left, link.right), (link.right, link.left)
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


def _proof(link: Comparison, x: sp.Symbol, space: Space, case: Space, example: Point) -> tuple[str, ...]:
    """Prove f ∝ g as functions of x, and give what the proof assumes. It raises Undecided if it fails.

    A multiple that is free of x is guessed, and then f = multiple·g is proved.
    """
    ratio = _in_terms_of(x, link.left.value / link.right.value, space)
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
        right = replace(link.right, value=multiple * link.right.value, caveats=link.right.caveats + Caveats(needs))
        decide = decide_over_sequences if has_sequences(link) else decide_exactly
        if (outcome := decide(Comparison(link.left, "=", right), space, case, example)).verdict == "proved":
            return outcome.assumptions
    raise Undecided(f"the ratio of the sides could not be proved to be non-zero and free of {x.name}")
