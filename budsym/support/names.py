"""The one place where a name such as `phat_t_1` is taken apart into its stem and its subscripts."""

import re
from functools import lru_cache
from typing import NamedTuple

_NUMBERED = re.compile(r"([A-Za-z]+)([0-9]+)")
_PLAIN = re.compile(r"[^\W_]+(?:_[^\W_]+)+")


class Name(NamedTuple):
    """`Name("phat", ("t", "1"))` is written `phat_t_1`."""

    stem: str
    subscripts: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "_".join((self.stem, *self.subscripts))

    @property
    def last(self) -> str:
        """The last subscript, which is the arm in a trial's names; nothing if there is none."""
        return self.subscripts[-1] if self.subscripts else ""

    @property
    def before_last(self) -> str:
        """The name without its last subscript, as the phat_t of phat_t_1 is; nothing if there is none."""
        return str(Name(self.stem, self.subscripts[:-1])) if self.subscripts else ""

    def with_last(self, subscript: object) -> str:
        """The name with another last subscript."""
        return str(Name(self.stem, (*self.subscripts[:-1], str(subscript))))


@lru_cache(maxsize=4096)
def split_name(text: str) -> Name:
    """The parts of a name. One that is more than letters, digits and subscripts, as f_X(x) is, is all stem."""
    if not _PLAIN.fullmatch(text):
        return Name(text)
    stem, *subscripts = text.split("_")
    return Name(stem, tuple(subscripts))


def stem_of(text: str) -> str:
    """The phat of phat_t_1."""
    return split_name(text).stem


def with_number_lowered(text: str) -> str:
    """theta_1 for theta1; any other name as it is."""
    numbered = _NUMBERED.fullmatch(text)
    return str(Name(numbered[1], (numbered[2],))) if numbered else text


def has_subscript(text: str) -> bool:
    """Whether there is a subscript anywhere in the name, as there is in x_1, x_[i+1] and f_X(x)."""
    return "_" in text


def is_subscripted(text: str, *bases: str) -> bool:
    """Whether the name is one of the bases with more subscripts of any kind, as p_t_1 and p_t_{1-a} are p_t."""
    return text.startswith(tuple(f"{base}_" for base in bases))


def last_subscript(text: str) -> str:
    """The last subscript, of any kind, as the {1-a} of p_t_{1-a} is; nothing if there is none."""
    return text.rpartition("_")[2] if has_subscript(text) else ""


def pieces_of(text: str) -> list[str]:
    """The stem and each subscript, for layout. Unlike `split_name`, it takes apart any text, such as Sigma^py_1_2."""
    return text.split("_")
