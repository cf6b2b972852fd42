"""Makes the benchmarks' inputs. None of this is timed."""

import csv
import functools
import json
import random
import shutil
import subprocess
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import polars as pl
import yaml

REPOSITORY = Path(__file__).resolve().parent.parent
RULEBOOK = REPOSITORY / "target/release/rulebook"
BOND_TABLES = {"bonds", "cashflows", "prices", "ratings", "calendar", "anchors"}
GRADES = "CCC+ B- B B+ BB- BB BB+ BBB- BBB BBB+ A-".split()
MOODYS_GRADES = "Caa1 B3 B2 B1 Ba3 Ba2 Ba1 Baa3 Baa2 Baa1 A3".split()


def demo(folder: Path, *options: str, tables: set[str] | None = None) -> Path:
    """A made-up market, kept between runs. With `tables`, only those stay."""
    done = folder / "complete"
    if not done.exists():
        subprocess.run([RULEBOOK, "demo", folder, *options], check=True, capture_output=True)
        for table in folder.glob("*.csv"):
            if tables and table.stem not in tables:
                table.unlink()
        done.touch()
    return folder


def bond_market(work: Path, bonds: int, analytics: bool = True) -> Path:
    options = ["--bonds", str(bonds), "--years", "10", "--events", "0"] + ["--analytics"] * analytics
    folder = demo(work / f"bonds-{bonds}{'' if analytics else '-bare'}", *options, tables=BOND_TABLES)
    # The Polars and DuckDB scripts do not model a bond that is in default when principal falls due.
    terms = pl.read_csv(folder / "bonds.csv").with_columns(until=pl.col("from").shift(-1).over("id").fill_null("9999"))
    due = pl.read_csv(folder / "cashflows.csv").filter(type="principal").join(terms.filter("in_default"), on="id")
    overdue = due.filter(pl.col("date").is_between("from", "until"))["id"].unique().to_list()
    for table in BOND_TABLES - {"calendar", "anchors"} if overdue else ():
        rows, path = pl.scan_csv(folder / f"{table}.csv", infer_schema=False), folder / f"{table}.new"
        rows.filter(~pl.col("subject" if table == "ratings" else "id").is_in(overdue)).sink_csv(path)
        path.replace(path.with_suffix(".csv"))
    return folder


@functools.cache
def bond_definitions() -> dict[str, dict[str, Any]]:
    """The 72 shipped bond indices, each with all that it inherits."""
    paths = [path for path in sorted((REPOSITORY / "indices/bonds").glob("*/*.yaml")) if ".test" not in path.suffixes]
    codes = [yaml.safe_load(path.read_text())["code"] for path in paths]
    show = [str(RULEBOOK), "show", "--at", "2030-01-01", "--format", "json"]
    return {code: json.loads(subprocess.check_output([*show, code])) for code in codes}


def as_parquet(market: Path) -> Path:
    """The same market, with its prices as Polars writes them."""
    folder = market.with_name(f"{market.name}-parquet")
    if not (folder / "complete").exists():
        shutil.copytree(market, folder, ignore=shutil.ignore_patterns("prices.csv", "complete"), dirs_exist_ok=True)
        types = {"date": pl.Date, "bid": pl.Float64, "ask": pl.Float64}
        pl.scan_csv(market / "prices.csv", schema_overrides=types).sink_parquet(folder / "prices.parquet")
        (folder / "complete").touch()
    return folder


