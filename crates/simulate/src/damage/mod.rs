//! Damaged assemblies: [`plan`] chooses the edits, [`pieces`] makes them, and [`join`] forms contigs.

mod join;
mod kind;
mod options;
mod pieces;
mod plan;

pub use kind::ErrorKind;
pub use options::DamageOptions;
use seqcore::{Reference, Region};

use crate::Error;
use crate::error::check_regions;
use crate::random::stream;

/// A damaged assembly and its truth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draft {
    /// The contigs.
    pub assembly: Reference,
    /// The errors, in order along `assembly`, each with the [name](ErrorKind::name) of its kind.
    ///
    /// An error that leaves no bases of its own marks the base after it. A duplication covers both copies.
    pub errors: Vec<Region>,
    /// The unsupported stretches as they lie in the genome, for [`ReadOptions::skip`](crate::ReadOptions::skip).
    pub skip: Vec<Region>,
}

/// Makes an assembly of `genome` with errors in it.
///
/// `repeats` are the copies of the genome's repeats, named by family. Collapsed repeats are chosen
/// among them, and all other changes keep away from them.
pub fn damage(genome: &Reference, repeats: &[Region], options: &DamageOptions) -> Result<Draft, Error> {
    options.check()?;
    check_regions(repeats, genome)?;
    let mut random = stream(options.seed, "damage", 0);
    let edits = plan::plan(genome, repeats, options, &mut random)?;
    let unsupported = edits.iter().filter(|edit| edit.change == plan::Change::Error(ErrorKind::Unsupported));
    let skip = unsupported.map(|edit| {
        let contig = genome.contig_at(edit.span.start);
        let offset = genome.span(contig).start;
        Region::new(contig, edit.span.start - offset..edit.span.end - offset, ErrorKind::Unsupported.name())
    });
    let pieces = pieces::cut(genome, &edits, &mut random);
    let (assembly, errors) = join::join(pieces, &options.name, &mut random)?;
    Ok(Draft { assembly, errors, skip: skip.collect() })
}
