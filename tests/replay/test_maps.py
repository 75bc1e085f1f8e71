import hashlib
from decimal import Decimal
from pathlib import Path

import pytest

from ledger.errors import Refused
from tests.libreoffice import all_converted
from tests.support import ROOT, ev, figure, period, regledger
from tests.workbooks import workbook

MAP = """type,year,name,value,unit,expect,pass_over,source
annual_revenue,2020-21,,{Revenue},$m,Annual revenue,,Model
pass_through,{Model!B3:C3},{Model!A4:A6},{Model!B4:C6},$m,{Model!A3} = Pass-throughs,confidential,
"""
REAL = ROOT.parent / "shared/cases/price-lists"


def model(storm=(2.5, 3), flood=(1, ""), above=()):
    rows = [
        *above,
        ["Annual revenue", 250],
        [],
        ["Pass-throughs", "2020-21", "2021-22"],
        ["Storm", *storm],
        ["Flood", *flood],
        ["Site", "Confidential: see the letter"],
    ]
    return workbook({"Model": rows}, lambda book, _: book.define_name("Revenue", "=Model!$B$1"))


@pytest.fixture
def load(ledger):
    ledger.record([period(2020, 2024, "aer-2020")])

    def imported(content, day="2020-05-01", name="model.xlsx", its_map=MAP, **options):
        Path(name).write_bytes(content)
        Path("map.csv").write_text(its_map)
        return ledger.import_files([name], map="map.csv", known_at=day, **options).json()

    return imported


def tar(ledger):
    return figure(ledger.view(), "tar", 2020) / 1_000_000


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_a_workbook_is_read_where_it_stands(ledger, load, kind):
    content = model() if kind == "xlsx" else all_converted([model()], kind)[0]
    done = load(content)
    assert (done["recorded"], tar(ledger)) == (4, Decimal("253.5"))
    assert done["warnings"] == ["model.xlsx, sheet Model: passed over, as the map says: B6."]
    event = ledger.view().log(text="Flood").json()["events"][0]
    assert (event["file"], event["sheet"], event["cell"]) == ("model.xlsx", "Model", "B5")
    assert event["file_sha256"] == hashlib.sha256(content).hexdigest()
    assert "model.xlsx, Model!B5" in " ".join(regledger("explain", "tar", "2020-21").out.split())
    assert regledger("verify").status == 0


def test_a_later_version_records_only_what_changed(ledger, load):
    load(model())
    later = model(storm=(4, 3.00)), "2020-06-01", "model v2.xlsx"
    tried = load(*later, dry_run=True)
    assert [each["cell"] for each in tried["events"]] == ["B4"]
    assert tried["moves"][0]["figures"]["tar"]["to"] == "255000000"
    assert (load(*later)["recorded"], load(*later)["recorded"], tar(ledger)) == (1, 0, 255)


def test_an_unchanged_cell_does_not_undo_a_correction_or_a_retraction(ledger, load):
    load(model())
    storm = ev("pass_through", 2020, "7 $m", name="Storm", known_at="2020-05-01")
    ledger.record([storm, ev("retraction", retracts="5", note="Wrong", known_at="2020-05-02")])
    done = load(model(), "2020-06-01")
    assert (done["recorded"], tar(ledger)) == (0, 257)
    assert "which was retracted" in " ".join(done["warnings"])


def test_what_has_vanished_is_listed_and_retracted_and_may_return(ledger, load):
    load(model())
    done = load(model(flood=("", "")), "2020-06-01", "v2.xlsx")
    assert [each["name"] for each in done["vanished"]] == ["Flood"]
    assert "--retract-vanished" in done["warnings"][-1]
    assert tar(ledger) == Decimal("253.5")
    load(model(flood=("", "")), "2020-06-01", "v2.xlsx", retract_vanished=True)
    assert tar(ledger) == Decimal("252.5")
    assert load(model(flood=("", "")), "2020-06-02")["vanished"] == []
    load(model(), "2020-07-01", "v3.xlsx")
    assert tar(ledger) == Decimal("253.5")


def test_another_map_of_the_same_workbook_finds_nothing_vanished(ledger, load):
    load(model())
    Path("other.csv").write_text("type,year,name,value,unit\nincentive,2020-21,I,{Model!B5},$m\n")
    done = ledger.import_files(["model.xlsx"], map="other.csv", known_at="2020-06-01").json()
    assert done["vanished"] == []


