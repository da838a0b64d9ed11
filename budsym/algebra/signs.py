"""Proofs that a polynomial keeps one sign on the interior of a space."""

from collections.abc import Callable

import flint
import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.quotient import Polynomial, Quotient
from budsym.algebra.ring import Ring
from budsym.algebra.space import Space
from budsym.support.errors import Undecided

_MAX_DEGREE = 200
_MAX_QUADRATIC_TERMS = _MAX_EVIDENT_TERMS = 12


class SignNeeded(Undecided):
    """Work could go on if the sign of `expression` were known."""

    def __init__(self, expression: sp.Expr) -> None:
        super().__init__("the sign of a part under a root, power, logarithm or abs could not be found")
        self.expression = expression


class Signs:
    def __init__(self, ring: Ring, convert: Callable[[sp.Expr], Quotient], facts: list[sp.Expr]) -> None:
        self._ring, self._convert = ring, convert
        self._unread = facts
        self._facts: list[Polynomial] = []
        self._images: dict[int, Quotient | None] = {}
        self._known: dict[str, int] = {}
        self._by_ranges: dict[tuple[str, bool], int | None] = {}

    def evident(self, polynomial: Polynomial) -> int:
        """The sign of a small polynomial, if the ranges show it, or 0. Factoring would trade √V·√V for V."""
        if len(polynomial) > _MAX_EVIDENT_TERMS:
            return 0
        key = str(polynomial)
        if key not in self._known and (sign := self._from_ranges(polynomial, strict=True)):
            self._known[key] = sign
        return self._known.get(key, 0)

    def strict(self, polynomial: Polynomial) -> int | None:
        """1 or -1 if the polynomial provably has that sign everywhere."""
        key = str(polynomial)
        if key not in self._known:
            sign = self._from_ranges(polynomial, strict=True) or self._from_facts(polynomial)
            if sign is None:
                return None
            self._known[key] = sign
        return self._known[key]

    def weak(self, polynomial: Polynomial) -> int | None:
        """Like `strict`, but the polynomial may touch zero."""
        return self.strict(polynomial) or self._from_ranges(polynomial, strict=False)

    def _from_facts(self, polynomial: Polynomial) -> int | None:
        self._read_facts()
        for fact in self._facts:
            # Look for polynomial = multiple·fact + rest, matching the first terms and then the last.
            last = fact.monoms()[-1]
            for multiple in (polynomial // fact, fact.context().constant(polynomial[last] / fact[last])):
                sign, rest = self._from_ranges(multiple, strict=True), polynomial - multiple * fact
                if sign and (rest.is_zero() or self._from_ranges(rest, strict=False) == sign):
                    return sign
        return None

    def _read_facts(self) -> None:
        """A positive product whose other factors have known signs fixes the sign of the last one."""
        unread, self._unread = self._unread, []
        try:
            while unread:
                try:
                    constant, factors = self._ring.factor(self._convert(unread[0]))
                except Undecided:
                    constant, factors = 0, []
                sign, unknown = (1 if constant > 0 else -1), []
                for factor, count in factors:
                    known = self.strict(factor) if count % 2 else 1
                    sign *= known or 1
                    unknown += [] if known else [factor]
                if len(unknown) == 1:
                    self._facts.append(unknown[0] * sign)
                unread = unread[1:]
        finally:
            self._unread = unread

    def _from_ranges(self, polynomial: Polynomial, strict: bool) -> int | None:
        if polynomial.is_zero() or polynomial.total_degree() > _MAX_DEGREE:
            return None
        if polynomial.is_constant():
            return 1 if polynomial.leading_coefficient() > 0 else -1
        if (key := (str(polynomial), strict)) not in self._by_ranges:
            self._by_ranges[key] = self._find_from_ranges(polynomial, strict)
        return self._by_ranges[key]

    def _find_from_ranges(self, polynomial: Polynomial, strict: bool) -> int | None:
        ring = self._ring
        used = [ring.generators[index] for index in ring.variables(polynomial)]
        if not any(generator.expression.free_symbols for generator in used):
            return certain_sign(evaluate(ring.expanded(polynomial), Space(), {}, bits=512)) or None
        image, two_sided = self._on_orthant(polynomial)
        signs = {1 if coefficient > 0 else -1 for coefficient in image.coeffs()}
        if len(signs) == 1 and (not two_sided or _is_even(image, two_sided)):
            if not (strict and two_sided and image.subs(dict.fromkeys(two_sided, 0)).is_zero()):
                return signs.pop()
        elif len(ring.variables(image)) == 1:
            return _sign_without_roots(image, ring.variables(image)[0], bool(two_sided))
        return self._from_discriminant(polynomial, strict)

    def _from_discriminant(self, polynomial: Polynomial, strict: bool) -> int | None:
        """A quadratic with no real root has the sign of its leading coefficient."""
        if len(polynomial) > _MAX_QUADRATIC_TERMS:
            return None
        degrees = polynomial.degrees()
        index = next((index for index in self._ring.variables(polynomial) if degrees[index] == 2), None)
        if index is None:
            return None
        sign = self._from_ranges(polynomial.derivative(index).derivative(index), strict=True)
        return sign if sign and self._from_ranges(polynomial.discriminant(index), strict) == -1 else None

    def _on_orthant(self, polynomial: Polynomial) -> tuple[Polynomial, list[int]]:
        """Change variables so that each runs over (0, ∞), but for those listed, which run over the line.

        The newest generator goes first, because the ends of its range can only name older ones.
        """
        ring, two_sided, done = self._ring, [], -1
        while later := [index for index in ring.variables(polynomial) if index > done]:
            done = later[0]
            if not any(ring.generators[done].ends):
                two_sided.append(done)
            elif image := self._image(done):
                polynomial = self._substituted(polynomial, done, image)
        return polynomial, two_sided

    def _image(self, index: int) -> Quotient | None:
        """What runs over the generator's range as the generator runs over (0, ∞), unless it does so itself."""
        if index not in self._images:
            ring = self._ring
            (low, high), x = ring.generators[index].ends, Quotient.of(ring.context.gen(index))
            image = (low + high * x) / (ring.number(1) + x) if low and high else high - x if high else low and low + x
            self._images[index] = None if image == x else image
        return self._images[index]

    def _substituted(self, polynomial: Polynomial, index: int, image: Quotient) -> Polynomial:
        """The polynomial at `image`, times a factor that is positive or an even power."""
        x = self._ring.context.gen(index)
        degree = int(polynomial.degrees()[index])
        if degree % 2 and not (image.bottom.is_one() or image.bottom == x + 1):
            degree += 1
        result = polynomial * 0
        for power in range(degree + 1):
            polynomial, coefficient = divmod(polynomial, x)
            result += coefficient * image.top**power * image.bottom ** (degree - power)
        return result


def _is_even(polynomial: Polynomial, indices: list[int]) -> bool:
    return all(powers[index] % 2 == 0 for powers in polynomial.monoms() for index in indices)


def _sign_without_roots(polynomial: Polynomial, index: int, two_sided: bool) -> int | None:
    """For a polynomial in one variable on the line or on (0, ∞), by Arb's enclosures of all its roots."""
    terms = {int(powers[index]): coefficient for powers, coefficient in polynomial.terms()}
    lowest = 0 if two_sided else min(terms)
    roots = flint.fmpq_poly([terms.get(power, 0) for power in range(lowest, max(terms) + 1)]).complex_roots()
    if all(certain_sign(root.imag) or (not two_sided and root.real < 0) for root, _ in roots):
        return 1 if polynomial.leading_coefficient() > 0 else -1
    return None
