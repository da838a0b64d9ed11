"""Builds a formula in which some variables are local, as under diff, subs, limit and integrate.

A local variable is a new symbol with a range of its own. So nothing that is known of the symbol outside, from its
declared range, a fixed value or a case, is used inside.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.functions import BY_NAME
from budsym.algebra.indexed import Element, Indexed, everywhere, sequence
from budsym.algebra.space import POSITIVE, REAL, Condition, Range, Space, divisor
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.caveats import Caveats
from budsym.decide.lowering.theory import Theory
from budsym.decide.proving.proof import find_gap
from budsym.language import letters
from budsym.language.elaborating.expressions import Builder
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import show
from budsym.language.terms import Bind, Term
from budsym.probability.population import Population
from budsym.support.errors import Undecided


@dataclass(frozen=True)
class Abbreviation:
    """A name that a user defined by a formula, with the scope and the abbreviations that were known then.

    `caveats` has what its value needs, and is None if it has a value only case by case.
    """

    term: Term
    caveats: Caveats | None
    scope: Scope
    earlier: Mapping[str, "Abbreviation"]


def names_behind(term: Term, abbreviations: Mapping[str, Abbreviation], scope: Scope) -> set[str]:
    """The names in a term and in the abbreviations that it uses. An element counts as its sequence's name."""

    def own(term: Term) -> set[str]:
        stems = {part.value for part in term.walk() if part.kind == "element"}
        return term.names() | {name for stem in stems for name in scope.declarations_of(stem)}

    names = own(term)
    for name, abbreviation in reversed(list(abbreviations.items())):
        if name in names:
            names |= own(abbreviation.term)
    return names


@dataclass(frozen=True)
class Operator:
    """A call that is no plain function of numbers, such as a sum, a determinant or an expectation.

    `build` gives its value. It is handed the whole call, since an operator decides how its arguments are built.
    """

    name: str
    usage: str  # shown if the number of arguments is wrong
    counts: Collection[int]  # of arguments
    build: Callable[["LocalBuilder", Any], Any]  # the call is a `Bind` if the operator has a variable


class DividesByZero(Undecided):
    """Raised where a divisor is zero throughout the case at hand, which is then left out of the statement."""

    def __init__(self, condition: Condition) -> None:
        super().__init__("it divides by zero")
        self.condition = condition


@dataclass
class Binding:
    """The local variables of one operator, and what was found while its body was built."""

    variables: list[sp.Symbol]
    hidden: dict[sp.Symbol, sp.Symbol]  # the declared symbols that they stand in for
    space: Space
    moves: bool  # whether they may leave the domain
    needs: list[Condition] = field(default_factory=list)  # the body's conditions on them
    built: dict[int, Any] = field(default_factory=dict)  # abbreviations, by identity


