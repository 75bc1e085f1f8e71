import csv
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ev, figure, near, payment, period


def printed_tables():
    lines = Path(__file__).with_name("published_tables.txt").read_text("utf-8").splitlines()
    text = "\n".join(line for line in lines if not line.startswith("#"))
    for block in text.strip().split("\n\n"):
        heading, *rows = ([c.strip() for c in line.split("|")] for line in block.splitlines())
        yield pytest.param(*heading[1:], rows, id=heading[0])


def expected(cell):
    if cell.endswith("%"):
        return Decimal(cell[:-1]) / 100
    amounts, _, leeway = cell.partition("!")[2 if "!" in cell else 0].partition("~")
    return near(sum(map(Decimal, amounts.split("+"))) * 1000, Decimal(leeway or 1) * 1000)


@pytest.mark.parametrize(("network", "year", "account", "rows"), list(printed_tables()))
def test_every_cell_of_a_printed_account(demo, network, year, account, rows):
    tables = demo.view(network).show(year).tables()
    ours = next(each for each in tables if each.title.startswith(account))
    shown = {row.cells[0]: row.cells[1:] for row in ours.rows}
    for label, *cells in rows:
        for cell, our_cell in zip(cells, shown[label], strict=True):
            if cell == ".":
                assert our_cell == ""
            else:
                assert our_cell.value == expected(cell), label


def test_energex_on_the_day_it_lodged(demo):
    answer = demo.view("Energex", as_at="2016-04-29").show("2016-17").json()
    value = {name: Decimal(each["value"] or "NaN") for name, each in answer["figures"].items()}
    assert value["tar"] == near("1502.30e6", 5000)
    assert value["duos.opening"] == near(-22_354_000, 500)
    assert value["dppc.opening"] == near(1_650_000, 500)
    assert value["side.permissible"] == near("0.0131", "0.00005")
    for name in ("ICC", "CAC", "SAC"):
        assert answer["checks"][f"side_constraint[{name}]"]["result"] == "pass"


def test_energex_the_day_before_lacks_its_x_factor(demo):
    tar = demo.view("Energex", as_at="2016-04-28").show("2016-17").json()["figures"]["tar"]
    assert (tar["value"], tar["basis"]) == (None, None)
    assert "x_factor for 2016-17" in tar["missing"]


def printed(table):
    with (EXAMPLES / "energex-published.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["source"].endswith(table)]


def test_the_nuos_column_of_table_a_1(demo):
    figures = demo.view("Energex").report("schedule", "2016-17").json()["figures"]
    assert len(printed("Table A.1")) == 35
    for row in printed("Table A.1"):
        cents = 100 if row["unit"] == "c/kWh" else 1
        # Three prices rounded to 0.001 add to within 0.001 of their rounded total.
        assert Decimal(figures[row["figure"]]["value"]) * cents == near(row["value"], "0.001")


def test_the_escalations_of_table_11_1(demo):
    figures = demo.view("Energex").report("services", "2016-17").json()["figures"]
    ours = [round(Decimal(f["value"]) * 100, 1) for n, f in figures.items() if "escalation" in n]
    assert ours == list(map(Decimal, ["2.7", "-27.4", "1.3", "2.1", "7.0", "2.6", "0.9", "-4.2"]))


def test_the_flat_tariff_bills_of_table_13_3(demo):
    figures = demo.view("Energex").report("bills", "2016-17").json()["figures"]
    bills = [round(Decimal(f["value"])) for name, f in figures.items() if name.startswith("bill[")]
    assert bills == [439, 659, 896, 934, 128, 194]


def test_tables_13_4_and_13_5(demo):
    view = demo.view("AER-example-2020")
    assert figure(view, "cpi_change", 2021) == near("0.0223015165031222", "1e-16")
    assert figure(view, "price_cap.unrounded[Example service]", 2021) == near(
        "25.4948708296164", "1e-13"
    )
    assert figure(view, "price_cap[Example service]", 2021) == Decimal("25.49")


def test_ergons_table_14():
    """The table prints no WACC. 7.41% is inferred from its payments and recoveries."""
    events = [period(2015, 2019, "ergon-2015-proposal", scheme_lag="2")]
    for start, paid in enumerate(("114.2", "114.4", "114.3", "114.0", "113.8"), 2015):
        events += [payment(start, f"{paid} $m", "jurisdictional"), ev("wacc", start, "7.41%")]
    recovered = [figure(events, "jurisdictional.entitlement", y) / 10**6 for y in range(2015, 2020)]
    assert [round(each, 1) for each in recovered] == [
        0,
        0,
        *map(Decimal, ("131.8", "132.0", "131.9")),
    ]


def test_the_solar_forecast_of_table_8_1(demo):
    assert figure(demo.view("Energex"), "solar[Solar Bonus Scheme]", 2016) == near("180.78e6", 5000)
