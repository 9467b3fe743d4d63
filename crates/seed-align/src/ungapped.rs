//! Extends a hit without gaps.

use crate::alignment::{Hsp, Segment};
use crate::scores::{Matrix, slot};
use crate::sequence::{SEED_CODES, SEPARATOR, is_match};

/// An extension's segment, and the position in the query up to which it looked.
pub(crate) struct Extended {
    pub(crate) hsp: Option<Hsp>,
    pub(crate) reach: usize,
}

/// The best score of a run of pairs from the first, its length, and how many were looked at.
#[inline(always)]
fn climb<'a>(
    table: &Matrix,
    pairs: impl Iterator<Item = (&'a u8, &'a u8)>,
    x_drop: i32,
) -> (i64, usize, usize) {
    let (mut score, mut best, mut best_len, mut seen) = (0i64, 0, 0, 0);
    for (&a, &b) in pairs {
        (score, seen) = (score + i64::from(table[slot(a)][slot(b)]), seen + 1);
        best_len = std::hint::select_unpredictable(score > best, seen, best_len);
        best = best.max(score);
        if score < best - i64::from(x_drop) {
            break;
        }
    }
    (best, best_len, seen)
}

/// Goes both ways from the end of a hit, but no further than `limits` bases to the left and to the right.
#[inline(always)]
pub(crate) fn x_drop(
    table: &Matrix,
    [target, query]: [&[u8]; 2],
    (t, q): (usize, usize),
    limits: [usize; 2],
    x_drop: i32,
) -> (Hsp, [usize; 2]) {
    let (left, right) = (limits[0].min(t).min(q), limits[1].min(target.len() - t).min(query.len() - q));
    let behind = climb(table, target[t - left..t].iter().zip(&query[q - left..q]).rev(), x_drop);
    let ahead = climb(table, target[t..t + right].iter().zip(&query[q..q + right]), x_drop);
    let segment = Segment::new(t - behind.1, q - behind.1, behind.1 + ahead.1);
    (Hsp { segment, score: behind.0 + ahead.0 }, [behind.2, ahead.2])
}

/// The entropy of the matching bases, from 0 to 1. With too few of them it is 1.
pub(crate) fn entropy(segment: Segment, target: &[u8], query: &[u8]) -> f64 {
    let mut counts = [0usize; 5];
    segment
        .pairs(target, query)
        .filter(|(a, b)| a == b)
        .for_each(|(a, _)| counts[usize::from(SEED_CODES[usize::from(a)])] += 1);
    if counts[..4].iter().sum::<usize>() < 20 {
        return 1.0;
    }
    let shares =
        counts[..4].iter().filter(|&&count| count > 0).map(|&count| count as f64 / segment.len as f64);
    -shares.map(|share| share * share.ln()).sum::<f64>() / 4f64.ln()
}

/// The longest stretch that holds a hit and at most `allowed` mismatches. It scores its length.
/// If that is too short, later hits may try again from the first mismatch on.
pub(crate) fn by_mismatches(
    [target, query]: [&[u8]; 2],
    hit: Segment,
    allowed: usize,
    room_left: usize,
    shortest: i64,
) -> Extended {
    let inside: Vec<usize> =
        (0..hit.len).filter(|&at| !is_match(target[hit.target + at], query[hit.query + at])).collect();
    let Some(spare) = allowed.checked_sub(inside.len()) else {
        return Extended { hsp: None, reach: hit.query + inside[0] };
    };
    // How far one side gets with none, one, two and more mismatches.
    let reaches = |pairs: &mut dyn Iterator<Item = (&u8, &u8)>| {
        let (mut reaches, mut len) = (Vec::new(), 0);
        for (&a, &b) in pairs.take_while(|&(&a, &b)| a != SEPARATOR && b != SEPARATOR) {
            reaches.extend((!is_match(a, b)).then_some(len));
            if reaches.len() > spare {
                break;
            }
            len += 1;
        }
        reaches.resize(spare + 1, len);
        reaches
    };
    let left =
        reaches(&mut target[..hit.target].iter().rev().zip(query[..hit.query].iter().rev()).take(room_left));
    let right = reaches(&mut target[hit.in_target().end..].iter().zip(&query[hit.in_query().end..]));
    let first_mismatch = hit.query + inside.first().copied().unwrap_or(hit.len + right[0]);
    let (left, right) = left
        .into_iter()
        .zip(right.into_iter().rev())
        .max_by_key(|(left, right)| left + right)
        .unwrap_or((0, 0));
    let segment = Segment::new(hit.target - left, hit.query - left, left + hit.len + right);
    let hsp = Some(Hsp { segment, score: segment.len as i64 }).filter(|hsp| hsp.score >= shortest);
    Extended { hsp, reach: hsp.map_or(first_mismatch, |_| segment.in_query().end + usize::from(allowed > 0)) }
}
