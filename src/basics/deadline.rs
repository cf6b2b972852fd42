//! When the work on some threads should give up: at a time, or once it is cancelled.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::diagnostic::{Code, Diagnostic};

#[derive(Clone)]
pub(crate) enum Deadline {
    At(Instant),
    /// Once another thread sets this.
    Cancelled(Arc<AtomicBool>),
}

thread_local! {
    static DEADLINE: OnceCell<Deadline> = const { OnceCell::new() };
}

/// Runs `work`, and all that it does in parallel, on threads of its own that have this deadline.
pub(crate) fn until<T: Send>(
    deadline: Deadline,
    work: impl FnOnce() -> T + Send,
) -> Result<T, rayon::ThreadPoolBuildError> {
    let set = move |_| DEADLINE.with(|own| _ = own.set(deadline.clone()));
    Ok(rayon::ThreadPoolBuilder::new().start_handler(set).build()?.install(work))
}

pub(crate) fn has_passed() -> bool {
    DEADLINE.with(|deadline| match deadline.get() {
        None => false,
        Some(Deadline::At(time)) => Instant::now() > *time,
        Some(Deadline::Cancelled(flag)) => flag.load(Ordering::Relaxed),
    })
}

/// Every loop whose length a definition or the data decide calls this once a turn.
pub(crate) fn check() -> Result<(), Diagnostic> {
    if has_passed() {
        return Err(Diagnostic::error(Code::LimitExceeded, "the work was stopped at its time limit"));
    }
    Ok(())
}
