//! Coupons from a rate and a frequency.

use super::flow::{Flow, FlowKind};
use crate::basics::date::Date;
use crate::basics::day_count::DayCount;
use crate::basics::number::Fixed;

/// What a bond's coupons are counted from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FixedRate {
    /// A year, in percent of the outstanding face.
    pub percent: Fixed,
    /// Coupons a year. It divides 12.
    pub frequency: i32,
    pub maturity: Date,
    pub day_count: DayCount,
}

impl FixedRate {
    /// The coupons after `after` and through `through`, in order. Their dates are counted back from maturity in whole
    /// months. A period that begins before `accrues_from` is cut short there. `face` gives what is outstanding on a day.
    pub fn coupons(
        self,
        (after, through): (Date, Date),
        accrues_from: Option<Date>,
        face: impl Fn(Date) -> Fixed,
    ) -> Vec<Flow> {
        let date = |back: i32| self.maturity.add_months(-back * 12 / self.frequency);
        let earliest = accrues_from.map_or(after, |first| first.max(after));
        let periods = (0..).map(|back| (date(back + 1), date(back))).take_while(|(_, end)| *end > earliest);
        let coupon = |(regular_start, end): (Date, Date)| {
            let start = accrues_from.map_or(regular_start, |first| first.max(regular_start));
            let yearly = self.percent.percent_of(face(start));
            let (days, per) = match self.day_count.days_a_year() {
                _ if start == regular_start => (1, self.frequency),
                Some(days_a_year) => (self.day_count.days(start, end), days_a_year),
                None => (end - start, (end - regular_start) * self.frequency),
            };
            let amount = yearly.and_then(|yearly| yearly.times_ratio(days.into(), per.into()));
            Flow { yearly, ..Flow::new(end, FlowKind::Coupon, amount, Some(start)) }
        };
        let mut coupons: Vec<Flow> = periods.filter(|(_, end)| *end <= through).map(coupon).collect();
        coupons.reverse();
        coupons
    }
}
