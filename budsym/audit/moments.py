"""The audit's own definition of each kind of expectation, in terms of E.

They are written about the mean, unlike the prover's, so that floats lose no digits and the two share no mistake.
"""

from collections.abc import Callable

from budsym.language.terms import Apply, Number, Term, call


def _centred(f: Term, given: Term) -> Term:
    return Apply("add", (f, Apply("neg", (call("E", f, given),))))


def _variance(f: Term, given: Term) -> Term:
    return call("E", Apply("pow", (_centred(f, given), Number(2))), given)


def _covariance(f: Term, g: Term, given: Term) -> Term:
    return call("E", Apply("mul", (_centred(f, given), _centred(g, given))), given)


# Each takes the operator's arguments, and then what follows the bar.
EXPECTATIONS: dict[str, Callable[..., Term]] = {
    "E": lambda f, given: call("E", f, given),
    "Var": _variance,
    "Cov": _covariance,
    "P": lambda event, given: call("E", call("indicator", event), given),
}
