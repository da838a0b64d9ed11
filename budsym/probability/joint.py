"""The joint law of some variables given the others, and expectations under it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import sympy as sp

from budsym.algebra.space import Condition, Space
from budsym.probability.distribution import Distribution, Total
from budsym.probability.lawless import by_rules, by_table
from budsym.probability.population import Population
from budsym.probability.posterior import law_with_score
from budsym.support.errors import Undecided

MeanOf = Callable[[sp.Expr, sp.Symbol], sp.Expr]


class Samples(Protocol):
    """What a joint law needs to know of sums over sequences. The prover provides it."""

    def mentions(self, value: sp.Expr, stem: str) -> bool: ...

    def mean(self, value: sp.Expr, stem: str, of_one: MeanOf) -> sp.Expr: ...

    def observed_sum(self, f: sp.Expr, x: sp.Symbol, stem: str) -> sp.Expr: ...


@dataclass
class Joint:
    """The joint law of some random variables, given those in `given`.

    `symbols` and `laws` hold each variable that matters, by name. `conditions` collects what the means need.
    """

    population: Population
    symbols: Mapping[str, sp.Expr]
    laws: Mapping[str, Distribution]
    given: frozenset[str]
    space: Space
    total: Total
    samples: Samples
    conditions: list[Condition] = field(default_factory=list)

    @property
    def _evidence(self) -> list[str]:
        """The given variables whose laws depend on one that is not given."""
        return [name for name in self.laws if name in self.given and self.population[name].parents - self.given]

    def mean(self, f: sp.Expr) -> sp.Expr:
        """The conditional mean of f: under the posteriors if they are known laws, and else by Bayes' rule."""
        evidence = self._evidence
        if not evidence:
            return self._under(f, self.laws)
        informed = {parent for name in evidence for parent in self.population[name].parents} - self.given
        posteriors = {name: self._posterior(name) for name in informed}
        if all(posteriors.values()):
            return self._under(f, {**self.laws, **{name: law for name, law in posteriors.items() if law}})
        likelihood = sp.Mul(*map(self._likelihood, evidence))
        return self._under(f * likelihood, self.laws) / self._positive(self._under(likelihood, self.laws))

    def _positive(self, value: sp.Expr) -> sp.Expr:
        """The value, which is noted as one that must be positive."""
        self.conditions.append(Condition(value, ">"))
        return value

    def _likelihood(self, name: str) -> sp.Expr:
        """The density of a given variable, as a function of its parents that are not given."""
        hidden = {self.symbols[parent] for parent in self.population[name].parents - self.given}
        if self.population[name].is_sequence or self.laws[name].support.free_symbols & hidden:
            raise Undecided(f"the posterior given {name} is not one that budsym can derive")
        return self.laws[name].density(self.symbols[name])

    def is_informed(self, name: str) -> bool:
        """Whether the variable, or one of its descendants, is given."""
        return name in self.population.ancestry(self.given)

    def posterior_score(self, name: str) -> sp.Expr | None:
        """The derivative of the log of prior times likelihood. None if another hidden variable comes into it."""
        population, x = self.population, self.symbols[name]
        children = [child for child in self._evidence if name in population.ancestry([child], self.given - {child})]
        if name not in self.laws or any(population[each].parents - self.given - {name} for each in (name, *children)):
            return None
        score = self.laws[name].score(x, x)
        for child in children:
            own = self.laws[child].score(self.symbols[child], x)
            variable = population[child]
            score += self.samples.observed_sum(own, self.symbols[child], variable.stem) if variable.is_sequence else own
        return score

    def _posterior(self, name: str) -> Distribution | None:
        """The variable's posterior, if it is recognised as one of the known laws."""
        try:
            score = self.posterior_score(name)
        except Undecided:
            return None
        found = None if score is None else law_with_score(score, self.symbols[name], self.laws[name], self.space)
        self.conditions += found.conditions if found else []
        return found

    def _under(self, f: sp.Expr, laws: Mapping[str, Distribution]) -> sp.Expr:
        """The mean of f under these laws.

        It is taken one variable at a time, which is right only if the whole is integrable; so each term is shown to be.
        """
        hidden = {name: self.symbols[name] for name in laws if name not in self.given}
        used = [name for name in hidden if self._mentions(f, name)]
        if len(self.population.ancestry(used, self.given) & hidden.keys()) < 2:
            return self._iterated(f, laws)
        total = sp.S.Zero
        for term in sp.Add.make_args(sp.expand(f, power_exp=False, power_base=False, log=False)):
            for bound in self._bounds(term, used):
                self._iterated(bound, laws)
            total += self._iterated(term, laws)
        return total

    def _mentions(self, f: sp.Expr, name: str) -> bool:
        """Whether f holds the variable, or any term of it if it is a sequence."""
        variable = self.population[name]
        return f.has(self.symbols[name]) or (variable.is_sequence and self.samples.mentions(f, variable.stem))

    def _bounds(self, term: sp.Expr, names: list[str]) -> list[sp.Expr]:
        """Functions that are never negative, and whose integrability implies the term's."""
        random = sp.Mul(*(part for part in sp.Mul.make_args(term) if any(self._mentions(part, each) for each in names)))
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(random)]
        if random.is_nonnegative:
            return []
        if not all(count.is_Integer and count > 0 for _, count in powers):
            return [random**2]
        degree = sum(count for _, count in powers)
        return [base ** (degree + degree % 2) for base, _ in powers]  # by the inequality of the means

    def _iterated(self, f: sp.Expr, laws: Mapping[str, Distribution]) -> sp.Expr:
        """The mean of f over each variable that is not given: children first, and those with no law last."""
        for variable in reversed(self.population.variables):
            if variable.name in laws and variable.name not in self.given:
                f = self._over(f, variable.name, laws[variable.name])
        symbols = {name: self.symbols[name] for name in self.population.lawless if name in self.symbols}
        given = tuple(name for name in symbols if name in self.given)
        if len(given) == len(symbols):
            return f
        return by_table(f, symbols, given, self.population) if self.population.table else by_rules(f, symbols, given)

    def _over(self, f: sp.Expr, name: str, law: Distribution) -> sp.Expr:
        """The mean of f over one variable, or over all the terms of one sequence."""

        def of_one(g: sp.Expr, x: sp.Symbol) -> sp.Expr:
            value, needs = law.mean(g, x, self.space, self.total)
            self.conditions += needs
            return value

        variable = self.population[name]
        if not (variable.is_sequence and self.samples.mentions(f, variable.stem)):
            return of_one(f, self.symbols[name])
        if f.has(self.symbols[name]):
            raise Undecided(
                f"{name} stands beside other terms of its sequence; give its index, as in {variable.stem}_1"
            )
        return self.samples.mean(f, variable.stem, of_one)
