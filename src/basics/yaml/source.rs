//! A file as text, with its name.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::basics::diagnostic::{Code, Diagnostic, Place, Result};
use crate::basics::encoding::decode;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// It comes with text that is pasted from a web page or a document, and looks like a space.
pub(super) const NO_BREAK_SPACE: [char; 2] = ['\u{a0}', '\u{202f}'];
pub(super) const NO_BREAK_FIX: &str =
    "this has a no-break space, which YAML takes for a letter; type an ordinary space in its place";

impl Source {
    /// The first no-break space that stands where YAML needs a space: in an indent, or after a colon or a dash.
    pub(super) fn misplaced_no_break_space(&self) -> Option<Place> {
        self.text.lines().zip(1..).find_map(|(text, line)| {
            let before = &text[..text.find(NO_BREAK_SPACE)?];
            let is_syntax = !before.contains(['#', '"', '\''])
                && (before.trim_matches([' ', '-']).is_empty() || before.ends_with(':'));
            is_syntax.then(|| self.place(line, before.chars().count() + 1, 1))
        })
    }

    /// In bytes.
    pub const LARGEST: u64 = 1 << 20;

    pub fn decode(name: String, bytes: &[u8]) -> Result<Arc<Self>, Diagnostic> {
        if bytes.len() as u64 > Self::LARGEST {
            return Err(Diagnostic::error(Code::LimitExceeded, "this file is larger than the limit of 1 MiB")
                .at(Place::new(&name, 0, 0))
                .fix("keep data in the data folder, and shared rules in a template"));
        }
        let text = decode(bytes).map_err(|line| {
            Diagnostic::error(Code::InvalidYaml, "the text is damaged here")
                .at(Place::new(&name, line, 1))
                .fix("save the file as UTF-8")
        })?;
        Ok(Arc::new(Self { name, text: text.replace("\r\n", "\n").replace('\r', "\n") }))
    }

    pub fn read(path: &Path) -> Result<Arc<Self>, Diagnostic> {
        let mut bytes = Vec::new();
        let read = fs::File::open(path).and_then(|file| file.take(Self::LARGEST + 1).read_to_end(&mut bytes));
        read.map_err(|cause| Diagnostic::io("read", path, cause))?;
        Self::decode(path.display().to_string(), &bytes)
    }

    /// `line` and `column` count from 1; `width` is in characters.
    pub fn place(&self, line: usize, column: usize, width: usize) -> Place {
        let text = self.text.lines().nth(line.saturating_sub(1));
        Place { excerpt: text.map(|text| (text.to_owned(), width.max(1))), ..Place::new(&self.name, line, column) }
    }
}
