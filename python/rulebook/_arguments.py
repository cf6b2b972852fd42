"""Turns Python's values into what the native part takes."""

import datetime
import json
import numbers
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TypeAlias

from . import _native

Path: TypeAlias = str | os.PathLike[str]
Date: TypeAlias = str | datetime.date
Number: TypeAlias = float | Decimal
Names: TypeAlias = str | Iterable[str]
Settings: TypeAlias = Mapping[str, object]
Definition: TypeAlias = Path | Mapping[str, object]
Definitions: TypeAlias = Definition | Iterable[Definition]
Layer: TypeAlias = list[tuple[str, str]]
Options: TypeAlias = dict[str, object]


def names(given: Names) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def codes(given: Iterable[Names]) -> list[str]:
    """From separate arguments, or from lists."""
    lists = [names(each) for each in given]
    if [] in lists:
        raise ValueError("the list of codes is empty; to get every index, leave it out")
    return [code for each in lists for code in each]


def moment(given: Date) -> str:
    """A date, or a time with its zone. pandas gives a date as its midnight."""
    # NumPy's dates print in ISO form, down to their unit.
    if type(given).__name__ == "datetime64":
        given = datetime.datetime.fromisoformat(str(given)[: len("2021-03-01T00:00:00")])
    if isinstance(given, datetime.datetime) and given.tzinfo is None and given.time() == datetime.time.min:
        return given.date().isoformat()
    if isinstance(given, datetime.date):
        return given.isoformat()
    if isinstance(given, str):
        return given
    raise TypeError(f"a date is a datetime.date or text like '2021-03-01', not {type(given).__name__}")


def day(given: Date) -> str:
    return moment(given.date() if isinstance(given, datetime.datetime) else given)


def decimal(given: Number) -> Decimal:
    """A float counts as what it prints as, so 0.1 is exactly a tenth."""
    if isinstance(given, bool) or not isinstance(given, numbers.Real | Decimal):
        raise TypeError(f"{given!r} is not a number")
    number = Decimal(str(given))
    if not number.is_finite():
        raise ValueError(f"{given!r} is not a finite number")
    return number


def to_yaml(value: object) -> str:
    """On one line. Text stays text, whatever it looks like."""
    if value is None or isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, datetime.date):
        return moment(value)
    if isinstance(value, os.PathLike):
        return to_yaml(os.fspath(value))
    # NumPy's scalars and arrays.
    if hasattr(value, "tolist"):
        return to_yaml(value.tolist())
    if isinstance(value, int | float | Decimal):
        return f"{decimal(value):f}"
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{to_yaml(str(key))}: {to_yaml(own)}" for key, own in value.items()) + " }"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(to_yaml, value)) + "]"
    raise TypeError(f"a definition cannot hold a {type(value).__name__}")


def layers(given: Definitions) -> list[Layer]:
    """Each is laid over those before it."""
    each = [given] if isinstance(given, str | os.PathLike | Mapping) else given
    return [_layer(definition, number) for number, definition in enumerate(each, 1)]


def _layer(definition: Definition, number: int) -> Layer:
    name = f"(definition {number})"
    if isinstance(definition, Mapping):
        return [(name, "".join(f"{key}: {to_yaml(value)}\n" for key, value in definition.items()))]
    if isinstance(definition, str) and ("\n" in definition or ": " in definition) and not os.path.exists(definition):
        return [(name, definition)]
    return _native.read_definitions(definition)


def options(
    start: Date | None = None,
    end: Date | None = None,
    rebase: Number | None = None,
    waive: Names = (),
    decimals: int | None = None,
    settings: Settings | None = None,
    terms: Iterable[Number] = (),
    analytics: bool = False,
) -> Options:
    if rebase is not None and start is None:
        raise ValueError("`rebase` needs `start`, the day whose close gets that level")
    if decimals is not None and decimals < 0:
        raise ValueError("`decimals` cannot be negative")
    return {
        "start": None if start is None else day(start),
        "end": None if end is None else day(end),
        "rebase": None if rebase is None else decimal(rebase),
        "waive": names(waive),
        "decimals": decimals,
        "settings": [(key, to_yaml(value)) for key, value in (settings or {}).items()],
        "terms": [decimal(term) for term in terms],
        "analytics": analytics,
    }
