"""Times rulebook beside its baselines, checks that they agree, and prints a table. Run it through benches/run."""

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

import equities
import notebooks
import operations
import subscribers
import with_quantlib
import workloads
from timing import START, WORK, Command, Line, check, compared, once, race
from workloads import REPOSITORY, RULEBOOK

HERE = Path(__file__).parent


def run_all(market: Path, output: str) -> Command:
    return [RULEBOOK, "run", *workloads.bond_definitions(), "--data", market, "--output", output]


def check_levels(baseline: str) -> None:
    """To one unit of the last published place, which binary fractions may round the other way."""
    ours = pl.read_csv(WORK / "ours.csv").filter(pl.col("time") > START[1])
    both = ours.join(pl.read_csv(WORK / baseline), on=["index", "time"])
    check(len(both) == len(ours) > 0, f"{baseline} has all our rows")
    for column, unit in (("value", 0.01), ("yield", 0.01), ("duration", 1)):
        gaps = both.drop_nulls(column).select((pl.col(column) - pl.col(f"{column}_right")).abs() < 1.01 * unit)
        check(bool(gaps.to_series().fill_null(False).all()), f"{baseline} agrees with ours in `{column}`")


def histories() -> Iterator[Line]:
    market, rules = workloads.bond_market(WORK, 2000), workloads.baseline_rules(WORK / "rules")
    load = "import polars, sys, time; t = time.time(); polars.read_csv(sys.argv[1], schema_overrides="
    load += "{'bid': polars.Float64, 'ask': polars.Float64}); print(time.time() - t)"
    parquet = workloads.as_parquet(market)
    one: Command = ["RGBI-tr", "--data", parquet, "--from", "2030-09-02", "--rebase", "100"]
    ours, typed, month, explained, loaded, polars, duckdb = race(
        run_all(market, "ours.csv"),
        run_all(parquet, "typed.csv"),
        [RULEBOOK, "run", *one, "--to", "2030-10-01"],
        [RULEBOOK, "explain", *one, "--at", "2030-10-01"],
        [sys.executable, "-c", load, market / "prices.csv"],
        [sys.executable, HERE / "with_polars.py", market, rules, "polars.csv"],
        [sys.executable, HERE / "with_duckdb.py", market, rules, "duckdb.csv"],
    )
    check((WORK / "typed.csv").read_bytes() == (WORK / "ours.csv").read_bytes(), "Parquet gives the same bytes")
    check_levels("polars.csv")
    check_levels("duckdb.csv")
    for threads in (1, 5):
        once(run_all(market, "threads.csv"), threads)
        same = (WORK / "threads.csv").read_bytes() == (WORK / "ours.csv").read_bytes()
        check(same, f"{threads} threads give the same bytes")
    rows = pl.scan_csv(market / "prices.csv").select(pl.len()).collect().item()
    size = (market / "prices.csv").stat().st_size / 1e6
    for what, name, seconds in (
        (f"72 indices, {rows / 1e6:.1f} million rows, {size:.0f} MB", "`polars.read_csv`", float(loaded.printed)),
        ("The same", "Polars script", polars.seconds),
        ("The same", "DuckDB script", duckdb.seconds),
    ):
        yield compared(what, ours.seconds, name, seconds)
    others = f"Polars {polars.megabytes:.0f} MB, DuckDB {duckdb.megabytes:.0f} MB"
    yield "Its peak memory", f"{ours.megabytes:.0f} MB", others, ""
    yield compared("The 72 from Parquet", typed.seconds, "`polars.read_csv`", float(loaded.printed))
    yield compared("One index for a month, from Parquet", month.seconds, "the 72", typed.seconds)
    yield compared("One `explain`, from Parquet", explained.seconds, "the 72", typed.seconds)


def broad() -> Iterator[Line]:
    definitions: Command = ["--indices", REPOSITORY / "examples/indices", *START, "--output", "broad.csv"]
    markets = [workloads.dollar_market(WORK, count) for count in (3000, 30_000)]
    small, large = race(*([RULEBOOK, "run", "BROAD", "--data", market, *definitions] for market in markets), rounds=1)
    check(pl.read_csv(WORK / "broad.csv")["constituents"][-1] == 30_000, "BROAD holds every bond")
    yield compared("BROAD, 30,000 bonds, 78 million rows", large.seconds, "3,000 bonds", small.seconds)
    yield "Its peak memory", f"{large.megabytes:.0f} MB", "", ""


def growth() -> Iterator[Line]:
    small, large = race(*(run_all(workloads.bond_market(WORK, bonds), "ours.csv") for bonds in (2000, 20_000)))
    seconds, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    yield "Ten times the rows", f"{large.seconds:.2f} s", f"{small.seconds:.2f} s", f"{seconds:.1f} times"
    yield "Its memory", f"{large.megabytes:.0f} MB", f"{small.megabytes:.0f} MB", f"{memory:.1f} times"


def variants() -> Iterator[Line]:
    market, codes = workloads.bond_market(WORK, 2000), workloads.variants(WORK / "variants", 1000)
    options = ["--indices", "variants", *START, "--output", "variants.csv"]
    few, many = race(run_all(market, "ours.csv"), [RULEBOOK, "run", *codes, "--data", market, *options])
    ratio = f"{many.seconds / few.seconds:.1f} times"
    yield "1,000 variants", f"{many.seconds:.2f} s", f"the 72: {few.seconds:.2f} s", ratio


