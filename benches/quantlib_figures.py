"""Writes seeded bonds with QuantLib's accrued interest, yield and duration, as test data.

Usage: python benches/quantlib_figures.py tests/families/bond/quantlib

QuantLib builds each schedule and each coupon from the terms. No amount is set from outside.
"""

import csv
import itertools
import random
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import QuantLib as ql

# So large that rounding accrued interest to 0.01 does not show in a yield.
FACE = 1_000_000
DAYS = ["2024-01-16", "2024-01-31", "2024-02-29", "2024-03-01", "2024-04-30", "2024-05-31", "2024-07-30", "2024-12-31"]
DAY_COUNTS = {
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/365": ql.Actual365Fixed(),
    "ACT/360": ql.Actual360(),
}
# The month and day of maturity.
MATURITIES = [(3, 15), (8, 31), (2, 28), (4, 30), (5, 31), (7, 30)]
WEEKDAYS = ql.WeekendsOnly()
RANDOM = random.Random(1)
RATES = {
    day: RANDOM.randrange(300, 500) / 100
    for day in WEEKDAYS.businessDayList(ql.Date(1, 9, 2023), ql.Date(31, 12, 2024))
}
PRICE_INDEX = {ql.Date(1, 6, 2023) + ql.Period(n, ql.Months): 300 + n + RANDOM.randrange(90) / 100 for n in range(19)}
COLUMNS = """id issuer sector currency face_value volume from known_from issue_date maturity_date day_count coupon_rate
coupon_frequency first_coupon_date end_of_month pay_in_kind reference_rate spread floor fixing fixing_lag
inflation_index inflation_lag inflation_base""".split()
Cells = dict[str, object]


@dataclass
class Bond:
    kind: str
    rows: list[Cells]
    # Its payments as they are seen on a day.
    leg: Callable[[ql.Date], list[ql.CashFlow]]
    listed: list[list[object]] = field(default_factory=list)
    face: Callable[[ql.Date], float] = lambda _: FACE
    # The payments that a yield is taken from, if they are not those that accrue.
    received: list[ql.CashFlow] | None = None
    has_yield: bool = True
    indexation: Callable[[ql.Date], float] = lambda _: 1.0


