"""Terms: the one form that a formula has, from the parser to the prover, the audit and the printers.

A term is a `Number`, a `Symbol`, an `Apply`, a `Bind` or a `Relation`. All five share `kind`, `args` and `value`, so
that one traversal serves them all. Terms are immutable, and equal if those three are: neither the place in the source
nor a symbol's sort makes a difference.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, NoReturn

Kind = Literal[
    "number",
    "name",  # a symbol
    "chain",  # a relation; `value` holds its signs, parted by spaces
    "call",  # of the function or operator that `value` names
    # Arithmetic
    "add",
    "neg",
    "mul",
    "div",
    "pow",
    # Subscripts and unknown functions
    "element",  # x_i, of the declared sequence `value`
    "indexed",  # Y_ij as it is written: the letter `value`, with its indices as arguments
    "applied",  # f(x; a) for an f that has no definition: `value` is the template f(·; ·)
    # Matrices
    "matrix",
    "row",
    "index",  # an entry
    "transpose",
    # Probability
    "law",  # named by `value`
    "keyword",  # a law's named parameter, as in rate = b
    "density",  # a point and a law
    "all",  # of some events
    "given",  # what follows a conditioning bar
    "conditional",  # Y | p, on the left of ~
    "run",  # x_1, ..., x_n
    # These are only in a term as it is written. Elaboration removes them.
    "letter",  # a typeset name
    "sum",  # a typeset sum or product
    "dots",
    "several",  # the X, Y of X, Y ~ law
    # Only the audit makes these.
    "table",
    "restricted",
    # Only generated code and reports make these.
    "any",
    "over_arms",
    "typeset",
    "earlier",
]

# The operators that take a body, then a variable, and then any ends or points.
BINDERS = ("sum", "product", "integrate", "limit", "bracket", "subs", "diff")


class Span(NamedTuple):
    """The offsets at which a term starts and ends in the text that it was read from."""

    start: int
    end: int


class Term:
    """What the five classes of term share. `at` is the offset to which a message about the term points."""

    __slots__ = ("_hash", "args", "at", "kind", "span", "value")
    kind: Kind
    args: tuple["Term", ...]
    value: str
    at: int
    span: Span | None  # None for a term that budsym made
    _hash: int

    def __init__(self, kind: Kind, args: tuple["Term", ...], value: str, at: int, span: Span | None) -> None:
        assign = object.__setattr__
        assign(self, "kind", kind)
        assign(self, "args", args)
        assign(self, "value", value)
        assign(self, "at", at)
        assign(self, "span", span)
        assign(self, "_hash", hash((kind, args, value)))  # kept, or hashing every subterm would take quadratic time

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a term cannot be changed; use its replace method")

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        if self is other or self._hash != other._hash:
            return self is other
        return (self.kind, self.value, self.args) == (other.kind, other.value, other.args)

    def __repr__(self) -> str:
        return f"{self.kind}({', '.join(map(repr, [self.value, *self.args] if self.value else self.args))})"

    def __reduce__(self) -> tuple[Any, ...]:
        return term_of, (self.kind, self.args, self.value, self.at, self.span)  # another process hashes differently

    def replace(
        self,
        *,
        kind: Kind | None = None,
        args: Iterable["Term"] | None = None,
        value: str | None = None,
        at: int | None = None,
        span: Span | None = None,
    ) -> "Term":
        """A copy with other values for some fields."""
        return term_of(
            kind or self.kind,
            self.args if args is None else tuple(args),
            self.value if value is None else value,
            self.at if at is None else at,
            span or self.span,
        )

    def walk(self) -> Iterator["Term"]:
        """The term and all of its parts, from left to right and from the outside in."""
        pending = [self]
        while pending:
            term = pending.pop()
            yield term
            pending.extend(reversed(term.args))

    def map(self, change: Callable[["Term"], "Term"]) -> "Term":
        """The term with `change` applied to each of its arguments."""
        return term_of(self.kind, tuple(map(change, self.args)), self.value, self.at, self.span) if self.args else self

    def names(self) -> set[str]:
        """The names of its symbols, free or bound."""
        return {term.value for term in self.walk() if isinstance(term, Symbol)}

    def substitute(self, values: Mapping[str, "Term"]) -> "Term":
        """The term with symbols replaced by name. It pays no heed to binders; `structure.substituted` does."""
        if isinstance(self, Symbol):
            return values.get(self.value, self)
        if not self.args:
            return self
        return term_of(self.kind, tuple([arg.substitute(values) for arg in self.args]), self.value, self.at, self.span)


@dataclass(frozen=True)
class Extent:
    """A symbol's range, with terms for its ends: an interval, its whole numbers, or the few `values`."""

    low: Term
    high: Term
    closed_low: bool = False
    closed_high: bool = False
    whole: bool = False
    values: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Sort:
    """What a symbol stands for."""

    kind: Literal["number", "sequence", "matrix", "function"] = "number"
    extent: Extent | None = None  # the range that was declared for it, or for each term of a sequence
    is_random: bool = False
    is_defined: bool = False  # it stands for a formula, and so cannot vary by itself
    depends_on: frozenset[str] = frozenset()  # the names in that formula, or in its law


