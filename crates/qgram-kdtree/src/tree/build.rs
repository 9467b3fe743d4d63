//! Builds a tree in parallel. The result does not depend on the number of threads.

use rayon::prelude::*;
use seqcore::memory::{large_array, prefetch};

use super::TreeOptions;
use super::kdtree::{KdTree, LANES, Node, Row, Shape};
use super::layout::position;
use super::profile::{DIRECTIONS, Point, Profile, packed_len};
use crate::index::Genome;
use crate::planes::{Block, low_bits, unpack};

/// The windows from which the spread of a node's points is estimated.
const SAMPLE: usize = 1024;
/// Fewer windows than this are not worth a second thread.
const SHARED: usize = 1 << 13;

#[derive(Clone, Copy)]
struct Window {
    point: Point,
    start: u32,
}

/// A lower and an upper corner.
type Bounds = [Point; 2];
const EMPTY: Bounds = [[u8::MAX; DIRECTIONS], [0; DIRECTIONS]];

pub(super) fn build_tree(genome: &Genome, window: usize, options: &TreeOptions) -> KdTree {
    let profile = |start: u32, codes: &mut Vec<u8>| {
        unpack(&genome.blocks, start as usize, window, codes);
        Profile::of(codes, options.q)
    };
    let mut windows: Vec<Window> = window_starts(genome, window, options.stride)
        .into_par_iter()
        .map_init(Vec::new, |codes, start| Window { point: profile(start, codes).point, start })
        .collect();
    let shape = Shape::new(windows.len(), options.bucket_levels);
    split(&mut windows, 1, shape);
    let mut nodes = large_array([0; 64], shape.first_leaf() - 1);
    enclose(&windows, 1, shape, &mut nodes);
    let starts: Vec<u32> = windows.iter().map(|window| window.start).collect();
    drop(windows);

    let height = packed_len(options.q);
    let mut rows: Vec<Row> = large_array([0; LANES], starts.len().div_ceil(LANES) * height);
    rows.par_chunks_mut(height).zip(starts.par_chunks(LANES)).for_each_init(
        Vec::new,
        |codes, (rows, starts)| {
            for &start in starts {
                (0..3).for_each(|block| prefetch(&genome.blocks, start as usize / 64 + block));
            }
            for (lane, &start) in starts.iter().enumerate() {
                for (row, [even, odd]) in rows.iter_mut().zip(profile(start, codes).counts.as_chunks().0) {
                    row[lane] = even | odd << 4;
                }
            }
        },
    );
    KdTree { q: options.q, window, shape, nodes, starts, rows }
}

/// Every `stride`th window of each contig, but for those of which over a quarter is ambiguous.
fn window_starts(genome: &Genome, window: usize, stride: usize) -> Vec<u32> {
    let ambiguous = |start: usize| -> u32 {
        let from = |at| Block::at(&genome.blocks, start + at).unknown & low_bits(window - at);
        (0..window).step_by(64).map(|at| from(at).count_ones()).sum()
    };
    let spans = genome.contigs_in(genome.extent()).map(|contig| genome.span(contig));
    spans
        .flat_map(|span| (span.start..(span.end + 1).saturating_sub(window)).step_by(stride))
        .filter(|&start| 4 * ambiguous(start) as usize <= window)
        .map(|start| start as u32)
        .collect()
}

/// Orders the windows under a node, by halving them along the direction in which they spread most.
fn split(windows: &mut [Window], node: usize, shape: Shape) {
    if node >= shape.first_leaf() {
        return;
    }
    let (len, middle) = (windows.len(), shape.windows_under(2 * node).len());
    if 0 < middle && middle < len {
        let direction = widest_direction(windows);
        let key = |window: &Window| u64::from(window.point[direction]) << 32 | u64::from(window.start);
        windows.select_nth_unstable_by_key(middle, key);
    }
    let (left, right) = windows.split_at_mut(middle);
    if len < SHARED {
        split(left, 2 * node, shape);
        split(right, 2 * node + 1, shape);
    } else {
        rayon::join(|| split(left, 2 * node, shape), || split(right, 2 * node + 1, shape));
    }
}

fn widest_direction(windows: &[Window]) -> usize {
    let (mut count, mut sums, mut squares) = (0, [0_u32; DIRECTIONS], [0_u32; DIRECTIONS]);
    for window in windows.iter().step_by(windows.len().div_ceil(SAMPLE)) {
        count += 1;
        for (at, value) in window.point.map(u32::from).into_iter().enumerate() {
            sums[at] += value;
            squares[at] += value * value;
        }
    }
    let spread = |&at: &usize| count * u64::from(squares[at]) - u64::from(sums[at]).pow(2);
    (0..DIRECTIONS).max_by_key(spread).unwrap_or(0)
}

/// Fills in the boxes below a node, and returns its own.
fn enclose(windows: &[Window], node: usize, shape: Shape, nodes: &mut [Node]) -> Bounds {
    if node >= shape.first_leaf() {
        return windows[shape.windows_under(node)].iter().map(|window| [window.point; 2]).fold(EMPTY, union);
    }
    let [left, right] = [2 * node, 2 * node + 1].map(|child| enclose(windows, child, shape, nodes));
    nodes[position(node, shape.levels)]
        .copy_from_slice([left[0], right[0], left[1], right[1]].as_flattened());
    union(left, right)
}

fn union(a: Bounds, b: Bounds) -> Bounds {
    [std::array::from_fn(|at| a[0][at].min(b[0][at])), std::array::from_fn(|at| a[1][at].max(b[1][at]))]
}
