"""A network's own formulae. All figures here are made up, and worked by hand."""

from decimal import Decimal

import pytest

from ledger.errors import Refused
from replay import View
from tests.support import (
    checks,
    class_revenue,
    codes,
    ev,
    explained,
    figure,
    knowing,
    near,
    period,
    regledger,
    revenue,
    two_years,
    write_csv,
    year,
)


def rule(name, formula, start=2016, last=None, **columns):
    span = {"last_year": year(last)} if last else {}
    return ev("formula", start, figure=name, formula=formula, **span, **columns)


def given(name, start, value, **columns):
    return ev("input", start, value, name=name, **columns)


def index(quarter, value, base="2011-12"):
    return ev("cpi_index", None, value, quarter=quarter, base=base)


FLAT = rule("annual_revenue", "annual_revenue(t-1) * 1.1", 2016, 2017)


@pytest.mark.parametrize(
    ("events", "name", "value"),
    [
        ([FLAT], "tar", "1100"),
        ([rule("stpis", "annual_revenue * 10%")], "tar", "1133.22"),
        ([rule("s_factor", "min(7%, 5%)")], "stpis", "51.51"),
        ([rule("wacc", "cpi_change + 4%")], "wacc", "0.06"),
        ([rule("incentive[Fire]", "$10 * 2")], "factor.i", "20"),
        ([rule("adjustment[Fee]", "input[Fee](t-1)"), given("fee", 2015, "$5")], "tar", "1035.2"),
        ([rule("side.permissible", "cpi_change + 2%")], "side.permissible", "0.04"),
        ([rule("metering.annual_revenue", "annual_revenue / 2")], "metering.allowed", "515.1"),
        ([rule("price_cap[Meter]", "$20 * (1 + cpi_change)")], "price_cap[Meter]", "20.4"),
    ],
)
def test_each_open_figure_can_be_restated(events, name, value):
    assert figure([*two_years(), *events], name, 2016) == near(value)


def test_one_formula_serves_every_price_cap():
    caps = [ev("service_cap", 2015, f"${cap}", name=name) for name, cap in (("A", 10), ("B", 30))]
    events = [*two_years(), *caps, rule("price_cap[*]", "price_cap[*](t-1) + $1")]
    assert [figure(events, f"price_cap[{name}]", 2016) for name in "AB"] == [11, 31]


def test_it_holds_for_its_years_and_the_rulebook_resumes():
    later = [ev(kind, y, "0%") for kind in ("cpi_change", "x_factor") for y in (2017, 2018)]
    events = [*two_years(), *later, FLAT]
    assert [figure(events, "annual_revenue", y) for y in (2016, 2017, 2018)] == [1100, 1210, 1210]


def test_it_reads_indices_on_one_base():
    by_june = rule("cpi_change", "cpi_index[june](t-1) / cpi_index[june](t-2) - 1")
    events = [period(2015, 2019), by_june, index("2015-06", 100), index("2016-06", 50, "2025-09")]
    assert figure(events, "cpi_change", 2016) is None
    assert figure([*events, index("2016-06", 103)], "cpi_change", 2016) == Decimal("0.03")


def test_a_missing_input_is_unknown_and_named():
    tar = explained([*two_years(), rule("adjustment[Fee]", "input[Fee](t-1)")], "tar", 2016)
    assert (tar["value"], tar["missing"]) == (None, ["input for 2015-16 (Fee)"])


def test_a_forecast_input_makes_a_forecast():
    fee = rule("adjustment[Fee]", "input[Fee]"), given("Fee", 2016, "$5", status="forecast")
    assert explained([*two_years(), *fee], "tar", 2016)["basis"] == "forecast"


@pytest.mark.parametrize(("approved", "result"), [("$1100.00", "pass"), ("$1030.20", "fail")])
def test_an_approved_value_beats_it_and_is_compared_with_it(approved, result):
    events = [*two_years(), FLAT, ev("annual_revenue", 2016, approved)]
    assert figure(events, "tar", 2016) == Decimal(approved[1:])
    assert checks(events, 2016)["recorded[annual_revenue]"]["result"] == result


