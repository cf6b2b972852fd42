//! The command line itself.

mod help;
