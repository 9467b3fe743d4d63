use crate::Error;
use crate::error::{check_prefix, check_range};
use crate::sites::MOST_FEATURES;

/// More than any assembly that fits in memory.
const LONGEST_GENOME: usize = u32::MAX as usize;

/// What genome to make.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GenomeOptions {
    /// The number of bases in all contigs together.
    pub length: usize,
    /// The number of contigs, which are of equal length.
    pub contigs: usize,
    /// The mean share of G and C.
    pub gc: f64,
    /// How far that share swings to either side along the genome; 0.3 about 0.5 spans 20% to 80%.
    pub gc_swing: f64,
    /// The length of one full swing.
    pub gc_period: usize,
    /// How strongly the three bases before it sway each base, from 0 (not at all) to 1.
    /// The seed picks the preferences, so each seed is a species.
    pub composition: f64,
    /// Families whose copies lie apart, on either strand.
    pub dispersed: RepeatOptions,
    /// Families whose copies follow one another.
    pub tandem: RepeatOptions,
    /// The least distance between repeats, and from a repeat to the end of a contig.
    pub spacing: usize,
    /// Contigs are named with this, `_`, and their number.
    pub name: String,
    /// The seed of every random choice.
    pub seed: u64,
}

/// The repeats of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RepeatOptions {
    /// The number of different sequences.
    pub families: usize,
    /// The number of copies of each.
    pub copies: usize,
    /// The length of a copy.
    pub length: usize,
    /// The share of bases in which each later copy differs from the first.
    pub divergence: f64,
}

impl Default for GenomeOptions {
    fn default() -> Self {
        Self {
            length: 100_000,
            contigs: 1,
            gc: 0.5,
            gc_swing: 0.0,
            gc_period: 20_000,
            composition: 0.3,
            dispersed: RepeatOptions::default(),
            tandem: RepeatOptions::default(),
            spacing: 1000,
            name: "chromosome".into(),
            seed: 1,
        }
    }
}

impl Default for RepeatOptions {
    fn default() -> Self {
        Self { families: 0, copies: 3, length: 1000, divergence: 0.0 }
    }
}

impl GenomeOptions {
    pub(super) fn check(&self) -> Result<(), Error> {
        check_range("the genome's length", self.length, 1..=LONGEST_GENOME)?;
        check_range("the number of contigs", self.contigs, 1..=self.length.min(10_000_000))?;
        check_range("the GC share", self.gc, 0.0..=1.0)?;
        check_range("the GC swing", self.gc_swing, 0.0..=0.5)?;
        check_range("the GC period", self.gc_period, 1..=LONGEST_GENOME)?;
        check_range("the strength of composition", self.composition, 0.0..=1.0)?;
        for repeats in [self.dispersed, self.tandem] {
            check_range("the number of copies of a repeat", repeats.copies, 2..=MOST_FEATURES)?;
            check_range(
                "the number of repeat families",
                repeats.families,
                0..=MOST_FEATURES / repeats.copies,
            )?;
            check_range("the length of a repeat", repeats.length, 1..=LONGEST_GENOME)?;
            check_range("the divergence of a repeat", repeats.divergence, 0.0..=0.75)?;
        }
        check_prefix(&self.name)
    }
}
