//! The `.ale` file. Pipelines parse this layout, so it must not change.

use std::io::Write;
use std::ops::Range;

use anyhow::{Context, Result};
use assembly_likelihood::Track;
use assembly_likelihood::scoring::Scores;
use rayon::prelude::*;

use super::decimal::{push_integer, push_score};
use super::text_file::TextFile;
use crate::output::mean;

const HEADING: &str = "# contig position depth ln(depthLike) ln(placeLike) ln(insertLike) ln(kmerLike)";
const COLUMNS: [Track; 4] = [Track::Depth, Track::Placement, Track::Insert, Track::Kmer];
/// The bases whose lines one thread formats at a time.
const PART: usize = 1 << 14;
const PARTS_PER_THREAD: usize = 4;
const USUAL_LINE_LEN: usize = 56;

pub(super) fn write_totals(out: &mut TextFile, scores: &Scores<'_>) -> Result<()> {
    let (assembly, score, reads) = (scores.assembly(), scores.score(), scores.counts());
    let (contigs, len) = (assembly.contig_count(), assembly.all_bases().len() as u64);
    let depths = (0..contigs).flat_map(|contig| scores.depth(contig));
    let covered = depths.map(|&depth| u64::from(depth)).sum::<u64>() as f64;
    let per = |total: f64, count: u64| format!("{:.6}", total / count.max(1) as f64);
    let totals = [
        ("ALE_score", per(score.total, 1)),
        ("numContigs", contigs.to_string()),
        ("totalAssemLen", len.to_string()),
        ("placeAvg", per(score.placement, reads.scored)),
        ("insertAvg", per(score.insert, reads.scored)),
        ("kmerAvg", per(score.kmer, len)),
        ("depthScoreAvg", per(score.depth, len)),
        ("depthAvg", per(covered, len)),
        ("totalReads", reads.total.to_string()),
        ("totalMappedReads", reads.mapped.to_string()),
        ("totalUnmappedReads", (reads.total - reads.mapped).to_string()),
        ("totalPlacedReads", reads.placed.to_string()),
        ("readAvgLen", per(reads.bases as f64, reads.total)),
        ("avgReadOverlap", per(covered, reads.placed)),
    ];
    out.append_text(totals.map(|(key, value)| format!("# {key}: {value}\n")).concat())
}

pub(super) fn write_bases(out: &mut TextFile, scores: &Scores<'_>) -> Result<()> {
    // The last part may have no bases, but still the headings of empty contigs.
    let (parts, packing) = (scores.assembly().all_bases().len() / PART + 1, out.packing);
    let (turn, mut ready) = (PARTS_PER_THREAD * rayon::current_num_threads(), Vec::new());
    for first in (0..parts).step_by(turn) {
        let next = (first..parts.min(first + turn)).into_par_iter();
        let (written, packed) = rayon::join(
            || ready.iter().try_for_each(|part| out.append(part)),
            || next.map(|part| packing.pack(format_part(scores, part * PART..(part + 1) * PART)?)).collect(),
        );
        ready = written.and(packed)?;
    }
    ready.iter().try_for_each(|part| out.append(part))
}

/// The lines of a stretch of all bases, with the headings of the contigs that start in it.
fn format_part(scores: &Scores<'_>, part: Range<usize>) -> Result<Vec<u8>> {
    let assembly = scores.assembly();
    let mut text = Vec::with_capacity(part.len() * USUAL_LINE_LEN);
    let first = part.start.checked_sub(1).map_or(0, |before| assembly.contig_at(before));
    for contig in
        (first..assembly.contig_count()).take_while(|&contig| assembly.span(contig).start < part.end)
    {
        let (span, depth) = (assembly.span(contig), scores.depth(contig));
        if span.start >= part.start {
            writeln!(
                text,
                "# Reference: {} {} {:.6}\n{HEADING}",
                assembly.name(contig),
                span.len(),
                mean(depth)
            )?;
        }
        let columns: Option<Vec<&[f32]>> = COLUMNS.iter().map(|&track| scores.track(contig, track)).collect();
        let columns = columns.context("the scores of single bases were not kept")?;
        for position in part.start.saturating_sub(span.start)..part.end.min(span.end) - span.start {
            push_integer(&mut text, contig as u64);
            text.push(b' ');
            push_integer(&mut text, position as u64);
            text.push(b' ');
            push_integer(&mut text, depth[position].into());
            text.extend_from_slice(b".000");
            columns.iter().for_each(|column| push_score(&mut text, column[position]));
            text.push(b'\n');
        }
    }
    Ok(text)
}
