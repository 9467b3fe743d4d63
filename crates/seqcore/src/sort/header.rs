//! The header of a BAM file (SAM specification, section 4.2), and how several become one.

use std::io::{self, Read};

use crate::input::excerpt;

const MAGIC: &[u8] = b"BAM\x01";

pub(super) struct Header {
    lines: Vec<Vec<u8>>,
    /// Each name with its closing zero, and the length.
    contigs: Vec<(Vec<u8>, u32)>,
}

fn number(bytes: &mut dyn Read) -> io::Result<u32> {
    let mut word = [0; 4];
    bytes.read_exact(&mut word).map(|()| u32::from_le_bytes(word))
}

/// Appends `len` bytes, taking memory only for those that exist.
pub(super) fn append_exactly(bytes: &mut dyn Read, len: u32, out: &mut Vec<u8>) -> io::Result<()> {
    match bytes.take(len.into()).read_to_end(out)? == len as usize {
        true => Ok(()),
        false => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}

fn counted_bytes(bytes: &mut dyn Read) -> io::Result<Vec<u8>> {
    let (len, mut text) = (number(bytes)?, Vec::new());
    append_exactly(bytes, len, &mut text).map(|()| text)
}

/// The kind of a line and its `ID`.
fn identity(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut fields = line.split(|&byte| byte == b'\t');
    fields.next().zip(fields.find_map(|field| field.strip_prefix(b"ID:")))
}

impl Header {
    /// `None` if this is not BAM.
    pub(super) fn read(bytes: &mut dyn Read) -> io::Result<Option<Self>> {
        let mut magic = Vec::new();
        bytes.take(MAGIC.len() as u64).read_to_end(&mut magic)?;
        if magic != MAGIC {
            return Ok(None);
        }
        let text = counted_bytes(bytes)?;
        let lines = text.split(|byte| b"\r\n\0".contains(byte)).filter(|line| !line.is_empty());
        let contigs = (0..number(bytes)?).map(|_| Ok((counted_bytes(bytes)?, number(bytes)?)));
        Ok(Some(Self { lines: lines.map(Vec::from).collect(), contigs: contigs.collect::<io::Result<_>>()? }))
    }

    pub(super) fn is_sorted(&self) -> bool {
        let first = self.lines.iter().find(|line| line.starts_with(b"@HD"));
        first.is_some_and(|line| line.split(|&byte| byte == b'\t').any(|field| field == b"SO:coordinate"))
    }

    pub(super) fn lengths(&self) -> Vec<usize> {
        self.contigs.iter().map(|&(_, len)| len as usize).collect()
    }

    /// Takes over another's read groups, programs and comments. Of one program's runs, the first is kept.
    pub(super) fn add(&mut self, other: &Self) -> Result<(), String> {
        if other.contigs != self.contigs {
            return Err(
                "its contigs are not those of the first file; align all reads to one reference".into()
            );
        }
        for line in other.lines.iter().filter(|line| !line.starts_with(b"@SQ") && !line.starts_with(b"@HD")) {
            let own = identity(line);
            let is_namesake = |known: &&Vec<u8>| *known == line || own.is_some() && identity(known) == own;
            match (self.lines.iter().filter(|known| !known.starts_with(b"@SQ")).find(is_namesake), own) {
                (None, _) => self.lines.push(line.clone()),
                (Some(known), Some((b"@RG", id))) if known != line => {
                    return Err(format!(
                        "its read group '{}' means another in an earlier file; rename it",
                        excerpt(id)
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn sorted_bytes(&self) -> Vec<u8> {
        let mut text = b"@HD\tVN:1.6\tSO:coordinate\n".to_vec();
        for line in self.lines.iter().filter(|line| !line.starts_with(b"@HD")) {
            text.extend(line.iter().chain(b"\n"));
        }
        let count = |len: usize| (len as u32).to_le_bytes();
        let mut bytes = [MAGIC, &count(text.len()), &text, &count(self.contigs.len())].concat();
        for (name, len) in &self.contigs {
            bytes.extend([&count(name.len())[..], name, &len.to_le_bytes()].concat());
        }
        bytes
    }
}
