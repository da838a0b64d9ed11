"""A formula as written: the form shared by the parser, the printers and the code generator."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from budsym.support.errors import InputError, located


@dataclass(frozen=True, slots=True)
class Node:
    """One of: number, name, add, neg, mul, div, pow, call, index, transpose, row, matrix, chain.

    `value` holds a number's digits, a name, a function's name, or a chain's relations. Random variables add:
    element (of the sequence `value`), all (of some events), given, run (from one element to another),
    conditional, law, keyword and density. Only the parser makes letter (a typeset name), sum (a typeset sum
    or product), dots and several; resolving names removes them. Only the code generator makes `any`.
    """

    kind: str
    args: tuple["Node", ...] = ()
    value: str = ""
    at: int = field(default=0, compare=False)
    _hash: int = field(default=0, init=False, compare=False, repr=False)

    def __hash__(self) -> int:
        if not self._hash:  # kept, or hashing every subtree would take quadratic time
            object.__setattr__(self, "_hash", hash((self.kind, self.args, self.value)))
        return self._hash

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Node, (self.kind, self.args, self.value, self.at)  # another process hashes differently

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.args))

    def map(self, change: Callable[["Node"], "Node"]) -> "Node":
        return Node(self.kind, tuple(map(change, self.args)), self.value, self.at) if self.args else self

    def names(self) -> set[str]:
        return {node.value for node in self.walk() if node.kind == "name"}

    def substitute(self, values: "dict[str, Node]") -> "Node":
        if self.kind == "name":
            return values.get(self.value, self)
        if not self.args:
            return self
        return Node(self.kind, tuple([child.substitute(values) for child in self.args]), self.value, self.at)


def name(text: str) -> Node:
    return Node("name", value=text)


def number(value: object) -> Node:
    return Node("number", value=str(value))


def call(function: str, *arguments: Node) -> Node:
    return Node("call", arguments, function)


def entry(matrix: str, *indices: int) -> Node:
    return Node("index", (name(matrix), *map(number, indices)))


def relation(left: Node, right: Node, sign: str = "=") -> Node:
    return Node("chain", (left, right), sign)


def squared_name(tree: Node) -> str:
    """The sigma of sigma^2, or nothing."""
    is_square = tree.kind == "pow" and tree.args[0].kind == "name" and tree.args[1] == number(2)
    return tree.args[0].value if is_square else ""


def indefinite_integrals(tree: Node) -> list[Node]:
    return [node for node in tree.walk() if node.kind == "call" and node.value == "integrate" and len(node.args) == 2]


class FormulaError(InputError):
    """An error at an offset into a formula."""

    def __init__(self, message: str, at: int = 0) -> None:
        super().__init__(message)
        self.at = at

    def pointing(self, text: str) -> InputError:
        """The same error, with the line of `text` and a caret under the place."""
        at = min(self.at, len(text.rstrip()))
        start = max(text.rfind("\n", 0, at) + 1, at - 60)
        line = text[start : at + 30].split("\n")[0]
        shown = "".join(letter if letter.isprintable() else " " for letter in line)
        return InputError(f"{self}\n    {shown}\n    {' ' * (at - start)}^")


@contextmanager
def placed(place: str, text: str) -> Iterator[None]:
    """An error raised inside names the place, and points into the text."""
    with located(place):
        try:
            yield
        except FormulaError as error:
            raise error.pointing(text) from None
        except RecursionError:
            raise InputError("the formula is nested too deeply once its abbreviations are written out") from None
