"""What the normal form says about an expression's sign, and other expressions that have the same sign."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from budsym.algebra.field import Field
from budsym.algebra.quotient import Polynomial, Quotient
from budsym.algebra.region import Region, likely_sign
from budsym.algebra.signs import SignNeeded


@dataclass(frozen=True)
class Shape:
    """The expression has the sign of `sign` times the `factors`, whose own signs are not known.

    If there is one factor, `isolated` are its quotients by the coefficient of a part that a derivative would remove,
    and each is given with that coefficient.
    """

    sign: int
    factors: tuple[sp.Expr, ...] = ()
    isolated: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    transcendental: tuple[sp.Expr, ...] = ()  # parts of the factors; a cosine stands for its sine too

    @property
    def core(self) -> sp.Expr:
        return sp.Mul(self.sign, *self.factors)


@lru_cache(maxsize=500)
def shape(expression: sp.Expr, strict: bool, region: Region, assumed: tuple[sp.Expr, ...]) -> Shape:
    """Unless `strict`, factors that may touch zero count as known. Raises SignNeeded if there is no normal form."""
    field = Field(region.space, [expression, *region.facts], assumed=assumed)

    def task() -> Shape:
        value = field.convert(expression)
        try:
            return Shape(field.sign(value, strict))
        except SignNeeded:
            constant, factors = field.ring.factor(value)
        sign, unknown = 1 if constant > 0 else -1, []
        for factor, count in factors:
            weak = count < 0 or not strict  # a divisor is not zero where the expression is defined
            if known := (count % 2 == 0 or field.signs.weak(factor)) if weak else field.signs.strict(factor):
                sign *= known ** (count % 2)
            else:
                unknown += [factor] * (2 - count % 2)
        isolated = _isolated(field, unknown[0]) if len(unknown) == 1 else ()
        used = (field.ring.generators[index].expression for factor in unknown for index in field.ring.variables(factor))
        parts = {sp.cos(*part.args) if part.func is sp.sin else part for part in used if not _is_algebraic(part)}
        return Shape(sign, tuple(map(field.ring.expanded, unknown)), isolated, tuple(parts))

    return field.run(task)


def _is_algebraic(part: sp.Expr) -> bool:
    return part.is_Atom or (part.is_Pow and part.exp.is_Rational)


def _isolated(field: Field, factor: Polynomial) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    ring, found = field.ring, []
    for index in ring.variables(factor):
        generator = ring.generators[index]
        if (generator.arguments or generator.logarithm_of) and factor.degrees()[index] == 1:
            coefficient = factor.derivative(index)
            if not coefficient.is_constant():
                rest = Quotient.of(factor - coefficient * ring.context.gen(index), coefficient)
                found.append((generator.expression + ring.expression(rest), ring.expanded(coefficient)))
    return tuple(found)


def forms(f: sp.Expr, found: Shape, region: Region) -> Iterator[tuple[sp.Expr, tuple[sp.Expr, ...]]]:
    """Expressions that have the sign of f, or of its core, if the parts given with them are positive."""
    sums = dict.fromkeys([found.core] if f.has(sp.Abs, sp.Min, sp.Max) else [f, found.core])
    for total in sums:
        if total.has(sp.exp, sp.gamma, sp.factorial) or any(not power.exp.is_Rational for power in total.atoms(sp.Pow)):
            below = -sp.Add(*(term for term in sp.Add.make_args(total) if likely_sign(term, region) != 1))
            above = total + below
            if below != 0 and above != 0 and not (above.is_Add and below.is_Add):
                yield sp.log(above) - sp.log(below), (above, below)
                break
    for form, coefficient in found.isolated:
        if sign := likely_sign(coefficient, region):
            yield found.sign * sign * form, (sign * coefficient,)
    yield from ((total, ()) for total in sums)