@pytest.mark.parametrize(
    ("formula", "result", "margin"),
    [
        ("tar <= $1100", "pass", "69.8"),
        ("tar >= $1100", "fail", "-69.8"),
        ("$1000 <= tar <= $1100", "pass", "30.2"),
        ("tar <= input[Ceiling]", "unknown", None),
    ],
)
def test_a_check_of_its_own_joins_the_others(formula, result, margin):
    own = rule("undertaking", formula, label="TAR is as undertaken", clause="Undertaking, 3.1")
    found = checks([*two_years(), own], 2016)["undertaking"]
    assert (found["result"], found["margin"]) == (result, margin)
    assert found["clause"].startswith("Undertaking, 3.1")


def test_a_report_gets_no_own_figure_nor_a_margin_that_would_give_one_away(ledger):
    ledger.record([*two_years(), rule("secret", "$777"), rule("limit", "secret <= $1000")])
    shown = View(ledger.snapshot(), print, "reports").show("2016-17").json()
    assert shown["checks"]["limit"]["result"] == "pass"
    assert shown["checks"]["limit"]["margin"] is None
    assert not (shown["figures"].get("secret") or {}).get("value")


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([rule("wacc", "cpi_chnage + 1%")], "character 1, .*Did you mean cpi_change"),
        ([rule("anual_revenue", "$1")], "Did you mean annual_revenue"),
        ([rule("duos.closing", "$0")], "closed to formulae"),
        ([rule("tar", "$0")], "closed to formulae"),
        ([rule("revenue_cap", "$1 <= $2")], "built-in check"),
        ([rule("wacc", "none")], "only side.permissible can be none"),
        ([rule("annual_revenue", "annual_revenue(t-1) + cpi_change")], "cannot be added"),
        ([rule("annual_revenue", "cpi_change")], "annual_revenue is"),
        ([rule("annual_revenue", "annual_revenue * 2")], r"cycle.*annual_revenue\(t-1\)"),
        ([rule("adjustment[A]", "tar * 1%")], "cycle"),
        ([rule(f"a{n}", f"a{(n + 1) % 60} + 1") for n in range(60)], "cycle"),
        ([rule("mine", "9 ^ 101")], "a power is from"),
        ([rule("mine", "(99 ^ 20) ^ 20")], "digits from the point"),
        ([rule("mine", "1 / 0")], "no result"),
        ([rule("wacc", "stpis = $5")], "written for stpis"),
    ],
)
def test_a_bad_formula_is_refused(events, told):
    with pytest.raises(Refused, match=told):
        knowing([*two_years(), *events])


def test_a_cycle_that_a_retraction_uncovers_is_unknown_and_warned_of(ledger):
    ledger.record([*two_years(), rule("a", "$1"), rule("b", "$1")])
    ledger.record([rule("a", "b", known_at="2011-01-01")])
    ledger.record([rule("a", "$2", known_at="2012-01-01"), rule("b", "a", known_at="2012-01-01")])
    undone = ledger.record([ev("retraction", retracts="8", note="Wrong", known_at="2013-01-01")])
    assert "formula-broken" in codes(undone)
    assert figure(ledger.view(), "a", 2016) is None


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([given("Fee", 2016, "$5")], "no formula reads that input"),
        ([rule("wacc", "6%"), ev("real_wacc", 2016, "3%")], "gives wacc without it"),
        ([rule("fee", "$5")], "so it is not in TAR"),
        ([rule("wacc", "cpi_change(2016-17)", 2016, 2018)], "same in each of its years"),
        ([{**FLAT, "known_at": "2017-01-01"}], "2016-17 was priced before 2017-01-01"),
    ],
)
def test_what_will_have_no_effect_is_said(ledger, events, told):
    assert told in " ".join(ledger.record([*two_years(), *events]).json()["warnings"])


