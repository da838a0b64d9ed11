"""Matches a law as it is written, such as Gamma(a, b), with the conventions that it may follow.

A law in standard form is a term named by its key in `LAWS`, with one keyword argument for each parameter.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import sympy as sp

from budsym.language import letters
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.terms import Apply, Symbol, Term
from budsym.probability.laws import LAWS, Law
from budsym.probability.laws import Convention as Convention
from budsym.support.errors import suggestion
from budsym.support.names import split_name

# Other names for an argument, as R and textbooks have them.
_KEYWORDS = {
    **{"n": "size", "r": "size", "prob": "p", "mu": "mean", "meanlog": "mean", "var": "variance", "nu": "df"},
    **{"sigma": "sd", "sdlog": "sd", "lambda": "rate", "min": "low", "max": "high", "shape1": "a", "shape2": "b"},
    **{"loc": "location"},
}


def _conventions_of(key: str, law: Law) -> tuple[Convention, ...]:
    """The law's conventions, with the defaults filled in."""
    listed = law.conventions or (Convention(" ".join(law.parameters)),)
    return tuple(replace(convention, law=convention.law or key) for convention in listed)


_CONVENTIONS = {name.lower(): _conventions_of(key, law) for key, law in LAWS.items() for name in law.names.split()}


def plain_name(law: Term) -> str:
    """The law's name in lower case, with nothing between its words."""
    return re.sub("[-_ ]", "", law.value).lower()


def family_of(law: Term) -> str:
    """The law's key in `LAWS`, which is the same for each of its names. An unknown name is an error."""
    if plain_name(law) not in _CONVENTIONS:
        names = [known.names.split()[0] for known in LAWS.values() if known.names]
        hint = suggestion(law.value, names) or f"; the laws are {', '.join(names)} and NEF"
        raise FormulaError(f"unknown law {law.value}{hint}", law.at)
    return _CONVENTIONS[plain_name(law)][0].law


def possible_conventions(law: Term) -> list[Convention]:
    """The conventions that the law as written may follow, the likeliest first."""
    family = family_of(law)
    known = list(_CONVENTIONS[plain_name(law)])
    fitting = [convention for convention in known if _arguments_by_name(convention, law) is not None]
    if not fitting:
        forms = " or ".join(dict.fromkeys(f"({', '.join(convention.names)})" for convention in known))
        raise FormulaError(f"{law.value} takes {forms}", law.at)
    if len(fitting) > 1 and fitting[0].written == "mean variance":
        return _by_spread(law.args[1], fitting, known)
    if len(fitting) > 1 and family == "negative_binomial":
        return _with_mean_first(law, fitting, known)
    return fitting


def _by_spread(spread: Term, fitting: list[Convention], known: list[Convention]) -> list[Convention]:
    """A normal law's conventions, by how its spread is written: sigma^2 is a variance, tau may be a precision."""
    if _has_square(spread):
        return fitting[:1]
    if isinstance(spread, Symbol) and spread.value in letters.PRECISIONS:
        return known
    return fitting


def _with_mean_first(law: Term, fitting: list[Convention], known: list[Convention]) -> list[Convention]:
    """A negative binomial law's conventions, with (mean, size) among them if its letters suggest that."""
    mean_first = next(convention for convention in known if convention.written == "mean size")
    first, second = law.args
    if first.value in letters.MEANS:
        return [mean_first, *fitting]
    if second.value in letters.SIZES:
        return [*fitting, mean_first]
    return fitting


def _has_square(term: Term) -> bool:
    """Whether there is a square in the term, outside any root or other function."""
    if term.kind == "pow":
        return term.args[1].value == "2"
    if isinstance(term, Symbol):
        return _names_a_square(term.value)
    return term.kind in ("add", "neg", "mul", "div") and any(map(_has_square, term.args))


def _names_a_square(name: str) -> bool:
    """Whether it is a name such as sigma^2, sigma2 or sigma_sq."""
    stem, subscripts = split_name(name)
    if subscripts[:1] == ("sq",) and f"{stem}sq" in letters.VARIANCES:
        return True
    return name.endswith("^2") or name in letters.VARIANCES


def _arguments_by_name(convention: Convention, law: Term) -> dict[str, Term] | None:
    """The law's arguments under the convention's names for them, or None if they do not fit it."""
    names = convention.names
    if len(law.args) != len(names):
        return None
    if not convention.by_position and law.args[-1].kind != "keyword":
        return None
    arguments = {}
    for name, argument in zip(names, law.args, strict=True):
        if argument.kind == "keyword":
            word = argument.value.lower()
            arguments[word if word in names else _KEYWORDS.get(word, word)] = argument.args[0]
        else:
            arguments[name] = argument
    return arguments if arguments.keys() == set(names) else None


@cache
def _formula(text: str, written: str) -> Term:
    """One of a convention's formulas, as a term in the names that are `written`."""
    return Scope({name: sp.Symbol(name) for name in written.split()}).read(text)[0]


def in_standard_form(law: Term, convention: Convention) -> Term:
    """The law in standard form, if it is read by this convention."""
    written = _arguments_by_name(convention, law) or dict(zip(convention.names, law.args, strict=True))
    derived = {
        name: _formula(text, convention.written).substitute(written) for name, text in convention.standard.items()
    }
    arguments = written | derived
    return law_node(convention.law, {name: arguments[name] for name in LAWS[convention.law].parameters}, law.at)


def law_node(key: str, arguments: Mapping[str, Term], at: int = 0) -> Term:
    """The term for a law in standard form."""
    return Apply("law", tuple(Apply("keyword", (value,), name) for name, value in arguments.items()), key, at)


def standard(law: Term) -> tuple[str, dict[str, Term]]:
    """The key and the arguments of a law that is in standard form."""
    return law.value, {argument.value: argument.args[0] for argument in law.args}
