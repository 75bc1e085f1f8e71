"""Loading a file does no harm. TAR is $250m with its pass-throughs, all made up."""

import io
import itertools
import json
import sys
import zipfile
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from api.server import create
from ledger.errors import Refused
from ledger.store.tokens import Tokens
from replay import Ledger
from tests import aer_report
from tests.support import codes, ev, figure, period, regledger, revenue
from tests.workbooks import workbook

START = [period(2020, 2024, "aer-2020", state="VIC"), ev("annual_revenue", 2020, "250 $m")]
MAP = "type,year,name,value,unit,source\npass_through,{M!B1},{M!A2:A3},{M!B2:B3},$m,Register\n"
ONE_CELL = "type,year,name,value,unit,expect\npass_through,2020-21,Storm,{M!B2},$m,\n"
STORM = "type,year,name,value,unit,source\npass_through,2020-21,Storm,5.2,$m,Letter\n"


@pytest.fixture(autouse=True)
def _started(ledger):
    ledger.record(START)


def added(ledger, as_at=None):
    return figure(ledger.view("Test", as_at=as_at), "tar", 2020) / 1_000_000 - 250


def through(name, value, day=1, **more):
    return ev("pass_through", 2020, f"{value} $m", name=name, known_at=f"2020-05-{day:02}", **more)


def retraction(position, day=1):
    return ev("retraction", retracts=position, note="Wrong", known_at=f"2020-05-{day:02}")


def load(ledger, rows, day, its_map=MAP, name="map.csv", then=None, **options):
    if isinstance(rows, dict):
        rows = [["Pass-throughs", "2020-21"], *rows.items()]
    Path("model.xlsx").write_bytes(workbook({"M": rows}, then))
    Path(name).write_text(its_map)
    known_at = f"2020-05-{day:02}"
    return ledger.import_files(["model.xlsx"], map=name, known_at=known_at, **options).json()


def plain(ledger, day):
    Path("storm.csv").write_text(STORM)
    return ledger.import_files(["storm.csv"], known_at=f"2020-05-{day:02}").json()


def mapped(ledger, day):
    return load(ledger, {"Storm": 5.2}, day)


@pytest.mark.parametrize("loading", [plain, mapped])
@pytest.mark.parametrize("again", [2, 5, 8, 20])
@pytest.mark.parametrize(
    ("decision", "left"),
    [
        (through("Storm", "2.5", 5, source="Letter"), "2.5"),
        (through("Storm", "2.5", 10), "2.5"),
        (retraction(3, 5), 0),
        (retraction(3, 10), 0),
    ],
)
def test_a_file_loaded_again_under_any_date_undoes_nothing(ledger, loading, again, decision, left):
    loading(ledger, 5)
    ledger.record([decision])
    loading(ledger, again)
    assert added(ledger) == Decimal(left)


def test_a_row_that_is_held_back_is_named_and_a_person_can_bring_it_back(ledger):
    plain(ledger, 1)
    ledger.record([through("Storm", "2.5")])
    assert "already-lapsed" in codes(plain(ledger, 9))
    ledger.record([through("Storm", "5.2", 9, source="Letter")])
    assert added(ledger) == Decimal("5.2")


def test_the_regulators_workbook_loaded_again_undoes_nothing(ledger):
    aer_report.report().save("report.xlsx")
    ledger.import_files(["report.xlsx"], known_at="2024-05-17")
    (told,) = ledger.view("Riverland").log(type="x_factor", year="2024-25").json()["events"][:1]
    correction = {c: told[c] for c in ("type", "network", "year", "unit", "known_at")}
    ledger.record([correction | {"value": "9", "source": "A letter"}])
    assert ledger.import_files(["report.xlsx"], known_at="2024-09-01").json()["recorded"] == 0


