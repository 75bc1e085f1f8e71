"""Small workbooks of each kind, for tests."""

import io
import struct
import zipfile

import xlsxwriter


def workbook(sheets, then=None):
    """A cell is a value, or a value with its format: a number format, or the font's properties."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, look, *saved = cell if isinstance(cell, tuple) else (cell, {})
                    look = book.add_format({"num_format": look} if isinstance(look, str) else look)
                    sheet.write(row, column, value, look, *saved)
        if then:
            then(book, book.worksheets()[0])
    return file.getvalue()


def rezipped(content, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(zipfile.ZipInfo(name), change(old.read(name)))
    return file.getvalue()


def strict(content):
    def change(part):
        usual = b"schemas.openxmlformats.org/%s/2006/"
        for kind in (b"spreadsheetml", b"officeDocument"):
            part = part.replace(usual % kind, b"purl.oclc.org/ooxml/%s/" % kind)
        return part

    return rezipped(content, change)


def _record(kind, body=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    return number(kind) + number(len(body)) + body


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def binary(rows, hidden=()):
    """No library writes .xlsb, so this follows [MS-XLSB]. A number in a tuple shows as 0.00%."""
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 9)) + _record(145)
    for row, cells in enumerate(rows):
        flags = 0x10 * (row + 1 in hidden)
        sheet += _record(0, struct.pack("<2IH3BI", row, 0, 300, 0, flags, 0, 0))
        for column, cell in enumerate(cells):
            start = struct.pack("<2I", column, isinstance(cell, tuple))
            if cell == "#DIV/0!":
                sheet += _record(3, start + b"\x07")
            elif isinstance(cell, str):
                sheet += _record(6, start + _text(cell))
            else:
                sheet += _record(5, start + struct.pack("<d", *cell if start[4] else [cell]))
    looks = b"".join(_record(47, struct.pack("<3H10x", 0, number, 0)) for number in (0, 10))
    parts = {
        "xl/workbook.bin": _record(131)
        + _record(156, struct.pack("<2I", 0, 1) + _text("rId1") + _text("Events"))
        + _record(144)
        + _record(132),
        "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" '
        'Target="worksheets/sheet1.bin"/></Relationships>',
        "xl/styles.bin": _record(43, bytes(20)) + _record(617, struct.pack("<I", 2)) + looks,
        "xl/worksheets/sheet1.bin": sheet + _record(146),
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()
