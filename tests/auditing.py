"""The audit by itself, on the text of a statement."""

from fractions import Fraction

from deciding import SYMBOLS, claim_of, context_for

from budsym import InputError
from budsym.audit import reals
from budsym.audit.frames import Evaluation, Exhausted
from budsym.audit.operators import OPERATORS
from budsym.audit.opinion import Assertion, at_point, over_domain
from budsym.audit.orders import ORDER_TERMS
from budsym.decide.audit_domain import Translation

THOROUGH = 12_000


def read(text, symbols, model="qvf", given=()):
    context = context_for(claim_of(text, model, symbols, given=given))
    (tree,) = context.scope.read(text)
    return context.rewrite(tree), context


def audit(statement, symbols=SYMBOLS, model="qvf", point=None, work=THOROUGH, given=()):
    """The opinion on one relation, which the prover never sees."""
    tree, context = read(statement, symbols, model, given)
    has_order = any(node.kind == "call" and node.value in ORDER_TERMS for node in tree.walk())
    relation = Assertion(tree.args[0], tree.value, tree.args[1], "t" if has_order else None)
    domain = Translation(context, [tree]).domain
    return over_domain(relation, domain, work) if point is None else at_point(relation, domain, point)


def value(expression, symbols):
    """The audit's value of a constant: a fraction near it, or an infinite float, or None."""
    try:
        tree, context = read(expression, symbols)
        found = Evaluation(Translation(context, [tree]).domain, OPERATORS, THOROUGH).at({}, 128).scalar(tree)
        if isinstance(found, float):
            return found
        return reals.nearby_fraction(found) if reals.sign(found) else Fraction(0)
    except (InputError, reals.NoValue, Exhausted):
        return None
