"""The regulator's workbook: made-up ones in its layout, and real ones where at hand."""

import io
import re
from decimal import Decimal

import docx
import openpyxl
import pytest

from replay import Refused, examples
from tests import aer_report
from tests.aer_report import labelled
from tests.support import ROOT, codes, ev, figure, near, payment, period, price, regledger, revenue

REAL = ROOT.parent / "shared" / "cases" / "aer-2024-25"
MILLION = 1_000_000


def imported(ledger, book, known_at="2024-05-17", **options):
    book.save("report.xlsx")
    return ledger.import_files(["report.xlsx"], known_at=known_at, **options).json()


def failures(view, year):
    return [
        name for name, each in view.check(year).json()["checks"].items() if each["result"] == "fail"
    ]


def results(view):
    return [each["result"] for each in view.reconcile().json()["results"]]


def assert_worked(view, now):
    for account in aer_report.TITLES:
        expected = aer_report.lines(account, now, now)
        for line in ("opening", "true_up", "closing"):
            assert figure(view, f"{account}.{line}", now) == near(expected[line] * MILLION, "0.01")
    assert figure(view, "tar", now) == near(aer_report.allowed("duos", now, now) * MILLION, "0.01")
    assert figure(view, "side.permissible", now) == near(aer_report.permissible(now), "1e-10")


def test_a_report_gives_its_own_results_from_its_inputs(ledger):
    assert imported(ledger, aer_report.report())["warnings"] == []
    view = ledger.view("Riverland")
    assert_worked(view, 2024)
    assert failures(view, "2024-25") == []
    assert set(results(view)) == {"agrees"}
    recorded = {each["type"] for each in view.log(year="2024-25").json()["events"]}
    assert recorded.isdisjoint({"annual_revenue", "true_up", "opening_balance"})


def test_each_event_cites_its_cell_and_a_derived_one_says_so(ledger):
    book = aer_report.report()
    imported(ledger, book)
    for event in ledger.view().log().json()["events"]:
        sheet, cell = re.fullmatch(r".*, (.+)!(\w+)", event["source"]).groups()
        if "value" in event and not event.get("note", "").startswith("Derived"):
            scale = 100 if event["unit"] == "%" else 1
            assert Decimal(event["value"]) == near(book[sheet][cell].value * scale, "1e-6"), event
    assert all(
        "Derived" in each["note"] for each in ledger.view().log(type="wacc").json()["events"]
    )


def test_tariffs_that_share_a_code_are_kept_apart(ledger):
    imported(ledger, aer_report.report())
    view = ledger.view()
    assert figure(view, "nuos[H1 Flat/Energy]", 2024) == Decimal("0.10125")
    assert figure(view, "nuos[H1 Flat, closed/Energy]", 2024) == Decimal("0.10625")
    assert figure(view, "nuos[7100/Demand]", 2024) == Decimal("122.25")
    assert figure(view, "metering.price[Single phase/Metering]", 2024) == Decimal("61.98")


@pytest.mark.parametrize("again", ["2024-05-17", "2024-09-01"])
def test_importing_it_again_changes_nothing(ledger, again):
    imported(ledger, aer_report.report())
    assert imported(ledger, aer_report.report(), again)["recorded"] == 0


@pytest.mark.parametrize("order", [(2024, 2025), (2025, 2024)])
def test_next_years_report_adds_to_the_same_history(ledger, order):
    for now in order:
        told = imported(ledger, aer_report.report(now), f"{now}-05-17")
    # Newest first, a total for 2023-24's metering is recorded that the older report splits.
    apart = ["recorded[metering.annual_revenue]"] * (order[0] > order[1])
    assert codes(told) == ["contradicts-a-formula"] * len(apart)
    view = ledger.view()
    assert_worked(view, 2025)
    assert_worked(ledger.view(as_at="2024-06-30"), 2024)
    assert (failures(view, "2024-25"), failures(view, "2025-26")) == (apart, [])
    assert set(results(view)) == {"agrees"}
    assert [
        step["basis"] for step in view.history("dppc.entitlement", "2023-24").json()["steps"]
    ] == ["estimate", "audited"]


