//! Whether the data can answer an index's rules. A rule without its data is an error, never an empty index.

use super::Reviewer;
use super::schedule::{Dates, scheduled};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::{cite, nearest, some_of};
use crate::language::fields::{BOND, Binding, BondField, Field};
use crate::language::spec::Spec;
use crate::language::{Index, Rule, Script};
use crate::market::{Figure, Market, PriceSource};

/// The fields that a field or a hook reads, through any derived ones. Derived ratings are among them.
pub(super) fn inputs<'s>(spec: &'s Spec, field: Option<&'s Field>, script: Option<&'s Script>) -> Vec<&'s Field> {
    if script.is_none() && spec.fields.is_empty() {
        return Vec::from_iter(field);
    }
    let read_by = |script: &'s Script| script.hook().into_iter().flat_map(|hook| hook.reads(&BOND));
    let mut found: indexmap::IndexSet<&Field> = field.into_iter().chain(script.into_iter().flat_map(read_by)).collect();
    let mut next = 0;
    while let Some(name) = found.get_index(next).copied() {
        found.extend(spec.fields.get(&**name).into_iter().flat_map(|derived| spec.inputs_of(derived)));
        next += 1;
    }
    found
        .into_iter()
        .filter(|name| !matches!(name.binding, Binding::Derived(at) if spec.fields[at].rating.is_none()))
        .collect()
}

pub(super) fn rule_inputs<'s>(spec: &'s Spec, rule: &'s Rule) -> Vec<&'s Field> {
    inputs(spec, rule.field.as_ref(), rule.script.as_ref())
}

/// The fields that selection and weighting read, by the setting that reads them.
pub(super) fn setting_inputs(spec: &Spec) -> Vec<(&'static str, &Field)> {
    let mut uses: Vec<(&str, Option<&Field>, Option<&Script>)> =
        vec![("weighting", None, spec.weighting.script.as_ref())];
    if let Some(one) = &spec.selection.one_per {
        uses.extend([("one_per", Some(&one.group), None), ("one_per", one.by.as_ref(), one.script.as_ref())]);
        uses.extend(one.ties.iter().map(|tie| ("one_per", Some(&tie.by), None)));
    }
    if let Some(top) = &spec.selection.top {
        uses.push(("top", top.by.as_ref(), top.script.as_ref()));
        uses.extend(top.ties.iter().map(|tie| ("top", Some(&tie.by), None)));
    }
    uses.extend(spec.weighting.caps.values().map(|cap| ("caps", Some(&cap.per), None)));
    uses.extend(spec.weighting.floors.values().map(|floor| ("floors", Some(&floor.per), None)));
    uses.into_iter()
        .flat_map(|(setting, field, script)| inputs(spec, field, script).into_iter().map(move |f| (setting, f)))
        .collect()
}

/// What the data lack for `field`, as the end of "the rule needs ...".
pub(super) fn missing(market: &Market, field: &Field, dates: Dates) -> Option<String> {
    let column = |name: &str| {
        (!market.bonds.has_column(name)).then(|| {
            let meant =
                nearest(name, market.bonds.columns()).map_or(String::new(), |near| format!(" (it has `{near}`)"));
            format!("a column `{name}` in the bonds table, which has no values of it{meant}")
        })
    };
    let cashflows = || (!market.has("cashflows")).then(|| "the cashflows table".to_owned());
    let built_in = match field.binding {
        Binding::Column => return column(field),
        Binding::Derived(_) => BondField::Rating,
        Binding::BuiltIn(_) => field.built_in()?,
    };
    match built_in {
        BondField::Rating | BondField::IssuerRating | BondField::IssueRating => {
            market.ratings.is_empty().then(|| "the ratings table".to_owned())
        }
        BondField::YieldToWorst if !market.bonds.has_column(field) => cashflows(),
        BondField::Yield if !market.prices.has(Figure::Yield) => cashflows(),
        BondField::Duration if !market.prices.has(Figure::Duration) => cashflows(),
        BondField::CouponsSet | BondField::Amortising => cashflows(),
        BondField::IssueDate | BondField::MonthsSinceIssue => column("issue_date"),
        BondField::ListingLevel | BondField::Subordinated | BondField::Callable | BondField::PolicyApproved => {
            column(field)
        }
        BondField::TradingDays | BondField::QuotePresence => {
            let Some((first, last)) = dates.window else {
                return Some("`review.look_back_months` in the definition".to_owned());
            };
            let days = market.prices.between(first, last);
            let data_start = market.prices.span().map_or(dates.day, |(start, _)| start);
            if built_in == BondField::QuotePresence && !market.prices.has(Figure::QuotePresence) {
                Some("a column `quote_presence` in the prices table, which has no values of it".to_owned())
            } else if market.calendar.on_or_after(first) < data_start {
                Some(format!(
                    "prices from {first} to {last} for the review of {}, but they start on {data_start}",
                    dates.day
                ))
            } else {
                let figure = if built_in == BondField::QuotePresence { Figure::QuotePresence } else { Figure::Price };
                (!days.iter().any(|day| day.has(figure)))
                    .then(|| format!("`{}` in the prices table from {first} to {last}", figure.column()))
            }
        }
        _ => None,
    }
}

