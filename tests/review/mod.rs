//! Reviews.

mod decisions;
mod eligibility;
mod general;
mod selection;
mod weighting;

mod mandates;
mod rulebook;
