from dataclasses import replace

import pytest
import sympy as sp
from deciding import ROOT, verdict

from budsym import InputError, Model, derive_model, verify_claims
from budsym.support.errors import Undecided
from budsym.trials.derive.limits import Limits
from budsym.trials.derive.lyapunov import solve_lyapunov
from budsym.trials.derive.notation import Notation
from budsym.trials.derive.second_route import covariances_by_shares
from budsym.trials.model.catalogue import BUILT_IN
from budsym.trials.model.rule import GAIN, Rule
from budsym.trials.model.symbols import H


def value(derivation, name, **point):
    formula = derivation.unfold(derivation[name].formula)
    return formula.xreplace({symbol: sp.Float(point[symbol.name], 30) for symbol in formula.free_symbols})


def test_one_step_agrees_with_the_r_package_ascotsims():
    history = {"n_0_0": 2, "n_0_1": 2, "t": 100, "phat_t_1": 0.6, "ytilde_t_0": 9 / 42, "ytilde_t_1": 25 / 62, "h": 5}
    derivation = derive_model("bernoulli")
    gains = [float(gain) for gain in value(derivation, "gain", **history)]
    assert gains == pytest.approx([9.105859759e-05, 6.062856021e-05], rel=1e-9)
    assert float(value(derivation, "randomization", **history)[0]) == pytest.approx(0.8842887495, rel=1e-9)


def test_the_gain_is_the_expected_fall_in_a_beta_variance():
    def variance(a, b):
        return a * b / ((a + b) ** 2 * (a + b + 1))

    fall = variance(3, 5) - 3 / 8 * variance(4, 5) - 5 / 8 * variance(3, 6)
    history = {"n_0_0": 2, "n_0_1": 2, "t": 12, "phat_t_1": 0.5, "ytilde_t_0": 3 / 8, "ytilde_t_1": 3 / 8}
    assert float(value(derive_model("bernoulli"), "gain", **history)[1]) == pytest.approx(fall)


def test_changing_the_rule_changes_the_results():
    plain, scenario = Model("bernoulli"), {"theta_0": 0.2, "theta_1": 0.4}
    doubled = derive_model(plain.with_rule(Rule(score=GAIN ** (2 * H))))
    assert doubled["J"].formula[0, 0] == 1 + 4 * H
    for name in ("var_allocation", "var_randomization"):
        changed = float(value(doubled, name, h=5, **scenario))
        assert changed != pytest.approx(float(value(derive_model(plain), name, h=5, **scenario)), rel=1e-3)
        assert changed == pytest.approx(float(value(derive_model(plain), name, h=10, **scenario)))


def test_the_lyapunov_solver_assumes_no_structure():
    jacobian, noise = sp.Matrix([[2, 1, 0], [H, 3, 1], [0, -1, 1]]), sp.Matrix(3, 3, sp.symbols("g:9"))
    shifted, solution = jacobian - sp.eye(3) / 2, solve_lyapunov(jacobian, noise)
    assert (shifted * solution + solution * shifted.T - noise).applyfunc(sp.cancel).is_zero_matrix
    with pytest.raises(Undecided):
        solve_lyapunov(sp.eye(2) / 2, sp.eye(2))


def test_the_second_route_agrees_for_three_arms():
    notation = Notation(Model("qvf", arms=3))
    limits = Limits(notation)
    control = replace(limits.arms[0], rho=1 - sum(notation.rho[1:]))
    routes = covariances_by_shares(notation.model.rule, (control, *limits.arms[1:]))
    for first, second in zip((limits.cov_allocation, limits.cov_randomization), routes, strict=True):
        gap = notation.space.unfold(first[1:, 1:] - second, lambda symbol: symbol not in notation.ranges)
        assert gap.applyfunc(notation.tidy).is_zero_matrix


def test_k_arms_equal_the_biased_coin():
    verification = verify_claims(ROOT / "derivations/k-arms.toml")
    assert {result.verdict for result in verification} == {"proved"}
    assert verdict("cov_allocation = (C + 2*(1 + h)*E)/(1 + 2*h)", Model(arms=3), {}) == "refuted"


@pytest.mark.parametrize("family", BUILT_IN)
def test_every_step_is_a_full_and_compact_record(family):
    derivation, seen = derive_model(family), set()
    for step in derivation:
        assert step.title and step.explanation and set(step.uses) <= seen
        assert step._repr_latex_().startswith("$")
        assert all(len(line) < 220 for line in step.text)
        seen.add(step.name)
    assert derivation["var_allocation"].conjectured == (family == "truncated-weibull")


def test_going_beyond_the_paper_is_said():
    assert not derive_model().notes
    assert "beyond the paper" in derive_model(Model("poisson", arms=3)).notes[0]


def test_unknown_quantities_and_too_many_arms_are_refused():
    with pytest.raises(InputError, match="did you mean Gamma"):
        derive_model()["gamma"]
    with pytest.raises(InputError, match="at most 12 arms"):
        derive_model(Model(arms=13))
