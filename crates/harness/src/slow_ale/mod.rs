//! ALE's score (Clark, 2012, chapter 2), evaluated literally: base by base, in `f64`, by direct sums.
//!
//! Where the thesis is silent it follows `docs/ale.md`. Each read stays at its primary alignment.

mod composition;
mod depth;
mod pairs;
mod placement;

pub use depth::{depth_normaliser, gc_contents};
pub use pairs::{insert_density, insert_normaliser};
pub use placement::match_probability;
use seqcore::{Alignment, Mappings, ReadBatch, Reference};

use pairs::PairModel;

/// The settings that enter the score.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The word length of the composition score.
    pub kmer_len: usize,
    /// The lowest log score of a read, an insert or a depth.
    pub floor: f64,
    /// The lowest Phred quality.
    pub min_quality: u8,
    /// Whether each contig has its own depth means and word frequencies.
    pub per_contig: bool,
}

impl Settings {
    /// The settings, in the order of their fields.
    pub fn new(kmer_len: usize, floor: f64, min_quality: u8, per_contig: bool) -> Self {
        Self { kmer_len, floor, min_quality, per_contig }
    }
}

/// One of the four parts of the score.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Part {
    /// What it adds to the total.
    pub sum: f64,
    /// Its value at each base, with the contigs end to end.
    pub track: Vec<f64>,
}

/// The score of an assembly.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scores {
    /// Bases and orientations.
    pub placement: Part,
    /// Insert sizes.
    pub insert: Part,
    /// Depth, given GC content.
    pub depth: Part,
    /// Composition.
    pub kmer: Part,
    /// The number of reads over each base.
    pub coverage: Vec<u32>,
}

/// Scores `assembly` against some libraries of mapped reads.
pub fn evaluate(assembly: &Reference, libraries: &[(ReadBatch, Mappings)], settings: Settings) -> Scores {
    let len = assembly.all_bases().len();
    let (mut placement, mut insert) = (Part::default(), Part::default());
    let (mut placements_over, mut inserts_over) = (vec![Vec::new(); len], vec![Vec::new(); len]);
    let mut placed_lengths = Vec::new();
    for (reads, mappings) in libraries {
        let place = |index: usize| mappings.of_read(index).first();
        let pairs = reads.fragments().filter(|fragment| fragment.second.is_some());
        let model = PairModel::learn(pairs.map(|pair| [place(pair.index), place(pair.index + 1)]));
        for fragment in reads.fragments() {
            let indices = fragment.index..=fragment.index + usize::from(fragment.second.is_some());
            let of_read = |index| placement::score(assembly, reads.read(index), place(index), settings);
            let mut score: f64 = indices.clone().map(of_read).sum();
            let mut insert_score = None;
            if fragment.second.is_some() {
                let mates = [place(fragment.index), place(fragment.index + 1)];
                score += model.orientation_score(mates);
                insert_score = model.insert_score(mates, settings.floor);
            }
            placement.sum += score;
            insert.sum += insert_score.unwrap_or(0.0);
            for index in indices {
                let Some(alignment) = place(index) else { continue };
                placed_lengths.push(reads.read(index).bases.len() as f64);
                for at in covered(assembly, alignment) {
                    placements_over[at].push(score);
                    inserts_over[at].extend(insert_score);
                }
            }
        }
    }
    let coverage: Vec<u32> = placements_over.iter().map(|scores| scores.len() as u32).collect();
    let track = |over: &[Vec<f64>]| {
        (0..len).map(|at| if coverage[at] == 0 { settings.floor } else { mean(&over[at]) }).collect()
    };
    (placement.track, insert.track) = (track(&placements_over), track(&inserts_over));
    let read_len = (mean(&placed_lengths).round() as usize).max(1);
    let depth = depth::score(assembly, &coverage, read_len, settings);
    Scores { placement, insert, depth, kmer: composition::score(assembly, settings), coverage }
}

fn covered(assembly: &Reference, alignment: &Alignment) -> std::ops::Range<usize> {
    let offset = assembly.span(alignment.contig).start;
    offset + alignment.start..offset + alignment.end()
}

/// The sets of contigs that share one model, in order.
fn groups(assembly: &Reference, settings: Settings) -> Vec<Vec<usize>> {
    let contigs = 0..assembly.contig_count();
    if settings.per_contig { contigs.map(|contig| vec![contig]).collect() } else { vec![contigs.collect()] }
}

/// Zero if there are no values.
fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// Table 2.1.
fn meaning(code: u8) -> &'static [u8] {
    match code {
        b'A' => b"A",
        b'C' => b"C",
        b'G' => b"G",
        b'T' => b"T",
        b'K' => b"GT",
        b'M' => b"AC",
        b'R' => b"AG",
        b'Y' => b"CT",
        b'S' => b"CG",
        b'W' => b"AT",
        b'B' => b"CGT",
        b'V' => b"ACG",
        b'H' => b"ACT",
        b'D' => b"AGT",
        _ => b"ACGT",
    }
}