def test_it_competes_and_is_retracted_like_any_event(ledger):
    ledger.record([*two_years(), {**FLAT, "known_at": "2011-01-01"}])
    ledger.record([rule("annual_revenue", "$1200", known_at="2012-01-01")])
    ledger.record([ev("retraction", retracts="6", note="Wrong", known_at="2013-01-01")])
    view = ledger.view()
    values = [each["value"] for each in view.history("tar", "2016-17").json()["steps"]]
    assert values == ["1030.2", "1100", "1200", "1100"]
    assert "#5" in view.explain("annual_revenue", "2016-17").json()["clause"]
    assert "formula" in view.diff("2016-17", "2010-06-01", "2011-06-01", figure="tar").csv()


def test_a_what_if_tries_one_and_records_nothing(ledger):
    ledger.record(two_years())
    assert figure(ledger.view(what_if=[write_csv("rule.csv", [FLAT])]), "tar", 2016) == 1100
    assert figure(ledger.view(), "tar", 2016) == Decimal("1030.2")


@pytest.mark.parametrize("dash", "-\N{EN DASH}")
def test_a_what_if_takes_the_place_of_a_later_formula_however_its_dash_is_typed(ledger, dash):
    later = rule("adjustment[F-factor]", "$5", 2015, 2016, known_at="2017-01-01")
    ledger.record([*two_years(), later])
    tried = write_csv("rule.csv", [rule(f"adjustment[F{dash}factor]", "$7", known_at="")])
    assert figure(ledger.view(what_if=[tried]), "tar", 2016) == Decimal("1037.2")


@pytest.mark.parametrize(("printed", "result"), [("$124", "within_rounding"), ("$126", "differs")])
def test_its_rounding_range_comes_from_its_inputs(ledger, printed, result):
    own = rule("fee", "input[Fee] * 10"), given("Fee", 2016, "$12")
    ledger.record([*two_years(), *own, ev("published", 2016, printed, figure="fee")])
    assert ledger.view().reconcile().json()["results"][0]["result"] == result


SIDE_2022 = (
    "(((1 + cpi_change) * (1 - min(x_factor, 0)) * (1 + 2%) - 1) * annual_revenue_as_priced(t-1)"
    " + side.increment[I] + side.increment[B] + side.increment[C] + tar_as_priced(t-1))"
    " / side.prior - 1"
)


def of_2025(x="-1%"):
    return [
        period(2024, 2028, "aer-2024"),
        ev("annual_revenue", 2024, "$1000"),
        ev("cpi_change", 2025, "3%"),
        ev("x_factor", 2025, x),
        *(ev("wacc", y, "0%") for y in (2024, 2025)),
        *(ev("incentive", y, f"${n}", name="DMIS") for y, n in ((2024, 5), (2025, 12))),
        ev("pass_through", 2025, "$20", name="Storm"),
        ev("adjustment", 2024, "$9", name="Late", known_at="2025-01-01"),
        revenue(2024, "$1000"),
        *class_revenue(2025, "$990", "$1050"),
    ]


@pytest.mark.parametrize(("x", "growth"), [("-1%", "61.106"), ("4%", "50.6")])
def test_the_2022_side_constraint_as_a_formula_is_aer_2024s(x, growth):
    own = [*of_2025(x), rule("side.permissible", SIDE_2022, 2025, 2028)]
    by_hand = (Decimal(growth) + 7 + 14 + 20 + 1005) / 990 - 1
    assert figure(own, "side.permissible", 2025) == near(by_hand)
    assert figure(of_2025(x), "side.permissible", 2025) == near(by_hand)


def test_the_rules_say_whose_each_line_is():
    def whose(events):
        listed = knowing(events).rules("2025-26").json()["rules"]
        return {each["figure"]: each["whose"] for each in listed}

    assert whose(of_2025())["side.permissible"] == "unconfirmed"
    marks = whose([*of_2025(), rule("side.permissible", SIDE_2022, 2025)])
    assert (marks["side.permissible"], marks["tar"]) == ("own", "published")


