//! From the headings that a file has to the columns of a table.

use indexmap::IndexMap;

use super::description::{Description, Scalar};
use super::input::Layout;
use super::row::trim;
use crate::basics::diagnostic::{Code, Diagnostic, Error, Log, Place, Result};
use crate::basics::text::{nearest, quoted, slip_of, some_of};

/// The headings of a file.
#[derive(Clone, Debug)]
pub(super) struct Header {
    pub written: Vec<String>,
    /// As [`plain_name`] gives them.
    pub names: Vec<String>,
    pub place: Place,
}

/// Lower case, with underscores for spaces and hyphens.
fn plain_name(heading: &str) -> String {
    trim(heading).trim_matches('"').split_whitespace().collect::<Vec<_>>().join("_").replace('-', "_").to_lowercase()
}

/// Where a cell of our row comes from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Slot {
    Cell(usize),
    Constant(String),
}

/// One of the rows that each row of the file gives.
#[derive(Clone, Debug)]
pub(super) struct RowShape {
    /// A column that is not read has no name.
    pub columns: Vec<(String, Slot)>,
    /// There is no such row if all of these cells are missing.
    pub needs: Vec<usize>,
}

impl RowShape {
    fn set(&mut self, name: &str, slot: Slot) {
        self.leave_out(name);
        match self.columns.iter_mut().find(|(known, own)| known.is_empty() && *own == slot) {
            Some((known, _)) => name.clone_into(known),
            None => self.columns.push((name.to_owned(), slot)),
        }
    }

    fn leave_out(&mut self, name: &str) {
        self.columns.iter_mut().filter(|(known, _)| known == name).for_each(|(known, _)| known.clear());
    }
}

/// The headings by which the header row is told from titles.
pub(super) fn expected(layout: &Layout, description: &Description) -> Vec<String> {
    let named = description.named_columns();
    let is_supplied =
        |name: &str| named.iter().any(|(own, _)| *own == name) || name == "type" && description.side_by_side.is_some();
    let theirs =
        description.columns.values().flatten().chain(description.sides().flat_map(|(_, columns)| columns.values()));
    let own = layout.required.iter().filter(|name| !is_supplied(name)).map(|name| (*name).to_owned());
    own.chain(theirs.map(|heading| plain_name(&heading.0))).filter(|name| !name.is_empty()).collect()
}

impl Header {
    pub fn new(written: Vec<String>, place: Place) -> Self {
        Self { names: written.iter().map(|heading| plain_name(heading)).collect(), written, place }
    }

    /// The position of the column `heading`, passing over `skipped` of that name if there are more.
    fn find(&self, heading: &str, skipped: usize) -> Result<usize, Diagnostic> {
        let name = plain_name(heading);
        let alike = (0..self.names.len()).filter(|at| self.names[*at] == name);
        alike.take(skipped + 1).last().ok_or_else(|| {
            Diagnostic::error(
                Code::InvalidTable,
                format!("the header has no column {}, which format.yaml names", quoted(heading)),
            )
            .at(self.place.clone())
            .fix(self.listed())
        })
    }

    fn listed(&self) -> String {
        format!(
            "the headings are {}",
            some_of(self.written.iter().filter(|heading| !heading.is_empty()).map(|heading| quoted(heading)), 20)
        )
    }

    /// `description` with a constant for each column of `partition` that the file does not have itself.
    pub fn with_partition(&self, description: &Description, partition: Vec<(String, String)>) -> Description {
        let mut description = description.clone();
        for (key, value) in partition.into_iter().filter(|(key, _)| !self.names.contains(&plain_name(key))) {
            let is_its =
                |theirs: &Option<Scalar>| theirs.as_ref().is_some_and(|own| plain_name(&own.0) == plain_name(&key));
            let renamed = description.columns.values().position(is_its);
            let ours = renamed.and_then(|at| description.columns.shift_remove_index(at)).map(|(ours, _)| ours);
            description.constants.insert(ours.unwrap_or_else(|| plain_name(&key)), Scalar(value));
        }
        description
    }

