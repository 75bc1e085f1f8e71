"""Numbers as people and spreadsheets write them, with their printed digits kept."""

import re
from decimal import Context, Decimal
from math import frexp
from typing import NamedTuple

from ledger import limits
from ledger.errors import quoted
from ledger.units import measure

_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("\u00a0\u2009\u202f", " "))
_PLAIN = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,6})?")
_NUMBER = re.compile(
    r"""(?P<before>[-+]?\ ?(?:A?\$)?\ ?[-+(]?\ ?\$?\ ?)
        (?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<gap>[, ])[0-9]{3}(?:(?P=gap)[0-9]{3})*)
        (?P<part>\.[0-9]*)?(?P<power>[eE][-+]?[0-9]{1,3})?
        (?P<after>\ ?%?[-)]?\ ?%?)""",
    re.VERBOSE,
)
_ONE_COMMA = re.compile(r"[^0-9.,]*[0-9]{1,3},[0-9]{3}[^0-9.,]*")
_DECIMAL_COMMA = re.compile(r"[^0-9,]*[0-9. ]*,[0-9]+[^0-9.,]*")
_FOOTNOTED = re.compile(r"[-+$(0-9,.%)]{1,30} ?(?:[*†‡#^⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜ]+|[(\[][0-9a-z][)\]])")
_TINY, _NOTHING = Decimal("1e-5"), Decimal("1e-12")
_FLOAT_DIGITS = Context(prec=15)


class Number(NamedTuple):
    value: Decimal
    symbol: str  # "$", "%" or ""


def number(text: str) -> Number:
    if _PLAIN.fullmatch(text):
        return Number(Decimal(text), "")
    tidy = text.translate(_SIGNS).strip()
    found = _NUMBER.fullmatch(tidy) if len(tidy) < 100 else None
    if not found or not (found["whole"] or (found["part"] or "").strip(".")):
        raise ValueError(_why_not(tidy))
    marks = found["before"] + found["after"]
    signs = sum(map(marks.count, "-+("))
    symbols = [mark for mark in marks if mark in "$%"]
    if signs > 1 or len(symbols) > 1 or marks.count("(") != marks.count(")"):
        raise ValueError(_why_not(tidy))
    sign = "-" if "-" in marks or "(" in marks else ""
    whole = found["whole"].replace(",", "").replace(" ", "")
    value = Decimal(f"{sign}{whole}{found['part'] or ''}{found['power'] or ''}")
    value = without_residue(value)
    if value and value.adjusted() >= limits.WHOLE_DIGITS:
        raise ValueError(
            f"{quoted(text)} has more than {limits.WHOLE_DIGITS} digits before the point. "
            "Check the cell."
        )
    if len(f"{value:f}".lstrip("-0").replace(".", "")) > limits.DIGITS:
        raise ValueError(f"{quoted(text)} has more than {limits.DIGITS} digits. Round it.")
    return Number(Decimal(f"{_without_noise(value):f}"), "".join(symbols))


def _why_not(text: str) -> str:
    if text.startswith("#"):
        return f"{quoted(text)} is a spreadsheet error. Mend the cell and save again."
    if len(text) < 100 and _DECIMAL_COMMA.fullmatch(text):
        return decimal_comma(text)
    if text.startswith("{"):
        return f"{quoted(text)} is a map's reference. Import the workbook, with this as --map."
    if _FOOTNOTED.fullmatch(text):
        return f"{quoted(text)} ends in a footnote mark. Read the footnote, and leave the mark off."
    if text == "-":
        return "a dash could mean nil or unknown. Write 0, or record nothing for it."
    return f"{quoted(text)} is not a number. Write it like 1139.80, -5238 or (5,238)."


def decimal_comma(text: str) -> str:
    return (
        f"the comma in {quoted(text)} could be a decimal comma. "
        "Use a point for decimals, and leave out the thousands separator."
    )


def has_one_comma(text: str) -> bool:
    """Whether this is like 1,420: a thousand-odd here, but 1.42 in a decimal-comma file."""
    return "," in text and _ONE_COMMA.fullmatch(text) is not None


def without_residue(value: Decimal) -> Decimal:
    """Binary floats leave 5.55e-17 of 0.1 + 0.2 − 0.3: a small multiple of a power of two."""
    if not (value.is_finite() and 0 < abs(value) < _TINY):
        return value
    multiple = frexp(value)[0] * 1024
    is_binary = len(value.as_tuple().digits) > 9 and abs(multiple - round(multiple)) < 1e-6
    return Decimal(0) if is_binary or abs(value) < _NOTHING else value


def _without_noise(value: Decimal) -> Decimal:
    """Drop the tail that binary floats leave, as in 0.15417100000000003."""
    digits = value.as_tuple().digits
    if len(digits) in (16, 17) and digits[-1] and value != value.to_integral_value():
        short = value.normalize(_FLOAT_DIGITS)
        if len(short.as_tuple().digits) <= 12:
            return short
    return value


def plain(text: str) -> Decimal:
    value, symbol = number(text)
    if symbol:
        raise ValueError(f"{quoted(text)} carries a {symbol} sign. Write the number alone.")
    return value


def whole(text: str) -> int:
    value = plain(text.removeprefix("#"))
    if value != value.to_integral_value() or not 0 <= value < 2**31:
        raise ValueError(f"{quoted(text)} is not a whole number. Write it like 12.")
    return int(value)


def per_cent(text: str) -> Decimal:
    """A parameter such as 2%, kept as 2."""
    value, symbol = number(text)
    if symbol == "$" or not 0 <= value <= 100:
        raise ValueError(f"{quoted(text)} is not a per cent from 0 to 100. Write it like 2%.")
    if not symbol and 0 < value < 1:
        raise ValueError(f"{quoted(text)} could be a fraction or a per cent. Write it like 2%.")
    return value


def dollars(text: str) -> Decimal:
    """A parameter such as $30m or $30,000,000, kept in dollars."""
    value, symbol = number(text.removesuffix("m"))
    if symbol != "$" or value < 0:
        raise ValueError(f"{quoted(text)} is not an amount of money. Write it like $30m or $450.")
    return value * measure("$m").scale if text.endswith("m") else value


def in_the_rows_unit(text: str) -> Decimal:
    """A second amount beside a value, which may carry the same $ or % sign."""
    return number(text).value
