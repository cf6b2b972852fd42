"""An explanation or a comparison."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ._diagnostics import Diagnostic
from ._native import Frame
from ._table import Table, shown_warnings


class Document(Mapping[str, Any]):
    """Facts, notes and tables under a title. It prints as the command does, and reads as the command's JSON.

    Attributes:
        tables: Its tables by their keys, with every row.
        warnings: What is suspect in the definitions, the data and the calculation behind it.
    """

    __module__ = "rulebook"

    def __init__(
        self,
        as_json: str,
        text: str,
        markdown: str,
        tables: list[tuple[str, tuple[Frame, Frame | None, list[Diagnostic]]]],
        warnings: list[Diagnostic],
    ) -> None:
        self._facts: dict[str, Any] = json.loads(as_json)
        self._text = text
        self._markdown = markdown
        self.tables = {key: Table(*parts) for key, parts in tables}
        self.warnings = warnings

    def __getitem__(self, key: str) -> Any:  # noqa: ANN401 - each key has its own type
        return self._facts[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._facts)

    def __len__(self) -> int:
        return len(self._facts)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return "\n".join([self._text, *shown_warnings(self.warnings)])

    def _repr_markdown_(self) -> str:
        # Indented lines are shown as they are.
        return "\n".join([self._markdown, "---", "", *(f"    {line}" for line in shown_warnings(self.warnings))])
