"""Expectations and densities: reads what follows the bar, finds the joint law, and takes the means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from budsym.algebra.space import Condition, Range
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.operators.bindings import Binding, LocalBuilder, Operator
from budsym.decide.lowering.operators.sequences import expect_over_sequence, mentions, sequence_sum
from budsym.decide.lowering.operators.sums import domain_of
from budsym.decide.lowering.operators.totals import total
from budsym.decide.proving.proof import find_gap
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATIONS, Expectation
from budsym.language.printing.layout import show
from budsym.language.terms import Apply, Bind, Symbol, Term, call
from budsym.probability.conventions import law_node, standard
from budsym.probability.distribution import DENSITY_VARIABLE, Distribution, within
from budsym.probability.joint import Joint, MeanOf
from budsym.probability.laws import X
from budsym.probability.population import RandomVariable
from budsym.support.errors import MayNotExist, Undecided

INDEPENDENCE = "variables with laws of their own are independent, given those that their laws name"


def distribution_of(builder: LocalBuilder, law: Term) -> Distribution:
    """A law in standard form as a distribution, with its arguments built."""
    key, arguments = standard(law)
    outer, known = builder.bound, len(builder.conditions)
    builder.bound = {**outer, DENSITY_VARIABLE: X}
    values = {parameter: builder.scalar(term) for parameter, term in arguments.items()}
    builder.bound = outer
    builder.conditions[known:] = [each for each in builder.conditions[known:] if not each.expression.has(X)]
    return Distribution(key, values)


def require_outcome(builder: LocalBuilder, value: sp.Expr, span: Range) -> None:
    """Require the value to lie in the range. If that holds only whole numbers, it must be proved to be one."""
    if span.whole and not is_whole(value, builder.space):
        raise Undecided(f"{show(value)} is not known to be a whole number, as the law needs")
    for condition in within(value, span):
        builder.require(condition)


def require_parameters(builder: LocalBuilder, distribution: Distribution) -> None:
    """Require each of the law's parameters to lie in its range."""
    for _, value, span in distribution.parameters():
        require_outcome(builder, value, span)


def density(builder: LocalBuilder, term: Term) -> sp.Expr:
    """The value of a density such as Gam(x; a, b). The point is required to lie in the support."""
    x, distribution = builder.scalar(term.args[0]), distribution_of(builder, term.args[1])
    require_parameters(builder, distribution)
    require_outcome(builder, x, distribution.support)
    return distribution.density(x)


@dataclass
class _Samples:
    """Gives a joint law what it needs of sums over sequences; see `probability.joint.Samples`."""

    builder: LocalBuilder
    runs: dict[str, tuple[sp.Expr, sp.Expr]]  # the first and last index that is observed, by stem

    def mentions(self, value: sp.Expr, stem: str) -> bool:
        return mentions(value, stem)

    def mean(self, value: sp.Expr, stem: str, of_one: MeanOf) -> sp.Expr:
        return expect_over_sequence(value, stem, of_one, self.builder)

    def observed_sum(self, f: sp.Expr, x: sp.Symbol, stem: str) -> sp.Expr:
        return sequence_sum(f, x, stem, *self.runs[stem], self.builder) if stem in self.runs else f


