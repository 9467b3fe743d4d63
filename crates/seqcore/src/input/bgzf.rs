//! The blocks of bgzip and BAM files (SAM specification, section 4.1).

use std::io;

use libdeflater::Decompressor;

use super::Buffered;

const HEADER_LEN: usize = 18;
const TRAILER_LEN: usize = 8;
const LARGEST_CONTENT: usize = 1 << 16;

/// The whole block that comes next, without consuming it. `None` if something else, or nothing, does.
pub(crate) fn peek_block(bytes: &mut Buffered) -> io::Result<Option<&[u8]>> {
    let &[0x1f, 0x8b, 8, 4, _, _, _, _, _, _, 6, 0, b'B', b'C', 2, 0, low, high] = bytes.peek(HEADER_LEN)?
    else {
        return Ok(None);
    };
    let len = (usize::from(u16::from_le_bytes([low, high])) + 1).max(HEADER_LEN + TRAILER_LEN);
    let block = bytes.peek(len)?;
    if block.len() < len { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(Some(block)) }
}

/// The length of a block's content. A complete file ends with an empty block.
pub(crate) fn content_len(block: &[u8]) -> usize {
    block.last_chunk().map_or(0, |&len| u32::from_le_bytes(len) as usize)
}

/// Appends the content of a block to `out`, having checked its length and checksum.
pub(crate) fn inflate(inflater: &mut Decompressor, block: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let start = out.len();
    out.resize(start + content_len(block).min(LARGEST_CONTENT), 0);
    match inflater.gzip_decompress(block, &mut out[start..]) {
        Ok(_) => Ok(()),
        Err(_) => {
            out.truncate(start);
            Err(io::Error::other("a block fails its checksum"))
        }
    }
}
