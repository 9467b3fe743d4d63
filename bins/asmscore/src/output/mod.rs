//! The files of a result folder, and the lines on the terminal.

mod bed;
mod metagenome;
mod repair;
mod summary;
mod verdict;

use std::io::Write;

use anyhow::Result;
use assembly_likelihood::{Assessment, Track};
use frontend::{OutputFile, OutputFolder};
use rayon::prelude::*;

pub(crate) use metagenome::{METAGENOME_FILES, Metagenome, signature_names, write_metagenome};
pub(crate) use repair::{REPAIR_FILES, write_repair};
pub(crate) use summary::{Summary, n50};
pub(crate) use verdict::{Verdict, describe_library, verdict_lines};

pub(crate) const FILES: [&str; 10] = [
    "report.html",
    "summary.json",
    "errors.bed",
    "regions.bed",
    "coverage.bw",
    "coverage.bedgraph",
    "placement.bw",
    "insert.bw",
    "depth.bw",
    "kmer.bw",
];

/// By default a track holds at most this many values, and one for every ten bases at most.
const MOST_TRACK_VALUES: usize = 5_000_000;

/// Text is bulky, so a row of bedGraph covers this many values of a track.
const BEDGRAPH_STEPS: usize = 10;

pub(crate) fn write_all(
    folder: &OutputFolder,
    assessment: &Assessment<'_>,
    summary: &Summary,
    step: Option<u32>,
) -> Result<()> {
    let assembly = assessment.assembly();
    let step = step
        .map_or_else(|| assembly.all_bases().len().div_ceil(MOST_TRACK_VALUES).max(10), |step| step as usize);
    let contigs: Vec<(&str, usize)> =
        (0..assembly.contig_count()).map(|c| (assembly.name(c), assembly.span(c).len())).collect();
    let fill = |name: &str, out: &mut OutputFile| -> Result<()> {
        match name {
            "report.html" => crate::report::write(out, assessment, summary)?,
            "summary.json" => {
                serde_json::to_writer_pretty(&mut *out, summary)?;
                writeln!(out)?;
            }
            "errors.bed" => bed::write_errors(out, assessment)?,
            "regions.bed" => bed::write_regions(out, assessment)?,
            "coverage.bedgraph" => {
                bed::write_depth(out, assessment, BEDGRAPH_STEPS.saturating_mul(step).max(100))?
            }
            _ => match Track::ALL.into_iter().find(|track| name.strip_suffix(".bw") == Some(track.name())) {
                Some(track) => frontend::write_bigwig(out, &contigs, step, |contig, span| {
                    mean(&assessment.track(contig, track)[span])
                })?,
                None => frontend::write_bigwig(out, &contigs, step, |contig, span| {
                    mean(&assessment.depth(contig)[span])
                })?,
            },
        }
        Ok(())
    };
    FILES.par_iter().with_max_len(1).try_for_each(|name| folder.write(name, |out| fill(name, out)))
}

/// The mean of some per-base values; zero if there are none.
pub(crate) fn mean<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    values.iter().map(|&value| value.into()).fold(0.0, |sum, value| sum + value) / values.len().max(1) as f64
}
