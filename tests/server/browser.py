"""Uses the workbench in Chromium. Arguments: its address, MINE's last day, and that day's value with each cap."""

import re
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

ADDRESS, LAST_DAY, BEFORE, AFTER = sys.argv[1:]


def edit_a_cap(page: Page) -> None:
    page.goto(f"{ADDRESS}/indices/MINE/edit")
    expect(page.locator("#effect")).to_contain_text("same as the saved ones")
    saved = page.input_value("#text")
    page.fill("#text", saved.replace("max:", "most:"))
    expect(page.locator("#lines .error")).to_have_text("4")
    page.fill("#text", saved.replace("0.9", "0.1"))
    expect(page.locator("#effect tr", has_text=re.compile("^level"))).to_contain_text(BEFORE + AFTER)
    expect(page.locator("#lines .error")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_text("Download a patch").click()
    assert "+weighting: { caps: { each: { per: id, max: 0.1 } } }" in Path(download.value.path()).read_text()
    page.reload()
    expect(page.locator("#text")).to_have_value(saved.replace("0.9", "0.1"))


def follow_a_value(page: Page) -> None:
    page.goto(ADDRESS)
    page.get_by_label("Search").fill("mine")
    expect(page.locator("tbody tr:visible")).to_have_count(1)
    page.get_by_role("link", name="MINE").click()
    page.locator(".cursor").hover()
    day, value = page.inner_text(".cursor output").split(": ")
    page.locator(".cursor").click()
    expect(page.locator("h1")).to_contain_text(day)
    expect(page.locator(".facts").first).to_contain_text(value)
    page.go_back()
    page.locator(".cursor").press("End")
    page.locator(".cursor").press("Enter")
    expect(page.locator("h1")).to_contain_text(LAST_DAY)
    expect(page.locator(".facts").first).to_contain_text(BEFORE)


def zoom_and_sort(page: Page) -> None:
    page.goto(f"{ADDRESS}/indices/MINE")
    chart = page.locator(".cursor")
    chart.drag_to(chart, source_position={"x": 100, "y": 50}, target_position={"x": 400, "y": 50})
    page.wait_for_url(re.compile(r"from=2021-.*&to=2021-"))
    page.get_by_role("button", name="price").click()
    prices = [float(text) for text in page.locator(".sortable").first.locator("td:nth-child(5)").all_inner_texts()]
    assert len(prices) > 3 and prices == sorted(prices)


def names_stay_text(page: Page) -> None:
    page.goto(f"{ADDRESS}/indices/MINE")
    expect(page.locator(".weights")).to_contain_text("<script>alert(1)</script>")
    expect(page.locator("main script")).to_have_count(0)


def fit_a_narrow_screen(page: Page) -> None:
    page.set_viewport_size({"width": 375, "height": 700})
    for path in ("", "/indices/MINE", "/indices/ZCYC", "/indices/MINE/edit", f"/indices/MINE/explain?at={LAST_DAY}"):
        page.goto(ADDRESS + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path


with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_default_timeout(120_000)
    expect.set_options(timeout=60_000)
    faults: list[object] = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("request", lambda request: None if ADDRESS in request.url else faults.append(request))
    page.on("console", lambda message: faults.append(message) if "Content Security" in message.text else None)
    for check in (edit_a_cap, follow_a_value, zoom_and_sort, names_stay_text, fit_a_narrow_screen):
        check(page)
        assert not faults, faults
        print(check.__name__)
