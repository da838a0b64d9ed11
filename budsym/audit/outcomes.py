"""Terms that depend on random variables, in the few forms that the audit takes means of."""

from fractions import Fraction
from math import inf

from budsym.audit.domain import ARGUMENT, Domain
from budsym.audit.frames import Frame
from budsym.audit.moments import EXPECTATIONS
from budsym.audit.reals import Unclear
from budsym.audit.sequences import element_name
from budsym.audit.sums import SERIES, indices, indices_of
from budsym.language.terms import Apply, Bind, Number, Relation, Symbol, Term, call, term_of

BINDING = frozenset({"sum", "product", "integrate", "limit", "diff", "subs", "bracket"})


def written_out(frame: Frame, term: Term, local: dict[str, Term]) -> Term:
    """The term with each expectation written with E, each element as its name, and each random sum term by term.

    `local` has the values of the indices of the sums around it.
    """
    domain = frame.domain
    operator = term.value if term.kind == "call" else ""
    if isinstance(term, Symbol) and term.value in local:
        return local[term.value]
    if term.kind == "element" and not random_names(domain, term.args[0]):
        return element_name(frame, term)
    if term.kind == "given":
        items = (each for item in term.args for each in (_run(frame, item) if item.kind == "run" else [item]))
        return Apply("given", tuple(written_out(frame, item, local) for item in items))
    is_random = any(symbol in domain.laws for symbol in domain.reach(term))
    if is_random and (opened := _opened(frame, term, local)) is not None:
        return opened
    if operator in BINDING or not term.args or term.kind == "element":
        used = [each for symbol in local if symbol in domain.reach(term) for each in (Symbol(symbol), local[symbol])]
        return call("subs", term, *used) if used else term
    parts = [written_out(frame, part, local) for part in term.args]
    if operator not in EXPECTATIONS:
        return term_of(term.kind, tuple(parts), term.value)
    given = parts.pop() if parts[-1].kind == "given" else Apply("given")
    return EXPECTATIONS[operator](*parts, given)


def _opened(frame: Frame, term: Term, local: dict[str, Term]) -> Term | None:
    """A random term written out, if it is a defined name or function, a sum or a substitution; None for any other."""
    domain = frame.domain
    if isinstance(term, Symbol) and term.value in domain.definitions:
        return written_out(frame, domain.definitions[term.value], local)
    if term.kind == "call" and term.value in domain.functions:
        return written_out(frame, domain.functions[term.value].substitute({ARGUMENT: term.args[0]}), local)
    if not isinstance(term, Bind):
        return None
    if term.value in SERIES and not any(random_names(domain, end) for end in term.ends):
        return _term_by_term(frame, term, local)
    if term.value == "subs" and _is_plain(domain, term.body):
        changes = {variable.value: value for variable, value in zip(term.args[1::2], term.args[2::2], strict=True)}
        return written_out(frame, term.body.substitute(changes), local)
    if any(isinstance(part, Relation) for part in domain.parts(term)):
        raise Unclear("an event is too deep for its edges to be found")
    return None


def _term_by_term(frame: Frame, series: Bind, local: dict[str, Term]) -> Term:
    """A finite sum or product with each of its terms written out."""
    index = series.variable.value
    if index in frame.domain.parameters:
        raise Unclear("a law depends on the index of a sum")
    terms = [
        written_out(frame.varying({index: Fraction(k)}), series.body, local | {index: Number(k)})
        for k in indices_of(frame, series)
    ]
    return Apply("add", (Number(0), *terms)) if series.value == "sum" else Apply("mul", (Number(1), *terms))


def _is_plain(domain: Domain, term: Term) -> bool:
    """Whether a name in the term can simply be replaced, since there is no operator or definition in it."""
    special = {*BINDING, *EXPECTATIONS, *domain.definitions, *domain.functions}
    return all(part.value not in special for part in term.walk())


def _run(frame: Frame, run: Term) -> list[Term]:
    """The elements for which x_1, ..., x_n stands."""
    first, last = run.args
    return [Apply("element", (Number(k),), first.value) for k in indices(frame, first.args[0], last.args[0])]


def random_names(domain: Domain, term: Term) -> frozenset[str]:
    """The random variables on which the value depends. A name that ends in # counts as one."""
    if term.kind == "call" and term.value == "E" and term.args[-1].kind == "given":
        parts = tuple(item for item in term.args[-1].args if item.kind not in ("chain", "all"))
    elif term.kind in ("name", "element") or (term.kind == "call" and term.value in BINDING):
        return frozenset(symbol for symbol in domain.reach(term) if symbol in domain.laws or symbol[1:].endswith("#"))
    else:
        parts = term.args
    return frozenset().union(*(random_names(domain, part) for part in parts))


def degree(domain: Domain, term: Term, variable: str) -> float:
    """The term's degree as a polynomial in the variable, which is infinite if it is not one."""
    if variable not in random_names(domain, term):
        return 0
    if term.kind not in ("add", "neg", "mul", "div", "pow"):
        return 1 if term == Symbol(variable) else inf
    first, *rest = degrees = [degree(domain, part, variable) for part in term.args]
    if term.kind == "pow":
        return first * int(term.args[1].value) if term.args[1].value in [*"12345678"] else inf
    if term.kind == "div":
        return inf if rest[0] else first
    return sum(degrees) if term.kind == "mul" else max(degrees)
