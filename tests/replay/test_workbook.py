import csv
import io
import re
from datetime import datetime
from decimal import Decimal

import openpyxl
import pytest

from ledger.reading.columns import IN_A_TEMPLATE
from ledger.years import Year
from projections import contents
from projections.engine.check import margins
from projections.engine.figure import earlier_moments, walk
from replay.present import reference, reports
from replay.present.sheets.book import Book
from replay.present.sheets.template import template
from replay.present.tables import figures_in
from tests.libreoffice import all_converted, converted
from tests.projections.test_priced_once import AUDITED, PRICED, STORM, on
from tests.support import EXAMPLES as EXAMPLE_FILES
from tests.support import (
    class_revenue,
    ev,
    figure,
    knowing,
    price,
    quantity,
    regledger,
    revenue,
    two_years,
    write_csv,
)

EXAMPLES = [
    ("Energex", "2016-17", "x_factor 2016-17", "-3.5"),
    ("Made-up", "2020-21", "wacc 2019-20", "9"),
    ("Made-up", "2024-25", "x_factor 2022-23", "-4"),
    ("Jemena", "2024-25", "wacc 2023-24", "4"),
    ("Test", "2022-23", "wacc 2021-22", "4"),
]


def load(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def listed(content):
    rows = load(content, data_only=True)["Figures"].iter_rows(min_row=5, values_only=True)
    return {(name, year): value for name, year, value, *_ in rows if year}


def assert_matches(content, view, year, *, is_changed=False):
    facts, year = view.snapshot.facts, Year.of(year)
    tables = (
        table
        for name, part in reports.REPORTS.items()
        if name != "customers"
        for table in part.tables(facts, year)
    )
    roots = [*contents.figures(facts, year).values(), *figures_in(tables)]
    roots += margins(contents.checks(facts, year))
    suffixes = {each: f", as at {when.date()}" for each, when in earlier_moments(roots).items()}
    ours = {
        (each.name + suffixes.get(each, ""), str(each.heading.year)): each
        for each in walk(roots)
        if each.heading and each.unit != "date" and not (is_changed and each in suffixes)
    }
    theirs = listed(content)
    assert len(ours) > 30
    for key, each in ours.items():
        if each.value is None:
            assert theirs[key] == ("unknown" if each.missing else "n/a"), key
        else:
            # A float may fall on the other side of a half cent, where costs are shared out.
            within = (
                0.05
                if each.name.startswith("cost.") and each.unit == "$"
                else 1e-5
                if each.unit == "$"
                else 1e-9
            )
            assert theirs[key] == pytest.approx(float(each.value), rel=1e-12, abs=within), key


def cells(content):
    book = load(content, data_only=True)
    return {
        (s.title, c.coordinate): c.value
        for s in book
        for row in s.rows
        for c in row
        if c.value not in (None, "")
    }


@pytest.mark.slow
def test_libreoffice_recalculates_every_figure_and_again_after_a_change(demo):
    late = on("2023-01-01", revenue(2021, "$1100"), ev("pass_through", 2022, "$5", name="Late"))
    demo.record([*PRICED, *AUDITED, *STORM, *class_revenue(2022, "$1000", "$900"), *late])
    originals = [
        demo.view(network).workbook(year, all_years=True) for network, year, *_ in EXAMPLES
    ]
    edited, supposed = [], []
    for content, (network, _, label, value) in zip(originals, EXAMPLES, strict=True):
        book = load(content)  # saving it again also drops the cached values
        (row,) = (row for row in book["Inputs"].rows if row[0].value == label)
        row[1].value = float(value)
        edited.append(saved(book))
        kind, year = label.split()
        # To change a cell is to mend the event, so the what-if takes that event's date.
        change = ev(kind, int(year[:4]), f"{value}%", network=network, known_at=row[4].value.date())
        supposed.append(demo.view(network, what_if=[write_csv("change.csv", [change])]))
    recalculated = all_converted(originals + edited)
    for number, (network, year, *_) in enumerate(EXAMPLES):
        plain, changed = recalculated[number], recalculated[number + len(EXAMPLES)]
        assert_matches(plain, demo.view(network), year)
        assert_matches(changed, supposed[number], year, is_changed=True)
        assert (
            listed(changed)["duos.opening", year] != listed(plain)["duos.opening", year]
            or network == "Energex"
        )
        recomputed = cells(plain)
        for place, cached in cells(originals[number]).items():
            same = (
                cached
                if isinstance(cached, str | datetime)
                else pytest.approx(cached, rel=1e-12, abs=0.05)
            )
            assert recomputed[place] == same, place


@pytest.mark.slow
def test_libreoffice_does_not_trust_the_cached_values():
    book = Book()
    book.sheet("Test", [10], 1).write_formula("A1", "=1+1", None, 5)
    assert cells(converted(book.finish(), "xlsx")) == {("Test", "A1"): 2}


@pytest.mark.slow
def test_thousands_of_prices_stay_within_excels_formula_limit():
    lines = [
        e(2016, v, f"C{n}")
        for n in range(1700)
        for e, v in ((price, "2 $/kWh"), (quantity, f"{n} kWh"))
    ]
    content = knowing([*two_years(), *lines]).workbook("2016-17")
    assert max(len(str(row[2].value)) for row in load(content)["Figures"].rows) < 8192
    assert listed(converted(content, "xlsx"))["duos.revenue", "2016-17"] == 1699 * 1700


def test_the_tables_are_formulas_and_the_sheets_are_set_up(demo):
    book = load(demo.view("Energex").workbook("2016-17"))
    (tar,) = (
        row[1] for row in book["Summary"].rows if row[0].value == "Total allowable revenue (TAR)"
    )
    assert (tar.value[:9], tar.number_format) == ("=Figures!", "#,##0")
    assert [cell.value for cell in book["Inputs"][4]][:6] == [
        "Input",
        "Value",
        "Unit",
        "Status",
        "Known",
        "Source",
    ]
    assert all(
        sheet.freeze_panes and sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book
    )


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "{=1+1}"])
def test_a_users_text_stays_text(text):
    view = knowing([*two_years(), ev("incentive", 2016, "$-5", name=text, source=text, note=text)])
    found = [
        c
        for sheet in load(view.workbook("2016-17"))
        for row in sheet.rows
        for c in row
        if c.value == text
    ]
    assert [cell.data_type for cell in found] == ["s"] * 3
    explained = list(csv.DictReader(view.explain("incentives", "2016-17").csv().splitlines()))
    assert (explained[0]["value"], explained[0]["source"]) == (
        "-5",
        text if text[0] == "{" else f"'{text}",
    )


