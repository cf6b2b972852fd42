//! Return and risk of a level over a period.

use crate::basics::date::{DAYS_A_YEAR, Date};

/// All are fractions.
pub(crate) struct Statistics {
    /// Compounded. There is none for less than a year.
    pub annual_return: Option<f64>,
    /// The sample deviation of log returns, scaled by their number in a year. There is none for fewer than two.
    pub volatility: Option<f64>,
    /// Each level against the highest so far; zero or less.
    pub drawdowns: Vec<f64>,
    /// The deepest of those, with the day of the peak and of the trough.
    pub deepest: (f64, Date, Date),
}

impl Statistics {
    /// `levels` are in date order. There are no statistics unless they span some time and are above zero.
    pub fn of(levels: &[(Date, f64)]) -> Option<Self> {
        let first = *levels.first()?;
        let last = *levels.last()?;
        if last.0 == first.0 || levels.iter().any(|(_, level)| *level <= 0.0) {
            return None;
        }
        let years = f64::from(last.0 - first.0) / f64::from(DAYS_A_YEAR);
        let returns: Vec<f64> = levels.windows(2).map(|pair| (pair[1].1 / pair[0].1).ln()).collect();
        let mut peak = first;
        let mut deepest = (0.0, first.0, first.0);
        let mut drawdowns = Vec::new();
        for &(date, level) in levels {
            peak = if level >= peak.1 { (date, level) } else { peak };
            let fall = level / peak.1 - 1.0;
            deepest = if fall < deepest.0 { (fall, peak.0, date) } else { deepest };
            drawdowns.push(fall);
        }
        Some(Self {
            annual_return: (years >= 1.0).then(|| (last.1 / first.1).powf(1.0 / years) - 1.0),
            volatility: (returns.len() > 1).then(|| yearly_deviation(&returns, last.0 - first.0)),
            drawdowns,
            deepest,
        })
    }
}

/// The sample deviation of the gaps between two indices' returns, scaled by their number in a year. `levels` are in date
/// order, and there must be three or more.
pub(crate) fn tracking_error(levels: &[(Date, [f64; 2])]) -> Option<f64> {
    let [(first, _), _, .., (last, _)] = levels else { return None };
    let gap = |pair: &[(Date, [f64; 2])]| {
        let [(_, before), (_, after)] = [pair[0], pair[1]];
        after[1] / before[1] - after[0] / before[0]
    };
    Some(yearly_deviation(&Vec::from_iter(levels.windows(2).map(gap)), *last - *first))
}

/// `steps` together span so many `days`.
fn yearly_deviation(steps: &[f64], days: i32) -> f64 {
    let count = steps.len() as f64;
    let mean = steps.iter().sum::<f64>() / count;
    let squares: f64 = steps.iter().map(|step| (step - mean).powi(2)).sum();
    (squares / (count - 1.0) * count * f64::from(DAYS_A_YEAR) / f64::from(days)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_years_in_four_steps() {
        let levels = [(0, 100.0), (182, 125.0), (365, 100.0), (547, 110.0), (730, 121.0)];
        let statistics = Statistics::of(&levels.map(|(day, level)| (Date::EPOCH + day, level))).unwrap();
        assert!((statistics.annual_return.unwrap() - 0.1).abs() < 1e-12);
        // The log returns are 0.22314, -0.22314, 0.09531 and 0.09531; their deviation is 0.19032, at two a year.
        assert!((statistics.volatility.unwrap() - 0.26915).abs() < 1e-4);
        let (fall, peak, trough) = statistics.deepest;
        assert!((fall + 0.2).abs() < 1e-12);
        assert_eq!((peak, trough), (Date::EPOCH + 182, Date::EPOCH + 365));
    }

    #[test]
    fn a_short_period_is_not_annualised() {
        let statistics = Statistics::of(&[(Date::EPOCH, 100.0), (Date::EPOCH + 1, 101.0)]).unwrap();
        assert_eq!((statistics.annual_return, statistics.volatility), (None, None));
    }
}
