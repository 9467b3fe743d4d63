//! Finds where a read could have come from, and how likely each place is to have given it.

mod aligned;
mod band;
mod seeded;
mod seeds;

pub(super) use aligned::place_aligned;
pub(super) use seeded::SeededSearch;
pub(super) use seeds::SeedTable;

/// Longer reads are placed only by their alignments.
pub(super) const LONGEST_SHORT_READ: usize = 1000;
/// The log probability of a base of which nothing is known.
pub(super) const LN_RANDOM: f64 = -2.0 * std::f64::consts::LN_2;

/// Where a read lies. A read is taken to cover its own length, back from its last base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Diagonal {
    pub(super) contig: usize,
    /// The leftmost position. It is negative if the read overhangs the contig's start.
    pub(super) start: i64,
    pub(super) reverse: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) at: Diagonal,
    pub(super) weight: f64,
}

/// The places of one read, in the order of the assembly. Each gives the read with a probability of
/// its weight times `exp(ln_scale)`.
#[derive(Default)]
pub(super) struct Places {
    pub(super) list: Vec<Place>,
    pub(super) ln_scale: f64,
    /// The errors of the best alignment and the bases that it aligns, if they tell of the sequencer.
    pub(super) errors: Option<(u64, u64)>,
}

/// The thesis's sequencer: each kind of error has the same chance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sequencer {
    pub(super) error_rate: f64,
    /// The chance of an error over that of a correct base.
    odds: f64,
    pub(super) ln_correct: f64,
    /// Finite even without errors, so that no errors cost nothing.
    ln_error: f64,
}

impl Sequencer {
    pub(super) fn new(error_rate: f64) -> Self {
        Self {
            error_rate,
            odds: error_rate / (1.0 - error_rate),
            ln_correct: (-error_rate).ln_1p(),
            ln_error: error_rate.max(f64::MIN_POSITIVE).ln(),
        }
    }

    /// The chance of reading one letter as another, over that of a correct base. An ambiguous
    /// letter is the mean of its bases. Letters are given as sets.
    fn emission(&self, read: u8, assembly: u8) -> f64 {
        let pairs = (read.count_ones() * assembly.count_ones()).max(1);
        let agree = f64::from((read & assembly).count_ones()) / f64::from(pairs);
        agree + (1.0 - agree) * self.odds
    }
}

pub(super) fn ambiguous_count(bases: &[u8]) -> usize {
    // Comparisons, unlike a table, compile to vector instructions.
    let ambiguous =
        |&letter: &u8| u8::from((letter != b'A') & (letter != b'C') & (letter != b'G') & (letter != b'T'));
    bases.chunks(255).map(|chunk| usize::from(chunk.iter().map(ambiguous).fold(0, u8::wrapping_add))).sum()
}
