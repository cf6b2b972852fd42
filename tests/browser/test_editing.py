"""The editor."""

import re

import pytest
from playwright.sync_api import expect

from conftest import MINE, cells, downloaded

CAPPED = MINE.replace("0.9", "0.09")


def editor(page, address, code="MINE"):
    page.goto(f"{address}/indices/{code}/edit")
    settled(page)
    return page.locator("#text")


def settled(page):
    expect(page.locator("#progress")).to_have_text(re.compile(r"(saved|effect)\.$"))


def test_a_new_variant_is_its_own_file_beside_its_parent_and_runs_once_saved(page, firm):
    page.goto(f"{firm.serve()}/indices/RGBI")
    page.get_by_role("link", name="New variant").click()
    expect(page.locator("#effect")).to_contain_text("RGBI-2 is compared with RGBI")
    text = page.input_value("#text").replace("RGBI-2", "LONG")
    page.fill("#text", text + "eligibility: { duration: { field: duration, above: 3 } }\n")
    expect(page.locator("#effect")).to_contain_text("LONG is compared with RGBI")
    assert downloaded(page, "Download the file")[0] == "LONG.yaml"
    firm.apply(downloaded(page, "Download a patch")[1])
    last = [firm.rows(f"run {code}")[-1]["value"] for code in ("RGBI", "LONG")]
    assert last[0] != last[1]
    expect(page.locator("#effect tr", has_text=re.compile("^level"))).to_contain_text("".join(last))
    expect(page.locator("#notes")).to_contain_text("LONG is saved")


def test_a_changed_code_leaves_the_original_and_those_that_extend_it(page, firm):
    text = editor(page, firm.serve(), "MCXCBITR")
    original = text.input_value()
    text.fill(original.replace("code: MCXCBITR", "code: COPY"))
    expect(page.locator("#faults")).to_contain_text("write `inception: { date: 2021-02-26")
    assert downloaded(page, "Download the file")[0] == "COPY.yaml"
    assert downloaded(page, "Download a patch")[1].startswith(b"--- /dev/null\n+++ b/COPY.yaml")
    text.fill(original.replace("code: MCXCBITR", "code: MINE"))
    expect(page.locator("#faults")).to_contain_text("MINE is taken by MINE.yaml")


def test_typed_text_outlasts_reloads_the_skip_link_and_undo_all(page, firm):
    text = editor(page, firm.serve())
    text.fill(CAPPED)
    page.reload()
    expect(text).to_have_value(CAPPED)

    page.route("**/edit", lambda route: None if route.request.method == "POST" else route.continue_())
    text.fill(CAPPED + "# first\n")
    page.wait_for_url(re.compile("first"))
    text.fill(CAPPED + "# second\n")
    page.unroute("**/edit")
    page.reload()
    expect(text).to_have_value(CAPPED + "# second\n")

    page.locator(".skip").press("Enter")
    expect(page.locator("main")).to_be_focused()
    assert "second" in page.url
    page.get_by_text("Undo all").click()
    expect(text).to_have_value(MINE)
    page.get_by_text("Bring them back").click()
    expect(text).to_have_value(CAPPED + "# second\n")
    page.get_by_text("Undo all").click()
    page.reload()
    page.get_by_text("Earlier edits").click()
    page.get_by_text("Restore").click()
    expect(text).to_have_value(CAPPED + "# second\n")


def test_a_colleagues_link_sets_ones_own_edits_aside(open_page, firm):
    address = firm.serve()
    theirs, ours = open_page(), open_page()
    editor(theirs, address).fill(MINE + "# theirs\n")
    theirs.wait_for_url(re.compile("theirs"))
    text = editor(ours, address)
    text.fill(CAPPED)
    ours.goto(theirs.url)
    expect(text).to_have_value(MINE + "# theirs\n")
    ours.get_by_text("Bring them back").click()
    expect(text).to_have_value(CAPPED)


def test_edits_follow_a_moved_file_and_outlast_a_deleted_one(page, firm):
    text = editor(page, firm.serve())
    text.fill(CAPPED)
    (firm.folder / "indices/MINE.yaml").unlink()
    page.reload()
    expect(page.locator("#notes")).to_contain_text("no longer exists")
    firm.write("indices/own/MINE.yaml", MINE)
    expect(page.locator("#notes")).to_contain_text("has moved to own/MINE.yaml")
    expect(text).to_have_value(CAPPED)
    firm.apply(downloaded(page, "Download a patch")[1])
    assert firm.read("indices/own/MINE.yaml") == CAPPED


