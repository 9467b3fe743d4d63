//! Gives each fragment one place, drawn by likelihood, so that repeats get their share of reads (2.3.1).

use rayon::prelude::*;
use seqcore::mix;

use super::library::{Layout, Library, Pairing};
use crate::Error;
use crate::fixed::{self, Fixed};
use crate::store::codec::Decoder;
use crate::store::observation::{Candidate, Observation};
use crate::store::placed::Placed;
use crate::store::spool::Spool;

/// With more combinations than this, only places that could pair up, and the best others, are weighed.
const MOST_COMBINATIONS: usize = 4096;

/// The sums over all fragments.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReadScores {
    pub(crate) placement: i128,
    pub(crate) insert: i128,
}

impl std::ops::Add for ReadScores {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { placement: self.placement + other.placement, insert: self.insert + other.insert }
    }
}

pub(crate) struct Chooser<'a> {
    pub(crate) libraries: &'a [Library],
    pub(crate) floor: f64,
    pub(crate) assembly_len: usize,
}

pub(crate) type Choice<'a> = [Option<&'a Candidate>; 2];

impl Chooser<'_> {
    /// Places every observation, and shows `file` each of its reads and some scratch space.
    pub(crate) fn place_all(
        &self,
        observations: &Spool,
        file: &(impl Fn(&Placed<'_>, &mut Vec<u8>) -> Result<(), Error> + Sync),
    ) -> Result<ReadScores, Error> {
        let place_chunk = |bytes: &mut Vec<u8>, chunk| {
            bytes.clear();
            observations.read_chunk(0, chunk, bytes)?;
            let (mut decoder, mut observation) = (Decoder(bytes), Observation::default());
            let (mut scores, mut scratch) = (ReadScores::default(), Vec::new());
            while !decoder.is_empty() {
                observation.decode(&mut decoder);
                let (placement, insert) = self.place(&observation, |read| file(read, &mut scratch))?;
                scores.placement += i128::from(placement);
                scores.insert += i128::from(insert);
            }
            Ok(scores)
        };
        (0..observations.chunk_count(0))
            .into_par_iter()
            .map_init(Vec::new, place_chunk)
            .try_reduce(ReadScores::default, |a, b| Ok(a + b))
    }

    /// Returns the fragment's placement and insert scores.
    fn place(
        &self,
        observation: &Observation,
        mut file: impl FnMut(&Placed<'_>) -> Result<(), Error>,
    ) -> Result<(Fixed, Fixed), Error> {
        let library = &self.libraries[observation.library];
        let choice = self.choose(observation, library);
        let floor = fixed::from_f64(self.floor);
        let reads = &choice[..1 + usize::from(observation.paired)];
        let mut placement: Fixed =
            reads.iter().map(|read| read.map_or(floor, |c| c.matches.max(floor))).sum();
        let (mut insert, mut pairing) = (0, Pairing::Single);
        if let Some(layout) = Layout::of(choice[0], choice[1]).filter(|_| observation.paired) {
            placement += fixed::from_f64(library.orientation_score(layout));
            insert = fixed::from_f64(library.insert_score(layout).max(self.floor));
            pairing = library.pairing(layout);
        }
        for (own, other) in [(0, 1), (1, 0)] {
            let (Some(read), mate) = (choice[own], choice[other]) else { continue };
            file(&Placed {
                span: read.span.clone(),
                reverse: read.reverse,
                pairing,
                unsure: [observation.unsure[own], observation.unsure[other]],
                mate: mate.map_or(0..0, |mate| mate.span.clone()),
                library: observation.library,
                lot: observation.key as u16,
                placement,
                insert,
                trace: observation.trace(read),
            })?;
        }
        Ok((placement, insert))
    }

    /// The thesis weighs by bases and orientation alone. The insert counts here too: without it, a pair
    /// in a repeat would be torn between the copies, and an honest repeat would look like an error.
    pub(crate) fn choose<'a>(&self, observation: &'a Observation, library: &Library) -> Choice<'a> {
        let [firsts, seconds] = &observation.candidates;
        if firsts.len() <= 1 && seconds.len() <= 1 {
            return [firsts.first(), seconds.first()];
        }
        let ln_anywhere = -(self.assembly_len as f64).ln();
        let weighed: Vec<(Choice<'a>, f64)> = combinations(firsts, seconds, library)
            .into_iter()
            .map(|choice| {
                let matches: f64 = choice.iter().flatten().map(|c| fixed::to_f64(c.matches)).sum();
                let layout = Layout::of(choice[0], choice[1]).filter(|_| observation.paired);
                (choice, matches + layout.map_or(0.0, |layout| library.ln_weight(layout, ln_anywhere)))
            })
            .collect();
        let best = weighed.iter().map(|&(_, ln_weight)| ln_weight).fold(f64::NEG_INFINITY, f64::max);
        let total: f64 = weighed.iter().map(|&(_, ln_weight)| (ln_weight - best).exp()).sum();
        let mut left = (mix(observation.key) >> 11) as f64 / (1u64 << 53) as f64 * total;
        let drawn = weighed.iter().find(|&&(_, ln_weight)| {
            left -= (ln_weight - best).exp();
            left < 0.0
        });
        drawn.or(weighed.last()).map_or([None; 2], |&(choice, _)| choice)
    }
}

/// Both lists are sorted by start.
fn combinations<'a>(firsts: &'a [Candidate], seconds: &'a [Candidate], library: &Library) -> Vec<Choice<'a>> {
    if firsts.is_empty() || seconds.is_empty() {
        let alone = firsts.iter().map(|c| [Some(c), None]);
        return alone.chain(seconds.iter().map(|c| [None, Some(c)])).collect();
    }
    let pair = |first: &'a Candidate, partners: &'a [Candidate]| {
        partners.iter().map(move |c| [Some(first), Some(c)])
    };
    if firsts.len() * seconds.len() <= MOST_COMBINATIONS {
        return firsts.iter().flat_map(|first| pair(first, seconds)).collect();
    }
    let reach = library.inserts.map_or(0, |model| (model.mean + 6.0 * model.deviation) as usize);
    let within = |limit: usize| seconds.partition_point(|c| c.span.start < limit);
    let near = |first: &'a Candidate| {
        &seconds[within(first.span.start.saturating_sub(reach))..within(first.span.start + reach)]
    };
    let best = [firsts, seconds].map(|list| list.iter().max_by_key(|c| c.matches));
    firsts.iter().flat_map(|first| pair(first, near(first))).chain([best]).collect()
}
