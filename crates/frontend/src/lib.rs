//! What the Strandkit binaries share: flags, progress, errors, atomic output and reports.
