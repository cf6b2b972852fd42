"""Shares a sweep out between an executor's workers, sending the data only to those that lack them."""

import collections
import itertools
import math
import os
import pickle
import socket
import threading
import weakref
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ._arguments import Options
from ._native import Frame
from ._table import Table

if TYPE_CHECKING:
    from ._engine import Engine

# Each part also calculates the unchanged index, so more would be wasteful.
_MOST_PARTS = 64

# The engines of this process, by a token that their copies share.
loaded: "weakref.WeakValueDictionary[str, Engine]" = weakref.WeakValueDictionary()
# The last ones that came as pickles, which nothing else holds between two tasks.
kept: "collections.deque[Engine]" = collections.deque(maxlen=2)
loading = threading.Lock()


@dataclass(frozen=True)
class Sweep:
    token: str
    code: str
    axes: list[tuple[str, list[str]]]
    options: Options

    def count(self) -> int:
        return math.prod(len(values) for _, values in self.axes)

    def run(self, engine: "Engine", first: int, end: int) -> Table:
        return Table(*engine._native.sweep(self.code, self.axes, (first, end), self.options))

    def share_out(self, engine: "Engine", executor: Executor) -> Table:
        size = max(1, math.ceil(self.count() / _MOST_PARTS))
        firsts = range(0, max(1, self.count()), size)
        done: dict[int, Table] = {}
        workers: set[str] = set()
        attempts = itertools.count()

        def submit(parts: Iterable[int], pickled: bytes | None) -> list[int]:
            """Returns the parts whose workers lack the engine."""
            attempt = next(attempts)
            futures = {
                first: executor.submit(_run_part, self, first, first + size, pickled, attempt) for first in parts
            }
            try:
                outcomes = {first: future.result() for first, future in futures.items()}
            finally:
                for future in futures.values():
                    future.cancel()
            done.update((first, outcome) for first, outcome in outcomes.items() if isinstance(outcome, Table))
            workers.update(outcome for outcome in outcomes.values() if isinstance(outcome, str))
            return [first for first in futures if first not in done]

        pickled = None
        while missed := submit([first for first in firsts if first not in done], None):
            pickled = pickled or pickle.dumps(engine)
            submit(missed[: len(workers)], pickled)
        parts = [done[first] for first in firsts]
        warnings = dict.fromkeys(warning for part in parts for warning in part.warnings)
        return Table(Frame.stacked([part._rows for part in parts]), None, list(warnings))


def _run_part(sweep: Sweep, first: int, end: int, pickled: bytes | None, attempt: int) -> Table | str:
    """Returns the worker's name if it lacks the engine. `attempt` keeps Dask from taking that for the final answer."""
    engine = loaded.get(sweep.token) if pickled is None else pickle.loads(pickled)
    return f"{socket.gethostname()} {os.getpid()}" if engine is None else sweep.run(engine, first, end)
