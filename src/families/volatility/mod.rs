//! Indices of the volatility that option prices imply.

mod describe;
mod explain;
mod factsheet;
mod fields;
mod formula;
mod history;
mod live;
mod settings;
mod written;

use rayon::prelude::*;

use self::settings::{SERIES_RULES, STRIKE_RULES, Variance};
use super::calculator::Calculator;
use super::live::{LiveFamily, LiveStart};
use super::panel::Panel;
use super::run::Run;
use super::{DataNeed, Family, Question};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::tolerance::Tolerance;
use crate::families::written::WrittenMethod;
use crate::language::spec::Spec;
use crate::language::{FormulaKind, Index, Section, Syntax};
use crate::market::Market;
use crate::review::Report;
use crate::tables::Document;

static SYNTAX: Syntax = Syntax {
    kinds: &[FormulaKind {
        name: "implied_variance",
        description: "The value is the volatility, in percent, that a strip of out-of-the-money options implies.",
    }],
    required: &["variance", "hours"],
    optional: &[],
    sections: &[Section::of::<Variance>("variance", &[SERIES_RULES, STRIKE_RULES])],
    instruments: None,
    vocabularies: &[&fields::SERIES, &fields::STRIKE, &fields::OPTION],
    check: |_, _| {},
    describe: |spec, describer| spec.section().into_iter().for_each(|own| describe::describe(own, describer)),
};

pub(super) struct VolatilityFamily;

impl Family for VolatilityFamily {
    fn syntax(&self) -> &'static Syntax {
        &SYNTAX
    }

    fn is_intraday(&self) -> bool {
        true
    }

    fn usual_tolerance(&self) -> Tolerance {
        Tolerance::percent(5.into())
    }

    fn heading(&self, _: Option<&str>) -> String {
        "Volatility".to_owned()
    }

    fn method(&self, _: &Spec) -> WrittenMethod {
        written::method()
    }

    fn needs<'i>(&self, index: &'i Index) -> Option<DataNeed<'i>> {
        index.latest().section::<Variance>().map(|variance| DataNeed::OptionChains(&variance.underlying))
    }

    fn last_day(&self, market: &Market, index: &Index) -> Option<Date> {
        let last = market.chains.last().map(|chain| chain.time).max(market.smiles.last().map(|smile| smile.time));
        last.map(|time| index.date_of(time))
    }

    fn history(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
        indices.par_iter().map(|index| history::run(calculator, index)).collect()
    }

    fn open_live<'a>(
        &self,
        start: &LiveStart<'a, '_>,
        indices: Vec<&'a Index>,
    ) -> Result<Box<dyn LiveFamily<'a> + 'a>> {
        Ok(Box::new(live::LiveVolatility::open(start, indices)?))
    }

    fn review<'a>(&self, _: &Calculator<'a>, _: &'a Index, _: Date) -> Result<Report<'a>> {
        let fix = "an explanation of one of its values shows the series and strikes";
        Err(Diagnostic::error(Code::NotApplicable, "a volatility index has no reviews").fix(fix).into())
    }

    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document> {
        if let Some(id) = question.instrument {
            return Err(Diagnostic::error(Code::NotApplicable, "a volatility index has no bonds")
                .with_subject(id)
                .fix("name no bond")
                .into());
        }
        explain::explain(calculator, index, question)
    }

    fn panels(&self, calculator: &Calculator<'_>, index: &Index, _: &Run, time: Moment) -> Result<Vec<Panel>> {
        factsheet::panels(calculator, index, time)
    }
}
