//! A switch with which tests hold each fast path equal to the plain code beside it.

use std::sync::LazyLock;

static ARE_OFF: LazyLock<bool> = LazyLock::new(|| std::env::var_os("RULEBOOK_NO_FAST_PATHS").is_some());

/// Always true in a release build, which has no such switch.
#[inline(always)]
pub(crate) fn are_on() -> bool {
    !(cfg!(debug_assertions) && *ARE_OFF)
}
