//! What `--fix` writes: the mended assembly, the list of changes, and their summary.

use std::io::Write;

use anyhow::Result;
use assembly_likelihood::{Action, Assessment, Repair};
use frontend::{OutputFolder, counted, grouped};
use serde::Serialize;

use super::summary::{Summary, n50};

pub(crate) const REPAIR_FILES: [&str; 2] = ["fixed.fa", "changes.tsv"];

pub(crate) fn write_repair(
    folder: &OutputFolder,
    assessment: &Assessment<'_>,
    repair: &Repair,
) -> Result<()> {
    let [fixed, changes] = REPAIR_FILES;
    folder.write(fixed, |out| Ok(seqcore::write_fasta(out, &repair.assembly)?))?;
    folder.write(changes, |out| {
        writeln!(out, "#contig\tstart\tend\terror\taction\tgain\told\tnew")?;
        for (call, change) in assessment.calls().iter().zip(&repair.changes) {
            let (assembly, start, end) = (assessment.assembly(), change.start, change.end);
            let is_dropped = matches!(change.action, Action::Replace | Action::Break);
            let old = if is_dropped { &assembly.bases(call.contig)[start..end] } else { &[] };
            let [old, new] = [old, &change.bases].map(|bases| match bases {
                [] => ".".into(),
                _ => String::from_utf8_lossy(bases),
            });
            let (name, kind, action, gain) =
                (assembly.name(call.contig), call.kind, change.action, change.gain);
            writeln!(out, "{name}\t{start}\t{end}\t{kind}\t{action}\t{gain:.1}\t{old}\t{new}")?;
        }
        Ok(())
    })
}

#[derive(Serialize)]
pub(crate) struct FixSummary {
    mended: usize,
    broken: usize,
    kept: usize,
    contigs: usize,
    length: usize,
    n50: usize,
    /// What was done about each error.
    #[serde(skip)]
    pub(crate) actions: Vec<Action>,
}

impl Summary {
    pub(crate) fn add_repair(&mut self, repair: &Repair) {
        let actions: Vec<Action> = repair.changes.iter().map(|change| change.action).collect();
        let count = |kinds: &[Action]| actions.iter().filter(|action| kinds.contains(action)).count();
        let (broken, kept) = (count(&[Action::Break, Action::BreakWithOverlap]), count(&[Action::Keep]));
        self.fix = Some(FixSummary {
            mended: actions.len() - broken - kept,
            broken,
            kept,
            contigs: repair.assembly.contig_count(),
            length: repair.assembly.all_bases().len(),
            n50: n50(&repair.assembly),
            actions,
        });
    }
}

impl FixSummary {
    pub(crate) fn describe(&self) -> String {
        let [mended, broken, kept, length, n50] =
            [self.mended, self.broken, self.kept, self.length, self.n50].map(|count| grouped(count as f64));
        let contigs = counted(self.contigs, "contig");
        format!("{mended} mended, {broken} cut, {kept} left; {length} bp in {contigs}, N50 {n50}")
    }
}
