"""Answering a client: a bond's place, and what was published."""

import csv
import json
import re
import subprocess

from playwright.sync_api import expect

from conftest import cells


def fact(page, name):
    return page.locator(".facts div", has=page.locator("dt", has_text=re.compile(f"^{name}$"))).locator("dd").first


def constituents(firm, day, code="MINE"):
    return [row["id"] for row in firm.rows(f"review {code} --date {day}") if row["included"] == "true"]


def test_a_bond_is_found_by_part_of_its_id_or_issuer_and_described(page, firm):
    held = constituents(firm, "2021-08-16")[0]
    bond = next(row for row in csv.DictReader(firm.read("data/bonds.csv").splitlines()) if row["id"] == held)
    page.goto(f"{firm.serve()}/bonds")
    page.get_by_label("Bond").fill(bond["issuer"].lower())
    page.get_by_role("button", name="Look up").click()
    expect(page.locator("main")).to_contain_text(bond["issuer"])
    page.get_by_label("Bond").fill(held[5:].lower())
    page.get_by_role("button", name="Look up").click()
    expect(page.locator("h1")).to_have_text(held)
    for name in ("issuer", "maturity_date", "industry"):
        expect(fact(page, name.replace("_", " "))).to_have_text(bond[name])


def test_a_bonds_page_gives_that_days_membership_with_its_true_reason(page, firm):
    before, after = constituents(firm, "2021-05-17"), constituents(firm, "2021-08-16")
    leaver = next(bond for bond in before if bond not in after)
    excluded, redeemed = [bond for bond in before if bond in after][:2]
    firm.write(
        "data/decisions.csv",
        f"date,index,action,id,author,reason\n2021-09-10,MINE,exclude,{excluded},Committee,Sanctions\n",
    )
    firm.write("data/cashflows.csv", firm.read("data/cashflows.csv") + f"{redeemed},2021-09-15,call,1000,,2021-09-06\n")
    address = firm.serve()
    for bond, day, member, reason in [
        (leaver, "2021-08-16", "yes", "leaves on 2021-09-01: fails"),
        (excluded, "2021-09-20", "no", "removed since the review, by the decision of 2021-09-10"),
        (redeemed, "2021-09-20", "no", "redeemed since the review"),
    ]:
        page.goto(f"{address}/indices/MINE/explain?at={day}&bond={bond}")
        expect(fact(page, "member")).to_have_text(member)
        expect(fact(page, "reason")).to_have_text(re.compile(f"^{reason}"))
    assert cells(page.locator("tr", has_text="no_default"))[:3] == ["no_default", "issuer_in_default", "false"]
    for day in ("2021-08-16", "2021-08-31"):
        page.goto(f"{address}/bonds?id={leaver}&date={day}")
        expect(page.locator("tbody tr")).to_contain_text("MINEin2021-08-16leaves on 2021-09-01: fails")


def test_an_explanation_leads_with_the_warnings_of_its_own_day(page, firm):
    rows = firm.read("data/bonds.csv").splitlines()
    for day, bond in zip([1, 2, 3, 6, 7, 8], constituents(firm, "2021-08-16")[::3], strict=False):
        row = dict(zip(rows[0].split(","), [own for own in rows if own.startswith(bond)][-1].split(","), strict=True))
        rows.append(",".join((row | {"from": f"2021-09-0{day}", "in_default": "true"}).values()))
    firm.write("data/bonds.csv", "\n".join(rows) + "\n")
    page.goto(f"{firm.serve()}/indices/MINE/explain?at=2021-09-08")
    expect(page.locator(".warning")).to_have_text([re.compile("default of .* by 2021-09-08")])
    expect(page.locator("details")).to_contain_text("by 2021-09-01")
    page.goto(page.url.split("/indices")[0] + f"/bonds?id={row['id']}&date=2021-09-08")
    expect(fact(page, "in default")).to_have_text("true")


def change_price(firm, day, bond, factor):
    def changed(match):
        return f"{match[1]}{float(match[2]) * factor:.3f}"

    firm.write("data/prices.csv", re.sub(rf"({day},{bond},)([\d.]+)", changed, firm.read("data/prices.csv")))


