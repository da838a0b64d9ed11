"""Whether a relation holds at one point."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import inf

from budsym.audit import matrices, reals
from budsym.audit.frames import Frame
from budsym.audit.matrices import Value
from budsym.audit.reals import ZERO, NoLimit, NotReal, Real, Unclear, size
from budsym.language.terms import Term

_SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_AGREEING_BITS = 20
_MAX_BITS = 12_000


@dataclass(frozen=True)
class Observation:
    """Whether a relation holds at one point, and the sides' values in words.

    Sides that cannot be told apart count as equal, and `tolerance` is then the most by which they may differ.
    """

    holds: bool
    detail: str = ""
    tolerance: Real = ZERO


def relation_at(frame: Frame, left: Term, sign: str, right: Term) -> Observation:
    """Whether `left sign right` holds in this frame.

    The precision rises until the answer is clear. Failing that it raises Unclear, or LeftOut for a division by zero.
    """
    if sign == "~=" and _unsigned(right).kind != "number":
        left, right = right, left
    for last in (False, False, True):
        try:
            return _compare(frame, left, sign, right)
        except Unclear:
            bits = max(3 * frame.bits, 128 + 4 * frame.scale(left, right))
            if last or bits > _MAX_BITS:
                raise
            frame = frame.to(bits)
    raise AssertionError


def _unsigned(term: Term) -> Term:
    return term.args[0] if term.kind == "neg" else term


def _value(frame: Frame, term: Term) -> Value | NotReal:
    """The term's value, or the reason why it is not real."""
    try:
        return frame.value(term)
    except NotReal as reason:
        return reason


def _compare(frame: Frame, left: Term, sign: str, right: Term) -> Observation:
    """One comparison of the sides, entry by entry, at the frame's precision."""
    first, second = _value(frame, left), _value(frame, right)
    if isinstance(first, NotReal) or isinstance(second, NotReal):
        which, reason, other = ("left", first, second) if isinstance(first, NotReal) else ("right", second, first)
        if isinstance(other, NotReal) or (isinstance(other, float) and not isinstance(reason, NoLimit)):
            raise Unclear("neither side is a real number")
        return Observation(False, f"only the {which} side has no real value ({reason})")
    tolerance: Real = ZERO
    for x, y in matrices.paired(first, second):
        if sign == "~=" and not isinstance(x, float):
            half_unit = Fraction(10) ** int(Decimal(_unsigned(right).value).as_tuple().exponent) / 2
            gap = reals.absolute(reals.subtract(x, y, frame.bits))
            order, wanted = reals.compare(gap, half_unit, frame.bits), _SIGNS["<="]
        else:
            order, wanted = reals.compare(x, y, frame.bits), _SIGNS[sign.replace("~", "")]
        if order is not None and order not in wanted:
            return Observation(False, _described(x, y, frame.bits))
        if order is None:
            gap = reals.absolute(reals.subtract(x, y, frame.bits))
            scale = frame.scale(left, right)
            close = size(gap) < max(reals.least_size(x), 0) - _AGREEING_BITS - scale
            if sign not in ("=", "<=", ">=") or not close or frame.bits < 32 + 4 * scale:
                raise Unclear("the sides cannot be told apart")
            tolerance = max(tolerance, gap, key=size)
    return Observation(True, _described(x, y, frame.bits), tolerance)


def _described(x: Real, y: Real, bits: int) -> str:
    """Both values in words, with their difference if the digits shown do not tell them apart."""
    text = f"left is {reals.shown(x)}, right is {reals.shown(y)}"
    if reals.shown(x) == reals.shown(y) and size(x) < inf and reals.compare(x, y, bits):
        return f"{text}, and they differ by {reals.shown(reals.subtract(x, y, bits), 3)}"
    return text