def schedule(
    issue: ql.Date, maturity: ql.Date, frequency: int, month_ends: bool = False, first: ql.Date | None = None
) -> ql.Schedule:
    rule = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, month_ends, first or ql.Date())
    return ql.Schedule(issue, maturity, ql.Period(12 // frequency, ql.Months), *rule)


def fixed_leg(dates: ql.Schedule, count: str, percents: list[float], moved: bool = False) -> list[ql.CashFlow]:
    rates = [percent / 100 for percent in percents]
    payment = ql.Following if moved else ql.Unadjusted
    return list(ql.FixedRateLeg(dates, DAY_COUNTS[count], [FACE], rates, payment, paymentCalendar=WEEKDAYS))


def repaid(leg: list[ql.CashFlow], amount: float = FACE) -> list[ql.CashFlow]:
    return [*leg, ql.SimpleCashFlow(amount, leg[-1].date())]


def terms(dates: ql.Schedule, count: str, frequency: int, **others: object) -> Cells:
    usual = {"issue_date": dates[0].ISO(), "maturity_date": dates.endDate().ISO(), "day_count": count}
    return usual | {"coupon_frequency": frequency} | others


def fixed(kind: str, count: str, month: int, day: int) -> Bond:
    frequency, percent = RANDOM.choice([1, 2, 2, 4]), RANDOM.randrange(8, 100) / 8
    maturity = ql.Date(day, month, RANDOM.choice([2026, 2027, 2029]))
    month_ends = kind == "month ends"
    regular = schedule(maturity - ql.Period(8, ql.Years), maturity, frequency, month_ends)
    # QuantLib measures an odd first period by dates counted back from its end, which at a month's end are not ours.
    issue = ql.Date(12, 1, 2024) - RANDOM.randrange(70) if day < 28 or count != "ACT/ACT" else regular[0]
    first = [date for date in regular if date > issue][1] if kind == "long first" else None
    dates = schedule(issue, maturity, frequency, month_ends, first)
    leg = fixed_leg(dates, count, [percent], moved=kind == "moved payments")
    if kind in ("listed", "moved payments"):
        coupons = [ql.as_coupon(flow) for flow in leg]
        rows = [[own.date().ISO(), "coupon", f"{own.amount():.6f}", own.accrualStartDate().ISO()] for own in coupons]
        row = terms(dates, count, frequency, coupon_frequency="", maturity_date=leg[-1].date().ISO())
        return Bond(kind, [row], lambda _: repaid(leg), rows)
    row = terms(dates, count, frequency, coupon_rate=percent, end_of_month=month_ends)
    return Bond(kind, [row | {"first_coupon_date": first.ISO() if first else ""}], lambda _: repaid(leg))


def perpetual(count: str) -> Bond:
    dates = schedule(ql.Date(20, 3, 2019), ql.Date(20, 3, 2060), 2)
    row = terms(dates, count, 2, coupon_rate=6.5, maturity_date="")
    return Bond("perpetual", [row], lambda _: fixed_leg(dates, count, [6.5]), has_yield=False)


def stepped(count: str, in_mid_period: bool) -> Bond:
    """A rate that rises on a day which is known from the start."""
    dates = schedule(ql.Date(15, 9, 2023), ql.Date(15, 9, 2028), 2)
    day = ql.Date(22, 4, 2024) if in_mid_period else dates[2]
    row = terms(dates, count, 2, coupon_rate=4)
    rows = [row, row | {"coupon_rate": 7, "from": day.ISO(), "known_from": dates[0].ISO()}]
    leg = fixed_leg(dates, count, [4, 4, 7])
    if in_mid_period:
        parts = [(0.04, dates[1], day), (0.07, day, dates[2])]
        leg[1:2] = [
            ql.FixedRateCoupon(dates[2], FACE, rate, DAY_COUNTS[count], a, b, dates[1], dates[2])
            for rate, a, b in parts
        ]
    return Bond("step in mid-period" if in_mid_period else "step known ahead", rows, lambda _: repaid(leg))


def in_kind(count: str) -> Bond:
    """Each coupon is added to the notional of the next."""
    dates = schedule(ql.Date(15, 9, 2023), ql.Date(15, 9, 2027), 2)
    faces, leg = [float(FACE)], []
    for start, end in itertools.pairwise(dates):
        leg.append(ql.FixedRateCoupon(end, faces[-1], 0.09, DAY_COUNTS[count], start, end, start, end))
        faces.append(faces[-1] + leg[-1].amount())
    row = terms(dates, count, 2, coupon_rate=9, pay_in_kind=True)
    received = [ql.SimpleCashFlow(faces[-1], dates.endDate())]
    return Bond("in kind", [row], lambda _: leg, [], lambda day: faces[sum(own.date() <= day for own in leg)], received)


def floating(fixing: str, lag: int, floor: float | None = None) -> Bond:
    # Every coupon date up to the last day compared is a weekday, which QuantLib's overnight coupons need.
    dates = schedule(ql.Date(10, 10, 2023), ql.Date(10, 1, 2026), 4)
    count = ql.Actual360()

    def leg(day: ql.Date) -> list[ql.CashFlow]:
        """Each fixing after `day` is that of `day`."""
        ql.IndexManager.instance().clearHistories()
        ql.Settings.instance().evaluationDate = ql.Date(1, 6, 2026)
        index = ql.OvernightIndex("rate", 0, ql.USDCurrency(), WEEKDAYS, count)
        if fixing == "advance":
            index = ql.IborIndex(
                "rate", ql.Period(3, ql.Months), lag, ql.USDCurrency(), WEEKDAYS, ql.Unadjusted, False, count
            )
        for fixed_on in WEEKDAYS.businessDayList(min(RATES), dates.endDate() + 5):
            index.addFixing(fixed_on, RATES[min(fixed_on, day)] / 100)
        if fixing != "advance":
            method = ql.RateAveraging.Compound if fixing == "compounded" else ql.RateAveraging.Simple
            lookback = {"lookbackDays": lag} if lag else {}
            return list(
                ql.OvernightLeg(
                    [FACE], dates, index, count, ql.Unadjusted, spreads=[0.006], averagingMethod=method, **lookback
                )
            )
        floors = [] if floor is None else [floor / 100]
        coupons = ql.IborLeg([FACE], dates, index, count, ql.Unadjusted, [lag], spreads=[0.006], floors=floors)
        calm = ql.ConstantOptionletVolatility(0, WEEKDAYS, ql.Unadjusted, 0.0, count)
        ql.setCouponPricer(coupons, ql.BlackIborCouponPricer(ql.OptionletVolatilityStructureHandle(calm)))
        return repaid(list(coupons))

    row = terms(dates, "ACT/360", 4, reference_rate="RATE", spread=0.6, fixing=fixing, fixing_lag=lag, floor=floor)
    return Bond("floor" if floor else fixing, [row], leg, has_yield=fixing == "advance")


def linked(lag: int) -> Bond:
    dates = schedule(ql.Date(15, 10, 2023), ql.Date(15, 10, 2030), 2)

    def ratio(day: ql.Date) -> float:
        ql.Settings.instance().evaluationDate = ql.Date(1, 6, 2026)
        index = ql.USCPI()
        for month, value in PRICE_INDEX.items():
            index.addFixing(month, value, True)
        return float(ql.CPI.laggedFixing(index, day, ql.Period(lag, ql.Months), ql.CPI.Linear)) / 301.5

    row = terms(dates, "ACT/ACT", 2, coupon_rate=1.625, inflation_index="CPI", inflation_lag=lag, inflation_base=301.5)
    return Bond("linked", [row], lambda _: repaid(fixed_leg(dates, "ACT/ACT", [1.625])), indexation=ratio)


def figures(bond: Bond, day: ql.Date, price: float) -> list[str]:
    """Accrued interest, the effective annual yield in percent, and the Macaulay duration in days."""
    leg = bond.leg(day)
    accrued = ql.CashFlows.accruedAmount(leg, False, day)
    if not bond.has_yield:
        return [f"{accrued:.4f}", "", ""]
    annual, received = (ql.Actual365Fixed(), ql.Compounded, ql.Annual), bond.received or leg
    rate = ql.CashFlows.yieldRate(received, price / 100 * bond.face(day) + accrued, *annual, False, day, day, 1e-13)
    years = ql.CashFlows.duration(received, rate, *annual, ql.Duration.Macaulay, False, day)
    return [f"{accrued * bond.indexation(day):.4f}", f"{rate * 100:.8f}", f"{years * 365:.5f}"]


def all_bonds() -> list[Bond]:
    bonds = [fixed("listed", count, *end) for count in DAY_COUNTS for end in MATURITIES]
    # Under 30/360 our coupons from a rate are equal, and QuantLib's differ in periods that end a month.
    actual = ["ACT/ACT", "ACT/365", "ACT/360"]
    bonds += [fixed("regular", count, *end) for count in actual for end in MATURITIES]
    bonds += [fixed("month ends", count, *end) for count in actual for end in [(2, 28), (4, 30)]]
    for count in DAY_COUNTS:
        bonds += [fixed(kind, count, 3, 15) for kind in ("regular", "long first")] + [
            fixed("moved payments", count, 6, 16)
        ]
        bonds += [perpetual(count), stepped(count, True), stepped(count, False), in_kind(count)]
    bonds += [floating("advance", 2), floating("advance", 0), floating("advance", 2, 4.7), floating("average", 0)]
    return [*bonds, floating("compounded", 0), floating("compounded", 5), linked(3), linked(2)]


def write(path: Path, header: list[str], rows: Iterable[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main(folder: Path) -> None:
    rows: list[Cells] = []
    flows: list[list[object]] = []
    expected: list[list[object]] = []
    for number, bond in enumerate(all_bonds()):
        name = f"B{number:03}"
        usual = {
            "id": name,
            "issuer": name,
            "sector": "government",
            "currency": "RUB",
            "face_value": FACE,
            "volume": 1000,
        }
        rows += [usual | row for row in bond.rows]
        flows += [[name, *row] for row in bond.listed]
        for date in DAYS:
            price = RANDOM.randrange(8500, 11000) / 100
            expected.append([date, name, bond.kind, price, *figures(bond, ql.DateParser.parseISO(date), price)])

    folder.mkdir(parents=True, exist_ok=True)
    write(folder / "bonds.csv", COLUMNS, ([row.get(column) for column in COLUMNS] for row in rows))
    write(folder / "cashflows.csv", "id date type amount start".split(), flows)
    named = [("RATE", RATES), ("CPI", PRICE_INDEX)]
    series = ([day.ISO(), name, f"{value:.2f}"] for name, values in named for day, value in values.items())
    write(folder / "series.csv", ["date", "id", "value"], series)
    write(folder / "calendar.csv", ["date", "open"], [["2020-01-01", "false"]])
    write(folder / "figures.csv", "date id kind price accrued yield duration".split(), expected)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
