import json


def test_the_paper(command):
    status, output, _ = command("verify", "--json")
    claims = {claim["id"]: claim for claim in json.loads(output)["claims"]}
    assert status == 0
    assert len(claims) >= 60
    assert all(claim["as_expected"] for claim in claims.values())
    for claim in claims.values():
        assert (claim["counterexample"] is not None) == (claim["verdict"] == "refuted")
        assert claim["reason"] or claim["verdict"] != "assumed"
    corollary = claims["corollary-2"]
    assert (corollary["counterexample"]["left"], corollary["counterexample"]["right"]) == ("0.081774", "0.0964677")
    assert corollary["root_causes"] == ["sigma-matrix"]
    for name in ("corollary-2", "gamma-13", "sigma-matrix", "gradient-1", "power", "sample-size"):
        assert command("check", claims[name]["correction"])[0] == 0
