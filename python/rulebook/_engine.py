"""Definitions and data together."""

import uuid
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Literal

from . import _arguments, _native, _workers
from ._arguments import Date, Definitions, Layer, Names, Number, Settings, day, moment, options
from ._data import Data, Files, Frames, source
from ._diagnostics import Diagnostic
from ._document import Document
from ._table import Table


class Engine:
    """Reads and checks market data once, and then calculates any index on them.

    Args:
        data: A data folder, or its tables by name, as in `{"bonds": frame, "prices": frame}`. A table is a pandas,
            Polars or pyarrow frame, or a dict of columns. The key `format.yaml` takes that file's text, or a dict.
        indices: Your own definitions, each a folder, a file, YAML text or a dict. They are laid over the shipped
            ones, and a later one replaces an earlier one of the same code.

    The methods share these keywords:
        start, end: The first and last date to give.
        rebase: The level at the close of `start`, instead of the inception or an anchor.
        waive: The ids of eligibility rules to leave out.
        decimals: Decimal places, instead of the definition's rounding.
        set: Settings to change for this call, as in `{"weighting.caps.issuer.max": 0.05}`.

    A fault raises `rulebook.Error`. An engine can be shared between threads, and its pickle holds its data.
    """

    __module__ = "rulebook"

    def __init__(self, data: Data, indices: Definitions = ()) -> None:
        self._load(uuid.uuid4().hex, source(data), _arguments.layers(indices))

    def _load(self, token: str, data: str | Files | Frames, layers: list[Layer]) -> None:
        self._token = token
        self._layers = layers
        self._data = data[0] if isinstance(data, tuple) else data
        self._native = _native.Engine(data, layers)
        _workers.loaded[token] = self

    def __reduce__(self) -> tuple[object, ...]:
        data = (self._data, self._native.files()) if isinstance(self._data, str) else self._data
        return _unpickled, (self._token, data, self._layers)

    def __repr__(self) -> str:
        data = self._data if isinstance(self._data, str) else ", ".join(name for name, _ in self._data.tables)
        return f"<rulebook.Engine on {data}>"

    @property
    def warnings(self) -> list[Diagnostic]:
        """What is suspect in the definitions and the data as a whole. Each result repeats these before its own."""
        return self._native.warnings()

    def indices(self) -> Table:
        """Every index with its kind, frequency, inception and name, as `rulebook list` gives them."""
        return Table(*self._native.indices())

    def run(
        self,
        *codes: Names,
        start: Date | None = None,
        end: Date | None = None,
        rebase: Number | None = None,
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
        terms: Iterable[Number] = (),
        analytics: bool = False,
    ) -> Table:
        """The values of these indices, or with no code, of every index that the data can serve.

        `terms` are a curve's terms in years. `analytics` adds modified duration, convexity, coupon and term.
        """
        given = options(start, end, rebase, waive, decimals, set, terms, analytics)
        return Table(*self._native.run(_arguments.codes(codes), given))

    def constituents(
        self,
        *codes: Names,
        start: Date | None = None,
        end: Date | None = None,
        rebase: Number | None = None,
        waive: Names = (),
        set: Settings | None = None,
    ) -> Table:
        """Each day's constituents of these indices, with their weights at the close."""
        given = options(start, end, rebase, waive, settings=set)
        return Table(*self._native.constituents(_arguments.codes(codes), given))

    def review(
        self,
        code: str,
        date: Date,
        *,
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
    ) -> Table:
        """Why each bond or share is in or out at a review on `date`, which need not be a scheduled day."""
        return Table(*self._native.review(code, day(date), options(waive=waive, decimals=decimals, settings=set)))

    def proforma(
        self,
        code: str,
        date: Date,
        *,
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
    ) -> Table:
        """The coming list as it looks on `date`, with its additions, drops and weights."""
        return Table(*self._native.proforma(code, day(date), options(waive=waive, decimals=decimals, settings=set)))

    def turnover(
        self,
        code: str,
        *,
        start: Date | None = None,
        end: Date | None = None,
        rebase: Number | None = None,
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
    ) -> Table:
        """Each change of the list, with the weight that was bought in percent."""
        return Table(*self._native.turnover(code, options(start, end, rebase, waive, decimals, set)))

    def contributions(
        self,
        code: str,
        by: str = "id",
        *,
        start: Date | None = None,
        end: Date | None = None,
        rebase: Number | None = None,
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
    ) -> Table:
        """The index's return in percent, split by a field of its constituents such as `issuer`."""
        return Table(*self._native.contributions(code, by, options(start, end, rebase, waive, decimals, set)))

    def curve(
        self,
        code: str,
        date: Date | None = None,
        *,
        table: Literal["yields", "bonds", "parameters", "base"] = "yields",
        terms: Iterable[Number] = (),
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
    ) -> Table:
        """One table of a yield curve at the close of `date`, or at its last close."""
        given = options(waive=waive, decimals=decimals, settings=set, terms=terms)
        return Table(*self._native.curve(code, None if date is None else day(date), table, given))

    def explain(
        self,
        code: str,
        at: Date,
        instrument: str | None = None,
        *,
        start: Date | None = None,
        rebase: Number | None = None,
        waive: Names = (),
        decimals: int | None = None,
        set: Settings | None = None,
    ) -> Document:
        """How the value at a date or a time came about. With the id of a bond or a share, each rule's verdict on it."""
        given = options(start, None, rebase, waive, decimals, set)
        return Document(*self._native.explain(code, moment(at), instrument, given))

    def sweep(
        self,
        code: str,
        grid: Mapping[str, Iterable[object]],
        executor: Executor | None = None,
        *,
        start: Date | None = None,
        end: Date | None = None,
        rebase: Number | None = None,
        waive: Names = (),
        decimals: int | None = None,
    ) -> Table:
        """A row for each combination of the values in `grid`, such as `{"weighting.caps.issuer.max": [0.03, 0.05]}`.

        It has a column for each key, and then `return`, `volatility`, `drawdown`, `turnover` and `tracking_error`, in
        percent and from unrounded levels. A variant that fails has its reason under `error`.

        All the cores of this machine are used anyway. An `executor`, such as a Dask client's, shares the variants out
        between other machines, each of which loads the data once.
        """
        axes = [(key, _values(key, values)) for key, values in grid.items()]
        sweep = _workers.Sweep(self._token, code, axes, options(start, end, rebase, waive, decimals))
        return sweep.run(self, 0, sweep.count()) if executor is None else sweep.share_out(self, executor)


def _values(key: str, values: Iterable[object]) -> list[str]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"give a list of the values to try for {key!r}")
    return [_arguments.to_yaml(value) for value in values]


def _unpickled(token: str, data: Files | Frames, layers: list[Layer]) -> Engine:
    with _workers.loading:
        engine = _workers.loaded.get(token)
        if engine is None:
            engine = Engine.__new__(Engine)
            engine._load(token, data, layers)
            _workers.kept.append(engine)
        return engine
