"""The operators that the grammar must know: expectations, which may have a conditioning bar, and order terms.

An expectation is one record here, with its meaning. Any other operator is read as a plain call, and is one record in
`decide/lowering/operators`. The audit has its own entry for each, on purpose.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Expectation:
    """An operator that averages over the random variables in its arguments.

    `meaning` is given a function that takes a mean, and then the arguments' values.
    """

    name: str
    arguments: tuple[str, ...]  # as a message about its usage calls them
    meaning: Callable[..., Any]
    spellings: tuple[str, ...] = ()  # other than its name
    of_an_event: bool = False  # its argument is an event, whose value is the event's indicator

    @property
    def usage(self) -> str:
        listed = ", ".join(self.arguments)
        return f"{self.name}({listed}) or {self.name}({listed} | X)"


EXPECTATIONS = {
    operator.name: operator
    for operator in (
        Expectation("E", ("f",), lambda mean, f: mean(f)),
        Expectation("Var", ("f",), lambda mean, f: mean(f**2) - mean(f) ** 2, spellings=("var",)),
        Expectation("Cov", ("f", "g"), lambda mean, f, g: mean(f * g) - mean(f) * mean(g), spellings=("cov",)),
        Expectation("P", ("event",), lambda mean, event: mean(event), spellings=("Pr", "Prob"), of_an_event=True),
    )
}
# Each way to write an expectation, with the operator's name.
EXPECTATION_WORDS = {word: name for name, operator in EXPECTATIONS.items() for word in (name, *operator.spellings)}
# Those whose arguments are formulas, each with its number of arguments.
MOMENTS = {name: len(operator.arguments) for name, operator in EXPECTATIONS.items() if not operator.of_an_event}

LITTLE_ORDER_TERMS = ("o", "o_P")
ORDER_TERMS = ("O", "O_P", *LITTLE_ORDER_TERMS)
