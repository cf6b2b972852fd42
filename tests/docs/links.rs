//! The manual's links, and the pages that messages name.

use std::path::{Path, PathBuf};

fn repository(path: &str) -> PathBuf {
    crate::support::repository(path).into()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(&repository("docs"));
    pages.retain(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// As GitHub makes them from the headings.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|own| own.is_alphanumeric() || "-_".contains(*own)).collect()
    };
    page.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    for page in pages().into_iter().chain(["README.md", "CONTRIBUTING.md"].map(repository)) {
        let text = read(&page);
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?}: {link}");
            assert!(anchor.is_empty() || anchors(&read(&target)).iter().any(|own| own == anchor), "{page:?}: {link}");
        }
    }
}

#[test]
fn the_contents_list_every_page() {
    let contents = read(&repository("docs/README.md"));
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let name = page.strip_prefix(repository("docs")).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(contents.contains(&format!("]({name})")), "{name}");
    }
}

#[test]
fn every_page_that_the_source_names_exists() {
    for file in files_under(&repository("src")) {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        for (name, _) in text.split("docs/").skip(1).filter_map(|rest| rest.lines().next()?.split_once(".md")) {
            assert!(repository(&format!("docs/{name}.md")).exists(), "{file:?}: {name}");
        }
    }
}