@pytest.mark.parametrize(
    ("network", "which"), [("Energex", "2016-17"), ("Jemena", "2024-25"), ("Made-up", "2022-23")]
)
def test_every_open_line_and_its_explanation_can_be_pasted_back(demo, network, which):
    view = demo.view(network)
    lines = [each for each in view.rules(which).json()["rules"] if each["open"]]
    general = {r["figure"]: r["formula"] for r in lines if r["formula"] != "as recorded"}
    told = {
        name: view.explain(name, which).json()["formula"] for name in general if "*" not in name
    }
    before = view.show(which).json()["figures"]
    assert {"annual_revenue", "side.permissible"} <= set(general)
    for formulas in (general, {n: f for n, f in told.items() if "recorded" not in f}):
        pasted = (
            rule(name, text, int(which[:4]), network=network)
            for name, text in formulas.items()
            if text != "nil assumed"
        )
        after = demo.view(network, what_if=[write_csv("pasted.csv", list(pasted))]).show(which)
        for name, each in before.items():
            value = after.json()["figures"][name]["value"]
            assert (value and Decimal(value)) == (each["value"] and near(each["value"], "1e-12"))


def test_a_seal_holds_its_figures_and_checks_through_a_later_change(ledger):
    ledger.record([*two_years(), FLAT, rule("fee", "$5"), rule("limit", "fee <= $9")])
    sealed = ledger.seal("2016-17").json()
    assert (sealed["figures"]["fee"]["value"], sealed["checks"]["limit"]["margin"]) == ("5", "4")
    later = ledger.record([rule("fee", "$6", known_at="2011-01-01")]).json()
    assert "moves-a-sealed-year" in codes(later)
    assert regledger("verify").status == 0


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([rule("side.permissible", "(1 + cpi_change) * 1.02")], "missing − 1"),
        ([rule("wacc", "6.1")], "outside the usual 1% to 20%"),
        ([rule("annual_revenue", "1.03")], "far from last year's"),
        ([given("A", 2016, "2.5 $m"), rule("adjustment[A]", "min(input[A], 2)")], "plain number"),
    ],
)
def test_a_result_that_looks_like_a_slip_is_warned_of_on_import_and_after(ledger, events, told):
    assert told in " ".join(ledger.record([*two_years(), *events]).json()["warnings"])
    assert told in " ".join(ledger.view().check("2016-17").json()["warnings"])


def test_a_plain_number_is_never_taken_in_a_unit_that_was_not_recorded():
    with pytest.raises(Refused, match=r"would be in \$/kWh"):
        knowing([given("P", 2016, "10.2 c/kWh"), rule("limit", "input[P] <= 10.1")])


def test_an_outcome_that_a_stpis_formula_leaves_unread_is_marked():
    events = [*two_years("aer-2020"), ev("stpis_outcome", 2014, "1.5%"), rule("stpis", "$5")]
    (outcome,) = knowing(events).log(type="stpis_outcome").json()["events"]
    assert "gives stpis without it" in outcome["not_used"]


def test_a_name_pasted_with_another_dash_is_the_same_name():
    events = [
        *two_years(),
        ev("incentive", 2016, "$41", name="f-factor"),
        given("a-b", 2016, "$40"),
    ]
    events.append(rule("incentive[f–factor]", "input[a–b]"))
    assert figure(events, "incentives", 2016) == 41
    assert checks(events, 2016)["recorded[incentive[f-factor]]"]["result"] == "fail"
    caps = [
        ev("service_price", 2016, "$11", name="Re-energise"),
        rule("price_cap[Re–energise]", "$10"),
    ]
    judged = checks([*two_years(), *caps], 2016)
    assert {n: c["result"] for n, c in judged.items() if "energise" in n} == {
        "price_cap[Re-energise]": "fail"
    }


