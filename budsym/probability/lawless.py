"""Expectations of variables that have no law: by the general rules alone, or under a table of outcomes."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

import sympy as sp

from budsym.probability.population import Population
from budsym.support.errors import Undecided

Symbols = Mapping[str, sp.Expr]  # what each variable is called where the expectation stands


class UnknownMean(sp.Function):
    """An E(body | given) that no rule simplifies, as a SymPy function.

    Its arguments are a placeholder 0, the given variables' values, and then the body's constants.
    """

    is_real = True
    label = "E"
    body: ClassVar[sp.Expr]
    given: ClassVar[tuple[str, ...]]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        raise Undecided("an expectation cannot be differentiated without a law")


@cache
def _stand_in(name: str | int) -> sp.Symbol:
    """The one symbol that every unknown mean uses for this variable, or for its constant with this number."""
    return sp.Dummy(str(name), real=True)


@cache
def _unknown(body: sp.Expr, given: tuple[str, ...]) -> Any:
    """The one subclass of UnknownMean for this body and these given variables, so that equal means are equal."""
    # SymPy orders and caches by class name, so each needs its own.
    return type(f"E_{_unknown.cache_info().currsize}", (UnknownMean,), {"body": body, "given": given})


def by_rules(f: sp.Expr, symbols: Symbols, given: tuple[str, ...]) -> sp.Expr:
    """E(f | given) for any joint law, by linearity, taking out what is known, and the tower rule.

    What remains is an `UnknownMean`.
    """
    hidden = [symbol for name, symbol in symbols.items() if name not in given]
    if not (hidden and f.has(*hidden)):
        return f
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(f, power_exp=False, power_base=False, log=False)):
        known, rest = term.as_independent(*hidden, as_Add=False)
        total += known * (_of_product(rest, symbols, given) if rest.has(*hidden) else rest)
    return total


def _of_product(product: sp.Expr, symbols: Symbols, given: tuple[str, ...]) -> sp.Expr:
    """The mean of a product with no known factor: by the tower rule if it holds an inner mean, or else unknown."""
    for inner in (factor.as_base_exp()[0] for factor in sp.Mul.make_args(product)):
        if not (isinstance(inner, UnknownMean) and set(given) < set(inner.given)):
            continue
        if inner.args[1 : 1 + len(inner.given)] != tuple(symbols[name] for name in inner.given):
            continue  # it is taken at a fixed value
        unseen = [symbol for name, symbol in symbols.items() if name not in inner.given]
        if unseen and product.has(*unseen):
            return by_rules(by_rules(product, symbols, inner.given), symbols, given)
        if not (product / inner).has(UnknownMean):
            names = {_stand_in(name): symbol for name, symbol in symbols.items()}
            fixed = {_stand_in(index): value for index, value in enumerate(inner.args[1 + len(inner.given) :])}
            return by_rules(product / inner * inner.body.xreplace(names | fixed), symbols, given)
    constants = sorted(product.free_symbols - set(symbols.values()), key=sp.default_sort_key)
    stand_ins = {symbol: _stand_in(key) for key, symbol in (*symbols.items(), *enumerate(constants))}
    return _unknown(product.xreplace(stand_ins), given)(0, *(symbols[name] for name in given), *constants)


def by_table(f: sp.Expr, symbols: Symbols, given: tuple[str, ...], population: Population) -> sp.Expr:
    """E(f | given) under the population's table of outcomes.

    Given some variables it is a polynomial in them, which is right at the table's values.
    """
    names = population.lawless
    rows = [(weight, dict(zip(names, values, strict=True))) for weight, values in population.table]
    groups: dict[tuple[Any, ...], list[tuple[int, dict[str, Any]]]] = {}
    for weight, row in rows:
        groups.setdefault(tuple(row[name] for name in given), []).append((weight, row))
    total = sp.S.Zero
    for key, group in groups.items():
        selector = sp.S.One
        for name, value in zip(given, key, strict=True):
            others = {row[name] for _, row in rows} - {value}
            selector *= sp.Mul(*((symbols[name] - other) / (value - other) for other in others))
        values = (weight * f.xreplace({symbols[name]: row[name] for name in names}) for weight, row in group)
        total += selector * sp.Add(*values) / sum(weight for weight, _ in group)
    if total.has(sp.nan, sp.zoo, sp.I):
        raise Undecided("an expectation has no value under the law tried")
    return total
