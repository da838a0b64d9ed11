"""No false statement is proved and no true one refuted."""

import random
from collections import Counter
from dataclasses import replace

import pytest
import sympy as sp
from deciding import both_answers, context_for, decide, verdict
from identities import statement

from budsym import InputError
from budsym.algebra.points import points
from budsym.algebra.special import Quantile
from budsym.claims.files import paper_path, read_claims
from budsym.claims.problems import problem_of
from budsym.decide.statement import decide_problem
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Relation, Symbol

PROVED = [claim for claim in read_claims(paper_path()).claims if claim.expect == "proved"]


def test_true_identities_are_never_refuted_and_mostly_proved():
    verdicts = Counter(verdict(statement(seed, True)) for seed in range(150))
    assert verdicts["refuted"] == 0
    assert verdicts["proved"] > 135


def test_false_identities_are_never_proved_and_mostly_refuted():
    verdicts = Counter(verdict(statement(seed, False)) for seed in range(150))
    assert verdicts["proved"] == 0
    assert verdicts["refuted"] > 135


def flip_sign(node, scope):
    if node.kind == "add":
        last = node.args[-1]
        return node.replace(args=(*node.args[:-1], last.args[0] if last.kind == "neg" else Apply("neg", (last,))))
    return Apply("neg", (node,)) if node.kind in ("mul", "div") else None


def swap_arm(node, scope):
    other = node.value[:-1] + {"0": "1", "1": "0"}.get(node.value[-1:], "?")
    return Symbol(other) if node.kind == "name" and other in scope.values else None


def change_constant(node, scope):
    return Number(int(node.value) + 1) if node.kind == "number" and node.value.isdigit() else None


def with_node(tree, old, new):
    return new if tree is old else tree.map(lambda child: with_node(child, old, new))


def mutants(claim):
    scope, choose = context_for(claim).scope, random.Random(claim.id)
    tree = choose.choice(scope.read(claim.statement))
    for mutate in (flip_sign, swap_arm, change_constant):
        if sites := [(node, changed) for node in tree.walk() if (changed := mutate(node, scope))]:
            yield replace(claim, statement=to_text(with_node(tree, *choose.choice(sites))))
    left, right, sign = *tree.args[:2], tree.value.split()[0]
    reversed_or_tripled = (Apply("mul", (Number(3), left)), right) if sign == "=" else (right, left)
    yield replace(claim, statement=to_text(Relation(reversed_or_tripled, sign)))


def value_at(expression, space, point):
    """By SymPy's own floating point, which the checker never uses."""
    numbers = space.unfold(expression).xreplace({symbol: sp.Float(value, 90) for symbol, value in point.items()})
    return numbers.replace(Quantile, lambda p: sp.sqrt(2) * sp.erfinv(2 * p - 1)).rewrite(sp.erf).evalf(90)


def really_holds(link, space):
    gap, relation = link.goal
    remainders = (*link.left.remainders, *link.right.remainders)
    zeros = dict.fromkeys(remainders, sp.S.Zero)
    for point in points(space, [link.left.value.xreplace(zeros), link.right.value.xreplace(zeros)], 3):
        point = {**point, link.time: 10**12} if link.time else point
        value = value_at(gap.xreplace(zeros), space, point)
        sizes = (value_at(gap.xreplace(zeros | {each: sp.S.One}), space, point) - value for each in remainders)
        allowed = 10**6 * sum(map(abs, sizes)) + 1e-60
        if not (abs(value) <= allowed if relation == "=" else value > -1e-60):
            return False
    return True


def mutants_caught(claim):
    caught = 0
    for mutant in mutants(claim):
        try:
            proved = decide(mutant).verdict == "proved"
        except InputError:
            proved = False
        caught += not proved
        if proved and claim.given:  # the prover's values for expectations are not independent evidence
            assert set(both_answers(mutant)) == {("proved", "holds")}, mutant.statement
        elif proved:
            decision = decide_problem(problem_of(mutant))
            links = [link for step in decision.steps for link, *_ in step.comparisons]
            assert all(really_holds(link, decision.context.space) for link in links), mutant.statement
    return caught


@pytest.mark.parametrize("part", range(4))
def test_no_mutant_that_changes_the_value_is_proved(part):
    claims = [claim for claim in PROVED[part::4] if not claim.setting.model.family.density]
    assert sum(map(mutants_caught, claims)) > 2.5 * len(claims)


def test_the_mutants_of_the_density_claim_are_caught():
    (claim,) = (claim for claim in PROVED if claim.setting.model.family.density)
    assert {decide(mutant).verdict for mutant in mutants(claim)} == {"refuted"}
