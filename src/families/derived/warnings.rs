//! What looks wrong in the series and rates that a derived index has read.

use super::inputs::Inputs;
use super::settings::{Component, Derived};
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::{brief, to_float};
use crate::families::Currency;
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::{SeriesUse, as_of};

/// A forward lies nearer than this to the spot rate, unless interest rates are far apart.
const USUAL_PREMIUM: f64 = 0.01;

/// `first` is the earliest day whose values were read.
pub(super) fn of_run(inputs: &Inputs<'_>, index: &Index, first: Date, last: Date) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (at, version) in index.versions.iter().enumerate() {
        let until = index.versions.get(at + 1).map_or(last, |next| last.min(next.from - 1));
        let span = (first.max(version.from - 1), until);
        let Some(own) = version.spec.section().filter(|_| span.0 < span.1) else { continue };
        let checks = Checks { inputs, spec: &version.spec, own, span };
        let of_components = own.components.iter().flat_map(|component| checks.of_rates(component));
        let found = checks.of_series().into_iter().chain(of_components);
        for warning in found.chain(checks.upside_down_forward()).chain(checks.of_volatility_target()) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    warnings
}

struct Checks<'a> {
    inputs: &'a Inputs<'a>,
    spec: &'a Spec,
    own: &'a Derived,
    span: (Date, Date),
}

impl Checks<'_> {
    fn days(&self) -> &[Date] {
        let days = &self.inputs.days;
        &days[days.partition_point(|day| *day < self.span.0)..days.partition_point(|day| *day <= self.span.1)]
    }

    fn of_series(&self) -> Vec<Diagnostic> {
        let market = self.inputs.market;
        let levels = self.own.components.iter().filter_map(|component| component.series.as_ref());
        let levels = levels.chain(self.own.hedge.as_ref().map(|hedge| &hedge.forward));
        let rates = self
            .own
            .interest
            .iter()
            .chain(&self.own.borrowing)
            .filter_map(|rate| Some((rate.series.as_ref()?, SeriesUse::Rate)));
        let calendar = self.spec.trading_days(market);
        let is_open = |date| calendar.is_stated() && calendar.is_open(date);
        let of_one = |(id, used_as): (&String, SeriesUse)| {
            let shifted = market.series.shifted_dates(id, self.span, is_open);
            market.series.jumps(id, used_as, self.span).into_iter().chain(shifted)
        };
        levels.map(|id| (id, SeriesUse::Level)).chain(rates).flat_map(of_one).collect()
    }

    fn of_rates(&self, component: &Component) -> Vec<Diagnostic> {
        let fx = &self.inputs.market.fx;
        match (self.inputs.currency(component, self.span.1), self.spec.currency.as_deref()) {
            (Currency::Single(from), Some(to)) if *from != *to => {
                let suspect = fx.suspicion_of(&from).and(fx.suspicion_of(to)).cloned();
                suspect.into_iter().chain(fx.stale(&from, to, self.days().iter().copied())).collect()
            }
            _ => Vec::new(),
        }
    }

    /// On most days it is far from the spot rate, and much nearer to one over it.
    fn upside_down_forward(&self) -> Option<Diagnostic> {
        let id = &self.own.hedge.as_ref()?.forward;
        let forwards = self.inputs.market.series.get(id).ok()?;
        let if_turned = |date: &Date| {
            let spot = self.inputs.spot(self.spec, self.own.components.first()?, *date).ok()??;
            let (_, forward) = as_of(forwards, *date)?;
            let premium = (to_float(*forward) / to_float(spot) - 1.0).abs();
            let turned = (to_float(*forward) * to_float(spot) - 1.0).abs();
            (premium > USUAL_PREMIUM && turned < premium / 3.0).then_some((*date, *forward, spot))
        };
        let turned: Vec<_> = self.days().iter().filter_map(if_turned).collect();
        let (date, forward, spot) = turned.first().filter(|_| 2 * turned.len() > self.days().len())?;
        let message = format!(
            "the forward {id} looks upside down: on {date} it is {forward}, and the spot rate is {}",
            brief(*spot, 6)
        );
        let fix = "give it in the index's currency for one unit of the component's";
        Some(Diagnostic::warning(Code::SuspectData, message).fix(fix))
    }

    fn of_volatility_target(&self) -> Vec<Diagnostic> {
        let Some(target) = &self.own.volatility_target else { return Vec::new() };
        let mut warnings = Vec::new();
        if to_float(target.target.0) >= 1.0 {
            let message = format!("a volatility target of {0} is {0} times 100% a year", target.target.0);
            warnings.push(Diagnostic::warning(Code::SuspectValue, message).fix("give a fraction, such as 0.1 for 10%"));
        }
        let mut gaps: Vec<i32> = self.days().windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable();
        let usual_gap = gaps.get(gaps.len() / 2).copied().filter(|_| gaps.len() >= 3);
        let is_too_sparse = |gap: &i32| *gap > 3 && *gap as u32 * target.days_a_year > 2 * DAYS_A_YEAR as u32;
        if let Some(gap) = usual_gap.filter(is_too_sparse) {
            let message = format!(
                "its values are {gap} days apart, but their volatility is scaled by {} returns a year",
                target.days_a_year
            );
            let fix =
                format!("set the template's `returns_a_year`, or the target's `days_a_year`, to {}", DAYS_A_YEAR / gap);
            warnings.push(Diagnostic::warning(Code::SuspectValue, message).fix(fix));
        }
        warnings
    }
}
