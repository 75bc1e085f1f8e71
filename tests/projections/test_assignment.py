import io

import pytest

from replay import Refused
from tests.support import ev, explained, figure, knowing

HEADINGS = "NMI,Voltage,Customer type,Metering,Connection,Annual kWh,Demand kVA,"
HEADINGS += "Tariff class,Tariff,Secondary,Since"


def classified(demo, *rows):
    text = "\n".join([HEADINGS, *(f"N{number},{row}" for number, row in enumerate(rows))])
    return demo.view("Energex").classify("2016-17", io.BytesIO(text.encode())).json()


@pytest.mark.parametrize(
    ("row", "result", "told"),
    [
        ("33 kV,business,Type 1,,,,ICC,NTC1000,,", "assigned", None),
        ("11kV,business,Type 2,bus,40000000,9999,CAC,NTC4000,,", "assigned", None),
        ("11kV,business,Type 2,bus,40000001,9999,CAC,NTC4000,,", "misassigned", "ICC NTC1000"),
        ("11kV,business,Type 2,line,5,10000,CAC,NTC4500,,", "misassigned", "10 MVA"),
        ("11kV,business,Type 2,line,5,5,CAC,NTC4000,,", "misassigned", "CAC NTC4500"),
        ("11kV,business,Type 2,line,5,,CAC,NTC4500,,", "unknown", "demand_kva is empty"),
        ("11kV,business,Type 2,line,5,5,CAC,NTC8000,,30/06/2015", "assigned", None),
        ("11kV,business,Type 2,line,5,5,CAC,NTC8000,,2015-07-01", "misassigned", "closed"),
        ("11kV,business,Type 2,line,5,5,CAC,NTC8000,,", "unknown", "since is empty"),
        ('LV,business,Type 4,,"100,000",,SAC,NTC8500,,', "assigned", None),
        ("LV,business,Type 4,,100001,,SAC,NTC8500,,", "misassigned", "SAC NTC8300"),
        ("LV,residential,Type 6,,,,SAC,NTC7000,,", "misassigned", "Type 1-4"),
        ("lv,Residential,type 4,,,,sac,ntc7000,NTC7300;NTC9900,", "assigned", None),
        ("LV,residential,Type 4,,,,SAC,NTC7000,NTC9000,", "misassigned", "does not combine"),
        ("LV,residential,Type 4,,,,SAC,NTC8400,NTC7300,", "misassigned", "does not combine"),
        ("LV,residential,Type 4,,NaN,,SAC,NTC8400,,", "unknown", "cannot be read"),
        ("LV,residential", "unknown", "cannot be read"),
        ("3.3kV,business,Type 1,,,,ICC,NTC1000,,", "unknown", "no class_rule"),
    ],
)
def test_energexs_table_9_1(demo, row, result, told):
    answer = classified(demo, row)
    assert answer[result] == 1
    if told:
        misfit = answer["customers"][0]
        assert told in f"{misfit['reason']} {misfit['tariff_class']} {misfit['tariff']}"


def test_customers_either_side_of_a_threshold_are_not_taken_as_alike(demo):
    rows = [f"LV,business,Type 4,,{kwh},,SAC,NTC8500,," for kwh in (99_999, 100_000, "100000.5", 5)]
    assert [each["row"] for each in classified(demo, *rows)["customers"]] == [4]


def test_a_year_with_no_rules_is_refused(demo):
    with pytest.raises(Refused, match="No class_rule"):
        demo.view("Energex").classify("2017-18", io.BytesIO(HEADINGS.encode()))


NMI = "3120000001"


def happened(kind, day, /, **columns):
    return ev(kind, nmi=NMI, date=day, **columns)


def assigned(day, tariff="T", kind="requested", **columns):
    return happened("assignment", day, tariff_class="SAC", tariff=tariff, kind=kind, **columns)


def objection(tariff_class="SAC"):
    return happened("objection", "2016-09-30", tariff_class=tariff_class)


def outcome(day):
    return happened("outcome", day, kind="upheld")


# Friday 30 September 2016 is followed by a holiday in some states only, which is a business day.
CASES = [
    (
        "notice",
        [assigned("2016-09-30")],
        *([happened("notice", d, tariff="T")] for d in ("2016-09-29", "2016-09-30")),
    ),
    (
        "one_change",
        [assigned("2016-09-30")],
        [assigned("2015-09-30", "U")],
        [assigned("2015-10-01", "U")],
    ),
    (
        "acknowledgement",
        [objection()],
        *([happened("acknowledgement", d)] for d in ("2016-10-03", "2016-10-04")),
    ),
    ("outcome", [objection()], [outcome("2016-10-14")], [outcome("2016-10-15")]),
    ("outcome", [objection("CAC")], [outcome("2016-10-28")], [outcome("2016-10-29")]),
    ("outcome", [objection("ICC")], [outcome("2016-10-28")], [outcome("2016-10-29")]),
]


def result(events, name, as_at="2016-10-01"):
    found = knowing(events, as_at).report("customers", "2016-17").json()["checks"]
    return found[f"{name}[{NMI}/2016-09-30]"]["result"]


@pytest.mark.parametrize(("name", "base", "in_time", "late"), CASES)
def test_a_customer_check_passes_fails_and_cannot_decide(name, base, in_time, late):
    assert [result(base + more, name) for more in (in_time, late, [])] == [
        "pass",
        "fail",
        "unknown",
    ]


def test_an_unanswered_objection_fails_once_it_is_overdue():
    assert [result([objection()], "outcome", d) for d in ("2016-10-14", "2016-10-15")] == [
        "unknown",
        "fail",
    ]


CAP = [ev("demand_cap", start, "5 kW", tariff="T", up_to_kwh="10000") for start in (2016, 2017)]


def test_the_demand_cap_of_appendix_4():
    events = [*CAP, assigned("2016-08-18", annual_kwh="10000")]
    assert explained(events, f"demand_cap.end[{NMI}]", 2016)["value"] == "2017-07-31"


@pytest.mark.parametrize(
    ("annual_kwh", "day", "more", "expected"),
    [
        ("9000", "2017-07-31", [], 5),
        ("9000", "2017-08-01", [], 7),
        ("9000", "2016-08-01", [], 5),
        ("10001", "2017-07-31", [], 7),
        (None, "2017-07-31", [], None),
        ("9000", "2017-07-31", [happened("demand_cap_end", "2017-03-01")], 7),
        (
            "9000",
            "2017-07-31",
            [assigned("2017-01-01", "U"), assigned("2017-02-01", annual_kwh="1")],
            7,
        ),
    ],
)
def test_chargeable_demand(annual_kwh, day, more, expected):
    metered = happened("metered_demand", day, value="7", unit="kW")
    events = [*CAP, assigned("2016-08-18", annual_kwh=annual_kwh), metered, *more]
    assert figure(events, f"chargeable_demand[{NMI}/{day}]", 2016 + (day > "2017-07")) == expected


def test_a_revenue_question_reads_no_customer_record(demo):
    view = demo.view("Made-up")
    view.check("2024-25")
    read = list(view.snapshot.events_read())
    assert read
    assert not [event for event in read if hasattr(event, "nmi")]
