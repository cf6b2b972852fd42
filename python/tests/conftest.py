"""One made-up market, with the gallery's indices, and the command that the package installs."""

import csv
import datetime
import io
import json
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import rulebook

REPOSITORY = Path(__file__).resolve().parents[2]
GALLERY = REPOSITORY / "examples/indices"


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    rulebook.demo(folder, bonds=100, years=1, events=50)
    return folder


@pytest.fixture(scope="session")
def engine(market):
    return rulebook.Engine(market, indices=[GALLERY])


def command(*arguments, code=0):
    done = subprocess.run([sys.executable, "-m", "rulebook", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done.stdout


def command_json(*arguments):
    return json.loads(command(*arguments, "--format", "json"))


def assert_same_rows(table, printed):
    """Figures must be equal as decimals, and times as instants."""
    rows = list(csv.DictReader(io.StringIO(printed)))
    assert len(table) == len(rows) > 0
    assert table.columns == list(rows[0])
    for ours, theirs in zip(table.to_dicts(exact=True), rows, strict=True):
        for name, cell in ours.items():
            text = theirs[name]
            if isinstance(cell, bool):
                assert str(cell).lower() == text
            elif isinstance(cell, Decimal | int):
                assert cell == Decimal(text)
            elif isinstance(cell, datetime.datetime):
                assert cell == datetime.datetime.fromisoformat(text)
            elif isinstance(cell, list):
                assert ", ".join(cell) == text
            else:
                assert ("" if cell is None else str(cell)) == text
