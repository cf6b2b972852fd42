//! The series that bonds' coupons and faces depend on.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::bond::{Observations, References};
use super::bonds::Bonds;
use super::calendar::Calendar;
use super::series::OutsideSeries;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::number::to_float;

/// `first_day` is that of the data.
pub(super) fn of(bonds: &Bonds, series: &OutsideSeries, calendar: &Calendar, first_day: Date) -> References {
    let rows = || bonds.all.iter().flat_map(|bond| &bond.history).map(|(_, terms)| terms);
    let ids: BTreeSet<&Arc<str>> = rows().flat_map(|terms| terms.series()).collect();
    if ids.is_empty() {
        return References::new();
    }
    // Coupons are generated from a year before the data, whose periods and lags reach back further.
    let first = first_day - 3 * DAYS_A_YEAR;
    let last_value = ids.iter().filter_map(|id| Some(series.get(id).ok()?.last()?.0)).max();
    let last = last_value.unwrap_or(first_day).max(first_day) + 2 * DAYS_A_YEAR;
    let trading_days: Arc<[Date]> = calendar.days(first, last).collect();
    let observed = |id: &Arc<str>| {
        let values = series.get(id).unwrap_or_default().iter().map(|(date, value)| (*date, to_float(*value)));
        (id.clone(), Arc::new(Observations { values: values.collect(), trading_days: trading_days.clone() }))
    };
    ids.into_iter().map(observed).collect()
}