def test_the_template_takes_a_first_year(ledger):
    book = load(template())
    sheet = book["Revenue"]
    assert sheet.data_validations.dataValidation[0].sqref.ranges.pop().min_col == 1
    book.save("blank.xlsx")
    assert "no events" in regledger("import", "blank.xlsx").err
    headings = [each.value for each in sheet[1]]
    assert len(headings) <= 16
    sheet.cell(1, headings.index("source") + 2, "2015-16")
    sheet.cell(1, headings.index("source") + 3, "2016-17")
    rows = {row[0].value: row for row in sheet.iter_rows(min_row=2)}
    for event in two_years():
        cells = {**event, event["year"]: event["value"].strip("$%")} if "value" in event else event
        for heading, cell in zip(sheet[1], rows[event["type"]], strict=True):
            if heading.value in cells and (heading.value != "year" or "value" not in event):
                cell.value = cells[heading.value]
    book.save("filled.xlsx")
    assert ledger.import_files(["filled.xlsx"]).json()["recorded"] == 4
    assert figure(ledger.view(), "tar", 2016) == Decimal("1030.2e6")


@pytest.mark.slow
def test_the_template_has_a_valid_example_of_every_type(demo):
    shown = [row[0] for row in load(template())["Examples"].values]
    assert set(IN_A_TEMPLATE) <= set(shown)
    done = demo.record(reference.examples(), dry_run=True).json()
    assert done["recorded"] + done["duplicates"] == len(IN_A_TEMPLATE)


@pytest.mark.slow
def test_a_networks_own_formulae_are_live(ledger):
    ledger.import_files([EXAMPLE_FILES / name for name in ("actewagl.csv", "actewagl-rules.csv")])
    book = load(ledger.view().workbook("2017-18"))
    (energy,) = (
        row[1] for row in book["Inputs"].rows if "input 2015-16 Energy" in str(row[0].value)
    )
    energy.value *= 2
    doubled = listed(converted(saved(book), "xlsx"))["annual_revenue", "2017-18"]
    assert doubled == pytest.approx(2 * 132_568_000, abs=1000)


@pytest.mark.slow
def test_a_long_list_keeps_within_excels_255_arguments(ledger):
    classes = [
        e for n in range(300) for e in class_revenue(2016, "$100", f"${100 + n % 3}", f"C{n}")
    ]
    ledger.record([*two_years(), *classes])
    content = ledger.view().workbook("2016-17")
    formulas = [str(cell) for row in load(content)["Figures"].values for cell in row[2:3]]
    assert 10 < max(each.count(",") for each in formulas if each.startswith("=")) < 255
    limit = listed(converted(content, "xlsx"))["scaling.limit", "2016-17"]
    assert limit == pytest.approx(100 * 1.02 * 1.01 * 1.02 / 102)


def test_the_true_up_then_due_follows_its_inputs(ledger):
    approval = ev("true_up", 2022, "$1", account="duos", known_at="2022-05-01")
    ledger.record([*PRICED, approval, *AUDITED, *on("2023-01-01", revenue(2021, "$1100"))])
    rows = load(ledger.view().workbook("2022-23"))["Figures"].values
    formulas = [row[2] for row in rows if str(row[0]).startswith("duos.true_up_then_due")]
    assert formulas
    assert all(re.search("[CI][0-9]", each) for each in formulas)


@pytest.mark.slow
def test_years_before_the_last_three_are_brought_forward_unless_asked_for(demo):
    view = demo.view("Made-up")

    def years(**options):
        book = openpyxl.load_workbook(io.BytesIO(view.workbook("2024-25", **options)))
        worked = {row[1] for row in book["Figures"].iter_rows(min_row=5, values_only=True)}
        return min(filter(None, worked)), {row[0]: row[1] for row in book["Inputs"].values}

    (first, inputs), (first_of_all, _) = years(), years(all_years=True)
    assert (first, first_of_all) == ("2022-23", "2015-16")
    closing = view.show("2021-22").json()["figures"]["duos.closing"]["value"]
    assert inputs["duos.closing 2021-22"] == pytest.approx(float(closing))
