//! ALE, the assembly likelihood of Clark (2012, chapters 2-4). Equation numbers are his.

pub(crate) mod choose;
pub(crate) mod composition;
pub(crate) mod coverage;
pub(crate) mod depth;
pub(crate) mod gc;
pub(crate) mod library;
pub(crate) mod matches;
pub(crate) mod mixture;
pub(crate) mod regions;
pub(crate) mod threshold;
pub(crate) mod totals;
pub(crate) mod tracks;
