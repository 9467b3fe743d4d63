use std::io::{self, BufRead, Read};

use super::{Buffered, FETCH_AGAIN};

/// Recodes UTF-16, known by its byte-order mark or by the zero bytes in ASCII text.
pub(super) fn to_utf8(mut bytes: Buffered) -> io::Result<Buffered> {
    let unit: fn([u8; 2]) -> u16 = match bytes.peek(4)? {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            return Err(io::Error::other("the text is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=255, 0] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=255] => u16::from_be_bytes,
        _ => return Ok(bytes),
    };
    Ok(Buffered::new(Utf16 { source: bytes, unit, decoded: io::Cursor::default() }))
}

struct Utf16 {
    source: Buffered,
    unit: fn([u8; 2]) -> u16,
    decoded: io::Cursor<String>,
}

impl Utf16 {
    fn decode_more(&mut self) -> io::Result<()> {
        self.source.peek(4)?;
        let (mut units, _) = self.source.available().as_chunks::<2>();
        // The first half of a surrogate pair waits for the second.
        if let Some((_, whole)) = units.split_last().filter(|(last, _)| (self.unit)(**last) >> 10 == 0x36) {
            units = whole;
        }
        if units.is_empty() && !self.source.available().is_empty() {
            return Err(io::Error::other(format!("the UTF-16 text is truncated; {FETCH_AGAIN}")));
        }
        let letters = char::decode_utf16(units.iter().copied().map(self.unit));
        self.decoded = io::Cursor::new(letters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect());
        self.source.consume(2 * units.len());
        Ok(())
    }
}

impl Read for Utf16 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.decoded.fill_buf()?.is_empty() {
            self.decode_more()?;
        }
        self.decoded.read(out)
    }
}
