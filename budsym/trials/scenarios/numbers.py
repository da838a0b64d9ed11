"""Numbers as people type them and spreadsheets save them. What could be read in two ways is refused."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from budsym.support.errors import InputError

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,4})?", re.IGNORECASE)
_DECIMAL_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’_ ])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_COMMA_IN_DIGITS = re.compile(r"\d,\d")
_TWO_WHOLE_NUMBERS = re.compile(r"[-+]?\d+,\d+(e[-+]?\d+)?%?", re.IGNORECASE)
# Full-width forms and the minus sign. Unicode's own folding would also make 10² into 102.
_TO_ASCII = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-")}


def _tidy(text: str) -> str:
    return " ".join(text.translate(_TO_ASCII).split())


def typed_number(text: str) -> float:
    """With a decimal point, and perhaps a percent sign."""
    tidy = _tidy(text)
    digits = re.sub(r"(?<=\d)_(?=\d)", "", tidy.removesuffix("%").rstrip())
    if not _PLAIN.fullmatch(digits):
        advice = "; write one number, with a decimal point and no comma" * ("," in text)
        raise InputError(f"{tidy[:40]!r} is not a number{advice}")
    return float(Decimal(digits).scaleb(-2)) if tidy.endswith("%") else float(digits)


def typed_count(text: str) -> int:
    if re.fullmatch(r"\s*[-+]?\d+(_\d+)*\s*", text[:100]):  # a seed may have more digits than a float
        return int(text)
    value = typed_number(text)
    if not value.is_integer() or _DECIMAL_OR_THOUSANDS.fullmatch(text.strip()):
        raise InputError(f"{text.strip()[:40]!r} is not a whole number written with digits alone, or as in 1e3")
    return int(value)


def typed_numbers(words: Sequence[str], may_be_one: bool = True) -> list[float]:
    """Separated by spaces, semicolons, or commas that cannot be decimal commas."""
    groups = [group for word in words for group in re.split(r"[\s;]+", re.sub(r"\s+%", "%", word)) if group.strip(",")]
    for group in groups:
        one_number = may_be_one and _TWO_WHOLE_NUMBERS.fullmatch(group)
        if _COMMA_IN_DIGITS.search(group) and (len(groups) > 1 or one_number or re.search(r",0\d", group)):
            raise InputError(
                f"the comma in {group[:40]!r} may be part of a number; write decimals with a point, "
                "and put spaces between the numbers"
            )
    return [typed_number(item) for group in groups for item in group.strip(",").split(",")] or [typed_number("")]


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that cannot be taken for a mark between thousands."""
    marks = set()
    for digits in (_tidy(cell).removesuffix("%").rstrip() for cell in cells):
        if grouped := _GROUPED.fullmatch(digits):
            marks |= set((grouped[3] or "")[:1])
        elif _PLAIN.fullmatch(digits.replace(",", ".")):
            marks |= set(digits) & {".", ","}
    return marks


def saved_number(text: str, mark: str | None, is_count: bool = False) -> float:
    """`mark` is the decimal mark of the cell's file, if that is known."""
    tidy = _tidy(text)
    digits, percent = tidy.removesuffix("%").rstrip(), "%" * tidy.endswith("%")
    if either := _DECIMAL_OR_THOUSANDS.fullmatch(digits):
        decimal, whole = digits.replace(",", "."), digits.replace(either[1], "")
        if mark is None or (either[1] == mark) == is_count:
            spellings = f"{float(decimal):g}" if digits.endswith("0") else f"{digits}0"
            raise InputError(f"{tidy!r} may mean {float(decimal):g} or {whole}; write {spellings} or {whole}")
        digits = whole if is_count else decimal
    elif grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    if not _PLAIN.fullmatch(digits := digits.replace(",", ".")):
        raise InputError(f"{tidy[:40]!r} is not a number")
    return int(digits) if is_count and digits.isdigit() and len(digits) < 50 else typed_number(digits + percent)
