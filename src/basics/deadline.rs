//! A time after which the work on some threads should give up.

use std::cell::Cell;
use std::time::Instant;

use super::diagnostic::{Code, Diagnostic};

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs `work`, and all that it does in parallel, on threads of its own that have this deadline.
pub(crate) fn until<T: Send>(
    deadline: Instant,
    work: impl FnOnce() -> T + Send,
) -> Result<T, rayon::ThreadPoolBuildError> {
    Ok(rayon::ThreadPoolBuilder::new().start_handler(move |_| DEADLINE.set(Some(deadline))).build()?.install(work))
}

pub(crate) fn has_passed() -> bool {
    DEADLINE.get().is_some_and(|deadline| Instant::now() > deadline)
}

/// Every loop whose length a definition or the data decide calls this once a turn.
pub(crate) fn check() -> Result<(), Diagnostic> {
    if has_passed() {
        return Err(Diagnostic::error(Code::LimitExceeded, "the work was stopped at its time limit"));
    }
    Ok(())
}