    /// The rows that each row of the file gives. They all have the same columns.
    pub fn shapes(&self, layout: &Layout, description: &Description, log: &Log) -> Result<Vec<RowShape>> {
        let mut base =
            RowShape { columns: self.names.iter().cloned().zip((0..).map(Slot::Cell)).collect(), needs: Vec::new() };
        self.check_left_out(layout, description, log);
        let mut taken = IndexMap::new();

        for (ours, theirs) in &description.columns {
            base.leave_out(&if theirs.is_some() { ours.clone() } else { plain_name(ours) });

            taken.extend(theirs.as_ref().map(|theirs| self.find(&theirs.0, 0)).transpose()?.map(|at| (ours, at)));
        }
        // A column that is one of ours by its own name stays so, as when `id` gives the issuer too.
        let is_ours = |name: &str| layout.columns().any(|own| own == name);
        taken.values().filter(|at| !is_ours(&self.names[**at])).for_each(|at| base.columns[*at].0.clear());
        taken.iter().for_each(|(ours, at)| base.set(ours, Slot::Cell(*at)));
        for (ours, value) in &description.constants {
            if base.columns.iter().any(|(name, _)| name == ours) {
                let message = format!("format.yaml gives a constant for `{ours}`, but the file has that column");
                let fix = format!("remove the constant, or leave the column out with `columns: {{ {ours}: null }}`");
                return Err(Diagnostic::error(Code::InvalidTable, message).at(self.place.clone()).fix(fix).into());
            }
            base.set(ours, Slot::Constant(value.0.clone()));
        }

        let mut shapes = Vec::new();
        if let Some(wide) = &description.wide {
            let is_value = |at: &usize| !base.columns[*at].0.is_empty() && !is_ours(&base.columns[*at].0);
            let values: Vec<usize> = (0..self.names.len()).filter(is_value).collect();
            base.columns.retain(|(name, _)| is_ours(name));
            for at in values {
                let mut shape = RowShape { needs: vec![at], ..base.clone() };
                shape.set(&wide.across, Slot::Constant(trim(&self.written[at]).to_owned()));
                shape.set(&wide.value, Slot::Cell(at));
                shapes.push(shape);
            }
        }
        for (side, (right, columns)) in description.sides().enumerate() {
            let mut shape = base.clone();
            shape.columns.retain(|(name, _)| is_ours(name));
            description.sides().flat_map(|(_, columns)| columns.keys()).for_each(|name| shape.leave_out(name));
            shape.set("type", Slot::Constant(right.to_owned()));
            for (ours, theirs) in columns {
                let at = self.find(&theirs.0, side)?;
                shape.set(ours, Slot::Cell(at));
                shape.needs.push(at);
            }
            shapes.push(shape);
        }
        if shapes.is_empty() {
            shapes.push(base);
        }
        self.check(&shapes[0], layout, log).map(|()| shapes)
    }

    /// A column that was meant to be left out would be read after all.
    fn check_left_out(&self, layout: &Layout, description: &Description, log: &Log) {
        let left_out = description.columns.iter().filter(|(_, theirs)| theirs.is_none()).map(|(name, _)| name);
        for name in left_out.filter(|name| layout.columns().all(|own| own != *name)) {
            if let Err(absent) = self.find(name, 0) {
                log.add(absent.into_warning());
            }
        }
    }

    fn check(&self, shape: &RowShape, layout: &Layout, log: &Log) -> Result<()> {
        let names: Vec<&str> = shape.columns.iter().map(|(name, _)| name.as_str()).collect();
        let at = |position: usize| match shape.columns[position].1 {
            Slot::Cell(cell) => Place { column: cell + 1, ..self.place.clone() },
            Slot::Constant(_) => self.place.clone(),
        };
        let absent = |name: &&str| !names.contains(name);
        let lacking: Vec<&str> = layout.required.iter().copied().filter(absent).collect();
        let mut diagnostics: Vec<_> = (!lacking.is_empty()).then(|| self.lacks(layout, &lacking)).into_iter().collect();
        for (position, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            if names[..position].contains(name) {
                let message = format!("the header has the column {} twice", quoted(name));
                diagnostics.push(
                    Diagnostic::error(Code::InvalidTable, message).at(at(position)).fix("remove or rename one of them"),
                );
                break;
            }
            let meant = slip_of(name, layout.optional.iter().copied().filter(absent));
            if let Some(meant) = meant.filter(|_| layout.columns().all(|known| known != *name)) {
                let message = format!("column {} is not one that the engine reads", quoted(name));
                log.add(
                    Diagnostic::warning(Code::InvalidTable, message)
                        .at(at(position))
                        .fix(format!("did you mean `{meant}`?")),
                );
            }
        }
        Error::unless_empty(diagnostics)
    }

    /// The error for columns that the file must have, with the description that would supply them.
    pub fn lacks(&self, layout: &Layout, lacking: &[&str]) -> Diagnostic {
        let unknown = || {
            self.names
                .iter()
                .map(String::as_str)
                .filter(|name| !name.is_empty() && layout.columns().all(|own| own != *name))
        };
        let guess = |ours: &&str| {
            let near =
                nearest(ours, unknown()).or_else(|| unknown().find(|name| ours.len() > 2 && name.contains(ours)));
            let written =
                self.names.iter().position(|name| Some(name.as_str()) == near).map(|at| trim(&self.written[at]));
            format!(
                "{ours}: {}",
                written.map_or("ITS HEADING".to_owned(), |heading| serde_json::Value::from(heading).to_string())
            )
        };
        let columns = lacking.iter().map(guess).collect::<Vec<_>>().join(", ");
        let names = lacking.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(" or ");
        let fix = format!(
            "{}. Rename them, or say which is which in format.yaml in the data folder:\ntables:\n  {}:\n    columns: {{ {columns} }}",
            self.listed(),
            layout.name
        );
        Diagnostic::error(Code::InvalidTable, format!("the header has no column {names}"))
            .at(self.place.clone())
            .fix(fix)
    }
}
