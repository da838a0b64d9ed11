"""The operators sum and product, their normal form where they run over a sequence, and their expectations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import factorial

import sympy as sp
from sympy.utilities.iterables import multiset_partitions

from budsym.algebra.indexed import Element, Indexed, Total, mentions, outermost, total
from budsym.algebra.space import Space
from budsym.algebra.terms import terms_of
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.operators.bindings import LocalBuilder, Operator
from budsym.decide.lowering.operators.standard_sums import holds
from budsym.decide.lowering.operators.sums import (
    checked_count,
    index_range,
    product,
    summation,
    with_values,
    written_out,
)
from budsym.decide.proving.proof import find_gap
from budsym.language import letters
from budsym.language.terms import Bind
from budsym.support.errors import Undecided

__all__ = ["OPERATORS", "expect_over_sequence", "mentions", "sequence_sum"]
MeanOf = Callable[[sp.Expr, sp.Symbol], sp.Expr]
_MAX_FACTORS = 6


def _over_range(builder: LocalBuilder, term: Bind) -> sp.Expr:
    """The value of sum(f, k, from, to) or product(f, k, from, to)."""
    low, high = map(builder.scalar, term.ends)
    body, binding = builder.scalar_inside(term, index_range(low, high))
    (k,) = binding.variables
    is_sum = term.value == "sum"
    if not _uses_sequence(body, k):
        combine = partial(summation, absolute=False) if is_sum else product
        return combine(body, binding.needs, k, low, high, binding.space)
    count = checked_count(binding.needs, k, low, high, binding.space)
    if count == 0:
        return sp.S.Zero if is_sum else sp.S.One
    return (_sum if is_sum else _product)(body, k, low, high, binding.space)


def _uses_sequence(part: sp.Expr, k: sp.Symbol) -> bool:
    """Whether the part holds an element of a sequence whose index depends on k."""
    return any(each.has(k) for each in part.atoms(Indexed))


def _prepared(body: sp.Expr, low: sp.Expr, high: sp.Expr, space: Space) -> Iterator[sp.Expr]:
    """The body and the limits with the case's values put in, and factorials written as gamma functions."""
    if high is sp.oo:
        raise Undecided("nothing is known of a sequence's tail, so a sum or product over it needs a finite limit")
    body = body.replace(sp.factorial, lambda x: sp.gamma(x + 1)).replace(sp.loggamma, lambda x: sp.log(sp.gamma(x)))
    return (with_values(part, space) for part in (body, sp.expand(low), sp.expand(high)))


