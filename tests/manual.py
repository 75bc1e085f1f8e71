"""The manual's tables, terms and transcripts, made from the code. Run it to write them in."""

import ast
import inspect
import re

from api.http.guards import BODY_BYTES
from api.http.questions import PAGE_LIMIT
from api.web.uploads import FILE_BYTES
from ledger import limits
from ledger.events.revenue import DeterminationMade
from ledger.reading.columns import columns
from ledger.years import Year
from projections import contents
from projections.engine.catalogue import OWN
from projections.engine.notice import TOPICS
from projections.notices.register import FINDERS
from projections.rules import ner
from projections.rules.rulebooks import RULEBOOKS
from projections.workings.metering import CAPPED
from replay.present import reference
from replay.present.glossary import TERMS
from replay.timeline.corrections import CORRECTIONS
from tests import transcripts
from tests.release import surface
from tests.support import ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))
_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.S)
_QUESTION = {"--network", "--as-at", "--position", "--recorded-by-date", "--with"}


def code(text):
    return f"`{text}`"


def events():
    def listed(described):
        text = "; ".join(re.sub(r"^(\w+)", r"`\1`", each) for each in described)
        return text.replace("$, $'000, $m", "money").replace("$", r"\$")

    yield "type", "what it records", "needs", "may have"
    for name, purpose, required, optional in reference.event_types():
        yield code(name), purpose, listed(required), listed(optional)


def limit_rows():
    def size(count):
        return f"{count // limits.MEGABYTE:,} MB"

    yield "what", "at most"
    yield "a text file", size(limits.TEXT_FILE_BYTES)
    yield "a workbook", f"{size(limits.WORKBOOK_BYTES)}, and {size(limits.UNZIPPED_BYTES)} unzipped"
    yield (
        "XML tags in a workbook",
        f"{limits.UNZIPPED_TAGS:,}, and {limits.TAGS_A_BYTE} more for each byte of the file",
    )
    yield (
        "a small workbook, unzipped",
        f"{size(limits.UNZIPPED_FLOOR)}, and {limits.BYTES_A_BYTE} times the file's size",
    )
    yield (
        "XML tags in a row; cell styles; cells under merges in a sheet",
        f"{limits.ROW_TAGS:,}; {limits.STYLES:,}; {limits.MERGED_CELLS:,}",
    )
    yield (
        "a document; documents attached to one write",
        f"{size(limits.DOCUMENT_BYTES)}; {limits.DOCUMENTS}",
    )
    yield "rows in a write that waits for review", f"{limits.SUBMITTED_ROWS:,}"
    yield "networks in an import", limits.NETWORKS
    yield "steps of an import's formulae, counted in each year", f"{limits.FORMULA_STEPS:,}"
    yield "a pack, unzipped", size(limits.PACK_BYTES)
    yield "rows in an import; columns", f"{limits.ROWS:,}; {limits.COLUMNS}"
    yield "cells in a sheet", f"{limits.SHEET_CELLS:,}"
    yield "rows searched for the headings", limits.TITLE_ROWS
    yield (
        "characters in a name; in a source or note",
        f"{limits.NAME_LENGTH}; {limits.TEXT_LENGTH:,}",
    )
    yield "digits in a number; before its point", f"{limits.DIGITS}; {limits.WHOLE_DIGITS}"
    yield "years", f"{Year(limits.FIRST_YEAR)} to {Year(limits.LAST_YEAR)}"
    yield (
        "a formula's characters; its depth of steps; years away that it reads",
        f"{limits.FORMULA_LENGTH:,}; {limits.FORMULA_DEPTH}; {limits.FORMULA_YEARS_AWAY}",
    )
    yield (
        "a formula's powers; digits from the point in any of its steps",
        f"±{limits.EXPONENT}; {limits.RESULT_DIGITS}",
    )
    yield "faults listed", f"{limits.FAULTS:,}"
    yield "an HTTP body; a file uploaded to a page", f"{size(BODY_BYTES)}; {size(FILE_BYTES)}"
    yield "events in a page of the feed", f"{PAGE_LIMIT:,}"


def rulebooks():
    yield "", *map(code, RULEBOOKS)
    yield "STPIS is shown in", *(each.stpis_in for each in RULEBOOKS.values())
    for name, column in columns(DeterminationMade).items():
        settings = [getattr(each.parameters, name, None) for each in RULEBOOKS.values()]
        if None not in settings:
            form = {"per_cent": "{}%", "dollars": "${:,}"}.get(column.read.__name__, "{}")
            yield code(name), *map(form.format, settings)


def readings():
    yield "where", "reading"
    for name, rulebook in RULEBOOKS.items():
        yield from ((code(name), text) for text in rulebook.readings.values())
    for versions in (ner.LODGING, ner.PUBLISHING, ner.NO_EXPORT_CHARGES):
        yield from ((each.clause, each.reading) for each in versions if each.reading)
    for path in sorted((ROOT / "projections").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            named = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).endswith(
                "READING"
            )
            if (named or getattr(node, "arg", "") == "reading") and isinstance(
                getattr(node, "value", None), ast.Constant
            ):
                yield f"{path.parent.name}: {path.stem}".replace("_", " "), node.value.value


