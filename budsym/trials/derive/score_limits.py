"""The limit law of any rule, in the state (the treatments' shares x, the estimates y).

The Jacobian is [[I − A, −F], [0, I]], with A = ∂f/∂x and F = ∂f/∂y, and the noise is block diagonal: C for the
shares and diag(η) for the estimates. Since ρ = f(ρ, θ), its derivative is G = (I − A)⁻¹F. The coordinate
z = x − G·y is then uncorrelated with y, and its covariance Z solves (I/2 − A)Z + Z(I/2 − A)′ = C + B, where
B = G·diag(η)·G′. The shares are G·y + z, and the probabilities G·y + A·z.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property

import sympy as sp
from sympy import ImmutableMatrix as Matrix

from budsym.algebra.field import factored
from budsym.algebra.space import Condition
from budsym.support.errors import Undecided
from budsym.trials.derive.implicit import lyapunov_functions
from budsym.trials.derive.lyapunov import solve_lyapunov
from budsym.trials.derive.score_notation import Row, Scores
from budsym.trials.derive.slopes import Pair
from budsym.trials.derive.wald import Tested
from budsym.trials.model.scores import MEAN, OBSERVED, SHARE, TARGET

_FEEDBACK = sp.Dummy("epsilon", real=True)
_MAX_OPERATIONS_INLINE = 3


@cache
def _common_feedback_law() -> dict[str, tuple[sp.Expr, sp.Expr]]:
    """If A = εI, each covariance is x·C + y·B. One share and one estimate are enough to find x and y."""
    noise, eta, slope = sp.Dummy(), sp.Dummy(), 1 - _FEEDBACK  # so that G = 1 and B = η
    covariance = solve_lyapunov(sp.Matrix([[1 - _FEEDBACK, -slope], [0, 1]]), sp.diag(noise, eta))
    rows = {"allocation": [1, 0], "randomization": [_FEEDBACK, slope], "residual": [1, -1]}
    variances = {key: (sp.Matrix([row]) * covariance * sp.Matrix(row))[0] for key, row in rows.items()}
    return {key: (factored(value.diff(noise)), factored(value.diff(eta))) for key, value in variances.items()}


class ScoreLimits(Tested):
    """Matrices have all K arms, the control first, unless they are said to be the treatments'.

    The BUD has names of its own, so for it nothing is named here.
    """

    def __init__(self, scores: Scores, eta: list[sp.Symbol] | None = None, jumps: bool = False) -> None:
        self.scores, self.notation, self._jumps = scores, scores.notation, jumps
        n, self.rho = self.notation, scores.rho
        self.arms = n.model.arms
        self.eta = eta or [n.define(f"eta_{a}", self._estimate_variance(a)) for a in n.labels]

    def _estimate_variance(self, a: int) -> sp.Expr:
        """The arm gets a patient with probability ρ, who moves t times the estimate by the residual over ρ."""
        return self.rho[a] * (self.notation.sigma[a] / self.rho[a]) ** 2

    def _named(self, name: str, value: sp.Expr) -> sp.Expr:
        if self.notation.model.is_bud:
            return value
        symbol = self.notation.define(name, value)
        return (
            value
            if sp.count_ops(value) <= _MAX_OPERATIONS_INLINE and (value.is_number or name == "epsilon")
            else symbol
        )

    def _matrix(self, entry: Callable[[int, int], sp.Expr]) -> Matrix:
        return Matrix([[entry(a, b) for b in self.notation.labels] for a in self.notation.labels])

    def _symmetric(self, stem: str, entry: Callable[[int, int], sp.Expr]) -> Matrix:
        upper = {
            (a, b): self._named(f"{stem}_{a}_{b}", entry(a, b)) for b in self.notation.labels for a in range(b + 1)
        }
        return self._matrix(lambda a, b: upper[min(a, b), max(a, b)])

    def short(self, value: sp.Expr) -> sp.Expr:
        """With two arms, ρ is written out if that makes it shorter."""
        n, forms = self.notation, [self.scores.tidy(value)]
        if self.arms == 2 and n.rho[1] in n.ranges and n.definitions[n.rho[1]].is_rational_function():
            forms.append(self.scores.tidy(value.xreplace({n.rho[1]: n.definitions[n.rho[1]]})))
        with suppress(Undecided):
            forms += [n.in_means(forms[-1])] if n.model.family.density is None and self.arms == 2 else []
        return min(forms, key=sp.count_ops)

    def _slopes(self, pair: Pair) -> Matrix:
        """Of each arm's logarithm, in each arm's quantity."""
        return self._matrix(
            lambda a, b: self.scores.at_limit(pair[a != b], a) if a == b or self.arms == 2 else sp.S.Zero
        )

    @staticmethod
    def _normalising(weights: Row, whole: sp.Expr = sp.S.One) -> Matrix:
        """For shares, this is their derivative in the logarithms of numbers that are in proportion to them."""
        count = len(weights)
        return Matrix(count, count, lambda a, b: weights[a] * (int(a == b) - weights[b] / whole))

    @cached_property
    def C(self) -> Matrix:
        """The covariance of one assignment."""
        plain = self._normalising(self.rho).applyfunc(self.scores.tidy)
        return plain if self.arms == 2 else self._symmetric("C", lambda a, b: plain[a, b])

    @cached_property
    def elasticities(self) -> list[sp.Expr]:
        """Of each score in its own share. With two arms ε stands for both."""
        slopes = self._slopes(self.scores.slopes.score[SHARE])
        if self.arms == 2:
            odds = slopes[1, :] - slopes[0, :]
            return [self._named("epsilon", self.short(self.C[1, 1] * (odds[1] - odds[0])))] * 2
        values = [self.scores.tidy(self.rho[a] * slopes[a, a]) for a in self.notation.labels]
        if len(set(values)) == 1:
            return [self._named("epsilon", values[0])] * self.arms
        return [self._named(f"epsilon_{a}", value) for a, value in enumerate(values)]

    @property
    def has_common_feedback(self) -> bool:
        return len(set(self.elasticities)) == 1

    @cached_property
    def feedback(self) -> Matrix:
        """A, for the treatments. The control's share is one less the others."""
        e = self.elasticities
        return self._matrix(lambda a, b: int(a == b) * e[a] - self.rho[a] * (e[b] - e[0]))[1:, 1:]

    def _response(self, normalising: Matrix, stem: str) -> Matrix:
        """The rows of `normalising` sum to zero, so a change that is common to all scores is left out."""
        scores, labels = self.scores, self.notation.labels
        logs = self._slopes(scores.slopes.score[stem])
        if scores.target and stem == MEAN:
            on_target, in_means = self._slopes(scores.slopes.score[TARGET]), self._slopes(scores.slopes.target)
            powers = [scores.tidy(scores.target[a] * on_target[a, a]) for a in labels]
            common = self.arms > 2 and len(set(powers)) == 1
            logs += powers[0] * in_means if common else on_target * self._normalising(scores.target) * in_means
        logs = logs.applyfunc(scores.tidy)
        if self.arms == 2:
            row = [self.short(normalising[1, 1] * (logs[1, b] - logs[0, b])) for b in labels]
            return Matrix([[-value for value in row], row])
        return (normalising * logs).applyfunc(scores.tidy) if logs.is_diagonal() else normalising * logs

    def _by_mean(self, stem: str, matrix: Matrix) -> Matrix:
        if self.arms > 2:
            return self._matrix(lambda a, b: self._named(f"{stem}_{a}_{b}", matrix[a, b]))
        row = [self._named(f"{stem}_{b}", matrix[1, b]) for b in (0, 1)]
        return Matrix([[-value for value in row], row])

    @cached_property
    def F(self) -> Matrix:
        return self._by_mean("F", self._response(self._normalising(self.rho), MEAN))

    @cached_property
    def _settling(self) -> Matrix:
        """(I − A)⁻¹C: the change in ρ, for a change in the scores' logarithms."""
        if self.has_common_feedback:
            plain = self.notation.definitions.get(self.elasticities[0], self.elasticities[0])
            return self._normalising(self.rho) / (1 - (plain if self.arms == 2 else self.elasticities[0]))
        weights = [share / (1 - e) for share, e in zip(self.rho, self.elasticities, strict=True)]
        return self._normalising(weights, self._named("U", sp.Add(*weights)))

    @property
    def has_gradient(self) -> bool:
        if self._jumps:
            return self.rho is self.scores.target or self.rho[1].is_number
        return self.elasticities[0] != 1

    @cached_property
    def G(self) -> Matrix:
        """A rule that jumps has a limit that is its target or a constant, which is differentiated itself."""
        if not self._jumps:
            return self._by_mean("G", self._response(self._settling, MEAN))
        slopes = self._slopes(self.scores.slopes.target) * int(not self.rho[1].is_number)
        return self._by_mean("G", (self._normalising(self.rho) * slopes).applyfunc(self.short))

    def _spread(self, slopes: Matrix, variances: Row, a: int, b: int) -> sp.Expr:
        return sp.Add(*(slopes[a, j] * slopes[b, j] * variance for j, variance in enumerate(variances)))

    @cached_property
    def B(self) -> Matrix:
        if self.arms > 2:
            return self._symmetric("B", lambda a, b: self._spread(self.G, self.eta, a, b))
        return self._named("B", self._spread(self.G, self.eta, 1, 1)) * Matrix([[1, -1], [-1, 1]])

    @cached_property
    def from_curvature(self) -> Matrix:
        """What the observed information adds to B."""
        variances = [gamma**2 / share for gamma, share in zip(self.notation.curvature, self.rho, strict=False)]
        slopes = self._response(self._settling, OBSERVED) if any(variances) else sp.zeros(self.arms)
        return self._matrix(lambda a, b: self._spread(slopes, variances, a, b))

    def coefficients(self, subject: str) -> tuple[sp.Expr, sp.Expr]:
        """Of C and of B, if the feedback is common."""
        x, y = (
            self.scores.tidy(each.xreplace({_FEEDBACK: self.elasticities[0]}))
            for each in _common_feedback_law()[subject]
        )
        return x, y

    def _combination(self, subject: str) -> Matrix:
        (x, y), estimation = self.coefficients(subject), self.B + self.from_curvature
        return self._matrix(lambda a, b: x * self.C[a, b] + y * estimation[a, b])

    @cached_property
    def Z(self) -> Matrix:
        """For the treatments."""
        if self.has_common_feedback:
            return self._combination("residual")[1:, 1:]
        noise, restoring = (self.C + self.B)[1:, 1:], sp.eye(self.arms - 1) - self.feedback
        if self.arms == 3:
            stand_ins = sp.Matrix(2, 2, lambda *_: sp.Dummy())
            solution = solve_lyapunov(stand_ins, noise).xreplace(dict(zip(stand_ins, self.jacobian_block, strict=True)))
        else:
            spelling = self.notation.spelling
            names = Matrix(*noise.shape, lambda a, b: sp.Symbol(spelling(f"Z_{min(a, b) + 1}_{max(a, b) + 1}")))
            solution = lyapunov_functions(restoring - sp.eye(self.arms - 1) / 2, noise, names)
        treated = range(self.arms - 1)
        named = {(a, b): self._named(f"Z_{a + 1}_{b + 1}", solution[a, b]) for a in treated for b in treated[a:]}
        return Matrix([[named[min(a, b), max(a, b)] for b in treated] for a in treated])

    @cached_property
    def jacobian_block(self) -> Matrix:
        """I − A."""
        block, treated = sp.eye(self.arms - 1) - self.feedback, range(1, self.arms)
        if self.has_common_feedback:
            return Matrix(block)
        return Matrix([[self._named(f"M_{a}_{b}", block[a - 1, b - 1]) for b in treated] for a in treated])

    def _covariance(self, subject: str, loading: Matrix) -> Matrix:
        if self.has_common_feedback:
            return self._combination(subject)
        to_all = Matrix([[-1] * (self.arms - 1), *sp.eye(self.arms - 1).tolist()]) * loading
        return Matrix(self.B + to_all * self.Z * to_all.T)

    @cached_property
    def cov_allocation(self) -> Matrix:
        return self._covariance("allocation", sp.eye(self.arms - 1))

    @cached_property
    def cov_randomization(self) -> Matrix:
        return self._covariance("randomization", sp.eye(self.arms - 1) - self.jacobian_block)

    def _in_state(self, shares: Matrix, across: Matrix, below: Matrix, means: Row) -> Matrix:
        """From blocks with all arms. The state has the treatments' shares, their estimates, and the control's."""
        order = [*range(1, self.arms), 0]
        top = shares.row_join(across[1:, order])
        return Matrix(top.col_join(below[order, 1:].row_join(sp.diag(*(means[a] for a in order)))))

    @cached_property
    def jacobian(self) -> Matrix:
        return self._in_state(self.jacobian_block, -self.F, sp.zeros(self.arms), [sp.S.One] * self.arms)

    @cached_property
    def noise(self) -> Matrix:
        """An outcome's residual has mean zero whichever arm gets it, so the blocks are uncorrelated."""
        return self._in_state(self.C[1:, 1:], sp.zeros(self.arms), sp.zeros(self.arms), self.eta)

    @cached_property
    def covariance(self) -> Matrix:
        across = self.G * sp.diag(*self.eta)
        return self._in_state(self.cov_allocation[1:, 1:], across, across.T, self.eta)

    @cached_property
    def eigenvalues(self) -> list[sp.Expr] | None:
        """Of I − A, which is similar to a symmetric matrix; None if they have no closed form."""
        block = self.jacobian_block
        if self.has_common_feedback:
            return list(block.diagonal())
        if self.arms > 3:
            return None
        root = sp.sqrt((block[0, 0] - block[1, 1]) ** 2 + 4 * block[0, 1] * block[1, 0])
        return [(block.trace() + sign * root) / 2 for sign in (-1, 1)]

    @cached_property
    def stability(self) -> list[Condition]:
        """Every eigenvalue exceeds 1/2 exactly if Σ (1/2 − ε_a)·v_a²/ρ_a is positive whenever Σ v_a = 0.

        These are that form's leading minors.
        """
        margins = [sp.S.Half - self.notation.definitions.get(e, e) for e in self.elasticities]
        if self.has_common_feedback:
            return [Condition(margins[0], ">")]
        if all(self.scores.is_proved(Condition(margin, ">")) for margin in margins):
            return [Condition(margin, ">") for margin in margins]
        u = [(sp.S.Half - e) / share for e, share in zip(self.elasticities, self.rho, strict=True)]
        minors = (sp.Add(*(sp.Mul(*u[:a], *u[a + 1 : k]) for a in range(k))) for k in range(2, self.arms + 1))
        return [Condition(minor, ">") for minor in minors]
