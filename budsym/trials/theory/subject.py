"""A trial's model as the subject of a problem."""

from collections.abc import Iterable
from dataclasses import dataclass

from budsym.algebra.space import Point
from budsym.decide.lowering.context import Context
from budsym.language.terms import Term
from budsym.trials.derive.driver import derive_model
from budsym.trials.model.model import Model
from budsym.trials.theory.model_names import derivation_scope
from budsym.trials.theory.trial_theory import TrialTheory


@dataclass(frozen=True)
class TrialSubject:
    """The model whose names a problem may use. It is derived only when a problem needs it."""

    model: Model
    has_own_b: bool = False  # the user declares b, which is otherwise the cumulant function

    def context(self) -> Context:
        derivation = derive_model(self.model)
        scope = derivation_scope(derivation, self.has_own_b)
        return Context(scope, derivation._space, TrialTheory(derivation, scope.values, scope.delta_method))

    def narrowed(self, context: Context, goal: Iterable[Term], at: Point) -> Context:
        assert isinstance(context.theory, TrialTheory)
        return context.theory.narrowed(context, goal, at)