@pytest.mark.parametrize(
    ("content", "old", "new", "told"),
    [
        (model(above=[["New", 1]]), "", "", "Model!A1 holds 'New', and not 'Annual revenue'"),
        (model(above=[["New", 1]]), "", "", "row 3, column expect: Model!A3 is empty"),
        (model(), "confidential", "", "sheet Model, row 6, column B: 'Confidential: see"),
        (model(storm=("2..5", 1)), "confidential", "text", "row 4, column B: '2..5' is not"),
        (model(storm=(("=1/0", "0", "#DIV/0!"), 1)), "confidential", "text", "error #DIV/0!"),
        (model(), "{Revenue}", "{Revenu}", "Did you mean Revenue?"),
        (model(), "{Model!B4", "{Modle!B4", "Did you mean Model?"),
        (model(), "A4:A6", "A4:A5", "column name: it is 2 row(s) by 1"),
        (model(), "C6},$m", "C6},kWh", "map.csv, row 3, column unit"),
        (b"type,year", "", "", "no workbook"),
    ],
    ids=range(10),
)
def test_a_refusal_names_the_cell(load, content, old, new, told):
    with pytest.raises(Refused) as refusal:
        load(content, its_map=MAP.replace(old, new))
    assert str(refusal.value).count(told) == 1


def test_a_row_pushed_out_of_the_range_is_noticed(load):
    done = load(
        model(), its_map=MAP.replace("A6", "A4").replace("C6", "C5").replace("A4:A4", "A4:A5")
    )
    assert done["warnings"] == []
    rows = [["Annual revenue", 250], [], ["Pass-throughs", "2020-21"], *([n, 1] for n in "ABCD")]
    its_map = MAP.replace("{Revenue}", "{Model!B1}").replace(":C", ":B")
    assert "Model!B7, just below" in load(workbook({"Model": rows}), its_map=its_map)["warnings"][0]


def test_an_empty_label_repeats_and_a_heading_gives_its_unit(ledger, load):
    rows = [["", "", "Fixed (c/day)", "Energy c/kWh"], ["Homes", "T1", 40, 8], ["", "T2", "", 9]]
    its_map = (
        "type,year,tariff_class,tariff,component,unit,duos\n"
        "price,2020-21,{P!A2:A3},{P!B2:B3},{P!C1:D1},{P!C1:D1},{P!C2:D3}\n"
    )
    load(workbook({"P": rows}), its_map=its_map)
    prices = ledger.view().log(type="price").json()["events"]
    assert [(e["tariff_class"], e["tariff"], e["value"], e["unit"]) for e in prices] == [
        ("Homes", "T1", "40", "c/day"),
        ("Homes", "T1", "8", "c/kWh"),
        ("Homes", "T2", "9", "c/kWh"),
    ]


@pytest.mark.skipif(not REAL.exists(), reason="needs two networks' own price lists")
def test_two_real_price_lists(ledger):
    ledger.record([ev("determination", year="2016", last_year="2020", rulebook="aer-2015")])
    for name, its_map, network, count, spot in (
        ("energex-2017-18.xls", REAL / "energex-2017-18.map.csv", "Energex", 54, ("G38", "7.832")),
        (
            "united-energy-2017.xlsm",
            Path(__file__).with_name("united-energy.map.csv"),
            "Test",
            203,
            ("F6", "8.202"),
        ),
    ):
        done = ledger.import_files(
            [REAL / name], map=its_map, network=network, known_at="2017-06-01"
        )
        assert done.json()["recorded"] == count
        events = ledger.view(network).log(type="price").json()["events"]
        assert spot in {(each["cell"], each["value"]) for each in events}


def test_a_year_pushed_aside_and_an_inherited_status_are_noticed(load):
    rows = [["", "", "2020-21", "", "2021-22"], ["Storm", "rejected", 1, "", 3], ["Flood", "", 2]]
    its_map = "type,year,name,status,value,unit\n"
    its_map += "pass_through,{M!C1:D1},{M!A2:A3},{M!B2:B3},{M!C2:D3},$m\n"
    told = " ".join(load(workbook({"M": rows}), its_map=its_map)["warnings"])
    assert "M!E2, just beside its range" in told
    assert "the status is empty, and repeats the one before, for: C3" in told


SHORT = "type,year,name,value,unit,status\npass_through,{S!B1:C1},{S!A2:A3},{S!B2:C3},$m,\n"


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ([["", "2020-21", ""], ["Storm", 1], ["Flood", "", 9]], "the year is empty, and repeats"),
        ([["", "2020-21"], ["Storm", 1], ["Flood", 2], ["Total Fire Ban costs", 4]], "just below"),
        ([["", "2020-21"], ["Storm", 1], ["Flood", 2], ["Total pass-throughs", 3]], None),
    ],
)
def test_what_a_map_may_have_misread_is_pointed_out(load, rows, told):
    warnings = load(workbook({"S": rows}), its_map=SHORT)["warnings"]
    assert [told in each for each in warnings] == [True] * bool(told)


def test_an_item_recorded_beside_a_mapped_workbook_is_not_taken_for_a_reports(ledger, load):
    ledger.record([ev("pass_through", 2020, "7 $m", name="Fire")])
    assert not any("report" in each for each in load(model())["warnings"])


def test_a_forecast_that_has_become_an_actual_has_not_vanished(load):
    its_map = "type,year,account,value,unit,status\nrevenue,2020-21,duos,{S!A1},$m,{S!B1}\n"
    load(workbook({"S": [[250, "forecast"]]}), its_map=its_map)
    assert load(workbook({"S": [[251, "actual"]]}), "2021-09-01", its_map=its_map)["vanished"] == []
