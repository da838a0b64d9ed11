"""What the rules for a special function may ask of the field of normal forms.

The field hands sines and gamma functions to `angles` and `gammas`, whose rules need normal forms in their turn. They
are written against this interface, which `field.Field` provides.
"""

from typing import Any, Protocol

import sympy as sp

from budsym.algebra.quotient import Quotient
from budsym.algebra.ring import Ring
from budsym.algebra.space import REAL, Range


class Arithmetic(Protocol):
    """Operations on normal forms."""

    ring: Ring
    zero: Quotient
    one: Quotient

    def convert(self, expression: sp.Expr) -> Quotient:
        """The expression's normal form."""

    def power(self, base: Quotient, exponent: Quotient) -> Quotient:
        """The normal form of base^exponent."""

    def is_zero(self, value: Quotient) -> bool:
        """Whether the value is proved to be zero."""

    def is_positive(self, value: Quotient) -> bool:
        """Whether the value is proved to be positive."""

    def is_whole(self, x: Quotient) -> bool:
        """Whether x is proved to be a whole number."""

    def sign(self, value: Quotient) -> int:
        """The proved sign. It raises `Undecided` if there is none."""

    def split(self, exponent: Quotient) -> list[tuple[Any, Quotient]]:
        """The value as a rational combination of standard directions."""

    def unit(self, family: tuple[Any, ...], multiple: Any) -> Any:
        """The largest fraction of which all that the family has met are whole multiples."""

    def opaque(self, function: Any, *arguments: Quotient, span: Range = REAL) -> Quotient:
        """The function's value as a generator of the ring, of which only the range `span` is known."""

    def has(self, function: Any, x: Quotient) -> bool:
        """Whether the function's value at x is a generator already."""
