//! The JSON that `lap` and `compare` share. Programs rely on these fields, so they are never renamed.

use assembly_likelihood::lap::{Comparison, Library, Model, Options};
use frontend::{counted, grouped};
use serde::Serialize;

use super::Contest;
use crate::output::n50;
use frontend::shown;

/// One assembly and its score.
#[derive(Serialize)]
pub(crate) struct Scored {
    pub(crate) assembly: String,
    pub(crate) lap: f64,
    pub(crate) standard_error: f64,
    pub(crate) contigs: usize,
    pub(crate) length: usize,
    pub(crate) n50: usize,
    scored_reads: u64,
    unaligned_reads: u64,
    broken_pairs: u64,
}

/// What every assembly was scored by.
#[derive(Serialize)]
pub(crate) struct Basis {
    model: &'static str,
    pub(crate) fragments: u64,
    pub(crate) scored_fragments: u64,
    genome_size: u64,
    libraries: Vec<LibrarySummary>,
}

#[derive(Serialize)]
struct LibrarySummary {
    name: String,
    fragments: u64,
    error_rate: f64,
    orientation: Option<&'static str>,
    insert_mean: Option<f64>,
    insert_sd: Option<f64>,
}

impl Scored {
    pub(crate) fn new(contest: &Contest<'_>, comparison: &Comparison, index: usize) -> Self {
        let (assembly, score) = (&contest.assemblies[index], comparison.scores[index]);
        Self {
            assembly: shown(&contest.files.assemblies[index]),
            lap: score.lap,
            standard_error: score.standard_error,
            contigs: assembly.contig_count(),
            length: assembly.all_bases().len(),
            n50: n50(assembly),
            scored_reads: score.reads,
            unaligned_reads: score.unaligned_reads,
            broken_pairs: score.broken_pairs,
        }
    }

    pub(crate) fn unaligned_percent(&self) -> f64 {
        100.0 * self.unaligned_reads as f64 / self.scored_reads as f64
    }

    pub(crate) fn warning(&self) -> Option<String> {
        if self.length == 0 {
            return Some(format!("{} holds no bases, so every read gets the floor.", self.assembly));
        }
        let percent = self.unaligned_percent();
        (percent > 50.0).then(|| format!("{percent:.0}% of the reads do not fit {}.", self.assembly))
    }

    pub(super) fn describe_assembly(&self) -> String {
        let [length, n50] = [self.length, self.n50].map(|bases| grouped(bases as f64));
        format!("{}: {length} bp in {}, N50 {n50}", self.assembly, counted(self.contigs, "contig"))
    }

    pub(super) fn describe_fit(&self) -> String {
        format!(
            "{:.2}% of the reads unaligned, {}",
            self.unaligned_percent(),
            counted(self.broken_pairs as usize, "broken pair")
        )
    }
}

impl Basis {
    pub(crate) fn new(options: &Options, comparison: &Comparison) -> Self {
        Self {
            model: match options.model {
                Model::Exact => "exact",
                Model::Alignments => "alignments",
                _ => "forward",
            },
            fragments: comparison.fragments,
            scored_fragments: comparison.scored_fragments,
            genome_size: comparison.genome_size,
            libraries: comparison.libraries.iter().map(LibrarySummary::new).collect(),
        }
    }

    /// Labels with their text.
    pub(crate) fn describe(&self) -> impl Iterator<Item = (&'static str, String)> {
        let fragments = counted(self.fragments as usize, "fragment");
        let scored = if self.scored_fragments == self.fragments {
            fragments
        } else {
            format!("a sample of {} from {fragments}", grouped(self.scored_fragments as f64))
        };
        let libraries = self.libraries.iter().map(|library| ("Library", library.describe()));
        std::iter::once(("Scored", format!("{scored}, by the {} model", self.model))).chain(libraries)
    }
}

impl LibrarySummary {
    fn new(library: &Library) -> Self {
        Self {
            name: library.name.clone(),
            fragments: library.fragments,
            error_rate: library.error_rate,
            orientation: library.inserts.map(|model| model.orientation.name()),
            insert_mean: library.inserts.map(|model| model.mean),
            insert_sd: library.inserts.map(|model| model.deviation),
        }
    }

    fn describe(&self) -> String {
        let errors = format!("{}: {:.2}% errors", self.name, 100.0 * self.error_rate);
        match (self.orientation, self.insert_mean, self.insert_sd) {
            (Some(way), Some(mean), Some(sd)) => format!("{errors}, {way} pairs, insert {mean:.0} ± {sd:.0}"),
            _ => errors,
        }
    }
}
