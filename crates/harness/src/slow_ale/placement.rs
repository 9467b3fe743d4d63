//! Equations 2.6-2.9 and 2.20: how well one read fits one place.

use seqcore::{Alignment, Op, Read, Reference, dna};

use super::{Settings, mean, meaning};

const ASSUMED_QUALITY: u8 = 20;

/// The chance of the read's bases, given that it comes from this place.
pub fn match_probability(assembly: &Reference, read: Read<'_>, place: &Alignment, min_quality: u8) -> f64 {
    factors(assembly, read, place, min_quality).iter().product()
}

pub(super) fn score(
    assembly: &Reference,
    read: Read<'_>,
    place: Option<&Alignment>,
    settings: Settings,
) -> f64 {
    let Some(place) = place else { return settings.floor };
    let likelihood: f64 = factors(assembly, read, place, settings.min_quality).iter().map(|p| p.ln()).sum();
    // The five outcomes at a base are the right one and four errors.
    let squares = |&right: &f64| (right.powi(2) + 4.0 * error(right).powi(2)).ln();
    let normaliser: f64 = chances_right(read, settings.min_quality).iter().map(squares).sum();
    (likelihood - normaliser).max(settings.floor)
}

fn chances_right(read: Read<'_>, min_quality: u8) -> Vec<f64> {
    let phred = |at: usize| read.qualities.get(at).copied().unwrap_or(ASSUMED_QUALITY).max(min_quality);
    // A quarter already means no knowledge of the base (section 2.1).
    (0..read.bases.len()).map(|at| (1.0 - 10f64.powf(-f64::from(phred(at)) / 10.0)).max(0.25)).collect()
}

fn error(right: f64) -> f64 {
    (1.0 - right) / 4.0
}

/// One probability for each step of the alignment.
fn factors(assembly: &Reference, read: Read<'_>, place: &Alignment, min_quality: u8) -> Vec<f64> {
    let (mut bases, mut right) = (read.bases.to_vec(), chances_right(read, min_quality));
    if place.reverse {
        bases = dna::reverse_complement(&bases);
        right.reverse();
    }
    let contig = assembly.bases(place.contig);
    let facing = |at: isize| usize::try_from(at).ok().and_then(|at| contig.get(at).copied()).unwrap_or(b'N');
    let steps: Vec<Op> = place.cigar.iter().flat_map(|(op, len)| vec![op; len]).collect();
    let steps = steps.iter().filter(|&&op| op != Op::HardClip);
    let leading_clip = steps.clone().take_while(|&&op| op == Op::SoftClip).count();

    let (mut in_read, mut in_contig) = (0, place.start as isize - leading_clip as isize);
    let mut factors = Vec::new();
    for &op in steps {
        factors.push(match op {
            Op::Match | Op::SoftClip if facing(in_contig) == b'N' => 0.25,
            Op::Match => agreement(bases[in_read], facing(in_contig), right[in_read]),
            Op::Deletion | Op::Skip => {
                error(right[in_read.max(1) - 1].min(right[in_read.min(right.len() - 1)]))
            }
            _ => error(right[in_read]),
        });
        in_read += usize::from(op.consumes_read());
        in_contig += isize::from(op != Op::Insertion);
    }
    factors
}

fn agreement(read_code: u8, contig_code: u8, right: f64) -> f64 {
    let mut chances = Vec::new();
    for read_base in meaning(read_code) {
        for contig_base in meaning(contig_code) {
            chances.push(if read_base == contig_base { right } else { error(right) });
        }
    }
    mean(&chances)
}
