"""The whole job in a browser, from an empty folder."""

import contextlib
import re
import subprocess
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from tests import aer_report
from tests.browser import barriers, browsing
from tests.support import COMMAND, ENVIRONMENT, free_port, regledger, wait_for


@contextlib.contextmanager
def started():
    """The server's address, and the link that it prints."""
    port = free_port()
    command = [*COMMAND, "serve", "--port", str(port)]
    with subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True) as process:
        try:
            link = next(line.strip() for line in process.stderr if "key=" in line)
            yield wait_for(process, port), link
        finally:
            process.terminate()


@pytest.mark.slow
def test_without_the_link_nothing_is_made():
    with started() as (address, link), httpx.Client(base_url=address, trust_env=False) as client:
        assert "open the link" in client.get("/").text
        assert client.get(link + "x").status_code == 401
        assert client.post("/examples").status_code == 401
        assert client.get(link, headers={"Host": "elsewhere.example"}).status_code == 400
    assert regledger("serve", "--db", "mistyped.db").status == 2
    assert list(Path().iterdir()) == []


@pytest.mark.slow
def test_from_an_empty_folder_to_an_evidence_pack(tmp_path_factory):
    workbook = tmp_path_factory.mktemp("downloads") / "report.xlsx"
    aer_report.report().save(workbook)
    with started() as (address, link), browsing(address) as page:
        main, found = page.locator("main"), []

        def follow(name, role="link"):
            page.get_by_role(role, name=name, exact=True).first.click()
            page.wait_for_load_state()
            found.extend(barriers(page))

        def fill(**typed):
            for label, text in typed.items():
                page.get_by_label(re.compile(f"^{label.replace('_', ' ')}")).first.fill(text)

        def tar():
            return (
                int(re.sub(r"\D", "", page.locator(".headlines strong").first.inner_text())) // 100
            )

        page.goto(link)
        found += barriers(page)
        page.get_by_label("Drop a filled-in worksheet").set_input_files(workbook)
        follow("Preview", "button")
        expect(main).to_contain_text("Give that day in Known on")
        fill(Known_on="2024-05-17")
        follow("Preview", "button")
        follow("Confirm and record", "button")
        follow("Read the verdict on 2024-25")
        expect(page.locator(".verdict")).to_contain_text("No failure found")
        follow("Summary")
        approved = tar()

        follow("Pass-through")
        fill(
            Name="<b>June</b> storms", Value="2,5", Known_on="2024-09-02", Source="A made-up letter"
        )
        page.get_by_label("Unit").select_option("$m")
        follow("Preview", "button")
        expect(page.get_by_role("alert")).to_contain_text("decimal comma")
        fill(Value="25")
        follow("Preview", "button")
        follow("Keep as a what-if", "button")
        assert tar() == approved + 25_000_000
        follow("What they move")
        expect(main).to_contain_text("<b>June</b> storms")
        follow("Leave the what-if")
        assert tar() == approved

        follow("Pass-through")
        fill(Name="Storms", Value="25", Known_on="2024-09-02", Source="A made-up letter")
        page.get_by_label("Unit").select_option("$m")
        page.get_by_label("Source").press("Enter")
        follow("Confirm and record", "button")
        follow("See what moved")
        expect(main).to_contain_text("+$25,000,000.00")
        follow("Summary")
        fill(As_at="2024-09-01")
        follow("Show", "button")
        assert tar() == approved
        follow("2024-09-02")

        page.get_by_role("link", name="Pass-through for 2024-25, Storms").click()
        follow("Correct")
        fill(Value="2.5")
        follow("Preview", "button")
        follow("Confirm and record", "button")
        follow("See 2024-25")
        assert tar() == approved + 2_500_000

        for name in ("All years", "Look ahead to the period's end", "Known when", "Event log"):
            follow(name)
        for name in ("Reconciliation", "Tariff schedule", "Rules in force"):
            follow("Summary")
            page.get_by_text("More", exact=True).click()
            follow(name)
        for name in ("Solve prices", "Seal and verify", "Seal 2024-25"):
            follow(name)
        follow("Seal it", "button")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the pack").click()
        download.value.save_as(pack := workbook.with_name("pack.zip"))
        follow("Verify Riverland")
        expect(main).to_contain_text("1 seal(s)")
        follow("Summary")
        page.locator(".headlines a").first.click()
        found += barriers(page)
        expect(main).to_contain_text(
            "Annual revenue (AR) + Incentive schemes (I) + Annual adjustments (B)"
        )
        for name in ("Something else", "Determination", "Glossary", "API"):
            follow(name)
        assert found == []
    assert regledger("verify", pack).status == 0
