use std::io::{self, Read};

use liblzma::stream::{CONCATENATED, Stream};

use super::gzip::Gzip;
use super::{Buffered, FETCH_AGAIN};

/// Files do get compressed twice by accident. The limit stops one that contains itself.
const MOST_LAYERS: usize = 4;
/// Far above the 65 MiB of `xz -9`, and below what a damaged header can ask for.
const XZ_MEMORY: u64 = 1 << 30;

/// Peels off each layer of compression that the leading bytes announce.
pub(super) fn decompress(mut bytes: Buffered) -> io::Result<Buffered> {
    for _ in 0..MOST_LAYERS {
        bytes = match bytes.peek(4)? {
            [0x1f, 0x8b, ..] => decoding("gzip", Gzip::new(bytes)),
            [b'B', b'Z', b'h', b'1'..=b'9'] => decoding("bzip2", bzip2::bufread::MultiBzDecoder::new(bytes)),
            [0xfd, b'7', b'z', b'X'] => {
                let stream = Stream::new_stream_decoder(XZ_MEMORY, CONCATENATED)?;
                decoding("xz", liblzma::bufread::XzDecoder::new_stream(bytes, stream))
            }
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
                decoding("zstd", zstd::Decoder::with_buffer(bytes)?)
            }
            _ => break,
        };
    }
    Ok(bytes)
}

fn decoding(format: &'static str, decoder: impl Read + Send + 'static) -> Buffered {
    Buffered::new(Explained { format, decoder })
}

/// Words the errors of a decoder for the user.
struct Explained<D> {
    format: &'static str,
    decoder: D,
}

impl<D: Read> Read for Explained<D> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| explain(self.format, error))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}; {FETCH_AGAIN}")]
struct Damage(String);

/// Says that data in `format` is truncated or damaged, unless the fault lies in a layer below.
pub(crate) fn explain(format: &str, error: io::Error) -> io::Error {
    if error.raw_os_error().is_some() || error.get_ref().is_some_and(|inner| inner.is::<Damage>()) {
        return error;
    }
    io::Error::other(Damage(match error.kind() {
        io::ErrorKind::UnexpectedEof => format!("the {format} data is truncated"),
        _ => format!("the {format} data is damaged or truncated ({error})"),
    }))
}
