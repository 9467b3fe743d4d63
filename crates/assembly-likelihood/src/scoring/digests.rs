//! The quick way through a file: each record is scored as it is read, and only a digest of some forty
//! bytes waits for its mate.
//!
//! A secondary record needs its primary's bases, so the few names that have one are fetched whole in a
//! second reading. The result is that of [`WholeReads`] to the last bit.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use seqcore::{AlignmentSource, Mate, QualityOffset, Record, Role, hash_bytes};

use super::ScoreOptions;
use super::census::Census;
use super::realign::Realigner;
use super::whole_reads::WholeReads;
use crate::ale::matches::touch;
use crate::fixed::Fixed;
use crate::gatherer::Gatherer;
use crate::store::buckets::{Buckets, records};
use crate::store::codec::{Decoder, Encode};
use crate::store::collate::{is_excluded, name_hash};
use crate::store::observation::Candidate;
use crate::store::spool::lock;
use crate::{Error, Evidence};

/// A set of hashes in fixed memory. It may hold more than were put in, which costs only time.
struct Marks {
    words: Vec<AtomicU64>,
    any: AtomicBool,
}

impl Marks {
    const WORDS: usize = 1 << 18;

    fn new() -> Self {
        Self { words: (0..Self::WORDS).map(|_| AtomicU64::new(0)).collect(), any: AtomicBool::new(false) }
    }

    fn slot(&self, hash: u64) -> (&AtomicU64, u64) {
        (&self.words[hash as usize % Self::WORDS], 1 << (hash >> 58))
    }

    fn insert(&self, hash: u64) {
        let (word, bit) = self.slot(hash);
        word.fetch_or(bit, Ordering::Relaxed);
        self.any.store(true, Ordering::Relaxed);
    }

    fn any(&self) -> bool {
        self.any.load(Ordering::Relaxed)
    }

    fn contains(&self, hash: u64) -> bool {
        let (word, bit) = self.slot(hash);
        self.any() && word.load(Ordering::Relaxed) & bit != 0
    }
}

/// Adds a file to `evidence`. `None` means that the file needs the general way, since it reuses names or
/// has long reads or Phred+64 qualities, and that `evidence` is spoilt.
pub(super) fn gather<'r>(
    evidence: &mut Evidence<'r>,
    open: &dyn Fn() -> Result<AlignmentSource<'r>, seqcore::Error>,
    options: &ScoreOptions,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Option<Census>, Error> {
    let alignments = open()?;
    let libraries = evidence.library_indices("", &alignments);
    let (digests, with_secondaries, census) = (Buckets::new(), Marks::new(), Mutex::new(Census::default()));
    alignments.for_each_batch(|batch| {
        let own = digest_batch(evidence, options, batch, &digests, &with_secondaries)?;
        lock(&census).merge(&own);
        progress(own.counts.total);
        Ok::<(), Error>(())
    })?;
    let census = *lock(&census);
    if census.has_long_reads || census.quality_offset(options.quality_offset) != QualityOffset::Phred33 {
        return Ok(None);
    }
    let mut unique = true;
    digests.drain(&|bucket| join_mates(evidence, &libraries, bucket, &with_secondaries), &mut |joined| {
        unique &= joined;
        Ok(())
    })?;
    drop(digests);
    if unique && with_secondaries.any() {
        let wanted = |record: &Record<'_>| with_secondaries.contains(name_hash(record));
        WholeReads::collate(evidence, open()?, options, &wanted, progress)?.0.add_to(evidence)?;
    }
    Ok(unique.then_some(census))
}

