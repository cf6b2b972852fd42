//! The docs and the examples, followed to the letter.

mod examples;
mod gallery;
mod links;
mod tutorial;
