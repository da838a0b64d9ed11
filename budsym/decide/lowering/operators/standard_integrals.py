"""The gamma, beta and Gaussian integrals, also with powers of a logarithm.

Matching a term to a kernel is guesswork. A match counts only once the term is proved to be a constant multiple
of the kernel, and the kernel's parameters are proved to have the signs under which its integral converges.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from budsym.algebra.cases import EndsNeeded, require_open
from budsym.algebra.derivative import derivative
from budsym.algebra.field import Field, factored, known_sign
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import POSITIVE, REAL, UNIT, Range, Space
from budsym.decide.lowering.operators.signs import proved_sign
from budsym.support.errors import Undecided

_A, _B, _C, _K = (sp.Dummy(name, real=True) for name in "abck")
_MAX_TERMS = 200


@dataclass(frozen=True)
class _Kernel:
    """A formula in u and the placeholders, its integral, and what must be positive for that to hold."""

    formula: sp.Expr
    integral: sp.Expr
    positive: tuple[sp.Expr, ...]
    values: dict[sp.Symbol, sp.Expr]


def standard_integral(body: sp.Expr, x: sp.Symbol, span: Range, space: Space) -> sp.Expr:
    """The integral, as a combination of standard ones, of a body that is smooth inside the span."""
    require_open(space.narrowed(x, span), [body, x])
    obstacle = Undecided("it is no standard integral")
    for integrand, u, over in _substitutions(body, x, span):
        inside = space.narrowed(u, over)
        for terms in (_summands, _terms):
            try:
                return sp.Add(*(_of_term(term, integrand, u, inside) for term in terms(integrand, u, inside)))
            except (SignNeeded, EndsNeeded) as needed:
                obstacle = obstacle if isinstance(needed, SignNeeded) and needed.expression.has(u) else needed
            except Undecided:
                continue
    raise obstacle


def _substitutions(body: sp.Expr, x: sp.Symbol, span: Range) -> Iterator[tuple[sp.Expr, sp.Symbol, Range]]:
    """Ways to write the integral over (0, 1), (0, ∞) or the line: each an integrand, its variable and range."""
    u, s, low, high = POSITIVE.variable("u"), REAL.variable("s"), span.low, span.high
    if not (low.is_infinite or high.is_infinite):
        yield body.xreplace({x: low + (high - low) * u}) * (high - low), u, UNIT
    elif not (low.is_infinite and high.is_infinite):
        end, side = (high, -1) if low.is_infinite else (low, 1)
        yield body.xreplace({x: end + side * u}), u, POSITIVE
        if body.has(sp.log):
            yield body.xreplace({x: end + side * sp.exp(s)}) * sp.exp(s), s, REAL
    else:
        yield body.xreplace({x: s}), s, REAL
        yield body.xreplace({x: sp.log(u)}) / u, u, POSITIVE
        linear = [part.base for part in body.atoms(sp.Pow) if part.base.is_Add and part.base.diff(x).is_nonzero]
        centres = [sp.expand(x - part / part.diff(x)) for part in linear]
        for centre in dict.fromkeys([*(centre for centre in centres if not centre.has(x)), sp.S.Zero]):
            halves = (body.xreplace({x: centre + side * u}) for side in (1, -1))
            yield sp.Add(*halves, evaluate=False), u, POSITIVE  # unevaluated: the halves cancel only if each converges


def _summands(integrand: sp.Expr, u: sp.Symbol, space: Space) -> list[sp.Expr]:
    return list(sp.Add.make_args(integrand))


def _terms(integrand: sp.Expr, u: sp.Symbol, space: Space) -> list[sp.Expr]:
    """The terms of the integrand, once each of its summands is multiplied out."""
    field = Field(space, [integrand])

    def multiplied_out(summand: sp.Expr) -> list[sp.Expr]:
        value, ring = field.convert(summand), field.ring
        if len(value.top) > _MAX_TERMS:
            raise Undecided("the integrand has too many terms")
        groups: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(ring.expanded(value.top)):
            constant, varying = term.as_independent(u, as_Add=False)
            groups[varying] = groups.get(varying, sp.S.Zero) + constant
        below = field.factored(field.convert(ring.expanded(value.bottom)))
        return [constant * varying / below for varying, constant in groups.items() if constant != 0]

    return field.run(lambda: [term for summand in sp.Add.make_args(integrand) for term in multiplied_out(summand)])


def _of_term(term: sp.Expr, whole: sp.Expr, u: sp.Symbol, space: Space) -> sp.Expr:
    """The integral of one term of the integrand `whole`.

    Factors of u or of a logarithm, and a sine or cosine, are set aside. The rest must be a constant times a kernel.
    """
    over, extras, wave = space.ranges[u], [], sp.S.One
    for factor in sp.Mul.make_args(term):
        base, count = factor.as_base_exp()
        if count.is_Integer and count > 0 and (base == u if over == REAL else base.func is sp.log and base.has(u)):
            extras += [base] * int(count)
        elif over == REAL and wave == 1 and factor.func in (sp.sin, sp.cos) and factor.args[0].diff(u, 2) == 0:
            wave = factor if factor.args[0].is_polynomial(u) else wave
    term /= sp.Mul(wave, *extras)
    for kernel in [_gaussian(term, wave, u, space)] if over == REAL else _kernels(term, whole, u, space):
        if any(value.has(u) for value in kernel.values.values()):
            continue
        ratio = term / kernel.formula.xreplace(kernel.values)
        value = _with_extras(kernel, extras, space)
        if value is not None and known_sign(derivative(ratio, u) / ratio, space, folded=False) == 0:
            if not all(proved_sign(part.xreplace(kernel.values), space) > 0 for part in kernel.positive):
                raise Undecided("the integral may diverge")
            return ratio.xreplace({u: sp.S.Half if over == UNIT else sp.S.One}) * value.xreplace(kernel.values)
    raise Undecided("it is no standard integral")


def _with_extras(kernel: _Kernel, extras: list[sp.Expr], space: Space) -> sp.Expr | None:
    """The integral of the kernel times the `extras`, or None if they are of the wrong kind.

    Differentiating in a parameter multiplies the kernel by a logarithm, or the Gaussian one by u.
    """
    value = kernel.integral
    for extra in extras:
        for parameter in (_A, _B):
            brought_down = (kernel.formula.diff(parameter) / kernel.formula).xreplace(kernel.values)
            if known_sign(brought_down - extra, space, folded=False) == 0:
                value = value.diff(parameter)
                break
        else:
            return None
    return value


def _gaussian(term: sp.Expr, wave: sp.Expr, u: sp.Symbol, space: Space) -> _Kernel:
    """The kernel exp(b·u − k·u²) that best fits the term.

    Its integral includes the wave, which is 1 or the sine or cosine of a linear function.
    """
    slope = factored(derivative(term, u) / term, space, folded=False)
    values = {_K: factored(-slope.diff(u) / 2, space), _B: factored(slope - u * slope.diff(u), space)}
    frequency = wave.args[0].diff(u) if wave.args else 0
    value = sp.sqrt(sp.pi / _K) * sp.exp((_B**2 - frequency**2) / _K / 4) * wave.xreplace({u: _B / _K / 2})
    return _Kernel(sp.exp(_B * u - _K * u**2), value, (_K,), values)


def _kernels(term: sp.Expr, whole: sp.Expr, u: sp.Symbol, space: Space) -> Iterator[_Kernel]:
    """The kernels u^(a − 1)·exp(−k·u^c) and u^(a − 1)·(1 + k·u^c)^b that may fit the term.

    Their parameters are guessed from the derivative of the term's logarithm.
    """

    def tidy(expression: sp.Expr) -> sp.Expr:
        return factored(expression, space, folded=False)

    over, slope = space.ranges[u], tidy(derivative(term, u) / term)
    elasticity = u * slope
    change = tidy(u * elasticity.diff(u))
    if over == POSITIVE and change != 0 and (c := tidy(u * change.diff(u) / change)) != 0 and not c.has(u):
        values = {_C: c, _K: tidy(-change / c**2 / u**c), _A: tidy(elasticity + 1 - change / c)}
        value = sp.gamma(_A / _C) / _K ** (_A / _C) / abs(_C)
        yield _Kernel(u ** (_A - 1) * sp.exp(-_K * u**_C), value, (_K, _A / _C), values)
    sums = sorted((part for part in whole.atoms(sp.Add) if part.has(u)), key=sp.default_sort_key)
    for total in (1 - u if over == UNIT else 1 + u, *sums):
        constant, varying = sp.expand_mul(total).as_independent(u, as_Add=True)
        if constant == 0 or varying == 0 or (c := tidy(u * varying.diff(u) / varying)).has(u) or c == 0:
            continue
        k, share = tidy(varying / constant / u**c), varying / (constant + varying)
        b = tidy(change / (c * u * share.diff(u)))
        values = {_C: c, _K: k, _B: b, _A: tidy(elasticity + 1 - b * c * share)}
        formula, first = u ** (_A - 1) * (1 + _K * u**_C) ** _B, _A / _C
        if over == POSITIVE:
            value = _beta(first, -_B - first) / _K**first / abs(_C)
            yield _Kernel(formula, value, (_K, first, -_B - first), values)
        elif k == -1:
            yield _Kernel(formula, _beta(first, _B + 1) / _C, (_C, first, _B + 1), values)


def _beta(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)
