//! The layers of `src/` point one way.

use std::fs;
use std::path::PathBuf;

use crate::support::repository;

/// A layer may use only those before it.
const LAYERS: [&str; 15] = [
    "basics", "tables", "market", "language", "review", "families", "engine", "sources", "ledger", "analysis",
    "report", "demo", "starter", "server", "cli",
];

/// Each Rust file below `folder`, without its comments.
fn sources(folder: PathBuf) -> Vec<(PathBuf, String)> {
    let read = |path: PathBuf| match path.extension() {
        None => sources(path),
        Some(extension) if extension == "rs" => {
            let text = fs::read_to_string(&path).unwrap();
            vec![(
                path,
                text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            )]
        }
        Some(_) => Vec::new(),
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

/// The names at the top of the crate that `code` reaches, from a module that is `depth` levels down.
fn top_level_names(code: &str, depth: usize) -> Vec<&str> {
    let name = |rest: &'_ str| rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
    let climb = "super::".repeat(depth);
    code.split("crate::").skip(1).chain(code.split(&climb).skip(1)).map(|rest| &rest[..name(rest)]).collect()
}

#[test]
fn no_layer_uses_a_later_one() {
    let folders = fs::read_dir(repository("src")).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir());
    for folder in folders {
        let layer = folder.file_name().into_string().unwrap();
        let rank = LAYERS.iter().position(|known| *known == layer).unwrap_or_else(|| panic!("{layer} is no layer"));
        for (path, code) in sources(folder.path()) {
            let below = path.strip_prefix(repository("src")).unwrap();
            let depth = below.components().count() - usize::from(below.ends_with("mod.rs"));
            // The crate's own exports come from every layer, so only the last may use them.
            for name in top_level_names(&code, depth).into_iter().filter(|_| rank + 1 < LAYERS.len()) {
                assert!(LAYERS[..=rank].contains(&name), "{} uses `{name}`", below.display());
            }
        }
    }
}

#[test]
fn the_scan_sees_each_way_of_naming_a_layer() {
    assert_eq!(
        top_level_names("use crate::cli::x; super::super::demo::y(); super::z; crate::{a}", 2),
        ["cli", "", "demo"]
    );
}

#[test]
fn only_the_registry_names_a_family() {
    let registry = fs::read_to_string(repository("src/families/mod.rs")).unwrap();
    let folders =
        fs::read_dir(repository("src/families")).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir());
    for family in folders.map(|folder| folder.file_name().into_string().unwrap()) {
        // The compiler keeps a private module from the other layers, unless the registry exports a part of it.
        assert!(registry.contains(&format!("\nmod {family};")), "{family} must be private");
        assert_eq!(registry.matches(&format!("{family}::")).count(), 1, "{family} must be named once, in FAMILIES");
    }
}

#[test]
fn reviews_and_the_language_know_no_kind_of_instrument() {
    for (path, code) in
        ["review", "language"].into_iter().flat_map(|layer| sources(repository(&format!("src/{layer}")).into()))
    {
        let code = code.to_lowercase();
        for word in ["bond", "coupon", "accrued", "market.prices"] {
            assert!(!code.contains(word), "{} names `{word}`", path.display());
        }
    }
}

#[test]
fn only_the_command_line_names_a_flag() {
    let is_own =
        |path: &PathBuf| ["cli", "demo", "git.rs", "fuzz.rs"].iter().any(|part| path.iter().any(|own| own == *part));
    for (path, code) in sources(repository("src").into()).into_iter().filter(|(path, _)| !is_own(path)) {
        let flag = code.split("--").skip(1).find(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()));
        assert!(flag.is_none() && !code.contains("`rulebook "), "{} names a flag or a command", path.display());
    }
}
