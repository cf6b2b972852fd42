"""A second implementation of the gallery's indices, which shares nothing with the engine.

Usage: gallery_figures.py FOLDER [SEED]

It makes up a market in FOLDER/market, and writes a test case with its own figures for each index to FOLDER/indices.
"""

import csv
import math
import sys
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from pathlib import Path

from gallery_market import DAYS, LONG_DAYS, MOODYS, NATIONAL, SP, make_up

Terms = dict[str, str]
Levels = dict[date, float]
FOLDER = Path(sys.argv[1])
make_up(FOLDER / "market", int(sys.argv[2]) if len(sys.argv) > 2 else 1)
BONDS, RATINGS, PRICES, FX, SERIES, ESG = (
    list(csv.DictReader((FOLDER / "market" / f"{name}.csv").open()))
    for name in ("bonds", "ratings", "prices", "fx", "series", "esg")
)
START = date(2020, 12, 31)
RUN = [day for day in DAYS if day >= START]
MONTH_ENDS = [day for day, later in zip(RUN, RUN[1:], strict=False) if day.month != later.month]
MATCHES: dict[tuple[object, ...], list[Terms]] = {}
BBB_MINUS = SP.index("BBB-")


def latest(rows: list[Terms], day: date, column: str, **where: str) -> str | None:
    if (key := (id(rows), *where.items())) not in MATCHES:
        MATCHES[key] = [row for row in rows if all(row[k] == v for k, v in where.items())]
    known = [row for row in MATCHES[key] if row["date"] <= str(day)]
    return max(((row["date"], row[column]) for row in known if row[column]), default=("", None))[1]


def figure(rows: list[Terms], day: date, column: str, **where: str) -> float:
    return float(latest(rows, day, column, **where) or "nan")


def terms_on(day: date) -> dict[str, Terms]:
    return {row["id"]: row for row in sorted(BONDS, key=lambda row: row["from"]) if row["from"] <= str(day)}


def dollars(bond: Terms, day: date) -> float:
    return 1 / figure(FX, day, "rate") if bond["currency"] == "EUR" else 1


def notches(bond: Terms, day: date) -> list[int]:
    """Best first."""
    found = []
    for agency, grades in (("S&P", SP), ("Moody's", MOODYS), ("Fitch", SP)):
        own, issuers = (latest(RATINGS, day, "rating", subject=bond[key], agency=agency) for key in ("id", "issuer"))
        found += [grades.index(grade) for grade in [own or issuers] if grade]
    return sorted(found)


