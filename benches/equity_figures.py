"""A second implementation of the gallery's equity indices, which shares nothing with the engine.

Usage: equity_figures.py DATA START

It prints each index's levels as CSV, from 1000 at the close of START, which must be the eve of a list of LARGE20.
"""

import csv
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

Row = dict[str, str]
Quantities = dict[str, float]
FOLDER, START = Path(sys.argv[1]), sys.argv[2]


def table(name: str) -> list[Row]:
    return list(csv.DictReader((FOLDER / f"{name}.csv").open()))


EQUITIES, LISTS = sorted(table("equities"), key=lambda row: row["from"]), table("lists")
ROWS = {(row["date"], row["id"]): row for row in table("equity_prices")}
DAYS = sorted({day for day, _ in ROWS})
PER_DOLLAR = {(row["date"], row["to"]): float(row["rate"]) for row in table("fx")}
CURRENCY = {row["id"]: row["currency"] for row in EQUITIES}
ACTIONS: dict[tuple[str, str], list[Row]] = defaultdict(list)
PAID: dict[tuple[str, str], float] = {}
for action in table("corporate_actions"):
    if action["type"] == "dividend":
        paid = PAID.get((action["id"], action["ex_date"]), 0)
        PAID[action["id"], action["ex_date"]] = float(action["amount"])
        action["amount"] = str(float(action["amount"]) - paid)
    known = max(action["ex_date"], action["known_from"])
    ACTIONS[min((day for day in DAYS if day >= known), default=""), action["id"]].append(action)

# By day and share: the close or what stands for it, the adjusted close before, and new shares for one old.
CLOSE: dict[tuple[str, str], float] = {}
OPEN: dict[tuple[str, str], float] = {}
GROWTH: dict[tuple[str, str], float] = defaultdict(lambda: 1)
DELISTED: dict[str, str] = {}
for share in CURRENCY:
    price = math.nan
    for day in DAYS:
        final = None
        for action in ACTIONS[day, share]:
            kind, ratio, amount = action["type"], float(action["ratio"] or 1), float(action["amount"] or 0)
            if kind == "split":
                price, GROWTH[day, share] = price / ratio, ratio
            elif kind == "rights" and amount < price:
                price, GROWTH[day, share] = (price + ratio * amount) / (1 + ratio), 1 + ratio
            elif kind in ("special_dividend", "spin_off"):
                price -= ratio * amount
            elif kind == "delisting":
                DELISTED[share], final = day, amount if action["amount"] else None
        OPEN[day, share] = price
        price = final if final is not None else float(ROWS.get((day, share), {}).get("close", price))
        CLOSE[day, share] = price


def facts(share: str, day: str) -> Row:
    return [row for row in EQUITIES if row["id"] == share and row["from"] <= day][-1]


def grown(share: str, after: str, until: str) -> float:
    return math.prod(GROWTH[day, share] for day in DAYS if after < day <= until)


def rate(share: str, currency: str, day: str) -> float:
    return PER_DOLLAR.get((day, currency), 1) / PER_DOLLAR.get((day, CURRENCY[share]), 1)


def floating(share: str, day: str) -> float:
    row = facts(share, day)
    return float(row["shares"]) * grown(share, row["from"], day) * float(row["free_float"])


def capped(values: dict[str, float], limit: float, day: str) -> dict[str, float]:
    issuers: dict[str, float] = defaultdict(float)
    for share, value in values.items():
        issuers[facts(share, day)["issuer"]] += value
    held: set[str] = set()
    while True:
        scale = (1 - limit * len(held)) / sum(value for name, value in issuers.items() if name not in held)
        over = {name for name, value in issuers.items() if name not in held and value * scale > limit}
        if not over:
            break
        held |= over
    factors = {name: limit / value if name in held else scale for name, value in issuers.items()}
    return {share: value * factors[facts(share, day)["issuer"]] for share, value in values.items()}


def window(day: str, count: int) -> list[str]:
    return DAYS[DAYS.index(day) + 1 - count : DAYS.index(day) + 1]


def eligible(day: str) -> list[str]:
    def is_liquid(share: str) -> bool:
        turnover = sum(float(ROWS.get((past, share), {}).get("turnover", 0)) for past in window(day, 20)) / 20
        return float(facts(share, day)["free_float"]) >= 0.15 and turnover * rate(share, "USD", day) >= 1e6

    listed = [share for share in CURRENCY if not math.isnan(CLOSE[day, share]) and DELISTED.get(share, "9") > day]
    return [share for share in listed if is_liquid(share)]


