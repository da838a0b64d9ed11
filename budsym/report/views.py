"""What a template may see of a result: text, numbers, lists, dictionaries and read-only records of these.

Jinja's sandbox lets a template call any public method, and SymPy's run the strings that they are given as Python.
"""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any

# Each only looks something up.
_LOOKUPS = ("consequences_of", "select", "to_dict")


def plain(value: Any) -> Any:
    """A formula, and whatever else is not data, becomes its text."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if is_dataclass(value):
        return Record(value)
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(plain, value))
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers, and SymPy's matrices
        return _array(value.tolist())
    return str(value)


def _array(entries: Any) -> Any:
    return Array(map(_array, entries)) if isinstance(entries, list) else plain(entries)


class Array(list[Any]):
    """Nested lists that also take [i, j]."""

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, tuple):
            return super().__getitem__(key)
        return self[key[0]][key[1:]] if key[1:] else self[key[0]]


class Record:
    """The fields and properties of one of our dataclasses. The sandbox hides names with a leading underscore."""

    def __init__(self, source: Any) -> None:
        self._source = source

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(self._source, name)
        if not hasattr(value, "__self__"):
            return plain(value)
        if name not in _LOOKUPS:
            raise AttributeError(name)
        return lambda *keys: plain(value(*keys))

    def __getitem__(self, key: str) -> Any:
        return plain(self._source[key])

    def __iter__(self) -> Iterator[Any]:
        return map(plain, self._source)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._source is other._source

    def __hash__(self) -> int:
        return id(self._source)

    def __str__(self) -> str:
        return str(self._source)
