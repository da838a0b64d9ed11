"""Events, indicators and definitions by cases. Only the branch that is chosen is evaluated."""

from itertools import pairwise

from budsym.audit import reals
from budsym.audit.frames import Frame
from budsym.audit.reals import ONE, ZERO, NotReal, Real, Unclear
from budsym.language.terms import Relation, Term

_SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def happens(frame: Frame, event: Term) -> bool:
    """Whether the event holds. It raises Unclear if the sides of a condition cannot be told apart."""
    if event.kind == "all":
        return all(happens(frame, part) for part in event.args)
    if not isinstance(event, Relation):
        raise Unclear("it is not an event")
    frame.spend(len(event.args))
    orders = [reals.compare(*pair, frame.bits) for pair in pairwise(map(frame.scalar, event.args))]
    if any(order is not None and order not in _SIGNS[sign] for order, sign in zip(orders, event.signs, strict=True)):
        return False
    if None in orders:
        raise Unclear("the sides of a condition cannot be told apart")
    return True


def cases(frame: Frame, term: Term) -> Real:
    """The value of cases(value, condition, ..., otherwise)."""
    for branch, event in zip(term.args[::2], term.args[1::2], strict=False):
        if happens(frame, event):
            return frame.scalar(branch)
    if len(term.args) % 2 == 0:
        raise NotReal("none of the cases applies")
    return frame.scalar(term.args[-1])


def indicator(frame: Frame, term: Term) -> Real:
    return ONE if happens(frame, term.args[0]) else ZERO