class Conditional:
    """The arguments of one expectation, and the joint law of their variables given what follows the bar.

    `values` are the arguments in local variables. Take means of formulas in them with `mean`, and pass the result
    through `settled`.
    """

    def __init__(self, builder: LocalBuilder, arguments: Sequence[Term], bar: Sequence[Term]) -> None:
        if not builder.population.variables:
            raise Undecided("nothing in it is random")
        self._builder = builder
        self._given: set[str] = set()  # the variables after the bar
        self._fixed: dict[str, sp.Expr] = {}  # those of them that are given a value
        self._events: list[Term] = []
        self._samples = _Samples(builder, {})
        for item in bar:
            self._read(item)
        terms = list(arguments)
        if self._events:
            terms.append(call("indicator", Apply("all", tuple(self._events))))
        mentioned = set().union(*map(builder.random_in, terms))
        self._refuse_constants(terms, mentioned)
        self._refuse_random_indices([*terms, *bar])
        variables = self._variables_behind(mentioned)
        symbols, laws = self._build(terms, variables)
        self._weight = self.values.pop() if self._events else None  # the indicator of the events
        self._refuse_unknown_dependence(variables, mentioned, terms)
        self.joint = self._joint_law(symbols, laws)
        self._changes = {symbols[name]: value for name, value in self._fixed.items()}
        self._require_values(self._binding)
        groups = len(laws) + 1 if builder.population.lawless else len(laws)
        if groups > 1 or any(variable.is_sequence for variable in variables):
            builder.assumptions.append(INDEPENDENCE)

    def _variables_behind(self, mentioned: set[str]) -> list[RandomVariable]:
        """The variables that matter: those mentioned or given, their ancestors, and all that have no law."""
        population = self._builder.population
        relevant = population.ancestry(mentioned | self._given) | set(population.lawless)
        return [variable for variable in population.variables if variable.name in relevant]

    def _build(
        self, terms: list[Term], variables: list[RandomVariable]
    ) -> tuple[dict[str, sp.Expr], dict[str, Distribution]]:
        """Set `values` to the terms' values in local variables, and give each variable's symbol and law by name."""
        builder = self._builder
        local = [each.name for each in variables if each.name not in self._given or each.name in self._fixed]
        with builder.binding([(Symbol(name), self._range_of(name)) for name in local], moves=False) as self._binding:
            self.values = [builder.scalar(term) for term in terms]
            known = len(builder.conditions)
            symbols = {each.name: builder.scalar(Symbol(each.name)) for each in variables}
            laws = {v.name: distribution_of(builder, law_node(v.law, v.arguments)) for v in variables if v.law}
            del builder.conditions[known:]  # the premises presuppose these
        return symbols, laws

    def _joint_law(self, symbols: dict[str, sp.Expr], laws: dict[str, Distribution]) -> Joint:
        """The variables' joint law, given those after the bar."""
        builder, given = self._builder, frozenset(self._given)
        joint = Joint(builder.population, symbols, laws, given, self._binding.space, total, self._samples)
        # Under subs, diff, limit or integrate a parameter may leave the range that the premises gave it.
        needs = (need for law in laws.values() for need in law.conditions)
        joint.conditions += [need for need in needs if any(map(builder.is_local, need.expression.free_symbols))]
        return joint

    def _refuse_random_indices(self, terms: list[Term]) -> None:
        """Refuse a sequence's index, or a limit of a sum, that depends on a random variable."""
        for part in (part for term in terms for part in self._builder.parts_behind(term)):
            is_series = isinstance(part, Bind) and part.value in ("sum", "product")
            indices = part.args if part.kind == "element" else part.args[2:] if is_series else ()
            if any(map(self._builder.random_in, indices)):
                raise FormulaError("an index or a number of terms cannot be random", part.at)

    def _read(self, item: Term) -> None:
        """Note one item after the bar: a sample, a variable, a variable's value or an event."""
        builder, population = self._builder, self._builder.population
        subject = item.args[0] if item.kind == "chain" and item.value == "=" else item
        if subject.kind == "run":
            if len(found := builder.random_in(item)) != 1:
                raise FormulaError("a sample needs a law for its terms, and a size that is not random", item.at)
            (variable,) = found
            if variable in self._given:
                raise FormulaError("give the terms of a sequence as one run, as in x_1, ..., x_m", item.at)
            first, last = (builder.scalar(end.args[0]) for end in item.args)
            self._samples.runs[population[variable].stem] = first, last
            self._given.add(variable)
        elif subject.kind == "name" and subject.value in population.names:
            if subject.value in self._given:
                raise FormulaError(f"{subject.value} is given twice", item.at)
            if subject is not item and builder.random_in(item.args[1]):
                self._events.append(item)
                return
            self._given.add(subject.value)
            if subject is not item:
                self._fixed[subject.value] = builder.scalar(item.args[1])
        elif item.kind in ("chain", "all") and builder.random_in(item):
            self._events += item.args if item.kind == "all" else [item]
        elif builder.random_in(item) or item.kind not in ("name", "pow"):  # to be given a constant changes nothing
            raise FormulaError("after the bar budsym reads random variables, their values, and events", item.at)

    def _refuse_constants(self, terms: list[Term], mentioned: set[str]) -> None:
        """Refuse a term with a quantity that should be random and has no law.

        Taking it for a constant would give a wrong verdict.
        """
        builder = self._builder
        for term in terms:
            if lacking := builder.lacking_a_law_in(term):
                raise FormulaError(f"{lacking[0]} is random, and needs a law here", term.at)
        symbols = [builder.scope.values.get(each) for term in terms for each in term.names()]
        if not mentioned and any(symbol is not None and not isinstance(symbol, sp.Dummy) for symbol in symbols):
            raise FormulaError("nothing in this expectation has a law; give one as a premise", terms[0].at)

    def _refuse_unknown_dependence(
        self, variables: list[RandomVariable], mentioned: set[str], terms: list[Term]
    ) -> None:
        """Refuse where the premises do not settle the joint law of the variables that are used."""
        population, names = self._builder.population, set().union(*(term.names() for term in terms))
        lawless = (mentioned | self._given) & set(population.lawless)
        for variable in (each for each in variables if each.law):
            if unrelated := lawless - population.ancestry([variable.name]):
                raise FormulaError(
                    f"{variable.name} has a law and {min(unrelated)} has none, so their joint law is unknown",
                    terms[0].at,
                )
            if variable.name in self._given and variable.given_without_law & names:
                raise FormulaError(
                    f"{min(variable.given_without_law & names)} has no law, so it has no posterior", terms[0].at
                )
            if not variable.is_sequence:
                continue
            in_terms = any(mentions(value, variable.stem) for value in (*self.values, self._weight or sp.S.One))
            if in_terms and variable.name in population.ancestry(self._given):
                raise Undecided(f"it is about terms of the sequence {variable.stem}, on which something given bears")
            is_used = variable.name in mentioned.union(*(each.parents for each in variables))
            if is_used and variable.stem in self._samples.runs:
                raise Undecided(f"{variable.name} may or may not be one of the terms that are given")
            if variable.varies_with_index and (in_terms or variable.stem in self._samples.runs):
                raise Undecided(f"the terms of the sequence {variable.stem} do not share one law")

    def _range_of(self, variable: str) -> Range:
        """A variable's support, with no bound at an end that moves with another random variable."""
        builder = self._builder
        span, random = builder.declared_support(Symbol(variable)), builder.random_symbols()
        span = replace(span, low=-sp.oo, closed_low=False) if span.low.free_symbols & random else span
        return replace(span, high=sp.oo, closed_high=False) if span.high.free_symbols & random else span

    def _require_values(self, binding: Binding) -> None:
        """Require that each given value is possible, and that the formulas have values with probability 1."""
        for variable, value in self._fixed.items():
            if self._builder.population.table:
                raise Undecided("a variable with no law is given a value")
            law = self.joint.laws.get(variable)
            span = law.support if law and law.has_density else None
            require_outcome(self._builder, value, span or binding.space.ranges[self.joint.symbols[variable]])
        smooth = {self.joint.symbols[each] for each, law in self.joint.laws.items() if not law.support.whole}
        smooth -= {self.joint.symbols[each] for each, law in self.joint.laws.items() if law.key == "nef"}
        for need in (need.at(self._changes) for need in binding.needs):
            random = need.expression.free_symbols & set(binding.variables)
            polynomial = len(random) == 1 and random <= smooth and need.expression.as_poly(*random)
            if need.is_divisor and polynomial:  # it has few roots, unless it vanishes altogether
                self._builder.require(replace(need, expression=polynomial.LC()))
            elif not random:
                self._builder.require(need)
            elif find_gap(need.expression, need.relation, binding.space):
                raise MayNotExist(f"it needs {show(need.expression)} {need.relation} 0 with probability 1")

    @property
    def has_events(self) -> bool:
        return bool(self._events)

    def mean(self, f: sp.Expr) -> sp.Expr:
        """The mean of f, given the variables and the events after the bar."""
        if self._weight is None:
            return self.joint.mean(f)
        probability = self.joint.mean(self._weight)
        if probability == 0:
            raise MayNotExist("the event after the bar may have probability zero")
        self.joint.conditions.append(Condition(probability, ">"))
        return self.joint.mean(f * self._weight) / probability

    def settled(self, value: sp.Expr) -> sp.Expr:
        """A formula in means, with the given values put in. What the means need is passed to the builder."""
        hidden = set(self._binding.variables) - self._changes.keys()
        for need in dict.fromkeys(self.joint.conditions):
            if not need.expression.free_symbols & hidden:
                self._builder.require(need.at(self._changes))
            elif find_gap(need.expression, need.relation, self._binding.space):
                raise MayNotExist(f"it needs {show(need.expression)} {need.relation} 0 with probability 1")
        if value.free_symbols & hidden:
            raise Undecided("an expectation in it could not be worked out")
        if self._builder.population.lawless:
            self._builder.assumptions.append("the expectations of variables with no law exist")
        return value.xreplace(self._changes)