@pytest.mark.parametrize(
    "own",
    [
        ev("stpis_outcome", 2022, "1%"),
        *(
            ev(kind, 2024, "1 $m", name="Own")
            for kind in ("incentive", "adjustment", "pass_through")
        ),
    ],
    ids=lambda event: event["type"],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_an_item_beside_the_reports_whole_amount_is_pointed_out(ledger, own, is_first):
    own = [own | {"network": "Riverland"}]
    if is_first:
        ledger.record([period(2021, 2025, "aer-2020") | {"network": "Riverland"}, *own])
    told = imported(ledger, aer_report.report())
    assert "overlap" in codes(told if is_first else ledger.record(own))
    assert "overlap" in codes(ledger.view().show("2024-25"))


def test_a_networks_own_determination_is_kept_and_its_own_items_are_pointed_out(ledger):
    own = [period(2021, 2025, "aer-2020", closing_margin="0.001%"), ev("stpis", 2024, "1 $m")]
    ledger.record([each | {"network": "Riverland"} for each in own])
    assert codes(imported(ledger, aer_report.report())) == ["overlap"]
    assert "closing_balance[duos]" in failures(ledger.view(), "2024-25")


def test_it_goes_to_the_network_that_it_names_unless_told_otherwise(ledger):
    ledger.record([ev("wacc", 2016, "5%")])
    assert list(imported(ledger, aer_report.report())["positions"]) == ["Riverland"]
    renamed = imported(ledger, aer_report.report(), network="RVL")
    assert list(renamed["positions"]) == ["RVL"]
    assert "this is Riverland's report" in renamed["warnings"][0]


def test_a_nil_opening_takes_its_wacc_from_the_years_other_interest(ledger, monkeypatch):
    monkeypatch.setattr(aer_report, "OPENING", dict.fromkeys(aer_report.OPENING, 0))
    imported(ledger, aer_report.report())
    assert figure(ledger.view(), "wacc", 2022) == near("0.063", "1e-12")


def test_tables_are_found_wherever_they_stand(ledger):
    book = aer_report.report()
    for sheet in book:
        sheet.insert_cols(1, 3)
        for row in (60, 30, 12, 1):
            sheet.insert_rows(row if sheet.title == "Proposal report" else 1, 2)
    imported(ledger, book)
    assert_worked(ledger.view(), 2024)


def changed(start, value, across=0, sheet="Proposal report", nth=0):
    book = aer_report.report()
    labelled(book[sheet], start)[nth].offset(0, across).value = value
    return book


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (
            ("Opening balance", "Balance b/f"),
            "'Opening balance' is missing from the table 'Distribution'",
        ),
        (("Tariff trials", None), "'Tariff trials' is missing"),
        (("I factor", "Incentives"), "'I factor …' is missing"),
        (("2023–24 ($m)", "2023–24 ($000)"), "is missing from the table 'Distribution'"),
        (("Inflation", "#REF!", 1), "column B: it holds '#REF!' where a number should be"),
        (("Revenue from charges", None, 2), "it is empty where a number should be"),
        (("S factor", 0.01, 1), "an S factor within annual revenue"),
        (("Cross-boundary revenue", "Other income"), "what the line 'Other income' does"),
        (("Allowed revenues", "As decided", 0, "Stakeholder report"), "determination' is missing"),
        (
            ("Jurisdictional Scheme", "Levies", 0, "Tariff schedule"),
            "'Jurisdictional Scheme Amounts' is missing",
        ),
        (("$/kVA/year", "$/kVA/M", 0, "Tariff schedule"), "'M' is unclear"),
    ],
)
def test_a_layout_that_is_not_recognised_is_refused(ledger, change, told):
    with pytest.raises(Refused, match=re.escape(told)):
        imported(ledger, changed(*change))


def test_a_missing_sheet_or_date_is_named(ledger):
    book = aer_report.report()
    with pytest.raises(Refused, match="--known-at"):
        imported(ledger, book, None)
    del book["Tariff schedule"]
    with pytest.raises(Refused, match="the sheet 'Tariff schedule' is missing"):
        imported(ledger, book)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (("Flat", "confidential", 3, "Tariff schedule", 2), "it holds 'confidential'"),
        (("Flat", 99, 3, "Tariff schedule"), "not the sum of the prices recorded"),
        (("Single phase", "n/a", 1, "Tariff schedule"), "it holds 'n/a'"),
        (("cents/day", "$", 0, "Tariff schedule"), "does not say per what"),
        (("Firms", 0, 3, "Proposal report", 1), "Firms has no stand-alone cost"),
        (("Firms", "confidential", 1, "Proposal report", 1), "Firms has no avoidable cost"),
        (("Battery", None, 3), "Battery has no share for 2024-25"),
        (("Battery", "confidential", 2), "Battery has no share for 2023-24"),
    ],
)
def test_what_is_left_out_is_said(ledger, change, told):
    assert told in imported(ledger, changed(*change))["warnings"][0]
    assert failures(ledger.view(), "2024-25") == []


