"""Every page for every family, behind a token. `SCREENSHOTS=DIR` saves a picture of each."""

import os
import re

import pytest
from playwright.sync_api import expect

TOKEN = "0123456789abcdef"
CODES = ["MINE", "LARGE20", "BLEND", "VOLATILITY", "CURVE"]


@pytest.mark.parametrize("width", [390, 1280])
def test_each_page_fits_has_no_fault_and_can_be_tabbed_through(open_page, firm, width):
    firm.with_gallery()
    firm.write("indices/VOLATILITY.yaml", "code: VOLATILITY\nextends: VSMI\n")
    firm.write("indices/CURVE.yaml", "code: CURVE\nextends: ZCYC\n")
    firm.write("token", TOKEN)
    firm.run(f"publish {' '.join(CODES)} --ledger L --to 2021-10-27")
    address = firm.serve("--ledger L --token-file token")
    page = open_page(viewport={"width": width, "height": 800}, http_credentials={"username": "any", "password": TOKEN})
    share = firm.rows("review LARGE20 --date 2021-09-17")[0]["id"]
    paths = ["/", "/bonds?id=demo+bank", "/bonds?id=DEMO000001G", f"/shares?id={share}", "/ledger?index=MINE"]
    paths.append(f"/indices/LARGE20/explain?at=2021-09-17&bond={share}")
    paths += [
        f"/indices/{code}{rest}" for code in CODES for rest in ("", "/explain?at=2021-10-27", "/edit?variant=NEW")
    ]
    for path in paths:
        page.goto(address + path)
        if "/edit" in path:
            expect(page.locator("#effect")).to_contain_text("No value changes")
        assert page.get_by_role("alert").all_inner_texts() == [], path
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
        assert page.locator("header nav").bounding_box()["height"] < 60, path
        if "LARGE20" in path:
            assert not re.search(r"\bbonds?\b", page.inner_text("main"), re.IGNORECASE), path
        if folder := os.environ.get("SCREENSHOTS"):
            name = re.sub("[^A-Za-z0-9]+", "-", path)
            page.screenshot(path=f"{folder}/{width}{name}.png", full_page=True)
        # No control keeps the focus to itself.
        for _ in range(20):
            focused = page.evaluate_handle("document.activeElement")
            page.keyboard.press("Tab")
            assert page.evaluate("before => before !== document.activeElement || before === document.body", focused), (
                path
            )
