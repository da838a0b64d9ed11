"""What counts against a text: bases, remarks, and the number of distinct errors."""

import json

import pytest

from budsym import InputError, check_statement, verify_claims, write_report


def claim(name, statement="1 = 2", **keys):
    lines = [f"{key} = {json.dumps(value)}" for key, value in {"id": name, "statement": statement, **keys}.items()]
    return "\n".join(["[[claim]]", *lines, ""])


REVIEW = "".join(
    [
        claim("root", source="eq. 1", basis="printed", importance="proof"),
        claim("heir", "1 = 3", source="eq. 2", basis="printed", importance="design", caused_by="root"),
        claim("slip", "1 = 4", source="eq. 3", basis="printed", importance="slip"),
        claim("ours", "1 = 5", source="eq. 4", basis="paraphrase", importance="design"),
        claim("mended", "2 = 2", source="eq. 5", basis="Repaired", note="The text has 3."),
        claim("words", "It converges.", source="eq. 6", basis="paraphrase", assumed="Analysis."),
        "[[remark]]\nsource = 'eq. 7'\nnote = 'A tilde is missing.'\n",
        "[[remark]]\nid = 'leap'\nsource = 'eq. 8'\nkind = 'gap'\nnote = 'It does not follow.'\n",
    ]
)
HEADLINE = "1 distinct error that matters, apart from 1 consequence and 1 harmless slip."


def test_the_json(command, write):
    found = json.loads(command("verify", write(REVIEW), "--json")[1])
    assert [each["basis"] for each in found["claims"]] == ["printed"] * 3 + ["paraphrase", "repaired", "paraphrase"]
    assert (found["distinct_errors"], found["consequences"], found["slips"]) == (["root"], ["heir"], ["slip"])
    assert found["remarks"] == [
        {"id": "remark-1", "source": "eq. 7", "kind": "typo", "note": "A tilde is missing."},
        {"id": "leap", "source": "eq. 8", "kind": "gap", "note": "It does not follow."},
    ]
    assert sum(found["counts"].values()) == len(found["claims"])


def test_the_terminal_leads_with_what_matters(command, write):
    lines = [" ".join(line.split()) for line in command("verify", write(REVIEW))[1].splitlines() if line]
    assert lines[1:5] == [HEADLINE, "1. eq. 1 [root]", "printed 1 = 2", "fails left is 1, right is 2"]
    assert lines[5:7] == ["carried into eq. 2 [heir]", "printed 1 = 3"]
    assert {"refuted: ours (eq. 4), paraphrased", "It does not follow.", "Harmless slips: slip."} < set(lines)
    assert lines[-1].startswith("6 claims: 1 proved, 4 refuted, 1 assumed.")
    assert not any("mended" in line or "printed 1 = 4" in line for line in lines)


def test_a_surprise_or_an_open_claim_is_never_only_counted(command, write):
    claims = claim("surprise", "1 = 1", expect="refuted") + claim("open", "log(h - 1) = log(h - 1)")
    output = command("verify", write(claims + claim("fine", "2 = 2")))[1]
    assert "NOT AS EXPECTED (refuted): surprise" in output and "undecided: open" in output and "fine" not in output


def test_the_terminal_in_full(command, write):
    lines = [" ".join(line.split()) for line in command("verify", write(REVIEW), "-v")[1].splitlines() if line]
    assert lines[1:4] == [HEADLINE, "- eq. 1 [root]", "carried into: eq. 2"]
    assert lines[4:6] == ["A gap in the argument, not counted as an error: eq. 8", "It does not follow."]
    assert [line for line in lines if line.startswith("printed")] == ["printed 1 = 3", "printed 1 = 2", "printed 1 = 4"]
    apart = lines.index("Refuted, but not as printed: no finding about the text")
    assert lines[apart + 2 : apart + 4] == ["refuted: ours (eq. 4), paraphrased", "paraphrase 1 = 5"]
    assert {"proved: mended (eq. 5), repaired", "assumed: words (eq. 6), paraphrased"} < set(lines)
    assert lines[lines.index("remark: remark-1 (eq. 7)") + 1] == "A tilde is missing."


def test_the_report(tmp_path, write):
    (path,) = write_report(tmp_path, claims=write(REVIEW), format="markdown")
    text = " ".join(path.read_text(encoding="utf-8").split())
    erratum, rest = text.split("## Misprints")
    assert HEADLINE in erratum and "It does not follow." in erratum
    assert "**Error 1: eq. 1.**" in erratum and "**Consequence: eq. 2.**" in erratum
    assert erratum.count("Printed:") == 3 and "eq. 4" not in erratum
    assert "- *eq. 7.* A tilde is missing." in rest and "*eq. 6.* It converges. (Analysis.)" in rest
    for entry in (
        "1**, as printed: *refuted*",
        "4**, paraphrased: *ref",
        "5**, repaired: *proved*",
    ):
        assert f"eq. {entry}" in text


@pytest.mark.parametrize(
    ("cause", "errors"),
    [
        ({"basis": "printed", "importance": "proof"}, ["cause"]),
        ({"importance": "slip"}, ["cause"]),  # no longer harmless
        ({"basis": "paraphrase"}, ["effect"]),
        ({"basis": "repaired"}, ["effect"]),
        ({"statement": "1 = 1"}, ["effect"]),
        ({"caused_by": "effect"}, ["cause", "effect"]),
    ],
)
def test_an_error_and_its_consequence_count_as_one(write, cause, errors):
    verification = verify_claims(
        write(claim("cause", **cause) + claim("effect", importance="design", caused_by="cause"))
    )
    assert verification.distinct_errors == errors
    assert not verification.slips and "Harmless slips" not in verification.findings


def test_a_file_that_ranks_nothing_gets_no_headline_and_a_remark_no_exit_status(command, write):
    status, output, _ = command("verify", write(claim("true", "1 = 1") + "[[remark]]\nkind = 'gap'\nnote = 'Why?'"))
    assert status == 0
    assert "Why?" in output and "distinct" not in output and "printed" not in output


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("basis = 'paraphrased'", "line 4, claim 'one': basis is one of .*did you mean paraphrase"),
        ("[[remark]]\nsource = 'eq. 1'", "line 4, remark 'remark-1': it needs a note"),
        ("[[remark]]\nnote = 'x'\nkind = 'error'", "line 6, .*kind is one of typo, gap"),
        ("[[remark]]\nnote = 'x'\nstatement = '1 = 2'", "unknown key 'statement'"),
        ("[[remark]]\nnote = 'x'\nid = 'one'", "a claim or another remark has this id"),
        ("[remark]\nnote = 'x'", "double brackets"),
    ],
)
def test_a_faulty_basis_or_remark(write, content, message):
    with pytest.raises(InputError, match=message):
        verify_claims(write(claim("one") + content))


def test_a_tie_is_told_as_one():
    assert str(check_statement("2 - 2 > 0").counterexample) == "both sides are 0"
