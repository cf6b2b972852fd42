"""The 72 bond indices in Polars: with_polars.py DATA RULES OUTPUT.

Bonds that are in the same lists are summed together first, so the prices are gone through once and not once a list.
It relies on the made-up market's regularity: a row for each live bond and day, and one volume for a bond's life.
"""

import sys
from pathlib import Path

import polars as pl
from polars import col

data, rules, output = map(Path, sys.argv[1:])


def table(path: Path) -> pl.DataFrame:
    return pl.read_csv(path, try_parse_dates=True, infer_schema_length=5000)


terms = table(data / "bonds.csv")
ids = pl.Enum(terms["id"].unique())
terms, flows = (frame.cast({"id": ids}) for frame in (terms, table(data / "cashflows.csv")))
bonds = terms.unique("id").select("id", "face_value", "volume", "maturity_date")
figures = ["price", "accrued", "yield", "duration", "quote_presence"]
prices = pl.read_csv(
    data / "prices.csv",
    columns=["date", "id", "trades", *figures],
    schema_overrides={"date": pl.Date, "id": ids, "trades": pl.Int32, **dict.fromkeys(figures, pl.Float64)},
)
days = prices.select(day=col("date").unique().sort())


def on_or_after(frame: pl.DataFrame, column: str) -> pl.DataFrame:
    moved = frame.sort(column).join_asof(days, left_on=column, right_on="day", strategy="forward")
    return moved.with_columns(col("day").alias(column)).drop("day").drop_nulls(column)


months = days.select(month=col("day").dt.month_start().unique().sort()).filter(col("month").dt.month() % 3 == 2)
reviews = months.with_columns(date=col("month").dt.offset_by("14d"), effective=col("month").dt.offset_by("1mo"))
reviews = on_or_after(on_or_after(reviews, "date"), "effective").with_row_index("review").slice(1)
window = reviews.select("review", start=col("month").dt.offset_by("-3mo"))
calendar = days.join_asof(window, left_on="day", right_on="start").select("day", looked_at="review")
calendar = calendar.join_asof(reviews.select("review", "effective"), left_on="day", right_on="effective")
calendar = calendar.filter(col("looked_at").is_not_null()).select("looked_at", "review", date="day")
calendar = calendar.with_columns(looked_at=pl.when(col("date") < reviews["month"].max()).then("looked_at"))

paid = on_or_after(flows.filter(col("type") != "put"), "date")
paid = paid.group_by("id", "date").agg(
    coupon=col("amount").filter(col("type") == "coupon").sum(),
    principal=col("amount").filter(col("type") == "principal").sum(),
)
first_day = days["day"].min()
repaid_before = flows.filter(col("type") == "principal", col("date") <= first_day)
bonds = bonds.join(repaid_before.group_by("id").agg(repaid=col("amount").sum()), on="id", how="left")
redemptions = on_or_after(bonds.select("id", date="maturity_date"), "date")
daily = (
    pl.concat([prices, redemptions], how="diagonal")
    .lazy()
    .join(paid.lazy().filter(col("date") > first_day), on=["id", "date"], how="left", maintain_order="left")
    .join(bonds.lazy(), on="id", how="left", maintain_order="left")
    .join(calendar.lazy(), on="date", how="left", maintain_order="left")
    .with_columns(col("coupon", "principal", "accrued", "repaid").fill_null(0))
    .with_columns(
        traded=col("price").is_not_null() & (col("trades") > 0),
        price=col("price").forward_fill().over("id"),
        face=col("face_value") - col("repaid") - col("principal").cum_sum().over("id"),
    )
    .with_columns(clean=col("price") * col("face") / 100)
    .with_columns(clean_before=col("clean").shift().over("id"), accrued_before=col("accrued").shift().over("id"))
    .collect()
)