class LocalBuilder(Builder):
    """Turns terms into SymPy, and lets an operator build its body in local variables.

    `space` is the case at hand, and `declared` the domain before any symbol was fixed.
    """

    def __init__(
        self,
        scope: Scope,
        space: Space,
        declared: Space,
        abbreviations: Mapping[str, Abbreviation],
        theory: Theory,
        population: Population,
    ) -> None:
        super().__init__(scope)
        self.space, self._declared, self._abbreviations, self._theory = space, declared, abbreviations, theory
        self.population = population
        self._in_a_case = space is not declared
        self._bindings: list[Binding] = []
        self.assumptions: list[str] = []
        self.remainders: dict[sp.Symbol, sp.Expr] = {}  # each O(f) becomes c·f for a new unknown c, which maps to f

    def caveats(self) -> Caveats:
        """The conditions and assumptions that all that has been built so far needs."""
        return Caveats(tuple(dict.fromkeys(self.conditions)), tuple(self.assumptions))

    def require(self, condition: Condition) -> None:
        """Note a condition that the formula needs, or raise DividesByZero if it is a divisor that is zero here."""
        if self._in_a_case and condition.is_divisor and known_sign(condition.expression, self.space, folded=False) == 0:
            raise DividesByZero(condition)
        super().require(condition)

    def _whole_power(self, base: sp.Expr, exponent: sp.Expr) -> list[Condition] | None:
        """What base^exponent needs if the exponent is whole and the base may be negative; None for other powers."""
        if base.is_positive or not is_whole(exponent, self.space):
            return None
        if not find_gap(exponent, ">=", self.space, quick=True):
            return []
        if any(not find_gap(*fact, self.space, quick=True) for fact in ((base, "!="), (-exponent, ">"))):
            return [divisor(base)]
        pole = divisor(abs(base) + 1 + sp.sign(exponent))  # zero has its other powers
        return [replace(pole, words=f"{show(base)} ≠ 0 if {show(exponent)} < 0")]

    def _name(self, term: Term) -> Any:
        """A name's value, in the local variables. An abbreviation brings its own conditions with it."""
        abbreviation = None if term.value in self.bound else self._abbreviations.get(term.value)
        if abbreviation is None:
            return self._localised(super()._name(term), self._bindings)
        if self._bindings or abbreviation.caveats is None:
            return self._built_again(abbreviation)
        for condition in abbreviation.caveats.conditions:
            self.require(condition)
        self.assumptions += abbreviation.caveats.assumptions
        return super()._name(term)

    def sequence(self, stem: str) -> Any:
        """The SymPy function that gives a sequence's element at an index. Its elements must share one range."""
        space, scope = self._declared, self.scope
        symbol, *others = (scope.values[name] for name in scope.declarations_of(stem))
        span = space.ranges[symbol]
        if any(space.ranges[other] != span for other in others):
            raise Undecided(f"the sequence {stem} is declared with two different ranges")
        index = (letter for letter in letters.SEQUENCE_INDICES if symbol.name == f"{stem}_{letter}")
        running = {*index, *(name for each in scope.sequences for name in scope.declarations_of(each))}
        if any(each.name in running for each in space.reach([span.low, span.high])):
            raise Undecided(f"budsym needs the same range for every element of {stem}")
        return sequence(stem, symbol, span)

    def _element(self, term: Term) -> sp.Expr:
        """The value of x_[i], whose index must be proved to be a whole number."""
        index = sp.expand(self.space.unfold(self.scalar(term.args[0]), lambda each: each not in self.space.ranges))
        if not is_whole(index, self.space) or index.has(Indexed):
            raise Undecided(f"an index of {term.value} is not known to be a whole number")
        return self.sequence(term.value)(index)

    def _built_again(self, abbreviation: Abbreviation) -> Any:
        """An abbreviation's formula built afresh, so that it sees the local variables and the case at hand."""
        built = self._bindings[-1].built if self._bindings else {}
        if id(abbreviation) not in built:
            outer = self.scope, self._abbreviations, self.bound
            later = (self.population.names & self.scope.values.keys()) - abbreviation.scope.values.keys()
            self.scope = abbreviation.scope.with_values({name: self.scope.values[name] for name in later})
            self._abbreviations, self.bound = abbreviation.earlier, {}
            built[id(abbreviation)] = self.build(abbreviation.term)
            self.scope, self._abbreviations, self.bound = outer
        return built[id(abbreviation)]

    def _call(self, term: Term) -> Any:
        """A function's value. A function that the model defines, such as V, adds the conditions of its domain."""
        value = super()._call(term)
        if term.value in BY_NAME:
            return value
        if domain := getattr(self.scope.functions[term.value], "domain", None):
            for condition in domain(self.scalar(term.args[0])):
                self.require(replace(condition, expression=self._localised(condition.expression, self._bindings)))
        value = self._localised(value, self._bindings)  # a defined function, such as the root of a variance
        for root in value.atoms(sp.Pow):
            if not root.exp.is_Integer:
                self.require(Condition(root.base, ">=", "not real"))
        return value

    def _held(self, binding: Binding) -> set[sp.Symbol]:
        """The symbols that are not to be written out: the binding's own, and those that stay fixed as they vary."""
        coordinates = self._theory.coordinates
        return {*binding.hidden, *(coordinates if coordinates.intersection(binding.hidden) else ())}

    def _localised(self, value: Any, bindings: Sequence[Binding], noting: bool = True) -> Any:
        """The value in the local variables, with every named quantity that depends on them written out.

        If `noting`, the local variables are also required to stay where those quantities' formulas hold.
        """
        space = self._declared
        for depth, binding in reversed(list(enumerate(bindings))):
            held, hidden = self._held(binding), binding.hidden
            reached = space.reach([value])
            if reached.isdisjoint(hidden):
                continue
            moving = {symbol for symbol in reached - held if not space.reach([symbol]).isdisjoint(hidden)}
            exposed = space.unfold(value, moving.__contains__)
            if noting and binding.moves and not (value.is_Symbol and exposed == value):
                for condition in self._domain_of(exposed, binding):
                    inner = self._localised(condition.expression, bindings[: depth + 1], noting=False)
                    self.require(replace(condition, expression=inner))
            value = exposed.xreplace(hidden)
        return value

    def _domain_of(self, value: Any, binding: Binding) -> Iterator[Condition]:
        """The conditions that keep a binding's symbols in the model's domain, or on its edge.

        A named quantity's formula holds on that domain, and by continuity on the edge.
        """
        space, used = self._declared, binding.hidden.keys() & value.free_symbols
        for symbol in used:
            span = space.ranges.get(symbol, POSITIVE if symbol.is_nonnegative else REAL)
            yield from (
                Condition(margin, ">=") for margin in (symbol - span.low, span.high - symbol) if margin is not sp.oo
            )
        reached = space.reach([value])
        for fact in space.positive:
            if used & space.reach([fact]) and reached.issuperset(space.free([fact])):
                yield Condition(fact, ">=", "not real")

    def moving_with(self, binding: Binding, value: sp.Expr) -> list[sp.Symbol]:
        """The value's free symbols whose declared ranges depend on one of the binding's."""
        space = self._declared
        return [symbol for symbol in space.free([value]) if space.reach([symbol]) & binding.hidden.keys() - {symbol}]

    def symbols_behind(self, term: Term) -> set[sp.Symbol]:
        """Every declared symbol on which the term depends, through abbreviations and definitions too."""
        names, values = names_behind(term, self._abbreviations, self.scope), self.scope.values
        return self._declared.reach(values[name] for name in names if name in values)

    def parts_behind(self, term: Term) -> list[Term]:
        """The term's parts, and those of the abbreviations that it uses."""
        names = names_behind(term, self._abbreviations, self.scope)
        terms = [term, *(each.term for name, each in self._abbreviations.items() if name in names)]
        return [part for each in terms for part in each.walk()]

    def is_local(self, symbol: sp.Symbol) -> bool:
        """Whether the symbol is the variable of an operator around the place that is being built."""
        return any(symbol in binding.variables for binding in self._bindings)

    def random_in(self, term: Term) -> set[str]:
        """The names of the random variables on which the term depends."""
        reached = self.symbols_behind(term)
        return {name for name in self.population.names if self.scope.values.get(name) in reached}

    def lacking_a_law_in(self, term: Term) -> list[str]:
        """The term's names that look random, but are neither given a law nor taken as variables without one."""
        capitals = (stem for stem in self.scope.sequences if stem in letters.RANDOM_SEQUENCES)
        sequences = {name for stem in capitals for name in self.scope.declarations_of(stem)}
        found = (each for each in self.symbols_behind(term) if each in self._theory.random or each.name in sequences)
        return sorted({symbol.name for symbol in found} - self.population.names)

    def outer_symbol(self, term: Term) -> sp.Symbol | None:
        """The declared symbol that an operator's variable hides, or None if the variable is a new name."""
        symbol = self.scope.values.get(term.value) if term.kind == "name" else sp.S.One
        abbreviation = self._abbreviations.get(term.value)
        if (symbol is not None and not symbol.is_Symbol) or (abbreviation and abbreviation.caveats is None):
            raise FormulaError("expected a single symbol", term.at)
        return None if term.value in self.bound else symbol

    def random_symbols(self) -> set[sp.Symbol]:
        """The symbols of the random variables, and the local variables that now stand for them."""
        outer = {self.scope.values[name] for name in self.population.names if name in self.scope.values}
        return outer | {binding.hidden[each] for binding in self._bindings for each in outer & binding.hidden.keys()}

    def declared_support(self, term: Term) -> Range:
        """A variable's declared range, kept to whole numbers or to a few values if it was declared so."""
        span = self._declared.ranges[self.outer_symbol(term)]
        return replace(self.declared_range(term), whole=span.whole, values=span.values)

    def declared_range(self, term: Term) -> Range:
        """A variable's declared range, widened to an interval of real numbers."""
        symbol = self.outer_symbol(term)
        span = self._declared.ranges.get(symbol, POSITIVE if symbol is not None and symbol.is_positive else REAL)
        low, high = (self._localised(end, self._bindings, noting=False) for end in (span.low, span.high))
        return Range(low, high, span.closed_low, span.closed_high)

    def scalar_inside(self, term: Bind, span: Range) -> tuple[sp.Expr, Binding]:
        """The body of a sum, an integral or the like, as `build_inside` gives it. It must not be a matrix."""
        body, binding = self.build_inside(term.body, [(term.variable, span)])
        if body.is_Matrix:
            raise FormulaError("this is a matrix, where a number is needed; name an entry, as in [1,1]", term.at)
        return body, binding

    def build_inside(
        self, body: Term, variables: Sequence[tuple[Term, Range]], moves: bool = True
    ) -> tuple[Any, Binding]:
        """An operator's body, built in new variables with these ranges, and the binding that holds them.

        The body's conditions on the variables are left in the binding, for the caller to settle. `moves` says whether
        the variables may leave their declared ranges.
        """
        with self.binding(variables, moves) as binding:
            value = self.build(body)
        if self.population.table and binding.hidden.keys() & self.random_symbols():
            raise Undecided("a variable with no law is moved off the values tried")
        if value.has(sp.oo, -sp.oo):
            raise Undecided("what stands under a derivative, limit, integral or substitution is infinite")
        for part in (part for part in everywhere(value) if isinstance(part, Element)):
            if binding.hidden.keys() & (self._declared.reach([part.symbol]) if moves else {part.symbol}):
                raise Undecided(f"the elements of {part.stem} cannot stay fixed while this variable moves")
        held = self._held(binding)
        others = self._declared.reach(value.free_symbols - held)
        for symbol in binding.hidden.keys() & self._declared.definitions.keys():
            if clash := sorted((self._theory.ties(symbol, self._declared) - held) & others, key=str):
                raise FormulaError(f"{symbol} is tied to {clash[0]}, so it cannot vary on its own here", body.at)
        return value, binding

    @contextmanager
    def binding(self, variables: Sequence[tuple[Term, Range]], moves: bool) -> Iterator[Binding]:
        """A context in which these names are local variables.

        On leaving it, each condition that was met inside goes to the binding if it names one of them, and to the
        builder if not.
        """
        outer = self.space, self.bound, self.conditions
        binding, bound = Binding([], {}, self.space, moves), dict(self.bound)
        for term, span in variables:
            local, symbol = span.variable(term.value), self.outer_symbol(term)
            if symbol in binding.hidden:
                raise FormulaError(f"{term.value} is given twice", term.at)
            binding.variables.append(local)
            binding.space = binding.space.narrowed(local, span)
            if symbol is None:
                bound[term.value] = local
            else:
                binding.hidden[symbol] = local
        self.space, self.bound, self.conditions = binding.space, bound, []
        self._bindings.append(binding)
        try:
            yield binding
        finally:
            self._bindings.pop()
            inner = dict.fromkeys(self.conditions)
            self.space, self.bound, self.conditions = outer
        for condition in inner:
            if condition.expression.has(*binding.variables):
                binding.needs.append(condition)
            else:
                self.require(condition)
