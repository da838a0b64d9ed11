"""The elements of a sequence, and sums and products over them that have no closed form.

Each kind of sum is a function of its limits and of every symbol in its term. So it has no bound variable in view,
and a substitution, a derivative or a limit sees all that it depends on.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any

import flint
import sympy as sp

from budsym.algebra.functions import BY_HEAD
from budsym.algebra.space import Range
from budsym.algebra.special import Tabulated
from budsym.algebra.terms import terms_of
from budsym.support.errors import Undecided

_INDEX = sp.Dummy("i", real=True)
_serial = count()  # SymPy orders functions by their names


class Indexed(Tabulated):
    """It has a value only once it is written out."""

    stems: frozenset[str]

    @classmethod
    def ball(cls, *arguments: Any) -> Any:
        return flint.arb.nan()

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        raise Undecided(f"budsym cannot differentiate this {self.label}")


class Element(Indexed):
    """Its one argument is the index. `symbol` is the x_i that was declared."""

    label = "element of a sequence"
    stem: str
    symbol: sp.Symbol
    span: Range


class Total(Indexed):
    """A sum or a product over a sequence.

    Its arguments are the limits, with high ≥ low − 1, and then the values of the term's parameters.
    """

    term: sp.Expr
    combine: Any  # sp.Add or sp.Mul

    @property
    def low(self) -> sp.Expr:
        return self.args[0]

    @property
    def high(self) -> sp.Expr:
        return self.args[1]

    def at(self, index: sp.Expr) -> sp.Expr:
        """The term with this index."""
        return self.term.xreplace({_INDEX: index} | {_parameter(j): x for j, x in enumerate(self.args[2:])})

    def between(self, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        return self.func(low, high, *self.args[2:])

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex < 3 or self.combine is sp.Mul or not _is_smooth(self.term, _parameter(argindex - 3)):
            return super().fdiff()
        k, values = sp.Dummy("i", real=True), {_parameter(j): x for j, x in enumerate(self.args[2:])}
        slope = self.term.diff(_parameter(argindex - 3)).xreplace(values | {_INDEX: k})
        terms = terms_of(slope, lambda part: part.has(k))
        return sp.Add(*(scale * total(sp.Add, part, k, *self.args[:2]) for part, scale in terms.items()))


def _is_smooth(term: sp.Expr, x: sp.Symbol) -> bool:
    """Wherever it has a value."""
    for part in (part for part in sp.preorder_traversal(term) if part.has(x)):
        if part.is_Pow and not (part.exp.is_Integer or part.base.is_positive):
            return False
        if part.func in BY_HEAD and BY_HEAD[part.func].smooth(*part.args):
            return False
    return True


@cache
def _parameter(position: int) -> sp.Symbol:
    return sp.Dummy(f"c{position}", real=True)


@cache
def sequence(stem: str, symbol: sp.Symbol, span: Range) -> Any:
    """The function that gives each index its element."""
    signs = {f"is_{key}": True for key in ("positive", "nonnegative") if span.symbol(stem).assumptions0.get(key)}
    members = {"stem": stem, "stems": frozenset([stem]), "symbol": symbol, "span": span, **signs}
    return type(f"Element{next(_serial)}", (Element,), members)


@cache
def _kind(combine: Any, term: sp.Expr) -> Any:
    stems = frozenset().union(*(part.stems for part in term.atoms(Indexed)))
    members = {"term": term, "combine": combine, "stems": stems, "label": "sum" if combine is sp.Add else "product"}
    return type(f"Total{next(_serial)}", (Total,), members)


def total(combine: Any, term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """With its index shifted, or reversed, so that its earliest element is x_i."""
    if term == 1:
        return high - low + 1 if combine is sp.Add else term
    indices = [part.args[0] for part in term.atoms(Element) if part.args[0].diff(k) in (1, -1)]
    if indices:
        index = min(indices, key=lambda each: (-each.diff(k), each.as_coeff_Add()[0], sp.default_sort_key(each)))
        slope, offset = index.diff(k), index.xreplace({k: sp.S.Zero})
        low, high = (sp.expand(slope * end + offset) for end in (low, high)[:: int(slope)])
        term = term.xreplace({k: slope * (_INDEX - offset)})
        term = term.xreplace({part: part.func(sp.expand(part.args[0])) for part in term.atoms(Element)})
    term = term.xreplace({k: _INDEX})
    values = sorted(set(_constants(term)), key=sp.default_sort_key)
    return _kind(combine, term.xreplace({x: _parameter(j) for j, x in enumerate(values)}))(low, high, *values)


def _constants(part: sp.Expr) -> Iterator[sp.Expr]:
    if (part.is_Symbol or isinstance(part, Indexed)) and not part.has(_INDEX):
        yield part
    else:
        for argument in part.args:
            yield from _constants(argument)


def outermost(value: sp.Expr) -> list[Any]:
    """Its elements, sums and products, but not those inside others."""
    if isinstance(value, Indexed):
        return [value]
    return list(dict.fromkeys(found for part in value.args for found in outermost(part)))


def everywhere(value: sp.Expr) -> Iterator[Any]:
    """Those inside others too, for which a sum's first term stands."""
    for part in value.atoms(Indexed):
        yield part
        if isinstance(part, Total):
            yield from everywhere(part.at(part.args[0]))


def mentions(value: sp.Expr, stem: str) -> bool:
    return any(stem in part.stems for part in value.atoms(Indexed))
