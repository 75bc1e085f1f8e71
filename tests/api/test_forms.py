import html
import json
import re

import pytest
from fastapi.testclient import TestClient

from api.server import create
from api.web.what_ifs import WhatIfs
from ledger import clock
from ledger.reading.columns import IN_A_TEMPLATE
from ledger.store.tokens import Tokens
from replay.present import gaps, notices, reference
from tests.support import (
    csrf,
    ev,
    figure,
    hidden_fields,
    period,
    regledger,
    revenue,
    sign_in,
    two_years,
)

HERE = "/networks/Test"
STORM = {
    "year": "2016-17",
    "name": "Storm",
    "value": "5",
    "unit": "$",
    "known_at": "2010-01-01",
    "source": "A letter",
}


@pytest.fixture
def recorder(ledger):
    ledger.record(two_years())
    with TestClient(create("regledger.db"), "http://localhost") as client:
        sign_in(client, Tokens(ledger.store.database).create("Pat", "recorder"))
        yield client


def previewed(client, path, **typed):
    return client.post(path, data={"csrf": csrf(client), **typed})


def recorded(client, path, **typed):
    return client.post(path, data=hidden_fields(previewed(client, path, **typed)))


def test_every_type_has_a_form_that_takes_its_example(client, tokens):
    sign_in(client, tokens["recorder"])
    for example in reference.examples():
        path = f"/networks/Made-up/record/{example['type']}"
        asked = set(re.findall(r'id="f-\w+" name="(\w+)"', client.get(path).text))
        assert example.keys() - {"type", "network"} <= asked, path
    assert len(reference.examples()) == len(IN_A_TEMPLATE)


def test_a_form_sent_twice_records_once(recorder, ledger):
    path = f"{HERE}/record/pass_through"
    fields = hidden_fields(previewed(recorder, path, **STORM))
    replies = [recorder.post(path, data=fields) for _ in range(2)]
    assert ["Recorded 1 event" in each.text for each in replies] == [True, True]
    assert ledger.view().log().json()["position"] == 5
    sealing = {"csrf": csrf(recorder), "source": "Lodged"}
    for _ in range(2):
        recorder.post(f"{HERE}/years/2016-17/seal?position=5", data=sealing)
    assert ledger.view().log().json()["position"] == 6


def test_a_refused_form_keeps_what_was_typed_as_text(recorder):
    reply = previewed(
        recorder, f"{HERE}/record/pass_through", **STORM | {"value": "x", "name": '"><i>'}
    )
    assert reply.status_code == 422
    assert 'value="&#34;&gt;&lt;i&gt;"' in reply.text
    assert 'value="$" selected' in reply.text
    assert recorder.post(f"{HERE}/record/pass_through", data=STORM).status_code == 403


def test_a_preview_puts_a_sealed_year_first(recorder, ledger):
    ledger.seal("2016-17")
    earlier = {**STORM, "year": "2015-16", "value": "2000", "name": ""}
    titles = re.findall(
        "<h2>(.*?)</h2>", previewed(recorder, f"{HERE}/record/annual_revenue", **earlier).text
    )
    assert titles[0] == "Test 2016-17, A SEALED YEAR: would move"
    assert "Test 2015-16: would move" in titles


@pytest.mark.parametrize(
    ("change", "total"),
    [
        ({"value": "7"}, 7),
        ({"name": "Flood"}, 5),
        ({"year": "2017-18"}, 0),
        ({"status": "applied"}, 0),
    ],
)
def test_a_correction_never_leaves_the_old_event_counting(recorder, ledger, change, total):
    recorded(recorder, f"{HERE}/record/pass_through", **STORM)
    recorded(recorder, f"{HERE}/events/5/correct", **STORM | change)
    assert figure(ledger.view(), "pass_throughs", 2016) == total


