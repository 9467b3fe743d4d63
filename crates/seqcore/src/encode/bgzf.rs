//! Compresses whole BGZF blocks (SAM specification, section 4.1).

use libdeflater::{CompressionLvl, Compressor, crc32};

use crate::Error;

pub(crate) const END_MARKER: &[u8] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
/// The bytes of a header that come before the block's length.
const FIXED_LEN: usize = 16;
const TRAILER_LEN: usize = 8;
/// Even content that does not compress then fits a block.
pub(crate) const CONTENT_LEN: usize = 0xff00;

/// Compresses a part of a file as bgzip does, for speed rather than size. Parts stand alone, so many threads
/// can make them. An empty part gives the marker that ends the file.
pub fn bgzip(part: &[u8]) -> Result<Vec<u8>, Error> {
    if part.is_empty() { Ok(END_MARKER.to_vec()) } else { compress(part) }
}

pub(super) fn compress(content: &[u8]) -> Result<Vec<u8>, Error> {
    // Any higher level costs more than mapping does, and unsorted BAM is soon rewritten.
    compress_blocks(content, 1, |_| ())
}

/// `block_ended` is told where each block ends in the result.
pub(crate) fn compress_blocks(
    content: &[u8],
    level: u8,
    mut block_ended: impl FnMut(usize),
) -> Result<Vec<u8>, Error> {
    let mut compressor = Compressor::new(CompressionLvl::new(level.into()).unwrap_or_default());
    let mut deflated = vec![0; (1 << 16) - FIXED_LEN - 2 - TRAILER_LEN];
    let mut out = Vec::with_capacity(content.len() / 2);
    for part in content.chunks(CONTENT_LEN) {
        let len = compressor
            .deflate_compress(part, &mut deflated)
            .map_err(|error| Error::invalid("BAM output", error.to_string()))?;
        out.extend_from_slice(&END_MARKER[..FIXED_LEN]);
        out.extend(((FIXED_LEN + 2 + len + TRAILER_LEN - 1) as u16).to_le_bytes());
        out.extend_from_slice(&deflated[..len]);
        out.extend(crc32(part).to_le_bytes());
        out.extend((part.len() as u32).to_le_bytes());
        block_ended(out.len());
    }
    Ok(out)
}
