"""A statement as a Word document, with real headings and tables."""

import io
import re
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from replay.present.statement import SIGNED_BY, TO_WRITE, Statement
from replay.present.tables import (
    Cell,
    Labelled,
    Table,
    column_of,
    is_numeric,
    legend,
    mark_of,
    text_of,
)

_INK = RGBColor(0x16, 0x32, 0x4F)
_WIDTH = 17.4  # cm of A4, within its margins
_KEPT_TOGETHER = 30  # rows
_HEADINGS = {"Title": 18, "Heading 1": 14, "Heading 2": 11}


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _clean(text: str) -> str:
    """Word cannot hold control characters."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", "?", text)


def _text(cell: Cell, table: Table) -> str:
    if isinstance(cell, Labelled):
        return f"{cell.label}\n{cell.more}".strip()
    return f"{text_of(cell, table)} {mark_of(cell, table)}".strip()


def _widths(lines: Sequence[Sequence[str]]) -> list[float]:
    """Each column has room for its longest word, and the rest goes to those with most to say."""
    columns = list(zip(*lines, strict=True))
    least = [
        max(len(word) for text in each for word in [*text.split(), ""]) + 4 for each in columns
    ]
    least = [min(each, 22) for each in least]
    most = [
        max(len(line) for text in each[1:] for line in text.split("\n")) + 4 for each in columns
    ]
    wants = [max(min(wide, 70) - narrow, 1) for narrow, wide in zip(least, most, strict=True)]
    spare = max(110 - sum(least), 0)
    shares = [narrow + spare * want / sum(wants) for narrow, want in zip(least, wants, strict=True)]
    return [_WIDTH * each / sum(shares) for each in shares]


def _is_plain(text: str) -> bool:
    return not text.startswith(TO_WRITE)


def _refilled(model: Any, texts: Sequence[str]) -> Any:
    """A copy of a row, since python-docx is slow to build one, and a schedule has thousands."""
    row = deepcopy(model)
    for run, text in zip(list(row.iter(qn("w:r"))), texts, strict=True):
        run.text = _clean(text)
    return row


class _Document:
    def __init__(self, title: str, footer: str) -> None:
        self.file: Any = docx.Document()
        self.file.core_properties.title = title
        self.file.core_properties.author = self.file.core_properties.comments = ""
        section, styles = self.file.sections[0], self.file.styles
        section.page_width, section.page_height = Cm(21), Cm(29.7)
        section.left_margin = section.right_margin = section.top_margin = Cm(1.8)
        section.bottom_margin, section.footer_distance = Cm(2), Cm(1)
        styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(9.5)
        styles["Normal"].paragraph_format.space_after = Pt(3)
        for name, size in _HEADINGS.items():
            font, spacing = styles[name].font, styles[name].paragraph_format
            font.size, font.color.rgb = Pt(size), _INK
            spacing.space_before, spacing.space_after = Pt(0 if name == "Title" else size), Pt(4)
        self.small = styles.add_style("Table Text", WD_STYLE_TYPE.PARAGRAPH)
        self.small.base_style, self.small.font.size = styles["Normal"], Pt(8.5)
        spacing = self.small.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(1), Pt(1), 1
        line = section.footer.paragraphs[0]
        line.style, line.text = self.small, f"{footer} Page "
        page = _element("fldSimple", instr="PAGE")
        page.append(line.add_run("1")._r)
        line._p.append(page)

    def prose(self, text: str, *, is_small: bool = False) -> None:
        for line in filter(None, text.splitlines()):
            self.file.add_paragraph(_clean(line), self.small if is_small else None)

    def _grid(self, widths: Sequence[float]) -> Any:
        grid = self.file.add_table(0, len(widths))
        grid.autofit = False
        borders = _element("tblBorders")
        for side in ("bottom", "insideH"):
            borders.append(_element(side, val="single", sz="4", color="B8C2CC"))
        grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Cm(width)
        return grid

    def _row(
        self, grid: Any, texts: Sequence[str], numeric: Sequence[bool], style: str, *, keep: bool
    ) -> Any:
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        if style == "columns":
            row._tr.trPr.append(_element("tblHeader"))
        for at, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            line = cell.paragraphs[0]
            # By id, since finding a style by name for each cell is slow.
            line._p.style = self.small.style_id
            run = line.add_run(_clean(text))
            line.paragraph_format.keep_with_next = keep or style in ("columns", "heading")
            if style in ("columns", "heading", "total"):
                run.bold = True
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill="EEF2F6"))
            if text.startswith(TO_WRITE):
                run.font.highlight_color = WD_COLOR_INDEX.YELLOW
            if numeric[at]:
                line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            elif style in ("item", "part") and not at:
                line.paragraph_format.left_indent = Cm(0.4)
        return row._tr

    def table(self, table: Table) -> None:
        if table.title:
            self.file.add_heading(_clean(table.title), 2)
        self.prose(table.lead)
        if table.rows:
            count = len(table.columns)
            headings = [each.replace("-\n", "").replace("\n", " ") for each in table.columns]
            lines = [
                [*(_text(cell, table) for cell in row.cells), *[""] * count][:count]
                for row in table.rows
            ]
            numeric = [is_numeric(column_of(table, at)) for at in range(count)]
            grid = self._grid(_widths([headings, *lines]))
            if any(headings):
                self._row(grid, headings, numeric, "columns", keep=True)
            made: dict[object, Any] = {}
            for row, texts in zip(table.rows, lines, strict=True):
                keep = len(lines) <= _KEPT_TOGETHER and texts is not lines[-1] and any(numeric)
                look = row.style, keep, *(_is_plain(each) for each in texts)
                if all(look[2:]) and look in made:
                    grid._tbl.append(_refilled(made[look], texts))
                else:
                    made[look] = self._row(grid, texts, numeric, row.style, keep=keep)
        self.prose(f"{table.note} {legend([table])}".strip(), is_small=True)

    def signatures(self) -> None:
        self.file.add_heading("Signed", 2)
        grid, words = self._grid([4.4, 5, 5, 3]), [False] * 4
        self._row(grid, ["", "Name", "Signature", "Date"], words, "columns", keep=True)
        for role in SIGNED_BY:
            self._row(grid, [f"\n{role}", "", "", ""], words, "plain", keep=role != SIGNED_BY[-1])


def document(statement: Statement) -> bytes:
    title = _clean(statement.title)
    made = _Document(title, f"Made with regledger, {statement.caption}.")
    made.file.add_heading(title, 0)
    made.prose("\n".join(statement.standing))
    for table in statement.front:
        made.table(table)
    made.signatures()
    for number, (heading, tables) in enumerate(statement.sections.items(), 1):
        made.file.add_heading(heading, 1).paragraph_format.page_break_before = number == 1
        for table in tables:
            made.table(table)
    saved = io.BytesIO()
    made.file.save(saved)
    return saved.getvalue()
