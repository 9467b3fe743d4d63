//! Edit distance by the full dynamic programme of Sellers (1980), one cell at a time.

/// The fewest edits that turn `pattern` into a part of `text`, and the position after the first such
/// part. Only A, C, G and T match themselves.
pub fn best_match(pattern: &[u8], text: &[u8]) -> (usize, usize) {
    let mut row = vec![0; text.len() + 1];
    for ours in pattern {
        let mut next = vec![row[0] + 1];
        for (at, theirs) in text.iter().enumerate() {
            let differs = ours != theirs || !b"ACGT".contains(ours);
            next.push((row[at] + usize::from(differs)).min(row[at + 1] + 1).min(next[at] + 1));
        }
        row = next;
    }
    row.into_iter().zip(0..).min().unwrap_or_default()
}