def members(market: Path, code: str, since: str, *options: str | Path) -> pl.DataFrame:
    once([RULEBOOK, "run", code, "--data", market, "--from", since, "--constituents", "members.csv", *options])
    return pl.read_csv(WORK / "members.csv", try_parse_dates=True)


def yields() -> Iterator[Line]:
    market, every = workloads.bond_market(WORK, 2000, analytics=False), workloads.every_bond_index(WORK / "every")
    (ours,) = race([RULEBOOK, "run", "EVERY", "--indices", every, "--data", market, *START, "--output", "every.csv"])
    rate = pl.read_csv(WORK / "every.csv").drop_nulls("yield")["constituents"].to_numpy().sum() / ours.seconds
    sample = members(market, "EVERY", "2030-09-02", "--rebase", "100", "--indices", every)
    theirs, gap = with_quantlib.compare(market, sample)
    check(gap <= 0.01, "yields agree with QuantLib's within 0.01 bp")
    result = f"{rate / theirs:.0f} times; within {gap:.4f} bp"
    yield "Yields and durations", f"{rate:,.0f} a second", f"QuantLib: {theirs:,.0f}", result


def volatility(chains: Path) -> Iterator[Line]:
    if not (chains / "options.csv").exists():
        print(f"Left out: volatility, as {chains} has no options.csv. Name a folder with --spx.", file=sys.stderr)
        return
    definition = ["--indices", str(REPOSITORY / "examples/indices/VIX.yaml")]
    ours, numpy = race(
        [RULEBOOK, "run", "VIX", *definition, "--data", chains, "--decimals", "6", "--output", "vix.csv"],
        [sys.executable, HERE / "with_numpy.py", chains, "numpy.csv"],
        rounds=11,
    )
    values = [pl.read_csv(WORK / name)["value"] for name in ("vix.csv", "numpy.csv")]
    check(all(abs(a - b) < 2e-6 for a, b in zip(*values, strict=True)), "VIX agrees with NumPy's")
    mine, theirs = f"{ours.seconds * 1000:.0f} ms", f"NumPy script: {numpy.seconds * 1000:.0f} ms"
    ratio = f"{numpy.seconds / ours.seconds:.1f} times as fast"
    yield f"VIX, {len(values[0])} snapshots", mine, theirs, ratio


def latency(command: Command, events: Path, rows_each: int) -> float:
    """The 99th percentile, in milliseconds, from writing one event to a pipe to reading its last row."""
    waits = []
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=WORK, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as stream:
        assert stream.stdin and stream.stdout
        stream.stdout.readline()
        for line in events.read_bytes().splitlines(keepends=True)[:20_000]:
            start = time.perf_counter()
            stream.stdin.write(line)
            stream.stdin.flush()
            for _ in range(rows_each):
                stream.stdout.readline()
            waits.append(time.perf_counter() - start)
        stream.communicate()
    return 1000 * statistics.quantiles(waits, n=100)[-1]


def streams() -> Iterator[Line]:
    market = workloads.demo(WORK / "stream", "--bonds", "2000", "--years", "1", "--events", "300000")
    curve_events = workloads.curve_events(market, days=2)
    last_days = members(market, "RGBI-tr", "2021-10-29")
    trades = workloads.bond_trades(WORK / "trades.jsonl", last_days, 2_000_000)
    for what, code, events, rows_each in (
        ("Stream of bond trades", "RGBI-tr", trades, 1),
        ("Stream of curve events", "ZCYC", curve_events, 12),
    ):
        command: Command = [RULEBOOK, "stream", code, "--data", market]
        (ours,) = race([*command, "--input", events, "--output", os.devnull], rounds=3)
        count = events.read_bytes().count(b"\n")
        once([*command, "--input", events, "--output", "streamed.csv"])
        check((WORK / "streamed.csv").read_bytes().count(b"\n") > count * rows_each, "every event gives its values")
        (WORK / "streamed.csv").unlink()
        wait = f"99% within {latency(command, events, rows_each):.2f} ms"
        yield what, f"{count / ours.seconds:,.0f} a second", "", wait


def definitions() -> Iterator[Line]:
    names = ("list", "validate")
    for name, ours in zip(names, race(*([str(RULEBOOK), name] for name in names), rounds=21), strict=True):
        yield f"`{name}`", f"{ours.seconds * 1000:.0f} ms", "", ""


def main() -> None:
    parts: dict[str, Callable[[], Iterator[Line]]] = {
        "histories": histories,
        "growth": growth,
        "broad": broad,
        "equities": equities.equities,
        "variants": variants,
        "sweep": notebooks.sweep,
        "frames": notebooks.frames,
        "yields": yields,
        "volatility": lambda: volatility(arguments.spx.resolve()),
        "streams": streams,
        "definitions": definitions,
        "ledger": operations.ledger,
        "server": operations.server,
        "live": subscribers.live,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=list(parts), help="measure only this; repeatable")
    spx = REPOSITORY.parent / "shared/data/spx-2018-01-05"
    parser.add_argument("--spx", type=Path, default=spx, help="a data folder of SPX option snapshots")
    arguments = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)
    print("| Work | rulebook | Compared with | Result |\n|---|---|---|---|")
    for part in arguments.only or parts:
        for line in parts[part]():
            print(f"| {' | '.join(line)} |", flush=True)


if __name__ == "__main__":
    main()
