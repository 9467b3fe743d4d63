//! What a short-read sequencer makes of a template.

use rand::RngExt;
use rand_distr::StandardNormal;
use seqcore::dna;

use super::ReadOptions;
use crate::random::{Random, any_base, other_base};

/// How far quality falls along a typical first and second mate.
const DECLINE: [f64; 2] = [5.0, 8.0];
/// The deviation of a read's starting quality, and of the logarithm of its decline.
const LEVEL_SPREAD: f64 = 1.2;
const DECLINE_SPREAD: f64 = 0.6;
/// The deviation of one base about its read's curve.
const BASE_SPREAD: f64 = 1.5;
/// The chance of an isolated poor base, and what each point of decline adds to it.
const DIP_CHANCE: f64 = 0.003;
const DIP_CHANCE_PER_POINT: f64 = 0.004;
const DIP_QUALITIES: std::ops::Range<f64> = 7.0..25.0;
const LOWEST_QUALITY: f64 = 2.0;
/// How far a base may score above the usual starting quality.
const HEADROOM: f64 = 3.0;

/// One base gained or lost in reading, away from the ends of the read.
#[derive(Clone, Copy)]
pub(super) enum Slip {
    None,
    Insertion(usize),
    Deletion(usize),
}

impl Slip {
    pub(super) fn draw(options: &ReadOptions, random: &mut Random) -> Self {
        let len = options.length;
        if options.error_free || len < 3 || random.random::<f64>() >= options.indel_rate * len as f64 {
            return Self::None;
        }
        let at = random.random_range(1..len - 1);
        if random.random() { Self::Insertion(at) } else { Self::Deletion(at) }
    }

    /// How many bases of template give a read of `len`.
    pub(super) fn template_len(self, len: usize) -> usize {
        match self {
            Self::None => len,
            Self::Insertion(_) => len - 1,
            Self::Deletion(_) => len + 1,
        }
    }
}

pub(super) struct Instrument {
    start_quality: f64,
    /// The chance of a wrong call at each quality.
    error_chances: [f64; 64],
}

impl Instrument {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let chance = |quality| if options.error_free { 0.0 } else { 10f64.powf(quality as f64 / -10.0) };
        Self { start_quality: options.quality.into(), error_chances: std::array::from_fn(chance) }
    }

    /// Turns a template into the bases that are called for mate 0 or 1, and replaces `qualities` with theirs.
    pub(super) fn read(
        &self,
        bases: &mut Vec<u8>,
        qualities: &mut Vec<u8>,
        slip: Slip,
        mate: usize,
        random: &mut Random,
    ) {
        match slip {
            Slip::None => {}
            Slip::Insertion(at) => bases.insert(at, any_base(random)),
            Slip::Deletion(at) => drop(bases.remove(at)),
        }
        let normal = |random: &mut Random| random.sample::<f64, _>(StandardNormal);
        let level = self.start_quality + LEVEL_SPREAD * normal(random);
        let decline = DECLINE[mate] * (DECLINE_SPREAD * normal(random)).exp();
        let step = 1.0 / bases.len() as f64;
        qualities.clear();
        for (cycle, base) in bases.iter_mut().enumerate() {
            let progress = cycle as f64 * step;
            let fallen = decline * progress * progress;
            let mut quality = level - fallen + BASE_SPREAD * normal(random);
            if random.random::<f64>() < DIP_CHANCE + DIP_CHANCE_PER_POINT * fallen {
                quality = quality.min(random.random_range(DIP_QUALITIES));
            }
            let mut quality = (quality.clamp(LOWEST_QUALITY, self.start_quality + HEADROOM) + 0.5) as u8;
            if dna::code(*base) == dna::AMBIGUOUS {
                (*base, quality) = (b'N', LOWEST_QUALITY as u8);
            } else if random.random::<f64>() < self.error_chances[usize::from(quality)] {
                *base = other_base(*base, random);
            }
            qualities.push(quality);
        }
    }
}
