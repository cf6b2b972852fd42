"""Writes one series in the less usual forms of Parquet, each to a data folder of its own, for the tests.

Usage: parquet_variants.py FOLDER
"""

import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

DAYS = [date(2024, 1, day) for day in (2, 3, 4)]
VALUES = [Decimal("100"), Decimal("101.5"), Decimal("103.25")]
MIDNIGHTS = pa.array([datetime(day.year, day.month, day.day, tzinfo=UTC) for day in DAYS], pa.timestamp("us", "UTC"))
USUAL = {"date": DAYS, "id": ["S"] * 3, "value": [float(value) for value in VALUES]}


def path(name: str) -> Path:
    folder = Path(sys.argv[1]) / name
    folder.mkdir()
    (folder / "format.yaml").write_text("time_zone: America/New_York\n")
    return folder / "series.parquet"


pq.write_table(pa.table(USUAL | {"value": pa.array(VALUES, pa.decimal256(76, 38))}), path("wide"))
pq.write_table(pa.table(USUAL | {"date": MIDNIGHTS}), path("midnights"))
pq.write_table(pa.table(USUAL | {"date": MIDNIGHTS}), path("int96"), use_deprecated_int96_timestamps=True)
pq.write_to_dataset(pa.table(USUAL), path("partitioned"), partition_cols=["id", "date"])
damaged = path("damaged")
pq.write_table(pa.table(USUAL), damaged, compression="none", write_page_checksum=True, write_statistics=False)
damaged.write_bytes(damaged.read_bytes().replace(pa.array([101.5]).buffers()[1].to_pybytes(), bytes(7) + b"@"))
