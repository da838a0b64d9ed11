import pytest

from budsym import witness_paper


def test_trials_side_with_the_derivation_and_reject_the_printed_corollary():
    rows = witness_paper(trials=5_000)
    assert len({row.scenario for row in rows}) == 3
    for row in rows:
        printed, derived = (abs(value - row.simulated) / row.standard_error for value in (row.printed, row.derived))
        if "printed size" in row.quantity:
            assert row.simulated < 0.3 < row.printed
            continue
        assert derived < 4, row
        if row.claim == "theorem-1" or (row.claim == "corollary-2" and row.scenario.startswith("Normal")):
            assert row.printed == pytest.approx(row.derived)
        elif row.claim != "power" or not row.scenario.startswith("Exponential"):  # whose power is near 1/2
            assert printed > 5, row
