//! Numbers of variable length, and runs of bytes, as the files of this crate hold them.

use std::io::{self, Read, Write};

/// Seven bits to a byte, lowest first, with the top bit set where more follow.
#[inline]
pub(crate) fn put(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// The sign goes in the lowest bit.
#[inline]
pub(crate) fn put_signed(out: &mut Vec<u8>, number: i32) {
    put(out, ((number << 1) ^ (number >> 31)).cast_unsigned().into());
}

#[inline]
pub(crate) fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Each method gives `None` if the bytes end or the number does not fit.
pub(crate) struct Cursor<'a>(pub(crate) &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub(crate) fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().ok();
            }
        }
        None
    }

    #[inline]
    pub(crate) fn flag(&mut self) -> Option<bool> {
        self.number().map(|number: u8| number != 0)
    }

    #[inline]
    pub(crate) fn signed(&mut self) -> Option<i32> {
        self.number().map(|folded: u32| (folded >> 1).cast_signed() ^ -(folded & 1).cast_signed())
    }

    #[inline]
    pub(crate) fn bytes(&mut self) -> Option<&'a [u8]> {
        let len: usize = self.number()?;
        self.0.split_off(..len)
    }
}

/// Writes bytes after their length, in eight bytes.
pub(crate) fn write_frame(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(&(bytes.len() as u64).to_le_bytes())?;
    out.write_all(bytes)
}

/// The buffer grows with the bytes that come, never with the length that is claimed.
pub(crate) fn read_frame(source: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut len = [0; 8];
    source.read_exact(&mut len)?;
    let len = u64::from_le_bytes(len);
    bytes.clear();
    bytes.reserve(len.min(1 << 23) as usize);
    if source.take(len).read_to_end(bytes)? as u64 == len {
        Ok(())
    } else {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}
