"""Questions about the structure of a manuscript's terms, and substitution in them.

Such a term keeps two things that a claim resolves. An `indexed` term is a letter with its subscripts as terms, and
counts as one symbol. An `applied` term is a function that has no definition; its `value` is a template such as f(·).
"""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from operator import is_

from budsym.language import letters
from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.operators import EXPECTATIONS
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Bind, Symbol, Term, call
from budsym.support.names import Name, split_name

SYMBOLS = ("name", "indexed")
CONSTANTS = frozenset(map(Symbol, CONSTANT_NAMES))
INDEX_LETTERS = frozenset(map(Symbol, letters.INDICES))
GENERAL_INDEX = Symbol(split_name(letters.general_term("x")).last)  # the subscript of a sequence's general term
PLACE = "·"  # where an argument goes in a template
SUPPORT = "support"  # a call of it stands for an end of a random variable's range
remembered = lru_cache(maxsize=20_000)  # a link is interpreted many times over, with the same parts


def is_call(term: Term, *functions: str) -> bool:
    """Whether it is a call of one of these functions or operators."""
    return term.kind == "call" and term.value in functions


def is_expectation(term: Term) -> bool:
    """Whether it is a call of E, Var, Cov or P."""
    return term.kind == "call" and term.value in EXPECTATIONS


def is_symbol(term: Term) -> bool:
    """Whether it is a name, with or without subscripts, other than a constant such as pi."""
    return term.kind in SYMBOLS and term not in CONSTANTS


def is_constant(term: Term) -> bool:
    """Whether it has no symbol and no unknown function in it."""
    return not any(is_symbol(part) or part.kind == "applied" for part in term.walk())


def has_operator(term: Term) -> bool:
    """Whether it has a sum, an integral, a limit, a derivative or an expectation in it."""
    return bool(variables_in(term)) or has_mean(term)


@remembered
def has_mean(*terms: Term) -> bool:
    """Whether any of them has an expectation, a variance, a covariance or a probability in it."""
    return any(is_expectation(part) for term in terms for part in term.walk())


@remembered
def size_of(term: Term) -> int:
    """The number of its parts."""
    return 1 + sum(map(size_of, term.args))


@lru_cache(maxsize=256)
def parts(term: Term) -> tuple[tuple[Term, frozenset[Term]], ...]:
    """Each part outside subscripts, with the variables that are bound there."""
    return tuple(_parts(term, frozenset()))


def _parts(term: Term, bound: frozenset[Term]) -> Iterator[tuple[Term, frozenset[Term]]]:
    yield term, bound
    if isinstance(term, Bind) and not term.leaves_variable_free:
        inside = bound | {term.variable}
        yield from _parts(term.body, inside)
        yield from _parts(term.variable, inside)
        for end in term.ends:
            yield from _parts(end, bound)
    elif term.kind != "indexed":
        for argument in term.args:
            yield from _parts(argument, bound)


@remembered
def symbols_in(term: Term) -> tuple[Term, ...]:
    """The free symbols, in order."""
    return tuple(dict.fromkeys(part for part, bound in parts(term) if is_symbol(part) and part not in bound))


@remembered
def depends_on(term: Term, variable: Term) -> bool:
    """Whether the variable is free in the term, be it only in a subscript."""
    return any(
        variable not in bound and (part == variable or (part.kind == "indexed" and variable in part.walk()))
        for part, bound in parts(term)
    )


@remembered
def variables_in(term: Term) -> frozenset[Term]:
    """The variables of its sums, integrals, limits and derivatives."""
    return frozenset(part.variable for part in term.walk() if isinstance(part, Bind))


def unknown_whole(term: Term) -> Term:
    """The term as one unknown number, whose inside is not looked at."""
    return Apply("applied", (term,), PLACE, term.at, term.span)


def bottom_up(term: Term, change: Callable[[Term], Term]) -> Term:
    """The term with `change` applied to each part outside subscripts, from the inside out."""
    if term.kind == "indexed" or not term.args:
        return change(term)
    return change(with_parts(term, [bottom_up(argument, change) for argument in term.args]))


def with_parts(term: Term, arguments: list[Term]) -> Term:
    """The term with these arguments. If they are its own it is not copied, so that caches find it quickly."""
    return term if all(map(is_, arguments, term.args)) else term.replace(args=arguments)


def substituted(term: Term, values: Mapping[Term, Term]) -> Term:
    """The term with some free parts replaced.

    No binder captures a value's symbols, and a derivative is taken before its variable is replaced.
    """
    if term in values:
        return values[term]
    if not isinstance(term, Bind):
        return term.map(lambda argument: substituted(argument, values))
    variable = term.variable
    inside = {old: new for old, new in values.items() if old != variable}
    if any(depends_on(new, term.variable) and depends_on(term.body, old) for old, new in inside.items()):
        variable = inside[term.variable] = _unused_variable(term, values)
    ends = [substituted(end, values) for end in term.ends]
    result = term.replace(args=(substituted(term.body, inside), variable, *ends))
    point = values.get(term.variable, term.variable)
    return call("subs", result, variable, point) if term.leaves_variable_free and point != variable else result


def _unused_variable(binder: Bind, values: Mapping[Term, Term]) -> Term:
    """The binder's variable with as many primes as make it new."""
    stem, subscripts = split_name(shown(binder.variable))
    unused = Symbol("".join((stem, *subscripts, "prime")))
    while any(depends_on(term, unused) for term in (binder, *values.values())):
        unused = Symbol(f"{unused.value}prime")
    return unused


@remembered
def shown(term: Term) -> str:
    """The term as text for a reader."""
    return to_text(with_plain_names(term))


def with_plain_names(term: Term) -> Term:
    """The term with each subscripted letter and each unknown function as one symbol, named as it is shown."""
    if term.kind == "indexed":
        pieces = [shown(subscript).replace(" ", "") for subscript in term.args]
        return Symbol(str(Name(term.value, tuple(piece if piece.isalnum() else f"[{piece}]" for piece in pieces))))
    if term.kind == "applied":
        first, *rest = term.value.split(PLACE)
        return Symbol(first + "".join(shown(part) + piece for part, piece in zip(term.args, rest, strict=False)))
    return term.map(with_plain_names)
