"""A second implementation of BULLET, whose test case carries its own small market of 2023.

Usage: gallery_bullet.py FOLDER
"""

import sys
from datetime import date, timedelta
from pathlib import Path

DAYS = [day for n in range(250) if (day := date(2023, 1, 31) + timedelta(n)).weekday() < 5]
REVIEWS = [date(2023, 1, 31), date(2023, 2, 28), date(2023, 3, 31)]
LAST = date(2023, 8, 31)
# By id: maturity, the yearly coupon in percent, thousands issued, and the day from which it is listed.
BONDS = {
    "FEB": (date(2023, 2, 15), 4, 500, date(2020, 1, 1)),
    "JUN": (date(2023, 6, 12), 5, 700, date(2020, 1, 1)),
    "NOV": (date(2023, 11, 20), 3, 900, date(2020, 1, 1)),
    "TOOLATE": (date(2023, 12, 5), 6, 800, date(2023, 4, 14)),
    "TOOLONG": (date(2024, 1, 10), 6, 800, date(2020, 1, 1)),
}
RATES = {day: 4 + n / 8 for n, day in enumerate(DAYS[::7])}
BIDS = {day: 99 + n / 10 for n, day in enumerate(DAYS[::21])}


def on(values: dict[date, float], day: date) -> float:
    return values[max(dated for dated in values if dated <= day)]


def coupon_dates(name: str) -> list[date]:
    end = BONDS[name][0]
    return [date(y, m, end.day) for y in (2022, 2023) for m in range(1, 13) if (m - end.month) % 6 == 0]


def worth(name: str, day: date) -> float:
    end, percent, thousands, _ = BONDS[name]
    start = max(paid for paid in coupon_dates(name) if paid <= day)
    days = 360 * (day.year - start.year) + 30 * (day.month - start.month) + day.day - start.day
    return thousands * (10 * on(BIDS, day) + (percent * days * 1000 + 180) // 360 / 100) if day < end else 0


def paid(name: str, before: date, day: date) -> float:
    end, percent, thousands, _ = BONDS[name]
    return thousands * sum(
        5 * percent + 1000 * (due == end) for due in coupon_dates(name) if before < due <= min(day, end)
    )


levels = {REVIEWS[0]: 100.0}
for review, following in zip(REVIEWS, [*REVIEWS[1:], LAST], strict=True):
    held = [name for name, (end, *_, listed) in BONDS.items() if end.year == 2023 and listed <= review < end]
    cash = 0.0
    for before, day in zip(DAYS, DAYS[1:], strict=False):
        if review < day <= following:
            cash = cash * (1 + on(RATES, before) * (day - before).days / 36000) + sum(
                paid(own, before, day) for own in held
            )
            levels[day] = (
                levels[review] * (sum(worth(own, day) for own in held) + cash) / sum(worth(own, review) for own in held)
            )

terms = "id,from,issuer,sector,currency,face_value,volume,maturity_date,coupon_rate,coupon_frequency,day_count"
TABLES = {
    "bonds": [terms]
    + [
        f"{name},{listed},{name},corporate,USD,1000,{n}000,{end},{percent},2,30/360"
        for name, (end, percent, n, listed) in BONDS.items()
    ],
    "prices": ["date,id,bid"]
    + [f"{day},{name},{bid:.1f}" for day, bid in BIDS.items() for name, own in BONDS.items() if own[3] <= day < own[0]],
    "series": ["date,id,value"] + [f"{day},RATE,{rate}" for day, rate in RATES.items()],
    "calendar": ["date,open", "2023-01-02,false"],
}
lines = ["# yaml-language-server: $schema=../../schemas/cases.schema.json"]
lines += ["# The figures are those of benches/gallery_bullet.py, a second implementation.", "data:"]
for table, rows in TABLES.items():
    lines += [f"  {table}: |", *(f"    {row}" for row in rows)]
lines += ["cases:", "  - name: levels", "    index: BULLET", f"    from: {REVIEWS[0]}", "    rebase: 100"]
lines += ["    tolerance: 0.000001", "    expect:", "      values:"]
lines += [f"        {day}: {levels[day]:.7f}" for day in sorted({*list(levels)[::12], *REVIEWS, LAST})]
(Path(sys.argv[1]) / "indices" / "BULLET.test.yaml").write_text("\n".join([*lines, ""]))
