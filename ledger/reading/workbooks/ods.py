"""How the cells of an OpenDocument spreadsheet look, and which hold errors."""

import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from ledger.reading.workbooks import calamine
from ledger.reading.workbooks.book import UNSAVED, Book, Contents, Error, Held, Run, Span, Style

_HIDDEN = "collapse", "filter"


def _tree(archive: zipfile.ZipFile, part: str) -> Element:
    """With no namespaces. An attribute that LibreOffice repeats under its own has its value."""
    events = iterparse(archive.open(part))
    for _, element in events:
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    return element  # type: ignore[no-any-return]


def _pattern(number_style: Element) -> str:
    """As much of Excel's notation for it as bears on what the number is."""
    text = ""
    for part in number_style:
        if part.tag == "number":
            decimals = int(part.get("min-decimal-places", part.get("decimal-places", 0)))
            text += "0" * int(part.get("min-integer-digits", 1)) + f".{'0' * decimals}".rstrip(".")
            text += "," * (len(part.get("display-factor", "1")) // 3)
        elif part.tag in ("text", "currency-symbol"):
            text += '"{}"'.format((part.text or "").replace('"', ""))
        elif part.tag not in ("map", "text-properties", "fill-character"):
            text += "General"
    return text


class _Styles:
    def __init__(self, *trees: Element) -> None:
        self._named = {
            each.get("name"): each
            for tree in trees
            for group in tree
            if group.tag.endswith("styles")
            for each in group
        }
        self.of = cache(self._of)

    def setting(self, name: str | None, attribute: str) -> str:
        seen = set()
        while name in self._named and name not in seen:
            seen.add(name)
            for each in self._named[name].iter():
                if attribute in each.attrib:
                    return each.attrib[attribute]
            name = self._named[name].get("parent-style-name", "")
        return ""

    def _of(self, name: str | None, kind: str | None) -> Style:
        first, *others = self._sections(self._named.get(self.setting(name, "data-style-name")))
        pattern = ";".join([first + ("%" if kind == "percentage" else ""), *others])
        return Style(pattern, self.is_struck(name, otherwise=False))

    def _sections(self, number_style: Element | None) -> list[str]:
        """For numbers above nil, and then below. Each but the last is a style of its own."""
        if number_style is None:
            return [""]
        named = (self._named.get(m.get("apply-style-name")) for m in number_style.findall("map"))
        return [_pattern(each) for each in (*named, number_style) if each is not None]

    def is_struck(self, name: str | None, *, otherwise: bool) -> bool:
        line = self.setting(name, "text-line-through-style")
        line = line or self.setting(name, "text-line-through-type")
        return line != "none" if line else otherwise

    def is_raised(self, name: str | None) -> bool:
        return bool(re.match("super|[1-9]", self.setting(name, "text-position")))


def _spread(elements: Iterator[Element], repeats: str) -> Iterator[tuple[range, Element]]:
    start = 1
    for each in elements:
        yield range(start, start := start + int(each.get(repeats, 1))), each


def _runs(element: Element, styles: _Styles, outer: Run) -> Iterator[Run]:
    name = element.get("style-name")
    ours = Run(
        element.text or (" " if element.tag in ("s", "tab", "line-break") else ""),
        styles.is_struck(name, otherwise=outer.is_struck),
        outer.is_raised or styles.is_raised(name),
    )
    yield ours
    for each in element:
        yield from _runs(each, styles, ours)
        yield ours._replace(text=each.tail or "")
    yield ours._replace(text="\n" if element.tag == "p" else "")


def _held(cell: Element, style_name: str | None, styles: _Styles) -> Held | None:
    kind, lines = cell.get("value-type"), cell.findall("p")
    style, text = styles.of(style_name, kind), "".join(t for p in lines for t in p.itertext())
    if kind == "error" or ("formula" in cell.attrib and text.startswith(("#", "Err:"))):
        return Held(Error(text), style)
    if not (kind or text):
        return Held(UNSAVED, style) if "formula" in cell.attrib and not lines else None
    if kind in ("string", None):
        # calamine would take a cell's comment for a part of its text.
        plain = Run("", style.is_struck)
        return Held([run for each in lines for run in _runs(each, styles, plain)], style)
    return Held(None, style)


def _looks(table: Element, styles: _Styles) -> Contents:
    found = Contents()
    columns = list(_spread(table.iter("table-column"), "number-columns-repeated"))
    for numbers, column in columns:
        found.hidden_columns.update(numbers if column.get("visibility") in _HIDDEN else ())

    @cache
    def usual_style(at: int) -> str | None:
        return next((c.get("default-cell-style-name") for ats, c in columns if at in ats), None)

    for rows, row in _spread(table.iter("table-row"), "number-rows-repeated"):
        for ats, cell in _spread(iter(row), "number-columns-repeated"):
            if cell.tag != "table-cell" or _held(cell, None, styles) is None:
                continue
            own = cell.get("style-name") or row.get("default-cell-style-name")
            for number, at in Span(rows, ats).cells():
                found.put(number, at, _held(cell, own or usual_style(at), styles) or Held(""))
            found.hidden_rows.update(rows if row.get("visibility") in _HIDDEN else ())
            down, across = (int(cell.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
            if down * across > 1:
                top, left = rows[0], ats[0]
                found.merged.append(Span(range(top, top + down), range(left, left + across)))
    return found


def _names(parent: Element, prefix: str = "") -> Iterator[tuple[str, str]]:
    for each in parent.findall("named-expressions/named-range"):
        start, _, end = each.get("cell-range-address", "").replace("$", "").partition(":")
        sheet, _, first = start.rpartition(".")
        yield prefix + each.get("name", ""), f"{sheet}!{first}:{end.rpartition('.')[2] or first}"


def read(data: bytes, archive: zipfile.ZipFile) -> Book:
    parts = [each for each in ("styles.xml", "content.xml") if each in archive.namelist()]
    trees = [_tree(archive, each) for each in parts]
    styles, (body,) = _Styles(*trees), trees[-1].findall("body/spreadsheet")
    looks: dict[str, calamine.Looks] = {}
    names = dict(_names(body))
    for table in body.findall("table"):
        name = table.get("name", "")
        looks[name] = cache(partial(_looks, table, styles))
        calamine.require_room(looks[name]())  # it reads every sheet of this kind at once
        names.update(_names(table, f"{name}!"))
    return Book(calamine.sheets(data, looks), names)
