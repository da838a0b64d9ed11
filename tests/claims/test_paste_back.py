import pytest
from deciding import ROOT, read_as, verdict

from budsym import Family, Model, derive_model

MODELS = {
    "qvf": lambda: Model(),
    "normal": lambda: Model("normal"),
    "gamma by arm": lambda: Model("gamma", {"shape": (2, "k")}, weights=("w", 1)),
    "binomial": lambda: Model("binomial"),
    "three arms": lambda: Model("negative-binomial", arms=3, weights="control"),
    "clashing names": lambda: Model(
        Family.from_variance("f", "Q + alpha*theta^2", {"Q": "positive", "alpha": "positive"})
    ),
    "closed form": lambda: Model(ROOT / "derivations/families/power-law.toml"),
    "quadrature": lambda: Model("truncated-weibull", {"rate": 1, "cutoff": 2}),
}


@pytest.mark.parametrize("name", MODELS)
def test_whatever_derive_prints_is_proved(name):
    model = MODELS[name]()
    lines = [line for step in derive_model(model) for line in (*step.text, *step.latex)]
    # Text and LaTeX that are read as the same statement need one proof.
    distinct = {read_as(line, model, symbols={}): line for line in lines}
    assert len(distinct) > 10
    assert [line for line in distinct.values() if verdict(line, model, symbols={}) != "proved"] == []
