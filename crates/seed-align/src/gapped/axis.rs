use std::ops::Range;

/// No wall blocks anything further than this from its path, unless it has crossed it.
const MARGIN: usize = 5;

/// One sequence, from the anchor outward.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub(super) letters: &'a [u8],
    /// The boundary between two bases at which it starts.
    pub(super) origin: usize,
    pub(super) len: usize,
    pub(super) is_backward: bool,
}

impl Axis<'_> {
    /// The base that a row or column takes in. The zeroth takes none.
    pub(super) fn letter(self, step: usize) -> u8 {
        if step == 0 { b'N' } else { self.letters[self.boundary(step) - usize::from(!self.is_backward)] }
    }

    /// The boundary between two bases at which a row or column lies.
    pub(super) fn boundary(self, step: usize) -> usize {
        if self.is_backward { self.origin - step } else { self.origin + step }
    }

    /// Those of some steps, and a few more on each side.
    pub(super) fn surroundings(self, steps: Range<usize>) -> Range<usize> {
        let ends = [steps.start, (steps.end - 1).min(self.len)].map(|step| self.boundary(step));
        ends[0].min(ends[1]).saturating_sub(MARGIN)..ends[0].max(ends[1]) + MARGIN + 1
    }

    pub(super) fn steps(self, boundaries: Range<usize>) -> Range<usize> {
        let Range { start, end } = boundaries;
        match self.is_backward {
            true => (self.origin + 1).saturating_sub(end)..(self.origin + 1).saturating_sub(start),
            false => start.saturating_sub(self.origin)..end.saturating_sub(self.origin),
        }
    }
}
