"""The Python package on frames in memory, and a sweep beside separate runs."""

import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

import rulebook
import workloads
from timing import START, WORK, Command, Line, check, compared, once, race
from workloads import RULEBOOK

ROUNDS = 7
CAP = "weighting.caps.issuer.max"
CAPPED = "code: CAPPED\nextends: MCXCBITR\nweighting: { caps: { issuer: { per: issuer, max: 0.1 } } }\n"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def read(path: Path, dates: bool = False) -> pl.DataFrame:
    if path.stem != "prices":
        return pl.read_csv(path, infer_schema_length=None)
    return pl.read_csv(path, try_parse_dates=dates, schema_overrides={"bid": pl.Float64, "ask": pl.Float64})


def frames() -> Iterator[Line]:
    market = workloads.bond_market(WORK, 2000)
    codes = list(workloads.bond_definitions())
    tables = {path.stem: read(path, dates=True) for path in market.glob("*.csv")}

    def calculate() -> pl.DataFrame:
        return rulebook.Engine(tables).run(codes).to_polars()

    once([RULEBOOK, "run", *codes, "--data", market, "--output", "ours.csv"])
    check(calculate()["value"].equals(pl.read_csv(WORK / "ours.csv")["value"]), "frames give the command's values")
    rounds = [(seconds(calculate), seconds(lambda: read(market / "prices.csv"))) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    yield compared("The 72 from Polars frames, in Python", ours, "`polars.read_csv`", theirs)


def sweep() -> Iterator[Line]:
    (WORK / "capped").mkdir(exist_ok=True)
    (WORK / "capped/CAPPED.yaml").write_text(CAPPED)
    markets = [
        ("2,000 bonds, ten years", workloads.bond_market(WORK, 2000), 0.005),
        ("the demo", workloads.demo(WORK / "demo"), 0.022),
    ]
    for name, market, lowest in markets:
        caps = [f"{lowest * (1 + step / 1000):.6f}" for step in range(1000)]
        flags: Command = ["CAPPED", "--indices", "capped", "--data", market, *START]
        swept, single = race(
            [RULEBOOK, "sweep", *flags, "--set", f"{CAP}={','.join(caps)}", "--output", "sweep.csv"],
            [RULEBOOK, "run", *flags, "--set", f"{CAP}={caps[500]}", "--decimals", "9", "--output", "one.csv"],
            rounds=3,
        )
        returns = pl.read_csv(WORK / "sweep.csv")["return"]
        check(returns.null_count() == 0 and returns.n_unique() > 900, "every cap can be met, and binds")
        check(abs(returns[500] + 100 - pl.read_csv(WORK / "one.csv")["value"][-1]) < 1e-6, "a variant equals its run")
        result = f"1/{1000 * single.seconds / swept.seconds:.0f}"
        yield (
            f"A sweep of 1,000 caps on {name}",
            f"{swept.seconds:.2f} s",
            f"1,000 runs of {single.seconds:.2f} s",
            result,
        )
