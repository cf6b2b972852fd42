//! Progress bars. They draw on standard error, and only once the command line has turned them on for a terminal.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static SHOWN: AtomicBool = AtomicBool::new(false);

pub(crate) fn show_on_a_terminal() {
    SHOWN.store(std::io::stderr().is_terminal(), Ordering::Relaxed);
}

pub(crate) fn hide() {
    SHOWN.store(false, Ordering::Relaxed);
}

/// A bar of `length` steps that clears itself when dropped.
pub(crate) fn bar(label: &str, length: usize) -> ProgressBar {
    if !SHOWN.load(Ordering::Relaxed) {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%");
    ProgressBar::new(length as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(label.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// A bar for work whose parts have bars of their own, which stay hidden for as long as it lasts.
pub(crate) struct SoleBar {
    bar: ProgressBar,
    is_shown: bool,
}

pub(crate) fn sole_bar(label: &str, length: usize) -> SoleBar {
    let bar = bar(label, length);
    bar.tick();
    SoleBar { bar, is_shown: SHOWN.swap(false, Ordering::Relaxed) }
}

impl SoleBar {
    pub fn advance(&self, steps: usize) {
        self.bar.inc(steps as u64);
    }
}

impl Drop for SoleBar {
    fn drop(&mut self) {
        SHOWN.fetch_or(self.is_shown, Ordering::Relaxed);
    }
}
