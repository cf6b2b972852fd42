//! Price and total return indices of bonds.

mod analytics;
mod breakdowns;
mod candidates;
mod cash;
mod checks;
mod claims;
mod constituents;
mod describe;
mod explain;
mod factsheet;
mod fields;
mod formula;
mod history;
mod holdings;
mod live;
mod mark;
mod needs;
mod settings;
mod universe;
mod valuer;
mod warnings;
mod written;

use rust_decimal::Decimal;

pub(super) use self::fields::BONDS;
use self::settings::{Cash, Pricing, Valuation, VolumeUpdates};
use super::{
    Calculator, Constituents, DataNeed, DayCheck, Family, FurtherColumn, LiveFamily, LiveStart, Panel, Point, Question,
    Run, constituents as shared, start, verdicts,
};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::basics::tolerance::Tolerance;
use crate::families::written::WrittenMethod;
use crate::language::spec::{Formula, Spec};
use crate::language::{Checker, FormulaKind, Index, Section, Syntax};
use crate::market::{Market, PriceSource};
use crate::review::{Report, Reviewer};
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
        "calendar",
        "universe",
        "columns",
        "tables",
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
    sections: &[
        Section::of::<Pricing>("pricing", &[]).replaced_whole().before("decisions"),
        Section::of::<Valuation>("valuation", &[]).before("decisions"),
    ],
    instruments: Some(&BONDS),
    vocabularies: &[&fields::BOND, &fields::QUOTE],
    check,
    describe: describe::describe,
};

fn check(spec: &Spec, checker: &Checker<'_>) {
    checker.effective_day(spec);
    let valuation = Valuation::of(spec);
    if valuation.cash == Cash::Held
        && (Kind::of(&spec.formula) == Kind::Price || valuation.volumes == VolumeUpdates::Daily)
    {
        let message = "cash can be held only in a total return index whose volumes are fixed at the review";
        checker.fault(&["valuation", "cash"], message, "write `cash: reinvested`");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Price,
    TotalReturn,
}

impl Kind {
    fn of(formula: &Formula) -> Self {
        if formula.kind == TOTAL_RETURN { Self::TotalReturn } else { Self::Price }
    }
}

fn reviewer<'a>(calculator: &Calculator<'a>) -> Reviewer<'a> {
    calculator.reviewer(&*calculator.market.bonds)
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

    fn method(&self, spec: &Spec) -> WrittenMethod {
        written::method(spec)
    }

    fn usual_outlier_limit(&self) -> f64 {
        checks::USUAL_OUTLIER_LIMIT
    }

    fn needs<'i>(&self, index: &'i Index) -> Option<DataNeed<'i>> {
        let is_at_mid = Pricing::of(index.latest()).source() == PriceSource::Mid;
        Some(if is_at_mid { DataNeed::BondQuotes } else { DataNeed::BondPrices })
    }

    fn first_day(&self, calculator: &Calculator<'_>, _: &Index) -> Option<Date> {
        calculator.market.prices.span().map(|(first, _)| first)
    }

    fn last_day(&self, market: &Market, _: &Index) -> Option<Date> {
        market.prices.span().map(|(_, last)| last)
    }

    fn start_date(&self, calculator: &Calculator<'_>, index: &Index) -> Option<Date> {
        start::find(calculator, index, calculator.market.prices.span()?, "prices").ok().map(|start| start.date)
    }

    fn can_go_on_from(&self, calculator: &Calculator<'_>, index: &Index, date: Date) -> bool {
        reviewer(calculator).has_list_after(index, date)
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
        shared::review(calculator, index, day)
    }

    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document> {
        match question.instrument {
            Some(id) => verdicts::of_constituent(calculator, index, id, question.at.date()),
            None => explain::of_level(calculator, index, question),
        }
    }

    fn panels(&self, calculator: &Calculator<'_>, index: &Index, run: &Run, time: Moment) -> Result<Vec<Panel>> {
        factsheet::panels(calculator, index, run, time.date())
    }

    fn constituents(&self) -> Option<&'static dyn Constituents> {
        Some(&Self)
    }

    fn further_columns(&self) -> &'static [FurtherColumn] {
        &analytics::COLUMNS
    }

    fn further_figures(
        &self,
        market: &Market,
        index: &Index,
        run: &Run,
        point: &Point,
    ) -> Result<Vec<Option<Decimal>>> {
        analytics::of_point(market, index, run, point)
    }

    fn checks(&self) -> &'static [DayCheck] {
        checks::CHECKS
    }
}
