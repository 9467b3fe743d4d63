//! Tracks for genome browsers, in the bigWig format (Kent and others, 2010).
//!
//! Written here because the `bigtools` crate cannot store more than 65,535 contigs.

mod trees;

use std::io::{self, Write};
use std::ops::Range;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use trees::Block;

const MAGIC: u32 = 0x888f_fc26;
const HEADER_LEN: usize = 64;
const ZOOM_HEADER_LEN: usize = 24;
const SUMMARY_LEN: usize = 40;
const VALUES_PER_BLOCK: usize = 4096;
const ZOOM_RECORDS_PER_BLOCK: usize = 512;
/// Starting the compressor costs more than it could save on a block of this many bytes, as short contigs make.
const LONGEST_STORED: usize = 256;
/// Each zoom level is this much coarser than the last.
const ZOOM_FACTOR: usize = 32;
/// Values keep about three digits. The rest is noise, and would not compress.
const DROPPED_BITS: u32 = 14;

/// Little-endian fields.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Bytes {
    fn put<const N: usize>(&mut self, fields: impl IntoIterator<Item = [u8; N]>) -> &mut Self {
        fields.into_iter().for_each(|field| self.0.extend_from_slice(&field));
        self
    }

    fn u16s(&mut self, values: &[usize]) -> &mut Self {
        self.put(values.iter().map(|&value| (value as u16).to_le_bytes()))
    }

    fn u32s(&mut self, values: &[usize]) -> &mut Self {
        self.put(values.iter().map(|&value| (value as u32).to_le_bytes()))
    }

    fn u64s(&mut self, values: &[usize]) -> &mut Self {
        self.put(values.iter().map(|&value| (value as u64).to_le_bytes()))
    }
}

/// The values of one contig, `step` bases each, but for the last.
struct Contig {
    len: usize,
    step: usize,
    values: Vec<f32>,
}

impl Contig {
    fn span(&self, values: Range<usize>) -> Range<usize> {
        values.start * self.step..self.len.min(values.end * self.step)
    }

    /// The lowest and highest of some values, and the sums over their bases of value and of square.
    fn summarise(&self, values: Range<usize>) -> [f64; 4] {
        values
            .map(|index| (f64::from(self.values[index]), self.span(index..index + 1).len() as f64))
            .fold(NO_SUMMARY, |summary, (value, bases)| {
                merge(summary, [value, value, value * bases, value * value * bases])
            })
    }
}

const NO_SUMMARY: [f64; 4] = [f64::INFINITY, f64::NEG_INFINITY, 0.0, 0.0];

fn merge(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    [a[0].min(b[0]), a[1].max(b[1]), a[2] + b[2], a[3] + b[3]]
}

fn chunks(range: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(len).map(move |start| start..range.end.min(start + len))
}

/// Wraps a short block as a zlib stream that does not compress (RFC 1950 and 1951).
fn store(file: &mut Bytes, block: &[u8]) {
    const MODULUS: u32 = 65_521;
    let (low, high) =
        block.iter().fold((1, 0), |(low, high), &byte| (low + u32::from(byte), high + low + u32::from(byte)));
    file.put([[0x78, 0x01, 1]]).u16s(&[block.len(), !block.len()]).0.extend_from_slice(block);
    file.put([(((high % MODULUS) << 16) | (low % MODULUS)).to_be_bytes()]);
}

/// Compresses blocks onto the end of the file, and then their index.
struct Section<'a> {
    file: &'a mut Bytes,
    encoder: ZlibEncoder<Vec<u8>>,
    blocks: Vec<Block>,
}

impl<'a> Section<'a> {
    fn new(file: &'a mut Bytes) -> Self {
        Self { file, encoder: ZlibEncoder::new(Vec::new(), Compression::new(2)), blocks: Vec::new() }
    }

    /// `first` and `last` are each a contig and a position.
    fn add(&mut self, first: (usize, usize), last: (usize, usize), block: &Bytes) -> io::Result<()> {
        let offset = self.file.0.len();
        if block.0.len() <= LONGEST_STORED {
            store(self.file, &block.0);
        } else {
            self.encoder.write_all(&block.0)?;
            self.file.0.extend(self.encoder.reset(Vec::new())?);
        }
        self.blocks.push(Block { first, last, bytes: offset..self.file.0.len() });
        Ok(())
    }

    /// Returns the offset of the index, and the number of blocks.
    fn finish(self) -> (usize, usize) {
        let offset = self.file.0.len();
        trees::write_block_index(self.file, &self.blocks);
        (offset, self.blocks.len())
    }
}

