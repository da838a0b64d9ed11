"""What the model's symbols mean, in words, for a report to say where it first uses each."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass

from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Symbol, Term, call
from budsym.report.typesetting import Typesetter
from budsym.support.names import Name, split_name
from budsym.trials.model.catalogue import BUILT_IN
from budsym.trials.model.model import Model

_MEANINGS = {
    "t": "is the number of patients",
    "h": "is the design's tuning parameter",
    "alpha": "is the level of the test",
    "beta": "is the type II error rate",
    "theta_a": "is the mean outcome on arm a",
    "sigma_a": "is the standard deviation of an outcome on arm a",
    "D_a": "is the slope of the variance in the mean on arm a",
    "I_a": "is the Fisher information of one outcome on arm a",
    "gamma_a": "is Efron's (1975) statistical curvature on arm a",
    "w_a": "is the weight of arm a",
    "rho_a": "is the limit of arm a's share of the patients",
    "target_a": "is the target share of arm a",
    "eta_a": "is the limit of t times the variance of arm a's estimate",
    "phat_t_a": "is arm a's share of the first t patients",
    "p_t_a": "is the probability that arm a gets the next patient",
    "ytilde_t_a": "is the posterior mean of arm a",
    "n_0_a": "is the size of arm a's prior",
    "sigma_t_a": "is the predictive standard deviation of arm a's next outcome",
    "Delta_t_a": "is the expected gain in information if arm a gets the next patient",
    "V_t_a": "is the variance function at arm a's posterior mean",
    "D_t_a": "is the slope of the variance function at arm a's posterior mean",
    "k_a": "is the inverse of arm a's share, to leading order",
    "A_next": "is the next patient's arm",
    "Y_next": "is the next patient's outcome",
    "var_allocation": "is the limit of t times the variance of arm 1's share",
    "var_randomization": "is the limit of t times the variance of arm 1's randomization probability",
    "cov_allocation": "is the limit of t times the covariance matrix of the shares, with the control first",
    "cov_randomization": "is the limit of t times the covariance matrix of the randomization probabilities",
    "sample_size": "is the total number of patients, before rounding up",
    "sample_size_a": "is the total number of patients that arm a's test needs, before rounding up",
    "increment": "is t times one step of the state, to leading order",
    "drift": "is minus t times the mean step of the state, to leading order",
    "J": "is the Jacobian of the drift at its stationary point",
    "eigenvalues": "lists the eigenvalues of the drift's Jacobian",
    "Gamma": "is the limiting covariance of the noise in one step of the state",
    "Gamma[1,1]": "is the limiting variance of the noise in one step of {first}",
    "Sigma": "is the limit of t times the covariance of the state: {first} and the posterior means, the control's last",
    "grad_f": "is the gradient of arm 1's share in the state",
    "C": "is the covariance matrix of one assignment",
    "E": "is the limit of t times the covariance matrix of the limit shares, taken at the estimates",
    "B": "is the least limiting variance of any rule that tends to these shares (Hu, Rosenberger and Zhang 2006)",
    "G_a": "is the slope of ρ_1 in θ_a",
    "G": "holds the slopes of the limit shares in the means",
    "F_a": "is the slope of arm 1's probability in arm a's estimate",
    "F": "holds the slopes of the probabilities in the estimates",
    "epsilon": "measures how the probabilities respond to the shares",
    "epsilon_a": "is the elasticity of arm a's score in its own share",
    "M": "is the treatments' block of the drift's Jacobian",
    "Z": "solves (M − I/2)Z + Z(M − I/2)′ = C + B in the treatments' rows and columns, with I the identity",
}
_FOR_A_DENSITY = {
    "theta_a": "is the parameter of arm a",
    "sigma_a": "takes the place of a standard deviation",
    "D_a": "is the slope of the inverse information on arm a",
}
_COEFFICIENTS = Apply("all", tuple(Symbol(f"v_{power}") for power in range(3)))
_FUNCTIONS = {
    "Phi": (Symbol("Phi"), "is the standard normal distribution function"),
    "z": (call("z", Symbol("q")), "is the standard normal quantile at q"),
    "polygamma": (call("polygamma", Symbol("k"), Symbol("x")), "is the derivative of order k + 1 of log Γ at x"),
    "V": (Symbol("V"), "gives the variance of an outcome from its mean"),
    "v": (Symbol("v"), "gives the standard deviation of an outcome from its mean"),
}
_OUTCOMES = {"bernoulli": "Bernoulli", "poisson": "Poisson", "ghs": "generalised hyperbolic secant"}


@dataclass(frozen=True)
class GlossaryEntry:
    """Both typeset. The words start with a verb."""

    symbol: str
    words: str


class Glossary:
    """One for each part of a report that stands alone, since it gives each meaning once."""

    def __init__(self, typesetter: Typesetter) -> None:
        self._typesetter = typesetter
        self._given: set[GlossaryEntry] = set()

    def new(
        self,
        terms: Iterable[Term],
        model: Model,
        wording: Callable[[Term], Term] = lambda term: term,
        own: Set[str] = frozenset(),
    ) -> tuple[GlossaryEntry, ...]:
        """The meanings of the model's symbols in these terms. `own` names are the user's."""
        found = ((wording(symbol), self._typesetter.prose(words)) for symbol, words in _meanings(terms, model, own))
        return self._first_time(found)

    def new_ranges(
        self, terms: Iterable[Term], ranges: Mapping[str, str], wording: Callable[[Term], Term]
    ) -> tuple[GlossaryEntry, ...]:
        names = {text for term in terms for text in term.names()}
        spans = ((key, self._typesetter.span(span)) for key, span in ranges.items() if key in names)
        return self._first_time((wording(Symbol(key)), f"lies in {span}") for key, span in spans)

    def _first_time(self, found: Iterable[tuple[Term, str]]) -> tuple[GlossaryEntry, ...]:
        meanings = dict.fromkeys(GlossaryEntry(self._typesetter.inline(symbol), words) for symbol, words in found)
        new = tuple(meaning for meaning in meanings if meaning not in self._given)
        self._given |= set(new)
        return new


def _meanings(terms: Iterable[Term], model: Model, own: Set[str]) -> Iterator[tuple[Term, str]]:
    known = _MEANINGS | (_FOR_A_DENSITY if model.family.density else {})
    first = "arm 1's " if model.arms == 2 else "each treatment's "
    first += "randomization probability" if model.is_bud else "share"
    parameters = {symbol.name for symbol, _ in model.symbols}
    skipped = {*own, *parameters}
    pending = list(terms)[::-1]
    while pending:
        term = pending.pop()
        if term.kind == "index" and model.arms == 2 and to_text(term) in known:
            yield term, known[to_text(term)].format(first=first)
            continue
        pending += reversed(term.args)
        if term.kind == "call" and term.value in _FUNCTIONS.keys() - skipped:
            yield _FUNCTIONS[term.value]
        elif term in _COEFFICIENTS.args and model.family.name == "qvf" and term.value not in own:
            yield _COEFFICIENTS, "are the coefficients of the variance as a quadratic in the mean"
        elif term.kind == "name" and term.value not in skipped:
            key = _key_of(term.value, known)
            if key in known:
                yield Symbol(key), known[key].format(first=first)
                if " t " in known[key]:
                    pending.append(Symbol("t"))


def _key_of(text: str, known: Mapping[str, str]) -> str:
    """The name under which the glossary has a symbol: rho_a for rho_1, and C for the entry C_1_2."""
    name = split_name(text)
    arms = [part for part in name.subscripts[-2:] if part.isdigit() or part in ("a", "b", "j")]
    if name.last in arms and name.with_last("a") in known:
        return name.with_last("a")
    return str(Name(name.stem, name.subscripts[:-2])) if len(arms) == 2 else text


def outcomes_in_words(family: str) -> str:
    """For a built-in family."""
    return f"{_OUTCOMES.get(family, family.replace('-', ' ').replace('weibull', 'Weibull'))} outcomes"


def model_in_words(model: Model) -> str:
    family = model.family.name
    words = outcomes_in_words(family) if family in BUILT_IN else f"the family {family}"
    words = "any quadratic variance function" if family == "qvf" else words
    return words[0].upper() + words[1:] + str(model).removeprefix(family)
