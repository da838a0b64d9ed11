"""R's names for the normal law, as the formulas that they stand for."""

from collections.abc import Set

from budsym.language.errors import FormulaError
from budsym.language.terms import Apply, Number, Symbol, Term, call
from budsym.support.names import stem_of

R_FUNCTIONS = ("pnorm", "qnorm", "dnorm")


def written_out(term: Term, taken: Set[str]) -> Term:
    """The formula for a call with R's arguments: the point, then perhaps the mean and the standard deviation.

    `taken` are the user's names, which may hide z and pi.
    """
    if len(term.args) > 3:
        raise FormulaError(f"write {term.value}(x) or {term.value}(x, mean, sd)", term.at)
    point = term.args[0]
    mean = term.args[1] if term.args[1:] else None
    deviation = term.args[2] if term.args[2:] else None
    if term.value == "qnorm":
        formula = _quantile(point, mean, deviation, taken)
    elif term.value == "pnorm":
        formula = call("Phi", _standardised(point, mean, deviation))
    else:
        formula = _density(_standardised(point, mean, deviation), deviation, taken)
    return _placed(formula, term.at).replace(span=term.span)


def _quantile(level: Term, mean: Term | None, deviation: Term | None, taken: Set[str]) -> Term:
    quantile = call("Phi_inv" if "z" in map(stem_of, taken) else "z", level)
    scaled = Apply("mul", (deviation, quantile)) if deviation else quantile
    return Apply("add", (mean, scaled)) if mean else scaled


def _standardised(point: Term, mean: Term | None, deviation: Term | None) -> Term:
    centred = Apply("add", (point, Apply("neg", (mean,)))) if mean else point
    return Apply("div", (centred, deviation)) if deviation else centred


def _density(standardised: Term, deviation: Term | None, taken: Set[str]) -> Term:
    pi = call("acos", Apply("neg", (Number(1),))) if "pi" in taken else Symbol("pi")
    half_square = Apply("div", (Apply("pow", (standardised, Number(2))), Number(2)))
    root = call("sqrt", Apply("mul", (Number(2), pi)))
    divisor = Apply("mul", (deviation, root)) if deviation else root
    return Apply("div", (call("exp", Apply("neg", (half_square,))), divisor))


def _placed(term: Term, at: int) -> Term:
    """The term with its new parts at the call's place, so that an error in one points there."""
    return term if term.at or term.span else term.map(lambda part: _placed(part, at)).replace(at=at)