/// Writes a track over named contigs of given lengths. `value` gives the value of each stretch of `step`
/// bases, by the contig's index. Values are rounded to about three digits.
pub fn write_bigwig(
    out: &mut impl Write,
    contigs: &[(&str, usize)],
    step: usize,
    value: impl Fn(usize, Range<usize>) -> f64,
) -> io::Result<()> {
    if let Some((name, _)) = contigs.iter().find(|&&(_, len)| u32::try_from(len).is_err()) {
        return Err(io::Error::other(format!(
            "{name} is too long for a bigWig track; split it below 4.29 Gb"
        )));
    }
    // Readers expect contigs to be numbered in the order of their names.
    let mut order: Vec<usize> = (0..contigs.len()).filter(|&index| contigs[index].1 > 0).collect();
    order.sort_by_key(|&index| contigs[index].0);
    let step = step.clamp(1, u32::MAX as usize);
    let round = |value: f64| {
        f32::from_bits(
            (value as f32).to_bits().wrapping_add(1 << (DROPPED_BITS - 1)) >> DROPPED_BITS << DROPPED_BITS,
        )
    };
    let fill = |&index: &usize| {
        let len = contigs[index].1;
        Contig { len, step, values: chunks(0..len, step).map(|span| round(value(index, span))).collect() }
    };
    let tracks: Vec<Contig> = order.iter().map(fill).collect();
    let most_values = tracks.iter().map(|contig| contig.values.len()).max().unwrap_or(0);
    let zooms = std::iter::successors(Some(ZOOM_FACTOR), |zoom| Some(zoom * ZOOM_FACTOR));
    let zooms: Vec<usize> = zooms.take_while(|&zoom| zoom * 8 <= most_values).collect();

    let summary_offset = HEADER_LEN + zooms.len() * ZOOM_HEADER_LEN;
    let mut file = Bytes(vec![0; summary_offset]);
    let summaries = tracks.iter().map(|contig| contig.summarise(0..contig.values.len()));
    file.u64s(&[tracks.iter().map(|contig| contig.len).sum()])
        .put(summaries.fold(NO_SUMMARY, merge).map(f64::to_le_bytes));
    trees::write_name_index(&mut file, &order.iter().map(|&index| contigs[index]).collect::<Vec<_>>());
    let data_offset = file.0.len();
    let index_offset = write_values(&mut file, &tracks)?;

    let mut header = Bytes::default();
    header.u32s(&[MAGIC as usize]).u16s(&[4, zooms.len()]);
    header
        .u64s(&[summary_offset + SUMMARY_LEN, data_offset, index_offset])
        .u16s(&[0, 0])
        .u64s(&[0, summary_offset]);
    header.u32s(&[24 + 4 * VALUES_PER_BLOCK]).u64s(&[0]);
    for zoom in zooms {
        let data_offset = file.0.len();
        let index_offset = write_zoom(&mut file, &tracks, zoom)?;
        header.u32s(&[zoom * step, 0]).u64s(&[data_offset, index_offset]);
    }
    file.0[..summary_offset].copy_from_slice(&header.0);
    out.write_all(&file.u32s(&[MAGIC as usize]).0)
}

/// Returns the offset of the index.
fn write_values(file: &mut Bytes, tracks: &[Contig]) -> io::Result<usize> {
    const FIXED_STEP: usize = 3;
    let count_offset = file.0.len();
    let mut section = Section::new(file.u64s(&[0]));
    for (id, contig) in tracks.iter().enumerate() {
        // All values of a block have one width, so a short last value stands alone.
        let whole = contig.len / contig.step;
        for values in chunks(0..whole, VALUES_PER_BLOCK).chain(chunks(whole..contig.values.len(), 1)) {
            let span = contig.span(values.clone());
            let (mut block, width) = (Bytes::default(), contig.step.min(span.len()));
            block.u32s(&[id, span.start, span.end, width, width]).u16s(&[FIXED_STEP, values.len()]);
            section.add(
                (id, span.start),
                (id, span.end),
                block.put(contig.values[values].iter().map(|value| value.to_le_bytes())),
            )?;
        }
    }
    let (index_offset, blocks) = section.finish();
    file.0[count_offset..][..8].copy_from_slice(&(blocks as u64).to_le_bytes());
    Ok(index_offset)
}

/// Writes one summary for every `zoom` values, and returns the offset of their index.
fn write_zoom(file: &mut Bytes, tracks: &[Contig], zoom: usize) -> io::Result<usize> {
    let mut section =
        Section::new(file.u32s(&[tracks.iter().map(|contig| contig.values.len().div_ceil(zoom)).sum()]));
    // A block may hold several contigs, so that a million short ones do not each take a block on every level.
    let records = tracks.iter().enumerate();
    let mut records = records
        .flat_map(|(id, contig)| chunks(0..contig.values.len(), zoom).map(move |values| (id, values)))
        .peekable();
    while let Some((id, values)) = records.peek().cloned() {
        let first = (id, tracks[id].span(values).start);
        let (mut block, mut last) = (Bytes::default(), first);
        for (id, values) in records.by_ref().take(ZOOM_RECORDS_PER_BLOCK) {
            let span = tracks[id].span(values.clone());
            block.u32s(&[id, span.start, span.end, span.len()]);
            block.put(tracks[id].summarise(values).map(|value| (value as f32).to_le_bytes()));
            last = (id, span.end);
        }
        section.add(first, last, &block)?;
    }
    Ok(section.finish().0)
}