def large(day: str, held: set[str]) -> dict[str, float]:
    values = {share: floating(share, day) * CLOSE[day, share] * rate(share, "USD", day) for share in eligible(day)}
    ranked = sorted(values, key=lambda share: -values[share])
    preferred = ranked[:18] + [share for share in ranked[18:22] if share in held]
    chosen = (preferred + [share for share in ranked if share not in preferred])[:20]
    return capped({share: values[share] for share in chosen}, 0.1, day)


def calm(day: str, _: set[str]) -> dict[str, float]:
    returns = {s: [math.log(CLOSE[past, s] / OPEN[past, s]) for past in window(day, 40)] for s in eligible(day)}
    spreads = {share: statistics.stdev(own) for share, own in returns.items() if not any(map(math.isnan, own))}
    return {share: 1 / spreads[share] for share in sorted(spreads, key=lambda share: spreads[share])[:15]}


def reviewed(choose: Callable[[str, set[str]], dict[str, float]]) -> dict[str, Quantities]:
    """By the eve of each list: its quantities at that close."""
    lists: dict[str, Quantities] = {}
    held: set[str] = set()
    for month in sorted({day[:7] for day in DAYS if int(day[5:7]) % 3 == 0}):
        first = date.fromisoformat(f"{month}-01")
        friday = str(first + timedelta((4 - first.weekday()) % 7 + 14))
        eve = min((day for day in DAYS if day >= friday), default="")
        if eve >= START:
            cut_off = DAYS[DAYS.index(eve) - 5]
            weights = choose(cut_off, held)
            held = set(weights)
            prices = {share: CLOSE[cut_off, share] * rate(share, "USD", cut_off) for share in held}
            lists[eve] = {share: weights[share] / prices[share] * grown(share, cut_off, eve) for share in held}
    return lists


def given(name: str) -> dict[str, Quantities]:
    lists: dict[str, Quantities] = {}
    for first in sorted({row["from"] for row in LISTS if row["list"] == name}):
        eve = max(day for day in DAYS if day < first)
        shares = [row["id"] for row in LISTS if (row["list"], row["from"]) == (name, first)]
        quantities = dict.fromkeys(shares, 1.0)
        if name == "IMOEX":
            weights = capped({share: floating(share, eve) * CLOSE[eve, share] for share in shares}, 0.15, eve)
            quantities = {share: weights[share] / CLOSE[eve, share] for share in shares}
        lists[max(eve, START)] = quantities
    return lists


def show(code: str, lists: dict[str, Quantities], currency: str, tax: Callable[[str], float] | None) -> None:
    """Without a `tax`, it is a price index."""
    level, held = 1000.0, lists[START]
    bought = dict.fromkeys(held, START)

    for eve, day in zip(DAYS[DAYS.index(START) :], DAYS[DAYS.index(START) + 1 :], strict=False):
        held = {share: count for share, count in lists.get(eve, held).items() if DELISTED.get(share, "9") > eve}
        bought = {share: bought.get(share, eve) for share in held}
        before = after = 0.0

        for share in list(held):
            held[share] *= 1 if code == "PRICEWEIGHTED" else GROWTH[day, share]
            worth, is_gone = CLOSE[day, share], False
            for action in ACTIONS[day, share]:
                kind, amount = action["type"], float(action["amount"] or 0)
                is_gone |= kind == "delisting" and not action["amount"]
                # A dividend that is learnt late goes to whoever held the share on its ex-date.
                if tax and kind in ("dividend", "special_dividend") and action["ex_date"] > bought[share]:
                    worth += amount * ((kind == "dividend") - tax(facts(share, day)["country"]))
                if other := action["other"]:
                    held[other] = held[share] * float(action["ratio"])
                    after += held[other] * CLOSE[day, other] * rate(other, currency, day)
            if not is_gone:
                before += held[share] * OPEN[day, share] * rate(share, currency, eve)
                after += held[share] * worth * rate(share, currency, day)
        level *= after / before
        print(f"{code},{day},{level:.9f}")


print("index,time,value")
LARGE, RUSSIAN = reviewed(large), given("IMOEX")
show("IMOEX", RUSSIAN, "RUB", None)
show("MCFTR", RUSSIAN, "RUB", lambda _: 0)
show("MCFTRR", RUSSIAN, "RUB", lambda _: 0.13)
show("PRICEWEIGHTED", given("AVERAGE"), "EUR", None)
show("LARGE20", LARGE, "USD", None)
show("LARGE20-TR", LARGE, "USD", lambda _: 0)
show("LARGE20-NR", LARGE, "USD", lambda country: {"CH": 0.35, "DE": 0.26375}.get(country, 0.15))
show("LOWVOL", reviewed(calm), "USD", None)
