"""A pricing year in a browser, from its worksheet to the document that is lodged."""

from decimal import Decimal

import docx
import pytest
from playwright.sync_api import expect

from replay.examples import JEMENA
from tests import pricing_year
from tests.api.test_journey import started
from tests.browser import barriers, browsing
from tests.support import (
    EXAMPLES,
    csrf,
    ev,
    hidden_fields,
    period,
    price,
    quantity,
    regledger,
    sign_in,
)

_PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const told = {clipboardData, bubbles: true, cancelable: true};
    box.dispatchEvent(new ClipboardEvent("paste", told));
}"""


def paste(box, lines):
    box.evaluate(_PASTE, "".join("\t".join(line) + "\r\n" for line in lines))


def follow(page, name, role="link"):
    page.get_by_role(role, name=name, exact=True).first.click()
    page.wait_for_load_state()
    assert barriers(page) == []


@pytest.mark.slow
def test_from_an_empty_folder_to_a_verdict_by_the_worksheet_alone():
    with started() as (address, link), browsing(address) as page:
        page.goto(link)
        page.get_by_label("Its name").fill("Riverland")
        page.get_by_label("That proposal's year").fill("2022-23")
        follow(page, "Open its worksheet", "button")
        page.get_by_label("Known on").fill("2022-03-15")
        page.get_by_label("Source").fill("A made-up proposal")
        first, last, rulebook = pricing_year.PERIOD
        page.get_by_label("First year").first.fill(first)
        page.get_by_label("Last year").first.fill(last)
        page.get_by_label("Rulebook").first.select_option(rulebook)
        for name, values in pricing_year.FIGURES.items():
            for year, value in zip(("2020-21", "2021-22", "2022-23"), values, strict=True):
                if value:
                    page.get_by_label(f"{name}, {year}", exact=True).fill(value)
        paste(page.get_by_label("Kind of added line").last, pricing_year.ADDED)
        page.get_by_label("CPI change, 2022-23").fill("three")
        follow(page, "Preview", "button")
        expect(page.get_by_role("alert")).to_contain_text("CPI change")
        page.get_by_label("CPI change, 2022-23").fill("3")
        follow(page, "Preview", "button")
        follow(page, "Confirm and record", "button")
        follow(page, "Read the verdict on 2022-23")
        expect(page.locator(".verdict")).to_contain_text("Complies")
        expect(page.locator("main")).to_contain_text(f"${pricing_year.TAR:,.2f}")


def _made_up(line, revenue):
    """Last year's figure again, and no charge that the ledger has no figure for."""
    record = line["record"]
    if (record["type"], record["year"], "name" in record) == ("revenue", "2025-26", False):
        return revenue.get(record["account"], "")
    is_wanted = record["type"] not in ("price", "quantity", "stpis")
    return line["last"] or "nil" if is_wanted else ""


@pytest.mark.slow
def test_from_jemenas_approved_year_to_the_next_one_lodged(tmp_path):
    assert regledger("import", *(EXAMPLES / each for each in JEMENA)).status == 0
    lines = regledger("worksheet", "2025-26", "--format", "json").json["lines"]
    revenue = {"duos": "330", "dppc": "94", "jurisdictional": "4.3", "metering": "24"}
    with started() as (address, link), browsing(address) as page:
        pages = []
        page.on("load", lambda loaded: pages.append(loaded.url))
        page.goto(link)
        follow(page, "2024-25")
        expect(page.locator(".standing")).to_contain_text("2024-25: approved")
        follow(page, "Prepare 2025-26")
        page.get_by_label("Known on").fill("2025-03-14")
        page.get_by_label("Source").fill("Made-up figures")
        for line in lines:
            name, year = line["label"].rpartition(" (")[0], line["record"]["year"]
            if value := _made_up(line, revenue):
                page.get_by_label(f"{name}, {year}", exact=True).fill(value)
        follow(page, "Preview", "button")
        follow(page, "Confirm and record", "button")
        follow(page, "Read the verdict on 2025-26")
        expect(page.locator(".standing")).to_contain_text("draft")
        follow(page, "The year has begun: record its lodging, then its approval")
        page.get_by_label("Lodged on").fill("2025-03-28")
        page.get_by_label("Reason").fill("The revenues are made up.")
        follow(page, "Lodge it", "button")
        expect(page.locator("main")).to_contain_text("As lodged on 2025-03-28")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download for Word").click()
        download.value.save_as(tmp_path / "lodged.docx")
        assert len(pages) <= 12
        follow(page, "Since lodging")
        expect(page.locator("main")).to_contain_text("from 2025-03-28")
        expect(page.locator("main")).not_to_contain_text("$")
    # 2024-25's published $304.639875m, by its own CPI and X once more.
    escalated = Decimal("304639.875") * Decimal("1.04051988") * Decimal("1.01214325")
    first = docx.Document(tmp_path / "lodged.docx").tables[0].rows[1]
    assert [each.text for each in first.cells[:3]] == [
        "Annual revenue",
        "304,640",
        f"{escalated:,.0f}",
    ]


def test_solved_prices_are_recorded_through_a_preview(client, tokens, demo):
    demo.record(
        [
            period(2020, 2024, "aer-2020"),
            ev("annual_revenue", 2020, "100 $"),
            price(2020, "9 c/kWh"),
            quantity(2020, "1000 kWh"),
        ]
    )
    sign_in(client, tokens["recorder"])
    address = "/networks/Test/years/2020-21/solve"
    page = client.get(address).text
    assert "Use these prices" in page
    assert "These prices comply" not in page
    assert "Cost bound for 2020-21" in page
    preview = client.post(address, data={"csrf": csrf(client), "known_at": "2020-03-01"})
    assert demo.view("Test").show("2020-21").json()["figures"]["duos.revenue"]["value"] == "90"
    assert "Recorded 1 event" in client.post(address, data=hidden_fields(preview)).text
    assert demo.view("Test").show("2020-21").json()["figures"]["duos.revenue"]["value"] == "100"
