"""Small made-up inputs that could cost much. Each gives the arguments that import it."""

import io
import re
import zipfile
from pathlib import Path

from ledger import limits
from tests.workbooks import workbook

HEADINGS = ["type", "network", "year", "value", "unit", "known_at", "source"]
ROW = ["wacc", "N", "2016-17", 6, "%", "2016-01-01", "S"]


def _changed(part, change, rows=(HEADINGS, ROW)):
    with (
        zipfile.ZipFile(io.BytesIO(workbook({"S": rows}))) as old,
        zipfile.ZipFile("input.xlsx", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return ["input.xlsx"]


def _text(*lines):
    Path("input.csv").write_text("".join(lines))
    return ["input.csv"]


def whole_column():
    Path("input.xlsx").write_bytes(workbook({"S": [["", "Name", "2020-21"], ["", "Storm", 2]]}))
    Path("map.csv").write_text(
        "type,year,name,value,unit\npass_through,2020-21,{S!B2:B1048576},{S!C2:C1048576},$m\n"
    )
    return ["input.xlsx", "--map", "map.csv", "--network", "N", "--known-at", "2020-05-01"]


def tall_merges():
    merges = b'<mergeCell ref="H2:H1048576"/>' * 3000
    after = b"</sheetData><mergeCells>%b</mergeCells>" % merges
    return _changed(
        "sheet1", lambda xml: xml.replace(b"</sheetData>", after), [HEADINGS, [*ROW, 1]]
    )


def long_row():
    row = b"<row>%b</row></sheetData>" % (b"<c/>" * 8_000_000)
    return _changed("sheet1", lambda xml: xml.replace(b"</sheetData>", row))


def many_styles(count=3_000_000):
    return _changed("styles", lambda xml: re.sub(b"(?=</cellXfs>)", b"<xf/>" * count, xml))


def chained_formulae():
    return _text(
        "type,network,year,last_year,figure,formula,known_at,source\n",
        "formula,N,1995-96,2094-95,f0,1,2020-01-01,S\n",
        *(f"formula,N,1995-96,2094-95,f{n},f{n - 1}(t-1)+1,2020-01-01,S\n" for n in range(1, 40)),
    )


def many_networks():
    rows = (f"wacc,Network {n},2016-17,6,%,2016-01-01,S\n" for n in range(1000))
    return _text(",".join(HEADINGS), "\n", *rows)


def a_row_too_many():
    return _text(",".join(HEADINGS), "\n", (",".join(map(str, ROW)) + "\n") * (limits.ROWS + 1))


# With the limit that refuses each, if one does.
EVERY = {
    whole_column: None,
    tall_merges: None,
    long_row: "XML tags",
    many_styles: "XML tags",
    chained_formulae: None,
    many_networks: "100 networks",
    a_row_too_many: "2,000,000 rows",
}
