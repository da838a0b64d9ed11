"""The audit by itself, and the prover by itself, on the text of a statement."""

from deciding import SYMBOLS, claim_of

from budsym.audit.opinion import Relation, at_point, over_domain
from budsym.audit.orders import ORDER_TERMS
from budsym.decide.audit_domain import Translation
from budsym.verify.contexts import context_for

THOROUGH = 12_000


def audit(statement, symbols=SYMBOLS, model="qvf", point=None, work=THOROUGH):
    """The opinion on one relation, which the prover never sees."""
    context = context_for(claim_of(statement, model, symbols))
    (tree,) = context.scope.read(statement)
    has_order = any(node.kind == "call" and node.value in ORDER_TERMS for node in tree.walk())
    relation = Relation(tree.args[0], tree.value, tree.args[1], "t" if has_order else None)
    domain = Translation(context, [tree]).domain
    return over_domain(relation, domain, work) if point is None else at_point(relation, domain, point)
