//! The result in plain words, for the terminal and the report.

use std::path::Path;

use frontend::{counted, grouped};
use serde::Serialize;

use super::summary::{LibrarySummary, ReadSummary, Summary};

/// Below this depth many errors leave too few reads to be called.
const THIN_DEPTH: f64 = 10.0;
/// Below this depth, finding nothing proves nothing.
const USELESS_DEPTH: f64 = 5.0;
/// Below this depth, the reads are most likely of something else.
const STRAY_DEPTH: f64 = 1.0;
const MOST_LIBRARY_LINES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    NoErrorsFound,
    ErrorsFound,
    Inconclusive,
}

impl Verdict {
    pub(super) fn of(errors: usize, reads: &ReadSummary) -> Self {
        match errors {
            _ if reads.mean_depth < STRAY_DEPTH => Self::Inconclusive,
            1.. => Self::ErrorsFound,
            0 if reads.mean_depth < USELESS_DEPTH => Self::Inconclusive,
            0 => Self::NoErrorsFound,
        }
    }
}

pub(super) fn warnings(reads: &ReadSummary) -> Vec<String> {
    let mut warnings = Vec::new();
    if reads.placed == 0 {
        warnings.push("No read fits the assembly. Check that both come from the same sample.".into());
    } else {
        if 5 * reads.placed < 4 * reads.total {
            let share = 100.0 - reads.placed_percent();
            warnings.push(format!(
                "{share:.1}% of the reads fit nowhere. They are of poor quality, from another sample, or of sequence that the assembly lacks."
            ));
        }
        if reads.mean_depth < THIN_DEPTH {
            warnings.push(format!("The depth is only {:.1}×, so errors may go unseen.", reads.mean_depth));
        }
    }
    warnings
}

impl ReadSummary {
    /// Rounded down, so that 100% means every read.
    pub(crate) fn placed_percent(&self) -> f64 {
        (1000 * u128::from(self.placed) / u128::from(self.total.max(1))) as f64 / 10.0
    }
}

impl Summary {
    pub(crate) fn headline(&self) -> String {
        match self.verdict {
            Verdict::ErrorsFound => {
                format!("The reads show {} in this assembly.", counted(self.error_count, "error"))
            }
            Verdict::NoErrorsFound => "The reads show no error in this assembly.".into(),
            Verdict::Inconclusive => "Too few reads fit this assembly to tell whether it is right.".into(),
        }
    }

    /// The kinds of error, commonest first.
    pub(crate) fn kinds(&self) -> Vec<(&'static str, usize)> {
        let mut kinds: Vec<_> = self.errors_by_kind.iter().map(|(&kind, &count)| (kind, count)).collect();
        kinds.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        kinds
    }

    pub(crate) fn describe_assembly(&self) -> String {
        let assembly = &self.assembly;
        format!(
            "{} bp in {}, N50 {}",
            grouped(assembly.length as f64),
            counted(assembly.contigs, "contig"),
            grouped(assembly.n50 as f64)
        )
    }

    pub(crate) fn describe_reads(&self) -> String {
        let reads = &self.reads;
        let excluded = match reads.excluded {
            0 => String::new(),
            count => format!("; {} more left out as duplicates or failed", grouped(count as f64)),
        };
        format!(
            "{}, {:.1}% placed, depth {:.1}×{excluded}",
            grouped(reads.total as f64),
            reads.placed_percent(),
            reads.mean_depth
        )
    }

    pub(crate) fn describe_score(&self) -> String {
        let score = &self.score;
        let [total, placement, insert, depth, kmer] =
            [score.total, score.placement, score.insert, score.depth, score.kmer].map(grouped);
        format!("{total} (placement {placement}, insert {insert}, depth {depth}, k-mer {kmer})")
    }
}

pub(crate) fn describe_library(library: &LibrarySummary) -> String {
    if let Some(rates) = &library.error_rates {
        let [substituted, inserted, deleted] =
            [rates.substitution, rates.insertion, rates.deletion].map(|rate| 100.0 * rate);
        return format!(
            "{}: long reads, with {substituted:.1}% of bases wrong, {inserted:.1}% inserted and {deleted:.1}% deleted",
            library.name
        );
    }
    match (library.orientation, library.insert_mean, library.insert_sd) {
        (Some(way), Some(mean), Some(sd)) => {
            format!("{}: {way} pairs, insert {mean:.0} ± {sd:.0}", library.name)
        }
        _ => format!("{}: no pairs placed together", library.name),
    }
}

pub(crate) fn verdict_lines(summary: &Summary, folder: &Path) -> String {
    let mut lines = vec![summary.headline()];
    let mut row = |label: &str, text: String| lines.push(format!("  {label:<10} {text}"));
    if summary.error_count > 0 {
        row(
            "Errors",
            summary
                .kinds()
                .iter()
                .map(|(kind, count)| format!("{count} {kind}"))
                .collect::<Vec<_>>()
                .join(", "),
        );
    }
    row("Assembly", format!("{}: {}", summary.assembly.path, summary.describe_assembly()));
    row("Reads", summary.describe_reads());
    let learned = summary
        .libraries
        .iter()
        .filter(|library| library.orientation.is_some() || library.error_rates.is_some());
    learned.take(MOST_LIBRARY_LINES).for_each(|library| row("Library", describe_library(library)));
    row("ALE score", summary.describe_score());
    summary.metagenome.iter().for_each(|metagenome| row("Metagenome", metagenome.describe()));
    summary
        .fix
        .iter()
        .for_each(|fix| row("Fixed", format!("{}: {}", folder.join("fixed.fa").display(), fix.describe())));
    summary.warnings.iter().for_each(|warning| row("Warning", warning.clone()));
    row("Report", folder.join("report.html").display().to_string());
    lines.join("\n") + "\n"
}
