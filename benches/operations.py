"""Times daily use: publishing into a ledger, and the server."""

import json
import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from urllib.request import ProxyHandler, build_opener

import workloads
from timing import WORK, Command, Line, check, compared, once, race
from workloads import REPOSITORY, RULEBOOK

PUBLICATIONS = 250
READERS = 50


def ledger() -> Iterator[Line]:
    whole, data, file = workloads.bond_market(WORK, 300), WORK / "daily", WORK / "daily.ledger"
    shutil.copytree(whole, data, dirs_exist_ok=True)
    file.unlink(missing_ok=True)
    header, *rows = (whole / "prices.csv").read_text().splitlines(keepends=True)
    days = ["".join(day) for _, day in groupby(rows, key=lambda row: row[:10])]
    (data / "prices.csv").write_text(header + "".join(days[:-PUBLICATIONS]))
    indices: Command = [*workloads.bond_definitions(), "--data", data, "--output", "daily.csv"]
    # The made-up market reaches into the future.
    publish: Command = [
        RULEBOOK,
        "publish",
        *indices,
        "--ledger",
        file,
        "--accept",
        "future,outlier",
        "--reason",
        "Made up",
    ]
    once(publish)
    first_size, publications, runs = file.stat().st_size, [], []
    for number, day in enumerate(days[-PUBLICATIONS:]):
        with (data / "prices.csv").open("a") as prices:
            prices.write(day)
        publication = once(publish)
        if number >= PUBLICATIONS - 21:
            publications.append(publication)
            runs.append(once([RULEBOOK, "run", *indices]))
    (replay,) = race([RULEBOOK, "replay", "--ledger", file], rounds=1)
    check(f"of {PUBLICATIONS + 1} runs" in replay.printed, "every publication is replayed")
    seconds = [statistics.median(run.seconds for run in own) for own in (publications, runs)]
    ours, usual = (statistics.median(run.megabytes for run in own) for own in (publications, runs))
    yield compared("A day's `publish`", seconds[0], "`run`", seconds[1])
    yield "Its memory", f"{ours:.0f} MB", f"`run`: {usual:.0f} MB", f"{ours / usual:.2f} times"
    yield compared(f"`replay` of {PUBLICATIONS} days", replay.seconds, "`run`", seconds[1])
    yield "The ledger's growth", f"{(file.stat().st_size - first_size) / PUBLICATIONS / 1000:.0f} kB a day", "", ""


def server() -> Iterator[Line]:
    command: Command = [RULEBOOK, "serve", "--data", workloads.bond_market(WORK, 2000), "--port", "0"]
    with subprocess.Popen(command, cwd=WORK, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield from requests(process.stdout.readline().strip())
        finally:
            process.kill()


def requests(address: str) -> Iterator[Line]:
    def ask(path: str, body: object = None) -> tuple[float, bytes]:
        """Any status but 200 raises an error."""
        start, data = time.perf_counter(), None if body is None else json.dumps(body).encode()
        with build_opener(ProxyHandler({})).open(f"{address}/api/v1{path}", data) as response:
            content = response.read()
        return time.perf_counter() - start, content

    name, cap = "bonds/corporate/MCXCBITR.yaml", "weighting: { caps: { issuer: { per: issuer, max: 0.01 } } }\n"
    body = {"files": {name: (REPOSITORY / "indices" / name).read_text() + cap}, "code": "MCXCBITR"}
    previews = [ask("/preview", body) for _ in range(5)]
    check(bool(json.loads(previews[0][1])["effect"]["indices"][0]["lists"]), "the cap has an effect")
    yield "A preview of a cap", f"{statistics.median(wait for wait, _ in previews):.2f} s", "", ""

    routes = ("values", "review?date=2030-08-15", "explain?at=2030-09-02")
    paths = ["/indices", *(f"/indices/{code}/{route}" for code in ("RGBI-tr", "MCXCBITR") for route in routes)]
    alone, asked = {path: ask(path)[1] for path in paths}, paths * READERS
    with ThreadPoolExecutor(READERS) as readers:
        answers = list(readers.map(ask, asked))
    check([content for _, content in answers] == [alone[path] for path in asked], "each reader gets the same answer")
    wait = f"median wait {statistics.median(wait for wait, _ in answers):.1f} s"
    yield f"{READERS} readers at once", f"{len(answers)} requests", "", f"no error; {wait}"
