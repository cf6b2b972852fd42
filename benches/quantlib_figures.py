"""Writes seeded bonds with QuantLib's accrued interest, yield and duration, as test data.

Usage: python benches/quantlib_figures.py tests/families/bond/quantlib
"""

import csv
import itertools
import random
import sys
from collections.abc import Iterable
from pathlib import Path

import QuantLib as ql

# So large that rounding accrued interest to 0.01 does not show in a yield.
FACE = 1_000_000
DAYS = ["2024-01-15", "2024-01-31", "2024-02-29", "2024-03-01", "2024-04-30", "2024-05-31", "2024-07-30", "2024-12-31"]
DAY_COUNTS = {
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/365": ql.Actual365Fixed(),
    "ACT/360": ql.Actual360(),
}
# The month and day of maturity.
MATURITIES = [(3, 15), (8, 31), (2, 28), (4, 30), (5, 31), (7, 30)]


def coupon_dates(maturity: ql.Date, months: int, issue: ql.Date, long_first: bool) -> list[ql.Date]:
    """The issue date and the coupon dates, which are counted back from maturity."""
    rule = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    dates = list(ql.Schedule(issue, maturity, ql.Period(months, ql.Months), *rule))
    return dates[:1] + dates[2:] if long_first else dates


def coupons(
    dates: list[ql.Date], maturity: ql.Date, months: int, rate: float, day_count: ql.DayCounter
) -> list[ql.CashFlow]:
    """Each with the regular period that ends on its date, which ACT/ACT needs for a short one."""
    backwards = (maturity - ql.Period(months * back, ql.Months) for back in itertools.count())
    regular = list(itertools.takewhile(lambda date: date > dates[0] - 400, backwards))
    return [
        ql.FixedRateCoupon(end, FACE, rate, day_count, start, end, regular[regular.index(end) + 1], end)
        for start, end in itertools.pairwise(dates)
    ]


def figures(accruing: list[ql.CashFlow], paid: list[ql.CashFlow], day: ql.Date, price: float) -> list[str]:
    """Accrued interest, the effective annual yield in percent, and the Macaulay duration in days."""
    accrued = ql.CashFlows.accruedAmount(accruing, False, day)
    annual = (ql.Actual365Fixed(), ql.Compounded, ql.Annual)
    rate = ql.CashFlows.yieldRate(paid, price / 100 * FACE + accrued, *annual, False, day, day, 1e-13)
    years = ql.CashFlows.duration(paid, rate, *annual, ql.Duration.Macaulay, False, day)
    return [f"{accrued:.4f}", f"{rate * 100:.8f}", f"{years * 365:.5f}"]


def write(path: Path, header: str, rows: Iterable[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def main(folder: Path) -> None:
    generator = random.Random(1)
    bonds: list[list[object]] = []
    flows: list[list[object]] = []
    expected: list[list[object]] = []
    shapes = itertools.product(DAY_COUNTS.items(), MATURITIES, [False, True])
    for number, ((name, day_count), (month, day), is_listed) in enumerate(shapes):
        bond, frequency = f"B{number:02}", generator.choice([1, 2, 2, 4])
        percent, months = generator.randrange(8, 100) / 8, 12 // frequency
        maturity = ql.Date(day, month, generator.randrange(2026, 2030))
        issue = ql.Date(14, 1, 2024) - generator.randrange(70)
        # A listed coupon accrues evenly, which a long one under ACT/ACT does not in QuantLib.
        long_first = is_listed and name != "ACT/ACT" and generator.random() < 0.5
        dates = coupon_dates(maturity, months, issue, long_first)
        accruing = coupons(dates, maturity, months, percent / 100, day_count)
        amounts = [coupon.amount() for coupon in accruing]
        if is_listed:
            periods = zip(itertools.pairwise(dates), amounts, strict=True)
            flows += [[bond, end.ISO(), "coupon", f"{amount:.6f}", start.ISO()] for (start, end), amount in periods]
        else:
            # Coupons from a rate are equal, but for a short first one.
            is_short = accruing[0].referencePeriodStart() != issue
            amounts[int(is_short) :] = [FACE * percent / 100 / frequency] * (len(amounts) - is_short)
        paid = [ql.SimpleCashFlow(amount, date) for amount, date in zip(amounts, dates[1:], strict=True)]
        paid.append(ql.SimpleCashFlow(FACE, maturity))
        terms = ["", ""] if is_listed else [percent, frequency]
        bonds.append([bond, bond, "government", "RUB", FACE, 1000, issue.ISO(), maturity.ISO(), name, *terms])
        for date in DAYS:
            price = generator.randrange(8500, 11000) / 100
            expected.append([date, bond, price, *figures(accruing, paid, ql.DateParser.parseISO(date), price)])

    folder.mkdir(parents=True, exist_ok=True)
    columns = "id issuer sector currency face_value volume issue_date maturity_date day_count"
    write(folder / "bonds.csv", f"{columns} coupon_rate coupon_frequency", bonds)
    write(folder / "cashflows.csv", "id date type amount start", flows)
    write(folder / "figures.csv", "date id price accrued yield duration", expected)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
