//! Alignments for people to read.

use std::io::{self, Write};

use seqcore::{Alphabet, Sequence};

use super::{ends, evalue_text};
use crate::scheme::PROTEIN;
use crate::{Hit, Results};

const LINE: usize = 60;

/// Writes each query's hits with their alignments, for which the search must [`keep_rows`](crate::Options::keep_rows).
pub fn write_alignments(out: &mut impl Write, queries: &[Sequence], results: &Results) -> io::Result<()> {
    let is_dna = results.alphabets.map_or([false; 2], |both| both.map(|own| own == Alphabet::Dna));
    for (query, hits) in queries.iter().zip(&results.hits) {
        writeln!(out, "Query= {}\nLength={}\n", query.header(), query.letters().len())?;
        if hits.is_empty() {
            writeln!(out, "No hits\n")?;
        }
        for hits in hits.chunk_by(|a, b| a.target.index == b.target.index) {
            writeln!(out, ">{}\nLength={}\n", hits[0].target.header, hits[0].target.length)?;
            for hit in hits {
                write_scores(out, hit, is_dna, results.is_translated)?;
                let steps = is_dna.map(|is_dna| if is_dna && results.is_translated { 3 } else { 1 });
                write_rows(out, hit, steps, is_dna[0] && !results.is_translated)?;
            }
        }
    }
    Ok(())
}

fn write_scores(out: &mut impl Write, hit: &Hit, is_dna: [bool; 2], is_translated: bool) -> io::Result<()> {
    let share =
        |count: usize| format!("{count}/{} ({:.0}%)", hit.columns, 100.0 * count as f64 / hit.columns as f64);
    writeln!(out, " Score = {:.1} bits ({}), Expect = {}", hit.bits, hit.score, evalue_text(hit.evalue))?;
    write!(out, " Identities = {}", share(hit.identities))?;
    if is_translated || !is_dna[0] {
        write!(out, ", Positives = {}", share(hit.positives))?;
    }
    writeln!(out, ", Gaps = {}", share(hit.gaps))?;
    if is_translated {
        let frames = [hit.query_span, hit.target_span].into_iter().zip(is_dna).filter(|(_, is_dna)| *is_dna);
        writeln!(
            out,
            " Frame = {}",
            frames.map(|(span, _)| format!("{:+}", span.frame)).collect::<Vec<_>>().join("/")
        )?;
    } else if is_dna[0] {
        writeln!(out, " Strand=Plus/{}", if hit.target_span.frame < 0 { "Minus" } else { "Plus" })?;
    }
    writeln!(out)
}

fn write_rows(out: &mut impl Write, hit: &Hit, steps: [i64; 2], are_bases: bool) -> io::Result<()> {
    let Some([ours, theirs]) = hit.rows.as_deref() else { return Ok(()) };
    let spans = [hit.query_span, hit.target_span];
    let (width, mut next) =
        (spans[0].end.max(spans[1].end).to_string().len(), spans.map(|span| ends(span)[0] as i64));
    let mut labelled = |side: usize, letters: &[u8]| {
        let (first, direction) = (next[side], i64::from(spans[side].frame.signum()));
        next[side] +=
            direction * steps[side] * letters.iter().filter(|&&letter| letter != b'-').count() as i64;
        format!(
            "{}  {first:<width$}  {}  {}",
            ["Query", "Sbjct"][side],
            letters.escape_ascii(),
            next[side] - direction
        )
    };
    let mark = |(&our, &their): (&u8, &u8)| match our == their {
        true if are_bases => '|',
        true => char::from(our),
        false if !are_bases && PROTEIN.score(PROTEIN.code(our), PROTEIN.code(their)) > 0 => '+',
        false => ' ',
    };
    for (ours, theirs) in ours.as_bytes().chunks(LINE).zip(theirs.as_bytes().chunks(LINE)) {
        let marks: String = ours.iter().zip(theirs).map(mark).collect();
        writeln!(
            out,
            "{}\n{:indent$}{marks}\n{}\n",
            labelled(0, ours),
            "",
            labelled(1, theirs),
            indent = width + 9
        )?;
    }
    Ok(())
}
