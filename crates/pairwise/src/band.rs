use std::ops::Range;

/// The diagonals that an alignment may use. On diagonal `d`, read base `i` faces target base `i + d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band {
    centre: i32,
    width: usize,
}

impl Band {
    /// The furthest that a band reaches from its centre in both directions.
    pub const LONGEST_REACH: usize = 127;

    /// The narrowest band of 32, 64, 128 or 256 diagonals that holds all within `reach` of `centre`,
    /// or the widest if none does.
    ///
    /// ```
    /// assert_eq!(pairwise::Band::around(100, 20).diagonals(), 68..132);
    /// ```
    #[inline]
    pub fn around(centre: i32, reach: usize) -> Self {
        Self { centre, width: 2 * (reach.clamp(15, Self::LONGEST_REACH) + 1).next_power_of_two() }
    }

    /// Its diagonals.
    #[inline]
    pub fn diagonals(self) -> Range<i64> {
        let half = (self.width / 2) as i64;
        i64::from(self.centre) - half..i64::from(self.centre) + half
    }

    #[inline]
    pub(crate) fn width(self) -> usize {
        self.width
    }
}