def _sum(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> sp.Expr:
    """The normal form of a sum over a sequence: a combination of sums of monomials. `space` holds k."""
    body, low, high = _prepared(body, low, high, space)
    if (written := written_out(body, k, low, sp.expand(high - low + 1))) is not None:
        return sp.Add(*written)
    terms = terms_of(body, lambda part: part.has(k), partial(_separated, k=k, space=space))
    plain = sp.Add(*(scale * part for part, scale in terms.items() if not _uses_sequence(part, k)))
    running = (scale * total(sp.Add, part, k, low, high) for part, scale in terms.items() if _uses_sequence(part, k))
    return sp.Add(summation(plain, (), k, low, high, space) if plain.has(k) else plain * (high - low + 1), *running)


def _is_positive(value: sp.Expr, space: Space) -> bool:
    return bool(value.is_positive) or not find_gap(value, ">", space, quick=True)


def _separated(part: sp.Expr, k: sp.Symbol, space: Space) -> sp.Expr:
    """The part split into factors or terms, where it is a logarithm or a power of a positive product."""
    base, exponent = part.as_base_exp()
    if part.func is sp.log:
        factors = [factor.as_base_exp() for factor in sp.Mul.make_args(part.args[0])]
        if all(_is_positive(each, space) for each, _ in factors):
            return sp.Add(*(power * sp.log(each) for each, power in factors))
    elif base is sp.E:
        constant, varying = sp.expand_mul(exponent).as_independent(k, as_Add=True)
        return sp.exp(constant) * sp.exp(varying) if constant != 0 else part
    elif base.is_Mul and all(_is_positive(each, space) for each in base.args):
        return sp.Mul(*(each**exponent for each in base.args))
    return part


def _product(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> sp.Expr:
    """The normal form of a product over a sequence, in which positive factors become the exponential of a sum."""
    body, low, high = _prepared(body, low, high, space)
    if (written := written_out(body, k, low, sp.expand(high - low + 1))) is not None:
        return sp.Mul(*written)
    plain = sp.Mul(*(factor for factor in sp.Mul.make_args(body) if not _uses_sequence(factor, k)))
    value = product(plain, (), k, low, high, space)
    for factor in (factor for factor in sp.Mul.make_args(body) if _uses_sequence(factor, k)):
        base, exponent = factor.as_base_exp()
        if not base.has(k) and (
            _is_positive(base, space) or (is_whole(exponent, space) and not find_gap(exponent, ">=", space, quick=True))
        ):
            value *= base ** _sum(exponent, k, low, high, space)
        elif _is_positive(base, space):
            value *= sp.exp(_sum(exponent * sp.log(base), k, low, high, space))
        else:
            base, exponent = (base, exponent) if exponent.is_Integer else (factor, sp.S.One)
            value *= total(sp.Mul, base, k, low, high) ** exponent
    return value


def _index(low: sp.Expr, high: sp.Expr, space: Space) -> tuple[sp.Symbol, Space]:
    """A new index from low to high, and the space with it."""
    k = index_range(low, high).variable("i")
    return k, space.narrowed(k, index_range(low, high))


def sequence_sum(f: sp.Expr, x: sp.Symbol, stem: str, low: sp.Expr, high: sp.Expr, builder: LocalBuilder) -> sp.Expr:
    """The sum of f over the elements from low to high, for an f that has a value at every x of the sequence's range."""
    k, space = _index(low, high, builder.space)
    checked_count((), k, low, high, space)
    return _sum(f.xreplace({x: builder.sequence(stem)(k)}), k, low, high, space)


@dataclass(frozen=True)
class _WeightedSum:
    """Σ weight(k)·f(x_k) from low to high. `f` is a formula in a symbol x, which stands for any one element.

    A function of a single element, such as x_3², is the sum from 3 to 3.
    """

    f: sp.Expr
    low: sp.Expr
    high: sp.Expr
    weight: Callable[[sp.Symbol], sp.Expr] = lambda k: sp.S.One


def expect_over_sequence(value: sp.Expr, stem: str, mean_of: MeanOf, builder: LocalBuilder) -> sp.Expr:
    """The mean of a formula in a sequence's elements and sums, if its terms are independent and alike.

    A moment is a sum over set partitions of joint cumulants, and those of independent terms add. `mean_of` takes the
    mean of a function of one term.
    """
    element, space = builder.sequence(stem), builder.space
    x = element.span.variable(letters.general_term(stem))
    mean = cache(lambda f: mean_of(f, x))

    @cache
    def cumulant(sums: tuple[_WeightedSum, ...]) -> sp.Expr:
        """The joint cumulant of the sums, to which only the indices that all of them share contribute."""
        low, high = sums[0].low, sums[0].high
        for each in sums[1:]:
            low = low if holds(low - each.low, ">=", space) else each.low
            high = high if holds(each.high - high, ">=", space) else each.high
        if not holds(high - low + 1, ">=", space) or sp.expand(high - low + 1) == 0:
            return sp.S.Zero
        k, inside = _index(low, high, space)
        return _sum(sp.Mul(*(each.weight(k) for each in sums)), k, low, high, inside) * sp.Add(
            *(
                (-1) ** (len(blocks) - 1)
                * factorial(len(blocks) - 1)
                * sp.Mul(*(mean(sp.Mul(*(each.f for each in block))) for block in blocks))
                for blocks in _partitions(sums)
            )
        )

    def in_factors(part: sp.Expr) -> sp.Expr:
        if part.func is not sp.exp:
            return part
        terms = terms_of(part.exp, lambda each: mentions(each, stem))
        return sp.Mul(*(sp.exp(scale * each) for each, scale in terms.items())) if len(terms) > 1 else part

    result = sp.S.Zero
    for monomial, scale in terms_of(value, lambda part: mentions(part, stem), in_factors).items():
        if monomial == 1:
            result += scale
        elif (whole := _as_product(monomial, element, x)) is not None:
            result += scale * mean(whole.f) ** (whole.high - whole.low + 1)
        else:
            sums = _factors_as_sums(monomial, element, x)
            result += scale * sp.Add(*(sp.Mul(*map(cumulant, blocks)) for blocks in _partitions(sums)))
    return result


def _partitions(sums: Sequence[_WeightedSum]) -> Iterator[list[tuple[_WeightedSum, ...]]]:
    """Each way to part the sums into blocks."""
    for blocks in multiset_partitions(len(sums)):
        yield [tuple(sums[index] for index in block) for block in blocks]


def _as_weighted_sum(part: Total, element: type[Element], x: sp.Symbol) -> _WeightedSum | None:
    """The sum or product as a _WeightedSum, if its term is a weight times a function of one element."""
    k = sp.Dummy("i", real=True)
    weight, f = part.at(k).xreplace({element(k): x}).as_independent(x, as_Add=False)
    if f.has(k) or mentions(weight * f, element.stem):
        return None
    return _WeightedSum(f, part.low, part.high, lambda index: weight.xreplace({k: index}))


def _as_product(monomial: sp.Expr, element: type[Element], x: sp.Symbol) -> _WeightedSum | None:
    """The monomial as Π f(x_k), if it is one. A product of exponentials of sums is one too."""
    sums = {
        part: _as_weighted_sum(part, element, x) if isinstance(part, Total) else None for part in outermost(monomial)
    }
    if not all(each and each.weight(x) == 1 for each in sums.values()) or len({part.args[:2] for part in sums}) != 1:
        return None
    single, (low, high) = {part: each.f for part, each in sums.items() if each}, next(iter(sums)).args[:2]
    f = sp.S.One
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(monomial)):
        if base in single and base.combine is sp.Mul and exponent.is_Integer and exponent > 0:
            f *= single[base] ** exponent
        elif base.is_positive and not base.has(Indexed):
            for part, scale in terms_of(exponent, lambda each: each.has(Indexed)).items():
                if part not in single or part.combine is sp.Mul:
                    return None
                f *= base ** (scale * single[part])
        else:
            return None
    return _WeightedSum(f, low, high)


def _factors_as_sums(monomial: sp.Expr, element: type[Element], x: sp.Symbol) -> list[_WeightedSum]:
    """The monomial as a product of weighted sums: x_1² (Σ x_i)² gives the sum of x twice, and then x² from 1 to 1.

    It raises Undecided for any other factor, such as the logarithm of a sum.
    """
    sums: list[_WeightedSum] = []
    by_index: dict[sp.Expr, sp.Expr] = {}  # the product of the factors that hold only the element with this index
    for factor in sp.Mul.make_args(monomial):
        base, count = factor.as_base_exp()
        first, *others = (part for part in outermost(factor) if mentions(part, element.stem))
        is_sum = isinstance(base, Total) and base.combine is sp.Add and count.is_Integer and 0 < count <= _MAX_FACTORS
        if is_sum and (found := _as_weighted_sum(base, element, x)):
            sums += [found] * int(count)
        elif isinstance(first, element) and not others and not mentions(first.args[0], element.stem):
            by_index[first.args[0]] = by_index.get(first.args[0], sp.S.One) * factor.xreplace({first: x})
        else:
            raise Undecided(f"budsym has expectations only of polynomials in sums over {element.stem} and its elements")
    sums += [_WeightedSum(f, index, index) for index, f in by_index.items()]
    if len(sums) > _MAX_FACTORS:
        raise Undecided(f"an expectation over a sequence is limited to products of {_MAX_FACTORS} sums")
    return sums


OPERATORS = tuple(Operator(name, f"{name}(f, k, from, to)", (4,), _over_range) for name in ("sum", "product"))
