"""Formula sheets: what they open with, how long they are, and that their formulas give the design's numbers."""

import operator
import re
from functools import reduce
from itertools import product

import numpy as np
import pytest
from deciding import ROOT
from scipy.linalg import solve_continuous_lyapunov
from scipy.stats import norm
from typeset import compiled_pages, compiled_text

from budsym import Model, derive_model, design_trial, write_report
from budsym.language.printing.layout import to_term
from budsym.language.terms import Symbol
from budsym.report.condensing import Condenser
from budsym.report.results import statements

SHIPPED = sorted((ROOT / "generated/reports").glob("*_formulas.tex"))
OPERATIONS = {"pow": operator.pow, "div": operator.truediv, "neg": operator.neg, "transpose": np.transpose}
OPERATIONS |= {"sqrt": np.sqrt, "Phi": norm.cdf, "z": norm.ppf, "add": lambda *terms: sum(terms)}
OPERATIONS |= {"mul": lambda *factors: reduce(np.dot, factors)}
OPERATIONS |= dict.fromkeys(("row", "matrix"), lambda *parts: np.array(parts))
RELATIONS = {">=": operator.ge, "<": operator.lt, "!=": operator.ne}


class Reader:
    """Works out a sheet's formulas as a reader would, from the sheet and the given numbers alone."""

    def __init__(self, equations, arms, **given):
        self.arms, self.given, self.formulas = arms, given, {}
        for equation, a, b in product(equations, range(arms), range(arms)):
            equation, *conditions = equation.args if equation.kind == "restricted" else [equation]
            letters = {"a": a, "b": b}
            if all(RELATIONS[each.value](*(self.value(side, letters) for side in each.args)) for each in conditions):
                left, right = equation.args
                root = 0.5 if left.kind == "pow" else 1
                self.formulas[self.spelt((left.args or [left])[0].value, letters)] = right, letters, root

    @staticmethod
    def spelt(text, letters):
        return "_".join(str(letters.get(part, part)) for part in text.split("_"))

    def __getitem__(self, text):
        if text in self.given:
            return self.given[text]
        if text == "Z":
            restoring = self["M"] - np.eye(self.arms - 1) / 2
            return solve_continuous_lyapunov(restoring, (self["C"] + self["B"])[1:, 1:])
        if text in self.formulas:
            right, letters, root = self.formulas[text]
            return self.value(right, letters) ** root
        if "_" not in text:
            arms = range(text == "M", self.arms)
            return np.array([[self[f"{text}_{a}_{b}"] for b in arms] for a in arms])
        stem, a, b = text.split("_")
        return self[stem][int(a), int(b)] if stem in self.formulas else self[f"{stem}_{b}_{a}"]

    def value(self, tree, letters):
        if tree.kind == "name":
            return letters[tree.value] if tree.value in letters else self[self.spelt(tree.value, letters)]
        if tree.kind in ("number", "typeset"):
            return float(tree.value) if tree.kind == "number" else np.eye(self.arms - 1)
        if tree.kind == "over_arms":
            term, index = tree.args
            skipped = letters[index.args[1].value] if index.args else None
            return sum(self.value(term, letters | {"j": j}) for j in range(self.arms) if j != skipped)
        operation = OPERATIONS[tree.value if tree.kind == "call" else tree.kind]
        return operation(*(self.value(part, letters) for part in tree.args))


@pytest.mark.parametrize(
    ("family", "options", "theta"),
    [
        ("bernoulli", {}, [0.2, 0.4]),
        ("gamma", {"params": {"shape": 3}}, [1, 2]),
        ("bernoulli", {}, [0.2, 0.4, 0.7]),
        ("negative-binomial", {"params": {"size": 2}, "weights": "control"}, [1, 2, 4]),
        ("binomial", {"params": {"size": [5, 8, 10]}}, [1, 2, 4]),
        ("poisson", {"rule": "dbcd", "params": {"gamma": 2}}, [1, 2, 3, 5]),
        ("poisson", {"rule": "own"}, [1, 2, 4]),
    ],
)
def test_the_results_alone_give_the_designs_numbers(write, family, options, theta):
    own = write("score = '(1 + ytilde_t_a)*(1 - phat_t_a)^2'", "rule.toml")
    is_implicit, arms = options.get("rule") == "own", len(theta)
    model = Model(family, arms=arms, **options | ({"rule": own} if is_implicit else {}))
    design = design_trial(model, theta, 2 if model.uses_h else None, n=40, power=0.9)
    equations = [each for found in statements(derive_model(model), 41) for each in found.equations + found.definitions]
    given = {f"theta_{a}": mean for a, mean in enumerate(theta)}
    given |= {f"rho_{a}": share for a, share in enumerate(design.rho) if is_implicit}
    sheet = Reader(equations, arms, **given, h=2, t=40, alpha=0.05, beta=0.1)
    assert [sheet[f"rho_{a}"] for a in range(arms)] == pytest.approx(design.rho)
    for key in ("allocation", "randomization"):
        matrix = getattr(design, f"cov_{key}")
        assert sheet[f"{'var' if arms == 2 else 'cov'}_{key}"] == pytest.approx(matrix[1, 1] if arms == 2 else matrix)
    treated = [""] if arms == 2 else [f"_{a}" for a in range(1, arms)]
    assert [sheet[f"power{a}"] for a in treated] == pytest.approx(design.power)
    assert [np.ceil(sheet[f"sample_size{a}"]) for a in treated] == list(design.sample_size)


