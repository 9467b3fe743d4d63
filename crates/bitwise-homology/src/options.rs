use crate::{Error, GeneticCode};

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub mode: Mode,
    /// The largest E-value reported. It may be infinite in the classic mode.
    pub evalue: f64,
    /// The most targets reported for a query.
    pub most_targets: usize,
    /// The letters of the whole database, when this is a shard of it.
    pub database_size: Option<u64>,
    /// Compare DNA with DNA as protein. DNA against protein is always translated.
    pub translate: bool,
    /// For queries that are translated.
    pub query_code: GeneticCode,
    /// For targets that are translated.
    pub database_code: GeneticCode,
    /// Start no alignment in a DNA query's simple repeats, and lower scores that composition alone explains.
    pub correct_bias: bool,
    /// Keep each hit's [`rows`](crate::Hit::rows).
    pub keep_rows: bool,
    /// Where the first filter runs. The hits are the same.
    pub device: Device,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::Gapped,
            evalue: 10.0,
            most_targets: 5000,
            database_size: None,
            translate: false,
            query_code: GeneticCode::default(),
            database_code: GeneticCode::default(),
            correct_bias: true,
            keep_rows: false,
            device: Device::Auto,
        }
    }
}

/// The method of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mode {
    /// The bitwise filter on similar residues, then gapped alignment.
    Gapped,
    /// Gapped alignment of every pair, without the filter.
    Exhaustive,
    /// Velvetrope as published: ungapped regions dense in identities.
    Classic(Classic),
}

/// The parameters of Clark (2012), chapter 10.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Classic {
    /// The global filter passes an offset whose matches exceed their mean by this many standard deviations.
    pub sigmas: f64,
    /// The shortest overlap of an offset that is tested.
    pub overlap: usize,
    /// The width of the local filter's window.
    pub window: usize,
    /// The matches above expectation that put a window in a region. By default 5 for protein and 9 for DNA.
    pub excess: Option<f64>,
    /// Sequences are compared in chunks of this length.
    pub chunk: usize,
}

impl Default for Classic {
    fn default() -> Self {
        Self { sigmas: 3.5, overlap: 20, window: 20, excess: None, chunk: 1000 }
    }
}

/// Where the first filter runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU for a large job, if there is one.
    #[default]
    Auto,
    /// The CPU.
    Cpu,
    /// Any GPU adapter, even one in software. It needs the feature `gpu`.
    Gpu,
}

/// A shader's loops must stay short.
const LONGEST_CHUNK: usize = 16_000;

impl Options {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let require =
            |holds: bool, rule: &str| holds.then_some(()).ok_or(Error::InvalidParameter(rule.into()));
        require(self.evalue > 0.0, "the largest E-value must be above zero")?;
        require(self.most_targets > 0, "at least one target must be reported")?;
        require(self.database_size != Some(0), "the size of the database must be above zero")?;
        let Mode::Classic(Classic { sigmas, overlap, window, excess, chunk }) = self.mode else {
            return require(self.evalue.is_finite(), "the largest E-value must be finite");
        };
        require((0.0..1e3).contains(&sigmas), "the standard deviations must be from 0 to 1,000")?;
        require((1..=LONGEST_CHUNK).contains(&chunk), "the chunk must be from 1 to 16,000")?;
        require((1..=chunk).contains(&overlap), "the overlap must be from 1 to the length of a chunk")?;
        require((1..=chunk).contains(&window), "the window must be from 1 to the length of a chunk")?;
        let fits = |excess: f64| excess > 0.0 && excess < window as f64;
        require(excess.is_none_or(fits), "the excess must be above zero and below the window")
    }
}
