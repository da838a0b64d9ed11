"""A formula as steps that update one array, which stays in the cache. The roundings are the same."""

from budsym.language.terms import Term, term_of

_SIGNS = {"add": "+=", "mul": "*=", "div": "/="}


def in_place(term: Term) -> list[tuple[str, Term]]:
    """Each step's sign and operand. The first is an assignment, and makes a new array if others follow."""
    if term.kind not in _SIGNS:
        return [("=", term)]
    first, second, *rest = term.args
    if term.kind != "div" and not _makes_an_array(first) and _makes_an_array(second):
        first, second = second, first
    if _makes_an_array(first):
        steps, rest = in_place(first), [second, *rest]
    else:
        steps = [("=", term_of(term.kind, (first, second)))]
    subtracted = term.kind == "add"
    return steps + [
        ("-=", each.args[0]) if subtracted and each.kind == "neg" else (_SIGNS[term.kind], each) for each in rest
    ]


def _makes_an_array(term: Term) -> bool:
    if term.kind == "neg":  # only a number takes the sign for nothing
        return term.args[0].kind == "mul" and term.args[0].args[0].kind == "number"
    return term.kind in (*_SIGNS, "pow")