impl Reviewer<'_> {
    /// Fails, as missing data, with everything that the review on `dates` needs and the data do not have.
    pub fn check_needs(&self, index: &Index, dates: Dates) -> Result<()> {
        let spec = index.at(dates.day);
        let market = self.market;
        let mut diagnostics = self.missing_for_rules(spec, dates);
        if spec.pricing.source == Some(PriceSource::Mid) && !market.prices.has(Figure::Bid) {
            diagnostics.push(Diagnostic::missing_data(
                Code::MissingData,
                "mid prices need the columns `bid` and `ask` in the prices table",
            ));
        }
        for (is_needed, figure) in [
            (spec.pricing.source == Some(PriceSource::Bid), Figure::Bid),
            (spec.pricing.entrants.is_some(), Figure::Ask),
        ] {
            let message = || format!("its pricing needs the column `{}` in the prices table", figure.column());
            diagnostics.extend(
                (is_needed && !market.prices.has(figure))
                    .then(|| Diagnostic::missing_data(Code::MissingData, message())),
            );
        }
        if spec.pricing.source == Some(PriceSource::Close) && !market.prices.has(Figure::Close) {
            diagnostics.push(Diagnostic::missing_data(
                Code::MissingData,
                "closing prices need the column `close` in the prices table",
            ));
        }
        if let Some((start, _)) = market.prices.span().filter(|(start, _)| dates.day < *start) {
            let usable = scheduled(index, &market.calendar, start, start.add_months(13));
            let fix = match usable.iter().find(|later| later.day >= start) {
                Some(later) => format!("start on {} or later", market.calendar.on_or_before(later.effective - 1)),
                None => "add earlier prices".to_owned(),
            };
            let message = format!("the list comes from the review of {}, but prices start on {start}", dates.day);
            diagnostics.push(
                Diagnostic::missing_data(Code::MissingData, message)
                    .fix(format!("{fix}, or give an initial list in the decisions table")),
            );
        }
        Error::unless_empty(diagnostics)
    }

    pub fn missing_for_rules(&self, spec: &Spec, dates: Dates) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        for (id, rule) in self.applied(&spec.eligibility) {
            for missing in rule_inputs(spec, rule).into_iter().filter_map(|field| missing(self.market, field, dates)) {
                let diagnostic = Diagnostic::missing_data(
                    Code::RuleNeedsData,
                    format!("rule `{id}`{} needs {missing}", cite(rule.clause.as_ref())),
                );
                diagnostics.push(diagnostic.with_subject(id).fix("supply the data, or waive the rule"));
            }
        }
        for (setting, field) in setting_inputs(spec) {
            diagnostics
                .extend(missing(self.market, field, dates).map(|missing| {
                    Diagnostic::missing_data(Code::MissingData, format!("`{setting}` needs {missing}"))
                }));
        }
        diagnostics
    }

    /// Fails, as missing data, if the bonds table has nothing of the sector that the index is about.
    pub fn check_sector(&self, index: &Index) -> Result<(), Diagnostic> {
        let bonds = &self.market.bonds;
        for (id, rule) in
            self.applied(&index.latest().eligibility).filter(|(_, rule)| rule.field.as_deref() == Some("sector"))
        {
            if !bonds.sectors().any(|sector| rule.admits(&sector.into(), false) == Ok(true)) {
                return Err(Diagnostic::missing_data(
                    Code::MissingData,
                    format!(
                        "rule `{id}` admits nothing: no bond's sector is {}; there are {}",
                        rule.condition(),
                        some_of(bonds.sectors(), 8)
                    ),
                ));
            }
        }
        Ok(())
    }
}