activity = daily.group_by("id", review="looked_at").agg(
    traded=col("traded").sum(), quoted=(col("quote_presence") * 100).round().sum()
)
ratings = table(data / "ratings.csv").join(table(rules / "grades.csv"), on="rating", how="left").sort("date")
rated = (
    reviews.select("review", "date")
    .join(ratings.select("subject", "agency").unique(), how="cross")
    .sort("date")
    .join_asof(ratings, on="date", by=["subject", "agency"], check_sortedness=False)
    .group_by("review", issuer="subject")
    .agg(col("rank").max())
)
defaulted = (
    reviews.select("review", "date")
    .join(bonds.select("id"), how="cross")
    .sort("date")
    .join_asof(terms.sort("from"), left_on="date", right_on="from", by="id", check_sortedness=False)
    .filter("in_default")
)
facts = (
    daily.select("id", "date", "price", "face", "duration")
    .join(reviews, on="date")
    .sort("date")
    .join_asof(terms.sort("from"), left_on="date", right_on="from", by="id", check_sortedness=False)
    .filter(col("price").is_not_null(), col("currency") == "RUB")
    .join(defaulted, on=["review", "issuer"], how="anti")
    .filter(col("maturity_date") > col("effective"))
)
later = facts.select("id", "review", reviewed="date").join(flows, on="id").filter(col("date") > col("reviewed"))
horizon = col("date").filter(col("type") == "put").min().over("id", "review")
unset = later.filter((col("date") <= horizon).fill_null(True), col("known_from") > col("reviewed"))
members = (
    facts.join(unset, on=["id", "review"], how="anti")
    .join(activity, on=["id", "review"])
    .join(calendar.group_by(review="looked_at").len("window_days"), on="review")
    .join(rated, on=["review", "issuer"], how="left")
    .join(table(rules / "lists.csv"), on="sector")
    .filter(
        col("face") * col("volume") >= col("amount"),
        col("traded") >= col("days"),
        col("quoted") >= col("presence") * col("window_days"),
        col("duration").is_between("shortest", "longest"),
        col("rank").fill_null(-1).is_between("worst", "best"),
        (col("level") == 0) | (col("level") == col("listing_level")),
    )
    .select("review", "id", "list")
    .with_columns(profile=pl.lit(2, pl.Int64).pow(col("list")).sum().over("review", "id"))
)

dirty = col("clean") + col("accrued")
parts = {
    "price_after": col("clean") + col("principal"),
    "price_before": col("clean_before"),
    "return_after": dirty + col("coupon") + col("principal"),
    "return_before": col("clean_before") + col("accrued_before"),
    "dirty": dirty,
    "yield": dirty * col("yield"),
    "duration": dirty * col("duration"),
}
total_return = pl.when("total_return")
growth = total_return.then(col("return_after") / col("return_before")).otherwise(
    col("price_after") / col("price_before")
)
sums = (
    daily.lazy()
    .join(members.lazy().select("review", "id", "profile").unique(), on=["review", "id"])
    .group_by("date", "review", "profile")
    .agg([(part * col("volume")).sum().alias(name) for name, part in parts.items()])
    .join(members.lazy().select("review", "profile", "list").unique(), on=["review", "profile"])
    .group_by("date", "review", "list")
    .agg(col(*parts).sum())
    .join(members.lazy().group_by("review", "list").len("members"), on=["review", "list"])
)
(
    calendar.lazy()
    .drop_nulls("review")
    .select("date")
    .join(table(rules / "indices.csv").lazy(), how="cross")
    .join(sums, on=["date", "list"], how="left")
    .with_columns(growth=pl.when(col("members") >= 2).then(growth.fill_nan(1)).otherwise(1))
    .sort("index", "date")
    .select(
        "index",
        time="date",
        value=(100 * col("growth").cum_prod().over("index")).round(2),
        **{"yield": (col("yield") / col("dirty")).round(2), "duration": (col("duration") / col("dirty")).round()},
    )
    .sink_csv(output)
)
