"""Times the way of a streamed value from its commit in the ledger to many subscribers of `/live`."""

import asyncio
import json
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

import workloads
from timing import WORK, Command, Line, check, once
from workloads import RULEBOOK

SUBSCRIBERS = 200
VALUES = 1200
VALUES_A_SECOND = 20
INDEX = "RGBI-tr"


@dataclass
class Subscriber:
    port: int
    # It drops its connection after this many values, and comes back a moment later.
    breaks_after: int
    last_id: str = ""
    rows: list[bytes] = field(default_factory=list)
    arrivals: list[float] = field(default_factory=list)

    async def listen(self, until: int) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        resume = f"Last-Event-ID: {self.last_id}\r\n" if self.last_id else ""
        writer.write(f"GET /api/v1/live?index={INDEX} HTTP/1.0\r\nHost: localhost\r\n{resume}\r\n".encode())
        while len(self.rows) < until and (line := await reader.readline()):
            if line.startswith(b"id: "):
                self.last_id = line[4:].decode().strip()
            elif line.startswith(b"data: "):
                self.rows.append(line[6:])
                self.arrivals.append(time.time())
        writer.close()

    async def follow(self) -> None:
        await self.listen(self.breaks_after)
        await asyncio.sleep(0.1)
        await self.listen(VALUES)


async def feed(stream: Command, events: list[str], subscribers: list[Subscriber]) -> None:
    listening = asyncio.gather(*(subscriber.follow() for subscriber in subscribers))
    process = await asyncio.create_subprocess_exec(
        *stream, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    assert process.stdin
    await asyncio.sleep(3)
    for event in events:
        process.stdin.write(event.encode())
        await asyncio.sleep(1 / VALUES_A_SECOND)
    process.stdin.close()
    await asyncio.wait_for(listening, 30)
    await process.wait()


def trades(data: Path) -> list[str]:
    """One constituent trades near its last price, on the weekday after the data end."""
    held = WORK / "live-held.csv"
    once([RULEBOOK, "run", INDEX, "--data", data, "--constituents", held])
    _, last_day, bond, _, _, price, *_ = held.read_text().splitlines()[-1].split(",")
    day = date.fromisoformat(last_day)
    day += timedelta(days=3 if day.weekday() == 4 else 1)
    opening = datetime.fromisoformat(f"{day}T10:00:00+03:00")
    events = []
    for number in range(VALUES):
        moment = (opening + timedelta(seconds=number)).isoformat()
        trade = {"table": "trades", "time": moment, "id": bond, "price": round(float(price) + number % 7 / 10, 3)}
        events.append(json.dumps(trade | {"quantity": 10}) + "\n")
    return events


def live() -> Iterator[Line]:
    data = workloads.bond_market(WORK, 300)
    ledger = WORK / "live.ledger"
    ledger.unlink(missing_ok=True)
    files: Command = ["--data", data, "--ledger", ledger]
    once([RULEBOOK, "publish", INDEX, *files])
    serve: Command = [RULEBOOK, "serve", *files, "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            port = urlsplit(server.stdout.readline().strip()).port or 0
            subscribers = [Subscriber(port, 100 + 5 * number) for number in range(SUBSCRIBERS)]
            asyncio.run(feed([RULEBOOK, "stream", INDEX, *files], trades(data), subscribers))
        finally:
            server.terminate()
    history = json.loads(once([RULEBOOK, "history", "--ledger", ledger, "--format", "json"]).printed)
    recorded = [row for row in history if row["role"] == "live"]
    check(len(recorded) == VALUES, "each trade gives a value")
    delays: list[float] = []
    for subscriber in subscribers:
        check([json.loads(row) for row in subscriber.rows] == recorded, "each subscriber gets every value once")
        commits = (datetime.fromisoformat(row["recorded_at"]).timestamp() for row in recorded)
        delays += (arrival - commit for arrival, commit in zip(subscriber.arrivals, commits, strict=True))
    delay = sorted(delays)[len(delays) * 99 // 100]
    result = f"99% within {1000 * delay:.0f} ms; none lost"
    yield f"{SUBSCRIBERS} subscribers of `/live`", f"{len(delays):,} events", "", result
