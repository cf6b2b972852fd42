"""A declarative index engine: an index is a YAML file.

An `Engine` holds definitions and market data, and answers in `Table`s that convert to pandas, Polars and pyarrow.

    rulebook.demo("demo-market")
    engine = rulebook.Engine("demo-market")
    engine.run("RGBI").to_pandas()
"""

from ._diagnostics import Diagnostic, Error
from ._document import Document
from ._engine import Engine
from ._ledger import Ledger
from ._native import __version__
from ._table import Table
from ._tools import DataCheck, check, demo, diff

__all__ = [
    "DataCheck",
    "Diagnostic",
    "Document",
    "Engine",
    "Error",
    "Ledger",
    "Table",
    "__version__",
    "check",
    "demo",
    "diff",
]
