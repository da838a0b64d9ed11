"""x_1 + ... + x_n as a sum, and 1 · 2 ⋯ n as a product, where one pattern alone fits the terms that are written.

A pattern is found by putting an index in place of a part of the last term. It fits if counting that index up from
some start gives the terms before the dots, and counting it down from that part gives those after them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import sympy as sp

from budsym.language.reading.policy import Ambiguity
from budsym.language.terms import Apply, Number, Symbol, Term, call

_USUAL_STARTS = tuple(map(Number, range(4)))
_MAX_TERMS = 12  # that are written
_MAX_PARTS = 60  # of one term
_MAX_DIGITS = 19  # of a number that is worked with exactly
_LARGEST_EXACT = 30  # exponent or factorial


@dataclass(frozen=True)
class _Pattern:
    """The terms are `body` as `index` goes from `low` to `high`, which is a part of the last term."""

    body: Term
    index: Term
    low: Term
    high: Term
    is_literal: bool  # the first term is written just as the pattern gives it

    def term_after(self, end: Term, steps: Term) -> sp.Expr:
        """The value of the body some steps from one of the ends."""
        return _value(self.body.substitute({self.index.value: Apply("add", (end, steps))}))

    @property
    def length(self) -> sp.Expr:
        """The number of steps from the first term to the last."""
        return _value(self.high) - _value(self.low)


def is_dots(term: Term) -> bool:
    """Whether the term is dots, with or without a minus sign."""
    return term.kind == "dots" or (term.kind == "neg" and term.args[0].kind == "dots")


def series(operator: str, before: Sequence[Term], after: Sequence[Term], index: str, at: int) -> Term:
    """The sum or product of the terms before the dots, those that they leave out, and those after them."""
    terms = [*before, *after]
    if not before or not after or len(terms) > _MAX_TERMS or any(map(_is_large, terms)):
        raise Ambiguity.DOTS.error(at)
    variable = Symbol(index)
    rising = list(_patterns(before, after, variable))
    patterns = _plausible(rising or list(_patterns(after[::-1], before[::-1], variable)))
    if not patterns or not all(_give_same_terms(patterns[0], other) for other in patterns[1:]):
        raise Ambiguity.DOTS.error(at)
    # The index of a(a + 1)...(a + n - 1) must be whole, and a need not be.
    chosen = next((each for each in patterns if isinstance(each.low, Number) or each.body != variable), patterns[0])
    return call(operator, chosen.body, variable, chosen.low, chosen.high, at=at)


def _is_large(term: Term) -> bool:
    return next(islice(term.walk(), _MAX_PARTS, None), None) is not None


def _plausible(patterns: list[_Pattern]) -> list[_Pattern]:
    """The literal pattern that counts the smallest part, and its rivals; or all, if none is literal.

    x_1 + ... + x_n counts n and not x_n; but in 1 + ... + n^2 the part n may be what counts.
    """
    literal = [pattern for pattern in patterns if pattern.is_literal]
    if not literal:
        return patterns
    best = min(literal, key=lambda pattern: sum(1 for _ in pattern.high.walk()))
    return [best, *(other for other in patterns if _is_rival(other, best))]


def _is_rival(other: _Pattern, best: _Pattern) -> bool:
    """Whether a reader might take the other pattern instead of the best."""
    if other.high == best.high:
        return other.is_literal
    counts_smaller_part = other.high in best.high.walk()
    counts_larger_part = best.high in other.high.walk()
    return counts_smaller_part or (other.is_literal and not counts_larger_part)


def _patterns(before: Sequence[Term], after: Sequence[Term], index: Term) -> Iterator[_Pattern]:
    """Those that fit the terms with a rising index."""
    first, last = before[0], after[-1]
    written = len(before) + len(after)
    for high in dict.fromkeys(last.walk()):
        for body in dict.fromkeys([_replaced_everywhere(last, high, index), *_replaced_once(last, high, index)]):
            for low in dict.fromkeys([*_USUAL_STARTS, *first.walk()]):
                if body == index and not isinstance(low, Number) and written == 2:
                    continue  # the ends of a + ... + b say nothing of the step between them
                pattern = _Pattern(body, index, low, high, body.substitute({index.value: low}) == first)
                if _has_room(pattern, written) and _fits(pattern, before, after):
                    yield pattern


def _replaced_everywhere(term: Term, part: Term, index: Term) -> Term:
    return index if term == part else term.map(lambda argument: _replaced_everywhere(argument, part, index))


def _replaced_once(term: Term, part: Term, index: Term) -> Iterator[Term]:
    """The term with the index in place of each occurrence of the part in turn."""
    if term == part:
        yield index
    for place, argument in enumerate(term.args):
        for changed in _replaced_once(argument, part, index):
            yield term.replace(args=(*term.args[:place], changed, *term.args[place + 1 :]))


def _has_room(pattern: _Pattern, written: int) -> bool:
    """Whether the index rises, and by enough to give the terms that are written."""
    length = pattern.length
    if length.is_number:
        return bool(length.is_Integer and length >= written - 1)
    return any(term.as_coeff_Mul()[0].is_positive for term in sp.Add.make_args(length) if not term.is_number)


def _fits(pattern: _Pattern, before: Sequence[Term], after: Sequence[Term]) -> bool:
    """Whether the pattern gives each of the written terms."""
    places: list[tuple[Term, Term, Term]] = [(pattern.low, Number(step), term) for step, term in enumerate(before)]
    places += [(pattern.high, Apply("neg", (Number(step),)), term) for step, term in enumerate(reversed(after))]
    return all(pattern.term_after(end, steps) == _value(term) != sp.nan for end, steps, term in places)


def _give_same_terms(one: _Pattern, other: _Pattern) -> bool:
    has_same_terms = one.term_after(one.low, one.index) == other.term_after(other.low, other.index)
    return bool(has_same_terms and one.length == other.length)


@lru_cache(maxsize=4096)
def _value(term: Term) -> sp.Expr:
    """The term with enough arithmetic done to see that x^0 is 1 and 2*2 - 1 is 3. The rest is left as written."""
    parts = [_value(part) for part in term.args]
    if isinstance(term, Number) and term.value.replace(".", "").isdigit() and len(term.value) <= _MAX_DIGITS:
        return sp.Rational(term.value)
    if term.kind in ("add", "mul"):
        return (sp.Add if term.kind == "add" else sp.Mul)(*parts)
    if term.kind in ("neg", "div"):
        return -parts[0] if term.kind == "neg" else parts[0] / parts[1]
    if term.kind == "pow" and all(map(_is_small, parts)):
        return parts[0] ** parts[1]
    if term.kind == "call" and term.value == "factorial" and _is_small(parts[0]):
        return sp.factorial(parts[0])
    return sp.Function(f"{term.kind} {term.value}")(*parts) if parts else sp.Symbol(term.value)


def _is_small(value: sp.Expr) -> bool:
    return all(max(abs(part.p), part.q) <= _LARGEST_EXACT for part in value.atoms(sp.Rational))