VERSIONS = [
    [{"Storm": 2, "Flood": 1}, {"Storm": 3, "Flood": 1}, {"Storm": 2, "Flood": 1.5}],
    [{"Storm": 2, "Flood": 1}, {"Storm": 3, "Flood": 1}, {"Storm": 2, "Flood": 1}],
    [{"Storm": 2, "Flood": 1}, {"Storm": 2, "Flood": 4}, {"Storm": 2}],
    [{"Storm": 2, "Flood": 1}, {"Storm": 2}, {"Storm": 2, "Flood": 1}],
    [{"Storm": 2}, {"Storm": 2, "Fire": 8}, {"Storm": 2}],
]


@pytest.mark.parametrize("order", itertools.permutations(range(3)), ids=str)
@pytest.mark.parametrize("versions", VERSIONS)
def test_versions_give_the_same_figures_in_any_order(ledger, versions, order):
    for at in order:
        load(ledger, versions[at], at + 1, retract_vanished=True)
    assert [added(ledger, f"2020-05-0{day}") for day in (1, 2, 3)] == [
        Decimal(sum(each.values())) for each in versions
    ]


@pytest.mark.parametrize(
    ("rows", "then"),
    [
        ({"Storm": 2, "Flood": 1}, lambda _, sheet: sheet.set_row(2, None, None, {"hidden": True})),
        ({"Storm": 2, "Fire": 0, "Flood": 1}, None),
        ([["", "2020-21"], ["Storm", 2], [], [], ["Flood", 1]], None),
    ],
    ids=["hidden", "pushed out of the range", "pushed out by empty rows"],
)
def test_a_row_that_is_still_there_has_not_vanished(ledger, rows, then):
    load(ledger, {"Storm": 2, "Flood": 1}, 1)
    assert load(ledger, rows, 2, then=then, retract_vanished=True)["vanished"] == []
    assert added(ledger) == 3


@pytest.mark.parametrize("name", ["map.csv", "other.csv"])
def test_one_maps_events_are_never_anothers(ledger, name):
    shared = "wacc,2020-21,,{M!D1},%,Register\n"
    rows = [["", "2020-21", "", 5], ["Storm", 2], ["Flood", 1], [], ["Fire", 4], ["Wind", 8]]
    load(ledger, rows, 1, MAP + shared)
    other = MAP.replace("2:A3", "5:A6").replace("2:B3", "5:B6") + shared
    assert load(ledger, rows, 2, other, name, retract_vanished=True)["vanished"] == []
    assert added(ledger) == 15


@pytest.mark.parametrize(
    ("its_map", "name"), [(MAP, "renamed.csv"), (MAP.replace("3}", "9}"), "map.csv")]
)
def test_a_map_is_still_itself_when_renamed_or_given_a_longer_range(ledger, its_map, name):
    load(ledger, {"Storm": 2, "Flood": 1}, 1)
    assert [e["name"] for e in load(ledger, {"Storm": 2}, 2, its_map, name)["vanished"]] == [
        "Flood"
    ]


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ([["", "2019-20", "2020-21"], ["Storm", 9, 2]], "had '2020-21' above it"),
        ([["", "2019-20", "2020-21"], ["Storm", 2, 3]], "had '2020-21' above it"),
        ([["", "2020-21"], ["Flood", 9], ["Storm", 2]], "had 'storm' beside it"),
        ([["", "2020-21"], [], ["Storm", 2]], "had 'storm' beside it"),
        ([["", "2021-22"], ["Storm", 9]], "now has '2021-22'"),
    ],
)
def test_a_version_in_which_a_cells_headings_have_moved_is_refused(ledger, rows, told):
    its_map = ONE_CELL + "wacc,2020-21,,5,%,\n"
    load(ledger, [["", "2020-21"], ["Storm", 2]], 1, its_map)
    with pytest.raises(Refused, match=told):
        load(ledger, rows, 2, its_map, retract_vanished=True)


