"""Each call gives what its command gives."""

import datetime

import pytest

import rulebook
from conftest import GALLERY, assert_same_rows, command, command_json

# Bonds, shares, an index of indices, a volatility index and a curve, each with a setting that changes it.
SETTINGS = {
    "HYCAP": ("weighting.caps.issuer.max", 0.6),
    "LARGE20": ("selection.top.count", 19),
    "DECREMENT": ("with.rate", 0.05),
    "VSMI": ("variance.blend.days", 45),
    "ZCYC": ("rounding.value", 4),
}
WITH_LISTS = ["HYCAP", "LARGE20"]


@pytest.fixture
def flags(market):
    return ["--data", market, "--indices", GALLERY]


@pytest.mark.parametrize("code", SETTINGS)
def test_values_and_their_explanation(engine, flags, code):
    values = engine.run(code)
    assert_same_rows(values, command("run", code, *flags, "--format", "csv"))
    at = values["time"][-1]
    explanation = engine.explain(code, at)
    assert dict(explanation) == command_json("explain", code, "--at", at.isoformat(), *flags)

    key, value = SETTINGS[code]
    variant = engine.run(code, set={key: value})
    assert variant["value"] != values["value"]
    assert_same_rows(variant, command("run", code, "--set", f"{key}={value}", *flags, "--format", "csv"))


@pytest.mark.parametrize("code", list(SETTINGS)[:4])
def test_sweep(engine, flags, code):
    key, value = SETTINGS[code]
    table = engine.sweep(code, {key: [value, "faulty"]})
    assert_same_rows(table, command("sweep", code, "--set", f"{key}={value},faulty", *flags, "--format", "csv"))
    assert table["tracking_error"][0] > 0 and table["error"][1]


@pytest.mark.parametrize("code", WITH_LISTS)
def test_lists(engine, flags, code, tmp_path):
    day = datetime.date(2021, 6, 15)
    as_csv = [*flags, "--format", "csv"]
    review = engine.review(code, day)
    assert_same_rows(review, command("review", code, "--date", day, *as_csv))
    assert review.facts["constituents"] == sum(review["included"])
    assert_same_rows(engine.proforma(code, day), command("proforma", code, "--date", day, *as_csv))
    assert_same_rows(engine.turnover(code), command("turnover", code, *as_csv))
    assert_same_rows(engine.contributions(code, "issuer"), command("contributions", code, "--by", "issuer", *as_csv))
    command("run", code, "--from", "2021-10-01", "--constituents", tmp_path / "held.csv", *flags)
    assert_same_rows(engine.constituents(code, start="2021-10-01"), (tmp_path / "held.csv").read_text())
    one = review["id"][0]
    assert str(engine.explain(code, day, one)) == command("explain", code, "--at", day, "--bond", one, *flags)


def test_options_and_families_together(engine, flags):
    table = engine.run(
        ["RGBI", "RVI"], "ZCYC", start="2021-10-25", end="2021-10-27", rebase=50.5, waive="duration", decimals=5,
        terms=[0.5], analytics=True,
    )  # fmt: skip
    options = "--from 2021-10-25 --to 2021-10-27 --rebase 50.5 --waive duration --decimals 5 --terms 0.5 --analytics"
    assert_same_rows(table, command("run", "RGBI", "RVI", "ZCYC", *options.split(), *flags, "--format", "csv"))
    assert_same_rows(engine.indices(), command("list", "--indices", GALLERY, "--format", "csv"))


@pytest.mark.parametrize("table", ["yields", "bonds", "parameters"])
def test_curve(engine, flags, table):
    assert_same_rows(
        engine.curve("ZCYC", table=table), command("curve", "ZCYC", "--table", table, *flags, "--format", "csv")
    )


def test_diff_of_text_dicts_and_folders(market, tmp_path):
    old = "code: MINE\nextends: RGBI-tr\ninception: { date: 2021-02-26, value: 100 }\n"
    inception = {"date": datetime.date(2021, 2, 26), "value": 100}
    new = {"code": "MINE", "extends": "RGBI-tr", "inception": inception, "eligibility": {"duration": None}}
    for name, text in (("old", old), ("new", old + "eligibility: { duration: null }")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "MINE.yaml").write_text(text)
    printed = command_json("diff", tmp_path / "old", tmp_path / "new", "--data", market)
    assert dict(rulebook.diff(tmp_path / "old", str(tmp_path / "new"), market)) == printed
    summary = rulebook.diff(old, new, market).tables["summary"]
    assert summary["tracking_error"] == [printed["summary"][0]["tracking_error"]] != [0]


def test_check(market):
    found = rulebook.check(market)
    printed = command_json("check", "--data", market)
    assert found.can_serve == printed["can_serve"]
    assert list(found.cannot_serve) == [code for own in printed["cannot_serve"] for code in own["indices"]]
    assert [warning.message for warning in found.warnings] == [warning["message"] for warning in printed["warnings"]]


def test_ledger(flags, tmp_path):
    path = tmp_path / "published.ledger"
    command("publish", "RGBI", "LARGE20", "DECREMENT", "--to", "2021-03-05", "--ledger", path, *flags)
    command("propose", "RGBI", "--to", "2021-03-10", "--by", "Operator", "--ledger", path, *flags)
    ledger = rulebook.Ledger(path)
    history = ["history", "--ledger", path, "--format", "csv"]
    assert_same_rows(ledger.history(), command(*history))
    assert_same_rows(ledger.history("RGBI", start="2021-03-02"), command(*history, "RGBI", "--from", "2021-03-02"))
    assert_same_rows(ledger.entries(), command(*history, "--entries"))
    assert_same_rows(ledger.waiting(), command(*history, "--waiting"))
    assert len(ledger.history(as_of="2020-01-01")) == 0


def test_the_commands_exit_codes(market):
    command("run", "NOTHING", "--data", market, code=1)
    command("run", "--no-such-flag", code=2)
