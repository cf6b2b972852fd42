//! The levels that a derived index is calculated from, and the days on which it is.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rust_decimal::Decimal;

use super::currency;
use super::settings::{Component, Derived};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::families::{Calculator, Currency, Request, Run, Series};
use crate::language::spec::{MoneyRate, Spec};
use crate::language::{Index, Version};
use crate::market::{Market, OLDEST_VALUE_DAYS, as_of};

/// One component's values, in date order and never empty.
type Levels = Vec<(Date, Decimal)>;

pub(super) struct Inputs<'a> {
    pub market: &'a Market,
    /// By the code of an index.
    runs: IndexMap<&'a str, Levels>,
    currencies: IndexMap<&'a str, Vec<(Date, Currency)>>,
    /// The runs that those levels are from.
    pub underlying: Vec<(String, Arc<Run>)>,
    /// The trading days, from as early as the components allow.
    pub days: Vec<Date>,
    /// Each names the index that it is about.
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn settings(index: &Index, date: Date) -> Result<&Derived, Diagnostic> {
    index.at(date).section().ok_or_else(|| Diagnostic::error(Code::InvalidDefinition, "it has no `derived` settings"))
}

pub(super) fn components(index: &Index) -> impl Iterator<Item = &Component> {
    index.specs().filter_map(Spec::section::<Derived>).flat_map(|own| &own.components)
}

/// The first and last day for which the data may have the components of the first and of the latest rules.
pub(super) fn span(calculator: &Calculator<'_>, index: &Index) -> Result<(Date, Date)> {
    let (first, last) = calculator.underlying.spans.get(index.identity(), || find_span(calculator, index))?;
    Ok((first, last.min(index.last_day())))
}

/// The series of an index that holds nothing but a money rate.
fn money_rate(index: &Index) -> Option<&str> {
    index.latest().section::<Derived>().filter(|own| own.components.is_empty())?.interest.as_ref()?.series.as_deref()
}

/// For such an index. By a calendar, a rate stands for some days after its last value, as long as other series go on.
pub(super) fn span_of_rate(market: &Market, index: &Index) -> Result<Option<(Date, Date)>> {
    let Some(id) = money_rate(index) else { return Ok(None) };
    let values = market.series.get(id)?;
    let own_last = values[values.len() - 1].0;
    let last = market.series.last_day().filter(|_| index.trading_days(market).is_stated()).unwrap_or(own_last);
    Ok(Some((values[0].0, last.min(own_last + OLDEST_VALUE_DAYS))))
}

fn find_span(calculator: &Calculator<'_>, index: &Index) -> Result<(Date, Date)> {
    let market = calculator.market;
    if let Some(span) = span_of_rate(market, index)? {
        return Ok(span);
    }
    let of = |component: &Component| match &component.index {
        None => market.series.get(component.name()).map(|values| (values[0].0, values[values.len() - 1].0)),
        Some(code) => match calculator.catalog.get(code)? {
            under if under.latest().section::<Derived>().is_some() => span(calculator, under),
            under => {
                let first = under.family().first_day(calculator, under).unwrap_or(Date::MIN);
                let last = under.family().last_day(market, under).map(|last| last.min(under.last_day()));
                Ok((
                    first,
                    last.ok_or_else(|| {
                        Diagnostic::missing_data(Code::MissingTable, format!("the data folder has nothing for {code}"))
                    })?,
                ))
            }
        },
    };
    let [first, last] =
        [Date::MIN, Date::MAX].map(|date| settings(index, date)?.components.iter().map(of).collect::<Result<Vec<_>>>());
    Ok((
        first?.iter().map(|span| span.0).max().unwrap_or(Date::MIN),
        last?.iter().map(|span| span.1).min().unwrap_or(Date::MIN),
    ))
}

/// The first close of the components that the returns after the close of `origin` depend on. The rules are those after
/// `start`.
pub(super) fn first_needed(market: &Market, index: &Index, origin: Date, start: Date) -> Date {
    match settings(index, start + 1).ok().and_then(|own| own.volatility_target.as_ref()) {
        Some(target) => {
            let calendar = index.trading_days(market);
            calendar.days_before(calendar.on_or_before(origin), target.returns + target.lag - 1)
        }
        None => origin,
    }
}

impl<'a> Inputs<'a> {
    /// With what is needed for the returns after `origin`, and up to `last`.
    pub fn gather(calculator: &'a Calculator<'_>, index: &'a Index, origin: Date, last: Date) -> Result<Self> {
        let market = calculator.market;
        let catalog = calculator.catalog;
        let calendar = index.trading_days(market);
        let mut inputs = Self {
            market,
            runs: IndexMap::new(),
            currencies: IndexMap::new(),
            underlying: Vec::new(),
            days: Vec::new(),
            warnings: Vec::new(),
        };
        for code in index.sources().collect::<IndexSet<_>>() {
            let names = |version: &&Version| version.spec.sources().any(|(_, own)| own == code);
            let joins = index
                .versions
                .iter()
                .find(names)
                .map_or(origin, |version| origin.max(calendar.on_or_before(version.from.max(origin + 1) - 1)));
            if joins > last {
                continue;
            }
            let needed = first_needed(market, index, joins, joins);
            let under = catalog.get(code)?;
            let run = run_under(calculator, index, under, needed, last).map_err(|error| error.about(code))?;
            let closes = run
                .points
                .iter()
                .filter(|point| point.series == Series::Main)
                .map(|point| (point.time.date(), point.value));
            let levels: Levels = closes.collect::<BTreeMap<_, _>>().into_iter().collect();
            if levels.is_empty() {
                return Err(Diagnostic::missing_data(
                    Code::MissingData,
                    format!("{code} has no values of its own to build on"),
                )
                .into());
            }
            inputs.runs.insert(code, levels);
            inputs.underlying.push((code.to_owned(), run.clone()));
            inputs.currencies.insert(code, currency::of_run(market, under, &run));
            let (own, inherited) = run.warnings.split_at(run.warnings.len() - run.inherited_warnings);
            inputs
                .warnings
                .extend(own.iter().map(|warning| warning.clone().about(code)).chain(inherited.iter().cloned()));
        }
        // An index that several components are built on would be heard of through each.
        let mut told = HashSet::new();
        inputs.warnings.retain(|warning| told.insert(warning.message().to_owned()));
        let mut dates = BTreeSet::new();
        for component in components(index)
            .filter(|component| component.index.as_ref().is_none_or(|code| inputs.runs.contains_key(&**code)))
        {
            dates.extend(inputs.levels(component)?.iter().map(|(date, _)| *date).take_while(|date| *date <= last));
        }
        if let Some(id) = money_rate(index) {
            dates.extend(market.series.get(id)?.iter().map(|(date, _)| *date).take_while(|date| *date <= last));
        }
        // Without a calendar, the components' own dates are the trading days.
        inputs.days = match dates.first().zip(dates.last()).filter(|_| calendar.is_stated()) {
            Some((first, _)) => calendar.days(*first, last).collect(),
            None => dates.into_iter().collect(),
        };
        Ok(inputs)
    }

