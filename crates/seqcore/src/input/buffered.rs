use std::io::{self, BufRead, Read};

const FIRST_CAPACITY: usize = 1 << 17;

/// A buffered reader that can look any distance ahead. It grows only as data arrives, so a damaged
/// length field cannot make it allocate much.
pub(crate) struct Buffered {
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
}

impl Buffered {
    pub(crate) fn new(source: impl Read + Send + 'static) -> Self {
        Self { source: Box::new(source), buffer: vec![0; FIRST_CAPACITY], start: 0, end: 0, exhausted: false }
    }

    /// The bytes that are read but not consumed.
    #[inline]
    pub(crate) fn available(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Adds to the available bytes; false at the end of the stream.
    pub(crate) fn read_more(&mut self) -> io::Result<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.end == self.buffer.len() {
            let more = self.end / 2;
            self.buffer.try_reserve_exact(more).map_err(|_| io::Error::other("a record exceeds memory"))?;
            self.buffer.resize(self.end + more, 0);
        }
        while !self.exhausted {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(len) => {
                    self.end += len;
                    return Ok(true);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(false)
    }

    /// The next `len` bytes, or fewer at the end, without consuming them.
    pub(crate) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.available().len() < len && self.read_more()? {}
        let available = self.available();
        Ok(&available[..len.min(available.len())])
    }

    /// Consumes `len` of the available bytes and returns them.
    #[inline]
    pub(crate) fn advance(&mut self, len: usize) -> &[u8] {
        self.start += len;
        &self.buffer[self.start - len..self.start]
    }
}

impl Read for Buffered {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl BufRead for Buffered {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)?;
        Ok(self.available())
    }

    fn consume(&mut self, len: usize) {
        self.start = self.end.min(self.start + len);
    }
}
