"""A sheet's results: written out for its family, each with the definitions that it needs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import sympy as sp

from budsym.algebra.special import Tabulated
from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Symbol, Term, relation, term_of
from budsym.report.arms import Arms
from budsym.report.condensing import Condenser
from budsym.report.notation import spliced
from budsym.trials.derive.record import Derivation, Step, subject
from budsym.trials.model.model import Model

# The steps that define names for the results to use.
_DEFINING = ("variance", "curvature", "target", "Q", "C", "E", "eta", "slopes", "lower_bound")
_OF_THE_FAMILY = ("sigma", "D", "I", "gamma")
_LONGEST_WRITTEN_OUT = 4  # operations
_ARITHMETIC = {
    "add": sp.Add,
    "mul": sp.Mul,
    "pow": sp.Pow,
    "neg": lambda value: -value,
    "div": lambda top, bottom: top / bottom,
    "sqrt": sp.sqrt,
}


@dataclass(frozen=True)
class StatedResult:
    """`holds` names the steps whose equations are all here."""

    step: Step
    equations: list[Term]
    definitions: list[Term]
    holds: tuple[str, ...]


def redundant_steps(derivation: Derivation) -> tuple[str, ...]:
    """With two arms a variance gives the covariance matrix, and with more the matrix holds the variance."""
    kind = "cov" if derivation.model.arms == 2 else "var"
    return f"{kind}_allocation", f"{kind}_randomization"


def statements(derivation: Derivation, line_width: float) -> Iterator[StatedResult]:
    arms, condenser = Arms(derivation.model), Condenser(derivation.model, line_width)
    steps = {step.name: step for step in derivation}
    variances = [f"{kind}_{of}" for of in ("allocation", "randomization") for kind in ("var", "cov")]
    # Stability is a result only where it can fail, and the bound only where no variance has brought it in.
    conditional = any(steps[key].assumptions[1:] for key in variances if key in steps)
    wanted = ["rho", *(key for key in variances if key not in redundant_steps(derivation)), "lower_bound"]
    wanted += [*["stability"] * conditional, "power", "sample_size", *derivation.statistics]
    write_out = _WritingOut(derivation, arms)
    pool = [(step.name, each) for step in steps.values() if step.name in _DEFINING for each in step.equations]
    for step in (steps[key] for key in wanted if key in steps):
        if step.name == "lower_bound":
            own = [each for _, each in pool if arms.stem(subject(each)) == "B"]
            pool = [(key, each) for key, each in pool if each not in own]
        else:
            own = _every_share(step, derivation.model, arms) or condenser.by_arm(step)
        equations = list(map(write_out, own))
        needed: list[Term] = []
        before = {key for key, _ in pool} | {step.name}
        for equation in chain(equations, needed):  # which grows as it is read
            used = {arms.stem(text) for text in equation.names() - arms.parameters - derivation.statistics.keys()}
            used |= set(map(arms.spelling, "MC")) if arms.spelling("Z") in used else set()  # Z is defined in words
            needed += [write_out(each) for _, each in pool if arms.stem(subject(each)) in used]
            pool = [(key, each) for key, each in pool if arms.stem(subject(each)) not in used]
        if equations:
            holds = tuple(before - {key for key, _ in pool})
            yield StatedResult(step, condenser.merged(equations), condenser.merged(needed), holds)


def _every_share(step: Step, model: Model, arms: Arms) -> list[Term]:
    """With more than two arms the control's share reads best in the same form as the others.

    Arms that are not alike would each repeat a long sum, so its terms are named.
    """
    if step.name != "rho" or arms.count == 2 or any(share.is_Symbol for share in step.formula):
        return []
    stem, shares = arms.stem(subject(step.equations[0])), list(step.formula)
    common = [factor for factor in sp.Mul.make_args(shares[0]) if all(factor in share.args for share in shares)]
    if not common or (len(set(model.outcomes)) == len(set(model.weights)) == 1):
        return [relation(Symbol(f"{stem}_{a}"), to_term(share)) for a, share in enumerate(shares)]
    letter = arms.spelling("u")
    terms = [Symbol(f"{letter}_{a}") for a in range(arms.count)]
    whole = Apply("add", tuple(terms))
    return [
        *(relation(Symbol(f"{stem}_{a}"), Apply("div", (term, whole))) for a, term in enumerate(terms)),
        *(relation(term, to_term(share / sp.Mul(*common))) for term, share in zip(terms, shares, strict=True)),
    ]


class _WritingOut:
    """Puts in the family's σ, D, I and γ, if its variance is short."""

    def __init__(self, derivation: Derivation, arms: Arms) -> None:
        space = derivation._space
        self._symbols = {symbol.name: symbol for symbol in (*space.ranges, *space.definitions)}
        self._values: dict[sp.Expr, sp.Expr] = {}
        self._variances: dict[str, Term] = {}
        ours = [x for x in space.definitions if arms.stem(x.name) in _OF_THE_FAMILY and x.name not in arms.parameters]
        values = {symbol: space.unfold(symbol) for symbol in ours}
        squares = {symbol: value**2 for symbol, value in values.items() if arms.stem(symbol.name) == "sigma"}
        if any(value.has(sp.Function) or sp.count_ops(value) > _LONGEST_WRITTEN_OUT for value in squares.values()):
            return
        are_unlike = arms.count > 2 and len(set(derivation.model.outcomes)) > 1
        if are_unlike and any(square.has(sp.Add) for square in squares.values()):
            return  # or no formula would serve all arms
        self._values = {symbol: sp.together(value) for symbol, value in values.items() if not value.has(Tabulated)}
        for sigma, square in squares.items():
            if square.has(sp.Add):  # kept whole, or SymPy would share each power out among its factors
                whole = sp.Symbol(f"{sigma.name}_squared", positive=True)
                top, bottom = sp.fraction(sp.together(square))
                self._values[sigma], self._variances[whole.name] = sp.sqrt(whole / bottom), to_term(top)

    def __call__(self, equation: Term) -> Term:
        left, *sides = equation.args
        return term_of(equation.kind, (left, *map(self._side, sides)), equation.value)

    def _side(self, term: Term) -> Term:
        if not term.names() & {symbol.name for symbol in self._values}:
            return term
        try:
            value = self._value(term).xreplace(self._values)
        except KeyError:  # it is more than arithmetic
            return term.map(self._side)
        top, bottom = sp.fraction(sp.expand_power_base(value))
        cancelled = top / sp.factor_terms(bottom)  # such as a gamma law's shape, from its shares
        return spliced(to_term(min(value, cancelled, key=sp.count_ops)), self._variances)

    def _value(self, term: Term) -> sp.Expr:
        if term.kind in ("name", "number"):
            return self._symbols[term.value] if term.kind == "name" else sp.Rational(term.value)
        return _ARITHMETIC[term.value if term.kind == "call" else term.kind](*map(self._value, term.args))
