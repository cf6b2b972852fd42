"""Reading a ledger of published values."""

import os

from . import _arguments, _native
from ._arguments import Date, Names, Options, Path
from ._table import Table


class Ledger:
    """The record that `rulebook publish` keeps. Each call reads it as it is then, and none records anything."""

    __module__ = "rulebook"

    def __init__(self, path: Path) -> None:
        self._path = os.path.abspath(path)

    def history(
        self,
        *codes: Names,
        start: Date | None = None,
        end: Date | None = None,
        as_of: Date | None = None,
        all_versions: bool = False,
    ) -> Table:
        """The values that stand, or that stood at the time `as_of`. With no code, it gives every index."""
        return Table(*_native.ledger_history(self._path, _query(codes, start, end, as_of, all_versions)))

    def entries(self, *codes: Names, as_of: Date | None = None) -> Table:
        """Each entry, with its actor, waivers and reason."""
        return Table(*_native.ledger_entries(self._path, _query(codes, None, None, as_of, False)))

    def waiting(self) -> Table:
        """The figures of the proposals that wait for approval."""
        return Table(*_native.ledger_waiting(self._path))


def _query(
    codes: tuple[Names, ...], start: Date | None, end: Date | None, as_of: Date | None, all_versions: bool
) -> Options:
    return {
        "codes": _arguments.codes(codes),
        "start": None if start is None else _arguments.day(start),
        "end": None if end is None else _arguments.day(end),
        "as_of": None if as_of is None else _arguments.moment(as_of),
        "all_versions": all_versions,
    }