    /// What an index is in, from each date on which that changes. A series has none.
    pub fn currencies(&self, component: &Component) -> &[(Date, Currency)] {
        component.index.as_ref().and_then(|code| self.currencies.get(&**code)).map_or(&[], Vec::as_slice)
    }

    fn levels(&self, component: &Component) -> Result<&[(Date, Decimal)]> {
        match &component.index {
            Some(code) => Ok(self.runs.get(&**code).map_or(&[], Vec::as_slice)),
            None => self.market.series.get(component.name()),
        }
    }

    fn latest(
        &self,
        name: &str,
        values: &[(Date, Decimal)],
        date: Date,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Date, Decimal)> {
        let found = *as_of(values, date).ok_or_else(|| {
            Diagnostic::missing_data(Code::MissingData, format!("{name} has no value by {date}")).fix("start later")
        })?;
        if date - found.0 > OLDEST_VALUE_DAYS {
            let warning = Diagnostic::warning(
                Code::SuspectValue,
                format!("the value of {name} of {} stands for over {OLDEST_VALUE_DAYS} days", found.0),
            );
            warnings.extend((!warnings.contains(&warning) && warnings.len() < 5).then_some(warning));
        }
        Ok(found)
    }

    /// The latest value of a series by `date`.
    pub fn series(&self, id: &str, date: Date, warnings: &mut Vec<Diagnostic>) -> Result<Decimal> {
        Ok(self.latest(id, self.market.series.get(id)?, date, warnings)?.1)
    }

    /// What 1 earns at `rate` from one close to the next.
    pub fn interest(&self, rate: &MoneyRate, from: Date, to: Date, warnings: &mut Vec<Diagnostic>) -> Result<Decimal> {
        rate.series.iter().try_for_each(|id| self.series(id, from, warnings).map(drop))?;
        rate.interest(self.market, from, to)
    }

    pub fn has_value_of(&self, rate: &MoneyRate, date: Date) -> bool {
        let values = rate.series.as_ref().and_then(|id| self.market.series.get(id).ok()).unwrap_or_default();
        as_of(values, date).is_some_and(|(dated, _)| *dated == date)
    }

    /// A component's latest level by `date` in its own currency, with the day of that level.
    pub fn level(&self, component: &Component, date: Date, warnings: &mut Vec<Diagnostic>) -> Result<(Date, Decimal)> {
        let (dated, level) = self.latest(component.name(), self.levels(component)?, date, warnings)?;
        if level <= Decimal::ZERO {
            return Err(Diagnostic::error(
                Code::CalculationFailed,
                format!("{} is {level} on {dated}, which is no level", component.name()),
            )
            .into());
        }
        Ok((dated, level))
    }
}

/// The run of the index `under`, from `needed` or earlier. It starts with `index` if that is rebased, and else where it
/// would alone. Only its returns count, so if that is too late, any level will do.
fn run_under(calculator: &Calculator<'_>, index: &Index, under: &Index, needed: Date, last: Date) -> Result<Arc<Run>> {
    let own = calculator.request;
    let hundred = Decimal::ONE_HUNDRED;
    let usual = Request { to: Some(last), from_start: true, ..own.with_same_rules() };
    let with = |request: &Request| {
        let run = || calculator.with_request(request).run_one_unnamed(under).map(Arc::new);
        calculator.underlying.runs.get((under.code().to_owned(), request.clone()), run)
    };
    let rebased_on = own.rebase.and(own.from).or(own.first_days.get(index.code()).copied());
    if let Some(day) = rebased_on.filter(|day| needed <= *day) {
        let level = own
            .rebase
            .or_else(|| own.levels.get(index.code())?.iter().find(|(date, _)| *date == day).map(|(_, level)| *level));
        return with(&Request { from: Some(needed), rebase: level.or(Some(hundred)), ..usual });
    }
    let alone = under.family().start_date(&calculator.with_request(&usual), under);
    // Where early data have been dropped, its own start may rest on some of those.
    let has_all_data = own.published_lists.is_empty() && calculator.market.published_lists.is_empty();
    if !under.family().has_level() || has_all_data && rebased_on.is_none() && alone.is_some_and(|start| start <= needed)
    {
        return with(&usual);
    }
    let first_days = rebased_on.map(|day| (under.code().to_owned(), day)).into_iter().collect();
    with(&Request { levels: [(under.code().to_owned(), vec![(needed, hundred)])].into(), first_days, ..usual })
}
