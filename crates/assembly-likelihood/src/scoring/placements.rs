//! The reads at the places that were drawn for them. The draw is repeated, not stored.

use seqcore::{Alignment, Mappings, Mate, Op, ReadBatch, Reference, dna};

use super::whole_reads::{Corrector, WholeReads};
use crate::ale::choose::Chooser;
use crate::ale::library::Layout;
use crate::gatherer::Gatherer;
use crate::store::collate::{Aligned, Collated};
use crate::{Error, Evidence, Library, Pairing};

/// Some reads of one library, each with its chosen place or none.
#[derive(Debug)]
#[non_exhaustive]
pub struct Placements<'a> {
    /// The index in [`Scores::libraries`](super::Scores::libraries).
    pub library: usize,
    /// The reads, with the qualities that were scored.
    pub reads: ReadBatch,
    /// Their places.
    pub mappings: Mappings,
    assembly: &'a Reference,
}

/// What one read shows where the assembly has no definite base.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AmbiguousBase<'a> {
    /// The read's name.
    pub read: &'a [u8],
    /// Which read of its fragment it is.
    pub mate: Mate,
    /// The contig's index.
    pub contig: usize,
    /// The position, counted from zero.
    pub position: usize,
    /// The read's base on the assembly's strand; `None` if the read lacks the position.
    pub base: Option<u8>,
    /// That base's Phred quality, if it has one.
    pub quality: Option<u8>,
}

impl Placements<'_> {
    /// Every ambiguous position under every read, fragment by fragment.
    pub fn ambiguous_bases(&self) -> Vec<AmbiguousBase<'_>> {
        let mut found = Vec::new();
        for fragment in self.reads.fragments() {
            let mates =
                if fragment.second.is_some() { &[Mate::First, Mate::Second][..] } else { &[Mate::Only] };
            for (index, &mate) in (fragment.index..).zip(mates) {
                self.mappings
                    .of_read(index)
                    .iter()
                    .for_each(|place| self.walk(index, mate, place, &mut found));
            }
        }
        found
    }

    fn walk<'s>(&'s self, index: usize, mate: Mate, place: &Alignment, found: &mut Vec<AmbiguousBase<'s>>) {
        let (read, contig) = (self.reads.read(index), self.assembly.bases(place.contig));
        let (mut start, mut read_at) = (place.start, 0);
        for (op, len) in place.cigar.iter() {
            let faced = if matches!(op, Op::Match | Op::Deletion) { start..start + len } else { 0..0 };
            for position in faced.filter(|&position| dna::code(contig[position]) == dna::AMBIGUOUS) {
                let offset = (op == Op::Match).then_some(read_at + position - start);
                let offset = offset.map(|at| if place.reverse { read.bases.len() - 1 - at } else { at });
                let base = offset.map(|at| read.bases[at]);
                found.push(AmbiguousBase {
                    read: read.name,
                    mate,
                    contig: place.contig,
                    position,
                    base: if place.reverse { base.map(dna::complement) } else { base },
                    quality: offset.and_then(|at| read.qualities.get(at).copied()),
                });
            }
            start += if op.consumes_reference() { len } else { 0 };
            read_at += if op.consumes_read() { len } else { 0 };
        }
    }
}

/// One thread's share of the work.
struct Placer<'a> {
    assembly: &'a Reference,
    chooser: &'a Chooser<'a>,
    gatherer: Gatherer<'a>,
    corrector: Corrector<'a>,
    batches: Vec<Placements<'a>>,
}

impl Placer<'_> {
    fn place(&mut self, library: usize, reads: &[Aligned<'_>]) -> Result<(), Error> {
        let reads = self.corrector.correct(reads);
        self.gatherer.observe(library, reads.clone())?;
        let observation = &mut self.gatherer.observation;
        // One for each alignment, until they are sorted.
        let in_order = observation.candidates.clone();
        observation.sort();
        let model = &self.chooser.libraries[library];
        let choice = self.chooser.choose(observation, model);
        let proper_pair =
            Layout::of(choice[0], choice[1]).is_some_and(|pair| model.pairing(pair) == Pairing::Concordant);

        let known = self.batches.iter().position(|batch| batch.library == library);
        let index = known.unwrap_or_else(|| {
            let (reads, mappings) = Default::default();
            self.batches.push(Placements { library, reads, mappings, assembly: self.assembly });
            self.batches.len() - 1
        });
        let batch = &mut self.batches[index];
        for (((_, alignments), candidates), chosen) in reads.clone().zip(&in_order).zip(choice) {
            let place = alignments.iter().zip(candidates).find(|&(_, candidate)| Some(candidate) == chosen);
            batch.mappings.push_read(place.map(|(alignment, _)| {
                let mut alignment = alignment.clone();
                alignment.proper_pair = proper_pair;
                alignment
            }));
        }
        let mut reads = reads.map(|(read, _)| read);
        if let Some(first) = reads.next() {
            batch.reads.push(first, reads.next());
        }
        Ok(())
    }
}

pub(super) fn for_each<T: Send, E: From<Error> + Send>(
    evidence: &Evidence<'_>,
    libraries: &[Library],
    reads: &WholeReads,
    digest: &(impl Fn(&Placements<'_>) -> Result<T, E> + Sync),
    sink: &mut impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let (assembly, floor) = (evidence.assembly, evidence.options.min_log_likelihood);
    let chooser = &Chooser { libraries, floor, assembly_len: assembly.all_bases().len() };
    let begin = || Placer {
        assembly,
        chooser,
        gatherer: evidence.gatherer(),
        corrector: reads.corrector(assembly),
        batches: Vec::new(),
    };
    let visit = |placer: &mut Placer<'_>, collated: Collated<'_>| match collated {
        Collated::Fragment(library, mates) => placer.place(reads.libraries[library], mates),
        Collated::Excluded(_) => Ok(()),
    };
    let end = |placer: Placer<'_>| placer.batches.iter().map(digest).collect::<Result<Vec<T>, E>>();
    reads
        .collator
        .drain_in_order(&begin, &visit, &end, &mut |results| results.into_iter().try_for_each(&mut *sink))
}
