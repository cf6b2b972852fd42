//! Holds a browser's edits against the files as they are now, so that an edit replaces nothing but what it was made from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::preview::DefinitionFiles;
use crate::basics::diagnostic::{Code, Diagnostic, Place};
use crate::basics::yaml::Source;
use crate::server::patch::unified;

#[derive(Deserialize)]
pub(super) struct EditRequest {
    /// The index whose page it is.
    pub code: String,
    /// Each edited file's text, by its path.
    files: BTreeMap<String, String>,
    /// The saved text that each was made from; empty for a new file. Without one, it is the text of today.
    #[serde(default)]
    bases: BTreeMap<String, String>,
    /// For a sweep.
    #[serde(default)]
    pub key: String,
    #[serde(default)]
    pub values: Vec<String>,
}

/// One edit, brought up to date.
#[derive(Serialize)]
pub(super) struct Edit {
    /// As the request has it.
    name: String,
    /// What the browser should call it from now on, which differs if the file has moved.
    new_name: String,
    /// Where it is to be saved. With a new code, that is a file of its own.
    path: String,
    text: String,
    base: String,
    /// What has been done to it, for the user.
    note: Option<String>,
    /// If the saved file has changed in the same lines: that change.
    conflict: Option<String>,
    #[serde(skip)]
    fault: Option<Diagnostic>,
}

impl Edit {
    fn new(saved: &DefinitionFiles<'_>, name: &str, text: &str, base: Option<&str>) -> Self {
        let at_path = saved.find(name);
        let base = base.or(at_path.map(|file| &*file.text)).unwrap_or_default();
        let mut edit = Self {
            name: name.to_owned(),
            new_name: name.to_owned(),
            path: name.to_owned(),
            text: text.to_owned(),
            base: base.to_owned(),
            note: None,
            conflict: None,
            fault: None,
        };
        let was = Source::name_in(base);
        match Source::name_in(text).filter(|own| Some(*own) != was && !name.ends_with(".rhai")) {
            Some(code) => edit.make_own_file(saved, code, was),
            None => match was.and_then(|name| saved.defining(name)).or(at_path) {
                Some(file) => edit.follow(&saved.relative(&file.name), &file.text),
                None if base.is_empty() => {}
                None => edit.note = Some(format!("{name} no longer exists, so your text counts as a new file.")),
            },
        }
        edit
    }

    /// `was` is what the text defined before it was edited.
    fn make_own_file(&mut self, saved: &DefinitionFiles<'_>, code: &str, was: Option<&str>) {
        // Beside its original, it can name the same scripts.
        let is_own = saved.find(&self.name).is_some_and(|file| !file.is_shipped());
        let folder =
            self.name.rsplit_once('/').filter(|_| is_own).map_or(String::new(), |(folder, _)| format!("{folder}/"));
        self.path = format!("{folder}{code}.yaml");
        match saved.defining(code).or_else(|| saved.find(&self.path)) {
            Some(file) if file.text == self.text => {
                self.path = saved.relative(&file.name);
                self.note = Some(format!("{code} is saved, as {}.", self.path));
            }
            Some(file) => {
                let line = self.text.lines().position(|line| Source::name_in(line).is_some()).unwrap_or(0) + 1;
                let message = format!("{code} is taken by {}", saved.relative(&file.name));
                let fault = Diagnostic::error(Code::InvalidDefinition, message).at(Place::new(&self.name, line, 1));
                self.fault = Some(fault.fix("choose another code, or edit that index on its own page"));
            }
            None => {
                let note =
                    |was| format!("With a new code this is a new file, {}, and {was} stays as it is.", self.path);
                self.note = was.map(note);
            }
        }
    }

    /// The file is now at `path`, with the text `current`.
    fn follow(&mut self, path: &str, current: &str) {
        if path != self.name {
            self.note = Some(format!("{} has moved to {path}, and your edits with it.", self.name));
            self.new_name = path.to_owned();
            self.path = path.to_owned();
        }
        if current == self.base {
            return;
        }
        match diffy::merge(&self.base, &self.text, current) {
            Ok(merged) => {
                let has_news = merged != self.text;
                self.note =
                    has_news.then(|| format!("{path} has changed on disk, and your text now has that change too."));
                self.text = merged;
                self.base = current.to_owned();
            }
            Err(_) => self.conflict = Some(unified(&self.base, current, ["when you began", "now on disk"])),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Edits(Vec<Edit>);

impl Edits {
    pub fn new(saved: &DefinitionFiles<'_>, request: &EditRequest) -> Self {
        let edit = |(name, text): (&String, &String)| {
            Edit::new(saved, name, text, request.bases.get(name).map(String::as_str))
        };
        Self(request.files.iter().map(edit).collect())
    }

    /// Each text, by the path at which it would be saved.
    pub fn files(&self) -> BTreeMap<String, String> {
        self.0.iter().map(|edit| (edit.path.clone(), edit.text.clone())).collect()
    }

    /// What must be settled before they can be tried.
    pub fn faults(&self) -> Vec<Diagnostic> {
        let fault = |edit: &Edit| {
            let message = format!("{} has changed on disk, in lines that you have edited", edit.path);
            let conflict = Diagnostic::error(Code::InvalidDefinition, message).fix("choose which text to keep");
            edit.fault.clone().or(edit.conflict.as_ref().map(|_| conflict))
        };
        self.0.iter().filter_map(fault).collect()
    }

    /// What the browser calls the file that would be saved at `path`.
    pub fn name_of(&self, path: &str) -> Option<&str> {
        self.0.iter().find(|edit| edit.path == path).map(|edit| &*edit.new_name)
    }

    /// The code of an index that they define in a file of its own.
    pub fn new_codes(&self) -> impl Iterator<Item = &str> {
        let is_new = |edit: &&Edit| Source::name_in(&edit.text) != Source::name_in(&edit.base);
        self.0.iter().filter(is_new).filter_map(|edit| Source::name_in(&edit.text))
    }
}
