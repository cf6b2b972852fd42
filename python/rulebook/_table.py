"""A result with rows."""

import html
import importlib.util
from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ._diagnostics import Diagnostic
from ._native import Frame

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

_ROWS_AT_EACH_END = 10
_WARNINGS_SHOWN = 5


class _Stream:
    """What other libraries read through Arrow's capsule interface."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame.stream()


class Table:
    """The rows that the command of the same name prints, with dates as dates and times in UTC.

    Figures come as floats, or with `exact=True` as decimals. `table["value"]` is a column as a list. Any library that
    reads Arrow takes a table as it is.

    Attributes:
        warnings: What is suspect in the definitions, the data and the calculation behind it.
        facts: What holds for the table as a whole, such as the `effective` day of a review.
    """

    __module__ = "rulebook"

    def __init__(self, rows: Frame, facts: Frame | None, warnings: list[Diagnostic]) -> None:
        self._rows = rows
        self.facts: dict[str, Any] = {} if facts is None else Table(facts, None, []).to_dicts()[0]
        self.warnings = warnings

    @property
    def columns(self) -> list[str]:
        """The names of its columns, in order."""
        return self._rows.names()

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.to_dicts())

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise KeyError(f"there is no column {column!r}; there are {', '.join(self.columns)}")
        return self._frame(exact=False).cells(self.columns.index(column), 0, len(self))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._frame(exact=False).stream()

    def to_dicts(self, *, exact: bool = False) -> list[dict[str, Any]]:
        """A dict for each row. It needs no other package."""
        names = self.columns
        return [dict(zip(names, row, strict=True)) for row in self._cells(exact, 0, len(self))]

    def to_arrow(self, *, exact: bool = False) -> "pyarrow.Table":
        """A pyarrow table."""
        import pyarrow

        return pyarrow.table(_Stream(self._frame(exact)))

    def to_polars(self, *, exact: bool = False) -> "polars.DataFrame":
        """A Polars data frame."""
        import polars

        return polars.DataFrame(_Stream(self._frame(exact)))

    def to_pandas(self, *, exact: bool = False) -> "pandas.DataFrame":
        """A pandas data frame, with dates as `datetime64`. It is faster if pyarrow is installed."""
        import pandas

        if importlib.util.find_spec("pyarrow"):
            return self.to_arrow(exact=exact).to_pandas(date_as_object=False)
        frame = pandas.DataFrame(self._cells(exact, 0, len(self)), columns=self.columns)
        for name, column in frame.items():
            if pandas.api.types.infer_dtype(column) == "date":
                frame[name] = pandas.to_datetime(column)
        return frame

    def _frame(self, exact: bool) -> Frame:
        return self._rows if exact else self._rows.with_floats()

    def _cells(self, exact: bool, first: int, end: int) -> list[tuple[Any, ...]]:
        frame = self._frame(exact)
        return list(zip(*(frame.cells(column, first, end) for column in range(len(self.columns))), strict=True))

    def _shown_rows(self) -> list[list[str]]:
        def texts(first: int, end: int) -> list[list[str]]:
            return [[_text(cell) for cell in row] for row in self._cells(True, first, end)]

        if len(self) <= 2 * _ROWS_AT_EACH_END:
            return texts(0, len(self))
        gap = ["..."] * len(self.columns)
        return [*texts(0, _ROWS_AT_EACH_END), gap, *texts(len(self) - _ROWS_AT_EACH_END, len(self))]

    def _footnotes(self) -> list[str]:
        return [f"{len(self):,} {'row' if len(self) == 1 else 'rows'}", *shown_warnings(self.warnings)]

    def __repr__(self) -> str:
        rows = [self.columns, *self._shown_rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(lines + self._footnotes())

    def _repr_html_(self) -> str:
        def line(tag: str, texts: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

        body = "".join(line("td", row) for row in self._shown_rows())
        footnotes = "<br>".join(map(html.escape, self._footnotes()))
        return f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table><p>{footnotes}</p>"


def shown_warnings(warnings: list[Diagnostic]) -> list[str]:
    lines = [f"warning: {warning.message}" for warning in warnings[:_WARNINGS_SHOWN]]
    more = len(warnings) - len(lines)
    return [*lines, f"and {more} more in .warnings"] if more else lines


def _text(cell: object) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, list):
        return ", ".join(cell)
    return "" if cell is None else str(cell)
