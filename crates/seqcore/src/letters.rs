//! Checks that the letters of a file are DNA, and spells them our way.

use crate::dna;

/// Whether all letters are A, C, G, T or N. Without an early exit, this compiles to vector instructions.
#[inline]
pub(crate) fn all_plain(letters: &[u8]) -> bool {
    // The compiler turns a chain of equalities into a table lookup, which it cannot vectorise.
    let distance = |b: u8| (b ^ b'A').min(b ^ b'C').min(b ^ b'G').min(b ^ b'T').min(b ^ b'N');
    letters.iter().fold(0, |worst, &letter| worst | distance(letter)) == 0
}

/// Why a sequence is not DNA, if it is not.
pub(crate) fn objection(letters: &[u8]) -> Option<String> {
    let at = letters.iter().position(|&letter| dna::base_set(letter) == 0)?;
    let found = format!("'{}' at position {}", letters[at].escape_ascii(), at + 1);
    let nucleotides =
        letters.iter().filter(|letter| b"ACGTUNX".contains(&letter.to_ascii_uppercase())).count();
    let is_amino_acid = |letter: &u8| letter.is_ascii_alphabetic() || *letter == b'*';
    Some(if letters.iter().all(is_amino_acid) && nucleotides * 4 < letters.len() * 3 {
        format!("this is protein, not DNA ({found}); give the nucleotide sequence")
    } else if matches!(letters[at], b'-' | b'.') {
        format!("{found} is an alignment gap, not DNA; remove the gaps")
    } else {
        format!("{found} is not DNA; remove it, or write N for an unknown base")
    })
}

/// Spells the letters of a read our way, or says why they are not DNA.
pub(crate) fn respell(bases: &mut [u8]) -> Result<(), String> {
    if all_plain(bases) {
        return Ok(());
    }
    // Early Illumina pipelines wrote a dot where they called no base.
    bases.iter_mut().filter(|letter| **letter == b'.').for_each(|letter| *letter = b'N');
    objection(bases).map_or(Ok(()), Err)?;
    bases.iter_mut().for_each(|letter| *letter = dna::normalise(*letter).unwrap_or(b'N'));
    Ok(())
}

/// The complements of eight letters that are A, C, G, T or N.
#[inline]
pub(crate) fn plain_complements(letters: u64) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    // Of the five, only A and T have bit 1 clear, and only N has bit 3 set.
    let (is_weak, is_n) = (!letters >> 1 & ONES, letters >> 3 & ONES);
    letters ^ (is_weak * u64::from(b'A' ^ b'T')) ^ ((ONES ^ is_weak ^ is_n) * u64::from(b'C' ^ b'G'))
}

/// The complement of A, C, G, T or N, by arithmetic that vectorises.
#[inline]
pub(crate) fn plain_complement(letter: u8) -> u8 {
    // Of the five, only A and T have bit 1 clear.
    let flipped = letter ^ if letter & 2 == 0 { b'A' ^ b'T' } else { b'C' ^ b'G' };
    if letter == b'N' { letter } else { flipped }
}
