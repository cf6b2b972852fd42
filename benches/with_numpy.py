"""VIX for each snapshot in NumPy: with_numpy.py DATA OUTPUT. It expects two series, and a call and put a strike."""

import sys
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SECONDS_A_YEAR = 365 * 86_400
TARGET = 30 / 365
Floats = NDArray[np.float64]


def wing(bids: Floats) -> NDArray[np.intp]:
    """The places with a bid, outwards up to two zero bids in a row."""
    zero = bids == 0
    ends = np.flatnonzero(zero[:-1] & zero[1:])
    return np.flatnonzero(~zero[: ends[0] if ends.size else None])


def variance(strikes: Floats, bids: Floats, mids: Floats, years: float, rate: float) -> float:
    """`bids` and `mids` have a column of calls and one of puts."""
    growth, priced = np.exp(rate * years), (bids > 0).all(axis=1)
    gaps = np.where(priced, mids[:, 0] - mids[:, 1], np.inf)
    closest = np.isclose(np.abs(gaps), np.abs(gaps).min(), rtol=0, atol=1e-9)
    forward = (strikes[closest] + growth * gaps[closest]).mean()
    centre = np.flatnonzero(priced & (strikes <= forward))[-1]
    puts, calls = (centre - 1 - wing(bids[centre - 1 :: -1, 1]))[::-1], centre + 1 + wing(bids[centre + 1 :, 0])
    used = strikes[np.concatenate([puts, [centre], calls])]
    prices = np.concatenate([mids[puts, 1], [mids[centre].mean()], mids[calls, 0]])
    total = (np.gradient(used) / used**2 * prices).sum()
    return float((2 * growth * total - (forward / strikes[centre] - 1) ** 2) / years)


data, output = map(Path, sys.argv[1:])
rate = float((data / "rates.csv").read_text().split(",")[-1]) / 100
columns = [("time", "S25"), ("expiry", "S25"), ("strike", "f8"), ("type", "S1"), ("bid", "f8"), ("ask", "f8")]
rows = np.loadtxt(data / "options.csv", dtype=columns, delimiter=",", skiprows=1, usecols=(0, 2, 3, 4, 5, 6))
changes = (rows["time"][1:] != rows["time"][:-1]) | (rows["expiry"][1:] != rows["expiry"][:-1])
snapshots: dict[str, list[tuple[float, float]]] = {}
for chain in np.split(rows, np.flatnonzero(changes) + 1):
    time, expiry = chain["time"][0].decode(), chain["expiry"][0].decode()
    years = (datetime.fromisoformat(expiry) - datetime.fromisoformat(time)).total_seconds() / SECONDS_A_YEAR
    chain = chain[np.lexsort((chain["type"], chain["strike"]))]
    bids, mids = chain["bid"].reshape(-1, 2), ((chain["bid"] + chain["ask"]) / 2).reshape(-1, 2)
    snapshots.setdefault(time, []).append((years, variance(chain["strike"][::2], bids, mids, years, rate)))

with output.open("w") as file:
    print("time,value", file=file)
    for time, ((near, first), (far, second)) in snapshots.items():
        blend = (near * first * (far - TARGET) + far * second * (TARGET - near)) / (far - near) / TARGET
        print(f"{time},{100 * blend**0.5:.6f}", file=file)