@pytest.mark.parametrize(
    ("value", "name", "formula", "told"),
    [
        ("1200 MWh", "incentive[A]", "40 * input[N]", "in kWh, not the MWh recorded"),
        ("5.326 c/kWh", "rate", "round(input[N], 2)", "in $/kWh, not the c/kWh recorded"),
        ("25000 $'000", "incentive[A]", "min(input[N], 20000)", "in $, not the $000 recorded"),
        ("2%", "incentive[A]", "2 * input[N]", "gives a rate"),
        ("$1000", "annual_revenue", "input[N] * (1 + s_factor)", "stpis adds that again"),
        ("1200 kWh", "incentive[A]", "0.04 * input[N]", None),
        ("2.5 $m", "incentive[A]", "1.02 * min(input[N], $2m)", None),
    ],
)
def test_a_likely_slip_of_units_is_pointed_out(value, name, formula, told):
    events = [*two_years(), ev("stpis", 2016, "1%"), given("N", 2016, value), rule(name, formula)]
    shown = knowing(events).show("2016-17").json()
    notes = [each["text"] for each in shown["notices"] if each["code"] == "unusual-formula"]
    assert [told in each for each in notes] == [True] * bool(told)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("worked", "kind", "name", "is_told"),
    [
        ("adjustment[Licence fee]", "adjustment", "License fees", True),
        ("adjustment[Licence fee]", "adjustment", "Other annual adjustments", True),
        ("stpis", "incentive", "All incentive schemes", True),
        ("adjustment[Licence fee]", "adjustment", "licence fee", False),
        ("adjustment[Licence fee]", "adjustment", "Bushfire levy", False),
        ("adjustment[Licence fee]", "incentive", "All incentive schemes", False),
    ],
)
def test_an_item_that_may_hold_a_formulas_amount_draws_a_warning(
    ledger, order, worked, kind, name, is_told
):
    first, second = (rule(worked, "$5", 2015, 2016), ev(kind, 2016, "$5", name=name))[::order]
    ledger.record([*two_years(), first])
    assert ("overlap" in codes(ledger.record([second]))) == is_told


def test_a_count_is_not_shown_as_a_rate():
    events = [given("A", 2016, "900 customers"), given("B", 2016, "100 customers")]
    events += [rule("everyone", "input[A] + input[B]"), rule("part", "input[B] / everyone")]
    found = [explained(events, name, 2016) for name in ("everyone", "part")]
    assert [(each["value"], each["unit"]) for each in found] == [
        ("1000", "count"),
        ("0.1", "fraction"),
    ]


def test_lines_are_pasted_as_they_are_printed():
    chained = rule("annual_revenue", "factor.ar = annual_revenue = annual_revenue(t-1) × 2")
    events = [*two_years(), chained, rule("Within limit", "Within limit: tar <= $1900")]
    assert checks(events, 2016)["Within limit"]["margin"] == "-100"
    with pytest.raises(Refused, match="has no formula"):
        knowing([rule("s_factor", "s_factor = as recorded")])


def test_the_printed_stpis_rule_gives_an_outcome_in_dollars():
    events = [*two_years("aer-2020"), ev("stpis_outcome", 2014, "$12")]
    listed = knowing(events).rules("2016-17").json()["rules"]
    (printed,) = (each["formula"] for each in listed if each["figure"] == "stpis")
    assert figure([*events, rule("stpis", printed)], "stpis", 2016) == 12


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("x_factor", "closed to formulae"),
        ("side.permissible[Residential]", "for the whole network, so it takes no bracket"),
        ("adjustments[Fee]", r"Did you mean adjustment\[NAME\]"),
    ],
)
def test_a_name_that_would_do_nothing_is_refused(name, told):
    with pytest.raises(Refused, match=told):
        knowing([rule(name, "1%")])


def test_a_factor_of_the_networks_own_may_take_any_letter():
    assert figure([rule("f_factor", "$5")], "f_factor", 2016) == 5


def test_a_retracted_formulas_figure_keeps_its_history(ledger):
    ledger.record([rule("adjustment[Fee]", "$5"), *two_years()])
    ledger.record([ev("retraction", retracts="1", note="Ended", known_at="2017-01-01")])
    steps = ledger.view().history("adjustment[Fee]", "2016-17").json()["steps"]
    assert [each["value"] for each in steps] == ["5", None]
    assert (
        regledger("known", "adjustment[Fee]", "--format", "json").json["cells"][0]["value"] == "5"
    )
