"""Normal forms of sines, cosines and arctangents."""

from math import prod
from typing import Any

import flint
import sympy as sp

from budsym.algebra.arithmetic import Arithmetic
from budsym.algebra.quotient import Quotient
from budsym.algebra.ring import to_rational
from budsym.algebra.space import Range

_MAX_MULTIPLE, _MAX_TERMS = 24, 400
_HALF = flint.fmpq(1, 2)
Turn = tuple[Quotient, Quotient]  # a cosine and a sine


def cosine_and_sine(field: Arithmetic, x: Quotient) -> Turn:
    """The normal forms of cos x and sin x.

    The addition formulas write them in the largest angles of which all that are met are whole multiples.
    """
    parts = [_multiple(field, coefficient, direction) for coefficient, direction in field.split(x)]
    if any(abs(count) > _MAX_MULTIPLE for _, count in parts) or prod(abs(n) + 1 for _, n in parts) > _MAX_TERMS:
        return _generators(field, x)
    cosine, sine = field.one, field.zero
    for (c, s), count in parts:
        s = s if count > 0 else -s
        for _ in range(abs(count)):
            cosine, sine = cosine * c - sine * s, sine * c + cosine * s
    return cosine, sine


def _multiple(field: Arithmetic, coefficient: Any, direction: Quotient) -> tuple[Turn, int]:
    generator = field.ring.as_generator(direction.top) if direction.bottom.is_one() else None
    if generator and generator.expression is sp.pi:
        exact = [function(to_rational(coefficient) * sp.pi) for function in (sp.cos, sp.sin)]
        if not any(value.has(sp.cos, sp.sin) for value in exact):
            return (field.convert(exact[0]), field.convert(exact[1])), 1
    if generator and generator.expression.func is sp.atan and coefficient.q == 1:
        (slope,) = generator.arguments
        cosine = field.power(field.one + slope**2, field.ring.number(-_HALF))
        return (cosine, slope * cosine), int(coefficient.p)
    unit = field.unit((sp.sin, field.ring.expression(direction)), coefficient)
    return _generators(field, direction.scaled(unit)), int((coefficient / unit).p)


def _generators(field: Arithmetic, x: Quotient) -> Turn:
    known = field.has(sp.sin, x)
    cosine, sine = field.opaque(sp.cos, x), field.opaque(sp.sin, x)
    if not known:
        field.ring.relate(sine**2 + cosine**2 - field.one)
    return cosine, sine


def arctangent(field: Arithmetic, x: Quotient) -> Quotient:
    """The normal form of atan x, which uses its oddness and atan x + atan(1/x) = ±π/2."""
    if field.is_zero(x):
        return field.zero
    if x.top.leading_coefficient() < 0:
        return -arctangent(field, -x)
    if not (written := field.ring.expression(x)).free_symbols and (share := sp.atan(written) / sp.pi).is_Rational:
        return field.convert(share * sp.pi)
    if field.has(sp.atan, x**-1) and not field.has(sp.atan, x):
        return field.convert(sp.pi / 2).scaled(field.sign(x)) - arctangent(field, x**-1)
    return field.opaque(sp.atan, x, span=Range(sp.S.Zero if field.is_positive(x) else -sp.pi / 2, sp.pi / 2))