def test_a_schedule_is_read_through_dashes_footnotes_and_subheadings(ledger):
    book = changed("Flat", "-", 3, "Tariff schedule", 4)
    sheet = book["Tariff schedule"]
    labelled(sheet, "Flat")[0].value = "Flat*"
    labelled(sheet, "Single phase")[0].value = "Lights ($/light/day)"
    sheet.insert_rows(row := labelled(sheet, "Demand")[1].row)
    sheet.cell(row, 2, "Business tariffs")
    assert imported(ledger, book)["warnings"] == []
    assert figure(ledger.view(), "nuos[H1 Flat/Fixed]", 2024) == Decimal("0.3")
    lights = ledger.view().explain("metering.price[Lights ($/light/day)/Metering]", "2024-25")
    assert lights.json()["unit"] == "$/light/day"


def test_two_tariffs_of_one_trial_are_kept_apart(ledger):
    imported(ledger, changed("Battery", "H1"))
    assert figure(ledger.view(), "nuos[H1/Fixed]", 2024) == Decimal("0.3")
    assert figure(ledger.view(), "nuos[H1/H1 Flat, closed Fixed]", 2024) == Decimal("0.31")


def test_a_class_with_no_revenue_is_left_out(ledger):
    book = aer_report.report()
    sheet = book["Proposal report"]
    sheet.insert_rows(row := labelled(sheet, "Firms")[0].row)
    for column, cell in enumerate(("Unmetered", 0, 0, 0), 1):
        sheet.cell(row, column, cell)
    assert "Unmetered has no revenue" in imported(ledger, book)["warnings"][0]
    assert "side_constraint[Unmetered]" not in ledger.view().check("2024-25").json()["checks"]


def test_a_revised_report_lists_what_it_no_longer_gives(ledger):
    imported(ledger, aer_report.report())
    book = aer_report.report()
    for cell in (each for sheet in book for each in labelled(sheet, "Firms")):
        cell.value = "Business"
    gone = imported(ledger, book, "2024-05-30")["vanished"]
    assert {each["type"] for each in gone} == {"class_revenue", "cost_bound", "published"}
    assert "revenue_cap" in failures(ledger.view(), "2024-25")
    imported(ledger, book, "2024-05-30", retract_vanished=True)
    assert failures(ledger.view(), "2024-25") == []
    assert "vanished" not in imported(ledger, aer_report.report(2025), "2025-05-17")


@pytest.mark.parametrize("known_at", ["2024-05-17", "2024-05-20"])
def test_a_price_changed_behind_the_reports_revenue_leaves_the_verdict_open(ledger, known_at):
    def result():
        return (
            ledger.view()
            .check("2024-25")
            .json()["checks"]
            .get("stated_revenue[duos]", {})
            .get("result")
        )

    ours = {"network": "Riverland", "known_at": known_at, "tariff_class": "Homes"}
    imported(ledger, aer_report.report())
    ledger.record([price(2024, "0.085 $/kWh", "Energy", "H1 Flat", **ours)])
    assert result() is None
    ledger.record([price(2024, "85 c/kWh", "Energy", "H1 Flat", **ours)])
    assert result() == "unknown"
    ledger.record([ev("class_revenue", 2024, "999 $m", prices="proposed", covers="class", **ours)])
    assert result() is None


def test_a_changed_result_differs_and_a_changed_input_moves_the_verdict(ledger):
    wrong = aer_report.allowed("duos", 2024, 2024) + 0.00001
    imported(ledger, changed("Total allowable revenue for", wrong, 2), network="A")
    assert results(ledger.view("A")).count("differs") == 1
    imported(ledger, changed("Revenue from charges", 999, 3), network="B")
    assert "revenue_cap" in failures(ledger.view("B"), "2024-25")


