"""Terms that depend on random variables, in the few forms that the audit takes means of."""

from fractions import Fraction
from math import inf

from budsym.audit.domain import ARGUMENT, Domain
from budsym.audit.frames import Frame
from budsym.audit.moments import EXPECTATIONS
from budsym.audit.reals import Unclear
from budsym.audit.sequences import element_name
from budsym.audit.sums import indices, indices_of
from budsym.language.terms import Apply, Number, Symbol, Term, call, term_of

BINDING = frozenset({"sum", "product", "integrate", "limit", "diff", "subs", "bracket"})


def written_out(frame: Frame, term: Term, local: dict[str, Term]) -> Term:
    """The term with each expectation written with E, each element as its name, and each random sum term by term.

    `local` has the values of the indices of the sums around it.
    """
    domain, operator = frame.domain, term.value if term.kind == "call" else ""

    def fixed(*trees: Term) -> bool:
        return not any(loose(domain, each) for each in trees)

    if term.kind == "name" and term.value in local:
        return local[term.value]
    if term.kind == "element" and fixed(term.args[0]):
        return element_name(frame, term)
    if term.kind == "given":
        items = (each for item in term.args for each in (_run(frame, item) if item.kind == "run" else [item]))
        return Apply("given", tuple(written_out(frame, item, local) for item in items))
    is_random = any(symbol in domain.laws for symbol in domain.reach(term))
    if is_random and term.kind == "name" and term.value in domain.definitions:
        return written_out(frame, domain.definitions[term.value], local)
    if is_random and operator in ("sum", "product") and fixed(*term.args[2:]):
        if (variable := term.args[1].value) in domain.parameters:
            raise Unclear("a law depends on the index of a sum")
        terms = [
            written_out(frame.varying({variable: Fraction(k)}), term.args[0], local | {variable: Number(k)})
            for k in indices_of(frame, term)
        ]
        return Apply("add", (Number(0), *terms)) if operator == "sum" else Apply("mul", (Number(1), *terms))
    if is_random and operator in domain.functions:
        return written_out(frame, domain.functions[operator].substitute({ARGUMENT: term.args[0]}), local)
    if is_random and operator == "subs" and _is_plain(domain, term.args[0]):
        changes = {variable.value: value for variable, value in zip(term.args[1::2], term.args[2::2], strict=True)}
        return written_out(frame, term.args[0].substitute(changes), local)
    if is_random and operator in BINDING and any(part.kind == "chain" for part in domain.parts(term)):
        raise Unclear("an event is too deep for its edges to be found")
    if operator in BINDING or not term.args or term.kind == "element":
        used = [each for symbol in local if symbol in domain.reach(term) for each in (Symbol(symbol), local[symbol])]
        return call("subs", term, *used) if used else term
    parts = [written_out(frame, part, local) for part in term.args]
    if operator not in EXPECTATIONS:
        return term_of(term.kind, tuple(parts), term.value)
    given = parts.pop() if parts[-1].kind == "given" else Apply("given")
    return EXPECTATIONS[operator](*parts, given)


def _is_plain(domain: Domain, term: Term) -> bool:
    """Whether a name in the term can simply be replaced, since there is no operator or definition in it."""
    special = {*BINDING, *EXPECTATIONS, *domain.definitions, *domain.functions}
    return all(part.value not in special for part in term.walk())


def _run(frame: Frame, run: Term) -> list[Term]:
    """The elements for which x_1, ..., x_n stands."""
    first, last = run.args
    return [Apply("element", (Number(k),), first.value) for k in indices(frame, first.args[0], last.args[0])]


def loose(domain: Domain, term: Term) -> frozenset[str]:
    """The random variables on which the value depends. A name that ends in # counts as one."""
    if term.kind == "call" and term.value == "E" and term.args[-1].kind == "given":
        parts = tuple(item for item in term.args[-1].args if item.kind not in ("chain", "all"))
    elif term.kind in ("name", "element") or (term.kind == "call" and term.value in BINDING):
        return frozenset(symbol for symbol in domain.reach(term) if symbol in domain.laws or symbol[1:].endswith("#"))
    else:
        parts = term.args
    return frozenset().union(*(loose(domain, part) for part in parts))


def degree(domain: Domain, term: Term, variable: str) -> float:
    """The term's degree as a polynomial in the variable, which is infinite if it is not one."""
    if variable not in loose(domain, term):
        return 0
    if term.kind not in ("add", "neg", "mul", "div", "pow"):
        return 1 if term == Symbol(variable) else inf
    first, *rest = degrees = [degree(domain, part, variable) for part in term.args]
    if term.kind == "pow":
        return first * int(term.args[1].value) if term.args[1].value in [*"12345678"] else inf
    if term.kind == "div":
        return inf if rest[0] else first
    return sum(degrees) if term.kind == "mul" else max(degrees)
