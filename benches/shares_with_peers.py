"""A price index of shares that are weighted equally at each quarter's last close, with Polars or with bt.

Usage: shares_with_peers.py polars|bt DATA OUTPUT
"""

import sys
from pathlib import Path

import polars as pl


def adjusted_closes(folder: Path) -> pl.LazyFrame:
    """Each share has one split."""
    actions = pl.scan_csv(
        folder / "corporate_actions.csv", try_parse_dates=True, schema_overrides={"ratio": pl.Float64}
    )
    splits = actions.filter(pl.col("type") == "split").select("id", "ex_date", "ratio")
    closes = pl.scan_csv(folder / "equity_prices.csv", try_parse_dates=True).join(splits, on="id")
    growth = pl.when(pl.col("date") >= pl.col("ex_date")).then("ratio").otherwise(1)
    return closes.select("date", "id", close=pl.col("close") * growth)


def with_polars(folder: Path) -> pl.DataFrame:
    closes = adjusted_closes(folder).with_columns(quarter=pl.col("date").dt.truncate("1q")).collect()
    ends = closes.filter(pl.col("date") == pl.col("date").max().over("quarter"))
    bases = ends.select("id", quarter=pl.col("quarter").dt.offset_by("1q"), base="close")
    ratios = closes.join(bases, on=["id", "quarter"], how="left").group_by("quarter", "date")
    days = ratios.agg(growth=(pl.col("close") / pl.col("base")).mean().fill_null(1)).sort("date")
    before = pl.col("growth").shift().over("quarter").fill_null(1)
    return days.select("date", value=100 * (pl.col("growth") / before).cum_prod())


def with_bt(folder: Path) -> pl.DataFrame:
    import bt

    closes = adjusted_closes(folder).collect().to_pandas().pivot(index="date", columns="id", values="close")
    quarterly = bt.algos.RunQuarterly(run_on_first_date=True, run_on_end_of_period=True)
    strategy = bt.Strategy("equal", [quarterly, bt.algos.SelectAll(), bt.algos.WeighEqually(), bt.algos.Rebalance()])
    test = bt.Backtest(strategy, closes, integer_positions=False, progress_bar=False)
    test.run()
    return pl.DataFrame({"value": test.strategy.prices.loc[closes.index].to_numpy()})


if __name__ == "__main__":
    {"polars": with_polars, "bt": with_bt}[sys.argv[1]](Path(sys.argv[2])).write_csv(sys.argv[3])