def test_a_second_correction_does_not_bring_back_the_first_slip(recorder, ledger):
    recorded(recorder, f"{HERE}/record/pass_through", **STORM)
    recorded(recorder, f"{HERE}/events/5/correct", **STORM | {"value": "7"})
    recorded(recorder, f"{HERE}/events/6/correct", **STORM | {"value": "7", "name": "Flood"})
    assert figure(ledger.view(), "pass_throughs", 2016) == 7


def test_a_retraction_starts_at_the_events_date_and_says_what_counts_again(recorder):
    recorded(recorder, f"{HERE}/record/pass_through", **STORM)
    recorded(recorder, f"{HERE}/events/5/correct", **STORM | {"value": "7"})
    assert 'value="2010-01-01"' in recorder.get(f"{HERE}/events/6/retract").text
    superseded = recorder.get(f"{HERE}/events/5").text
    assert ("/5/retract" in superseded, "/5/correct" in superseded) == (True, False)
    told = {"known_at": "2010-01-01", "source": "A review", "note": "Wrong"}
    assert (
        "$5, approved counts again" in previewed(recorder, f"{HERE}/events/6/retract", **told).text
    )


def test_an_event_retracted_too_late_can_be_retracted_from_its_own_date(recorder, ledger):
    recorded(recorder, f"{HERE}/record/pass_through", **STORM)
    told = {"source": "A review", "note": "Wrong"}
    for day, is_offered in (("2020-01-01", True), ("2010-01-01", False)):
        recorded(recorder, f"{HERE}/events/5/retract", known_at=day, **told)
        assert ("/5/retract" in recorder.get(f"{HERE}/events/5").text) == is_offered
    assert figure(ledger.view(as_at="2016-01-01"), "pass_throughs", 2016) == 0


def test_a_confidential_correction_says_that_the_first_can_still_be_read(recorder):
    recorded(recorder, f"{HERE}/record/pass_through", **STORM)
    told = STORM | {"value": "7", "confidential": "true"}
    assert "can still read it" in previewed(recorder, f"{HERE}/events/5/correct", **told).text


def test_a_form_sent_after_signing_out_says_that_nothing_was_recorded(recorder):
    token = csrf(recorder)
    recorder.post("/sign-out", data={"csrf": token})
    reply = recorder.post(f"{HERE}/record/pass_through", data={"csrf": token, **STORM})
    assert "Nothing was recorded, because you were no longer signed in" in reply.text


def test_a_what_if_dated_today_is_kept_undated_so_that_it_is_judged(tmp_path):
    kept, today = WhatIfs(tmp_path), clock.now().date().isoformat()
    name = kept.keep([{"type": "price", "known_at": day} for day in (today, "2010-01-01")])
    lines = kept.files(name)[0].read_text().splitlines()
    assert [json.loads(each).get("known_at") for each in lines] == [None, "2010-01-01"]


def test_a_preview_inside_a_what_if_says_that_it_leaves_it_out(recorder):
    path = f"{HERE}/record/pass_through"
    assert "leave out your what-if" in previewed(recorder, path, what_if="a", **STORM).text
    assert "leave out your what-if" not in previewed(recorder, path, **STORM).text


def test_a_retraction_needs_its_reason(recorder, ledger):
    told = {"known_at": "2011-01-01", "source": "A review"}
    assert previewed(recorder, f"{HERE}/events/4/retract", **told).status_code == 422
    recorded(recorder, f"{HERE}/events/4/retract", note="Wrong", **told)
    assert figure(ledger.view(), "tar", 2016) is None


def test_the_form_that_confirms_a_question_gives_its_words(recorder, ledger):
    ledger.record([period(2020, 2024, "aer-2020"), ev("annual_revenue", 2023, "$1000")])
    ledger.record([revenue(2023, "$1000", status="forecast")])
    asked = ledger.view().check("2023-24").json()["notices"][0]
    form = recorder.get(f"{HERE}/record/confirmation?year=2023-24&notice={asked['id']}")
    assert asked["kind"] == "question"
    assert asked["text"][:40] in html.unescape(form.text)


