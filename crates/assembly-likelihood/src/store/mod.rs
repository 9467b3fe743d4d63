//! Keeps what the reads showed on disk between passes, so that memory does not grow with them.

pub(crate) mod buckets;
pub(crate) mod codec;
pub(crate) mod collate;
pub(crate) mod observation;
pub(crate) mod placed;
pub(crate) mod spool;
pub(crate) mod trace;