def dollar_market(work: Path, count: int) -> Path:
    """So many investment grade dollar bonds, each with a bid and an ask on every weekday of ten years."""
    folder = work / f"dollars-{count}"
    if not (folder / "complete").exists():
        folder.mkdir(exist_ok=True)
        header = "id issuer sector currency face_value volume issue_date maturity_date coupon_rate coupon_frequency"
        terms = [
            (f"B{n:05}", f"I{n // 5}", "corporate", "USD", 1000, 500_000 + n, f"2020-{1 + n % 12:02}-15")
            + (f"{2032 + n % 20}-{1 + n % 12:02}-15", 3 + n % 16 / 4, 2, "fixed")
            for n in range(count)
        ]
        write_csv(folder / "bonds.csv", f"{header} coupon_type", terms)
        ratings = [("2020-01-01", f"I{n}", "S&P", "A") for n in range(count // 5)]
        write_csv(folder / "ratings.csv", "date subject agency rating", ratings)
        write_csv(folder / "calendar.csv", "date open", [("2020-01-01", "false")])
        days = pl.date_range(date(2021, 1, 4), date(2030, 12, 31), eager=True).alias("date")
        quotes = pl.DataFrame({"id": [row[0] for row in terms]}).with_row_index("n")
        bid = 100 + 5 * (pl.col("n") + pl.col("date").cast(pl.Int32) / 90).sin()
        rows = days.filter(days.dt.weekday() < 6).to_frame().lazy()
        rows = rows.join(quotes.lazy(), how="cross", maintain_order="left_right")
        rows.select("date", "id", bid=bid.round(3), ask=(bid + 0.25).round(3)).sink_parquet(folder / "prices.parquet")
        (folder / "complete").touch()
    return folder


def limits(rules: dict[str, Any]) -> tuple[Any, ...]:
    """One list's rules as closed ranges. The market's durations are whole days."""
    duration, rating = rules["duration"], rules.get("rating", {})
    return (
        rules["sector"]["equals"],
        rules.get("issue_amount", {}).get("at_least", 0),
        rules["trading_days"]["at_least"],
        round(rules["quote_presence"]["at_least"] * 100),
        duration["above"] * 365 + 1 if "above" in duration else duration.get("at_least", 0) * 365,
        duration["below"] * 365 - 1 if "below" in duration else duration.get("at_most", 1000) * 365,
        GRADES.index(rating["at_least"]) if rating else -1,
        GRADES.index(rating["below"]) - 1 if "below" in rating else len(GRADES),
        rules.get("listing_level", {}).get("equals", 0),
    )


def write_csv(path: Path, header: str, rows: list[tuple[Any, ...]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


def baseline_rules(folder: Path) -> Path:
    """The definitions as the three small tables that the Polars and DuckDB scripts read."""
    folder.mkdir(exist_ok=True)
    definitions = bond_definitions()
    lists: dict[tuple[tuple[Any, ...], ...], int] = {}
    indices = []
    for code, definition in definitions.items():
        sources = definition.get("universe", {}).get("union_of", [code])
        ranges = tuple(limits(definitions[source]["eligibility"]) for source in sources)
        indices.append((code, lists.setdefault(ranges, len(lists)), definition["formula"]["kind"] == "total_return"))
    columns = "list sector amount days presence shortest longest worst best level"
    write_csv(folder / "lists.csv", columns, [(n, *row) for ranges, n in lists.items() for row in ranges])
    write_csv(folder / "indices.csv", "index list total_return", indices)
    grades = [(grade, rank) for scale in (GRADES, MOODYS_GRADES) for rank, grade in enumerate(scale)]
    write_csv(folder / "grades.csv", "rating rank", grades)
    return folder


def variants(folder: Path, count: int) -> list[str]:
    """Shipped indices with other limits, so that no two have the same rules."""
    folder.mkdir(exist_ok=True)
    parents = [code for code, definition in bond_definitions().items() if "universe" not in definition]
    for number in range(count):
        parent = parents[number % len(parents)]
        # Each has two limits of its own, which no other's verdicts can stand in for.
        rules = {
            "trading_days": {"field": "trading_days", "at_least": 40 + number // len(parents)},
            "liquid": {"field": "quote_presence", "at_least": 0.45 + number / 10_000},
            "long_enough": {"field": "duration", "above": 0.1 + number / 10_000},
        }
        definition = {"code": f"V{number}", "name": f"Variant {number}", "extends": parent, "eligibility": rules}
        (folder / f"V{number}.yaml").write_text(yaml.safe_dump(definition, sort_keys=False))
    return [f"V{number}" for number in range(count)]


def every_bond_index(folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    rules = {"rouble": {"field": "currency", "equals": "RUB"}, "set": {"field": "coupons_set", "equals": True}}
    definition = {"code": "EVERY", "name": "Every bond", "extends": "moex-bonds", "eligibility": rules}
    (folder / "EVERY.yaml").write_text(yaml.safe_dump(definition))
    return folder


def bond_trades(path: Path, members: pl.DataFrame, count: int) -> Path:
    """Trades of the day after the data, each in one of `members` and near its last price."""
    generator, bonds = random.Random(1), members.select("id", "price").rows()
    day = datetime.fromisoformat(f"{members['date'].max()!s}T10:00:00+03:00")
    start = day + timedelta(days=3 if day.weekday() == 4 else 1)
    with path.open("w") as file:
        for number in range(count):
            bond, price = generator.choice(bonds)
            time = (start + timedelta(milliseconds=10 * number)).isoformat(timespec="milliseconds")
            figures = {"price": round(price + generator.uniform(-0.1, 0.1), 3), "quantity": generator.randint(1, 5000)}
            print(json.dumps({"table": "trades", "time": time, "id": bond} | figures, separators=(",", ":")), file=file)
    return path


def curve_events(market: Path, days: int) -> Path:
    """Moves the first `days` of a demo's trades and orders out of its folder, into a stream."""
    path = market / "events.jsonl"
    if not path.exists():
        tables = [pl.read_csv(market / f"{name}.csv").with_columns(table=pl.lit(name)) for name in ("trades", "orders")]
        events = pl.concat(tables, how="diagonal").sort("time")
        events.filter(pl.col("time").str.head(10).rank("dense") <= days).write_ndjson(path)
        for name in ("trades", "orders"):
            (market / f"{name}.csv").unlink()
    return path