def test_a_patch_keeps_a_change_made_on_disk_or_asks(page, firm):
    text = editor(page, firm.serve())
    text.fill(CAPPED)
    firm.write("indices/MINE.yaml", MINE.replace("My corporate", "Our corporate"))
    expect(text).to_have_value(CAPPED.replace("My corporate", "Our corporate"))
    assert b"-name" not in downloaded(page, "Download a patch")[1]

    firm.write("indices/MINE.yaml", MINE.replace("0.9", "0.5"))
    expect(page.locator("#notes pre")).to_contain_text("+    issuer: { per: issuer, max: 0.5 }")
    expect(page.get_by_text("Download a patch")).to_be_disabled()
    page.get_by_text("Keep my text").click()
    firm.apply(downloaded(page, "Download a patch")[1])
    assert "0.09" in firm.read("indices/MINE.yaml")


def test_a_patch_fits_crlf_and_a_mark_and_mixes_own_and_shipped_files(page, firm):
    def as_on_windows(text):
        return "\ufeff" + text.replace("\n", "\r\n")

    firm.write("indices/MINE.yaml", as_on_windows(MINE))
    text = editor(page, firm.serve())
    edited = "# Top\n" + MINE.replace("0.9", "0.15")
    text.fill(edited)
    page.select_option("#file", index=1)
    text.fill(text.input_value().replace("duration_above: 1", "duration_above: 2"))
    expect(page.locator("#effect")).to_contain_text("eligibility.duration")
    firm.apply(downloaded(page, "Download a patch")[1])
    assert firm.read("indices/MINE.yaml") == as_on_windows(edited)
    assert firm.json("show MINE")["eligibility"]["duration"]["above"] == 2


def test_an_edit_of_a_template_shows_what_it_breaks(page, firm):
    text = editor(page, firm.serve(), "MCXCBITR")
    page.select_option("#file", index=1)
    edited = text.input_value() + "weighting: { caps: { issuer: { per: issuer, max: 0.09 } } }\n"
    text.fill(edited)
    firm.write("new/template.yaml", edited)
    firm.write("new/MINE.yaml", MINE)
    summary = [row for row in firm.json("diff indices new", code=1)["summary"] if row["index"] != "MCXCBITR"]
    broken = [row["index"] for row in summary if row["remark"] == "fails"]
    expect(page.locator("#faults")).to_contain_text(f"This edit breaks {len(broken)} other indices")
    expect(page.locator("#faults")).to_be_in_viewport()
    shown = [cells(row) for row in page.locator("#reach tbody tr").all()]
    assert [row[0] for row in shown[: len(broken)]] == broken and len(shown) == len(summary)
    working = next(row for row in summary if row["tracking_error"])
    assert float(next(row for row in shown if row[0] == working["index"])[3]) == working["tracking_error"]


@pytest.mark.parametrize(
    ("edited", "line"),
    [
        (MINE + "eligibility:\n  own: { field: indusrty, equals: bank }\n", "11"),
        (MINE.replace("per: issuer", "per: indusrty"), "9"),
    ],
)
def test_a_misspelt_column_is_marked_at_its_line(page, firm, edited, line):
    editor(page, firm.serve()).fill(edited)
    expect(page.locator("#lines .error")).to_have_text(line)
    expect(page.locator("#faults .error")).to_contain_text("it has `industry`")


def test_an_open_editor_follows_the_data_and_a_server_that_comes_back(page, firm):
    editor(page, firm.serve()).fill(CAPPED)
    expect(page.locator("#effect")).to_contain_text("2021-10-29")
    prices = firm.read("data/prices.csv")
    firm.write("data/prices.csv", prices + "soon\n")
    expect(page.locator("#stale")).to_contain_text("cannot be loaded")
    firm.write("data/prices.csv", prices[: prices.index("2021-10-29")])
    expect(page.locator("#stale")).to_be_empty()
    expect(page.locator("#effect tr", has_text=re.compile("^level"))).to_contain_text("2021-10-28")
    firm.stop()
    expect(page.locator("#faults")).to_contain_text("does not answer")
    firm.serve()
    expect(page.locator("#headline")).to_be_visible()
    expect(page.locator("#faults")).not_to_contain_text("does not answer")


