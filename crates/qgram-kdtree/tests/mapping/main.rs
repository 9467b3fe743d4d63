//! The mapper against planted truth and a full dynamic programme.

mod alignments;
mod divergent;
mod pairs;
mod repeats;
mod splits;
mod support;
mod tree;