def test_a_moved_cell_is_followed_and_a_renamed_heading_is_vouched_for(ledger):
    load(ledger, [["", "2020-21"], ["Storm", 2]], 1, ONE_CELL)
    load(ledger, [["", "2019-20", "2020-21"], ["Storm", 9, 3]], 2, ONE_CELL.replace("B2", "C2"))
    vouched = ONE_CELL.replace("B2", "C2").replace("$m,", "$m,{M!C1} = FY21")
    load(ledger, [["", "FY20", "FY21"], ["Storm", 9, 4]], 3, vouched)
    assert [added(ledger, f"2020-05-0{day}") for day in (1, 2, 3)] == [2, 3, 4]


@pytest.mark.parametrize(
    ("cell", "first", "second", "is_refused"),
    [
        ("B2", [["", "20/21"], ["Storm", 2]], [["", "19/20", "20/21"], ["Storm", 9, 2]], True),
        ("B2", [["", "$m"], ["Storm", 2]], [["", "$'000"], ["Storm", 2000]], True),
        ("A1", [[2, "Storm"]], [[9, "Flood"], [2, "Storm"]], True),
        ("B1", [["Storm", ""]], [["Opex", 90], ["Storm", 2]], True),
        (
            "C3",
            [["", "2020-21"], ["", "Draft", "Final"], ["Storm", 1, 2]],
            [["", "2019-20", "", "2020-21"], ["", *["Draft", "Final"] * 2], ["Storm", 8, 9, 1, 2]],
            True,
        ),
        ("B2", [["", "2020-21"], ["Storm", 2]], [["", "2020/21"], ["STORM", 3]], False),
        ("B2", [["Flood", "TBC"], ["Storm", 2]], [["Flood", 1], ["Storm", 3]], False),
    ],
)
@pytest.mark.parametrize("is_typed_first", [False, True])
def test_headings_in_other_layouts(ledger, cell, first, second, is_refused, is_typed_first):
    its_map = ONE_CELL.replace("B2", cell) + "wacc,2020-21,,5,%,\n"
    if is_typed_first:
        ledger.record([through("Storm", 2)])
    load(ledger, first, 1, its_map)
    with pytest.raises(Refused, match="already loaded") if is_refused else nullcontext():
        load(ledger, second, 2, its_map)
    assert (added(ledger) == 3) != is_refused


def test_an_old_version_loaded_again_undoes_no_later_correction(ledger):
    load(ledger, {"Storm": 5.2}, 1)
    load(ledger, {"Storm": 6}, 10)
    ledger.record([through("Storm", "2.5", 20)])
    load(ledger, {"Storm": 5.2}, 30)
    assert added(ledger) == Decimal("2.5")


def test_two_workbooks_of_one_layout_keep_their_own_events(ledger):
    load(ledger, {"Storm": 5}, 1, name="north.csv")
    assert load(ledger, {"Fire": 2}, 2, name="south.csv", retract_vanished=True)["vanished"] == []


def test_a_listed_row_may_move_since_its_name_is_read(ledger):
    load(ledger, {"Storm": 2, "Flood": 1}, 1)
    assert load(ledger, {"Flood": 1, "Storm": 2}, 2)["recorded"] == 0


def exported(ledger, kind, network="Test"):
    if kind == "log":
        assert regledger("log", "--network", network, "-o", "out.csv").status == 0
    else:
        Path("out.csv").write_text(ledger.view(network).feed(0, 10**6, None).csv(), "utf-8")
    return ["out.csv"]


def told(ledger, network):
    own = "recorded_at", "recorded_by", "hash", "documents", "document_names"
    events = ledger.view(network).feed(0, 10**6, None).json()["events"]
    return [{name: cell for name, cell in each.items() if name not in own} for each in events]


@pytest.mark.parametrize("kind", ["log", "feed"])
def test_what_we_write_we_read_without_loss(ledger, kind):
    load(ledger, {"Storm": 2, "Flood": 1}, 1)
    for event in (
        through("Storm", 3, note="=1+1"),
        through("Storm", 2, note="'-5"),
        retraction(4),
        ev("adjustment", 2011, "-5 $000", name="Café − north", confidential="yes"),
    ):
        ledger.record([event])
    assert ledger.import_files(exported(ledger, kind)).json()["recorded"] == 0
    with Ledger("copy.db") as copy:
        (said,) = [e for e in copy.import_files(["out.csv"]).notices if e["code"] == "reading"]
        assert "only a pack carries" in said["text"]
        assert told(copy, "Test") == told(ledger, "Test")


