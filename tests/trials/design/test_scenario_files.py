import csv
import io

import pytest

from budsym import InputError, Model, design_trial, enumerate_trials, simulate_trials

CLEAN = "theta_0,theta_1,h,n\n0.2,0.4,5,100\n0.15,0.35,2.5,1200\n"
NORMAL = Model("normal", {"variance": 1})


@pytest.mark.parametrize(
    "saved",
    [
        "\ufeffTHETA_0;Theta 1;H;N\r\n0,2;0,4;5;100\r\n;;;\r\n0,15;0,35;2,5;1.200\r\n",
        'sep=,\nPlan B: h, n\n\n"theta0", "theta1","h","n",,\n"0,2","0,4",5,100,,\n"0,15","0,35","2,5",1 200,,\n',
        "θ₀\tθ₁\th\tn\n20%\t40 %\t5\t1E+02\n# the second\n15%\t35%\t2.50\t1,200\n".encode("utf-16"),
        "n|h|theta_1|theta_0\r100.0|５|.4|０．２\rn|h|theta_1|theta_0\r1200|2.5|0.35|1.5e-1",
    ],
)
def test_files_as_saved_give_the_same_result(write, saved):
    found = design_trial("bernoulli", scenarios=write(saved, "saved.csv"))
    assert found.results == (
        design_trial("bernoulli", (0.2, 0.4), 5, n=100),
        design_trial("bernoulli", (0.15, 0.35), 2.5, n=1200),
    )
    assert found.to_csv() == design_trial("bernoulli", scenarios=write(CLEAN, "clean.csv")).to_csv()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("theta_0;theta_1\n1;1,250", "line 2, column theta_1: '1,250' may mean 1.25 or 1250"),
        ("theta_0;theta_1\n0,5;1.250", "line 2, column theta_1: '1.250' may mean"),
        ('theta_0,theta_1\n0.5,"1,250"', "line 2, column theta_1: '1,250' may mean"),
        ("theta_0;theta_1;n\n0,5;1;1,000", "line 2, column n: '1,000' may mean"),
        ("theta_0,theta_1\n\n1,5,2,5", "line 3: 4 cells under 2 headings; if a number has a decimal comma"),
        ("theta_0,theta_1,note\n1,5,2,", "line 2: 4 cells under 3 headings"),
        ("theta_0,theta_1,,\n1,5,2,5", "line 2: 4 cells under 2 headings"),
        ("theta_0,theta_1\n1,10²", "'10²' is not a number"),
        ("n,theta_0,theta_1\n#N/A,1,2", "line 2, column n: '#N/A' is not a number"),
        ("theta_0,theta_1\n1,02-Jan", "column theta_1: '02-Jan' is not a number"),
    ],
)
def test_a_doubtful_cell_is_named_and_the_other_rows_stand(write, text, message):
    delimiter = ";" if ";" in text else ","
    found = design_trial(NORMAL, h=1, scenarios=write(f"{text}\n{',' * text.startswith('n')}3{delimiter}4\n", "s.csv"))
    assert found.results[0] is None
    assert message in found.errors[0]
    assert found.results[1].theta.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.2,0.4\n", "no row names the columns"),
        ("theta_0,theta_1\n", "from 1 to 10,000 scenarios, not 0"),
        ("alpha;0,025\ntheta_0;theta_1\n1;2", "line 1: this is above the header"),
        ("theta_0,theta_1\n1,2\ntheta_0,theta_1,n\n1,2,3", "line 1: this is above the header"),
        ("theta_0,theta_1\n1,2\ntheta_1,theta_0\n1,2", "line 3: this header differs"),
        ("theta_1,theta_2\n1,2", "no theta_0"),
        ("theta_0,theta_1,Theta1\n1,2,3", "two columns for theta_1"),
        ("theta_0,theta_1,alpah\n1,2,0.1", "'alpah' is not known; name it alpha"),
        ("theta_0,theta_1,Power (%)\n1,2,90", "name it power"),
        ("theta_0,theta_1,rule\n1,2,dbcd", "the same for all rows"),
        ('id,theta_0,theta_1\n"a,1,2\nb,1,2\n', "line 2: a quotation mark is not closed"),
        ("theta_0,theta_1\n" + "1,2\n" * 10_001, "not 10,001"),
    ],
    ids=lambda text: text[:30],
)
def test_a_file_that_cannot_be_used_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        design_trial(NORMAL, h=1, scenarios=write(text, "s.csv"))