def test_pages_say_what_is_published_restated_or_held_back_with_links_both_ways(page, firm):
    firm.write("indices/MINE.yaml", "code: MINE\nextends: RGBI-tr\ninception: { date: 2021-02-26, value: 100 }\n")
    bond = constituents(firm, "2021-08-16")[0]
    firm.run("publish MINE --ledger L --to 2021-10-26")
    first = firm.rows("history MINE --ledger L --from 2021-10-26")[0]["value"]
    change_price(firm, "2021-10-26", bond, 1.01)
    change_price(firm, "2021-10-28", bond, 1.5)
    second = firm.rows("run MINE --from 2021-10-26")[0]["value"]
    assert first != second
    address = firm.serve("--ledger L")
    page.goto(f"{address}/indices/MINE/explain?at=2021-10-26")
    expect(page.locator(".publication")).to_contain_text(
        re.compile(f"published as {first}.*today's files, which give {second}")
    )

    firm.run("publish MINE --ledger L --to 2021-10-26 --restate Typo")
    firm.run("publish MINE --ledger L --dry-run", code=1)
    page.goto(address)
    expect(page.locator("tbody tr")).to_contain_text("held back")
    page.get_by_role("link", name="MINE").click()
    states = [cells(row)[3] for row in page.locator("section.publication tbody tr").all()]
    assert states == ["held back", "held back", "not published", "restated"]
    page.locator("section.publication").get_by_role("link", name="2021-10-26").click()
    expect(page.locator(".publication")).to_contain_text(f"It is a restatement of {first}")
    page.get_by_role("link", name="See the ledger").click()
    page.locator("#restated").get_by_role("link", name="2021-10-26").first.click()
    expect(page.locator("h1")).to_have_text("MINE on 2021-10-26")


def test_pages_give_what_the_ledger_holds_when_the_files_no_longer_do(page, firm):
    firm.write("indices/MINE.yaml", "code: MINE\nextends: RGBI-tr\ninception: { date: 2021-02-26, value: 100 }\n")
    firm.run("publish MINE --ledger L --to 2021-10-26")
    firm.run("propose MINE --ledger L --to 2021-10-27 --by First")
    published, proposed = (firm.rows(f"run MINE --from {day}")[0]["value"] for day in ("2021-10-22", "2021-10-27"))
    change_price(firm, "2021-10-27", constituents(firm, "2021-08-16")[0], 1.02)
    firm.write("data/calendar.csv", firm.read("data/calendar.csv") + "2021-10-22,false\n")
    address = firm.serve("--ledger L")
    page.goto(f"{address}/indices/MINE/explain?at=2021-10-27")
    expect(page.locator(".publication")).to_contain_text(f"It would publish {proposed}")
    page.goto(f"{address}/indices/MINE")
    expect(page.locator("section.publication")).to_contain_text(f"proposed as {proposed}")
    page.locator("section.publication").get_by_role("link", name="2021-10-22").click()
    expect(page.locator(".publication")).to_contain_text(re.compile(f"published as {published}.*give no value"))
    firm.run("publish MINE --ledger L --to 2021-10-26 --restate Closed")
    page.reload()
    expect(page.locator(".publication")).to_contain_text(f"was published as {published}, and is withdrawn")


def test_the_ledgers_page_and_a_live_value(page, firm):
    firm.write("indices/MINE.yaml", "code: MINE\nextends: RGBI-tr\ninception: { date: 2021-02-26, value: 100 }\n")
    bond = constituents(firm, "2021-08-16")[0]
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", firm.folder / "key"], check=True)
    firm.run("publish MINE --ledger L --to 2021-10-26 --by First --key key")
    address = firm.serve("--ledger L")
    page.goto(f"{address}/indices/MINE")
    trade = {"table": "trades", "time": "2021-10-27T11:00:00+03:00", "id": bond, "price": 100, "quantity": 5}
    firm.run("stream MINE --ledger L", input=json.dumps(trade) + "\n")
    close = firm.rows("history MINE --ledger L --from 2021-10-27")[-1]
    expect(page.locator("#live")).to_have_text(f"Indicative close {close['value']} at 2021-10-27")

    firm.run("publish MINE --ledger L --to 2021-10-27 --by First")
    page.goto(f"{address}/ledger?index=MINE")
    expect(page.locator("#restated")).to_contain_text("No value has been restated")

    change_price(firm, "2021-10-27", bond, 1.02)
    firm.write("data/calendar.csv", firm.read("data/calendar.csv") + "2021-10-26,false\n")
    firm.run("publish MINE --ledger L --to 2021-10-27 --by First --restate Closed")
    firm.run("propose MINE --ledger L --by Second")
    page.reload()
    versions = [
        row for row in firm.rows("history MINE --ledger L --all --from 2021-10-27") if row["role"] == "published"
    ]
    shown = [cells(row) for row in page.locator("#restated tbody tr").all()]
    assert [row[5] for row in shown[:2]] == [row["yield"] for row in reversed(versions)]
    assert [row[2:4] for row in shown[2:]] == [["stands", "withdrawn"], ["replaced", "published"]]
    expect(page.locator("#waiting")).to_contain_text("Proposal 1 by Second")
    key = firm.rows("history --ledger L --entries")[0]["key"]
    expect(page.locator("#entries tbody tr").last).to_contain_text(f"First{key}")


def test_the_curves_bonds_have_pages_with_its_data_alone(page, firm):
    firm.write("indices/MINE.yaml", "code: MINE\nextends: ZCYC\n")
    (firm.folder / "data/prices.csv").unlink()
    page.goto(f"{firm.serve()}/indices/MINE/explain?at=2021-10-29")
    page.get_by_role("link", name=re.compile("^DEMO")).first.click()
    expect(page.get_by_role("alert")).to_have_count(0)
    assert cells(page.locator("tbody tr"))[:2] == ["MINE", "in"]
