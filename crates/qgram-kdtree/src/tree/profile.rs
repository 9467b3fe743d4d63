//! The q-gram vector of a window, and its projection on the directions along which the tree splits.

use seqcore::dna;

/// A count stops here, so that two fit a byte.
pub(super) const HIGHEST_COUNT: u8 = 15;
pub(super) const DIRECTIONS: usize = 16;
/// The most by which the L1 distance of two points exceeds that of their q-gram vectors, as a factor.
pub(super) const STRETCH: usize = 2 * DIRECTIONS;

/// A q-gram vector, projected.
pub(super) type Point = [u8; DIRECTIONS];

/// Walsh functions of a q-gram: each is the parity of these bits, two for each base. One count of a
/// q-gram says little after a few edits, whereas a sum over half of all q-grams hardly moves. The sums
/// that look at one base move least, and then those that look at two.
const MASKS: [usize; DIRECTIONS] = [
    0b01, 0b10, 0b11, 0b0101, 0b0110, 0b0111, 0b1001, 0b1010, 0b1011, 0b1101, 0b1110, 0b1111, 0b01_0001,
    0b10_0010, 0b11_0011, 0b01_0010,
];
/// In halves. They make an edit move each coordinate about equally far.
const WEIGHTS: [i16; DIRECTIONS] = [4, 4, 4, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3];

/// The parities of each q-gram, a byte each, so that one addition sums them all.
const PARITIES: [u128; 256] = {
    let mut parities = [0; 256];
    let mut at = 0;
    while at < 256 * DIRECTIONS {
        let (gram, direction) = (at / DIRECTIONS, at % DIRECTIONS);
        parities[gram] |= (((gram & MASKS[direction]).count_ones() % 2) as u128) << (8 * direction);
        at += 1;
    }
    parities
};

/// The counts of the q-grams of a window. Those that hold an ambiguous base are not counted.
#[derive(Clone, Debug)]
pub(super) struct Profile {
    pub(super) counts: [u8; 256],
    pub(super) point: Point,
}

impl Profile {
    /// Counts in at most 128 codes.
    #[inline]
    pub(super) fn of(codes: &[u8], q: usize) -> Self {
        let (mut counts, mut total, mut odd) = ([0; 256], 0, 0);
        let mask = ((1_u32 << (2 * q)) - 1) as u8;
        let (mut gram, mut run) = (0_u8, 0);
        for &code in codes {
            gram = (gram << 2 | code & 3) & mask;
            run = if code == dna::AMBIGUOUS { 0 } else { run + 1 };
            let count = &mut counts[usize::from(gram)];
            if run >= q && *count < HIGHEST_COUNT {
                *count += 1;
                total += 1;
                odd += PARITIES[usize::from(gram)];
            }
        }
        let sums = odd.to_le_bytes().map(|odd| total - 2 * i16::from(odd));
        let scaled = |at: usize| (128 + ((sums[at] * WEIGHTS[at]) >> 1)).clamp(0, 255) as u8;
        Self { counts, point: std::array::from_fn(scaled) }
    }
}

/// The bytes that the counts of one window take.
pub(super) fn packed_len(q: usize) -> usize {
    1 << (2 * q - 1)
}
