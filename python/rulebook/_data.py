"""Market data from a folder, or from any library's data frames. None of those libraries is required."""

import datetime
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ._arguments import Path, to_yaml
from ._native import Frame

if TYPE_CHECKING:
    import pandas

Data: TypeAlias = Path | Mapping[str, object]
# The path of a folder, with the name and the bytes of each file.
Files: TypeAlias = tuple[str, list[tuple[str, bytes]]]


FORMAT = "format.yaml"


@dataclass(frozen=True)
class Frames:
    """The tables by name, and the text of a `format.yaml` that describes them."""

    tables: list[tuple[str, Frame]]
    format: str | None


def source(data: Data) -> str | Frames:
    if isinstance(data, Mapping):
        tables = [(name, _frame(name, table)) for name, table in data.items() if name != FORMAT]
        settings = data.get(FORMAT)
        return Frames(tables, settings if settings is None or isinstance(settings, str) else to_yaml(settings))
    if isinstance(data, str | os.PathLike):
        return os.path.abspath(data)
    raise TypeError(f"data are a folder, or a dict like {{'bonds': frame, 'prices': frame}}, not {type(data).__name__}")


def _frame(name: str, table: object) -> Frame:
    if sys.modules.get("pandas") and isinstance(table, sys.modules["pandas"].DataFrame):
        return _from_pandas(table)
    if sys.modules.get("pandas") and isinstance(table, sys.modules["pandas"].Series):
        raise TypeError(f"the table {name!r} is a single column; give a data frame")
    if sys.modules.get("polars") and isinstance(table, sys.modules["polars"].LazyFrame):
        return Frame.from_arrow(table.collect())
    if hasattr(table, "__arrow_c_stream__"):
        return Frame.from_arrow(table)
    if isinstance(table, Mapping):
        return _from_objects(table.items())
    raise TypeError(f"the table {name!r} must be a data frame or a dict of columns, not {type(table).__name__}")


def _from_pandas(frame: "pandas.DataFrame") -> Frame:
    # Arrow shares a frame's memory, so a later edit of the original would reach a pickled engine.
    frame = frame.copy()
    frame = frame.reset_index([name for name in frame.index.names if name is not None and name not in frame.columns])
    frame = frame.reset_index(drop=True)
    for number, kind in enumerate(frame.dtypes):
        if _is_labelled(kind):
            column = frame.iloc[:, number]
            frame.isetitem(number, column.astype(str).where(column.notna(), None).array)
    try:
        return Frame.from_arrow(frame)
    except (ImportError, TypeError, ValueError, OverflowError):
        # Either pyarrow is absent, or a column mixes types. As text, a faulty cell gets its line in the message.
        return _from_objects(
            (name, column.astype(object).where(column.notna(), None)) for name, column in frame.items()
        )


def _is_labelled(kind: object) -> bool:
    """Periods and intervals mean what they print as. Arrow would give a period's ordinal, as 50 for 2020."""
    module = sys.modules["pandas"]
    categories = getattr(kind, "categories", None)
    return isinstance(kind if categories is None else categories.dtype, module.PeriodDtype | module.IntervalDtype)


def _from_objects(columns: Iterable[tuple[object, Iterable[object]]]) -> Frame:
    return Frame.from_text([(str(name), [_text(cell) for cell in cells]) for name, cells in columns])


def _text(cell: object) -> str | None:
    if cell is None or (isinstance(cell, float) and cell != cell):
        return None
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.tzinfo is not None:
        return cell.isoformat()
    return str(cell).lower() if isinstance(cell, bool) else str(cell)
