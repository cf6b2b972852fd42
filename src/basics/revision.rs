//! Revisions of the calculation method.
//!
//! A change that corrects a result gets the next revision, and the code keeps its earlier behaviour for the revisions
//! before. A replay can then reproduce an old entry exactly, and say which correction moves each of its values.

use serde::{Deserialize, Serialize};

/// A correction of results, by the name that a replay reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Correction {
    /// The first revision that has it.
    pub revision: Revision,
    pub name: &'static str,
}

/// In order, with revisions from 1. `docs/ledger.md` says what each changes.
pub(crate) const CORRECTIONS: &[Correction] = &[];

/// How many corrections the method has had. The first release calculates by revision 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Revision(pub usize);

impl Revision {
    pub const CURRENT: Self = Self(CORRECTIONS.len());
}
