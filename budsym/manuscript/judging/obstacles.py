"""Signs that a link is not about real numbers, so that their algebra says nothing of it."""

from budsym.language import letters
from budsym.language.structure import has_mean, is_call, symbols_in
from budsym.language.terms import Term


def obstacle(sides: list[Term], topics: frozenset[str]) -> str | None:
    """Why the algebra of real numbers may not apply to these sides, in a section with these topics."""
    parts = [part for side in sides for part in side.walk()]
    names = {symbol.value for side in sides for symbol in symbols_in(side)}
    if "matrices" in topics and any(map(_may_not_commute, parts)) and not has_mean(*sides):
        return "its capitals may be matrices, and budsym reads only numbers here"
    if _has_imaginary_exponent(parts, names) or ("complex" in topics and _needs_real_numbers(parts, names)):
        return "its numbers may be complex, and budsym reads only real ones"
    if "other arithmetic" in topics:
        return "the section speaks of another arithmetic, and budsym reads only real numbers"
    return None


def _may_not_commute(term: Term) -> bool:
    """Whether it would be special for matrices: the identity, a power of capitals, or a product of different ones."""
    if term.value == letters.IDENTITY_MATRIX:
        return True
    if term.kind == "pow":
        base = term.args[0]
        return bool(_capitals(base)) or _have_different_capitals(base.args)
    return term.kind == "mul" and _have_different_capitals(term.args)


def _have_different_capitals(factors: tuple[Term, ...]) -> bool:
    return len(set(filter(None, map(_capitals, factors)))) > 1


def _capitals(term: Term) -> tuple[Term, ...]:
    """The capitals in it that may be matrices. Those of a fraction are not."""
    return (
        ()
        if term.kind == "div"
        else tuple(symbol for symbol in symbols_in(term) if symbol.value in letters.MAY_BE_MATRICES)
    )


def _has_imaginary_exponent(parts: list[Term], names: set[str]) -> bool:
    """Whether it has an exponential with an i in it that is no index."""
    is_index = any(part.kind == "indexed" and part.args[-1].value == letters.IMAGINARY_UNIT for part in parts)
    in_exponent = any(is_call(part, "exp") and letters.IMAGINARY_UNIT in part.names() for part in parts)
    return letters.IMAGINARY_UNIT in names and in_exponent and not is_index


def _needs_real_numbers(parts: list[Term], names: set[str]) -> bool:
    """Whether it would matter if its numbers were complex."""
    return any(name in letters.COMPLEX for name in names) or any(is_call(part, "abs", "log") for part in parts)
