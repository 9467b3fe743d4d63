//! The DNA alphabet. Sequences in memory are upper-case IUPAC letters, with T for U.

use crate::letters;

/// Each letter at the index whose bits say which of A, C, G and T it stands for.
const LETTERS: &[u8; 16] = b"=ACMGRSVTWYHKDBN";

const SETS: [u8; 256] = {
    let mut sets = [0; 256];
    let mut set = 1;
    while set < 16 {
        sets[LETTERS[set] as usize] = set as u8;
        sets[LETTERS[set].to_ascii_lowercase() as usize] = set as u8;
        set += 1;
    }
    sets[b'U' as usize] = 8;
    sets[b'u' as usize] = 8;
    sets
};

const COMPLEMENTS: [u8; 256] = {
    let mut complements = [b'N'; 256];
    let mut letter = 0;
    while letter < 256 {
        if SETS[letter] != 0 {
            complements[letter] = LETTERS[(SETS[letter].reverse_bits() >> 4) as usize];
        }
        letter += 1;
    }
    complements
};

const CODES: [u8; 256] = {
    let mut codes = [AMBIGUOUS; 256];
    let mut letter = 0;
    while letter < 256 {
        if SETS[letter].is_power_of_two() {
            codes[letter] = SETS[letter].trailing_zeros() as u8;
        }
        letter += 1;
    }
    codes
};

/// The four bases, in the order of their [`code`]s.
pub const BASES: [u8; 4] = *b"ACGT";

/// The [`code`] of every letter that is not one definite base.
pub const AMBIGUOUS: u8 = 4;

/// 0 to 3 for A, C, G and T, and [`AMBIGUOUS`] for anything else.
#[inline]
pub fn code(letter: u8) -> u8 {
    CODES[usize::from(letter)]
}

/// The bases that a letter stands for, as bits: A = 1, C = 2, G = 4, T = 8. Zero if it is not DNA.
#[inline]
pub fn base_set(letter: u8) -> u8 {
    SETS[usize::from(letter)]
}

/// The upper-case IUPAC spelling of a letter, or `None` if it is not DNA.
#[inline]
pub fn normalise(letter: u8) -> Option<u8> {
    match base_set(letter) {
        0 => None,
        set => Some(LETTERS[usize::from(set & 15)]),
    }
}

/// The upper-case complement of a letter, and N for what is not DNA.
#[inline]
pub fn complement(letter: u8) -> u8 {
    COMPLEMENTS[usize::from(letter)]
}

/// The other strand, read in its own direction.
pub fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let mut other = Vec::new();
    extend_reverse_complement(&mut other, bases);
    other
}

/// Appends the reverse complement of `bases` to `out`.
#[inline]
pub fn extend_reverse_complement(out: &mut Vec<u8>, bases: &[u8]) {
    if letters::all_plain(bases) {
        let (rest, words) = bases.as_rchunks();
        let start = out.len();
        out.resize(start + 8 * words.len(), 0);
        for (to, from) in out[start..].as_chunks_mut().0.iter_mut().zip(words.iter().rev()) {
            *to = letters::plain_complements(u64::from_be_bytes(*from)).to_le_bytes();
        }
        out.extend(rest.iter().rev().map(|&letter| complement(letter)));
    } else {
        out.extend(bases.iter().rev().map(|&letter| complement(letter)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn complements_follow_the_iupac_table() {
        let complements: Vec<u8> = b"ATUGCKMRYSWBVHDNa?".iter().map(|&b| complement(b)).collect();
        assert_eq!(complements, b"TAACGMKYRSWVBDHNTN");
    }

    #[test]
    fn only_definite_bases_have_codes() {
        assert_eq!(b"ACGTuNR-".map(code), [0, 1, 2, 3, 3, 4, 4, 4]);
        assert_eq!(b"unE=".map(normalise), [Some(b'T'), Some(b'N'), None, None]);
    }
}
