"""The ways in which people write each law, and the standard form that each stands for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

import sympy as sp

from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.terms import Apply, Term
from budsym.probability.laws import LAWS
from budsym.support.errors import suggestion

_KEYWORDS = {
    **{"n": "size", "r": "size", "prob": "p", "mu": "mean", "meanlog": "mean", "var": "variance", "nu": "df"},
    **{"sigma": "sd", "sdlog": "sd", "lambda": "rate", "min": "low", "max": "high", "shape1": "a", "shape2": "b"},
    **{"loc": "location"},
}


@dataclass(frozen=True)
class Convention:
    """`written` names the arguments in order, and `standard` gives the law's other parameters in those names."""

    law: str
    written: str
    standard: Mapping[str, str] = field(default_factory=dict)
    meaning: str = ""  # if the names do not say it all
    by_position: bool = True

    def __str__(self) -> str:
        form = f"{self.law.removesuffix('_trials').replace('_', ' ')}({', '.join(self.written.split())})"
        return f"{form}, {self.meaning}" if self.meaning else form


def _spread(law: str) -> tuple[Convention, ...]:
    return (
        Convention(law, "mean variance"),
        Convention(law, "mean sd", {"variance": "exp(2*log(sd))"}),  # the square, which needs sd > 0
        Convention(law, "mean precision", {"variance": "1/precision"}, by_position=False),
    )


_BY_NAMES: dict[str, tuple[Convention, ...]] = {
    "Bernoulli Bern Ber": (Convention("bernoulli", "p"),),
    "Binomial Bin Binom B Bi": (Convention("binomial", "size p"),),
    "Poisson Pois Poiss Poi Po": (
        Convention("poisson", "rate"),
        Convention("poisson", "mean", {"rate": "mean"}, by_position=False),
    ),
    "Geometric Geom Geo": (
        Convention("geometric", "p", {"start": "0"}, "counting failures"),
        Convention("geometric", "p", {"start": "1"}, "counting trials"),
    ),
    "NegativeBinomial NegBin NegBinom NBinom NB": (
        Convention("negative_binomial", "size p", meaning="counting failures"),
        Convention("negative_binomial", "size p", {"p": "1 - p"}, "counting successes"),
        Convention("negative_binomial_trials", "size p", meaning="counting trials"),
        *(
            Convention("negative_binomial", order, {"p": "size/(size + mean)"}, by_position=False)
            for order in ("size mean", "mean size")
        ),
    ),
    "DiscreteUniform DUnif DU": (Convention("discrete_uniform", "low high"),),
    "Normal N Norm Gaussian": _spread("normal"),
    "LogNormal LN LogN LNorm": _spread("log_normal"),
    "Exponential Exp Expo": (
        Convention("exponential", "rate"),
        Convention("exponential", "scale", {"rate": "1/scale"}),
        Convention("exponential", "mean", {"rate": "1/mean"}, by_position=False),
    ),
    "Gamma Gam Ga": (Convention("gamma", "shape rate"), Convention("gamma", "shape scale", {"rate": "1/scale"})),
    "InverseGamma InvGamma InvGam IGamma": (
        Convention("inverse_gamma", "shape scale"),
        Convention("inverse_gamma", "shape rate", {"scale": "1/rate"}, "whose scale is 1/rate"),
    ),
    "ChiSquare ChiSquared ChiSq chi2": (Convention("chi_square", "df"),),
    "Beta Bet Be": (Convention("beta", "a b"),),
    "Uniform Unif U": (Convention("uniform", "low high"),),
    "StudentT Student t": (Convention("student_t", "df"),),
    "Cauchy": (Convention("cauchy", "location scale"), Convention("cauchy", "", {"location": "0", "scale": "1"})),
    "Laplace Lap": (Convention("laplace", "location scale"),),
    "GHS": (
        Convention("nef", "shape angle", {"mean": "shape*tan(angle)", "v_0": "shape", "v_1": "0", "v_2": "1/shape"}),
    ),
}
_CONVENTIONS = {name.lower(): found for names, found in _BY_NAMES.items() for name in names.split()}


def plain_name(node: Term) -> str:
    return re.sub("[-_ ]", "", node.value).lower()


def family_of(node: Term) -> str:
    """The same for each spelling of a law."""
    if plain_name(node) not in _CONVENTIONS:
        names = [names.split()[0] for names in _BY_NAMES]
        hint = suggestion(node.value, names) or f"; the laws are {', '.join(names)} and NEF"
        raise FormulaError(f"unknown law {node.value}{hint}", node.at)
    return _CONVENTIONS[plain_name(node)][0].law


def possible_conventions(node: Term) -> list[Convention]:
    """Those that the law as written may follow, the commonest first."""
    family_of(node)
    known = _CONVENTIONS[plain_name(node)]
    fitting = [convention for convention in known if _matched(convention, node) is not None]
    if not fitting:
        forms = " or ".join(dict.fromkeys(f"({', '.join(each.written.split())})" for each in known))
        raise FormulaError(f"{node.value} takes {forms}", node.at)
    if fitting[0].written == "mean variance" and len(fitting) > 1 and node.args[1].kind != "keyword":
        spread = node.args[1]
        if _has_square(spread):
            return fitting[:1]  # as in N(mu, sigma^2)
        if spread.kind == "name" and spread.value.split("_")[0] in ("tau", "lambda"):
            return list(known)  # the usual letters for a precision
    if family_of(node) == "negative_binomial" and fitting[1:] and node.args[0].value.split("_")[0] == "mu":
        return [known[-1], *fitting]
    if family_of(node) == "negative_binomial" and fitting[1:] and node.args[1].value in ("k", "r", "phi", "kappa"):
        return [*fitting, known[-1]]  # the usual letters for a size
    return fitting


def _has_square(tree: Term) -> bool:
    """Outside any root or other function."""
    if tree.kind in ("pow", "name"):
        return (
            tree.args[1].value == "2"
            if tree.args
            else bool(re.fullmatch(r".*\^2|(s|sigma|tau)(2|_?sq)(_\w+)?", tree.value))
        )
    return tree.kind in ("add", "neg", "mul", "div") and any(map(_has_square, tree.args))


def _matched(convention: Convention, node: Term) -> dict[str, Term] | None:
    names, arguments = convention.written.split(), {}
    for name, argument in zip(names, node.args, strict=False):
        if argument.kind == "keyword":
            word = argument.value.lower()
            arguments[word if word in names else _KEYWORDS.get(word, word)] = argument.args[0]
        else:
            arguments[name] = argument
    named = convention.by_position or (node.args[-1:] and node.args[-1].kind == "keyword")
    return arguments if named and len(node.args) == len(names) and arguments.keys() == set(names) else None


@cache
def _tree(text: str, written: str) -> Term:
    return Scope({name: sp.Symbol(name) for name in written.split()}).read(text)[0]


def in_standard_form(node: Term, convention: Convention) -> Term:
    names = convention.written.split()
    given = _matched(convention, node) or dict(zip(names, node.args, strict=True))
    given |= {name: _tree(text, convention.written).substitute(given) for name, text in convention.standard.items()}
    return law_node(convention.law, {name: given[name] for name in LAWS[convention.law].parameters}, node.at)


def law_node(law: str, arguments: Mapping[str, Term], at: int = 0) -> Term:
    return Apply("law", tuple(Apply("keyword", (tree,), name) for name, tree in arguments.items()), law, at)


def standard(node: Term) -> tuple[str, dict[str, Term]]:
    """The law and the arguments of a node that is in standard form."""
    return node.value, {argument.value: argument.args[0] for argument in node.args}
