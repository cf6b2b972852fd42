//! Whether the data can answer an index's rules. A rule without its data is an error, never an empty index.

use super::schedule::{Dates, scheduled};
use super::{Reviewer, Universe, in_force};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::text::{cite, nearest};
use crate::language::fields::{Binding, Field};
use crate::language::hooks::Hook;
use crate::language::spec::Spec;
use crate::language::{Index, Rule, Script, Version};
use crate::market::Type;

/// The fields that a field or a hook reads, through any derived ones. Derived ratings and windows are among them.
pub(super) fn inputs<'s>(spec: &'s Spec, field: Option<&'s Field>, script: Option<&'s Script>) -> Vec<&'s Field> {
    if script.is_none() && spec.fields.is_empty() {
        return Vec::from_iter(field);
    }
    let read_by = |script: &'s Script| script.hook().into_iter().flat_map(Hook::instrument_fields);
    let mut found: indexmap::IndexSet<&Field> = field.into_iter().chain(script.into_iter().flat_map(read_by)).collect();
    let mut next = 0;
    while let Some(name) = found.get_index(next).copied() {
        found.extend(spec.fields.get(&**name).into_iter().flat_map(|derived| spec.inputs_of(derived)));
        next += 1;
    }
    found
        .into_iter()
        .filter(|name| !matches!(name.binding, Binding::Derived(at) if spec.fields[at].rating.is_none() && spec.fields[at].window.is_none()))
        .collect()
}

pub(super) fn rule_inputs<'s>(spec: &'s Spec, rule: &'s Rule) -> Vec<&'s Field> {
    inputs(spec, rule.field.as_ref(), rule.script.as_ref())
}

impl Spec {
    /// The derived field with the current rating that its reviews go by, if they go by one.
    pub fn rating_selected_by(&self) -> Option<&str> {
        let of_rules = self.eligibility.values().flat_map(|rule| rule_inputs(self, rule));
        let mut read = of_rules.chain(setting_inputs(self).into_iter().map(|(_, field)| field));
        let is_current_rating = |field: &&Field| match field.binding {
            Binding::Derived(at) => self.fields[at].rating.as_ref().is_some_and(|rating| rating.on.is_none()),
            _ => false,
        };
        read.find(is_current_rating).map(|field| &**field)
    }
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
    uses.extend(spec.selection.top.iter().flat_map(|top| &top.at_most).map(|limit| ("top", Some(&limit.per), None)));
    uses.extend(spec.weighting.target.iter().map(|target| ("target", Some(&target.field), None)));
    uses.extend(spec.weighting.caps.values().map(|cap| ("caps", Some(&cap.per), None)));
    uses.extend(spec.weighting.floors.values().map(|floor| ("floors", Some(&floor.per), None)));
    uses.into_iter()
        .flat_map(|(setting, field, script)| inputs(spec, field, script).into_iter().map(move |f| (setting, f)))
        .collect()
}

/// What the data lack if the table of `universe` has no values in the column `name`, as the end of "the rule needs ...".
pub(crate) fn lacks_column(universe: &dyn Universe, name: &str) -> Option<String> {
    (!universe.has_column(name)).then(|| {
        let meant = nearest(name, universe.columns()).map_or(String::new(), |near| format!(" (it has `{near}`)"));
        format!("a column `{name}` in the {} table, which has no values of it{meant}", universe.kind().table)
    })
}

