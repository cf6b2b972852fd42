"""How the benchmarks time a command."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from workloads import REPOSITORY

WORK = REPOSITORY / "target/bench"
START = ["--from", "2021-02-26", "--rebase", "100"]
Command = Sequence[str | Path]
# What is measured, our figure, the one it is compared with, and the result.
Line = tuple[str, str, str, str]


@dataclass
class Timing:
    seconds: float
    megabytes: float
    printed: str


def once(command: Command, threads: int | None = None) -> Timing:
    environment = dict(os.environ) | ({"RAYON_NUM_THREADS": str(threads)} if threads else {})
    with tempfile.NamedTemporaryFile("r") as usage:
        # A child of this process would start with this process's peak memory as its own.
        measured = ["/usr/bin/time", "--format=%M", f"--output={usage.name}", *command]
        start = time.perf_counter()
        done = subprocess.run(measured, cwd=WORK, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command[:3]))} failed:\n{done.stderr[-2000:]}")
        return Timing(seconds, int(usage.read()) * 1024 / 1e6, done.stdout)


def race(*commands: Command, rounds: int = 5) -> list[Timing]:
    """Each command's median run. They take turns, after a round that warms the system's file cache."""
    runs = [[once(command) for command in commands] for _ in range(rounds + 1)][1:]
    return [sorted(own, key=lambda run: run.seconds)[rounds // 2] for own in zip(*runs, strict=True)]


def check(is_true: bool, claim: str) -> None:
    if not is_true:
        sys.exit(f"It does not hold that {claim}.")


def compared(what: str, seconds: float, other: str, theirs: float) -> Line:
    return what, f"{seconds:.2f} s", f"{other}: {theirs:.2f} s", f"{seconds / theirs:.2f} times"
