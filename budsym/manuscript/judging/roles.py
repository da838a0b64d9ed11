"""Whether a link that is no identity was ever meant as one, and whether it is about real numbers at all."""

from budsym.language.structure import has_mean, has_operator, is_call, is_constant, is_symbol, symbols_in
from budsym.language.terms import Term
from budsym.manuscript.argument.links import Link

_ROUNDING, _ROUGHLY = 0.02, 0.25  # the relative errors that decimals, and ≈, are allowed


def obstacle(link: Link, trees: list[Term]) -> str | None:
    """Why the algebra of real numbers may not apply."""
    topics, nodes = link.left.usage.topics, [node for tree in trees for node in tree.walk()]
    factors = [node.args if node.kind == "mul" else node.args[0].args for node in nodes if node.kind in ("mul", "pow")]
    may_not_commute = any(len(set(map(_capitals, each)) - {()}) > 1 for each in factors)
    may_not_commute |= any(node.value == "I" or (node.kind == "pow" and _capitals(node.args[0])) for node in nodes)
    if "matrices" in topics and may_not_commute and not has_mean(*trees):
        return "its capitals may be matrices, and budsym reads only numbers here"
    letters = {symbol.value for tree in trees for symbol in symbols_in(tree)}
    is_index = any(node.kind == "indexed" and node.args[-1].value == "i" for node in nodes)
    is_imaginary = (
        "i" in letters and not is_index and any(is_call(node, "exp") and "i" in node.names() for node in nodes)
    )
    needs_reals = bool(letters & {"i", "z", "w"}) or any(is_call(node, "abs", "log") for node in nodes)
    if is_imaginary or ("complex" in topics and needs_reals):
        return "its numbers may be complex, and budsym reads only real ones"
    if "other arithmetic" in topics:
        return "the section speaks of another arithmetic, and budsym reads only real numbers"
    return None


def _capitals(tree: Term) -> tuple[Term, ...]:
    return tuple(symbol for symbol in symbols_in(tree) if symbol.value[0].isupper() and tree.kind != "div")


def is_equation(link: Link, trees: list[Term], is_parametric: bool) -> bool:
    """Whether it reads as something supposed, or set to be solved."""
    cues, constants = link.cues, [tree for tree in trees if is_constant(tree)]
    if link.may_define and is_symbol(trees[0]) and (cues.defines or cues.is_supposed):
        return True
    if cues.is_universal and not cues.solves:
        return False
    if len(constants) == 1 and link.relation == "=":
        is_total = has_mean(*trees) or any(is_call(node, "integrate") for tree in trees for node in tree.walk())
        if constants[0].value == "0" and not is_total:
            return True
        if not (link.is_step or link.may_define or any(map(has_operator, trees))):
            return True
        has_terms = any(node.kind == "indexed" for tree in trees for node in tree.walk() if has_operator(tree))
        if is_parametric and (has_mean(*trees) or (has_terms and not link.is_step)):  # as E(X) = 5 and Σ p_i = 1 are
            return True
    return not (link.is_step or link.is_display) and cues.is_supposed


def is_claim(link: Link, trees: list[Term]) -> bool:
    """Whether it is plainly put forward as true: a step of a chain, or the value of a sum, a mean or the like."""
    is_evaluation = has_operator(trees[0]) and not link.cues.is_supposed
    is_restated = link.may_define and not link.cues.defines and any(node.kind == "applied" for node in trees[0].walk())
    return link.is_step or link.cues.is_universal or is_evaluation or is_restated or all(map(is_constant, trees))


def is_hedged(link: Link, trees: list[Term]) -> bool:
    """Whether its words or its place leave any doubt that it is put forward as true."""
    cues = link.cues
    is_open = (cues.is_supposed and not link.is_step) or (link.may_define and not has_operator(trees[0]))
    return cues.is_hedged or cues.solves or is_open or not (link.is_display or cues.is_introduced)


def has_decimals(trees: list[Term]) -> bool:
    return any(node.kind == "number" and "." in node.value for tree in trees for node in tree.walk())


def is_near_enough(link: Link, trees: list[Term], left: str, right: str) -> bool:
    """Whether values that differ so may only have been rounded."""
    if link.relation != "~=" and not has_decimals(trees):
        return False
    try:
        first, second = float(left), float(right)
    except ValueError:
        return link.relation == "~="
    return abs(first - second) <= (_ROUGHLY if link.relation == "~=" else _ROUNDING) * max(abs(first), abs(second))
