"""Each law and operator is declared once, is read under each of its names, and has the audit's own entry."""

import inspect

import pytest
import sympy as sp
from auditing import audit
from deciding import claim_of, decide, verdict

from budsym import InputError
from budsym.audit import laws, matrices, moments, operators, orders
from budsym.decide.lowering.operators.expectations import operator_for
from budsym.decide.lowering.operators.table import TABLE
from budsym.language.operators import EXPECTATION_WORDS, EXPECTATIONS, ORDER_TERMS, Expectation
from budsym.probability.distribution import Distribution
from budsym.probability.laws import LAWS

NAMED = [key for key, law in LAWS.items() if law.names and law.density]
WITH_DENSITY = [key for key, law in LAWS.items() if law.density]


def values_for(key):
    """A value for each parameter, inside its range and unlike the earlier ones."""
    point = {}
    for symbol, span in LAWS[key].ranges.items():
        candidates = (sp.Rational(text) for text in ("3", "5", "7", "1/4", "1"))
        point[symbol] = next(x for x in candidates if x not in point.values() and span.at(point).holds(x))
    return {symbol.name: value for symbol, value in point.items()}


@pytest.mark.parametrize("key", LAWS)
def test_the_audit_has_each_law_with_the_same_parameters(key):
    assert list(inspect.signature(laws.LAWS[key]).parameters) == list(LAWS[key].parameters)


@pytest.mark.parametrize("key", WITH_DENSITY)
def test_the_two_densities_agree(key):
    values = values_for(key)
    declared, own = Distribution(key, values), laws.LAWS[key](**{name: float(x) for name, x in values.items()})
    inside = [x for x in map(sp.Rational, ("0", "1/3", "1", "2", "4", "11/2", "8")) if declared.support.holds(x)]
    assert inside
    for x in inside:
        assert own.log_likelihood((float(x), 0.0))[0] == pytest.approx(float(sp.log(declared.density(x))))


@pytest.mark.parametrize("key", NAMED)
def test_each_name_of_a_law_is_read(key):
    law, values = LAWS[key], values_for(key)
    written = law.conventions[0].names if law.conventions else law.parameters
    arguments = ", ".join(f"{name} = {values[name]}" for name in written)
    for name in law.names.split():
        claim = claim_of("E(2*X - X) = E(X)" if key != "cauchy" else "P(X > 0) > 0", given=[f"X ~ {name}({arguments})"])
        assert decide(claim).verdict == "proved", name


def test_no_two_laws_share_a_name():
    names = [name.lower() for law in LAWS.values() for name in law.names.split()]
    assert len(names) == len(set(names))


def test_only_a_continuous_density_with_no_kink_is_smooth():
    smooth = {key for key in LAWS if Distribution(key, values_for(key)).has_smooth_density}
    assert {"normal", "log_normal", "gamma", "student_t"} <= smooth
    assert smooth.isdisjoint({"laplace", "poisson", "nef", "conjugate"})


def test_the_audit_has_each_operator():
    # N stands only in a limit law, which the audit is given as equations.
    assert TABLE.keys() - {"N"} <= {*operators.OPERATORS, *matrices.FUNCTIONS, *orders.ORDER_TERMS, "diag"}
    assert moments.EXPECTATIONS.keys() == EXPECTATIONS.keys()
    assert set(orders.ORDER_TERMS) == set(ORDER_TERMS)


@pytest.mark.parametrize("word", EXPECTATION_WORDS)
def test_each_spelling_of_an_expectation_is_read_with_a_bar_and_audited(word):
    operator = EXPECTATIONS[EXPECTATION_WORDS[word]]
    arguments = "X > 0" if operator.of_an_event else ", ".join("X" for _ in operator.arguments)
    given = ["X ~ Normal(1, 1)", "Y ~ Bernoulli(1/2)"]
    statement = f"{word}({arguments} | Y) = {operator.name}({arguments})"
    assert decide(claim_of(statement, given=given)).verdict == "proved"
    assert audit(statement, {}, given=given, work=100).answer == "holds"


@pytest.mark.parametrize("name", sorted(TABLE.keys() - EXPECTATIONS.keys()))
def test_an_operator_with_too_many_arguments_is_refused(name):
    with pytest.raises(InputError):
        verdict(f"{name}({', '.join(['x'] * 60)}) = 0")


def test_an_expectation_that_divides_needs_its_divisor(monkeypatch):
    slope = Expectation("Cov", ("f", "g"), lambda mean, f, g: mean(f * g) / mean(f))
    monkeypatch.setitem(TABLE, "Cov", operator_for(slope))
    monkeypatch.setitem(moments.EXPECTATIONS, "Cov", lambda f, g, given: None)  # the audit then has no opinion
    result = decide(claim_of("Cov(X, 2) = 2", symbols={"m": "real"}, given=["X ~ Normal(m, 1)"]))
    assert result.verdict == "proved"
    assert "m ≠ 0" in result.assumptions
