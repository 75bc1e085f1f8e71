"""Made-up prices. TAR is $103m, and a class may rise by 5.06%."""

import csv
import itertools
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.errors import Refused
from replay.questions.solve import events_file
from tests.support import (
    ROOT,
    class_revenue,
    codes,
    ev,
    knowing,
    payment,
    period,
    price,
    quantity,
    regledger,
    revenue,
    write_csv,
)

YEAR, BEFORE_PRICING = "2026-27", "2026-03-01"
LAST_YEAR = [
    period(2025, 2029, "aer-2020"),
    ev("annual_revenue", 2025, "100 $m"),
    *(ev(kind, 2026, value) for kind, value in (("cpi_change", "3%"), ("x_factor", "0%"))),
    *(ev("wacc", each, "6%") for each in (2025, 2026)),
    revenue(2025, "100 $m", status="estimate"),
]


def tariff(name, last, draft, gwh, **columns):
    which = {"tariff": name, "tariff_class": name, **columns}
    prices = [price(y, f"{p} c/kWh", **which) for y, p in ((2025, last), (2026, draft)) if p]
    return [*prices, quantity(2026, f"{gwh} GWh", tariff=name)]


def bound(name, kind, millions):
    return ev("cost_bound", 2026, f"{millions} $m", tariff_class=name, kind=kind)


def solved(*events, **options):
    answer = knowing([*LAST_YEAR, *events], BEFORE_PRICING).solve(YEAR, **options)
    found = answer.json()
    return {each["tariff"]: each["value"] for each in found["prices"]}, found["years"][YEAR]


@pytest.mark.parametrize(
    ("drafts", "more", "prices", "binding"),
    [
        ((None, None), [], ("10.3000", "8.2400"), []),
        (("10.3", "8.24"), [], ("10.3000", "8.2400"), []),
        (("20", "16"), [], ("10.3000", "8.2400"), []),
        # Bus stops at 8 x 1.0506, and Res takes the rest: (103 - 42.024) / 6.
        (("10", "9"), [], ("10.1626", "8.4048"), ["side_constraint[Bus]"]),
        (
            (None, None),
            [bound("Res", "stand-alone", 61.2)],
            ("10.2000", "8.3600"),
            ["cost_bounds[Res]"],
        ),
        (
            (None, None),
            [bound("Res", "avoidable", 63)],
            ("10.5000", "8.0000"),
            ["cost_bounds[Res]"],
        ),
    ],
)
def test_the_nearest_prices(drafts, more, prices, binding):
    found, year = solved(
        *tariff("Res", 10, drafts[0], 600), *tariff("Bus", 8, drafts[1], 500), *more
    )
    assert (found["Res"], found["Bus"], year["binding"]) == (*prices, binding)


BOTH = [*tariff("Res", 10, None, 600), *tariff("Bus", 8, None, 500)]


def test_a_held_price_stays_and_the_shortfall_is_named():
    found, year = solved(*BOTH, hold=["res/usage"])
    assert found == {"Res": "10", "Bus": "8.4048"}
    assert (year["accounts"]["duos"]["shortfall"], year["binding"]) == (
        "976000",
        ["side_constraint[Bus]"],
    )


def test_prices_have_the_decimals_asked_for():
    assert solved(*BOTH, places=1)[0] == {"Res": "10.3", "Bus": "8.2"}


def test_a_small_tariff_takes_up_what_a_large_ones_rounding_leaves():
    found, _ = solved(*tariff("Res", "2.0011", None, 4900), *tariff("Bus", "1.99", None, 100))
    raised = (Decimal(found["Res"]) * 4900 + Decimal(found["Bus"]) * 100) * 10_000
    assert 0 <= 103_000_000 - raised < 1030  # 0.001% of TAR


def test_a_trial_keeps_its_price_up_to_its_limit_and_another_account_is_solved():
    trial = tariff("New", None, 10, 20, trial="yes")
    found, year = solved(*BOTH, *trial)
    assert (found["New"], year["binding"]) == ("5.1500", ["trial[New]"])
    dppc = price(2025, "1 c/kWh", tariff="Res", tariff_class="Res", account="dppc")
    paid = payment(2026, "9 $m", status="forecast")
    assert solved(*BOTH, dppc, paid)[1]["accounts"]["dppc"] == {
        "revenue": "9000000",
        "shortfall": "0",
    }


def test_where_none_comply_nothing_is_written(ledger):
    ledger.record([*LAST_YEAR, *BOTH, bound("Res", "avoidable", 70)])
    outcome = regledger("solve", YEAR, "-o", "prices.csv", "--format", "json")
    assert outcome.json["years"][YEAR]["breaches"] == {"cost_bounds[Res]": "-6964000"}
    assert (outcome.status, Path("prices.csv").exists()) == (1, False)