class Number(Term):
    """A number as it is written, so that 0.50 keeps its digits. It has no sign."""

    __slots__ = ()

    def __init__(self, digits: object, at: int = 0, span: Span | None = None) -> None:
        super().__init__("number", (), str(digits), at, span)


class Symbol(Term):
    """A name. It gets its sort when it is resolved in a scope."""

    __slots__ = ("sort",)
    sort: Sort | None

    def __init__(self, name: str, at: int = 0, span: Span | None = None, sort: Sort | None = None) -> None:
        super().__init__("name", (), name, at, span)
        object.__setattr__(self, "sort", sort)

    def __reduce__(self) -> tuple[Any, ...]:
        return Symbol, (self.value, self.at, self.span, self.sort)


class Apply(Term):
    """An operation on its arguments: arithmetic, a function's call, a subscript, a matrix or a law."""

    __slots__ = ()

    def __init__(
        self, kind: Kind, args: tuple[Term, ...] = (), value: str = "", at: int = 0, span: Span | None = None
    ) -> None:
        super().__init__(kind, args, value, at, span)


class Bind(Term):
    """One of the `BINDERS`, with its variable: a sum, an integral, a limit, a derivative or a substitution."""

    __slots__ = ()

    def __init__(self, operator: str, args: tuple[Term, ...], at: int = 0, span: Span | None = None) -> None:
        super().__init__("call", args, operator, at, span)

    @property
    def body(self) -> Term:
        return self.args[0]

    @property
    def variable(self) -> Term:
        return self.args[1]

    @property
    def ends(self) -> tuple[Term, ...]:
        """What follows the variable: the ends of its range, a limit's point, or a derivative's order."""
        return self.args[2:]

    @property
    def is_indefinite_integral(self) -> bool:
        return self.value == "integrate" and not self.ends

    @property
    def leaves_variable_free(self) -> bool:
        """Whether the result is still a function of the variable, as a derivative is."""
        return self.value == "diff" or self.is_indefinite_integral


class Relation(Term):
    """A chain of sides with a sign between each pair, as in a = b <= c."""

    __slots__ = ()

    def __init__(self, sides: tuple[Term, ...], signs: str, at: int = 0, span: Span | None = None) -> None:
        """`signs` are parted by spaces."""
        super().__init__("chain", sides, signs, at, span)

    @property
    def signs(self) -> list[str]:
        return self.value.split()

    def steps(self) -> Iterator["Relation"]:
        """Each sign with the two sides around it."""
        for left, sign, right in zip(self.args, self.signs, self.args[1:], strict=False):
            yield Relation((left, right), sign)


def term_of(kind: Kind, args: tuple[Term, ...] = (), value: str = "", at: int = 0, span: Span | None = None) -> Term:
    """The term with these fields, in the class that they call for."""
    if kind == "name":
        return Symbol(value, at, span)
    if kind == "number":
        return Number(value, at, span)
    if kind == "chain":
        return Relation(args, value, at, span)
    if kind == "call" and value in BINDERS and len(args) > 1:
        return Bind(value, args, at, span)
    return Apply(kind, args, value, at, span)


def call(function: str, *arguments: Term, at: int = 0) -> Term:
    """The call of a function or an operator."""
    return term_of("call", arguments, function, at)


def entry(matrix: str, *indices: int) -> Term:
    """An entry of a named matrix."""
    return Apply("index", (Symbol(matrix), *map(Number, indices)))


def relation(left: Term, right: Term, sign: str = "=") -> Term:
    return Relation((left, right), sign)


def squared_name(term: Term) -> str:
    """The sigma of sigma^2; nothing for any other term."""
    is_square = term.kind == "pow" and isinstance(term.args[0], Symbol) and term.args[1] == Number(2)
    return term.args[0].value if is_square else ""


def indefinite_integrals(term: Term) -> list[Bind]:
    return [part for part in term.walk() if isinstance(part, Bind) and part.is_indefinite_integral]
