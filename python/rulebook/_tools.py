"""What needs no engine: checking data, comparing definitions, and making up a market."""

from dataclasses import dataclass

from . import _native
from ._arguments import Date, Definitions, Names, Number, Path, layers, options
from ._data import Data, source
from ._diagnostics import Diagnostic
from ._document import Document


@dataclass(frozen=True)
class DataCheck:
    """The findings about some data. `cannot_serve` gives the reason for each index that is not in `can_serve`."""

    errors: list[Diagnostic]
    warnings: list[Diagnostic]
    can_serve: list[str]
    cannot_serve: dict[str, str]


def check(data: Data, indices: Definitions = (), *, waive: Names = ()) -> DataCheck:
    """Lists all that is wrong or suspect in `data`, and which indices they can serve, without raising it."""
    errors, warnings, served, unserved = _native.check(source(data), layers(indices), options(waive=waive))
    return DataCheck(errors, warnings, served, {code: reason for reason, codes in unserved for code in codes})


def diff(
    old: Definitions,
    new: Definitions,
    data: Data | None = None,
    *,
    start: Date | None = None,
    end: Date | None = None,
    rebase: Number | None = None,
    waive: Names = (),
    decimals: int | None = None,
) -> Document:
    """Compares two sets of definitions: the rules that change and, with `data`, their effect on lists and values.

    Each side is laid over the shipped definitions, so `[]` stands for those alone.
    """
    tables = None if data is None else source(data)
    return Document(*_native.diff(layers(old), layers(new), tables, options(start, end, rebase, waive, decimals)))


def demo(
    folder: Path, *, bonds: int = 400, years: int = 3, events: int = 1000, seed: int = 1, analytics: bool = False
) -> None:
    """Writes a made-up market, as `rulebook demo` does. None of its values is real."""
    _native.demo(folder, (bonds, years, events), seed, analytics)