def real(network):
    if not REAL.is_dir():
        pytest.skip("needs the regulator's workbooks in ../shared")
    return REAL / f"{network}.xlsx"


@pytest.mark.slow
@pytest.mark.parametrize("network", ["CitiPower", "Energex", "Jemena", "Powercor"])
def test_a_real_report_gets_the_regulators_verdict(ledger, network):
    assert regledger("import", real(network), "--known-at", "2024-05-17").status == 0
    view = ledger.view(network)
    judged = view.check("2024-25").json()["checks"]
    open_ones = {name for name, each in judged.items() if each["result"] in ("fail", "unknown")}
    assert open_ones == {"lodged", "published"}  # the report has no dates
    assert set(results(view)) == {"agrees"}
    assert len(results(view)) >= 40
    book = openpyxl.load_workbook(real(network), read_only=True, data_only=True)
    printed = {
        "tar": "E43",
        "duos.true_up": "F68",
        "dppc.closing": "L76",
        "jurisdictional.allowed": "K53",
    }
    printed |= {} if network == "Energex" else {"metering.allowed": "E53"}
    sheet = book["Proposal report"]
    for name, cell in printed.items():
        assert figure(view, name, 2024) == near(sheet[cell].value * MILLION, "0.01")
    assert figure(view, "side.permissible", 2024) == near(sheet["I114"].value, "1e-9")
    rows = list(book["Tariff schedule"].iter_rows(85, 1037, 3, 43, values_only=True))
    start = next(n for n, row in enumerate(rows) if row[0] == "Distribution")
    prices = [
        cell for row in rows[start:] for cell in row[6:] if isinstance(cell, float | int) and cell
    ]
    events = view.log(type="price").json()["events"]
    recorded = [Decimal(each["value"]) for each in events if each["account"] != "metering"]
    assert sorted(filter(None, recorded)) == [near(each, "1e-9") for each in sorted(prices)]


def test_the_jemena_example_is_what_its_real_report_gives(ledger):
    ledger.import_files([examples.FOLDER / name for name in examples.JEMENA])
    again = ledger.import_files([real("Jemena")], known_at="2024-05-17").json()
    assert (again["recorded"], again["duplicates"]) == (0, again["positions"]["Jemena"])


def test_the_jemena_example_agrees_with_the_regulator(demo):
    assert set(results(demo.view("Jemena"))) == {"agrees"}
    assert failures(demo.view("Jemena"), "2024-25") == []


@pytest.mark.parametrize("change", ["added", "unit", "retracted"])
def test_any_later_change_to_the_reports_prices_leaves_the_verdict_open(ledger, change):
    imported(ledger, aer_report.report())
    ours = {"network": "Riverland", "known_at": "2024-05-20"}
    at = ledger.view().log(type="price").json()["events"]
    position = next(each["position"] for each in at if each["value"] == "8.5")
    event = {
        "added": price(2024, "500 $/year", "Extra", "H1 Flat", "Homes"),
        "unit": price(2024, "30 c/month", "Fixed", "H1 Flat", "Homes"),
        "retracted": ev("retraction", retracts=str(position), note="Dropped"),
    }
    ledger.record([event[change] | ours])
    judged = ledger.view().check("2024-25").json()["checks"]
    assert [(n, c["result"]) for n, c in judged.items() if "stated" in n] == [
        ("stated_revenue[duos]", "unknown")
    ]


def test_news_between_the_report_and_the_year_asks_for_the_day_of_approval(ledger):
    def is_asked():
        return any(
            "With no approved" in each for each in ledger.view().check("2024-25").json()["warnings"]
        )

    ours = {"network": "Riverland", "known_at": "2024-06-20"}
    imported(ledger, aer_report.report())
    assert not is_asked()
    ledger.record([ev("pass_through", 2024, "4 $m", name="Storm", **ours)])
    assert is_asked()
    ledger.record([ev("milestone", 2024, kind="approved", date="2024-05-17", **ours)])
    assert not is_asked()


