"""Users' statistics at the end of a trial, computed as they are written."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from budsym.language.terms import Term
from budsym.trials.model.arm_arrays import value_of
from budsym.trials.simulate.laws import Floats
from budsym.trials.simulate.scored import Arms


@dataclass(frozen=True, eq=False)
class Statistics:
    trees: dict[str, Term]
    constants: dict[str, Any]

    def values(self, arms: Arms, shares: Floats, probabilities: Floats, means: Floats) -> Floats:
        """By statistic and trial; NaN where one has no finite value."""
        known = self.constants | {f"V_{a}": arm.variance for a, arm in enumerate(arms)}
        for stem, rows in (("phat_t", shares), ("p_t", probabilities), ("ytilde_t", means)):
            known |= {f"{stem}_{a}": row for a, row in enumerate(rows)}
        with np.errstate(all="ignore"):
            found = np.array([np.broadcast_to(value_of(term, known), means[0].shape) for term in self.trees.values()])
        return np.where(np.isfinite(found), found, np.nan)
