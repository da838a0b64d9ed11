"""Proofs that need more than a normal form: by z3, and by calculus in one variable at a time.

Sample points choose what to try. Each rule is sound whatever they show.
"""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from budsym.algebra.bisection import doubtful_point
from budsym.algebra.derivative import derivative, smoothness
from budsym.algebra.limits import one_sided_limit
from budsym.algebra.nonlinear import solve
from budsym.algebra.region import Region, likely_sign, likely_zero, sign_at, signs, turning_points
from budsym.algebra.shapes import Shape, forms, shape
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import Point, satisfies
from budsym.algebra.special import Tabulated
from budsym.support.errors import Undecided

_MAX_DEPTH, _MAX_SIZE = 7, 600
_FIRST_EFFORT, _LATER_EFFORT = 1_000_000, 30_000  # in z3's units
_BUDGET, _STEP_COST, _SOLVER_COST = 9_000, 10, 60  # in nodes of an expression worked on
_derivative, _needs = lru_cache(maxsize=500)(derivative), lru_cache(maxsize=500)(smoothness)


class _BudgetSpent(Exception):
    """The budget for proofs is used up."""

    pass


class Inequalities:
    """Proves `f relation 0` wherever f is defined in a region. All of its proofs share one budget."""

    def __init__(self) -> None:
        self._candidates: list[Point] = []
        self._depths: dict[tuple[sp.Expr, str, Region], float] = {}  # at which a goal failed, or -1 if it is proved
        self._solved: dict[tuple[sp.Expr, str, Region], bool] = {}
        self._paid: set[object] = set()
        self._budget, self._effort, self._overhead = _BUDGET, _FIRST_EFFORT, 0

    def proves(self, f: sp.Expr, relation: str, region: Region) -> bool:
        """Whether `f relation 0` is proved in the region.

        Short proofs are tried first, since derivatives of a hopeless form go on for ever.
        """
        if f.has(Tabulated):
            return False
        self._effort = _FIRST_EFFORT if self._budget > _BUDGET // 2 else _LATER_EFFORT
        # Every step reads the facts and samples the region again.
        self._overhead = 2 * sum(map(_size, region.facts)) + max(len(region.ranges) - 3, 0) ** 2
        self._candidates = []
        try:
            if self._holds(f, relation, region, 0):
                return True
            point = self.counterexample(f, relation)
            if point and sign_at(f, point) and not any(span.whole for _, span in region.ranges):
                return False
            return any(self._holds(f, relation, region, depth) for depth in range(1, _MAX_DEPTH))
        except _BudgetSpent:
            return False

    def counterexample(self, f: sp.Expr, relation: str) -> Point | None:
        """A point met in the last attempt at which the goal may fail. It may lie outside the region."""
        complete = (point for point in self._candidates if point.keys() >= f.free_symbols)
        return next((point for point in complete if not satisfies(sign_at(f, point), relation)), None)

    def _pay(self, work: object, f: sp.Expr, extra: int = _STEP_COST) -> None:
        """Charge the budget for a piece of work on f. Work that is done again comes from a cache, and is free."""
        if (work, f) not in self._paid:
            self._paid.add((work, f))
            self._budget -= extra + self._overhead + min(size := _size(f), _MAX_SIZE)
            if size > _MAX_SIZE:
                raise Undecided("it is too large")
        if self._budget < 0:
            raise _BudgetSpent

    def _holds(self, f: sp.Expr, relation: str, region: Region, depth: int) -> bool:
        """Whether `f relation 0` is proved by rules nested no more than `depth` deep. Answers are remembered."""
        region, depth = region.around(f), max(depth, 0)
        goal = f, relation, region
        if goal in self._depths and not 0 <= self._depths[goal] < depth:
            return self._depths[goal] < 0
        self._depths[goal] = depth
        try:
            self._pay(region, f)
            if all(satisfies(sign, relation) for sign in signs(f, region)) and self._attempt(
                f, relation, region, depth, ()
            ):
                self._depths[goal] = -1
        except Undecided:
            self._depths[goal] = _MAX_DEPTH
        return self._depths[goal] < 0

    def _attempt(self, f: sp.Expr, relation: str, region: Region, depth: int, assumed: tuple[sp.Expr, ...]) -> bool:
        """One attempt to prove `f relation 0`: by its normal form, by z3, and then by the rules that suit it.

        The `assumed` expressions are known not to be negative. `depth` is how many rules may yet be stacked.
        """
        try:
            factored = shape(f, strict=relation != ">=", region=region, assumed=assumed)
        except SignNeeded as needed:
            return self._solver(f, relation, region) or (
                depth > 0 and self._settle(needed.expression, f, relation, region, depth, assumed)
            )
        if not factored.factors and satisfies(factored.sign, relation):
            return True
        core = factored.core  # f without the factors whose signs are known; it has the sign of f
        if self._solver(core, relation, region):
            return True
        if depth == 0 or not factored.factors:
            return False
        sign = likely_sign(core, region)  # at a few points; it only chooses what to try
        if relation == "=" or sign == 0:
            return satisfies(0, relation) and self._vanishes(f, core, region, depth - 1)
        if relation == "!=":  # this only restates the goal as a strict inequality, and so uses no depth
            return sign is not None and self._holds(sign * f, ">", region, depth)
        if len(factored.factors) > 1 and self._by_factors(factored, relation, region, depth - 1):
            return True
        return self._by_calculus(f, factored, relation, region, depth - 1)

    def _solver(self, f: sp.Expr, relation: str, region: Region) -> bool:
        """Whether z3 proves the goal. A point that it offers against it is kept as a possible counterexample."""
        goal = f, relation, region.around(f)
        if goal not in self._solved:
            self._pay(goal, f, _SOLVER_COST)
            answer = solve(f, relation, goal[2].space, self._effort)
            if answer.exhausted:
                self._budget -= _BUDGET // 4 if self._effort == _FIRST_EFFORT else 4 * _SOLVER_COST
            if answer.candidate:
                self._candidates.append(answer.candidate)
            self._solved[goal] = answer.proved
            self._effort = _LATER_EFFORT
        return self._solved[goal]

    def _settle(
        self, part: sp.Expr, f: sp.Expr, relation: str, region: Region, depth: int, assumed: tuple[sp.Expr, ...]
    ) -> bool:
        """Whether the goal is proved once the sign of `part`, which its normal form needs, is dealt with.

        That sign is proved; or the region is cut where it changes; or each branch of a kink is proved by itself.
        """
        if sign := likely_sign(part, region):
            part *= sign
            if part not in region.facts and self._holds(part, ">", region, depth - 1):
                return self._attempt(f, relation, replace(region, facts=(*region.facts, part)), depth, assumed)
            if part not in assumed and self._holds(part, ">=", region, depth - 1):
                return self._attempt(f, relation, region, depth, (*assumed, part))
        if any(self._by_pieces((part,), x, f, relation, region, depth - 1) for x in _variables(part, region)):
            return True
        for kink in sorted(f.atoms(sp.Abs, sp.Min, sp.Max), key=sp.default_sort_key):
            choices = (kink.args[0], -kink.args[0]) if kink.func is sp.Abs else kink.args  # it is always one of them
            if all(self._holds(f.xreplace({kink: choice}), relation, region, depth - 1) for choice in choices):
                return True
        return False

    def _cut(
        self, parts: tuple[sp.Expr, ...], x: sp.Symbol, f: sp.Expr, relation: str, region: Region, depth: int
    ) -> list[Region]:
        """The two sides of a value of x at which a part seems to vanish, if the goal is proved at that value."""
        region = region.along(x)
        span, cut = region.space.ranges[x], likely_zero(parts, x, region)
        if cut is None or not self._smooth(cut, region.at(x, cut), depth):
            return []
        try:
            at_cut = f.xreplace({x: cut})
        except ValueError:  # SymPy's Min and Max reject an argument that has no value there
            return []
        if not self._holds(at_cut, relation, region.at(x, cut), depth):
            return []
        return [region.with_range(x, side) for side in (replace(span, high=cut), replace(span, low=cut))]

    def _by_pieces(
        self, parts: tuple[sp.Expr, ...], x: sp.Symbol, f: sp.Expr, relation: str, region: Region, depth: int
    ) -> bool:
        """Whether the goal is proved at a value of x where a part seems to vanish, and on both sides of it."""
        pieces = self._cut(parts, x, f, relation, region, depth)
        return bool(pieces) and all(self._holds(f, relation, piece, depth) for piece in pieces)

    def _smooth(self, f: sp.Expr, region: Region, depth: int, x: sp.Symbol | None = None) -> bool:
        """Whether f is proved to have no pole, jump or kink in the region; with an x, as a function of that."""
        return all(self._holds(need.expression, need.relation, region, depth) for need in _needs(f, x))

    def _by_factors(self, found: Shape, relation: str, region: Region, depth: int) -> bool:
        """Whether the goal is proved from the sign of each factor, after a cut if a factor changes sign."""
        guesses = [likely_sign(factor, region) or 0 for factor in found.factors]
        if found.sign * sp.prod(guesses) == 1:
            parts = zip(guesses, found.factors, strict=True)
            return all(self._holds(sign * factor, relation, region, depth) for sign, factor in parts)
        core = found.core
        return any(self._by_pieces(found.factors, x, core, relation, region, depth) for x in _variables(core, region))

    def _vanishes(self, f: sp.Expr, core: sp.Expr, region: Region, depth: int) -> bool:
        """Whether f is proved to be zero.

        It is if it is constant along a variable and zero at one value, or if a one-to-one function of it is zero.
        """
        for x in _variables(f, region):
            line = _line(region, x)
            if self._holds(_derivative(f, x), "=", line, depth) and self._smooth(f, line, depth, x):
                span = line.space.ranges[x]
                if (value := likely_zero((f,), x, line)) is not None:
                    gaps = [gap for gap in (value - span.low, span.high - value) if not gap.is_infinite]
                    if all(self._holds(gap, ">", line, depth) for gap in gaps) and self._smooth(value, line, depth):
                        return self._holds(f.xreplace({x: value}), "=", line, depth)
                return self._at_end(f, "=", x, 1, line, depth)
        if core.has(sp.atan) and not core.free_symbols and sign_at(9 - core**2, {}) == 1:
            return self._holds(sp.sin(core), "=", region, 0)
        return core.has(sp.log) and self._holds(sp.exp(core) - 1, "=", region, 0)

    def _by_calculus(self, f: sp.Expr, found: Shape, relation: str, region: Region, depth: int) -> bool:
        """Whether the goal is proved by following f, or a form with the same sign, along one of its variables."""
        logarithms = all(term.as_coeff_Mul()[1].func is sp.log for term in sp.Add.make_args(found.core))
        if logarithms and self._holds(sp.exp(found.core) - 1, relation, region, 0):
            return True
        options = []
        for form, positives in forms(f, found, region):
            if all(self._holds(part, ">", region, depth) for part in positives):
                if self._holds(form, relation, region, 0):
                    return True
                options += [(self._difficulty(form, x, region), form, x) for x in _variables(form, region)]
        options.sort(key=lambda option: option[0])
        # Each less promising option is followed less deeply.
        ranked = enumerate(options[: depth + 2])
        return any(self._along(form, relation, x, region, depth - rank // 2) for rank, (_, form, x) in ranked)

    def _difficulty(self, f: sp.Expr, x: sp.Symbol, region: Region) -> tuple[int, bool, int]:
        """A key by which to rank f along x: how many transcendental parts and terms its slope has."""
        line = _line(region, x).around(f)
        self._pay(line, slope := _derivative(f, x))
        factors, parts = _open_factors(slope, x, line)
        return parts, likely_sign(slope, line) is None, sum(len(sp.Add.make_args(factor)) for factor in factors)

    def _along(self, f: sp.Expr, relation: str, x: sp.Symbol, region: Region, depth: int) -> bool:
        """Whether the goal is proved along x: by induction, by bisection, or as f is monotone or concave in pieces."""
        if region.space.ranges[x].whole and self._by_induction(f, relation, x, region, depth):
            return True
        line = _line(region, x).around(f)
        span, alone = line.space.ranges[x], len(line.ranges) == 1
        self._pay((x, line), f)
        if -1 in signs(f, line):
            return False
        if alone and span.low.is_finite and span.high.is_finite and self._bisect(f, x, span.low, span.high):
            return True
        slope = _derivative(f, x)
        self._pay(line, slope)
        if sign := likely_sign(slope, line):
            return self._by_ends(f, relation, x, (sign,), sign * slope, line, depth)
        self._pay(line, bend := -_derivative(slope, x))
        if likely_sign(bend, line) == 1:
            return self._by_ends(f, relation, x, (1, -1), bend, line, depth)
        if pieces := self._cut(_open_factors(slope, x, line)[0], x, f, relation, line, depth):
            return all(self._along(f, relation, x, piece, depth) for piece in pieces)
        if not alone:
            return False
        # Bisect between the turning points, and leave the monotone tails to the other rules.
        turns = turning_points(slope, x, line)
        return (
            bool(turns)
            and self._bisect(f, x, turns[0], turns[-1])
            and self._holds(f, relation, line.with_range(x, replace(span, high=turns[0])), depth)
            and self._holds(f, relation, line.with_range(x, replace(span, low=turns[-1])), depth)
        )

    def _bisect(self, f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> bool:
        """Whether interval arithmetic shows f to be positive from low to high."""
        self._pay((low, high), f, _SOLVER_COST)
        doubt = doubtful_point(f, x, low, high)
        if doubt is not None and doubt.is_Rational:
            self._candidates.append({x: doubt})
        return doubt is None

    def _by_ends(
        self, f: sp.Expr, relation: str, x: sp.Symbol, sides: tuple[int, ...], change: sp.Expr, line: Region, depth: int
    ) -> bool:
        """Whether the goal is proved from the values at the ends of x's range that `sides` names.

        A monotone function is least at one end, and a concave one at either. `change` ≥ 0 says that it is so.
        """
        options = [(">=", ">=")]
        # An analytic function that reached its bound inside would be zero throughout.
        if relation == ">" and not (len(line.ranges) == 1 and 1 in signs(f, line)):
            options = [(">", ">="), (">=", ">")]
        return any(
            all(self._at_end(f, at_end, x, side, line, depth) for side in sides)
            and self._holds(change, inside, line, depth)
            for at_end, inside in options
        ) and self._smooth(f, line, depth, x)

    def _at_end(self, f: sp.Expr, relation: str, x: sp.Symbol, side: int, line: Region, depth: int) -> bool:
        """Whether the limit at the low end, if `side` is 1, or else at the high end, has the relation to 0."""
        span, outer = line.space.ranges[x], line.at(x, sp.S.Zero)
        end = span.low if side > 0 else span.high
        if not end.is_infinite and all(
            self._holds(need.expression.xreplace({x: end}), need.relation, outer, depth) for need in _needs(f, x)
        ):
            return self._holds(f.xreplace({x: end}), relation, outer, depth)
        self._pay((x, end, outer), f, _SOLVER_COST)
        value = _limit(f, x, end, side, outer)
        if value is None or value.has(sp.oo, -sp.oo):
            return value is sp.oo and relation != "="
        return self._smooth(value, outer, depth) and self._holds(value, relation, outer, depth)

    def _by_induction(self, f: sp.Expr, relation: str, x: sp.Symbol, region: Region, depth: int) -> bool:
        """Whether the goal is proved at the first whole x, with f never falling from one x to the next."""
        region = region.along(x).without_facts_on(x)
        low = region.space.ranges[x].low
        return (
            bool(low.is_Integer)
            and self._holds(f.xreplace({x: low + 1}), relation, region, depth)
            and self._holds(f.xreplace({x: x + 1}) - f, ">=", region, depth)
            and self._smooth(f, region, depth, x)
        )


def _size(f: sp.Expr) -> int:
    return sum(1 for _ in sp.preorder_traversal(f))


def _variables(f: sp.Expr, region: Region) -> list[sp.Symbol]:
    """The region's symbols that f uses, the last declared first."""
    return [x for x, _ in reversed(region.ranges) if f.has(x)]


@lru_cache(maxsize=500)
def _line(region: Region, x: sp.Symbol) -> Region:
    """A region that holds this one, in which x runs over a whole interval whatever the others are."""
    region = region.along(x).without_facts_on(x)
    return region.with_range(x, replace(region.space.ranges[x], whole=False))


@lru_cache(maxsize=500)
def _limit(f: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int, outer: Region) -> sp.Expr | None:
    """The one-sided limit of f at an end of x's range, or None if it is not found."""
    try:
        return one_sided_limit(f, x, end, side, outer.space)
    except Undecided:
        return None


@lru_cache(maxsize=500)
def _open_factors(f: sp.Expr, x: sp.Symbol, region: Region) -> tuple[tuple[sp.Expr, ...], int]:
    """The factors whose signs are not known, and how many transcendental functions of x they have."""
    try:
        found = shape(f, True, region, ())
    except Undecided:
        return (f,), sum(part.has(x) for part in f.atoms(sp.Function))
    return found.factors, sum(part.has(x) for part in found.transcendental)