@pytest.mark.slow
def test_each_example_is_read_back_from_its_log():
    assert regledger("demo").status == 0
    with Ledger("regledger-demo.db") as demo, Ledger("copy.db") as copy:
        for network in demo.names():
            Path("out.csv").write_text(demo.view(network).log().csv(), "utf-8")
            copy.import_files(["out.csv"])
            unsealed = [each["type"] for each in told(demo, network) if each["type"] != "seal"]
            assert [each["type"] for each in told(copy, network)] == unsealed
            assert demo.import_files(["out.csv"]).json()["recorded"] == 0


def test_a_retraction_from_another_ledger_finds_its_event_or_is_refused(ledger):
    ledger.record([through("Storm", 2), through("Flood", 7), retraction(4)])
    exported(ledger, "feed")
    Path("last.csv").write_text(ledger.view().feed(4, 10, None).csv())
    assert ledger.import_files(["last.csv"]).json()["recorded"] == 0
    with Ledger("copy.db") as copy:
        copy.record([ev("wacc", 2020, "5%")])
        copy.import_files(["out.csv"])
        assert added(copy) == 2
        with pytest.raises(Refused, match="not in the file"):
            copy.import_files(["last.csv"])


def test_a_log_that_has_been_sorted_is_refused(ledger):
    headings, *rows = ledger.view().log().csv().splitlines()
    Path("out.csv").write_text("\n".join([headings, *rows[::-1]]))
    with pytest.raises(Refused, match="Sort them by position"):
        ledger.import_files(["out.csv"])


@pytest.fixture
def client(ledger):
    token = Tokens(ledger.store.database).create("Pat", "recorder")
    headers = {"Authorization": f"Bearer {token}"}
    with TestClient(create("regledger.db"), "http://localhost", headers=headers) as made:
        yield made


@pytest.mark.parametrize(
    "slip",
    [
        ev("wacc", 2092, "5%"),
        ev("wacc", 1992, "5%"),
        revenue(2092, "$5"),
        period(2092, 2096, "aer-2020"),
    ],
    ids=range(4),
)
def test_a_far_year_draws_a_notice_breaks_no_view_and_leaves_no_trace(ledger, client, slip):
    ledger.record([revenue(2020, "250 $m")])
    before = ledger.view().years().json()["years"].keys(), ledger.networks().json()["networks"]
    assert "far-year" in codes(ledger.record([slip]))
    assert "far-years" in codes(shown := ledger.view().years())
    assert shown.json()["years"].keys() == before[0]
    assert slip["year"] not in str(client.get("/networks/Test").url)
    ledger.record([ev("retraction", retracts=4, note="A slip")])
    assert ledger.networks().json()["networks"][0]["years"] == before[1][0]["years"]
    for page in ("", "/known", "/years/2020-21"):
        reply = client.get(f"/networks/Test{page}")
        assert (reply.status_code, slip["year"] in reply.text) == (200, False)


def test_a_follower_is_told_when_the_ledger_is_not_the_one_it_followed(client):
    feed = "/v1/networks/Test/events"
    page = client.get(feed, params={"limit": 1}).json()
    assert page["next_hash"] == page["events"][0]["hash"]
    assert client.get(feed, params={"after": 1, "after_hash": page["next_hash"]}).status_code == 200
    assert client.get(feed, params={"after": 2}).json()["events"] == []
    assert client.get(feed, params={"after": 2, "after_hash": page["next_hash"]}).status_code == 409
    assert client.get(feed, params={"after": 3}).status_code == 409


