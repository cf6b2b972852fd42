"""Times an equally weighted index of shares beside Polars and bt."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from timing import WORK, Line, check, compared, once, race
from workloads import RULEBOOK

HERE = Path(__file__).parent
DEFINITION = """code: EQUALSHARES
inception: { date: 2004-12-31, value: 100 }
formula: { kind: equity_price }
review: { months: [3, 6, 9, 12], trading_day: -1, effective: { trading_days_later: 1 } }
weighting: { scheme: equal }
rounding: { value: 8 }
"""
LOAD = "import polars, sys, time; t = time.time(); polars.read_csv(sys.argv[1]); print(time.time() - t)"


def share_market(count: int, years: int) -> Path:
    """Each share has a close and a turnover on every weekday, a dividend each quarter, and one split."""
    folder = WORK / f"shares-{count}-{years}"
    if (folder / "corporate_actions.csv").exists():
        return folder
    (folder / "indices").mkdir(parents=True, exist_ok=True)
    (folder / "indices/EQUALSHARES.yaml").write_text(DEFINITION)
    random = np.random.default_rng(1)
    days = np.arange("2004-12-31", f"{2005 + years}-01-01", dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    ids = pl.Series("id", [f"S{number:04}" for number in range(count)])
    closes = random.uniform(50, 200, count) * np.exp(np.cumsum(random.normal(0, 0.012, (len(days), count)), axis=0))
    split_on = random.integers(1, len(days), count)
    closes /= np.where(np.arange(len(days))[:, None] >= split_on, 2, 1)
    pl.DataFrame({"id": ids, "issuer": ids, "currency": "USD"}).write_csv(folder / "equities.csv")
    prices = {
        "date": np.repeat(days, count),
        "id": ids.gather(np.tile(np.arange(count), len(days))),
        "close": closes.ravel(),
        "turnover": random.integers(10_000, 90_000_000, closes.size),
    }
    pl.DataFrame(prices).write_csv(folder / "equity_prices.csv", float_precision=3)
    paid_on = np.arange(1, len(days) - 63, 63)[:, None] + np.arange(count) % 63
    dividends = {
        "id": ids.gather(np.tile(np.arange(count), len(paid_on))),
        "ex_date": days[paid_on.ravel()],
        "type": "dividend",
        "amount": (closes[paid_on, np.arange(count)] * 0.005).round(4).ravel(),
    }
    splits = {"id": ids, "ex_date": days[split_on], "type": "split", "ratio": 2}
    actions = pl.concat([pl.DataFrame(dividends), pl.DataFrame(splits)], how="diagonal")
    actions.write_csv(folder / "corporate_actions.csv")
    return folder


def check_levels(other: str) -> None:
    ours, theirs = (pl.read_csv(WORK / name)["value"].to_numpy() for name in ("shares.csv", f"shares-{other}.csv"))
    check(len(ours) == len(theirs) and bool(np.allclose(ours, theirs, rtol=1e-9)), f"{other} has our levels")


def equities() -> Iterator[Line]:
    def commands(market: Path, other: str) -> list[list[str | Path]]:
        flags: list[str | Path] = ["--indices", market / "indices", "--data", market, "--output", "shares.csv"]
        script: list[str | Path] = [sys.executable, HERE / "shares_with_peers.py", other, market]
        return [[RULEBOOK, "run", "EQUALSHARES", *flags], [*script, f"shares-{other}.csv"]]

    market = share_market(3000, 20)
    ours, script = race(*commands(market, "polars"), rounds=3)
    check_levels("polars")
    loading = sorted(float(once([sys.executable, "-c", LOAD, market / "equity_prices.csv"]).printed) for _ in range(3))
    yield compared("3,000 shares, 15.7 million rows", ours.seconds, "`polars.read_csv`", loading[1])
    yield compared("The same", ours.seconds, "Polars script", script.seconds)
    yield "Its peak memory", f"{ours.megabytes:.0f} MB", f"Polars {script.megabytes:.0f} MB", ""
    ours, with_bt = (once(command) for command in commands(share_market(300, 20), "bt"))
    check_levels("bt")
    yield (
        "300 shares",
        f"{ours.seconds:.2f} s",
        f"bt: {with_bt.seconds:.2f} s",
        f"{with_bt.seconds / ours.seconds:.0f} times as fast",
    )
