//! Panics of other crates that are expected, and turned into errors.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static IS_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// `None` if `work` panics.
pub(crate) fn caught<T>(work: impl FnOnce() -> T) -> Option<T> {
    let outer = IS_EXPECTED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_EXPECTED.set(outer);
    outcome.ok()
}

/// Whether a panic on this thread will be [`caught`]. The panic hook belongs to the program, which may then keep quiet.
pub(crate) fn is_expected() -> bool {
    IS_EXPECTED.get()
}