def _placeheld(template):
    """side.change[CLASS], from side.change[{tariff_class}]."""
    template = re.sub(r"{stage[.\w]*}", "", template).replace(
        "{account.entitlement_label}", "ACCOUNT allowed revenue less the true-up"
    )
    return re.sub(
        r"{(?:\w+\.)?(nmi|date)}|{(?:tariff_)?(\w+)[.\w]*}",
        lambda found: (found[1] or found[2]).upper(),
        template,
    )


def _catalogue(register):
    yield "name", "what it is"
    for entry in register.entries:
        name, label = entry.name, entry.label
        if entry.over == [CAPPED]:
            (only,) = CAPPED
            name, label = entry.name_of((only,)), entry.label_of(None, (only,))
        if name == OWN:
            name, label = "NAME", "One of [the network's own](formulas.md)"
        yield (
            code(_placeheld(name)) + ("†" if entry.seen_by == "auditor" else ""),
            _placeheld(label) + (" (open)" if entry.is_open else ""),
        )


def figures():
    return _catalogue(contents.FIGURES)


def checks():
    return _catalogue(contents.CHECKS)


def corrections():
    yield "since", "what was corrected", "what it can move", "old result confirmed"
    for each in CORRECTIONS:
        names = list(map(code, dict.fromkeys((*each.figures, *each.checks))))
        moved = ", ".join(names) if len(names) < 10 else "TAR, the balances, and what rests on them"
        if "*" in each.figures:
            moved = "any figure" + " or check" * bool(each.checks)
        elif "*" in each.checks:
            moved = "any check"
        is_exact = (each.undo or each.was) and not each.is_inexact
        yield each.version, each.why, moved, "yes" if is_exact else "mostly" if each.undo else "no"


def _notices(kind, codes):
    yield "code", "what it points out"
    for each in sorted(TOPICS.values()):
        if each.kind == kind and codes(each.code):
            yield code(each.code), each.summary


def notes_on_a_year():
    return _notices("note", lambda name: name in (*FINDERS, "seal-lapsed", "unlike-the-seal"))


def other_notes():
    listed = {row[0] for row in notes_on_a_year()}
    return _notices("note", lambda name: code(name) not in listed)


def routes():
    yield "route", "what it gives"
    for name, operation in surface.routes():
        yield (
            code(name.replace("/v1/networks/{network}/years/{year}/", "…/{year}/")),
            operation["description"],
        )


def python():
    yield "name", "what it does"
    for name, method in surface.methods():
        bare = [
            each.replace(
                annotation=each.empty, default=each.empty if each.default is each.empty else ...
            )
            for each in list(inspect.signature(method).parameters.values())[1:]
        ]
        call = f"{name.removesuffix('.__init__')}{inspect.Signature(bare)}".replace("Ellipsis", "…")
        yield code(call), method.__doc__


def commands():
    yield "command", "options", "what it does"
    for name, command in surface.commands():
        arguments = [
            each.metavar or each.name.upper() for each in command.params if each.opts[0][0] != "-"
        ]
        flags = [p.opts[0] for p in command.params if p.opts[0][0] == "-" and p.opts[0] != "--db"]
        is_question = set(flags) >= _QUESTION
        own = [code(flag) for flag in flags if not (is_question and flag in _QUESTION)]
        yield (
            code(" ".join([name, *arguments])),
            " ".join(["?"] * is_question + own),
            command.help.split("\n")[0],
        )


def glossary():
    yield "term", "meaning"
    yield from TERMS.items()


_SPELT_OUT = {
    "ABS": "Australian Bureau of Statistics",
    "AER": "Australian Energy Regulator",
    "CPI": "consumer price index",
    "DPPC": "designated pricing proposal charges",
    "DUoS": "distribution use of system",
    "GST": "goods and services tax",
    "NER": "National Electricity Rules",
    "NMI": "national metering identifier",
    "NUoS": "network use of system",
    "STPIS": "service target performance incentive scheme",
    "TAR": "total allowable revenue",
    "TUoS": "transmission use of system",
    "WACC": "weighted average cost of capital",
}


def _with_its_terms(text):
    """Under the title, those that the page uses and does not itself spell out."""
    title, rest = re.sub(r"\n\[Terms\].*\n", "", text).split("\n", 1)
    used = [
        f"{term}, {words}"
        for term, words in _SPELT_OUT.items()
        if (first := re.search(rf"\b{term}\b", rest))
        and words.lower() not in " ".join(rest[: first.end() + 90].lower().split())
    ]
    return f"{title}\n" + f"\n[Terms](glossary.md): {'; '.join(used)}.\n" * bool(used) + rest


TABLES = {"limits": limit_rows} | {
    each.__name__: each
    for each in (
        events,
        glossary,
        rulebooks,
        readings,
        figures,
        checks,
        corrections,
        notes_on_a_year,
        other_notes,
        routes,
        python,
        commands,
    )
}


def _filled(found):
    headings, *rows = TABLES[found[2]]()
    lines = (
        f"| {' | '.join(map(str, row))} |\n" for row in (headings, ["---"] * len(headings), *rows)
    )
    return f"{found[1]}{''.join(lines)}{found[3]}"


def regenerated(page):
    text = _GENERATED.sub(_filled, page.read_text("utf-8"))
    return text if page.stem == "glossary" else _with_its_terms(text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(transcripts.with_real_output(page.read_text("utf-8")), "utf-8")
        page.write_text(regenerated(page), "utf-8")