def _expectation(operator: Expectation, builder: LocalBuilder, term: Term) -> sp.Expr:
    """The value of a call of E, Var or the like."""
    count = len(operator.arguments)
    arguments, bar = term.args[:count], term.args[count:]
    if any(argument.kind == "given" for argument in arguments) or (bar and bar[0].kind != "given"):
        raise FormulaError(f"write it as {operator.usage}", term.at)
    if operator.of_an_event:
        arguments = (call("indicator", *arguments, at=term.at),)
    conditional = Conditional(builder, arguments, bar[0].args if bar else ())
    means: dict[sp.Symbol, sp.Expr] = {}

    def mean(f: sp.Expr) -> sp.Symbol:
        symbol = sp.Dummy(real=True)
        means[symbol] = conditional.mean(f)
        return symbol

    # With symbols for the means, the conditions found are the operator's own, as for a divisor in its formula.
    formula = operator.meaning(mean, *conditional.values)
    conditional.joint.conditions += [condition.at(means) for condition in domain_of(formula)]
    return conditional.settled(formula.xreplace(means))


def operator_for(expectation: Expectation) -> Operator:
    """The operator that works an expectation out. What follows a bar counts as one more argument."""
    count = len(expectation.arguments)
    return Operator(expectation.name, expectation.usage, (count, count + 1), partial(_expectation, expectation))


OPERATORS = tuple(map(operator_for, EXPECTATIONS.values()))
