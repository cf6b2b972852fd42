//! Zero-coupon yield curves.

mod base;
mod describe;
mod explain;
mod factsheet;
mod formula;
mod history;
mod live;
mod settings;
mod snapshot;
mod spool;
mod tables;
mod warnings;

use rayon::prelude::*;
use rust_decimal::Decimal;

use self::history::curve_of;
use self::settings::Curve;
use super::calculator::Calculator;
use super::live::{LiveFamily, LiveStart};
use super::panel::Panel;
use super::run::Run;
use super::{CurveTable, DataNeed, Family, Question, verdicts};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::basics::tolerance::Tolerance;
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
    section: Some(Section::of::<Curve>("curve", &[&["curve", "base", "groups"]])),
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
        base::report(&calculator.reviewer, index, day)
    }

    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document> {
        let Some(id) = question.bond else { return explain::explain(calculator, index, question) };
        let market = calculator.market;
        let date = question.at.date();
        let reviewed = scheduled(index, &market.calendar, date, date).last().map_or(date, |dates| dates.day);
        // A base that the exchange has set since the review is the one in force.
        let day = as_of(&market.curve_bonds, date).map_or(reviewed, |(set, _)| reviewed.max(*set));
        verdicts::of_bond(calculator, index, id, (date, day), false)
    }

    fn panels(&self, calculator: &Calculator<'_>, index: &Index, run: &Run, time: Moment) -> Result<Vec<Panel>> {
        factsheet::panels(calculator, index, run, time.date())
    }

    fn curve_table(
        &self,
        calculator: &Calculator<'_>,
        index: &Index,
        date: Option<Date>,
        table: CurveTable,
        decimals: Option<u32>,
    ) -> Result<Document> {
        let snapshot = snapshot::snapshot(calculator, index, date)?;
        let market = calculator.market;
        let (key, grid) = match table {
            CurveTable::Yields => {
                let terms = curve_of(index, snapshot.state.date)?.terms_or(&calculator.request.terms);
                ("yields", tables::yields(&snapshot, &terms, decimals.unwrap_or(4)))
            }
            CurveTable::Bonds => ("bonds", tables::bonds(&snapshot, market, decimals.unwrap_or(4))),
            CurveTable::Parameters => ("parameters", tables::parameters(&snapshot, decimals)),
            CurveTable::Base => ("base", tables::base(&snapshot, market)),
        };
        let mut document = Document::new(format!("{} on {}", index.code(), snapshot.state.date));
        document.table(key, key, grid);
        document.warnings = snapshot.warnings;
        Ok(document)
    }
}
