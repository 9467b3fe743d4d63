//! The cluster file. Its format is in `docs/formats.md`.

mod export;
mod records;

use std::io::{self, Read, Write};
use std::path::Path;

pub(crate) use self::records::{Assignment, Links, Role, pack_anchors, pack_assignments};
use crate::anchors::Anchors;
use crate::codec::{Cursor, put, read_frame, write_frame};
use crate::overlap::Link;
use crate::{Error, Summary};

const MAGIC: &[u8; 18] = b"strandkit-clusters";
const VERSION: u16 = 1;
/// No block of real reads comes near this.
const LARGEST_FRAME: u64 = 1 << 28;

/// Compresses a frame, with a checksum.
fn pack(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    if bytes.len() as u64 > LARGEST_FRAME {
        return Err(Error::Invalid("the reads' names are too long to store; shorten them".into()));
    }
    let mut compressor = zstd::bulk::Compressor::new(1)?;
    compressor.include_checksum(true)?;
    Ok(compressor.compress(bytes)?)
}

pub(crate) fn write_packed(out: &mut impl Write, packed: &[u8]) -> Result<(), Error> {
    write_frame(out, packed).map_err(Error::Output)
}

pub(crate) fn write_heading(
    out: &mut impl Write,
    summary: &Summary,
    digest: u64,
    blocks: u64,
) -> Result<(), Error> {
    let (Summary { reads, anchors, set_aside, overlap, similarity }, mut bytes) = (*summary, Vec::new());
    for number in [reads, anchors, set_aside, overlap.to_bits(), similarity.to_bits(), digest, blocks] {
        put(&mut bytes, number);
    }
    out.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat()).map_err(Error::Output)?;
    write_packed(out, &pack(&bytes)?)
}

/// The clusters of some reads. The anchors are in memory, and the rest is read as it is needed.
pub struct ClusterFile {
    summary: Summary,
    pub(crate) digest: u64,
    pub(crate) contents: Contents,
    pub(crate) frames: Frames,
}

pub(crate) struct Contents {
    name: String,
    pub(crate) anchors: Anchors,
    /// The links of all anchors, and where those of each start.
    links: Vec<Link>,
    link_starts: Vec<usize>,
}

pub(crate) struct Frames {
    name: String,
    source: Box<dyn Read + Send>,
    blocks: u64,
}

fn damaged(name: &str) -> Error {
    Error::Invalid(format!("{name}: the cluster file is damaged or cut short; copy or make it again"))
}

impl Frames {
    pub(crate) fn next(&mut self) -> Result<Vec<u8>, Error> {
        let mut packed = Vec::new();
        read_frame(&mut self.source, &mut packed).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => damaged(&self.name),
            _ => Error::Invalid(format!("cannot read {}: {error}", self.name)),
        })?;
        Ok(packed)
    }
}

impl Contents {
    pub(crate) fn damaged(&self) -> Error {
        damaged(&self.name)
    }

    pub(crate) fn unpack(&self, packed: &[u8]) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let outcome = zstd::Decoder::with_buffer(packed)
            .and_then(|own| own.take(LARGEST_FRAME + 1).read_to_end(&mut bytes));
        outcome.ok().filter(|&len| len as u64 <= LARGEST_FRAME).map(|_| bytes).ok_or_else(|| self.damaged())
    }

    pub(crate) fn neighbours(&self, anchor: u32) -> &[Link] {
        &self.links[self.link_starts[anchor as usize]..self.link_starts[anchor as usize + 1]]
    }
}

impl ClusterFile {
    /// Opens a file, a pipe or `-`. One that is damaged or of a newer version is refused.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_reader(&path.as_ref().display().to_string(), seqcore::open_decompressed(path.as_ref())?)
    }

    /// As [`open`](Self::open), from a stream that errors call `name`.
    pub fn from_reader(name: &str, mut source: impl Read + Send + 'static) -> Result<Self, Error> {
        let mut start = [0; MAGIC.len() + 2];
        if source.read_exact(&mut start).is_err() || !start.starts_with(MAGIC) {
            return Err(Error::Invalid(format!(
                "{name}: this is not a cluster file; make one with `readclust cluster`"
            )));
        }
        let version = u16::from_le_bytes([start[MAGIC.len()], start[MAGIC.len() + 1]]);
        if version != VERSION {
            return Err(Error::Invalid(format!(
                "{name}: this cluster file has version {version}, and this release reads version {VERSION}; upgrade Strandkit"
            )));
        }
        let mut frames = Frames { name: name.into(), source: Box::new(source), blocks: 0 };
        let mut contents = Contents {
            name: name.into(),
            anchors: Anchors::default(),
            links: Vec::new(),
            link_starts: vec![0],
        };
        let heading = contents.unpack(&frames.next()?)?;
        let mut cursor = Cursor(&heading);
        let numbers: Vec<u64> = std::iter::from_fn(|| cursor.number()).collect();
        let [reads, anchors, set_aside, overlap, similarity, digest, blocks] = numbers[..] else {
            return Err(damaged(name));
        };
        let (total, summary) = (
            u32::try_from(anchors).map_err(|_| damaged(name))?,
            Summary {
                reads,
                anchors,
                set_aside,
                overlap: f64::from_bits(overlap),
                similarity: f64::from_bits(similarity),
            },
        );
        frames.blocks = blocks;
        while contents.anchors.len() < total as usize {
            let bytes = contents.unpack(&frames.next()?)?;
            contents.add_anchors(&bytes, total).ok_or_else(|| damaged(name))?;
        }
        if contents.anchors.mate_follows.last() == Some(&true) {
            return Err(damaged(name));
        }
        Ok(Self { summary, digest, contents, frames })
    }

    /// What became of the reads.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    pub(crate) fn name(&self) -> &str {
        &self.contents.name
    }
}