def test_a_body_is_read_in_the_charset_that_it_names(ledger, client):
    body = json.dumps([through("Café", 1)], ensure_ascii=False).encode("latin-1")

    def posted(kind):
        return client.post("/v1/networks/Test/events", content=body, headers={"Content-Type": kind})

    assert "not UTF-8" in posted("application/json").text
    assert posted("application/json; charset=iso-8859-1").status_code == 200
    assert told(ledger, "Test")[-1]["name"] == "Café"


@pytest.mark.slow
def test_a_deep_explanation_does_not_depend_on_the_recursion_limit(ledger, client):
    chain = (f"f{n - 1}(t) + 1" if n else "1" for n in range(600))
    ledger.record(ev("formula", 2020, figure=f"f{n}", formula=f) for n, f in enumerate(chain))
    for form in ("json", "csv"):
        reply = client.get(f"/v1/networks/Test/years/2020-21/explain/f599?format={form}")
        assert reply.status_code == 200
    assert client.get("/networks/Test/years/2020-21/figures/f599").status_code == 200
    text = regledger("explain", "f599", "2020-21", "--format", "json").out
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(10_000)
    try:
        assert json.loads(text) == ledger.view().explain("f599", "2020-21").json()
    finally:
        sys.setrecursionlimit(limit)


def test_an_index_on_another_base_is_pointed_out(ledger):
    def index(quarter, value):
        return ev("cpi_index", None, value, quarter=quarter, base="2011-12", known_at="2021-02-01")

    ledger.record([index("2019-12", "140.0")])
    (said,) = ledger.record([index("2020-12", "101.0")]).json()["notices"]
    assert (said["code"], "2011-12" in said["text"]) == ("cpi-base", True)
    assert "cpi-base" in codes(ledger.view().show("2021-22"))


def test_a_time_in_the_future_names_market_time(ledger):
    with pytest.raises(Refused, match="market time"):
        ledger.record([ev("wacc", 2020, "5%", known_at="2090-01-01T14:30")])


def test_cells_that_record_nothing_refuse_nothing(ledger):
    hidden = 0, ';;""'
    rows = [["", "2020-21"], ["Storm", 2], [hidden, 0]]
    assert load(ledger, rows, 1)["recorded"] == 1
    assert load(ledger, [*rows[:2], ["", 0]], 1)["recorded"] == 0
    Path("signed.csv").write_text(
        STORM.replace("Storm", "Wind") + "Prepared by the pricing team,,,,,\n"
    )
    assert ledger.import_files(["signed.csv"], known_at="2020-05-01").json()["recorded"] == 1
    table = [[*through("Flood", 1)], [*through("Flood", 1).values()], [0] * 8, [hidden] * 8]
    Path("linked.xlsx").write_bytes(workbook({"S": table}))
    assert ledger.import_files(["linked.xlsx"]).json()["recorded"] == 1
    with pytest.raises(Refused, match="row 3, column A"):
        load(ledger, [*rows[:2], [hidden, 7]], 2)


def test_a_workbook_part_is_found_by_its_relationship(ledger):
    event = through("Flood", 1)
    content = workbook({"S": [[*event], [*event.values()]]})
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile("odd.xlsx", "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"workbook.xml", b"book1.xml")
            new.writestr(name.replace("workbook.xml", "book1.xml"), part)
    assert ledger.import_files(["odd.xlsx"]).json()["recorded"] == 1


def test_a_write_works_out_its_notices_before_it_takes_the_lock(ledger, monkeypatch):
    from replay.recording import importer

    held, outcome = [], importer._outcome

    def watched(*arguments, **options):
        held.append(ledger.store.database._turn_to_write.locked())
        if len(held) == 1:
            with Ledger() as rival:
                rival.record([through("Flood", 1)])
        return outcome(*arguments, **options)

    monkeypatch.setattr(importer, "_outcome", watched)
    assert ledger.record([through("Storm", 2)]).json()["positions"] == {"Test": 4}
    assert (any(held), added(ledger)) == (False, 3)
