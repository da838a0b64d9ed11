import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import budsym
from budsym.support.files import is_generated

SCENARIO = "--family bernoulli --theta 0.2 0.4 --h 5"


def as_json(command, line):
    status, output, errors = command(*shlex.split(line))
    assert (status, errors) == (0, "")
    return json.loads(output)


def test_json_has_the_documented_keys(command):
    (claim,) = as_json(command, "check 'rho_0 + rho_1 = 1' --json")["claims"]
    assert {"id", "source", "statement"} <= claim.keys()
    assert (claim["verdict"], claim["counterexample"], claim["correction"]) == ("proved", None, None)
    family = as_json(command, "family geometric --json")
    assert (family["morris_type"], family["variance"]) == ("negative-binomial", "theta + theta^2")
    assert as_json(command, "family qvf --json")["morris_type"] is None
    assert len(as_json(command, "family --json")["families"]) == 11
    design = as_json(command, f"design {SCENARIO} --n 100 --json")
    assert (design["sample_size"], design["power"]) == ([123], [pytest.approx(0.7265795311)])
    for more in ("--trials 100", "--exact"):
        simulation = as_json(command, f"simulate {SCENARIO} --n 20 {more} --json")
        for key in ("mean_allocation", "cov_allocation", "cov_randomization", "power"):
            assert len(simulation[key]) == len(simulation["standard_error"][key]) == (1 if key == "power" else 2)
        assert simulation["asymptotic"]["rho"] == design["rho"]
    steps = as_json(command, "derive var_allocation --format JSON")["steps"]
    assert [step["name"] for step in steps] == ["variance", "Q", "var_allocation"]


def test_derive_leads_with_the_results(command):
    brief, whole = (command("derive", "--family", "poisson", *more)[1] for more in ((), ("-v",)))
    assert brief.index("rho_1 =") < brief.index("var_allocation =") < brief.index("sample_size =") < brief.index("Q =")
    assert "Gamma[1,1] =" in whole and "Gamma[1,1] =" not in brief


def test_values_may_start_with_a_minus(command):
    assert command("check", "-h=-h")[0] == 0
    design = as_json(command, "design --family normal --param variance=1,3 --theta -1e-3 -2 --h 5 --json")
    assert design["rho"][1] == pytest.approx(0.6223110846)
    assert design["sample_size"] == [None]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("verify missing.toml", "missing.toml: cannot read it"),
        ("verify . ", "it holds no .tex"),
        ("verify mine.toml --simulate", "for the paper's claims"),
        ("check 'h = h' --time-limit 0", "time limit"),
        ("check 'x = x' --symbol x=big", "not a range"),
        ("derive nonsense", "no quantity 'nonsense'"),
        ("derive --arms 1", "2 to 200 arms"),
        ("derive --family gamma --param shape", "NAME=VALUE"),
        ("derive --family gamma --param shape=1 --param shape=2", "given twice"),
        ("design --theta 1 2 --h 1", "give --family, which is a family file or one of normal, poisson"),
        (f"design {SCENARIO} --arms 3", "theta has 2 values"),
        (f"simulate {SCENARIO} --n 5000 --exact", "simulate without --exact"),
        (f"simulate {SCENARIO} --n 50 --plot x.jpg", ".png, .pdf, .svg"),
        (f"simulate {SCENARIO} --n 20 --exact --plot x.png --workers -1", "workers must be a whole number"),
        ("codegen --lang fortran -o out", "one of numpy, c, r"),
        ("report --family poisson --claims x.toml -o out", "not both"),
        ("report --family poisson --format markdown --pdf -o out", "--pdf needs"),
        ("report --family poisson --theta 1 2 -o out", "both --theta and --h"),
    ],
)
def test_bad_input_gives_a_message_and_writes_nothing(command, line, message):
    status, output, errors = command(*shlex.split(line))
    assert (status, output) == (2, "")
    assert message in errors
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["plot.png", "plot.PDF", "plot.svg"])
def test_a_plot_replaces_only_our_own(command, name):
    line = f"simulate --family poisson --theta 1 2 3 --h 0 --n 30 --trials 50 --plot {name}".split()
    assert command(*line)[0] == 0
    assert is_generated(Path(name))
    Path(name).write_text("mine")
    assert command(*line)[0] == 2
    assert Path(name).read_text() == "mine"


def test_help_loads_no_heavy_library():
    script = "import sys, budsym.cli.main; print({'sympy', 'numpy', 'rich', 'jinja2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_a_console_without_greek_still_gets_the_result():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert b"rho_1 =" in subprocess.check_output([sys.executable, "-m", "budsym", "derive"], env=environment)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_a_long_run_shows_progress_and_stops_cleanly():
    line = f"simulate {SCENARIO} --n 1000 --trials 1000000000 --workers 2".split()
    script = (
        "import signal, runpy, budsym.cli.console as console; console._SECONDS_BETWEEN_LOG_LINES = 1;"
        "signal.signal(2, signal.default_int_handler); runpy.run_module('budsym')"
    )
    with subprocess.Popen([sys.executable, "-c", script, *line], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "of 1,000,000,000" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            # The workers share this pipe, so it ends only when they have gone too.
            *progress, last = process.stderr.readlines()
            assert last == "budsym: interrupted\n"
            assert all("of 1,000,000,000" in line for line in progress)  # a busy machine is slow to deliver the signal
            process.wait()
        finally:
            process.kill()
    assert process.returncode == 130


def test_every_public_name_exists_and_is_documented():
    reference = (Path(__file__).parents[2] / "docs/reference.md").read_text(encoding="utf-8")
    for name in budsym.__all__:
        assert getattr(budsym, name).__doc__
        assert f"`{name}" in reference
