"""What one cell holds: a number, a missing value, a date or text.

`float` accepts too much for this (1_000, "infinity", any script's digits), so a number has to match a pattern first.
"""

import re
from math import isnan, nan
from typing import NamedTuple

from asyncblo.datafiles.grid import UNCOMPUTED, Cell

MISSING = frozenset(
    {"", "-", "--", "---", "\u2013", "\u2014", "\u2212", ".", "?", "na", "n/a", "n.a.", "n.a", "<na>", "n/d", "n.d."}
    | {"nan", "-nan", "+nan", "nat", "null", "none", "missing", "\\n"}
    | {"#n/a", "#na", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!", "#calc!", "#spill!", "#error!"}
    | {"#nv", "#n/d", "#n/b", "#wert!", "#zahl!", "#valeur!", "#\u043d/\u0434"}  # Excel in other languages
)
# Not NFKC, which would turn ten squared into 102.
TO_ASCII = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013"), ord("-"))
    | dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), ord(" "))
    | {0x2019: ord("'")}
    | dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+,\d{{3}}"
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|(?:{grouped}|{lakhs})(?:[{decimal}]\d+)?)", re.ASCII)


WITH_POINT, WITH_COMMA = _number_pattern(".", ","), _number_pattern(",", ".")
FROM_POINT, FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DAY = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d|\d{4})|\d{4}-\d\d"
    rf"|\d\d?\.?[- ]?{_MONTH}(?:[-, ]*\d{{2,4}})?|{_MONTH}[- ]\d{{1,4}}(?:,? \d{{4}})?)"
)
_TIME = r"\d+:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?"
DATE = re.compile(rf"(?:[a-z]+day,? |[a-z]{{3}},? )?{_DAY}(?:[T, ]+{_TIME})?|(?:\d+ days?,? )?{_TIME}", re.IGNORECASE)

INFINITY = re.compile(r"[+-]?(?:inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩]|(?:USD|EUR|GBP|CHF|JPY|CNY|INR) )"
_UNIT = r"(?:[%‰$€£¥₹₩℃]|°\w?|(?!(?:st|nd|rd|th)$)[^\W\d_]{1,7}[23²³%]?(?:[/·][^\W\d_]{1,4}[23²³]?)*)"
_DIGITS = r"[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?"
QUANTITY = re.compile(rf"([+-]?)({_CURRENCY})? ?([+-]?{_DIGITS}) ?({_UNIT})?")
MISWRITTEN = re.compile(rf"[<>≤≥~≈'(] ?[+-]?{_CURRENCY}?{_DIGITS}\)?|{_DIGITS}-|{_DIGITS} ?(?:±|\+/?-) ?{_DIGITS}")
PYTHON_STYLE = re.compile(r"[+-]?\d{1,3}(?:_\d{3})+(?:\.\d+)?")
LABEL = re.compile(r"\d+[A-Za-z]")


class Quantity(NamedTuple):
    number: str
    unit: str


def to_ascii(text: str) -> str:
    return text if text.isascii() else text.translate(TO_ASCII).strip()


def readings(cell: Cell) -> tuple[float, float]:
    """The cell's value if the decimal mark is a point, and if it is a comma. NaN where it would be no number."""
    if not isinstance(cell, str):
        return cell, cell
    text = to_ascii(cell)
    return (
        float(text.translate(FROM_POINT)) if WITH_POINT.fullmatch(text) else nan,
        float(text.translate(FROM_COMMA)) if WITH_COMMA.fullmatch(text) else nan,
    )


def is_number(cell: Cell) -> bool:
    return not all(map(isnan, readings(cell)))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and DATE.fullmatch(to_ascii(cell)) is not None


def is_infinity(cell: Cell) -> bool:
    return isinstance(cell, str) and INFINITY.fullmatch(to_ascii(cell)) is not None


def quantity(cell: Cell) -> Quantity | None:
    """The two parts of a cell such as "12.5 kg", "-$3" or "40%"."""
    match = QUANTITY.fullmatch(to_ascii(cell)) if isinstance(cell, str) else None
    if not match or bool(match[2]) == bool(match[4]) or is_date(cell) or not is_number(match[1] + match[3]):
        return None
    return Quantity(match[1] + match[3], (match[2] or match[4]).strip())


def is_meant_as_number(cell: Cell) -> bool:
    """Whether the cell is a number, even one that cannot be used as written: "<0.1", "(5)", "3 kg", "inf"."""
    if not isinstance(cell, str) or cell == UNCOMPUTED or is_number(cell) or is_infinity(cell):
        return True
    text = to_ascii(cell)
    if MISWRITTEN.fullmatch(text) or PYTHON_STYLE.fullmatch(text):
        return True
    if not text.isascii() and re.fullmatch(r"[+-]?\d+(?:[.,\u066b]\d+)?", text):  # another script's digits
        return True
    return quantity(text) is not None and not LABEL.fullmatch(text)
