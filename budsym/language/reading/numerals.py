"""Numbers as written: 2e-1 may be a fifth, or twice Euler's number less one."""

import re
from functools import lru_cache

from budsym.language.errors import FormulaError

_NUMERAL = re.compile(r"([0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:([eE])([-+−]?)([0-9]+))?")
_EULER = re.compile(r"(?<![A-Za-z\\])e(?![A-Za-z0-9])")
_EXPONENTIAL = re.compile(r"exp|log|ln|sinh|cosh|tanh|lim|int|sum")
_EXACT = re.compile(r"(?<![<>~!])=")


def numeral(text: str, at: int, latex: bool) -> tuple[int, str] | None:
    """Where the number at `at` ends, and a spelling of it that has one reading wherever it is printed."""
    match = _NUMERAL.match(text, at)
    if not match:
        return None
    digits, letter, sign, power = match.groups()
    if not letter:
        return match.end(), digits
    if _may_be_euler(match):
        likely = _involves_e(text)
        if latex and digits.isdigit() and (likely or sign == "+"):
            return match.end(1), digits
        if likely or (latex and digits.isdigit()):
            raise FormulaError(
                f"{match[0]} may mean {digits}*10^({sign}{power}) or {digits}*e {sign} {power}; write one of these", at
            )
        power = power if sign == "+" else f"0{power}"
    return match.end(), f"{digits}{letter}{'-' if sign in ('-', '−') else ''}{power}"


@lru_cache(maxsize=1)
def _involves_e(text: str) -> bool:
    """Whether e stands elsewhere in the text, or is to be expected in an exact value."""
    others = _NUMERAL.sub("0", text)
    return bool(_EULER.search(others) or (_EXPONENTIAL.search(others) and _EXACT.search(others)))


def _may_be_euler(match: re.Match[str]) -> bool:
    """Nobody writes 1e for e, 05 for 5, or e3 for a product."""
    digits, letter, sign, power = match.groups()
    return letter == "e" and bool(sign) and digits != "1" and power[0] != "0"
