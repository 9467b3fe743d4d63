//! Counts, at each base of a template, the rows that differ from it in each way.

use seqcore::dna;

use super::row::{DELETED, INSERTED, Row, positioned};

/// One base more, less or other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slip {
    Substitute(u8),
    /// Before the base.
    Insert(u8),
    Delete,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Site {
    pub(crate) depth: u16,
    bases: [u16; 4],
    /// The rows with an insertion that holds each base.
    insertions: [u16; 4],
    pub(crate) deletions: u16,
    /// The inserted bases, with each insertion counted up to a limit.
    pub(crate) inserted: u16,
}

/// One wild read must not pass for many.
const LONGEST_COUNTED: usize = 6;

impl Site {
    /// Each way to differ from the template's base, with its votes.
    pub(crate) fn slips(&self, own: u8) -> impl Iterator<Item = (Slip, u16)> {
        let others = (0..4)
            .filter(move |&code| code != own)
            .map(|code| (Slip::Substitute(code), self.bases[usize::from(code)]));
        let inserts = (0..4).map(|code| (Slip::Insert(code), self.insertions[usize::from(code)]));
        others.chain(inserts).chain([(Slip::Delete, self.deletions)])
    }
}

/// The votes at `len` bases from `offset`, which must hold all the rows.
pub(crate) fn count(rows: &[Row], offset: usize, len: usize) -> Vec<Site> {
    let mut sites = vec![Site::default(); len + 1];
    // So that no count overflows.
    for row in rows.iter().take(usize::from(u16::MAX) / LONGEST_COUNTED) {
        let (mut inserted, mut run) = (0u8, 0);
        for (at, column) in positioned(&row.columns, row.start - offset) {
            let (site, code) = (&mut sites[at], column & 7);
            if column & INSERTED != 0 {
                if code < dna::AMBIGUOUS && inserted >> code & 1 == 0 {
                    site.insertions[usize::from(code)] += 1;
                }
                site.inserted += u16::from(run < LONGEST_COUNTED);
                (inserted, run) = (inserted | 1 << code, run + 1);
                continue;
            }
            (inserted, run) = (0, 0);
            site.depth += 1;
            site.deletions += u16::from(column == DELETED);
            if let Some(count) = site.bases.get_mut(usize::from(column)) {
                *count += 1;
            }
        }
    }
    sites.truncate(len);
    sites
}
