"""The ranges that authors leave unsaid in an integral."""

from budsym.language.structure import SUPPORT, bottom_up, depends_on, is_call, remembered
from budsym.language.terms import Apply, Number, Symbol, Term, call, indefinite_integrals, relation
from budsym.manuscript.argument.facts import Facts, Place
from budsym.manuscript.argument.ranges import support_of


def with_ends(trees: list[Term], facts: Facts, place: Place) -> list[Term]:
    """An integral with no ends is over its variable's whole range, if the other side is free of that variable."""
    if all(map(indefinite_integrals, trees)) or not any(map(indefinite_integrals, trees)):
        return trees
    outside = [bottom_up(tree, lambda node: Number(1) if _is_open(node) else node) for tree in trees]

    def closed(node: Term) -> Term:
        if not _is_open(node) or any(depends_on(tree, node.args[1]) for tree in outside):
            return node
        known = [fact for fact in facts.at(node.args[1], place, "bound", "real") if fact.subject == node.args[1]]
        low = next((fact.tree for fact in known if ">" in fact.relation), Apply("neg", (Symbol("oo"),)))
        high = next((fact.tree for fact in known if "<" in fact.relation), Symbol("oo"))
        return node.replace(args=(*node.args, low if known else call(SUPPORT, node.args[1]), high))

    return [bottom_up(tree, closed) for tree in trees]


def _is_open(node: Term) -> bool:
    return is_call(node, "integrate") and len(node.args) == 2


@remembered
def zero_off_support(tree: Term) -> Term:
    """An integral may run past the support of a density in it, where the checker's densities have no value."""

    def change(node: Term) -> Term:
        if not is_call(node, "integrate") or _is_open(node):
            return node
        return node.replace(args=(bottom_up(node.args[0], lambda part: _extended(part, node)), *node.args[1:]))

    return bottom_up(tree, change)


def _extended(part: Term, integral: Term) -> Term:
    variable = integral.args[1]
    support = support_of(part.args[1]) if part.kind == "density" and part.args[0] == variable else None
    if not support or support[:2] == integral.args[2:]:
        return part
    ends = [relation(*pair, "<") for pair in ((support[0], variable), (variable, support[1]))]
    ends = [end for end in ends if "oo" not in end.names()]
    return call("cases", part, Apply("all", tuple(ends)) if ends[1:] else ends[0], Number(0)) if ends else part
