//! Checks on the names of inputs, before any is read.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};

use crate::usage_error;

/// An input as messages call it.
pub fn shown(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Refuses an input that is missing, which might otherwise show only after a long wait, or that would count twice.
pub fn refuse_repeated_inputs(paths: &[&Path]) -> Result<()> {
    let mut seen = HashSet::new();
    for &path in paths {
        if !seen.insert(path.canonicalize().unwrap_or(path.into())) {
            return Err(usage_error(format!("{} is given twice; name each input once", shown(path))));
        }
        if path != Path::new("-") {
            path.metadata().with_context(|| format!("cannot read {}", path.display()))?;
        }
    }
    Ok(())
}
