"""A claims file with every key of release 0.1.0 still opens, and gives every JSON key that it gave."""

import json

FILE = r"""
format = 1
title = "Notes"
checked = "A draft."
family = "gamma"
params = { shape = 2 }
arms = 2
weights = [1, 1]

[symbols]
x = "(0, 1)"

[abbreviations]
q = 'rho_1*(1 - rho_1)'

[macros]
half = '\frac{#1}{2}'

[[claim]]
id = "root"
source = "eq. 1"
statement = 'Sigma[1,2] = 0'
example = { theta_0 = 5, theta_1 = 7, h = 3 }
expect = "refuted"
importance = "proof"
note = "Not diagonal."

[[claim]]
statement = 'var_allocation = q/(1 + 4*h)'
at = { h = 2 }
expect = "refuted"
importance = "design"
caused_by = ["root"]

[[claim]]
statement = 'x*sigma_2^2 = x*\half{6}'
family = "normal"
params = { variance = 3 }
arms = 3
weights = [2, 1, 1]

[[claim]]
statement = "It converges."
assumed = "This is analysis."
expect = "assumed"
"""
CLAIM_KEYS = """id source statement read_as model at verdict expect as_expected reason assumptions counterexample
    correction difference ratio where hints steps broken_step broken note importance root_causes"""


def test_every_released_key(command, write):
    status, output, _ = command("verify", write(FILE), "--json")
    found = json.loads(output)
    root, heir, _, assumed = found["claims"]
    assert (status, found["title"], found["checked"]) == (0, "Notes", "A draft.")
    assert found["counts"] == {"proved": 1, "refuted": 2, "supported": 0, "undecided": 0, "assumed": 1}
    assert all(claim.keys() >= set(CLAIM_KEYS.split()) and claim["basis"] is None for claim in found["claims"])
    assert (root["source"], root["note"], root["importance"]) == ("eq. 1", "Not diagonal.", "proof")
    assert root["counterexample"].keys() >= {"point", "left", "right", "of"}
    assert root["counterexample"]["point"]["h"] == "3"
    assert (heir["id"], heir["at"], heir["root_causes"]) == ("claim-2", {"h": "2"}, ["root"])
    assert assumed["reason"] == "This is analysis."
