//! Properties that cross crates: strands, the order of records, threads and formats.

mod case;
mod formats;
mod order;
mod strands;
mod threads;
