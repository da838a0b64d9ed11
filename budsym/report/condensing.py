"""A step's equations as a reader wants them: matrices whole, vectors by component, and one formula for all arms."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Number, Relation, Symbol, Term, relation
from budsym.report.arms import Arms
from budsym.report.breaking import width
from budsym.report.notation import unstacked
from budsym.trials.derive.record import Step, subject
from budsym.trials.model.model import Model

_STATE_MATRICES = ("J", "Gamma", "Sigma")
_ARM_MATRICES = ("cov_allocation", "cov_randomization")
_COMPONENTS = {"drift": ("g", ""), "increment": ("G", "_next")}  # the paper's letters
_ZERO = Number(0)
Cells = list[list[Term]]


def matrix(cells: Cells) -> Term:
    return Apply("matrix", tuple(Apply("row", tuple(row)) for row in cells))


class Condenser:
    def __init__(self, model: Model, line_width: float) -> None:
        self._arms, self._width = Arms(model), line_width
        treated = range(1, model.arms)
        # The state: the treatments' probabilities or shares, and then the estimates with the control's last.
        self._blocks = {"p": [*treated], "y": [*treated, 0]}
        self._state = [(block, arm) for block, members in self._blocks.items() for arm in members]

    def __call__(self, step: Step) -> list[Term]:
        return self.merged(self.by_arm(step))

    def by_arm(self, step: Step) -> list[Term]:
        """With arms for subscripts, where the step counts places in the state."""
        if step.name in _STATE_MATRICES:
            return self._in_state(step.name, _cells(step))
        if step.name in _ARM_MATRICES and step.equations[1:]:
            return self._from_residual(step.name)
        if step.name == "Z":
            return []  # its words give the equation that it solves, which says more than the solution
        if step.name == "grad_f" and self._fits(whole := relation(Symbol(step.name), _transposed(step))):
            return [whole]
        if step.name == "eigenvalues":
            return list(_runs(step.equations))
        if step.name == "positive_definite":
            return [step.equations[-1]]
        return [self._components(equation) for equation in step.equations if equation.names()]

    def merged(self, equations: Sequence[Term]) -> list[Term]:
        found = []
        for stem, run in groupby(equations, lambda equation: self._arms.stem(subject(equation))):
            entries = list(run)
            whole = self._whole(stem, entries)
            found += [whole] if whole and self._fits(whole) else entries
        return self._arms.merged([_without_zeros(equation) for equation in found])

    def _from_residual(self, title: str) -> list[Term]:
        """A covariance whose entries are long, as the product that `ScoreLimits` multiplies out."""
        bound, to_all, residual, block = (Symbol(self._arms.spelling(letter)) for letter in "BLZM")
        feedback = Apply("add", (Apply("typeset", value="I"), Apply("neg", (block,))))
        loading = [to_all, feedback] if title == "cov_randomization" else [to_all]
        product = Apply("mul", (*loading, residual, *(Apply("transpose", (each,)) for each in loading[::-1])))
        treated = self._blocks["p"]
        cells: list[list[Term]] = [
            [Apply("neg", (Number(1),))] * len(treated),
            *(list[Term](Number(int(a == b)) for b in treated) for a in treated),
        ]
        definition = [relation(to_all, matrix(cells))] if title == "cov_allocation" else []
        return [relation(Symbol(title), Apply("add", (bound, product))), *definition]

    def _fits(self, equation: Term) -> bool:
        return width(unstacked(equation)) <= self._width

    def _whole(self, stem: str, entries: list[Term]) -> Term | None:
        """The matrix over all arms that has these entries, or has them above its diagonal and is symmetric."""
        cells = {tuple(map(int, self._arms.of(entry.args[0]))): entry.args[-1] for entry in entries}
        cells = {place[::-1]: cell for place, cell in cells.items()} | cells
        arms = range(self._arms.count)
        if "^" in stem or cells.keys() != {(a, b) for a in arms for b in arms}:
            return None
        return relation(Symbol(stem), matrix([[cells[a, b] for b in arms] for a in arms]))

    def _components(self, term: Term) -> Term:
        if term.kind != "index" or len(term.args) != 2:
            return term.map(self._components)
        vector, place = term.args[0].value, int(term.args[1].value)
        if vector in ("power", "sample_size"):
            return Symbol(f"{vector}_{place}")
        block, arm = self._state[place - 1]
        if vector not in _COMPONENTS:
            return Symbol(f"{vector}^{block}_{arm}")
        letter, time = _COMPONENTS[vector]
        stem = self._arms.spelling(letter) + time
        return Symbol(f"{stem}_{arm}" if block == "y" else stem if self._arms.count == 2 else f"{stem}_p_{arm}")

    def _in_state(self, title: str, cells: Cells) -> list[Term]:
        """Whole if it fits; or else with the first block's entries given below it; or else block by block."""
        if self._fits(whole := relation(Symbol(title), matrix(cells))):
            return [whole]
        first, symmetric = range(self._arms.count - 1), title != "J"
        named = {(i, j): _entry(title, "", i + 1, j + 1, cells[i][j]) for i in first for j in first[i * symmetric :]}
        lefts = {(j, i): entry.args[0] for (i, j), entry in named.items()}
        lefts |= {place: entry.args[0] for place, entry in named.items()}
        shorter = [[lefts.get((i, j), cell) for j, cell in enumerate(row)] for i, row in enumerate(cells)]
        if self._fits(whole := relation(Symbol(title), matrix(shorter))):
            return [whole, *named.values()]
        return self._by_block(title, cells, symmetric)

    def _by_block(self, title: str, cells: Cells, symmetric: bool) -> list[Term]:
        entries: dict[str, list[Term]] = {row + column: [] for row in self._blocks for column in self._blocks}
        for (row, a), values in zip(self._state, cells, strict=True):
            for (column, b), cell in zip(self._state, values, strict=True):
                entries[row + column].append(_entry(title, row + column, a, b, cell))
        shown: dict[str, Term] = {
            key: Symbol(f"{title}^{key}") for key in entries if any(e.args[1] != _ZERO for e in entries[key])
        }
        listed = [entry for key in shown if not (symmetric and key == "yp") for entry in entries[key]]
        if symmetric:
            listed = [e for e in listed if "^py" in subject(e) or _is_upper(self._arms.of(e.args[0]))]
            shown |= {"yp": Apply("transpose", (shown["py"],))} if "py" in shown else {}
        blocks = [[shown.get(row + column, _ZERO) for column in self._blocks] for row in self._blocks]
        return [relation(Symbol(title), matrix(blocks)), *listed]


def _is_upper(arms: list[str]) -> bool:
    return int(arms[0]) <= int(arms[1])


def _cells(step: Step) -> Cells:
    return [list(row.args) for row in to_term(step.formula).args]


def _transposed(step: Step) -> Term:
    return Apply("transpose", (to_term(step.formula.T),))


def _entry(title: str, block: str, a: int, b: int, value: Term) -> Term:
    return relation(Symbol(f"{title}^{block}_{a}_{b}"), value)


def _runs(equations: Sequence[Term]) -> Iterator[Term]:
    """Neighbours with one value, as a chain."""
    for value, run in groupby(equations, lambda equation: equation.args[1]):
        lefts = [equation.args[0] for equation in run]
        lefts = [lefts[0], Apply("dots"), lefts[-1]] if lefts[3:] else lefts
        yield Relation((*lefts, value), " ".join("=" * len(lefts)))


def _without_zeros(equation: Term) -> Term:
    right = equation.args[-1]
    if right.kind == "matrix" and all(cell == _ZERO for row in right.args for cell in row.args):
        return relation(equation.args[0], _ZERO)
    return equation