@pytest.mark.parametrize("line_width", [20, 36])
def test_formulas_for_any_arm_give_back_every_entry(line_width):
    """The narrower line takes the covariance in blocks, and the wider with its first entries named."""
    derivation = derive_model(Model("bernoulli", arms=3))
    names = {text for step in derivation for equation in step.equations for text in equation.names()}
    wanted = ("k", "drift", "Sigma")
    values = dict(zip(sorted(names - set(wanted)), np.random.default_rng(0).uniform(0.1, 0.9, 999), strict=False))
    condensed = [each for key in wanted for each in Condenser(derivation.model, line_width)(derivation[key])]
    sheet = Reader(condensed, 3, **values)

    def derived(key):
        return sheet.value(to_term(derivation[key].formula), {})

    assert [sheet.value(*sheet.formulas[f"k_{a}"][:2]) for a in range(3)] == pytest.approx(derived("k").ravel())
    assert [sheet[key] for key in ("g_p_1", "g_p_2", "g_1", "g_2", "g_0")] == pytest.approx(derived("drift").ravel())
    if line_width == 20:
        state = [("p", 1), ("p", 2), ("y", 1), ("y", 2), ("y", 0)]
        for (i, (row, a)), (j, (column, b)) in product(enumerate(state), repeat=2):
            if row <= column:
                assert sheet.value(Symbol(f"Sigma^{row}{column}_{a}_{b}"), {}) == pytest.approx(derived("Sigma")[i, j])
    else:
        assert "Sigma^_1_2" in sheet.formulas
        assert sheet["Sigma"] == pytest.approx(derived("Sigma"))


@pytest.mark.parametrize(
    ("model", "more"),
    [
        (Model("bernoulli", arms=3), {"theta": [0.2, 0.4, 0.5], "statistics": {"d": "ytilde_t_1 - ytilde_t_0"}}),
        (Model("binomial", {"size": [5, 8, 10]}, weights="control"), {"theta": [4, 2, 1], "alternative": "less"}),
    ],
)
def test_a_three_arm_sheet_takes_at_most_four_pages(tmp_path, model, more):
    (source,) = write_report(tmp_path, model, h=5, n=100, **more)
    pages = compiled_pages(source)
    assert len(pages) <= 4
    assert re.search("Results.*Allocation.*Spread of the allocation.*Power", pages[0])
    assert "A worked scenario" in pages[1] and "beyond the paper" in pages[0] + pages[1] and "References" in pages[-1]
    assert ("below arm 0" in pages[1]) == ("alternative" in more)
    assert ("avar(d)" in pages[0] + pages[1]) == ("statistics" in more)


def test_many_arms_take_no_more(tmp_path):
    (source,) = write_report(tmp_path, Model("poisson", {"gamma": 2}, rule="dbcd"), theta=range(1, 8), n=900)
    assert len(compiled_pages(source)) <= 4


@pytest.mark.parametrize("source", SHIPPED, ids=lambda path: path.name)
def test_a_shipped_sheet_numbers_and_lists_just_what_it_cites(source):
    text = source.read_text()
    assert set(re.findall(r"\\label\{(.*?)\}", text)) == set(re.findall(r"\\eqref\{(.*?)\}", text))
    body, references = text.split(r"\section*{References}")
    assert set(re.findall(r"\b(?:19|20)\d\d\b", body)) == set(re.findall(r"\((\d{4})\)", references))
    assert not re.search(r"= 0\b(?! &)(?<!gamma_\{a\}\^\{2\} = 0)|1 > \\frac", body)


def test_the_shipped_sheets_compile_cleanly(write):
    """As one document, since most of TeX's time goes in starting."""
    texts = [source.read_text().replace("{budsym:", f"{{{source.stem}:") for source in SHIPPED]
    bodies = [re.split(r"\\(?:begin|end)\{document\}", text)[1] for text in texts]
    whole = texts[0].replace(bodies[0], r"\clearpage".join(bodies))
    assert compiled_text(write(whole, "all.tex")).count("References") == len(SHIPPED) > 10


def test_results_are_written_out_and_every_symbol_is_defined(tmp_path):
    def results(model):
        return write_report(tmp_path, model, format="markdown")[0].read_text().split("## Derivation")[0]

    assert r"\frac{\theta_1 (1 - \theta_1)}{\rho_1}" in results("bernoulli")
    assert r"\sigma" not in results("bernoulli")
    for model in ("qvf", "truncated-weibull", Model("bernoulli", arms=3), Model("poisson", rule="dbcd", arms=3)):
        text = results(model)
        shown = re.sub(r"\\(begin|end|mathrm|text)\{\w+\}", " ", "".join(re.findall("```math(.*?)```", text, re.S)[1:]))
        greek = r"\\(?:alpha|beta|gamma|epsilon|eta|theta|rho|sigma|Phi)"
        for symbol in set(re.findall(rf"{greek}|(?<![\\\w{{])[A-Zhtvz](?![a-z])", shown)):
            symbol = re.escape(symbol)
            in_words = re.search(rf"\$`{symbol}[^`]*`\$ (is|are|lies|holds|takes) ", text)
            assert in_words or re.search(rf"(&|quad) {symbol} = ", shown), (model, symbol)


def test_eulers_function_is_a_capital(tmp_path, write):
    family = write("density = 'y^(theta - 1)*exp(-y)/gamma(theta)'\nsupport = '(0, oo)'\ntheta_range = '(1, 5)'")
    assert r"{\Gamma(\theta)}" in write_report(tmp_path, family)[0].read_text()
