"""x_1 + ... + x_n as a sum, and 1 · 2 ⋯ n as a product, where one pattern alone fits the terms that are written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import sympy as sp

from budsym.language.printing.layout import to_tree
from budsym.language.reading.policy import Ambiguity
from budsym.language.terms import Apply, Number, Symbol, Term, call, term_of

_FIRST_INDICES = tuple(map(Number, range(4)))
_LARGEST_TERM = 60  # nodes
_MOST_TERMS = 12
_LARGEST_EXACT = 30  # exponent or factorial


@dataclass(frozen=True)
class _Pattern:
    """The terms are `body` as the index goes from `low` to `high`, which is a part of the last term."""

    body: Term
    low: Term
    high: Term
    literal: bool  # the first term is written just as the pattern gives it


def is_dots(term: Term) -> bool:
    return term.kind == "dots" or (term.kind == "neg" and term.args[0].kind == "dots")


def series(function: str, before: Sequence[Term], after: Sequence[Term], index: str, at: int) -> Term:
    """The sum or product of the terms before the dots, those that they leave out, and those after them."""
    terms = [*before, *after]
    large = len(terms) > _MOST_TERMS or any(list(islice(term.walk(), _LARGEST_TERM, None)) for term in terms)
    if not before or not after or large:
        raise Ambiguity.DOTS.error(at)
    k = Symbol(index)
    found = list(_patterns(before, after, k)) or list(_patterns(after[::-1], before[::-1], k))
    # x_1 + ... + x_n counts n and not x_n; but in 1 + ... + n^2 the part n may be what counts.
    for best in sorted((pattern for pattern in found if pattern.literal), key=lambda pattern: _size(pattern.high))[:1]:
        found = [best, *(other for other in found if _competes(other, best))]
    if not found or not all(_same(found[0], other, k) for other in found[1:]):
        raise Ambiguity.DOTS.error(at)
    # The index of a(a + 1)...(a + n - 1) must be whole, and a need not be.
    chosen = next((each for each in found if each.low.kind == "number" or each.body != k), found[0])
    return call(function, chosen.body, k, chosen.low, chosen.high, at=at)


def _competes(other: _Pattern, best: _Pattern) -> bool:
    if other.high == best.high:
        return other.literal
    return other.high in best.high.walk() or (other.literal and best.high not in other.high.walk())


def _patterns(before: Sequence[Term], after: Sequence[Term], k: Term) -> Iterator[_Pattern]:
    first, last = before[0], after[-1]
    for high in dict.fromkeys(last.walk()):
        for body in dict.fromkeys([_everywhere(last, high, k), *_once(last, high, k)]):
            for low in dict.fromkeys([*_FIRST_INDICES, *first.walk()]):
                # The ends of a + ... + b say nothing of the step between them.
                shown = body != k or low.kind == "number" or len(before) + len(after) > 2
                if shown and _rises(low, high, len(before) + len(after)) and _fits(body, k, low, high, before, after):
                    yield _Pattern(body, low, high, body.substitute({k.value: low}) == first)


def _everywhere(node: Term, part: Term, k: Term) -> Term:
    return k if node == part else node.map(lambda child: _everywhere(child, part, k))


def _once(node: Term, part: Term, k: Term) -> Iterator[Term]:
    if node == part:
        yield k
    for place, child in enumerate(node.args):
        for changed in _once(child, part, k):
            yield term_of(node.kind, (*node.args[:place], changed, *node.args[place + 1 :]), node.value, node.at)


def _rises(low: Term, high: Term, written: int) -> bool:
    steps = _value(high) - _value(low)
    if steps.is_number:
        return bool(steps.is_Integer and steps >= written - 1)
    return any(term.as_coeff_Mul()[0].is_positive for term in sp.Add.make_args(steps) if not term.is_number)


def _fits(body: Term, k: Term, low: Term, high: Term, before: Sequence[Term], after: Sequence[Term]) -> bool:
    places = [(low, step, term) for step, term in enumerate(before)]
    places += [(high, -step, term) for step, term in enumerate(after[::-1])]
    return all(_term(body, k, end, step) == _value(term) != sp.nan for end, step, term in places)


def _same(one: _Pattern, other: _Pattern, k: Term) -> bool:
    terms = [_value(each.body.substitute({k.value: Apply("add", (each.low, k))})) for each in (one, other)]
    counts = [_value(each.high) - _value(each.low) for each in (one, other)]
    return bool(terms[0] == terms[1] and counts[0] == counts[1])


def _term(body: Term, k: Term, end: Term, step: int) -> sp.Expr:
    return _value(body.substitute({k.value: Apply("add", (end, to_tree(sp.Integer(step))))}))


def _size(node: Term) -> int:
    return sum(1 for _ in node.walk())


@lru_cache(maxsize=4096)
def _value(node: Term) -> sp.Expr:
    """Enough arithmetic to see that x^0 is 1 and 2*2 - 1 is 3. Anything else is compared as written."""
    parts = [_value(part) for part in node.args]
    if node.kind == "number" and node.value.replace(".", "").isdigit() and len(node.value) < 20:
        return sp.Rational(node.value)
    if node.kind in ("add", "mul"):
        return (sp.Add if node.kind == "add" else sp.Mul)(*parts)
    if node.kind in ("neg", "div"):
        return -parts[0] if node.kind == "neg" else parts[0] / parts[1]
    if node.kind == "pow" and all(map(_is_small, parts)):
        return parts[0] ** parts[1]
    if node.kind == "call" and node.value == "factorial" and _is_small(parts[0]):
        return sp.factorial(parts[0])
    return sp.Function(f"{node.kind} {node.value}")(*parts) if parts else sp.Symbol(node.value)


def _is_small(value: sp.Expr) -> bool:
    return all(max(abs(part.p), part.q) <= _LARGEST_EXACT for part in value.atoms(sp.Rational))
