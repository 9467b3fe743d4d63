use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;
use libdeflater::Decompressor;

use super::{Buffered, bgzf};

/// Decodes any series of gzip members. Those that are bgzip blocks take a faster inflater, and must
/// end with the empty block that shows that none is missing.
pub(super) struct Gzip {
    /// The source, unless `member` has it.
    between: Option<Buffered>,
    member: Option<GzDecoder<Buffered>>,
    inflater: Decompressor,
    block: io::Cursor<Vec<u8>>,
    end_marker_due: bool,
}

impl Gzip {
    pub(super) fn new(source: Buffered) -> Self {
        Self {
            between: Some(source),
            member: None,
            inflater: Decompressor::new(),
            block: io::Cursor::default(),
            end_marker_due: false,
        }
    }

    /// False when no member is left.
    fn start_member(&mut self) -> io::Result<bool> {
        let Some(source) = &mut self.between else { return Ok(false) };
        // Tapes and some copying tools pad files with zeros, which gzip itself ignores.
        while source.peek(1)? == [0] {
            source.consume(1);
        }
        if source.available().is_empty() {
            return if self.end_marker_due { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(false) };
        }
        if let Some(block) = bgzf::peek_block(source)? {
            self.block.get_mut().clear();
            self.block.set_position(0);
            bgzf::inflate(&mut self.inflater, block, self.block.get_mut())?;
            self.end_marker_due = bgzf::content_len(block) > 0;
            let len = block.len();
            source.consume(len);
        } else {
            self.end_marker_due = false;
            self.member = self.between.take().map(GzDecoder::new);
        }
        Ok(true)
    }
}

impl Read for Gzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = match &mut self.member {
                Some(member) => member.read(out)?,
                None => self.block.read(out)?,
            };
            if len > 0 || out.is_empty() {
                return Ok(len);
            }
            if let Some(member) = self.member.take() {
                self.between = Some(member.into_inner());
            }
            if !self.start_member()? {
                return Ok(0);
            }
        }
    }
}
