"""Faults and warnings."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Diagnostic:
    """One fault or warning. Match on `code`, which never changes; `message` and `help` may be reworded.

    In a data frame, `file` is the table's name and the first row is `line` 2, as under a file's header.
    """

    code: str
    severity: Literal["error", "missing_data", "warning"]
    message: str
    help: str | None
    subject: str | None
    file: str | None
    line: int | None
    column: int | None
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


class Error(Exception):
    """Everything that was found wrong in one call, with a `Diagnostic` for each fault in `diagnostics`."""

    __module__ = "rulebook"

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics)).removeprefix("error: ")
