//! Models as files. The format is in `docs/formats.md`.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::emissions::Emissions;
use crate::{Error, Hmm};

const FORMAT: &str = "strandkit-hmm";
const VERSION: u64 = 1;
/// Above the largest model that can be made.
const MOST_MEGABYTES: u64 = 250;

#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u64,
    initial: Vec<f64>,
    transitions: Vec<f64>,
    emissions: StoredEmissions,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum StoredEmissions {
    Discrete { symbols: usize, order: usize, probabilities: Vec<f64> },
    Gaussian { means: Vec<f64>, sds: Vec<f64>, outliers: Option<StoredOutliers> },
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredOutliers {
    pub(crate) share: f64,
    pub(crate) mean: f64,
    pub(crate) sd: f64,
}

impl<E: Emissions> Hmm<E> {
    /// Writes the model as JSON, from which [`open`](Self::open) gets every bit back.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let (initial, transitions) = (self.initial().to_vec(), self.transitions().to_vec());
        let stored = Stored {
            format: FORMAT.into(),
            version: VERSION,
            initial,
            transitions,
            emissions: self.emissions.to_stored(),
        };
        serde_json::to_writer_pretty(&mut out, &stored)?;
        writeln!(out)
    }

    /// Reads a stored model. One that is damaged, newer or of the other kind is refused.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let refusal = |cause: String| Error::InvalidData(format!("{}: {cause}", path.as_ref().display()));
        Self::parse(&seqcore::read_json(&path, MOST_MEGABYTES)?).map_err(refusal)
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |cause: &dyn std::fmt::Display| {
            format!("this is not a whole {FORMAT} model ({cause}); save it again")
        };
        let heading: Heading = serde_json::from_slice(bytes).map_err(|error| damaged(&error))?;
        if heading.format != FORMAT {
            return Err(damaged(&format_args!("its format is {:?}", heading.format)));
        }
        if heading.version != VERSION {
            return Err(format!(
                "this model has version {}, and this release reads version {VERSION}; upgrade Strandkit",
                heading.version
            ));
        }
        let stored: Stored = serde_json::from_slice(bytes).map_err(|error| damaged(&error))?;
        let model = E::from_stored(stored.emissions)
            .and_then(|emissions| Self::new(stored.initial, stored.transitions, emissions));
        model.map_err(|error| format!("this model cannot be used: {error}"))
    }
}
