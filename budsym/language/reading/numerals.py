"""Numbers as written: 2e-1 may be a fifth, or twice Euler's number less one."""

import re
from functools import lru_cache

from budsym.language.errors import FormulaError

_EXPONENT = re.compile(r"(?P<letter>[eE])(?P<sign>[-+−]?)(?P<power>[0-9]+)")
_SCIENTIFIC = re.compile(rf"[0-9]{_EXPONENT.pattern}")
_EULER = re.compile(r"(?<![A-Za-z\\])e(?![A-Za-z0-9])")
_EXPONENTIAL = re.compile(r"exp|log|ln|sinh|cosh|tanh|lim|int|sum")
_EXACT = re.compile(r"(?<![<>~!])=")


def numeral(digits: re.Match[str], latex: bool) -> tuple[int, str]:
    """Where the number that starts with these digits ends, and a spelling of it that has only one reading."""
    exponent = _EXPONENT.match(digits.string, digits.end())
    if not exponent:
        return digits.end(), digits[0]
    letter, sign, power = exponent.groups()
    is_negative = sign in ("-", "−")
    # Nobody writes 1e for e, 05 for 5, or e3 for a product.
    may_be_euler = letter == "e" and bool(sign) and digits[0] != "1" and power[0] != "0"
    if may_be_euler:
        if _is_euler(digits, exponent, latex):
            return digits.end(), digits[0]
        if is_negative:
            power = f"0{power}"  # so that it is not in doubt when it is printed and read again
    return exponent.end(), f"{digits[0]}{letter}{'-' if is_negative else ''}{power}"


def _is_euler(digits: re.Match[str], exponent: re.Match[str], latex: bool) -> bool:
    """Whether the e of 2e-1 is Euler's number. Raises FormulaError if either reading is likely."""
    is_expected = _involves_e(digits.string)
    is_likely_factor = latex and digits[0].isdigit()
    if is_likely_factor and (is_expected or exponent["sign"] == "+"):
        return True
    if is_expected or is_likely_factor:
        number, sign, power = digits[0], exponent["sign"], exponent["power"]
        raise FormulaError(
            f"{number}{exponent[0]} may mean {number}*10^({sign}{power}) or {number}*e {sign} {power}; "
            "write one of these",
            digits.start(),
        )
    return False


@lru_cache(maxsize=1)
def _involves_e(text: str) -> bool:
    """Whether e stands elsewhere in the text, or is to be expected in an exact value."""
    others = _SCIENTIFIC.sub("0", text)
    return bool(_EULER.search(others) or (_EXPONENTIAL.search(others) and _EXACT.search(others)))
