//! The ALE score of an alignment file, without calling errors.
//!
//! ```
//! use assembly_likelihood::scoring::{ScoreOptions, score_alignments};
//! use seqcore::Reference;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("aligned.sam");
//! std::fs::write(&path, "read\t0\tplasmid\t2\t60\t4M\t*\t0\t0\tATTA\tIIII\n")?;
//! let assembly = Reference::from_contigs([("plasmid", "GATTACA")])?;
//! let scores = score_alignments(&assembly, &path, &ScoreOptions::default(), &|_| {})?;
//! assert_eq!(scores.depth(0), [0, 1, 1, 1, 1, 0, 0]);
//! assert_eq!(scores.counts().placed, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod census;
mod digests;
mod options;
mod parameters;
mod placements;
mod realign;
mod scores;
mod whole_reads;

use std::path::Path;

use seqcore::{AlignmentSource, QualityOffset, Reference};

pub use census::ReadCounts;
pub use options::ScoreOptions;
pub use parameters::Parameters;
pub use placements::{AmbiguousBase, Placements};
pub use realign::Realignment;
pub use scores::Scores;

use self::whole_reads::WholeReads;
use crate::{Error, Evidence};

/// Scores an assembly against a SAM, BAM or CRAM file in any order, which may be `-` or a pipe.
/// `progress` gets each batch's number of records.
///
/// Records are used as [`Evidence::add_alignments`] uses them. It works on the current `rayon` pool.
pub fn score_alignments<'a>(
    assembly: &'a Reference,
    path: impl AsRef<Path>,
    options: &ScoreOptions,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Scores<'a>, Error> {
    options.validate()?;
    let path = path.as_ref();
    let open = || AlignmentSource::open(path, assembly);
    let can_read_again = path != Path::new("-") && !path.starts_with("/dev/fd") && path.is_file();
    if can_read_again && !options.placements && options.quality_offset != Some(QualityOffset::Phred64) {
        let mut evidence = Evidence::new(assembly, &options.model)?;
        if let Some(census) = digests::gather(&mut evidence, &open, options, progress)? {
            return Scores::new(evidence, census, None, options);
        }
    }
    let mut evidence = Evidence::new(assembly, &options.model)?;
    let (reads, census) = WholeReads::collate(&mut evidence, open()?, options, &|_| true, progress)?;
    reads.add_to(&evidence)?;
    Scores::new(evidence, census, options.placements.then_some(reads), options)
}
