"""The pages of the indices."""

import re

import pytest
from playwright.sync_api import expect

from conftest import MINE, cells, downloaded


def levels(firm, code):
    return {row["time"]: float(row["value"]) for row in firm.rows(f"run {code} --decimals 10")}


def test_a_comparison_has_both_indices_figures_and_reads_out_the_drawn_gap(page, firm):
    page.goto(f"{firm.serve()}/indices/MINE?from=2021-06-01&compare=RGBI")
    own, other = levels(firm, "MINE"), levels(firm, "RGBI")
    returns = [100 * (each["2021-10-29"] / each["2021-06-01"] - 1) for each in (own, other)]
    rows = page.locator(".comparison tbody tr")
    assert cells(rows.first) == ["Return, %", *(f"{figure:.2f}" for figure in (*returns, returns[0] - returns[1]))]
    firm.run("report RGBI --from 2021-06-01 --out report")
    assert all(f">{cells(rows.nth(at))[2]}%<" in firm.read("report/RGBI.html") for at in (1, 2))
    drawn = other["2021-10-29"] * own["2021-06-01"] / other["2021-06-01"]
    page.locator(".cursor").press("End")
    expect(page.locator(".cursor output")).to_contain_text(
        f"RGBI scaled {drawn:.2f} · gap {own['2021-10-29'] - drawn:.2f}"
    )


def test_a_period_that_starts_on_a_closed_day_keeps_its_first_return(page, firm):
    own = levels(firm, "MINE")
    change = f"{100 * (own['2021-10-29'] / own['2021-08-27'] - 1):+.2f}%"
    firm.run("report MINE --from 2021-08-29 --out report")
    assert f"<dt>Since 2021-08-27</dt><dd>{change}</dd>" in firm.read("report/MINE.html")
    page.goto(f"{firm.serve('--from 2021-08-29 --to 2021-10-29')}/indices/MINE")
    expect(page.locator("dl").first).to_contain_text(f"Since 2021-08-27{change}")
    expect(page.locator("main")).to_contain_text("Only the period from 2021-08-29 to 2021-10-29 is shown")

    # A month before 29 September is a Sunday.
    page.goto(f"{firm.serve('--to 2021-09-29')}/indices/MINE")
    month = cells(page.locator("table", has_text="1 month").locator("tbody tr"))[2]
    page.get_by_role("link", name="1M").click()
    expect(page.locator("dl").first).to_contain_text(f"Since 2021-08-27{month}")


def test_components_and_ratings_are_those_of_the_index_and_the_day(page, firm):
    address = firm.with_gallery().serve()
    page.goto(f"{address}/indices/BLEND?to=2021-04-14")
    weight = firm.json("explain BLEND --at 2021-04-14")["components"][0]["weight"]
    assert float(cells(page.locator("tr", has_text="BROAD").first)[1]) == weight

    # The index goes by the middle rating, and the best would be investment grade for some of its bonds.
    page.goto(f"{address}/indices/HYCAP?to=2021-10-01")
    expect(page.locator("caption", has_text="By rating")).to_have_text("By rating (composite)")
    held = [row["id"] for row in firm.rows("review HYCAP --date 2021-09-30") if row["included"] == "true"]
    rules = [rule for own in held for rule in firm.json(f"explain HYCAP --at 2021-10-01 --bond {own}")["rules"]]
    grades = {cells(row)[0] for row in page.locator("table", has_text="By rating").locator("tr").all()}
    assert grades - {"Cash"} == {rule["value"] for rule in rules if rule["rule"] == "rating"}


def test_waived_rules_and_waiting_amendments_are_not_listed_as_in_force(page, firm):
    amendment = "{{ effective: {}, reason: {}, with: {{ duration_above: {} }} }}".format
    firm.write(
        "indices/MINE.yaml",
        f"{MINE}amendments: [{amendment('2021-09-20', 'Sooner', 2)}, {amendment('2022-10-01', 'Later', 3)}]",
    )
    page.goto(f"{firm.serve('--waive quote_presence')}/indices/MINE")
    rules, waived = (page.locator("table", has=page.locator("th", has_text="clause")).nth(at) for at in (0, 1))
    expect(rules).to_contain_text(re.compile("duration[^.]* above 1"))
    expect(rules).not_to_contain_text("3.1.4")
    expect(waived).to_contain_text("3.1.4")
    expect(page.locator("tr", has_text="Sooner")).to_contain_text("waits for the next review")
    expect(page.locator("tr", has_text="Later")).to_contain_text("not yet in force")


