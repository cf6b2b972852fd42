"""Converts between CSV and Parquet with another program's library, for the tests of Parquet.

Usage: parquet_peers.py pandas|polars|duckdb SOURCE TARGET [SOURCE TARGET ...]

Each library types the columns in its own way: pandas has timestamps and floats, Polars dates and floats, and DuckDB
dates and, here, decimals. When a Parquet file is read, its columns' types are printed.
"""

import sys

import duckdb
import pandas
import polars


def with_pandas(source: str, target: str) -> None:
    if source.endswith(".parquet"):
        frame = pandas.read_parquet(source)
        print([type(cell).__name__ for cell in frame.iloc[0]])
        frame.to_csv(target, index=False)
        return
    frame = pandas.read_csv(source)
    for name in frame.columns:
        if name.endswith("date"):
            frame[name] = pandas.to_datetime(frame[name])
    frame.to_parquet(target)


def with_polars(source: str, target: str) -> None:
    if source.endswith(".parquet"):
        frame = polars.read_parquet(source)
        print(frame.schema)
        frame.write_csv(target)
    else:
        polars.read_csv(source, try_parse_dates=True, infer_schema_length=None).write_parquet(target)


def with_duckdb(source: str, target: str) -> None:
    if source.endswith(".parquet"):
        table = duckdb.read_parquet(source)
        print(table.types)
        table.write_csv(target)
        return
    table = duckdb.read_csv(source)
    kinds = zip(table.columns, table.types, strict=True)
    columns = [f'"{name}"::{"DECIMAL(18, 6)" if str(kind) == "DOUBLE" else kind} AS "{name}"' for name, kind in kinds]
    table.project(", ".join(columns)).write_parquet(target)


if __name__ == "__main__":
    convert = {"pandas": with_pandas, "polars": with_polars, "duckdb": with_duckdb}[sys.argv[1]]
    for source, target in zip(sys.argv[2::2], sys.argv[3::2], strict=True):
        convert(source, target)
