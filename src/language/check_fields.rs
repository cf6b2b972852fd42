//! Checks of the fields that a definition derives.

use std::collections::HashMap;

use super::check::Checker;
use super::fields;
use super::fields::Field;
use super::spec::{DerivedField, JoinedColumn, RatingField, Spec, WindowField, WindowMeasure};
use crate::basics::text::{quoted, suggest};
use crate::market::{LAYOUTS, LadderId, Scales};

fn ladder_of(rating: &RatingField, scales: &Scales) -> Option<LadderId> {
    scales.ladders().find(|(_, ladder)| ladder.name() == rating.ladder.as_deref()).map(|(id, _)| id)
}

/// The derived fields that are ratings, each with its ladder.
pub(super) fn ladders(spec: &Spec, scales: &Scales) -> Vec<(String, LadderId)> {
    spec.fields
        .iter()
        .filter_map(|(name, field)| Some((name.clone(), ladder_of(field.rating.as_ref()?, scales)?)))
        .collect()
}

/// Makes a derived field of each column of the definition's tables. Returns those whose names are taken, after their tables.
pub(super) fn add_joined_fields(spec: &mut Spec) -> Vec<(String, String)> {
    let mut clashes = Vec::new();
    for (table, (name, own)) in spec.tables.iter().enumerate() {
        for (column, field) in own.columns.iter().enumerate() {
            if spec.fields.contains_key(field) {
                clashes.push((name.clone(), field.clone()));
            } else {
                spec.fields.insert(
                    field.clone(),
                    DerivedField { joined: Some(JoinedColumn { table, column }), ..DerivedField::default() },
                );
            }
        }
    }
    clashes
}

impl Checker<'_> {
    pub(super) fn tables(&self, spec: &mut Spec, clashes: &[(String, String)]) {
        const RENAME: &str = "give the column another name under `columns` in format.yaml, and use that here";
        for (table, column) in clashes {
            self.fault(&["tables", table, "columns"], format!("there is a field {} already", quoted(column)), RENAME);
        }
        for (name, table) in &mut spec.tables {
            self.field(&mut table.key, &["tables", name, "key"], self.instruments.fields);
            let is_plain =
                name.chars().all(|letter| letter.is_alphanumeric() && !letter.is_uppercase() || "_-".contains(letter));
            if !is_plain || LAYOUTS.iter().any(|layout| layout.name == name) {
                let fix =
                    "give the file's name in lower case and without its ending; it must not be that of a usual table";
                self.fault(&["tables", name], format!("{} cannot name a table of your own", quoted(name)), fix);
            }
            if table.oldest_days.is_some() && table.date.is_none() {
                self.fault(
                    &["tables", name, "oldest_days"],
                    "rows without a date have no age",
                    "name the column of dates as `date`",
                );
            }
            for column in table
                .columns
                .iter()
                .filter(|own| self.instruments.fields.get(own).is_some_and(|field| !field.gives_way))
            {
                self.fault(&["tables", name, "columns"], format!("`{column}` is a built-in field"), RENAME);
            }
        }
    }

    pub(super) fn fields(&self, spec: &mut Spec) {
        for (name, DerivedField { script, rating, group, window, .. }) in
            spec.fields.iter_mut().filter(|(_, own)| own.joined.is_none())
        {
            if self.instruments.fields.get(name).is_some_and(|field| !field.gives_way) {
                self.fault(&["fields", name], format!("`{name}` is a built-in field"), "give yours another name");
            }
            if usize::from(script.is_some())
                + usize::from(rating.is_some())
                + usize::from(group.is_some())
                + usize::from(window.is_some())
                != 1
            {
                self.fault(
                    &["fields", name],
                    format!("`{name}` needs one of `script`, `rating`, `group` and `window`"),
                    "give exactly one of them",
                );
            }
            self.script(script.as_mut(), &["fields", name], &self.review_scope());
            rating.iter_mut().for_each(|rating| self.rating(name, rating));
            window.iter().for_each(|window| self.window(name, *window));
            let Some(group) = group else { continue };
            self.field(&mut group.per, &["fields", name, "group", "per"], self.instruments.fields);
            group
                .of
                .iter_mut()
                .for_each(|of| self.field(of, &["fields", name, "group", "of"], self.instruments.fields));
            for id in group.passing.iter().filter(|id| !spec.eligibility.contains_key(*id)) {
                let fix = suggest(id, spec.eligibility.keys().map(String::as_str));
                self.fault(&["fields", name, "group", "passing"], format!("there is no rule {}", quoted(id)), fix);
            }
        }
    }

    fn window(&self, name: &str, window: WindowField) {
        let path = ["fields", name, "window"];
        if !self.instruments.has_windows {
            let message = format!("{} have no fields over a window", self.instruments.plural);
            self.fault(&path, message, "remove it, or give a `formula.kind` of shares, also in a template");
        } else if window.converted && !window.measure.is_money() {
            self.fault(&path, "this measure is not money, so it cannot be converted", "remove `converted`");
        } else if window.measure == WindowMeasure::Volatility && window.days < 2 {
            self.fault(&path, "one return has no standard deviation", "give at least 2 `days`");
        }
    }

    fn rating(&self, name: &str, rating: &mut RatingField) {
        let scales = self.resources.scales;
        rating.on.iter_mut().for_each(|on| self.field(on, &["fields", name, "rating", "on"], self.instruments.fields));
        let Some(id) = ladder_of(rating, scales) else {
            let given = rating.ladder.as_deref().unwrap_or_default();
            let names = scales.ladders().filter_map(|(_, ladder)| ladder.name());
            return self.fault(
                &["fields", name, "rating", "ladder"],
                format!("there is no ladder {}", quoted(given)),
                suggest(given, names),
            );
        };
        for agency in rating.agencies.iter().filter(|agency| !scales.ladder(id).covers(agency)) {
            let message = format!("{} has no scale on this ladder", quoted(agency));
            self.fault(
                &["fields", name, "rating", "agencies"],
                message,
                "correct the name, give the agency's `ladder`, or add its scale",
            );
        }
        rating.resolved = (id, rating.agencies.iter().map(|agency| scales.ladder(id).agency_key(agency)).collect());
    }

    /// To be called once the hooks of fields and rules are compiled.
    pub(super) fn derivation(&self, spec: &Spec) {
        // Fields whose inputs are all settled are settled in turn; what remains depends on a cycle.
        let mut open: HashMap<&str, Vec<&Field>> =
            spec.fields.iter().map(|(name, field)| (name.as_str(), spec.inputs_of(field))).collect();
        for _ in 0..fields::DEEPEST_DERIVATION {
            let before = open.clone();
            open.retain(|_, inputs| inputs.iter().any(|input| before.contains_key(&***input)));
        }
        for name in open.keys() {
            let message = format!("the field `{name}` depends on itself, or on too long a chain of others");
            self.fault(&["fields", name], message, "derive it from built-in fields and columns");
        }
    }
}
