//! The HTML report.

mod factsheet;
