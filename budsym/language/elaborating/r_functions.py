"""R's names for the normal law, as the formulas that they stand for."""

from dataclasses import replace

from budsym.language.terms import FormulaError, Node, call, name, number

R_FUNCTIONS = ("pnorm", "qnorm", "dnorm")


def written_out(node: Node, taken: set[str]) -> Node:
    """A call with R's arguments: the point, then perhaps the mean and the standard deviation.

    `taken` are the user's names, which may hide z and pi.
    """
    if len(node.args) > 3:
        raise FormulaError(f"write {node.value}(x) or {node.value}(x, mean, sd)", node.at)
    x, mean, deviation = (*node.args, None, None)[:3]
    assert x is not None
    if node.value == "qnorm":
        result = call("Phi_inv" if any(each.partition("_")[0] == "z" for each in taken) else "z", x)
        result = Node("mul", (deviation, result)) if deviation else result
        return _placed(Node("add", (mean, result)) if mean else result, node.at)
    x = Node("add", (x, Node("neg", (mean,)))) if mean else x
    x = Node("div", (x, deviation)) if deviation else x
    if node.value == "pnorm":
        return _placed(call("Phi", x), node.at)
    pi = call("acos", Node("neg", (number(1),))) if "pi" in taken else name("pi")
    height = call("exp", Node("neg", (Node("div", (Node("pow", (x, number(2))), number(2))),)))
    root = call("sqrt", Node("mul", (number(2), pi)))
    return _placed(Node("div", (height, Node("mul", (deviation, root)) if deviation else root)), node.at)


def _placed(tree: Node, at: int) -> Node:
    """So that an error in a new part points at the call."""
    return tree if tree.at else replace(tree.map(lambda part: _placed(part, at)), at=at)
