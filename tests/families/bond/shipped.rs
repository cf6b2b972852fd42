//! The shipped definitions, schemas and reference.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::{Scratch, read_records, repository};

/// Each price and total return index, resolved.
pub static BOND_INDICES: LazyLock<BTreeMap<String, Value>> = LazyLock::new(|| {
    let scratch = Scratch::new();
    let listed = scratch.csv("list").into_iter().filter(|row| ["price", "total_return"].contains(&&*row["kind"]));
    let show = |code: &str| serde_json::from_str(&scratch.run(&format!("show {code} --format json")).succeeds().stdout);
    let settings = |code: &str| {
        let mut shown: Value = show(code).unwrap();
        shown.as_object_mut().unwrap().shift_remove("in_words");
        shown
    };
    listed.map(|row| (row["code"].clone(), settings(&row["code"]))).collect()
});

/// A setting as a table's cell would hold it.
pub fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn files_below(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "reads the rulebook's appendix"]
fn every_row_of_the_appendix_is_declared_as_printed() {
    let rows = read_records(repository("../shared/methodology/appendix-1.csv"));
    assert_eq!(rows.len(), 72);
    let sources = |method: &str| match method {
        "price" => r#"["RGBI","MCXCBICP","MICEXMBICP"]"#,
        _ => r#"["RGBI-tr","MCXCBITR","MICEXMBITR"]"#,
    };
    for row in rows {
        let index = &BOND_INDICES[&row["code"]];
        let code = &row["code"];
        let setting = |path: &str| index.pointer(path).map(plain).unwrap_or_default();
        for (column, cell) in &row {
            let declared = match column.split_once('_').unwrap_or((column, "")) {
                ("sector", _) if setting("/universe/union_of") == sources(&row["method"]) => "aggregate".to_owned(),
                ("sector" | "listing", _) => setting(&format!("/eligibility/{column}/equals")),
                ("method", _) => setting("/formula/kind"),
                ("inception", key) => setting(&format!("/inception/{key}")),
                (rule @ ("duration" | "rating"), limit) => setting(&format!("/eligibility/{rule}/{limit}")),
                _ => setting(&format!("/{column}")),
            };
            assert_eq!(&declared, cell, "{column} of {code}");
        }
        for rule in
            ["duration", "rating", "listing_level"].into_iter().filter(|rule| index["eligibility"].get(rule).is_some())
        {
            let printed = row.iter().filter(|(column, cell)| column.starts_with(rule) && !cell.is_empty()).count();
            assert_eq!(index["eligibility"][rule]["field"], rule);
            assert_eq!(index["eligibility"][rule].as_object().unwrap().len(), printed + 2, "{rule} of {code}");
        }
    }
}

#[test]
fn the_schemas_are_not_stale() {
    let files = files_below(repository("schemas"));
    for kind in ["index", "scale", "cases"] {
        assert!(files.iter().any(|file| file.ends_with(format!("{kind}.schema.json"))), "{kind}");
    }
    for file in files {
        let kind = file.file_name().unwrap().to_str().unwrap().strip_suffix(".schema.json").unwrap();
        let fresh = Scratch::new().run(&format!("schema {kind}")).succeeds().stdout;
        assert!(fs::read_to_string(&file).unwrap() == fresh, "run: rulebook schema {kind} --output {}", file.display());
    }
}

#[test]
fn every_definition_links_its_schema() {
    let files = ["indices", "examples/indices"].into_iter().flat_map(|folder| files_below(repository(folder)));
    for file in files.filter(|file| file.extension().is_some_and(|extension| extension == "yaml")) {
        let text = fs::read_to_string(&file).unwrap();
        // An editor would mark each `$name` as a fault.
        if text.contains("\nparameters:") {
            continue;
        }
        let link = text.lines().next().unwrap().strip_prefix("# yaml-language-server: $schema=");
        let kind = ["scale", "cases"].into_iter().find(|key| text.contains(&format!("\n{key}:"))).unwrap_or("index");
        let schema = Path::new(&repository(&format!("schemas/{kind}.schema.json"))).canonicalize().unwrap();
        assert_eq!(link.and_then(|link| file.with_file_name(link).canonicalize().ok()), Some(schema), "{file:?}");
    }
}

#[test]
fn every_rule_cites_a_clause() {
    assert_eq!(BOND_INDICES.len(), 73);
    for (code, index) in &*BOND_INDICES {
        let maps = ["/eligibility", "/selection", "/weighting/caps", "/decisions/watch"];
        for (id, rule) in maps.iter().filter_map(|path| index.pointer(path)?.as_object()).flatten() {
            assert!(rule["clause"].is_string(), "{id} of {code}");
        }
    }
}

#[test]
fn the_reference_describes_every_field() {
    let read = |path: &str| fs::read_to_string(repository(path)).unwrap();
    let source = ["language", "families/bond", "families/equity", "families/volatility"]
        .map(|folder| read(&format!("src/{folder}/fields.rs")))
        .concat();
    let reference = read("docs/reference/fields.md");
    for list in ["BOND", "SHARE", "REVIEW", "QUOTE", "STEP", "SERIES", "STRIKE", "OPTION"] {
        let declared =
            source.split_once(&format!(" in {list}(")).unwrap().1.split_once('{').unwrap().1.split_once('}').unwrap().0;
        let section =
            reference.split("\n## ").find(|text| text.starts_with(&format!("`{}`", list.to_lowercase()))).unwrap();
        let fields: Vec<&str> =
            declared.lines().filter_map(|line| line.split_once("\": ")?.0.rsplit('"').next()).collect();
        assert!(!fields.is_empty());
        for field in fields {
            assert!(section.contains(&format!("| `{field}` |")), "docs/reference/fields.md lacks `{field}` of {list}");
        }
    }
}
