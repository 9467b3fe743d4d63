//! The van Emde Boas layout of a complete binary tree (Prokop, 1999): the upper half of its levels
//! first, then each subtree below them, all laid out likewise. A path then crosses few cache lines and
//! few pages, whatever their size.

/// Where a node lies in a tree of `levels`. The root is node 1, and the children of `n` are `2n`, `2n + 1`.
#[inline(always)]
pub(super) fn position(node: usize, mut levels: u32) -> usize {
    let mut depth = node.ilog2();
    let (mut rank, mut position) = (node - (1 << depth), 0);
    while depth > 0 {
        let upper = levels / 2;
        if depth < upper {
            levels = upper;
        } else {
            (depth, levels) = (depth - upper, levels - upper);
            position += (1 << upper) - 1 + (rank >> depth) * ((1 << levels) - 1);
            rank &= (1 << depth) - 1;
        }
    }
    position
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_levels_lie_as_five_triangles() {
        let mut nodes: Vec<usize> = (1..16).collect();
        nodes.sort_by_key(|&node| position(node, 4));
        assert_eq!(nodes, [1, 2, 3, 4, 8, 9, 5, 10, 11, 6, 12, 13, 7, 14, 15]);
    }

    #[test]
    fn every_position_is_used_once() {
        for levels in 1..14 {
            let mut positions: Vec<_> = (1..1 << levels).map(|node| position(node, levels)).collect();
            positions.sort_unstable();
            assert!(positions.into_iter().eq(0..(1 << levels) - 1));
        }
    }
}
