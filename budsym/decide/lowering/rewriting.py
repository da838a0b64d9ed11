"""A statement with its laws in standard form and users' functions written out, as the prover and the audit see it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from budsym.algebra.functions import BY_NAME
from budsym.decide.lowering.theory import OutcomeLaw, Theory
from budsym.language.errors import FormulaError
from budsym.language.problem import LawConvention
from budsym.language.terms import Number, Symbol, Term, call, squared_name
from budsym.probability.conventions import Convention, family_of, in_standard_form, possible_conventions


@dataclass
class Rewriter:
    """Puts a term's laws in standard form, and writes out the calls of users' functions.

    A law that fits several conventions follows the one `chosen` for its family; `open` collects the choices.
    """

    theory: Theory
    chosen: Mapping[str, Convention] = field(default_factory=dict)
    open: dict[str, list[Convention]] = field(default_factory=dict)
    settled: dict[str, Convention] = field(default_factory=dict)  # by one law of the family, as N(mu, sigma^2) does
    functions: dict[str, tuple[list[str], Term]] = field(default_factory=dict)  # the arguments' names, and the body
    squares: set[str] = field(default_factory=set)  # sigma, if sigma^2 has a law and so is a name of its own
    outcome_laws: dict[Term, OutcomeLaw] = field(default_factory=dict)

    def __call__(self, term: Term) -> Term:
        if term.kind == "chain" and term.value == "->":
            return term  # a limit law is the theory's to read
        if squared_name(term) in self.squares:
            return Symbol(f"{squared_name(term)}^2", term.at)
        term = term.map(self)
        if term.kind == "law":
            return self._law(term)
        function = term.value.rstrip("'") if term.kind == "call" else ""
        if function in self.functions:
            return _written_out(term, *self.functions[function])
        if function in BY_NAME and function != term.value and BY_NAME[function].arguments == 1:
            return _written_out(term, [variable := f"x#{function}"], call(function, Symbol(variable)))
        return term

    def copy(self) -> "Rewriter":
        """One that has seen the same terms so far, and whose later notes are its own."""
        return replace(
            self,
            open={family: list(options) for family, options in self.open.items()},
            settled=dict(self.settled),
            outcome_laws=dict(self.outcome_laws),
        )

    def _law(self, term: Term) -> Term:
        """The law in standard form, under its family's chosen convention if that fits. Any choice is noted."""
        if outcome := self.theory.outcome_law(term):
            self.outcome_laws[outcome.law] = outcome
            return outcome.law
        options, family = possible_conventions(term), family_of(term)
        by_position = all(argument.kind != "keyword" for argument in term.args)
        if len(options) > 1:
            known = self.open.setdefault(family, [])
            known += [option for option in options if option not in known]
        elif by_position:
            self.settled[family] = options[0]
        preferred = self.chosen.get(family, options[0])
        fits = preferred in options or (by_position and len(options) > 1)
        return in_standard_form(term, preferred if fits else options[0])

    @property
    def choices(self) -> dict[str, list[Convention]]:
        """For each family of laws, the conventions that it may follow."""
        return {each: [self.settled[each]] if each in self.settled else found for each, found in self.open.items()}

    @property
    def conventions(self) -> list[Convention]:
        """Those followed where there was a choice."""
        return [self.chosen.get(family, options[0]) for family, options in self.open.items()]


def named_convention(convention: Convention) -> LawConvention:
    """The convention as a problem and an answer name it."""
    return LawConvention(convention.law.removesuffix("_trials"), str(convention))


def _written_out(term: Term, variables: list[str], body: Term) -> Term:
    """A call as the function's body with the arguments put in. With primes, it is the body's derivative."""
    function, order = term.value.rstrip("'"), term.value.count("'")
    if len(term.args) != len(variables):
        raise FormulaError(f"{function} takes {len(variables)} argument{'s' if variables[1:] else ''}", term.at)
    body = call("diff", body, Symbol(variables[0]), Number(order)) if order else body
    pairs = (part for variable, value in zip(variables, term.args, strict=True) for part in (Symbol(variable), value))
    return call("subs", body, *pairs, at=term.at)
