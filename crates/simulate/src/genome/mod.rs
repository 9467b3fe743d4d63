mod background;
mod options;
mod repeats;

pub use options::{GenomeOptions, RepeatOptions};
use seqcore::{Reference, Region};

use crate::Error;

/// A simulated genome and its truth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Genome {
    /// The contigs.
    pub reference: Reference,
    /// Every copy of every repeat, in order, named after its family: `dispersed_1`, `tandem_1` and so on.
    pub repeats: Vec<Region>,
}

/// Makes a genome.
pub fn genome(options: &GenomeOptions) -> Result<Genome, Error> {
    options.check()?;
    let bound = |contig: usize| (options.length as u64 * contig as u64 / options.contigs as u64) as usize;
    let spans = (0..options.contigs).map(|contig| bound(contig)..bound(contig + 1));
    let mut bases = background::draw(options)?;
    let mut copies = repeats::plant(&mut bases, spans.clone(), options)?;
    let contigs = spans.zip(1..).map(|(span, number)| (format!("{}_{number}", options.name), &bases[span]));
    let reference = Reference::from_contigs(contigs)?;
    copies.sort_by_key(|(span, _)| span.start);
    let repeats = copies.into_iter().map(|(span, family)| {
        let contig = reference.contig_at(span.start);
        Region::new(contig, span.start - bound(contig)..span.end - bound(contig), family)
    });
    Ok(Genome { repeats: repeats.collect(), reference })
}
