use seqcore::{InsertModel, Orientation, Region};

use crate::Error;
use crate::error::{check_prefix, check_range};

/// What reads to draw.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The length of a read. A shorter fragment gives shorter reads, as after adapter trimming.
    pub length: usize,
    /// The mean number of reads over a base.
    pub depth: f64,
    /// The orientation and insert size of pairs, or `None` for single reads.
    pub inserts: Option<InsertModel>,
    /// Whether fragments may run over the end of a contig into its start.
    pub circular: bool,
    /// The usual quality at the start of a read.
    pub quality: u8,
    /// The chance, for each base, that an insertion or a deletion starts there. A read has at most one.
    pub indel_rate: f64,
    /// Whether to make no errors at all, whatever the qualities say.
    pub error_free: bool,
    /// A fragment of 20% or 80% GC is `exp(-gc_bias)` times as likely as one of 50%. At most 5.
    pub gc_bias: f64,
    /// The share of fragments that join two unrelated places.
    pub chimeras: f64,
    /// Stretches that no read may touch.
    pub skip: Vec<Region>,
    /// Names start with this.
    pub name: String,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            length: 150,
            depth: 30.0,
            inserts: Some(InsertModel::new(Orientation::Inward, 400.0, 40.0)),
            circular: false,
            quality: 38,
            indel_rate: 2e-5,
            error_free: false,
            gc_bias: 0.0,
            chimeras: 0.0,
            skip: Vec::new(),
            name: "read".into(),
            seed: 1,
        }
    }
}

impl ReadOptions {
    pub(super) fn check(&self) -> Result<(), Error> {
        check_range("the read length", self.length, 1..=1_000_000)?;
        check_range("the depth", self.depth, 0.0..=1e7)?;
        if let Some(inserts) = self.inserts {
            check_range("the mean insert size", inserts.mean, 1.0..=1e6)?;
            check_range("the deviation of the insert size", inserts.deviation, 0.0..=1e6)?;
        }
        check_range("the quality", self.quality, 2..=55)?;
        check_range("the indel rate", self.indel_rate, 0.0..=1.0)?;
        check_range("the GC bias", self.gc_bias, 0.0..=5.0)?;
        check_range("the share of chimeras", self.chimeras, 0.0..=1.0)?;
        check_prefix(&self.name)
    }
}
