"""What a formula needs of its symbols in order to have a value."""

from collections.abc import Iterator

from budsym.language import letters
from budsym.language.structure import GENERAL_INDEX, depends_on, is_call, parts, remembered, symbols_in
from budsym.language.terms import Apply, Number, Relation, Term


def positive_parts(term: Term) -> Iterator[Term]:
    """The factors of whatever stands under a root, a logarithm, a gamma function or an exponent that is not whole."""
    for part, bound in parts(term):
        for argument in _must_be_positive(part):
            for factor in _factors(argument, splits_sums=is_call(part, "gamma", "Beta")):
                if factor.kind == "indexed":
                    yield _general(factor, bound)
                elif not any(depends_on(factor, variable) for variable in bound):
                    yield factor


def _must_be_positive(term: Term) -> tuple[Term, ...]:
    if term.kind == "pow":
        return () if _is_whole_number(term.args[1]) else term.args[:1]
    return term.args if is_call(term, "log", "sqrt", "gamma", "Beta", "digamma", "loggamma") else ()


def _factors(term: Term, splits_sums: bool) -> Iterator[Term]:
    """The parts that a reader would take to be positive, if the term is. A square's base need not be."""
    if term.kind in ("mul", "div") or is_call(term, "sqrt") or (splits_sums and term.kind == "add"):
        for part in term.args:
            yield from _factors(part, splits_sums)
        if term.kind == "add" and any(part.kind == "neg" for part in term.args):
            yield term
    elif term.kind == "pow":
        if term.args[1] != Number(2):
            yield from _factors(term.args[0], splits_sums=False)
    elif not isinstance(term, Number):
        yield term


def nonnegative_parts(term: Term) -> Iterator[Term]:
    """What a factorial or a binomial coefficient needs not to be negative: the n of n!, and n - k."""
    for part, bound in parts(term):
        if is_call(part, "factorial", "binomial") and not any(depends_on(part, variable) for variable in bound):
            top, *bottom = part.args
            yield Apply("add", (top, Apply("neg", tuple(bottom)))) if bottom else top


def counts_in(term: Term) -> Iterator[Term]:
    """The symbols that must be whole: those that end a sum, number a last term, or stand in a factorial."""
    for part, bound in parts(term):
        for count in _must_be_whole(part):
            yield from (_general(symbol, bound) for symbol in symbols_in(count) if not is_rounded(symbol, count))


def _must_be_whole(term: Term) -> tuple[Term, ...]:
    if is_call(term, "sum", "product"):
        return term.args[2:]
    if any(part.kind == "dots" for part in term.args):
        return tuple(index for part in term.args[-1].walk() if part.kind == "indexed" for index in part.args)
    if is_call(term, "binomial"):
        return term.args[1:]
    return term.args if is_call(term, "factorial") else ()


@remembered
def is_rounded(symbol: Term, term: Term) -> bool:
    """Whether the symbol stands in a floor or a ceiling, so that it is probably not whole."""
    return any(is_call(part, "floor", "ceil") and depends_on(part, symbol) for part in term.walk())


@remembered
def decides_cases(symbol: Term, term: Term) -> bool:
    """Whether a formula by cases compares the symbol, so that a guess at its range would leave some cases unchecked."""
    events = (event for part in term.walk() if is_call(part, "cases") for event in part.args[1::2])
    return any(symbol in part.args for event in events for part in event.walk() if isinstance(part, Relation))


@remembered
def is_squared_under_root(symbol: Term, term: Term) -> bool:
    """Whether it is a variable like the x of sqrt(x^2) = x, which it would be wrong to take as positive."""
    if symbol.value not in letters.VARIABLES:  # a parameter such as σ may well be positive
        return False
    roots = (part for part in term.walk() if is_call(part, "sqrt", "log") or _is_fractional_power(part))
    powers = (part for root in roots for part in root.args[0].walk() if part.kind == "pow")
    return any(depends_on(power.args[0], symbol) for power in powers)


def _is_fractional_power(term: Term) -> bool:
    return term.kind == "pow" and not _is_whole_number(term.args[1])


def _is_whole_number(term: Term) -> bool:
    return all(map(_is_whole_number, term.args)) if term.kind in ("add", "neg", "mul") else term.value.isdigit()


def _general(symbol: Term, bound: frozenset[Term]) -> Term:
    """x_i, for the x_j of a sum over j."""
    return symbol.map(lambda index: GENERAL_INDEX if index in bound else index)
