"""Yields and durations in QuantLib, for the rows of a `rulebook run --constituents` file."""

import time
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
import QuantLib as ql


def day(when: date) -> Any:  # noqa: ANN401 - QuantLib has no types
    return ql.Date(when.day, when.month, when.year)


def compare(market: Path, members: pl.DataFrame) -> tuple[float, float]:
    """QuantLib's bonds a second, and its largest difference from our yields in basis points.

    Only the two calls for each bond are timed, and not the reading or the building of its cash flows.
    """
    flows = pl.read_csv(market / "cashflows.csv", try_parse_dates=True).partition_by("id", as_dict=True)
    cases = []
    for bond, when, price, accrued in members.select("id", "date", "price", "accrued").rows():
        later = flows[bond,].filter(pl.col("date") > when).select("date", "type", "amount").rows()
        face = outstanding = sum(amount for _, kind, amount in later if kind == "principal")
        leg = []
        for paid, kind, amount in later:
            leg.append(ql.SimpleCashFlow(amount * outstanding / 100 if kind == "put" else amount, day(paid)))
            outstanding -= amount * (kind == "principal")
            if kind == "put":
                break
        cases.append((ql.Leg(leg), price * face / 100 + accrued, day(when)))

    basis, yields = (ql.Actual365Fixed(), ql.Compounded, ql.Annual), []
    start = time.perf_counter()
    for leg, dirty, today in cases:
        found = ql.CashFlows.yieldRate(leg, dirty, *basis, False, today, today, 1e-10)
        ql.CashFlows.duration(leg, found, *basis, ql.Duration.Macaulay, False, today)
        yields.append(found * 100)
    seconds = time.perf_counter() - start
    return len(cases) / seconds, 100 * max(abs(a - b) for a, b in zip(yields, members["yield"], strict=True))
