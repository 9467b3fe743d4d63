//! The general way through a file: each fragment's records meet, with their bases and qualities.

use std::sync::Mutex;

use seqcore::{Alignment, AlignmentSource, QualityOffset, Read, Record, Reference};

use super::census::Census;
use super::realign::Realigner;
use super::{Realignment, ScoreOptions};
use crate::gatherer::Gatherer;
use crate::store::collate::{Aligned, Collated, Collator};
use crate::store::spool::lock;
use crate::{Error, Evidence};

pub(super) struct WholeReads {
    pub(super) collator: Collator,
    /// The evidence's index for each library of the file.
    pub(super) libraries: Vec<usize>,
    /// How much too high the file's qualities are.
    excess_quality: u8,
    realignment: Option<Realignment>,
}

impl WholeReads {
    /// Keeps the records that are `wanted`, and counts all.
    pub(super) fn collate(
        evidence: &mut Evidence<'_>,
        alignments: AlignmentSource<'_>,
        options: &ScoreOptions,
        wanted: &(dyn Fn(&Record<'_>) -> bool + Sync),
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(Self, Census), Error> {
        let libraries = evidence.library_indices("", &alignments);
        let (collator, census) = (Collator::new(), Mutex::new(Census::default()));
        alignments.for_each_batch(|records| {
            let (mut scratch, mut own) = (Vec::new(), Census::default());
            for record in records {
                own.count(&record);
                if wanted(&record) {
                    collator.add(&record, &mut scratch)?;
                }
            }
            lock(&census).merge(&own);
            progress(own.counts.total);
            Ok::<(), Error>(())
        })?;
        let census = *lock(&census);
        evidence.classify(&libraries, &collator.profiles());
        let is_phred64 = census.quality_offset(options.quality_offset) == QualityOffset::Phred64;
        let excess_quality = if is_phred64 { 64 - 33 } else { 0 };
        Ok((Self { collator, libraries, excess_quality, realignment: options.realignment }, census))
    }

    pub(super) fn add_to(&self, evidence: &Evidence<'_>) -> Result<(), Error> {
        let visit = |(gatherer, corrector): &mut (Gatherer<'_>, Corrector<'_>), collated: Collated<'_>| {
            let Collated::Fragment(library, reads) = collated else { return Ok(()) };
            match (self.libraries[library], reads) {
                (library, [read]) if evidence.is_long(library) => evidence.add_long_aligned(library, read),
                (library, _) => gatherer.add(library, corrector.correct(reads)),
            }
        };
        let begin = || (evidence.gatherer(), self.corrector(evidence.assembly));
        self.collator.drain(&begin, &visit, &|(gatherer, _)| evidence.absorb(gatherer))
    }

    pub(super) fn corrector<'a>(&self, assembly: &'a Reference) -> Corrector<'a> {
        Corrector {
            excess_quality: self.excess_quality,
            realigner: self.realignment.map(|costs| Realigner::new(assembly, costs)),
            mates: Default::default(),
        }
    }
}

/// Lowers the qualities of a fragment's reads and realigns them, as far as either is asked for.
pub(super) struct Corrector<'a> {
    excess_quality: u8,
    realigner: Option<Realigner<'a>>,
    mates: [(Vec<u8>, Vec<Alignment>); 2],
}

impl Corrector<'_> {
    pub(super) fn correct<'r>(
        &'r mut self,
        reads: &'r [Aligned<'_>],
    ) -> impl Iterator<Item = (Read<'r>, &'r [Alignment])> + Clone {
        let excess = self.excess_quality;
        for (aligned, (qualities, alignments)) in reads.iter().zip(&mut self.mates) {
            let read = aligned.read();
            qualities.clear();
            qualities.extend(read.qualities.iter().map(|quality| quality.saturating_sub(excess)));
            alignments.clone_from(&aligned.alignments);
            if let Some(realigner) = &mut self.realigner {
                alignments.iter_mut().for_each(|alignment| realigner.improve(read.bases, alignment));
            }
        }
        reads.iter().zip(&self.mates).map(|(aligned, (qualities, alignments))| {
            let Read { name, bases, .. } = aligned.read();
            (Read::new(name, bases, qualities), &alignments[..])
        })
    }
}
