"""Makes up a small market on which each rule of the gallery's indices has something to decide."""

import csv
import random
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path

HOLIDAYS = [date(2021, 1, 1), date(2021, 2, 15), date(2021, 4, 2)]
EVERY_DAY = [date(2020, 11, 23) + timedelta(n) for n in range(136)]
DAYS = [day for day in EVERY_DAY if day.weekday() < 5 and day not in HOLIDAYS]
# The series that coupons and faces follow begin earlier.
LONG_EVERY_DAY = [date(2020, 9, 1) + timedelta(n) for n in range(83)] + EVERY_DAY
LONG_DAYS = [day for day in LONG_EVERY_DAY if day.weekday() < 5 and day not in HOLIDAYS]
SP = ["AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "BB-", "B+", "B", "B-"]
MOODYS = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3".split()
NATIONAL = {"ACRA": "{}(RU)", "Expert RA": "ru{}", "NKR": "{}.ru", "NRA": "{}|ru|"}
Row = Sequence[object]


def write(folder: Path, name: str, header: str, rows: Iterable[Row]) -> None:
    with (folder / f"{name}.csv").open("w") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def with_variable_bonds(
    rng: random.Random, bonds: list[list[object]], prices: list[Row], series: list[list[object]]
) -> None:
    """Adds floating and linked bonds, with the further columns of all bonds and the series that these name."""
    for row in bonds:
        row += [""] * 7
    for n in range(7):
        maturity = date(rng.choice([2024, 2027]), rng.randint(1, 12), rng.randint(2, 27))
        terms: list[object] = ["USD", 1000, rng.randint(400, 900) * 1000, maturity, "2019-05-06", "false"]
        if n < 4:
            fixing = ["SHORT", rng.randint(20, 150) / 100, ["advance", "compounded"][n % 2], rng.choice([0, 2, 5])]
            bonds.append([f"F{n}", "", f"Bank {n}", "floating", *terms, "ACT/360", "", 4, *fixing, "", "", ""])
        else:
            linkage = ["CPI", rng.choice([2, 3]), rng.randint(2400, 2550) / 10]
            bonds.append([f"L{n}", "", "State 0", "linked", *terms, "ACT/ACT", n - 3, 2, "", "", "", "", *linkage])
        for day in DAYS[23::5]:
            bid = rng.uniform(99, 101)
            prices.append([day, bonds[-1][0], "", f"{bid:.2f}", f"{bid + 0.1:.2f}"])
    series += [[day, "SHORT", f"{rng.uniform(1, 2):.2f}"] for day in LONG_DAYS]
    months = [day for day in LONG_EVERY_DAY if day.day == 1]
    series += [[month, "CPI", f"{258 + n + rng.uniform(-1, 1):.3f}"] for n, month in enumerate(months)]


def make_up(folder: Path, seed: int) -> None:
    rng = random.Random(seed)
    bonds: list[list[object]] = []
    ratings: list[Row] = []

    def add(name: str, issuer: str, sector: str, currency: str, thousands: int) -> list[object]:
        maturity = date(rng.choice([2022, 2024, 2026, 2029]), rng.choice([1, 2, 3, 7, 8]), rng.randint(2, 27))
        count = rng.choice(["ACT/ACT", "30/360"])
        terms = [sector, currency, 1000, thousands * 1000, maturity, "2019-05-06", "false", count, rng.randint(2, 8), 2]
        bonds.append([name, "", issuer, *terms])
        return bonds[-1]

    for n in range(34):
        issuer, notch = f"Firm {n}", rng.randint(4, 8) if n < 21 else rng.randint(9, 12)
        add(f"C{n}", issuer, "corporate", "USD", rng.choice([400, 500, 700, 900]) * (7 if n in (0, 1, 2, 3, 4) else 1))
        for agency in rng.sample(["S&P", "Moody's", "Fitch"], rng.randint(1, 3)):
            grades = MOODYS if agency == "Moody's" else SP
            ratings.append(["2018-01-10", issuer, agency, grades[notch - rng.randint(0, 3)]])
            ratings.append(["2020-06-01", issuer, agency, grades[notch + rng.randint(0, 1)]])
            if n in (19, 20, 21):
                ratings.append(["2021-02-10", issuer, agency, grades[7 if n == 21 else 12]])
    add("SMALL", "Firm 1", "corporate", "USD", 250)
    add("UNRATED", "Nobody", "corporate", "USD", 800)
    add("JUNIOR", "Firm 2", "corporate", "USD", 600)
    add("NEW", "Firm 5", "corporate", "USD", 2000)[1] = "2021-01-20"
    ratings += [["2019-05-06", "JUNIOR", agency, "BB"] for agency in ("S&P", "Fitch")]
    bonds[30][7] = date(2026, 2, 20)
    bonds.append([*bonds[30][:1], "2021-02-09", *bonds[30][2:9], "true", *bonds[30][10:]])
    for n, (currency, millions) in enumerate([("USD", 60), ("EUR", 45), ("EUR", 30), ("USD", 55)]):
        add(f"G{n}", f"State {n}", "government", currency, millions * 1000)[7] = date(2027, 1 + n % 3, 12)
    # One state shrinks to within the buffer and then issues again, and another shrinks below it.
    bonds += [
        [row[0], "2021-01-14", *row[2:6], size * 10**6, *row[7:]] for row, size in [(bonds[-4], 30), (bonds[-1], 20)]
    ]
    add("G4", "State 0", "government", "USD", 5000)[1] = "2021-02-03"
    for n in range(6):
        add(f"R{n}", f"Company {n}", "corporate", "RUB", 1500 if n == 5 else 3000 + 1000 * n)
        for agency in rng.sample(list(NATIONAL), 2):
            ratings.append(["2020-06-01", f"Company {n}", agency, NATIONAL[agency].format(SP[rng.randint(3, 7)])])
    ratings += [["2021-02-01", "R1", "NKR", "BBB.ru"], ["2020-06-01", "Company 2", "S&P", "B"]]

    prices: list[Row] = []
    for name in dict.fromkeys(row[0] for row in bonds):
        price, first = rng.uniform(92, 108), next(str(row[1]) for row in bonds if row[0] == name)
        for day in DAYS:
            # Most days have no quote, which keeps the table short.
            if day >= date(2020, 12, 28) and str(day) >= first and (day.day >= 26 or day.weekday() == 2):
                price += rng.uniform(-0.5, 0.5)
                quote = [f"{price:.2f}", f"{price + rng.uniform(0.1, 0.6):.2f}"]
                prices.append([day, name, *([quote[0], "", ""] if str(name).startswith("R") else ["", *quote])])
    shares, euros = 3000.0, 0.83
    fx: list[Row] = []
    series: list[list[object]] = []
    for n, day in enumerate(DAYS):
        shares *= 1 + rng.gauss(0, 0.003 if n < 45 else 0.015)
        euros *= 1 + rng.gauss(0, 0.004)
        fx.append([day, "USD", "EUR", f"{euros:.5f}"])
        series += [[day, "EQUITY", f"{shares:.2f}"], [day, "USDEUR1M", f"{euros * 0.998:.5f}"]]
        series += [[day, "RATE", f"{rng.uniform(1, 4):.2f}"]] if n % 3 == 0 else []

    with_variable_bonds(rng, bonds, prices, series)

    series += [[day, "BORROW", f"{rng.uniform(0.2, 0.9):.2f}"] for day in DAYS[::4]]
    scores: list[Row] = []
    for n in range(1, 34):
        industry = ["finance", "energy", "retail", "finance", "health"][n % 5]
        for day in [date(2020, 6, 30), date(2021, 2, 10)][: rng.randint(1, 2)]:
            scores.append([day, f"Firm {n}", rng.randint(20, 95), str(rng.random() < 0.1).lower(), industry])

    folder.mkdir(exist_ok=True)
    write(folder, "esg", "date issuer score excluded industry", scores)
    terms = "issue_date in_default day_count coupon_rate coupon_frequency"
    terms += " reference_rate spread fixing fixing_lag inflation_index inflation_lag inflation_base"
    write(folder, "bonds", f"id from issuer sector currency face_value volume maturity_date {terms}", bonds)
    write(folder, "ratings", "date subject agency rating", ratings)
    write(folder, "prices", "date id price bid ask", prices)
    write(folder, "fx", "date from to rate", fx)
    write(folder, "series", "date id value", series)
    write(folder, "calendar", "date open", [[day, "false"] for day in HOLIDAYS])
    (folder / "MADE-UP.txt").write_text("Made up by benches/gallery_market.py. No figure here is real.\n")
