//! Price and total return indices of bonds.

mod breakdowns;
mod describe;
mod explain;
mod factsheet;
mod formula;
mod history;
mod live;
mod warnings;

use rust_decimal::Decimal;

use super::calculator::Calculator;
use super::live::{LiveFamily, LiveStart};
use super::panel::Panel;
use super::run::Run;
use super::{DataNeed, Family, Question, start, verdicts};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::tolerance::Tolerance;
use crate::language::spec::{Cash, Formula, Spec, VolumeUpdates};
use crate::language::{Checker, FormulaKind, Index, Syntax};
use crate::market::Market;
use crate::review::{Composition, Report, in_force, scheduled};
use crate::tables::Document;

const TOTAL_RETURN: &str = "total_return";

static SYNTAX: Syntax = Syntax {
    kinds: &[
        FormulaKind {
            name: "price",
            description: "The level follows the constituents' clean prices. Repaid principal is no loss.",
        },
        FormulaKind {
            name: TOTAL_RETURN,
            description: "The level follows the constituents' prices with accrued interest, and reinvests coupons and principal.",
        },
    ],
    required: &["review"],
    optional: &[
        "inception",
        "formula.step",
        "currency",
        "universe",
        "columns",
        "fields",
        "eligibility",
        "selection",
        "minimum",
        "weighting",
        "pricing",
        "valuation",
        "decisions",
        "hours",
    ],
    section: None,
    check,
    describe: describe::describe,
};

fn check(spec: &Spec, checker: &Checker<'_>) {
    if spec.review.as_ref().is_some_and(|review| {
        review.effective.months_later == Some(0)
            && review.effective.day.zip(review.day).is_some_and(|(effective, day)| effective <= day)
    }) {
        let fix = "make `effective` later than the review's `day`";
        checker.fault(&["review", "effective"], "a list cannot take effect before its review is over", fix);
    }
    if spec.valuation.cash == Cash::Held
        && (Kind::of(&spec.formula) == Kind::Price || spec.valuation.volumes == VolumeUpdates::Daily)
    {
        let message = "cash can be held only in a total return index whose volumes are fixed at the review";
        checker.fault(&["valuation", "cash"], message, "write `cash: reinvested`");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Price,
    TotalReturn,
}

impl Kind {
    fn of(formula: &Formula) -> Self {
        if formula.kind == TOTAL_RETURN { Self::TotalReturn } else { Self::Price }
    }
}

pub(super) struct BondFamily;

impl Family for BondFamily {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn has_level(&self) -> bool {
        true
    }

    fn usual_tolerance(&self) -> Tolerance {
        Tolerance::percent(Decimal::new(25, 2))
    }

    fn heading(&self, template: Option<&str>) -> String {
        template
            .map_or("Other bond indices".to_owned(), |template| format!("Bond indices: {}", template.replace('-', " ")))
    }

    fn needs<'i>(&self, _: &'i Index) -> Option<DataNeed<'i>> {
        Some(DataNeed::BondPrices)
    }

    fn last_day(&self, market: &Market, _: &Index) -> Option<Date> {
        market.prices.span().map(|(_, last)| last)
    }

    fn start_date(&self, calculator: &Calculator<'_>, index: &Index) -> Option<Date> {
        start::find(calculator, index, calculator.market.prices.span()?, "prices").ok().map(|start| start.date)
    }

    fn can_go_on_from(&self, calculator: &Calculator<'_>, index: &Index, date: Date) -> bool {
        let market = calculator.market;
        let reviewer = &calculator.reviewer;
        let day = market.calendar.on_or_after(date + 1);
        // An initial list serves where the data allow no review.
        let mut sources = index.sources().filter_map(|code| calculator.catalog.get(code).ok());
        in_force(index, &market.calendar, day).is_some_and(|dates| reviewer.check_needs(index, dates).is_ok())
            && sources.all(|source| self.can_go_on_from(calculator, source, date))
            || !market.decisions.of(index.code()).is_empty() && reviewer.history(index, day, day).is_ok()
    }

    fn history(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
        history::run(calculator, indices)
    }

    fn open_live<'a>(
        &self,
        start: &LiveStart<'a, '_>,
        indices: Vec<&'a Index>,
    ) -> Result<Box<dyn LiveFamily<'a> + 'a>> {
        Ok(Box::new(live::LiveBonds::open(start, &indices)?))
    }

    fn review<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, day: Date) -> Result<Report<'a>> {
        let market = calculator.market;
        market.require(&["bonds", "prices"])?;
        let mut report = calculator.reviewer.report(index, day)?;
        if let Some(last) = self.last_day(market, index).filter(|last| market.calendar.on_or_after(*last + 1) <= day) {
            report
                .warnings
                .push(Diagnostic::warning(Code::MissingData, format!("prices end on {last}, before this review")));
        }
        Ok(report)
    }

    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document> {
        let Some(id) = question.bond else { return explain::of_level(calculator, index, question) };
        // The review held that day, or else the one whose list is in force.
        let date = question.at.date();
        let reviews = scheduled(index, &calculator.market.calendar, date, date);
        let held = reviews.iter().find(|dates| dates.day == date).or(reviews.first());
        verdicts::of_bond(calculator, index, id, (date, held.map_or(date, |dates| dates.day)), true)
    }

    fn step_terms(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        list: &Composition,
        closes: (Date, Date),
    ) -> (bool, Decimal) {
        (
            Kind::of(&index.at(closes.1).formula) == Kind::TotalReturn,
            history::entry_cost(calculator.request, index, list, closes),
        )
    }

    fn panels(&self, calculator: &Calculator<'_>, index: &Index, run: &Run, time: Moment) -> Result<Vec<Panel>> {
        factsheet::panels(calculator, index, run, time.date())
    }
}
