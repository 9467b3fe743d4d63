//! A change to the assembly, before it is made.

use std::ops::Range;

use seqcore::dna;

use super::Action;

/// A shorter stretch that is its own reverse complement may be so by chance.
const SHORTEST_INVERSION: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Patch {
    pub(crate) action: Action,
    pub(crate) span: Range<usize>,
    /// Empty unless the action is to replace.
    pub(crate) bases: Vec<u8>,
}

impl Patch {
    pub(crate) fn new(action: Action, span: Range<usize>) -> Self {
        Self { action, span, bases: Vec::new() }
    }

    /// The smallest patch, as far left as it goes, that puts `bases` in place of a stretch; none if they
    /// are already there.
    pub(crate) fn between(assembly: &[u8], span: Range<usize>, bases: &[u8]) -> Option<Self> {
        let old = &assembly[span.clone()];
        let suffix = old.iter().rev().zip(bases.iter().rev()).take_while(|(a, b)| a == b).count();
        let (old, new) = (&old[..old.len() - suffix], &bases[..bases.len() - suffix]);
        let prefix = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let (old, new, span) = (&old[prefix..], &new[prefix..], span.start + prefix..span.end - suffix);
        if old.len() >= SHORTEST_INVERSION && new == dna::reverse_complement(old) {
            return Some(Self::new(Action::Invert, span));
        }
        (old != new).then(|| Self { action: Action::Replace, span, bases: new.to_vec() })
    }

    /// What stands for the stretch afterwards, unless the patch is a cut.
    pub(crate) fn replacement(&self, assembly: &[u8]) -> Vec<u8> {
        match self.action {
            Action::Invert => dna::reverse_complement(&assembly[self.span.clone()]),
            _ => self.bases.clone(),
        }
    }

    pub(crate) fn is_cut(&self) -> bool {
        matches!(self.action, Action::Break | Action::BreakWithOverlap)
    }

    /// How many bases the assembly gains.
    pub(crate) fn growth(&self) -> f64 {
        match self.action {
            Action::Replace | Action::Break => self.bases.len() as f64 - self.span.len() as f64,
            Action::BreakWithOverlap => self.span.len() as f64,
            _ => 0.0,
        }
    }
}

/// A patch that raises the likelihood.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remedy {
    pub(crate) patch: Patch,
    /// The natural logarithm of the likelihood ratio.
    pub(crate) gain: f64,
}

impl Remedy {
    /// The first, unless the second gains more by a margin that rounding cannot explain.
    pub(crate) fn better(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(first), Some(second)) if second.gain > first.gain + 1.0 => Some(second),
            (first, second) => first.or(second),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_is_trimmed_and_an_inversion_recognised() {
        let assembly = b"GGACTTTTGACCATGCAAGG";
        let patch =
            |bases: &[u8]| Patch::between(assembly, 2..18, bases).map(|p| (p.action, p.span, p.bases));
        assert_eq!(patch(b"ACTTTTGACCATGCAA"), None);
        assert_eq!(patch(b"ACTTTGACCATGCAA"), Some((Action::Replace, 4..5, vec![])));
        assert_eq!(patch(b"ACTTTTTGACCATGCAA"), Some((Action::Replace, 4..4, b"T".to_vec())));
        assert_eq!(patch(b"ACTTATGGTCAAGCAA"), Some((Action::Invert, 6..14, vec![])));
    }
}