fn digest_batch(
    evidence: &Evidence<'_>,
    options: &ScoreOptions,
    batch: &mut dyn Iterator<Item = Record<'_>>,
    digests: &Buckets,
    with_secondaries: &Marks,
) -> Result<Census, Error> {
    let mut batch: Vec<Record<'_>> = batch.collect();
    touch(evidence.assembly, batch.iter().filter_map(|record| record.alignment.as_ref()));

    let mut realigner = options.realignment.map(|costs| Realigner::new(evidence.assembly, costs));
    let (mut census, mut gatherer, mut hand) = (Census::default(), evidence.gatherer(), digests.hand());
    for record in &mut batch {
        census.count(record);
        if census.has_long_reads {
            break;
        }
        match record.role {
            Role::Primary => {}
            Role::Secondary => {
                with_secondaries.insert(name_hash(record));
                continue;
            }
            Role::Supplementary => continue,
        }
        let Gatherer { matcher, observation, .. } = &mut gatherer;
        observation.reset(0, 0, false);
        if !is_excluded(record) {
            if let (Some(realigner), Some(alignment)) = (&mut realigner, &mut record.alignment) {
                realigner.improve(record.read.bases, alignment);
            }
            matcher.observe(record.read, record.alignment.as_slice(), 0, observation)?;
        }
        hand.add(name_hash(record), |out| encode(record, observation.candidates[0].first(), out))?;
    }
    evidence.absorb(gatherer)?;
    Ok(census)
}

fn encode(record: &Record<'_>, place: Option<&Candidate>, out: &mut Vec<u8>) {
    // With the bucket's hash, this stands for the name: 128 bits do not collide.
    out.put_word(hash_bytes(1, record.read.name));
    out.put(record.library << 3 | (record.mate as usize) << 1 | usize::from(is_excluded(record)));
    if let Some(place) = place {
        out.put(record.read.bases.len());
        out.put(place.contig);
        out.put_word(place.span.start as u64);
        out.put(place.span.len() << 1 | usize::from(place.reverse));
        out.put_word(place.matches as u64);
    }
}

struct Digest<'a> {
    /// The two hashes of the name, the library, and whether it is one of a pair.
    fragment: (u64, u64, usize, bool),
    mate: usize,
    excluded: bool,
    place: Decoder<'a>,
}

impl<'a> Digest<'a> {
    fn decode((hash, bytes): (u64, &'a [u8])) -> Self {
        let mut decoder = Decoder(bytes);
        let (check, flags) = (decoder.word(), decoder.get());
        let mate = flags >> 1 & 3;
        let fragment = (hash, check, flags >> 3, mate != Mate::Only as usize);
        Self { fragment, mate, excluded: flags & 1 == 1, place: decoder }
    }

    /// The read's length and its place, if it is mapped.
    fn place(&self) -> Option<(usize, Candidate)> {
        let mut decoder = Some(self.place).filter(|place| !place.is_empty())?;
        let (read_len, contig, start, len) =
            (decoder.get(), decoder.get(), decoder.word() as usize, decoder.get());
        let (span, reverse) = (start..start + (len >> 1), len & 1 == 1);
        Some((read_len, Candidate { contig, span, reverse, matches: decoder.word() as Fixed, trace: 0..0 }))
    }
}

/// Adds the fragments of one bucket. False if a name is used twice, since the bases then decide who pairs up.
fn join_mates(
    evidence: &Evidence<'_>,
    libraries: &[usize],
    bucket: &[u8],
    with_secondaries: &Marks,
) -> Result<bool, Error> {
    let wanted = records(bucket).filter(|&(hash, _)| !with_secondaries.contains(hash));
    let mut digests: Vec<Digest<'_>> = wanted.map(Digest::decode).collect();
    digests.sort_unstable_by_key(|digest| digest.fragment);
    let mut gatherer = evidence.gatherer();
    for reads in digests.chunk_by_mut(|a, b| a.fragment == b.fragment) {
        match reads {
            [_] => {}
            [first, second] if first.mate != second.mate => reads.sort_unstable_by_key(|read| read.mate),
            _ => return Ok(false),
        }
        if reads.iter().any(|read| read.excluded) {
            continue;
        }
        let mut lengths = [0; 2];
        gatherer.observation.reset(libraries[reads[0].fragment.2], 0, reads.len() == 2);
        for (mate, read) in reads.iter().enumerate() {
            if let Some((len, place)) = read.place() {
                lengths[mate] = len;
                gatherer.observation.candidates[mate].push(place);
            }
        }
        gatherer.keep(lengths)?;
    }
    evidence.absorb(gatherer)?;
    Ok(true)
}
