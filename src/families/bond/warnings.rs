//! Warnings about a bond index's values that are not all they seem.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::formula::Totals;
use super::holdings::{Holding, holdings};
use super::settings::{Pricing, Valuation};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::basics::text::some_of;
use crate::families::point::{Point, Status};
use crate::language::Index;
use crate::market::{BondId, DataWarning, FileWarning, Market, PriceSource, SeriesUse};
use crate::review::{Composition, History};

/// How many warnings about its constituents' data a run names for one index.
const MOST_DATA_WARNINGS: usize = 5;

/// What has been said of one index so far, so that a state that lasts is told on its first day only.
#[derive(Default)]
pub(super) struct WarningState {
    told_carried: bool,
    /// Whether the last day had no yield or duration, with how many constituents.
    blank: Option<u32>,
    /// How many constituents had an extreme yield on the last day.
    extreme: u32,
    /// Each bond that has been named, with the reason.
    named: FxHashSet<(BondId, &'static str)>,
}

impl WarningState {
    #[inline]
    pub fn check(
        &mut self,
        market: &Market,
        index: &Index,
        list: &Composition,
        (point, totals): (&Point, &Totals),
        warnings: &mut Vec<Diagnostic>,
    ) {
        let date = point.time.date();
        if point.status == Status::Carried && !std::mem::replace(&mut self.told_carried, true) {
            warnings.push(Diagnostic::warning(
                Code::SuspectValue,
                format!("no constituent has a price on {date}; such days are marked `carried`"),
            ));
        }
        let is_blank = totals.live > 0 && point.yield_percent.and(point.duration_days).is_none();
        let before = (self.blank, self.extreme);
        self.blank = is_blank.then_some(totals.live);
        self.extreme = totals.extreme;
        if point.status.is_invested() && (is_blank && self.blank != before.0 || self.extreme > before.1) {
            let mut live = holdings(market, index, list, date).unwrap_or_default();
            live.retain(|holding| !holding.after.0.is_redeemed());
            warnings.extend(
                self.unknown_yields(market, &live, date).into_iter().chain(self.extreme_yields(market, &live, point)),
            );
        }
    }

    fn unknown_yields(&mut self, market: &Market, live: &[Holding], date: Date) -> Vec<Diagnostic> {
        let mut by_reason = IndexMap::<_, Vec<_>>::new();
        for Holding { bond, after: (mark, _), .. } in live {
            let schedule = market.bonds[*bond].schedule(date);
            let reason = match mark.accrued {
                _ if mark.yield_percent.and(mark.duration_days).and(mark.accrued).is_some() => continue,
                _ if schedule.overdue_since.is_some() => {
                    (", which is in default and past its maturity", "a review or a decision removes it")
                }
                Some(_) if schedule.is_set_to_horizon(date) => (
                    ", whose price so near its repayment gives a yield too large to state",
                    "check its price, or remove it by a decision",
                ),
                _ => ("", "set the payments up to the next put or maturity, or give both in prices"),
            };
            if self.named.insert((*bond, reason.0)) {
                by_reason.entry(reason).or_default().push(market.bonds[*bond].id_on(date));
            }
        }
        let warning = |((cause, fix), ids): ((&str, &str), Vec<_>)| {
            let message = format!(
                "yield and duration are left empty on {date} and days like it: they are unknown for {}{cause}",
                some_of(ids, 5)
            );
            Diagnostic::warning(Code::SuspectValue, message).fix(fix)
        };
        by_reason.into_iter().map(warning).collect()
    }

    fn extreme_yields(&mut self, market: &Market, live: &[Holding], point: &Point) -> Option<Diagnostic> {
        let date = point.time.date();
        let highest = Fixed::whole(market.format.limits.highest_yield.into());
        let yields = live.iter().filter_map(|holding| Some((holding.bond, holding.after.0.yield_percent?)));
        let news = yields.filter(|(bond, percent)| *percent > highest && self.named.insert((*bond, "extreme")));
        let news: Vec<String> = news
            .map(|(bond, percent)| format!("{} yields {}%", market.bonds[bond].id_on(date), percent.rounded(0)))
            .collect();
        (!news.is_empty()).then(|| {
            let message =
                format!("on {date} {}, which can swamp the index's yield for as long as that lasts", some_of(news, 5));
            Diagnostic::warning(Code::SuspectValue, message)
                .fix("check the price; `limits.highest_yield` in format.yaml sets what counts as extreme")
        })
    }
}

/// The warnings about the data of bonds that are constituents at the time, from `first` to `last`.
pub(super) fn about_data(
    market: &Market,
    index: &Index,
    history: &History,
    (first, last): (Date, Date),
) -> Vec<Diagnostic> {
    let is_ours = |warning: &&DataWarning| {
        // A hook may read any price.
        let reads = |date: Date| {
            Pricing::of(index.at(date)).script.is_some() || warning.concerns(Pricing::of(index.at(date)).source())
        };
        (reads(warning.date) || reads(warning.until))
            && history
                .between(warning.date.max(first), warning.until.min(last))
                .iter()
                .any(|list| list.contains(warning.bond))
    };
    let is_read = |source: &PriceSource| {
        index.specs().any(|spec| Pricing::of(spec).script.is_some() || source.speaks_for(Pricing::of(spec).source()))
    };
    let sources: Vec<PriceSource> = PriceSource::ALL.into_iter().filter(is_read).collect();
    let held = history.between(first, last).iter().flat_map(|list| list.constituents.iter().copied());
    let all = market.data_warnings_of(held, &sources, (first, last));
    let mut found = all.iter().filter(is_ours);
    let mut warnings: Vec<_> =
        found.by_ref().take(MOST_DATA_WARNINGS).map(|warning| warning.diagnostic(market)).collect();
    let more = Diagnostic::warning(Code::MoreSuspectData, "more constituents have doubtful data")
        .fix("a check of the data folder lists them");
    warnings.extend(found.next().map(|_| more));
    let converts = index.specs().any(|spec| spec.currency.is_some());
    let settles_later = index.specs().all(|spec| Valuation::of(spec).settlement_days > 0);
    let is_held = |bond: &BondId| history.between(first, last).iter().any(|list| list.contains(*bond));
    let is_tested = |field: Option<&str>| {
        field.is_some() && index.latest().eligibility.values().any(|rule| rule.field.as_deref() == field)
    };
    let is_told = |warning: &FileWarning| {
        (converts || !warning.is_about_fx)
            && !(settles_later && warning.is_about_settlement)
            && (is_tested(warning.field) || warning.bonds.iter().any(is_held))
    };
    // The level rests on every day since its start, and its first list on an earlier review.
    let since = history.compositions.first().map_or(first, |list| list.review.day.min(first));
    let about_files = market.file_warnings_if(is_told, (since, last));
    warnings.splice(..0, about_files.into_iter().map(|warning| warning.diagnostic.clone()));
    let rates = index.specs().filter_map(|spec| Valuation::of(spec).cash_interest.as_ref()?.series.as_deref());
    for id in rates.collect::<IndexSet<_>>() {
        warnings.extend(
            market
                .series
                .jumps(id, SeriesUse::Rate, (first, last))
                .into_iter()
                .chain(market.series.stale(id, (first, last))),
        );
    }
    warnings.extend(history.stale_rates(market, &*market.bonds, index, (first, last)));
    warnings
}