def test_dates_are_taken_as_typed_and_the_form_agrees_with_the_figures(page, firm):
    page.goto(f"{firm.serve()}/indices/MINE")
    page.get_by_label("From").fill("1 Jun 2021")
    page.get_by_label("To", exact=True).fill("2021-07")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("dl").first).to_contain_text("Since 2021-06-01")
    expect(page.locator("h2").first).to_have_text("Performance to 2021-07-30")
    page.get_by_label("From").fill("2021-06-31")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("alert")).to_contain_text("`2021-06-31` is not a date")
    expect(page.get_by_label("From")).to_have_value("2021-06-31")
    page.go_back()
    expect(page.locator("dl").first).to_contain_text("Since 2021-06-01")
    expect(page.get_by_label("From")).to_have_value("1 Jun 2021")


def test_on_a_phone_the_list_has_names_and_dates_and_a_touch_reads_the_chart(open_page, firm):
    page = open_page(viewport={"width": 390, "height": 800}, has_touch=True)
    page.goto(firm.serve())
    shown = " ".join(page.locator("tbody tr").inner_text().split())
    assert all(text in shown for text in ("My corporate bonds", "2021-10-29", "since 2021-02-26"))
    page.get_by_role("link", name="MINE").click()
    if page.context.browser.browser_type.name == "firefox":
        pytest.skip("Playwright sends no touch to Firefox")
    page.locator(".cursor").tap()
    expect(page.locator(".cursor output")).to_be_visible()
    day, value = page.inner_text(".cursor output").split(": ")
    assert day < "2021-10" and round(levels(firm, "MINE")[day], 2) == float(value)
    page.get_by_role("link", name=f"Explain {day}").click()
    expect(page.locator("h1")).to_have_text(f"MINE on {day}")


def test_one_value_is_a_dot_and_the_constituents_have_a_date_a_total_and_a_download(page, firm):
    page.goto(f"{firm.serve()}/indices/MINE?from=2021-06-01&to=2021-06-01")
    expect(page.locator("figure").first.locator("circle")).to_have_count(1)
    expect(page.locator("figure").first.locator("polygon")).to_have_count(0)
    (row,) = firm.rows("run MINE --from 2021-06-01 --to 2021-06-01 --constituents held.csv")
    expect(page.locator(".constituents h2")).to_have_text("Constituents on 2021-06-01")
    expect(page.locator(".constituents")).to_contain_text(f"Total: {row['constituents']} bonds, 100.00% in all")
    assert downloaded(page, "Download as CSV") == ("MINE-2021-06-01.csv", firm.read("held.csv").encode())


def test_a_typed_month_has_its_first_days_return_and_the_buttons_keep_the_end(page, firm):
    page.goto(f"{firm.serve()}/indices/MINE?from=2021-09&to=2021-09")
    own = levels(firm, "MINE")
    change = 100 * (own["2021-09-30"] / own["2021-08-31"] - 1)
    expect(page.locator("dl").first).to_contain_text(f"Since 2021-08-31{change:+.2f}%")
    page.get_by_role("link", name="3M").click()
    expect(page.locator("dl").first).to_contain_text("Since 2021-06-30")
    expect(page.locator("h2").first).to_have_text("Performance to 2021-09-30")


def test_a_leveraged_index_shows_its_exposure_and_rates_at_other_hours_compare_by_day(page, firm):
    twice = "code: TWICE\nextends: leveraged\ninception: { date: 2021-03-01, value: 100 }\n"
    firm.write("indices/TWICE.yaml", twice + "with: { index: MINE, leverage: 2, interest: RATE }\n")
    address = firm.serve()
    page.goto(f"{address}/indices/TWICE")
    expect(page.locator("table", has_text="exposure").first.locator("td")).to_have_text("2")
    page.goto(f"{address}/indices/RVI?compare=VSMI")
    last = cells(page.locator(".comparison tr", has_text="Last value"))[1:3]
    main = [[row for row in firm.rows(f"run {code} --decimals 2") if not row["series"]] for code in ("RVI", "VSMI")]
    assert last == [rows[-1]["value"] for rows in main]
