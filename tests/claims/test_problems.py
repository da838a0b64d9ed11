import pytest
from deciding import check

from budsym import Family, Model, verify_claims
from budsym.claims import problems


@pytest.fixture
def no_derivation(monkeypatch):
    monkeypatch.setattr(problems, "model_preamble", lambda setting: pytest.fail("a model was derived"))


@pytest.mark.parametrize("name", ["x", "h", "theta_1", "rho_1", "t"])
def test_a_statement_in_the_users_own_names_needs_no_model(no_derivation, name):
    result = check(f"({name} + 1)^2 = {name}^2 + 2*{name} + 1", symbols={name: "real"})
    assert (result.verdict, result.model) == ("proved", "")


def test_a_parameter_of_the_family_is_never_taken_for_a_constant_or_a_function():
    model = Model(Family.from_variance("f", "e*theta + sign*theta^2", {"e": "positive", "sign": "positive"}))
    assert check("e > 2", model).verdict == "refuted"
    assert check("sign(1 + 1) = 1", model).verdict == "refuted"


def test_each_claim_of_a_file_has_the_model_only_if_it_needs_it(write):
    declarations = "symbols = { x = 'real' }\nabbreviations = { e = 'rho_1', s = 'x^2' }\n"
    statements = "".join(
        f"[[claim]]\nstatement = '{text}'\n" for text in ("s >= 0", "e < 1", "limit(abs(h)/h, h, 0) = 1")
    )
    found = [(result.verdict, result.model) for result in verify_claims(write(declarations + statements))]
    assert found == [("proved", ""), ("proved", "qvf; 2 arms"), ("proved", "qvf; 2 arms")]
