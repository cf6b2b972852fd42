//! Indices of other indices and outside series: blends, decrements, leverage, volatility targets and currency hedges.

mod currency;
mod describe;
mod explain;
mod formula;
mod history;
mod inputs;
mod settings;
mod warnings;
mod written;

use rayon::prelude::*;
use rust_decimal::Decimal;

use self::settings::Derived;
use super::{
    Calculator, Check, DataNeed, DayCheck, Family, LiveFamily, LiveStart, Panel, Question, Run, Status, start,
};
use crate::basics::date::{Date, Moment};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::text::some_of;
use crate::basics::tolerance::Tolerance;
use crate::families::written::WrittenMethod;
use crate::language::spec::Spec;
use crate::language::{FormulaKind, Index, Section, Syntax};
use crate::market::Market;
use crate::review::Report;
use crate::tables::Document;

static SYNTAX: Syntax = Syntax {
    kinds: &[FormulaKind {
        name: "derived",
        description: "The level follows the unrounded levels of other indices, or outside series.",
    }],
    required: &["derived"],
    optional: &["inception", "formula.step", "currency", "calendar"],
    sections: &[Section::of::<Derived>("derived", &[])],
    instruments: None,
    vocabularies: &[],
    check: |_, _| {},
    describe: |spec, describer| spec.section().into_iter().for_each(|own| describe::describe(own, describer)),
};

pub(super) struct DerivedFamily;

impl Family for DerivedFamily {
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
        "Indices of indices".to_owned()
    }

    fn method(&self, spec: &Spec) -> WrittenMethod {
        spec.section().map(written::method).unwrap_or_default()
    }

    fn needs<'i>(&self, _: &'i Index) -> Option<DataNeed<'i>> {
        None
    }

    fn first_day(&self, calculator: &Calculator<'_>, index: &Index) -> Option<Date> {
        inputs::span(calculator, index).ok().map(|(first, _)| first)
    }

    fn last_day(&self, market: &Market, index: &Index) -> Option<Date> {
        let of_series = inputs::components(index)
            .filter_map(|component| Some(market.series.get(component.series.as_ref()?).ok()?.last()?.0));
        let of_rate = inputs::span_of_rate(market, index).ok().flatten().map(|(_, last)| last);
        let of_indices = market.last_price_day().filter(|_| index.sources().next().is_some());
        of_series.chain(of_rate).chain(of_indices).min()
    }

    fn start_date(&self, calculator: &Calculator<'_>, index: &Index) -> Option<Date> {
        start::find(calculator, index, inputs::span(calculator, index).ok()?, history::DATA)
            .ok()
            .map(|start| start.date)
    }

    fn can_go_on_from(&self, calculator: &Calculator<'_>, index: &Index, date: Date) -> bool {
        let first_day = calculator.request.first_day(index);
        calculator.underlying.reach.get((index.identity(), date, first_day), || {
            let origin = history::origin(calculator, index, date);
            let needed = inputs::first_needed(calculator.market, index, origin, date);
            let mut under = index.sources().filter_map(|code| calculator.catalog.get(code).ok());
            first_day == Some(date) && calculator.request.published_lists.is_empty()
                || inputs::span(calculator, index).is_ok_and(|(first, _)| first <= needed)
                    && under.all(|under| under.family().can_go_on_from(calculator, under, needed))
        })
    }

    fn history(&self, calculator: &Calculator<'_>, indices: &[&Index]) -> Vec<Result<Run>> {
        indices.par_iter().map(|index| history::run(calculator, index).map(|(run, _)| run)).collect()
    }

    fn open_live<'a>(&self, _: &LiveStart<'a, '_>, indices: Vec<&'a Index>) -> Result<Box<dyn LiveFamily<'a> + 'a>> {
        let message = format!(
            "an index of indices has values only at the close, and cannot be streamed: {}",
            some_of(indices.iter().map(|index| index.code()), 5)
        );
        Err(Diagnostic::error(Code::NotApplicable, message).fix("calculate it from the data folder").into())
    }

    fn review<'a>(&self, _: &Calculator<'a>, _: &'a Index, _: Date) -> Result<Report<'a>> {
        Err(Diagnostic::error(Code::NotApplicable, "an index of indices has no reviews")
            .fix("review the indices under it")
            .into())
    }

    fn explain<'a>(&self, calculator: &Calculator<'a>, index: &'a Index, question: &Question<'_>) -> Result<Document> {
        match question.instrument {
            Some(id) => {
                Err(Diagnostic::error(Code::NotApplicable, "an index of indices holds no bonds or shares itself")
                    .with_subject(id)
                    .fix("name none")
                    .into())
            }
            None => explain::explain(calculator, index, question),
        }
    }

    fn panels(&self, calculator: &Calculator<'_>, index: &Index, _: &Run, time: Moment) -> Result<Vec<Panel>> {
        explain::panels(calculator, index, time.date())
    }

    fn checks(&self) -> &'static [DayCheck] {
        &[(Check::Coverage, |day| {
            day.least_coverage().filter(|_| day.point.status == Status::Carried)?;
            Some("nothing that it is calculated from has a value of that day".to_owned())
        })]
    }
}