def a_year_on(network):
    """An earlier approval, and then a year of audited figures, estimates and restatements."""

    def news(day, *events):
        return [each | {"network": network, "known_at": day} for each in events]

    accounts = "duos", "dppc", "jurisdictional"
    total = {"name": "All payments", "covers": "account"}
    return [
        *news("2024-05-16", ev("milestone", 2024, kind="approved", date="2024-05-16")),
        *news("2024-10-31", *(revenue(2023, "290 $m", each) for each in accounts)),
        *news("2024-10-31", payment(2023, "70 $m", **total), ev("wacc", 2023, "9%")),
        *news(
            "2024-12-01",
            ev("pass_through", 2024, "9 $m", name="Storm"),
            ev("cpi_change", 2024, "5%"),
        ),
        *news("2025-01-15", revenue(2022, "250 $m"), revenue(2022, "1 $m", "dppc", "estimate")),
        *news("2025-03-01", *(revenue(2024, "300 $m", each, "estimate") for each in accounts)),
        *news("2025-03-01", payment(2024, "96 $m", status="estimate", name="Transmission")),
        *news("2025-03-01", ev("opening_balance", 2022, "5 $m", account="duos")),
    ]


@pytest.mark.parametrize("network", ["Riverland", "CitiPower", "Energex", "Jemena", "Powercor"])
def test_a_year_of_news_leaves_the_approved_year_as_it_was(ledger, network):
    def as_priced():
        shown = ledger.view().show("2024-25").json()
        verdicts = {name: each["result"] for name, each in shown["checks"].items()}
        return shown["figures"]["tar_as_priced"]["value"], verdicts

    if network == "Riverland":
        imported(ledger, aer_report.report())
    else:
        ledger.import_files([real(network)], known_at="2024-05-17")
    assert codes(ledger.view().years(), "question") == []
    before = as_priced()
    ledger.record(a_year_on(network))
    assert as_priced() == before
    assert "tar-moved" in codes(ledger.view().show("2024-25"))


def test_cost_bounds_beside_a_revenue_that_the_report_contradicts_are_left_out(ledger):
    book = aer_report.report()
    sheet = book["Proposal report"]
    (heading,) = aer_report.labelled(sheet, "Forecast revenue ($m)")
    for row in range(heading.row + 1, sheet.max_row + 1):
        for column, per_kwh in enumerate((0.01, 0.08, 0.2), heading.column - 1):
            sheet.cell(row, column).value = per_kwh
    (told,) = imported(ledger, book)["notices"]
    assert (told["code"], "contradicts itself" in told["text"]) == ("reading", True)
    found = ledger.view().check("2024-25").json()["checks"]
    assert {each["result"] for name, each in found.items() if "cost_bounds" in name} == {"unknown"}
    assert failures(ledger.view(), "2024-25") == []


def in_the_statement(view, title):
    """A table's rows by their labels, in $'000."""
    document = docx.Document(io.BytesIO(view.statement("2024-25")))
    rows = next(t.rows for t in document.tables if title in [c.text for c in t.rows[0].cells])

    def amount(text):
        digits = re.sub(r"[^0-9]", "", text) or "0"
        return -int(digits) if text[:1] in "(-−" else int(digits)

    return {row.cells[0].text: [amount(cell.text) for cell in row.cells[1:]] for row in rows[1:]}


@pytest.mark.slow
@pytest.mark.parametrize("network", ["CitiPower", "Energex", "Jemena", "Powercor"])
def test_a_real_reports_statement_has_the_regulators_figures(ledger, network):
    ledger.import_files([real(network)], known_at="2024-05-17")
    sheet = openpyxl.load_workbook(real(network), read_only=True, data_only=True)["Proposal report"]
    balances = in_the_statement(ledger.view(), "Opening balance")
    ours = {
        "E43": in_the_statement(ledger.view(), "Change")["Total allowable revenue (TAR)"][1],
        "F68": balances["DUoS"][1],
        "L76": balances["DPPC"][3],
        "K53": balances["Jurisdictional scheme"][2],
    }
    assert ours == {cell: round(sheet[cell].value * 1000) for cell in ours}


def test_a_made_up_reports_statement_has_its_figures(ledger):
    imported(ledger, aer_report.report())
    expected = aer_report.lines("duos", 2024, 2024)
    expected["allowed"] = aer_report.allowed("duos", 2024, 2024)
    assert in_the_statement(ledger.view(), "Opening balance")["DUoS"] == [
        round(expected[line] * 1000) for line in ("opening", "true_up", "allowed", "closing")
    ]