impl Reviewer<'_> {
    /// What the data lack for one of the [`inputs`] of a rule or a setting, as the end of "the rule needs ...".
    pub(super) fn lacks(&self, spec: &Spec, field: &Field, dates: Dates) -> Option<String> {
        let is_rating = matches!(field.binding, Binding::Derived(_)) || field.kind() == Some(Type::Rating);
        match field.binding {
            Binding::Derived(at) if let Some(window) = spec.fields[at].window => {
                self.universe.lacks_for_window(self.market, spec, window, dates.day)
            }
            _ if is_rating => self.market.ratings.is_empty().then(|| "the ratings table".to_owned()),
            Binding::Column => lacks_column(self.universe, field),
            _ => self.universe.lacks(self.market, field, dates),
        }
    }

    /// Fails unless the instruments' tables are sound, and the data have the calendar and the given lists that date the
    /// reviews of `index`.
    pub(super) fn check_schedule(&self, index: &Index) -> Result<()> {
        self.universe.ensure_sound()?;
        self.market.calendar_named(index.latest().calendar.as_deref())?;
        index.specs().filter_map(Spec::given_list).try_for_each(|name| self.market.lists.get(name).map(drop))
    }

    /// Fails, as missing data, with everything that the review on `dates` needs and the data do not have.
    pub fn check_needs(&self, index: &Index, dates: Dates) -> Result<()> {
        let spec = index.at(dates.day);
        let market = self.market;
        let mut diagnostics = self.missing_for_rules(index.version_at(dates.day), dates);
        diagnostics.extend(self.faults_of_tables(spec));
        diagnostics.extend(self.universe.lacks_for_pricing(market, spec));
        if let Some((start, _)) = self.price_span().filter(|(start, _)| dates.day < *start) {
            let usable = scheduled(index, market, start, start.add_months(13));
            let fix = match usable.iter().find(|later| later.day >= start) {
                Some(later) => {
                    format!("start on {} or later", spec.trading_days(market).on_or_before(later.effective - 1))
                }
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

    /// Whether the data have all that the review on `dates` goes by.
    pub(super) fn can_be_held(&self, index: &Index, dates: Dates) -> bool {
        self.check_needs(index, dates).is_ok() && !self.has_outlived_its_data(index, dates)
    }

    /// A warning if there are no prices of `day` or later. `what` is what happens on that day.
    pub fn prices_end_before(&self, index: &Index, day: Date, what: &str) -> Option<Diagnostic> {
        let (_, last) =
            self.price_span().filter(|(_, last)| index.trading_days(self.market).on_or_after(*last + 1) <= day)?;
        Some(Diagnostic::warning(Code::MissingData, format!("prices end on {last}, before {what}")))
    }

    /// Whether the data give `index` a list for the trading day after `date`.
    pub fn has_list_after(&self, index: &Index, date: Date) -> bool {
        self.has_list_on(index, index.trading_days(self.market).on_or_after(date + 1))
    }

    pub(super) fn has_list_on(&self, index: &Index, day: Date) -> bool {
        self.shared.has_list.get((index.identity(), day), || {
            let can_be_reviewed = in_force(index, self.market, day).is_some_and(|dates| self.can_be_held(index, dates))
                && self.sources_have_lists_on(index, day);
            // An initial list serves where the data allow no review.
            can_be_reviewed
                || self.published.of(index.code()).is_empty()
                    && !self.decisions(index.code()).is_empty()
                    && self.history(index, day, day).is_ok()
        })
    }

    pub(super) fn sources_have_lists_on(&self, union: &Index, day: Date) -> bool {
        union.sources().filter_map(|code| self.catalog.get(code).ok()).all(|source| self.has_list_on(source, day))
    }

    pub fn missing_for_rules(&self, version: &Version, dates: Dates) -> Vec<Diagnostic> {
        let spec = &version.spec;
        // A column that the data lack may as well be misspelt in the definition.
        let placed = |diagnostic: Diagnostic, field: &Field, path: &[&str]| match version
            .place_of_word(field, path)
            .filter(|_| field.binding == Binding::Column)
        {
            Some(place) => diagnostic.at(place),
            None => diagnostic,
        };
        let mut diagnostics = Vec::new();
        for (id, rule) in self.applied(&spec.eligibility) {
            for field in rule_inputs(spec, rule) {
                let Some(missing) = self.lacks(spec, field, dates) else { continue };
                let message = format!("rule `{id}`{} needs {missing}", cite(rule.clause.as_ref()));
                let diagnostic = Diagnostic::missing_data(Code::RuleNeedsData, message).with_subject(id);
                diagnostics.push(placed(
                    diagnostic.fix("supply the data, or waive the rule"),
                    field,
                    &["eligibility", id],
                ));
            }
        }
        for (setting, field) in setting_inputs(spec) {
            let Some(missing) = self.lacks(spec, field, dates) else { continue };
            let diagnostic = Diagnostic::missing_data(Code::MissingData, format!("`{setting}` needs {missing}"));
            let section = if ["one_per", "top"].contains(&setting) { "selection" } else { "weighting" };
            diagnostics.push(placed(diagnostic, field, &[section]));
        }
        diagnostics
    }
}
