//! The mapper against planted truth and a full dynamic programme.

mod alignments;
mod pairs;
mod repeats;
mod support;
