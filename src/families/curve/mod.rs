//! Zero-coupon yield curves.

mod base;
mod describe;
mod explain;
mod factsheet;
mod formula;
mod history;
mod live;
mod report;
mod settings;
mod snapshot;
mod spool;
mod tables;
mod warnings;
mod written;

use rayon::prelude::*;
use rust_decimal::Decimal;

use self::settings::Curve;
use super::bond::BONDS;
use super::calculator::Calculator;
use super::live::{LiveFamily, LiveStart};
use super::panel::Panel;
use super::run::Run;
use super::{DataNeed, DayTable, Family, Question, verdicts};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::basics::tolerance::Tolerance;
use crate::families::written::WrittenMethod;
use crate::language::spec::Spec;
use crate::language::{FormulaKind, Index, Section, Syntax};
use crate::market::{Market, as_of};
use crate::review::{Report, scheduled};
use crate::tables::Document;

static SYNTAX: Syntax = Syntax {
    kinds: &[FormulaKind {
        name: "yield_curve",
        description: "The values are zero-coupon yields in percent, from a Nelson-Siegel curve with nine bumps.",
    }],
    required: &["curve", "hours", "review"],
    optional: &["columns", "fields", "eligibility"],
    sections: &[Section::of::<Curve>("curve", &[&["curve", "base", "groups"]])],
    instruments: Some(&BONDS),
    vocabularies: &[],
    check: |_, _| {},
    describe: |spec, describer| spec.section().into_iter().for_each(|own| describe::describe(own, describer)),
};

pub(super) struct CurveFamily;

impl Family for CurveFamily {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn usual_tolerance(&self) -> Tolerance {
        Tolerance::points(Decimal::new(25, 2))
    }

    fn heading(&self, _: Option<&str>) -> String {
        "Yield curves".to_owned()
    }

    fn method(&self, _: &Spec) -> WrittenMethod {
        written::method()
    }

    fn needs<'i>(&self, _: &'i Index) -> Option<DataNeed<'i>> {
        Some(DataNeed::CurveParameters)
    }

    fn last_day(&self, market: &Market, index: &Index) -> Option<Date> {
        market.curve.last().map(|(date, _)| *date).max(market.trades.last().map(|trade| index.date_of(trade.time)))
    }

    fn history(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
        indices.par_iter().map(|index| history::run(calculator, index)).collect()
    }

    fn open_live<'a>(
        &self,
        start: &LiveStart<'a, '_>,
        indices: Vec<&'a Index>,
    ) -> Result<Box<dyn LiveFamily<'a> + 'a>> {
        Ok(Box::new(live::LiveCurves::open(start, indices)?))
    }

    fn review<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, day: Date) -> Result<Report<'a>> {
        report::report(&calculator.reviewer(&*calculator.market.bonds), index, day)
    }

    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document> {
        let Some(id) = question.instrument else { return explain::explain(calculator, index, question) };
        let market = calculator.market;
        let date = question.at.date();
        let reviewed = scheduled(index, market, date, date).last().map_or(date, |dates| dates.day);
        // A base that the exchange has set since the review is the one in force.
        let day = as_of(&market.curve_bonds, date).map_or(reviewed, |(set, _)| reviewed.max(*set));
        verdicts::of_instrument(calculator, &calculator.reviewer(&*market.bonds), index, id, (date, day), None)
    }

    fn panels(&self, calculator: &Calculator<'_>, index: &Index, run: &Run, time: Moment) -> Result<Vec<Panel>> {
        factsheet::panels(calculator, index, run, time.date())
    }

    fn day_tables(&self) -> &'static [DayTable] {
        tables::BY_NAME
    }
}
