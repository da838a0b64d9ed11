"""Trees that depend on random variables, in the few forms that the audit takes means of."""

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


def written_out(frame: Frame, tree: Term, local: dict[str, Term]) -> Term:
    """With E for Var, Cov and P, names for elements, and every term of a sum. `local` has the sums' indices."""
    domain, operator = frame.domain, tree.value if tree.kind == "call" else ""

    def fixed(*trees: Term) -> bool:
        return not any(loose(domain, each) for each in trees)

    if tree.kind == "name" and tree.value in local:
        return local[tree.value]
    if tree.kind == "element" and fixed(tree.args[0]):
        return element_name(frame, tree)
    if tree.kind == "given":
        items = (each for item in tree.args for each in (_run(frame, item) if item.kind == "run" else [item]))
        return Apply("given", tuple(written_out(frame, item, local) for item in items))
    is_random = any(symbol in domain.laws for symbol in domain.reach(tree))
    if is_random and tree.kind == "name" and tree.value in domain.definitions:
        return written_out(frame, domain.definitions[tree.value], local)
    if is_random and operator in ("sum", "product") and fixed(*tree.args[2:]):
        if (variable := tree.args[1].value) in domain.parameters:
            raise Unclear("a law depends on the index of a sum")
        terms = [
            written_out(frame.varying({variable: Fraction(k)}), tree.args[0], local | {variable: Number(k)})
            for k in indices_of(frame, tree)
        ]
        return Apply("add", (Number(0), *terms)) if operator == "sum" else Apply("mul", (Number(1), *terms))
    if is_random and operator in domain.functions:
        return written_out(frame, domain.functions[operator].substitute({ARGUMENT: tree.args[0]}), local)
    if is_random and operator == "subs" and _is_plain(domain, tree.args[0]):
        changes = {variable.value: value for variable, value in zip(tree.args[1::2], tree.args[2::2], strict=True)}
        return written_out(frame, tree.args[0].substitute(changes), local)
    if is_random and operator in BINDING and any(part.kind == "chain" for part in domain.parts(tree)):
        raise Unclear("an event is too deep for its edges to be found")
    if operator in BINDING or not tree.args or tree.kind == "element":
        used = [each for symbol in local if symbol in domain.reach(tree) for each in (Symbol(symbol), local[symbol])]
        return call("subs", tree, *used) if used else tree
    parts = [written_out(frame, part, local) for part in tree.args]
    if operator not in EXPECTATIONS:
        return term_of(tree.kind, tuple(parts), tree.value)
    given = parts.pop() if parts[-1].kind == "given" else Apply("given")
    return EXPECTATIONS[operator](*parts, given)


def _is_plain(domain: Domain, tree: Term) -> bool:
    """Whether a name in it can simply be replaced."""
    special = {*BINDING, *EXPECTATIONS, *domain.definitions, *domain.functions}
    return all(part.value not in special for part in tree.walk())


def _run(frame: Frame, run: Term) -> list[Term]:
    first, last = run.args
    return [Apply("element", (Number(k),), first.value) for k in indices(frame, first.args[0], last.args[0])]


def loose(domain: Domain, tree: Term) -> frozenset[str]:
    """The random variables on which the value depends. A name that ends in # counts as one."""
    if tree.kind == "call" and tree.value == "E" and tree.args[-1].kind == "given":
        parts = tuple(item for item in tree.args[-1].args if item.kind not in ("chain", "all"))
    elif tree.kind in ("name", "element") or (tree.kind == "call" and tree.value in BINDING):
        return frozenset(symbol for symbol in domain.reach(tree) if symbol in domain.laws or symbol[1:].endswith("#"))
    else:
        parts = tree.args
    return frozenset().union(*(loose(domain, part) for part in parts))


def degree(domain: Domain, tree: Term, variable: str) -> float:
    """As a polynomial in the variable, or infinite."""
    if variable not in loose(domain, tree):
        return 0
    if tree.kind not in ("add", "neg", "mul", "div", "pow"):
        return 1 if tree == Symbol(variable) else inf
    first, *rest = degrees = [degree(domain, part, variable) for part in tree.args]
    if tree.kind == "pow":
        return first * int(tree.args[1].value) if tree.args[1].value in [*"12345678"] else inf
    if tree.kind == "div":
        return inf if rest[0] else first
    return sum(degrees) if tree.kind == "mul" else max(degrees)