def test_the_effect_leads_with_the_figures_of_diff_or_says_why_there_is_none(page, firm):
    firm.write("data/prices.csv", re.sub(r"2021-0[67]-\d\d,DEMO0000[1-4].*\n", "", firm.read("data/prices.csv")))
    text = editor(page, firm.serve())
    # The missing prices leave fewer issuers, so the cap is wider than in the other tests.
    capped = MINE.replace("0.9", "0.11")
    text.fill(capped)
    firm.write("new/MINE.yaml", capped)
    (row,) = firm.json("diff indices new")["summary"]
    figures = [f"{row[name]:.4f}%" for name in ("return_change", "tracking_error", "turnover_change")]
    expect(page.locator("#headline dd")).to_have_text(figures)
    expect(page.locator("#difference polyline")).to_have_count(1)
    expect(page.locator("#data-warnings")).to_contain_text("stale")
    expect(page.locator("#faults li")).to_have_count(0)
    for edited, why in [
        (MINE.replace("0.9", "0.8"), "The limit `issuer` moves no weight"),
        (
            MINE + "amendments: [{ effective: 2031-01-01, reason: Later, with: { duration_above: 3 } }]",
            "after the last day",
        ),
        (MINE + "# A remark\n", "only comments"),
    ]:
        text.fill(edited)
        expect(page.locator("#effect")).to_contain_text(why)


def test_the_text_is_coloured_indented_and_completed(page, firm):
    with page.expect_response(re.compile("vocabulary")):
        text = editor(page, firm.serve())
    expect(page.locator("#colours .comment")).to_have_text(["# One", "# Two"])
    expect(page.locator("#colours .numeral")).to_have_text(["100", "0.9"])
    text.click()
    text.press("Control+End")
    for typed, description in [
        ("elig", "eligibility"),
        ("\nlong: { fie", "field"),
        ("dura", "Macaulay"),
        (", abo", "above"),
        ("2 }\nbanks: { field: indu", "A column of your bonds table"),
        (", in: [ban", "A value of industry"),
    ]:
        text.press_sequentially(typed)
        expect(page.locator("#suggestions li").first).to_contain_text(description)
        text.press("Tab")
    text.press_sequentially("] }")
    typed = "eligibility: \n  long: { field: duration, above: 2 }\n  banks: { field: industry, in: [bank] }"
    expect(text).to_have_value(MINE + typed)
    text.press("Tab")
    expect(text).to_have_value(MINE + typed.replace("  banks", "    banks"))
    text.press("Shift+Tab")
    expect(text).to_have_value(MINE + typed)
    text.press("Escape")
    text.press("Tab")
    expect(text).not_to_be_focused()


def test_a_number_is_swept_as_the_command_sweeps_it(page, firm):
    editor(page, firm.serve())
    expect(page.get_by_label("Number")).to_have_value("weighting.caps.issuer.max")
    for label, value in [("From", "0.09"), ("To", "0.11"), ("Steps", "3")]:
        field = page.locator("#sweep").get_by_label(label, exact=True)
        field.press("Control+a")
        field.press_sequentially(value)
    page.get_by_role("button", name="Sweep").click()
    expect(page.locator("#sweep figure").first.locator("circle")).to_have_count(3)
    printed = firm.rows("sweep MINE --set weighting.caps.issuer.max=0.09,0.1,0.11")
    assert [cells(row) for row in page.locator("#sweep tbody tr").all()] == [list(row.values())[:-1] for row in printed]


def test_a_variant_of_a_code_with_a_plus_that_starts_later_has_no_change_in_turnover(page, firm):
    page.goto(f"{firm.serve()}/indices/RUGBITR5Y+")
    page.get_by_role("link", name="New variant").click()
    expect(page.locator("#effect")).to_contain_text("RUGBITR5Y+-2 is compared with")
    page.fill("#text", page.input_value("#text").replace("2021-02-26", "2021-05-31"))
    expect(page.locator("#effect")).to_contain_text("2021-05-31")
    expect(page.locator("#headline dd")).to_have_text(["0.0000%"] * 3)
    assert downloaded(page, "Download a patch")[0] == "RUGBITR5Y+-2.patch"
