//! Price, gross return and net return indices of shares.

mod basket;
mod candidates;
mod checks;
mod constituents;
mod explain;
mod factsheet;
mod fields;
mod history;
mod live;
mod settings;
mod step;
mod universe;
mod windows;
mod written;

use rust_decimal::Decimal;

use self::settings::WithholdingTax;
use super::{
    Calculator, Constituents, DataNeed, DayCheck, Family, FurtherColumn, LiveFamily, LiveStart, Panel, Point, Question,
    Run, constituents as shared, start, verdicts,
};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::Result;
use crate::basics::number::from_float;
use crate::basics::tolerance::Tolerance;
use crate::families::written::WrittenMethod;
use crate::language::describe::Describer;
use crate::language::spec::Spec;
use crate::language::{Checker, FormulaKind, Index, Section, Syntax};
use crate::market::Market;
use crate::review::{Report, Reviewer};
use crate::tables::Document;

const GROSS: &str = "equity_gross_return";
const NET: &str = "equity_net_return";

static SYNTAX: Syntax = Syntax {
    kinds: &[
        FormulaKind {
            name: "equity_price",
            description: "The level follows the constituents' closes. No corporate action but an ordinary dividend lowers it.",
        },
        FormulaKind {
            name: GROSS,
            description: "The level follows the constituents' closes, and reinvests each dividend on its ex-date.",
        },
        FormulaKind {
            name: NET,
            description: "The level follows the constituents' closes, and reinvests each dividend on its ex-date, after tax.",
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
        "withholding_tax",
        "decisions",
        "hours",
    ],
    sections: &[Section::of::<WithholdingTax>("withholding_tax", &[]).before("decisions")],
    instruments: Some(&fields::SHARES),
    vocabularies: &[&fields::SHARE],
    check,
    describe,
};

fn check(spec: &Spec, checker: &Checker<'_>) {
    checker.effective_day(spec);
    match (Kind::of(spec), spec.section::<WithholdingTax>()) {
        (Kind::Net, None) => {
            checker.fault(
                &["formula"],
                "a net return index needs `withholding_tax`",
                "add `withholding_tax: { rate: 0.15 }`",
            );
        }
        (Kind::Price | Kind::Gross, Some(_)) => {
            checker.fault(
                &["withholding_tax"],
                "only a net return index pays tax",
                format!("remove it, or make the kind {NET}"),
            );
        }
        _ => {}
    }
}

fn describe(spec: &Spec, describer: &mut Describer<'_>) {
    describer.weighting(spec, "the market value of all their shares");
    spec.section::<WithholdingTax>().into_iter().for_each(|tax| tax.describe(describer));
    describer.decisions(spec);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Price,
    Gross,
    Net,
}

impl Kind {
    fn of(spec: &Spec) -> Self {
        match spec.formula.kind.as_str() {
            GROSS => Self::Gross,
            NET => Self::Net,
            _ => Self::Price,
        }
    }
}

fn reviewer<'a>(calculator: &Calculator<'a>) -> Reviewer<'a> {
    calculator.reviewer(&calculator.market.equities)
}

/// What a price index's constituents are worth for each point of its level.
fn divisor(point: &Point) -> Option<Decimal> {
    // Further digits would be the noise of the sums.
    from_float(point.market_value?)?.checked_div(point.value)?.round_sf(12)
}

pub(super) struct EquityFamily;

impl Family for EquityFamily {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn has_level(&self) -> bool {
        true
    }

    fn usual_tolerance(&self) -> Tolerance {
        Tolerance::percent(Decimal::new(25, 2))
    }

    fn heading(&self, _: Option<&str>) -> String {
        "Equity indices".to_owned()
    }

    fn method(&self, spec: &Spec) -> WrittenMethod {
        written::method(spec)
    }

    fn usual_outlier_limit(&self) -> f64 {
        checks::USUAL_OUTLIER_LIMIT
    }

    fn needs<'i>(&self, _: &'i Index) -> Option<DataNeed<'i>> {
        None
    }

    fn first_day(&self, calculator: &Calculator<'_>, _: &Index) -> Option<Date> {
        calculator.market.equities.prices.span().map(|(first, _)| first)
    }

    fn last_day(&self, market: &Market, _: &Index) -> Option<Date> {
        market.equities.prices.span().map(|(_, last)| last)
    }

    fn start_date(&self, calculator: &Calculator<'_>, index: &Index) -> Option<Date> {
        let span = calculator.market.equities.prices.span()?;
        start::find(calculator, index, span, "prices").ok().map(|start| start.date)
    }

    fn can_go_on_from(&self, calculator: &Calculator<'_>, index: &Index, date: Date) -> bool {
        reviewer(calculator).has_list_after(index, date)
    }

    fn history(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
        history::run_all(calculator, indices)
    }

    fn open_live<'a>(
        &self,
        start: &LiveStart<'a, '_>,
        indices: Vec<&'a Index>,
    ) -> Result<Box<dyn LiveFamily<'a> + 'a>> {
        Ok(Box::new(live::LiveShares::open(start, &indices)?))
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
        &[FurtherColumn { name: "divisor", decimals: 6, most_decimals: 12, is_on_request: false }]
    }

    fn further_figures(&self, _: &Market, _: &Index, _: &Run, point: &Point) -> Result<Vec<Option<Decimal>>> {
        Ok(vec![divisor(point)])
    }

    fn checks(&self) -> &'static [DayCheck] {
        checks::CHECKS
    }
}