def test_options_fill_what_a_row_lacks_and_columns_give_parameters(write):
    path = write("theta_2,h,Variance,variance_2,power,alternative\n-3,2,4,9,90%,Less\n3,,4,,,\n", "s.csv")
    found = design_trial("normal", (0, 1), [1, 3], n=50, scenarios=path)
    assert found.results == (
        design_trial(Model("normal", {"variance": (4, 4, 9)}), (0, 1, -3), 2, n=50, power=0.9, alternative="less"),
        *(design_trial(Model("normal", {"variance": 4}), (0, 1, 3), h, n=50) for h in (1, 3)),
    )


def test_simulations_take_scenarios_too():
    rows = [{"theta_1": 0.5, "n": 9, "prior_n": 4}, {"theta_1": 0.6, "n": float("nan")}]
    for run, more in ((enumerate_trials, {}), (simulate_trials, {"trials": 50, "seed": 3})):
        found = run("bernoulli", [0.2], 1, scenarios=rows, **more)
        assert found.results == (run("bernoulli", (0.2, 0.5), 1, 9, prior_n=4, **more), None)
        assert "give n" in found.errors[1]


def test_a_row_with_no_answer_says_why_and_text_stays_text(command, write):
    path = write('=id,theta_0,theta_1\n" =1+1",0.2,1.4\n"a;@b",0.3,0.3\n-2,0.2,0.4\n"x\n+y, ""z""",0.2,\n', "s.csv")
    status, out, error = command("design", "--family", "bernoulli", "--h", 5, "--scenarios", path, "--csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert [row["'=id"] for row in rows] == ["'=1+1", "a;'@b", "-2", 'x +y, "z"']
    assert [row["sample_size_1"] for row in rows] == ["", "", "123", ""]
    assert "must lie in (0, 1)" in rows[0]["error"]
    assert "No sample size" in rows[1]["warnings"]
    assert "line 5, column theta_1: the cell is empty" in rows[3]["error"]
    assert (status, "line 2: theta of arm 1" in error) == (0, True)
    status, out, error = command("design", "--family", "bernoulli", "--scenarios", write(CLEAN + "x,1,1,1\n", "t.csv"))
    assert (status, "123" in out, "line 4, column theta_0" in error) == (2, True, True)


def test_the_output_can_be_read_again(write):
    first = design_trial("bernoulli", power=0.9, scenarios=write(CLEAN, "s.csv"))
    assert design_trial("bernoulli", scenarios=write(first.to_csv(), "again.csv")).results == first.results


def test_what_no_row_supplies_is_said_once():
    for model, message in (("qvf", "need a family"), ("gamma", "shape of gamma needs"), ("poisson", "needs h")):
        with pytest.raises(InputError, match=message):
            design_trial(model, scenarios=[{"theta_0": 1, "theta_1": 2}])


def test_a_code_page_changes_no_number(command, write):
    path = write("Fall;theta_0;theta_1;n\r\ngünstig;0,2;0,4;1\xa0200\r\n".encode("cp1252"), "s.csv")
    status, out, error = command("design", "--family", "bernoulli", "--h", 5, "--scenarios", path, "--csv")
    assert (status, "Windows-1252" in error) == (0, True)
    assert out.splitlines()[1].startswith("günstig,0.2,0.4,5.0,1200,")