def middle(bond: Terms, day: date) -> float:
    found = notches(bond, day)
    return found[len(found) // 2] if found else math.nan


@cache
def series(name: str, day: date) -> float:
    return figure(SERIES, day, "value", id=name)


def coupon_dates(bond: Terms, years: range = range(2020, 2022)) -> list[date]:
    end, months = date.fromisoformat(bond["maturity_date"]), 12 // int(bond["coupon_frequency"])
    return [date(year, month, end.day) for year in years for month in range(1, 13) if (month - end.month) % months == 0]


def face(bond: Terms, day: date) -> float:
    if not bond["inflation_index"]:
        return 1000

    def month(offset: int) -> date:
        year, number = divmod(12 * day.year + day.month - 1 + offset, 12)
        return date(year, number + 1, 1)

    low, high = (series("CPI", month(step - int(bond["inflation_lag"]))) for step in (0, 1))
    return 1000 * (low + (high - low) * (day.day - 1) / (month(1) - month(0)).days) / float(bond["inflation_base"])


def floating_interest(bond: Terms, start: date, end: date) -> float:
    lag, days = int(bond["fixing_lag"]), (end - start).days
    if bond["fixing"] == "advance":
        fixed_on = [day for day in LONG_DAYS if day < start][-lag] if lag else start
        return 1000 * (series("SHORT", fixed_on) + float(bond["spread"])) * days / 36000
    owners = [max(own for own in LONG_DAYS if own <= start + timedelta(n)) for n in range(days)]
    growth = math.prod(
        1 + series("SHORT", LONG_DAYS[LONG_DAYS.index(own) - lag]) * owners.count(own) / 36000 for own in set(owners)
    )
    return 1000 * (growth - 1 + float(bond["spread"]) * days / 36000)


def accrued(bond: Terms, day: date) -> float:
    start = max(paid for paid in coupon_dates(bond) if paid <= day)
    end = min(paid for paid in coupon_dates(bond) if paid > day)
    if bond["reference_rate"]:
        return math.floor(100 * floating_interest(bond, start, day) + 0.5 + 1e-9) / 100
    thirty = 360 * (day.year - start.year) + 30 * (day.month - start.month) + day.day - start.day
    part = Fraction(thirty, 180) if bond["day_count"] == "30/360" else Fraction((day - start).days, (end - start).days)
    return math.floor(Fraction(face(bond, day)) / 2 * int(bond["coupon_rate"]) * part + Fraction(1, 2)) / 100


def coupon(bond: Terms, paid: date) -> float:
    if bond["reference_rate"]:
        return floating_interest(bond, max(start for start in coupon_dates(bond) if start < paid), paid)
    return face(bond, paid) * float(bond["coupon_rate"]) / 200


def is_long(bond: Terms, day: date) -> bool:
    return (date.fromisoformat(bond["maturity_date"]) - day).days >= 365


def is_eligible(code: str, bond: Terms, day: date, held: set[str]) -> bool:
    amount, issue = 1000 * float(bond["volume"]), date.fromisoformat(bond["issue_date"])
    if code == "WORLD":
        own = [other for other in terms_on(day).values() if other["issuer"] == bond["issuer"]]
        size = sum(1000 * float(other["volume"]) * dollars(other, day) for other in own if is_long(other, day))
        return bond["sector"] == "government" and size >= (25e9 if any(b["id"] in held for b in own) else 50e9)
    if code in ("FLOATERS", "LINKERS"):
        return bond["sector"] == {"FLOATERS": "floating", "LINKERS": "linked"}[code]
    if code == "NATIONAL":
        found = [
            [spelling.format(grade) for grade in SP].index(given)
            for agency, spelling in NATIONAL.items()
            for key in ("id", "issuer")
            if (given := latest(RATINGS, day, "rating", subject=bond[key], agency=agency))
        ]
        return bond["currency"] == "RUB" and amount >= 2e9 and max(found, default=99) <= SP.index("BBB+")
    if bond["sector"] != "corporate" or bond["currency"] != "USD" or amount < 3e8 or not notches(bond, day):
        return False
    if code == "HYCAP":
        mean = sum(notches(bond, day)) / len(notches(bond, day))
        return math.floor(mean + 0.5) > BBB_MINUS and bond["in_default"] == "false"
    if code == "ESGTILT" and latest(ESG, day, "excluded", issuer=bond["issuer"]) != "false":
        return False
    if code == "FALLEN":
        return middle(bond, issue) <= BBB_MINUS < middle(bond, day)
    return middle(bond, day) <= BBB_MINUS


def filled(sizes: dict[str, float], caps: dict[str, float]) -> dict[str, float]:
    """Weights in proportion to the sizes, but for the caps, by bisection."""
    low, high = 0.0, 1e6 / sum(sizes.values())
    for _ in range(200):
        scale = (low + high) / 2
        weights = {issuer: min(scale * size, caps[issuer]) for issuer, size in sizes.items()}
        low, high = (scale, high) if sum(weights.values()) < 1 - 1e-15 else (low, scale)
    return weights


def capped(code: str, sizes: dict[str, float]) -> dict[str, float]:
    if code == "HYCAP":
        return filled(sizes, dict.fromkeys(sizes, max(0.08, 1 / len(sizes))))
    ranked = sorted(sizes, key=lambda issuer: -sizes[issuer])
    for count in range(8, -1, -1) if code == "UCITS" else []:
        weights = filled(sizes, {issuer: 0.1 if n < count else 0.05 for n, issuer in enumerate(ranked)})
        if sum(weight for weight in weights.values() if weight > 0.05 + 1e-12) <= 0.4 + 1e-12:
            return weights
    return sizes


def yield_and_duration(bond: Terms, day: date) -> tuple[float, float]:
    """The effective annual rate, and years."""
    end = date.fromisoformat(bond["maturity_date"])
    due = [paid for paid in coupon_dates(bond, range(2020, 2031)) if day < paid <= end]
    flows = [((paid - day).days / 365, coupon(bond, paid) + 1000 * (paid == end)) for paid in due]
    price = 10 * figure(PRICES, day, "bid", id=bond["id"]) + accrued(bond, day)
    rate = root(lambda rate: price - sum(amount / (1 + rate) ** years for years, amount in flows), -0.5, 1)
    return rate, sum(years * amount / (1 + rate) ** years for years, amount in flows) / price


def root(rising: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(100):
        low, high = ((low + high) / 2, high) if rising((low + high) / 2) < 0 else (low, (low + high) / 2)
    return low


def selected(bonds: list[Terms], day: date, past: list[list[str]]) -> list[Terms]:
    """`past` has the earlier lists, the latest last."""
    lists = [[], [], [], *past][-3:]
    chosen = [bond for bond in bonds if bond["id"] in lists[2] and not all(bond["id"] in own for own in lists)]
    for bond in sorted(bonds, key=lambda bond: -yield_and_duration(bond, day)[0]):
        has_left = bond["id"] not in lists[2] and bond["id"] in lists[0] + lists[1]
        has_room = len(chosen) < 15 and sum(own["issuer"] == bond["issuer"] for own in chosen) < 2
        chosen += [bond] if has_room and not has_left and bond not in chosen else []
    return chosen


def tilts(code: str, bonds: list[Terms], values: list[float], day: date) -> list[float]:
    """What each bond's market value is multiplied by."""
    if code == "DURATION4":
        years = [yield_and_duration(bond, day)[1] for bond in bonds]
        k = root(lambda k: sum(v * math.exp(k * d) * (d - 4) for v, d in zip(values, years, strict=True)), -5, 5)
        return [math.exp(k * own) for own in years]
    if code != "ESGTILT":
        return [1] * len(bonds)
    scores = [figure(ESG, day, "score", issuer=bond["issuer"]) for bond in bonds]
    industries = [str(latest(ESG, day, "industry", issuer=bond["issuer"])) for bond in bonds]
    sizes: dict[str, float] = defaultdict(float)
    for industry, score, value in zip(industries, scores, values, strict=True):
        sizes[industry] += score * value
    weights = filled(sizes, {industry: 0.15 if industry == "finance" else 0.3 for industry in sizes})
    return [score * weights[own] / sizes[own] for score, own in zip(scores, industries, strict=True)]


def bond_index(code: str) -> tuple[Levels, dict[date, list[str]]]:
    side = "price" if code == "NATIONAL" else "bid"

    def pays(name: str, day: date) -> bool:
        return code != "HYCAP" or terms_on(day)[name]["in_default"] == "false"

    def worth(bond: Terms, day: date, since: date, column: str = side) -> float:
        name = bond["id"]
        coupons = sum(coupon(bond, paid) for paid in coupon_dates(bond) if since < paid <= day and pays(name, paid))
        interest = accrued(bond, day) * pays(name, day) + coupons
        return (face(bond, day) / 100 * figure(PRICES, day, column, id=name) + interest) * dollars(bond, day)

    levels, lists, held = {START: 100.0}, dict[date, list[str]](), set[str]()
    for review, following in zip(MONTH_ENDS, [*MONTH_ENDS[1:], RUN[-1]], strict=True):
        bonds = [b for b in terms_on(review).values() if is_long(b, review) and is_eligible(code, b, review, held)]
        bonds = selected(bonds, review, list(lists.values())) if code == "SELECT15" else bonds
        sizes: dict[str, float] = defaultdict(float)
        for bond in bonds:
            sizes[bond["issuer"]] += float(bond["volume"]) * worth(bond, review, review)
        weights = capped(code, sizes)
        holdings = [(bond, float(bond["volume"]) * weights[bond["issuer"]] / sizes[bond["issuer"]]) for bond in bonds]
        factors = tilts(code, bonds, [n * worth(bond, review, review) for bond, n in holdings], review)
        holdings = [(bond, n * factor) for (bond, n), factor in zip(holdings, factors, strict=True)]
        for before, day in zip(RUN, RUN[1:], strict=False):
            if review < day <= following:
                base = before if code == "NATIONAL" else review
                at_ask = {bond["id"] for bond in bonds} - held if code == "BROAD" and held else set()
                cost = sum(n * worth(b, base, base, "ask" if b["id"] in at_ask else side) for b, n in holdings)
                levels[day] = levels[base] * sum(n * worth(bond, day, base) for bond, n in holdings) / cost
        held = {bond["id"] for bond in bonds}
        lists[review] = sorted(held)
    return levels, lists


def chained(growth: Callable[[date, date], float], bases: list[date]) -> Levels:
    levels = {START: 100.0}
    for day in RUN[1:]:
        base = max(base for base in bases if base < day)
        levels[day] = levels[base] * growth(base, day)
    return levels


def exposed(exposure: float, before: date, day: date) -> float:
    interest = series("RATE", before) / 100 * (day - before).days / 360
    return 1 + exposure * (series("EQUITY", day) / series("EQUITY", before) - 1) + (1 - exposure) * interest


def targeted(before: date, day: date) -> float:
    closes = [series("EQUITY", close) for close in DAYS[DAYS.index(day) - 22 : DAYS.index(day) - 1]]
    squares = sum(math.log(b / a) ** 2 for a, b in zip(closes, closes[1:], strict=False))
    return exposed(min(1.5, 0.1 / math.sqrt(252 / 20 * squares)), before, day)


def hedged(base: date, day: date) -> float:
    end = min([close for close in MONTH_ENDS if close >= day], default=date(2021, 4, 30))
    then, now = figure(FX, base, "rate"), figure(FX, day, "rate")
    marked = now + (series("USDEUR1M", day) - now) * (end - day).days / (end - base).days
    return BROAD[day] * now / (BROAD[base] * then) + (series("USDEUR1M", base) - marked) / then


RESULTS = {
    code: bond_index(code)
    for code in "BROAD HYCAP FALLEN UCITS WORLD NATIONAL FLOATERS LINKERS ESGTILT SELECT15 DURATION4".split()
}
BROAD, HYCAP = RESULTS["BROAD"][0], RESULTS["HYCAP"][0]
RESULTS |= {
    "BLEND": (chained(lambda a, b: 0.6 * BROAD[b] / BROAD[a] + 0.4 * HYCAP[b] / HYCAP[a], MONTH_ENDS), {}),
    "DECREMENT": (chained(lambda a, b: BROAD[b] / BROAD[a] - 0.03 * (b - a).days / 365, RUN), {}),
    "LEVERAGED": (chained(lambda a, b: exposed(2, a, b), RUN), {}),
    "OVERNIGHT": (chained(lambda a, b: exposed(0, a, b), RUN), {}),
    "INVERSE": (chained(lambda a, b: exposed(-1, a, b) - series("BORROW", a) * (b - a).days / 36000, RUN), {}),
    "VOLTARGET": (chained(targeted, RUN), {}),
    "HEDGED": (chained(hedged, MONTH_ENDS), {}),
}
for code, (levels, lists) in RESULTS.items():
    case = f"    index: {code}\n    data_folder: ../market\n"
    text = "# yaml-language-server: $schema=../../schemas/cases.schema.json\n"
    text += "# The figures are those of benches/gallery_figures.py, a second implementation.\ncases:\n"
    text += f"  - name: levels\n{case}    tolerance: 0.000001\n    expect:\n      values:\n"
    text += "".join(f"        {day}: {levels[day]:.7f}\n" for day in sorted({*RUN[1::10], *MONTH_ENDS, RUN[-1]}))
    for review in list(lists)[2:3]:
        text += f"  - name: the list for March\n{case}    review: {review}\n"
        text += f"    expect:\n      members: [{', '.join(lists[review])}]\n"
    (FOLDER / "indices" / f"{code}.test.yaml").write_text(text)
