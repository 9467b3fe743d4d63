//! Traceback from the scores of paired cells alone. Gaps are rare, so each is searched for.

use seqcore::Op;

use crate::Scoring;
use crate::fill::Matrix;

/// Fills `runs` with the steps, last first, of the alignment that reaches `score` on `diagonal`.
/// Returns the column at which it starts.
///
/// Going backwards and staying on the diagonal whenever that is as good moves each gap to the left.
pub(crate) fn trace(
    matrix: &Matrix,
    scoring: Scoring,
    mut score: i32,
    mut diagonal: usize,
    runs: &mut Vec<(Op, usize)>,
) -> Option<usize> {
    let mut row = (0..matrix.rows).rfind(|&row| matrix.paired(row, diagonal) == score)?;
    runs.clear();
    runs.push((Op::SoftClip, matrix.rows - 1 - row));
    loop {
        let last = row;
        score -= matrix.gain(row, diagonal, scoring);
        while row > 0 && matrix.paired(row - 1, diagonal) == score {
            row -= 1;
            score -= matrix.gain(row, diagonal, scoring);
        }
        runs.push((Op::Match, last + 1 - row));
        if score == 0 {
            runs.push((Op::SoftClip, row));
            return Some(row + diagonal);
        }
        let (op, len) = gap_before(matrix, scoring, score, row, diagonal)?;
        runs.push((op, len));
        score += scoring.gap(len);
        (row, diagonal) =
            if op == Op::Deletion { (row - 1, diagonal - len) } else { (row - 1 - len, diagonal + len) };
    }
}

/// The shortest gap through which an alignment arrives at a cell with `score`.
fn gap_before(matrix: &Matrix, scoring: Scoring, score: i32, row: usize, d: usize) -> Option<(Op, usize)> {
    let width = 2 * matrix.half;
    (1..width).find_map(|len| {
        let needed = score + scoring.gap(len);
        if len <= d && row > 0 && matrix.paired(row - 1, d - len) == needed {
            Some((Op::Deletion, len))
        } else if len < row && d + len < width && matrix.paired(row - 1 - len, d + len) == needed {
            Some((Op::Insertion, len))
        } else {
            None
        }
    })
}
