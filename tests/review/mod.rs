//! Reviews.

mod decisions;
mod eligibility;
mod selection;
mod weighting;

mod rulebook;
