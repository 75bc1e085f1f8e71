"""A cell as text, as its value and format mean it, with whatever else its reader can see."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger import limits
from ledger.cells import numbers
from ledger.reading.workbooks.book import UNSAVED, Contents, Error, Held, Run

_NOT_SHOWN = re.compile(r"[_*].|\[[^]]*]")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_SCALED = re.compile(r"[0#?](,+)(?![,0#?])")
_SCALES = {"m": 10**6, "b": 10**9}
HIDES_ITS_NUMBER = "its format hides its number. Show it, or empty the cell."
_FOOTNOTE_MARK = re.compile(r"[\w*†‡#(),\[\] ]{1,6}")


class Marks(NamedTuple):
    broken: str = ""  # why it holds no usable value, and the mend
    footnote: str = ""
    thousands: int = 0  # how many times its format divides it by 1,000
    printed_scale: int = 0  # 1,000,000 where its format prints an m, as in 2.5m
    prints_dollars: bool = False
    printed_words: str = ""  # which may be a unit, as in 8.24 c/kWh
    is_struck: bool = False
    is_covered: bool = False  # by a merged cell, whose text it shows
    in_hidden_row: bool = False
    in_hidden_column: bool = False


PLAIN = Marks()


class Marked(str):
    marks: Marks


def marks_of(cell: str) -> Marks:
    return cell.marks if isinstance(cell, Marked) else PLAIN


def marked(text: str, marks: Marks) -> str:
    if marks == PLAIN:
        return text
    cell = Marked(text)
    cell.marks = marks
    return cell


def held_digits(value: int | float) -> Decimal:
    """Excel holds 15 significant digits. Anything after them is the float's own noise."""
    return numbers.without_residue(Decimal(f"{value:.15g}"))


class _Format(NamedTuple):
    sign: str
    whole: int
    decimals: int
    marks: Marks


@lru_cache(maxsize=1_000)
def _format(number_format: str, *, is_negative: bool) -> _Format:
    shown = _NOT_SHOWN.sub("", number_format)
    first, *others = _LITERAL.sub(lambda found: found[0].replace(";", ""), shown).split(";")
    pattern, broken = _LITERAL.sub("", first), ""
    own = others[0] if others and is_negative else first
    has_conditions = re.search(r"\[[<>=]", number_format)
    has_its_minus = bool(others and re.search("[-(−–]|CR", others[0]))
    # A colour or a condition may stand for the minus.
    loses_its_minus = is_negative and others and not has_its_minus and "[" not in number_format
    if shown and not _LITERAL.sub("", own).strip():
        broken = HIDES_ITS_NUMBER
    elif loses_its_minus or (re.match(r'[\s"\\$]*[-(]', first) and not has_its_minus):
        broken = "its format shows it with the other sign. Give it the sign that it should have."
    scale = _SCALED.search(pattern)
    if has_conditions and _SCALED.search(_LITERAL.sub("", shown)):
        broken = "its format scales some numbers and not others. Give it a plain format."
    zeros, whole = re.search(r"\.(0+)(?!0*[Ee])", pattern), re.fullmatch("0{2,}", pattern)
    suffix = re.search(r"(?i)[0#?],*[\s\"\\]*\$?(k|(?<=\$)'?000|mn?|million|bn?)[\s\"]*$", first)
    words = "".join(_LITERAL.findall(first)).replace('"', "").replace("\\", "")
    marks = Marks(
        broken,
        thousands=len(scale[1]) if scale else 0,
        printed_scale=_SCALES.get(suffix[1][0].lower(), 10**3) if suffix else 0,
        printed_words=words.strip(),
        prints_dollars="$" in first or "[$$" in number_format,
    )
    decimals = len(zeros[1]) if zeros and not scale else 0
    return _Format("%" if "%" in pattern else "", len(whole[0]) if whole else 0, decimals, marks)


def _number(value: int | float, number_format: str) -> tuple[str, Marks]:
    exact = held_digits(value)
    form = _format(number_format, is_negative=exact < 0)
    whole, _, decimals = f"{exact.scaleb(2) if form.sign else exact:f}".partition(".")
    # The format may add printed zeros (1139.80, 010), but never takes digits away.
    text = f"{whole.zfill(form.whole)}.{decimals.ljust(form.decimals, '0')}".rstrip(".")
    return text + form.sign, form.marks


def _in_runs(runs: list[Run]) -> tuple[str, Marks]:
    struck = {run.is_struck for run in runs if run.text.strip()}
    raised = "".join(run.text for run in runs if run.is_raised).strip()
    rest = "".join(run.text for run in runs if not run.is_raised)
    # The th of 11th is raised too, and is part of its word.
    is_a_mark = _FOOTNOTE_MARK.fullmatch(raised) and raised not in ("st", "nd", "rd", "th")
    text = rest if is_a_mark and rest.strip() else "".join(run.text for run in runs)
    broken = "a part of it is struck through. Keep only what stands." if len(struck) > 1 else ""
    return text, Marks(broken, (raised if text == rest else ""), is_struck=struck == {True})


def _text(held: Held) -> tuple[str, Marks]:
    value = held.value
    if isinstance(value, list):
        return _in_runs(value)
    if value is UNSAVED:
        mend = "Open the workbook in Excel, let it calculate, and save it."
        text, marks = "=", Marks(f"this formula has no saved value. {mend}")
    elif isinstance(value, Error):
        text = value.code or "#"
        marks = Marks(f"the cell shows the error {value.code}. Mend it and save again.")
    elif isinstance(value, int | float) and not isinstance(value, bool):
        text, marks = _number(value, held.style.number_format)
    elif isinstance(value, datetime) and value.time() == time.min:
        text, marks = value.date().isoformat(), PLAIN
    else:
        text, marks = value.isoformat() if isinstance(value, date) else str(value), PLAIN
    return text, marks._replace(is_struck=True) if held.style.is_struck else marks


def cell_at(contents: Contents, row: int, column: int) -> str:
    corner = contents.covered.get(row, {}).get(column)
    held = corner or contents.held(row, column)
    text, marks = _text(held) if held else ("", PLAIN)
    hidden = row in contents.hidden_rows, column in contents.hidden_columns
    if corner or any(hidden):
        marks = marks._replace(
            is_covered=bool(corner), in_hidden_row=hidden[0], in_hidden_column=hidden[1]
        )
    return marked(text.strip(), marks) if text.strip() else ""


def lines(contents: Contents) -> Iterator[tuple[int, list[str]]]:
    """The rows in use, as far across as a table may reach, and one cell for whatever is beyond."""
    for row in contents.rows_in_use:
        used = contents.columns_in(row)
        cells = [""] * min(max(used), limits.COLUMNS + 1)
        for column in used:
            cells[min(column, len(cells)) - 1] = cell_at(contents, row, column)
        if any(cells):
            yield row, cells
