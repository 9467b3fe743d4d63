//! The two indexes of a bigWig file: a B+ tree of contig names, and an R tree of data blocks.

use std::ops::Range;

use super::{Bytes, chunks};

const NAME_INDEX_MAGIC: usize = 0x78ca_8c91;
const BLOCK_INDEX_MAGIC: usize = 0x2468_ace0;
const FAN_OUT: usize = 256;
const NODE_HEADER_LEN: usize = 4;

/// Where a block lies in the genome, as contig and base, and in the file.
pub(super) struct Block {
    pub(super) first: (usize, usize),
    pub(super) last: (usize, usize),
    pub(super) bytes: Range<usize>,
}

/// Writes a tree over `count` items from the root down. An entry is a key, which `key` writes for a
/// range of items, and then a child's offset or what `value` writes for an item.
fn write_tree(
    file: &mut Bytes,
    count: usize,
    (key_len, key): (usize, impl Fn(&mut Bytes, Range<usize>)),
    (value_len, value): (usize, impl Fn(&mut Bytes, usize)),
) {
    let mut per_entry = 1;
    while per_entry * FAN_OUT < count {
        per_entry *= FAN_OUT;
    }
    let entry_len = |per_entry: usize| key_len + if per_entry == 1 { value_len } else { 8 };
    if count == 0 {
        file.u16s(&[1, 0]);
    }
    while per_entry > 0 {
        let level_len = count.div_ceil(per_entry * FAN_OUT) * NODE_HEADER_LEN
            + count.div_ceil(per_entry) * entry_len(per_entry);
        let mut child = file.0.len() + level_len;
        for node in chunks(0..count, per_entry * FAN_OUT) {
            file.u16s(&[usize::from(per_entry == 1), node.len().div_ceil(per_entry)]);
            for items in chunks(node, per_entry) {
                key(file, items.clone());
                if per_entry == 1 {
                    value(file, items.start);
                } else {
                    file.u64s(&[child]);
                    child += NODE_HEADER_LEN + FAN_OUT * entry_len(per_entry / FAN_OUT);
                }
            }
        }
        per_entry /= FAN_OUT;
    }
}

/// `contigs` are sorted by name.
pub(super) fn write_name_index(file: &mut Bytes, contigs: &[(&str, usize)]) {
    let key_len = contigs.iter().map(|(name, _)| name.len()).max().unwrap_or(1);
    file.u32s(&[NAME_INDEX_MAGIC, FAN_OUT.min(contigs.len()).max(1), key_len, 8]).u64s(&[contigs.len(), 0]);
    let key = |file: &mut Bytes, items: Range<usize>| {
        file.0.extend(contigs[items.start].0.bytes().chain(std::iter::repeat(0)).take(key_len));
    };
    let value = |file: &mut Bytes, id: usize| _ = file.u32s(&[id, contigs[id].1]);
    write_tree(file, contigs.len(), (key_len, key), (8, value));
}

/// `blocks` are in the order of the genome, and end where the index begins.
pub(super) fn write_block_index(file: &mut Bytes, blocks: &[Block]) {
    let bounds = |file: &mut Bytes, items: Range<usize>| {
        let first = blocks[items.clone()].first().map_or((0, 0), |block| block.first);
        let last = blocks[items].last().map_or((0, 0), |block| block.last);
        file.u32s(&[first.0, first.1, last.0, last.1]);
    };
    let data_end = file.0.len();
    bounds(file.u32s(&[BLOCK_INDEX_MAGIC, FAN_OUT]).u64s(&[blocks.len()]), 0..blocks.len());
    file.u64s(&[data_end]).u32s(&[1, 0]);
    let place = |file: &mut Bytes, index: usize| {
        _ = file.u64s(&[blocks[index].bytes.start, blocks[index].bytes.len()])
    };
    write_tree(file, blocks.len(), (16, bounds), (16, place));
}