@pytest.mark.parametrize(
    ("events", "options", "told"),
    [
        (BOTH, {"hold": ["Rez"]}, "Did you mean Res"),
        ([each for each in BOTH if each["type"] == "price"], {}, "forecast quantities"),
        ([*BOTH, *tariff("New", None, 5, 1)], {}, "or a predecessor"),
    ],
)
def test_what_cannot_be_solved_is_refused(events, options, told):
    with pytest.raises(Refused, match=told):
        solved(*events, **options)


@pytest.mark.parametrize("known_at", ["2026-03-01", "2026-09-01"])
def test_the_file_passes_over_a_draft_whenever_that_was_recorded(ledger, known_at):
    draft = [
        price(2026, "12 c/kWh", tariff=n, tariff_class=n, known_at=known_at) for n in ("Res", "Bus")
    ]
    ledger.record([*LAST_YEAR, *BOTH, *draft])
    position = ledger.view().log().json()["position"]
    assert regledger("check", YEAR).status == 1
    assert regledger("solve", YEAR, "-o", "prices.csv").status == 0
    checked = regledger("check", YEAR, "--with", "prices.csv", "--format", "json").json
    assert "fail" not in {each["result"] for each in checked["checks"].values()}
    assert checked["position"] == position


def test_a_solved_file_is_laid_over_a_draft_file(ledger):
    ledger.record(LAST_YEAR + BOTH)
    undated = {**price(2026, "12 c/kWh", tariff="Res", tariff_class="Res"), "known_at": ""}
    draft = "--with", write_csv("draft.csv", [undated])
    regledger("solve", YEAR, *draft, "-o", "prices.csv")
    checks = regledger("check", YEAR, *draft, "--with", "prices.csv", "--format", "json").json[
        "checks"
    ]
    assert checks["side_constraint[Res]"]["result"] == checks["revenue_cap"]["result"] == "pass"


def test_the_outlook_gives_indicative_prices_as_far_as_there_are_quantities():
    later = [
        *(
            ev(kind, 2027, value)
            for kind, value in (("cpi_change", "2%"), ("x_factor", "0%"), ("wacc", "6%"))
        ),
        *(quantity(2027, f"{gwh} GWh", tariff=name) for name, gwh in (("Res", 600), ("Bus", 500))),
    ]
    found = knowing([*LAST_YEAR, *BOTH, *later], BEFORE_PRICING).solve(YEAR, outlook=True).json()
    ahead = [(p["value"], p["note"][:10]) for p in found["prices"] if p["year"] == "2027-28"]
    assert ahead == [("10.5060", "Indicative"), ("8.4048", "Indicative")]
    assert codes(found)[-1] == "not-solved"


def test_headrooms_prices_recover_tar_however_few_digits_were_typed():
    drafts = [
        price(2026, f"{p} $/kWh", tariff=n, tariff_class=n)
        for n, p in (("Res", "0.1"), ("Bus", "0.08"))
    ]
    figures = knowing([*LAST_YEAR, *BOTH, *drafts]).report("headroom", YEAR).json()["figures"]
    assert figures["scaling.price[Bus/Usage]"]["value"] == "0.0824"
    capped = knowing([*LAST_YEAR, *BOTH, *drafts, bound("Res", "stand-alone", 61.2)])
    assert capped.report("headroom", YEAR).json()["figures"]["scaling"]["value"] == "1.02"


COMPONENT = st.tuples(
    st.sampled_from("ABC"),
    st.sampled_from([("c/kWh", "GWh", 1), ("$/MWh", "GWh", 10), ("c/kWh incl GST", "GWh", 1)]),
    st.integers(100, 2000),  # last year's price, in hundredths of a cent
    st.integers(-20, 150),  # the draft, in per cent of that
    st.integers(1, 400),
)


@pytest.mark.slow
@given(
    st.lists(COMPONENT, min_size=2, max_size=7), st.integers(97, 106), st.sampled_from([None, 2])
)
def test_whatever_it_writes_passes(components, tar_share, places):
    events, raised = [], Decimal(0)
    for number, (its_class, (unit, of, scale), last, draft, amount) in zip(
        itertools.count(), components
    ):
        which, before = (
            {"tariff": f"-T{number}", "tariff_class": its_class},
            Decimal(last) / 100 * scale,
        )
        events += [
            price(2025, f"{before} {unit}", **which),
            price(2026, f"{before * draft / 100} {unit}", **which),
        ]
        events.append(quantity(2026, f"{amount} {of}", tariff=which["tariff"]))
        raised += last * amount * 100 / Decimal("1.1" if "GST" in unit else 1)
    allowed = round(raised * tar_share / 103)
    events += [
        *LAST_YEAR[:1],
        *LAST_YEAR[2:-1],
        ev("annual_revenue", 2025, f"${allowed}"),
        revenue(2025, f"${allowed}"),
    ]
    answer = knowing(events, BEFORE_PRICING).solve(YEAR, places=places)
    year = answer.json()["years"][YEAR]
    if answer.status:
        assert year["breaches"]
        assert not answer.json()["prices"]
        return
    rows = csv.DictReader(events_file(answer.json()["prices"]).decode().splitlines())
    written = [{**row, "known_at": "2026-01-01"} for row in rows]
    checks = knowing(events + written, BEFORE_PRICING).check(YEAR).json()["checks"]
    assert "fail" not in {each["result"] for each in checks.values()}
    assert checks["revenue_cap"]["result"] == "pass"
    if places is None and not year["binding"]:
        # No more than the smallest step of one price is left.
        assert Decimal(checks["revenue_cap"]["margin"]) <= max(each[-1] for each in components)


