//! The score against a literal evaluation of its formulas, and against published values.

mod cases;
mod check_values;
mod draws;
mod equality;
mod files;
