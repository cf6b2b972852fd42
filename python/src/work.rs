//! Runs the engine without the GIL, so that Ctrl-C stops it and no panic gets out.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use rulebook::bindings;

use crate::results::Diagnostics;

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// As a `rulebook.Error`.
pub fn raised(py: Python<'_>, error: &rulebook::Error) -> PyErr {
    let diagnostics = Diagnostics(error.diagnostics().to_vec());
    let made = py.import("rulebook._diagnostics").and_then(|module| module.getattr("Error")?.call1((diagnostics,)));
    made.map_or_else(|cause| cause, PyErr::from_value)
}

/// Each call has threads of its own. A pool that outlived it would leave a forked process waiting for threads that it lacks.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, rulebook::Error> + Send + 'static,
) -> PyResult<T> {
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let flag = is_cancelled.clone();
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || _ = sender.send(bindings::until_cancelled(flag, work)))?;
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                // The thread has panicked, and has printed where.
                Err(RecvTimeoutError::Disconnected) => return Ok(Err(bindings::internal_fault())),
            }
        }
    });
    is_cancelled.store(true, Ordering::Relaxed);
    outcome.and_then(|outcome| outcome.map_err(|error| raised(py, &error)))
}