def test_a_missing_input_links_to_its_form_filled_in(recorder):
    page = recorder.get(f"{HERE}/years/2016-17/checks").text
    link = html.unescape(re.search(r'href="([^"]*)">DUoS revenue for 2016-17', page)[1])
    form = recorder.get(link).text
    assert all(
        each in form for each in ('value="2016-17"', '"duos" selected', '"forecast" selected')
    )


@pytest.mark.parametrize(
    ("missing", "cells"),
    [
        ("cpi_index for 2019-12", [{"quarter": "2019-12"}]),
        (
            "price for 2017 (duos, T1, Peak (summer)), or prior_charge for 2018 (T1)",
            [
                {"year": "2017", "account": "duos", "tariff": "T1", "component": "Peak (summer)"},
                {"year": "2018", "tariff": "T1"},
            ],
        ),
        ("side.prior for 2016-17 that is above nil", []),
    ],
)
def test_what_a_missing_input_fills_in(missing, cells):
    assert [each.cells for each in gaps.wanted(missing)] == cells


def test_a_what_if_follows_the_reader_and_is_not_for_reports(recorder, ledger):
    path = f"{HERE}/record/pass_through"
    kept = recorder.post(
        path, data=hidden_fields(previewed(recorder, path, **STORM)) | {"step": "keep"}
    )
    assert "$1,035.20" in kept.text
    today = STORM | {"known_at": clock.now().date().isoformat()}
    fields = hidden_fields(previewed(recorder, path, **today)) | {"step": "keep"}
    assert "$1,035.20" in recorder.post(path, data=fields).text
    links = re.findall(r'href="(/networks/Test/years/[^"]*)"', kept.text)
    assert [each for each in links if "what_if=" not in each and "worksheet" not in each] == [
        f"{HERE}/years/2016-17"
    ]
    sign_in(recorder, Tokens(ledger.store.database).create("Board", "reports"))
    assert recorder.get(kept.url).status_code == 403


def test_one_notice_stands_for_a_stack():
    rows = [
        f"f.csv, row {n}, column value: {n}0% is outside the usual range for wacc."
        for n in (3, 4, 5)
    ]
    listed = [
        {"id": text, "code": "reading", "kind": "note", "year": None, "text": text}
        for text in (*rows, "Something else.")
    ]
    (stack, other) = notices.notes(listed)
    assert notices.summed_up(stack).endswith("There are 2 more like it (row 4; row 5).")
    assert other == listed[-1:]


def test_the_terminal_speaks_in_labels(demo):
    out = regledger("explain", "duos.opening", "2023-24", "--network", "Made-up").out
    assert "DUoS opening balance, 2023-24 = " in out
    assert "DUoS revenue for 2021-22" in out
    steps = regledger("explain", "tar", "2016-17", "--network", "Energex").out
    assert not re.search(r"^[a-z_.]+ = [a-z_.]+$", steps, re.M)
    report = " ".join(regledger("check", "2024-25", "--network", "Jemena").out.split())
    assert report.count("As close as practicable to zero") == 1


def test_an_old_form_cannot_correct_what_has_since_been_corrected(recorder, ledger):
    path = f"{HERE}/events/5/correct"
    recorded(recorder, f"{HERE}/record/pass_through", **STORM)
    confirmed = hidden_fields(previewed(recorder, path, **STORM | {"value": "4"}))
    assert all("Recorded 1 event" in recorder.post(path, data=confirmed).text for _ in range(2))
    assert (
        "since been superseded by #6" in previewed(recorder, path, **STORM | {"name": "Flood"}).text
    )


def test_a_correction_starts_from_amounts_that_it_would_take(recorder, ledger):
    ledger.record([period(2020, 2024, closing_margin="0.5%", project_floor="$20m")])
    form = recorder.get(f"{HERE}/events/5/correct").text
    assert ('value="0.5%"' in form, 'value="$20000000"' in form) == (True, True)
