//! Edit distance in bit vectors (Myers, 1999), over as many words as the pattern needs (Hyyrö, 2003).
//!
//! A column of the dynamic programme is kept as its steps from row to row, which are −1, 0 or +1. One
//! addition carries a run of matches down 64 rows, so a column costs about fifteen operations a word.

/// Where a pattern fits a text best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EditMatch {
    /// The fewest substitutions, insertions and deletions that turn the pattern into a part of the text.
    pub distance: usize,
    /// The position after the first such part.
    pub end: usize,
}

/// A pattern, prepared for search in many texts. An ambiguous base matches nothing.
///
/// ```
/// use pairwise::EditPattern;
/// use seqcore::dna;
///
/// let mut pattern = EditPattern::new(&b"GATTACA".map(dna::code));
/// let found = pattern.best_match(&b"CCGATACACC".map(dna::code));
/// assert_eq!((found.distance, found.end), (1, 8));
/// ```
#[derive(Clone, Debug, Default)]
pub struct EditPattern {
    len: usize,
    /// For each 64 rows and each code, the rows that match it.
    matches: Vec<[u64; 5]>,
    column: Vec<Steps>,
}

/// The rows whose value is one more, and one less, than that of their neighbour.
#[derive(Clone, Copy, Debug)]
struct Steps {
    up: u64,
    down: u64,
}

const FIRST_COLUMN: Steps = Steps { up: u64::MAX, down: 0 };

impl EditPattern {
    /// Prepares a pattern of [`seqcore::dna::code`]s.
    pub fn new(codes: &[u8]) -> Self {
        let mut pattern = Self::default();
        pattern.set(codes);
        pattern
    }

    /// Replaces the pattern, and keeps its memory.
    pub fn set(&mut self, codes: &[u8]) {
        self.len = codes.len();
        self.matches.clear();
        self.matches.extend(codes.chunks(64).map(|word| {
            let mut rows = [0; 5];
            for (row, &code) in word.iter().enumerate() {
                rows[usize::from(code & 3)] |= u64::from(code < 4) << row;
            }
            rows
        }));
    }

    /// Aligns the whole pattern with the part of `text` that needs the fewest edits.
    pub fn best_match(&mut self, text: &[u8]) -> EditMatch {
        // Columns of a known size stay in registers.
        match self.matches.as_slice() {
            [] => EditMatch { distance: 0, end: 0 },
            one @ [_] => sweep(one, &mut [FIRST_COLUMN; 1], self.len, text),
            two @ [_, _] => sweep(two, &mut [FIRST_COLUMN; 2], self.len, text),
            many => {
                self.column.clear();
                self.column.resize(many.len(), FIRST_COLUMN);
                sweep(many, &mut self.column, self.len, text)
            }
        }
    }
}

#[inline(always)]
fn sweep(matches: &[[u64; 5]], column: &mut [Steps], len: usize, text: &[u8]) -> EditMatch {
    let last_row = (len - 1) % 64;
    let (mut distance, mut best) = (len, EditMatch { distance: len, end: 0 });
    for (at, &code) in text.iter().enumerate() {
        // The row above the pattern is all zeros, since a match may start anywhere.
        let mut across = Steps { up: 0, down: 0 };
        for (steps, rows) in column.iter_mut().zip(matches) {
            across = advance(steps, rows[usize::from(code.min(4))], across);
        }
        distance = distance + (across.up >> last_row & 1) as usize - (across.down >> last_row & 1) as usize;
        if distance < best.distance {
            best = EditMatch { distance, end: at + 1 };
        }
    }
    best
}

/// Moves one word to the next column. Takes the steps across the word above, and returns its own.
#[inline(always)]
fn advance(steps: &mut Steps, matches: u64, above: Steps) -> Steps {
    let (up_in, down_in) = (above.up >> 63, above.down >> 63);
    let starts = matches | down_in;
    let level = ((starts & steps.up).wrapping_add(steps.up) ^ steps.up) | starts | steps.down;
    let across = Steps { up: steps.down | !(level | steps.up), down: steps.up & level };
    let (up, down) = (across.up << 1 | up_in, across.down << 1 | down_in);
    *steps = Steps { up: down | !(level | up), down: up & level };
    across
}