def test_a_charge_whose_quantity_was_forgotten_is_named():
    demand = price(2025, "10 $/kW/month", "Demand", "Bus", "Bus")
    answer = knowing([*LAST_YEAR, *BOTH, demand], BEFORE_PRICING).solve(YEAR).json()
    assert "left-out" in codes(answer)


def test_trials_that_are_too_much_together_are_lowered_alike():
    trials = [e for n in range(6) for e in tariff(f"Trial {n}", None, "10", 10, trial="yes")]
    prices, found = solved(*tariff("Res", "10", None, 940), *trials)
    # 5% of $103m, over 60 GWh.
    assert {prices[f"Trial {n}"] for n in range(6)} == {"8.5833"}
    assert (found["complies"], found["binding"]) == (True, ["trials"])


@pytest.mark.parametrize(
    ("draft", "paid", "now"), [("1", -5, "-0.5000"), ("-1", 5, "0.5000"), ("-1", -5, "-0.5000")]
)
def test_a_schemes_prices_change_sign_where_its_account_needs_it(draft, paid, now):
    scheme = price(
        2026, f"{draft} c/kWh", tariff="Res", tariff_class="Res", account="jurisdictional"
    )
    due = payment(2026, f"{paid} $m", "jurisdictional", "forecast")
    view = knowing([*LAST_YEAR, *tariff("Res", "10", None, 1000), scheme, due], BEFORE_PRICING)
    found = {each["account"]: each["value"] for each in view.solve(YEAR).json()["prices"]}
    assert found == {"duos": "10.3000", "jurisdictional": now}


def test_indicative_prices_run_past_a_variation_to_the_periods_end():
    ahead = [ev(kind, 2027, "0%", status="forecast") for kind in ("cpi_change", "x_factor", "wacc")]
    events = [*LAST_YEAR, *tariff("Res", "10", None, 1000), *ahead, period(2026, 2026, "aer-2020")]
    events.append(quantity(2027, "1000 GWh", tariff="Res"))
    found = knowing(events, BEFORE_PRICING).solve(YEAR, outlook=True).json()
    assert list(found["years"]) == [YEAR, "2027-28"]


def test_headroom_says_where_scaling_down_would_pass_under_an_avoidable_cost(ledger):
    draft = [*tariff("Res", "10", "10.4", 1000), bound("Res", "avoidable", 103.5)]
    ledger.record([*LAST_YEAR, *draft])
    assert "leaves Res below avoidable cost" in " ".join(regledger("headroom", YEAR).out.split())


def test_it_says_that_an_old_forecast_revenue_stays_in_the_account(ledger):
    ledger.import_files([ROOT / "tests" / "cases" / "stale-forecast.csv"])
    assert "old-revenue" in codes(ledger.view().solve("2021-22"))


def test_a_class_with_no_prices_is_asked_about_before_the_others_pay_its_share():
    events = [
        *LAST_YEAR,
        *tariff("Res", "10", "10", 600),
        price(2026, "3 c/kWh", account="dppc", tariff="Res", tariff_class="Res"),
        *(payment(each, "20 $m", status="forecast") for each in (2025, 2026)),
        revenue(2025, "20 $m", "dppc", "estimate"),
        *class_revenue(2026, "40 $m", "41 $m", "Sites"),
    ]
    asked = knowing(events, BEFORE_PRICING).solve(YEAR)
    assert "class-unpriced" in codes(asked, "question")
    assert not asked.json()["years"][YEAR]["complies"]
    part = revenue(2026, "8 $m", "dppc", "forecast", name="Sites")
    answered = knowing([*events, part], BEFORE_PRICING).solve(YEAR)
    assert "class-unpriced" not in codes(answered)
    # $12m over 600 GWh.
    assert [e["value"] for e in answered.json()["prices"] if e["account"] == "dppc"] == ["2.0000"]
