"""R's names for the normal law, as the formulas that they stand for."""

from budsym.language.errors import FormulaError
from budsym.language.terms import Apply, Number, Symbol, Term, call

R_FUNCTIONS = ("pnorm", "qnorm", "dnorm")


def written_out(node: Term, taken: set[str]) -> Term:
    """A call with R's arguments: the point, then perhaps the mean and the standard deviation.

    `taken` are the user's names, which may hide z and pi.
    """
    if len(node.args) > 3:
        raise FormulaError(f"write {node.value}(x) or {node.value}(x, mean, sd)", node.at)
    x, mean, deviation = (*node.args, None, None)[:3]
    assert x is not None
    if node.value == "qnorm":
        result = call("Phi_inv" if any(each.partition("_")[0] == "z" for each in taken) else "z", x)
        result = Apply("mul", (deviation, result)) if deviation else result
        return _placed(Apply("add", (mean, result)) if mean else result, node.at)
    x = Apply("add", (x, Apply("neg", (mean,)))) if mean else x
    x = Apply("div", (x, deviation)) if deviation else x
    if node.value == "pnorm":
        return _placed(call("Phi", x), node.at)
    pi = call("acos", Apply("neg", (Number(1),))) if "pi" in taken else Symbol("pi")
    height = call("exp", Apply("neg", (Apply("div", (Apply("pow", (x, Number(2))), Number(2))),)))
    root = call("sqrt", Apply("mul", (Number(2), pi)))
    return _placed(Apply("div", (height, Apply("mul", (deviation, root)) if deviation else root)), node.at)


def _placed(tree: Term, at: int) -> Term:
    """So that an error in a new part points at the call."""
    return tree if tree.at else tree.map(lambda part: _placed(part, at)).replace(at=at)
