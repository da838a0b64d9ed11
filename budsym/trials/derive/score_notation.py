"""A rule's score for each of a model's arms: along the way, and at the limit."""

from collections.abc import Sequence
from contextlib import suppress

import sympy as sp

from budsym.algebra.derivative import derivative, smoothness
from budsym.algebra.field import known_sign
from budsym.algebra.space import Condition
from budsym.language.printing.layout import to_term
from budsym.language.terms import Term
from budsym.support.errors import Undecided
from budsym.trials.derive.notation import Notation
from budsym.trials.derive.slopes import slopes_of
from budsym.trials.model.arm_arrays import OTHER, OWN
from budsym.trials.model.formulas import Variance
from budsym.trials.model.information import information_formula
from budsym.trials.model.scores import ARM_COUNT, MEAN, OBSERVED, SHARE, TARGET, WEIGHT, generic
from budsym.trials.model.symbols import THETA

Row = Sequence[sp.Expr]


class Scores:
    def __init__(self, notation: Notation) -> None:
        self.notation = n = notation
        self.rule, self.slopes = n.model.scores, slopes_of(n.model.scores)
        self.rho = [n.written(share) for share in n.rho]  # numbers, if the shares turn out to be equal
        self.rho_weights: list[sp.Expr] | None = None  # in proportion to ρ, once it has a closed form
        self.target_weights: list[sp.Expr] = []
        self.target_symbols: list[sp.Symbol] = []
        self.target: list[sp.Expr] = []
        if self.rule.target_formula is not None:
            self.target_weights = [self.at_limit(self.rule.target_formula, a) for a in n.labels]
            self.target_symbols = n.shares(TARGET, self.target_weights)
            self.target = [n.written(share) for share in self.target_symbols]

    def at(self, formula: sp.Expr, a: int, shares: Row, means: Row, target: Row) -> sp.Expr:
        model = self.notation.model
        given = dict(model.values)
        values = {symbol: given[symbol.name][a] for symbol, _ in self.rule.parameters}
        values[ARM_COUNT] = sp.Integer(model.arms)
        rows = {SHARE: shares, MEAN: means, TARGET: target, WEIGHT: model.weights, OBSERVED: [sp.S.One] * model.arms}
        arms = {OWN: a, OTHER: model.arms - 1 - a}
        values |= {generic(stem, own): row[b] for stem, row in rows.items() if row for own, b in arms.items()}
        return self.with_variances(formula.xreplace(values), arms)

    def at_limit(self, formula: sp.Expr, a: int, shares: Row = ()) -> sp.Expr:
        return self.at(formula, a, shares or self.rho, self.notation.theta, self.target)

    def with_variances(self, formula: sp.Expr, arms: dict[str, int]) -> sp.Expr:
        """Each V written out. `arms` gives the arm of each subscript."""
        n = self.notation

        def written(call: sp.Expr) -> sp.Expr:
            a, order, (mean,) = arms[call.label[1:].rstrip("'")], call.label.count("'"), call.args
            if mean == n.theta[a]:
                return n.slope[a] if order else n.sigma[a] ** 2
            outcome = n.model.outcomes[a]
            variance: sp.Expr = (
                1 / information_formula(outcome.density, outcome.parameters) if outcome.density else outcome.variance
            )
            return (derivative(variance, THETA) if order else variance).xreplace({THETA: mean})

        return formula.replace(lambda part: isinstance(part, Variance), written)

    def tidy(self, expression: sp.Expr) -> sp.Expr:
        """Factored, unless that would need a sign that is not known."""
        with suppress(Undecided):
            return self.notation.tidy(expression)
        return expression

    def is_zero(self, expression: sp.Expr) -> bool:
        space = self.notation.space
        return known_sign(expression, space) == 0 or known_sign(expression, space, folded=False) == 0

    def is_proved(self, condition: Condition) -> bool:
        space = self.notation.space
        cases = space.cases(sorted(space.reach([condition.expression], folded=True), key=str))
        return all(condition.allows(known_sign(condition.expression, case)) for case in cases)

    def open_conditions(self, smooth: bool) -> list[Condition]:
        """What is not proved of the target, and unless the rule jumps the scores, being positive and smooth."""
        needs, target = [], self.rule.target_formula
        generic_needs = [] if target is None else [*smoothness(target), Condition(target, ">")]
        generic_needs += [*self.slopes.smooth, Condition(self.rule.score_formula, ">")] * smooth
        for each in generic_needs:
            needs += [Condition(self.at_limit(each.expression, a), each.relation) for a in self.notation.labels]
        return [each for each in dict.fromkeys(needs) if not (each.expression.is_positive or self.is_proved(each))]

    def doubtful_ends(self) -> list[sp.Expr]:
        """The scores at a share of 0 and of 1 that are not proved to be nonnegative, as they must be at every share."""
        score, labels = self.rule.score_formula, self.notation.labels
        if score.is_nonnegative or not self.rule.uses(SHARE):
            return []
        rows = ((a, [sp.Integer(int((b == a) == whole)) for b in labels]) for a in labels for whole in (False, True))
        ends = dict.fromkeys(self.at_limit(score, a, shares) for a, shares in rows)
        finite = (end for end in ends if not end.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.Pow(0, sp.Wild("power"))))
        return [end for end in finite if not (end.is_nonnegative or self.is_proved(Condition(end, ">=")))]


class ScoreHistory:
    """The state after t patients, and the probabilities that the score gives there."""

    def __init__(self, scores: Scores, phat: list[sp.Symbol], mean: list[sp.Symbol]) -> None:
        n, rule = scores.notation, scores.rule
        self.phat, self.mean = phat, mean
        shares = [n.written(share) for share in phat]

        def normalised(stem: str, weights: Row) -> list[sp.Symbol]:
            return [n.define(f"{stem}_{a}", weight / sp.Add(*weights)) for a, weight in enumerate(weights)]

        aims = [scores.at(rule.target_formula, a, shares, mean, ()) for a in n.labels if rule.target]
        self.target = normalised("target_t", aims)
        self.scores = [
            n.define(f"score_t_{a}", scores.at(rule.score_formula, a, shares, mean, self.target)) for a in n.labels
        ]
        self.p = normalised("p_t", self.scores)
        self._of_rule = scores

    def as_written(self, a: int) -> Term:
        """Arm a's score, with its cases as the rule has them."""
        scores = self._of_rule

        def filled(term: Term) -> Term:
            if any(part.kind == "chain" for part in term.walk()):
                return term.map(filled)
            return to_term(scores.at(scores.rule.formula_of(term), a, self.phat, self.mean, self.target))

        return filled(scores.rule.score)
