//! Further averages over a list's bonds.

use rust_decimal::Decimal;

use super::holdings::{Holding, holdings};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::Result;
use crate::basics::number::{from_float, to_float};
use crate::families::{FurtherColumn, Point, Run};
use crate::language::Index;
use crate::market::Market;
use crate::market::bond::CashFlow;

const fn column(name: &'static str) -> FurtherColumn {
    FurtherColumn { name, decimals: 4, most_decimals: 6, is_on_request: true }
}

pub(super) const COLUMNS: [FurtherColumn; 4] =
    [column("modified_duration"), column("convexity"), column("coupon"), column("term")];

/// A figure for each of [`COLUMNS`].
pub(super) fn of_point(market: &Market, index: &Index, run: &Run, point: &Point) -> Result<Vec<Option<Decimal>>> {
    let date = point.time.date();
    let Some(list) = run.history.on(date).filter(|_| point.status.is_invested()) else { return Ok(Vec::new()) };
    Ok(analytics(market, &holdings(market, index, list, date)?, date).map(|figure| from_float(figure?)).into())
}

/// Modified duration in years, convexity, coupon in percent and term in years. The coupon is averaged by face, and the
/// others by value. A figure is `None` if it is unknown for any bond.
fn analytics(market: &Market, holdings: &[Holding], date: Date) -> [Option<f64>; 4] {
    let mut sums = [Some((0.0, 0.0)); 4];
    let mut flows = Vec::new();
    for holding @ Holding { after: (mark, rate), .. } in
        holdings.iter().filter(|holding| !holding.after.0.is_redeemed())
    {
        let schedule = market.bonds[holding.bond].schedule(date);
        let times = mark.purchase.compounding.times_a_year();
        // Over one period of compounding.
        let growth = mark.yield_percent.map(|percent| 1.0 + percent.float() / 100.0 / times);
        let modified =
            mark.duration_days.zip(growth).map(|(days, growth)| days.float() / f64::from(DAYS_A_YEAR) / growth);
        let convexity = growth.filter(|_| schedule.cash_flows(mark.purchase, &mut flows)).map(|growth| {
            let present = |flow: &CashFlow| flow.amount * growth.powf(-flow.years * times);
            flows.iter().map(|flow| present(flow) * flow.years * (flow.years + 1.0 / times)).sum::<f64>()
                / flows.iter().map(present).sum::<f64>()
                / growth.powi(2)
        });
        let term = schedule.horizon(date).map(|end| f64::from(end - date) / f64::from(DAYS_A_YEAR));
        let value = holding.weight;
        let face = holding.worth(mark.face, *rate);
        for (sum, (figure, weight)) in sums.iter_mut().zip([
            (modified, value),
            (convexity, value),
            (schedule.coupon_rate(date), face),
            (term, value),
        ]) {
            *sum = sum
                .zip(figure.zip(weight.map(to_float)))
                .map(|((total, weights), (figure, weight))| (total + figure * weight, weights + weight));
        }
    }
    sums.map(|sum| sum.map(|(total, weights)| total / weights).filter(|mean| mean.is_finite()))
}
