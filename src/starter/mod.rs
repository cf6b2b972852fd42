//! A new repository of index definitions, in which every command works at once.

use std::fs;
use std::path::Path;

use crate::analysis::{TestOptions, run_tests, schema};
use crate::basics::diagnostic::{Code, Diagnostic, Error, Result};
use crate::basics::files::write_atomically;
use crate::demo::{DemoOptions, write_demo_market};
use crate::engine::PROJECT_FILE;
use crate::language::Catalog;
use crate::market::MADE_UP_LABEL;

const FILES: [(&str, &str); 8] = [
    (PROJECT_FILE, include_str!("files/project.yaml")),
    ("README.md", include_str!("files/README.md")),
    (".gitignore", "published.ledger*\n"),
    (".github/workflows/indices.yml", include_str!("files/workflow.yml")),
    ("indices/house.yaml", include_str!("files/house.yaml")),
    ("indices/CORP.yaml", include_str!("files/CORP.yaml")),
    ("indices/SHORT.yaml", include_str!("files/SHORT.yaml")),
    ("indices/house.test.yaml", include_str!("files/cases.yaml")),
];
const SCHEMAS: [&str; 4] = ["index", "cases", "format", "project"];
/// The parts of the demo market that the two indices need.
const MARKET: [&str; 5] = ["bonds.csv", "cashflows.csv", "prices.csv", "calendar.csv", MADE_UP_LABEL];

/// Writes it into `folder`, which must be new, or hold nothing but a git repository.
pub(crate) fn write_repository(folder: &Path) -> Result<()> {
    if fs::read_dir(folder).into_iter().flatten().flatten().any(|entry| entry.file_name() != ".git") {
        let message = format!("{} already holds files", folder.display());
        return Err(Diagnostic::error(Code::InvalidOption, message).fix("name a new or empty folder").into());
    }
    let write = |name: &str, bytes: &[u8]| write_atomically(&folder.join(name), |out| out.write_all(bytes));
    FILES.into_iter().try_for_each(|(name, text)| write(name, text.as_bytes()))?;
    for kind in SCHEMAS {
        write(&format!("schemas/{kind}.schema.json"), format!("{:#}\n", schema(kind)?).as_bytes())?;
    }
    let demo = tempfile::tempdir().map_err(|cause| Diagnostic::io("make", "a temporary folder", cause))?;
    let size = DemoOptions { bonds: 40, years: 1, events: 0, ..DemoOptions::default() };
    write_demo_market(demo.path(), &size, &Catalog::shipped()?)?;
    for name in MARKET {
        let path = demo.path().join(name);
        write(&format!("data/{name}"), &fs::read(&path).map_err(|cause| Diagnostic::io("read", &path, cause))?)?;
    }
    let outcomes =
        run_tests(&TestOptions { cases: vec![folder.join("indices")], record: true, ..TestOptions::default() })?;
    Error::unless_empty(outcomes.into_iter().flat_map(|outcome| outcome.failures).collect())
}
