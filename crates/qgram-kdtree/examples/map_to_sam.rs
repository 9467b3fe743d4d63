//! Maps reads and prints SAM, as `qgmap map ref.fa reads_1.fq [reads_2.fq]` does.

use std::error::Error;
use std::io::{self, Write};

use qgram_kdtree::{MapperOptions, ReadMapper};
use seqcore::{AlignmentEncoder, EncoderOptions, ReadSource, Reference, map_reads};

fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (reference, reads) = match arguments.as_slice() {
        [reference, reads] => (reference, ReadSource::open(reads)?),
        [reference, first, second] => (reference, ReadSource::open_pair(first, second)?),
        _ => return Err("usage: map_to_sam ref.fa reads_1.fq [reads_2.fq]".into()),
    };
    let mut options = MapperOptions::default();
    options.split_reads = true;
    let mapper = ReadMapper::new(&Reference::open(reference)?, &options)?;
    let encoder = AlignmentEncoder::new(mapper.index(), &EncoderOptions::default())?;

    let mut out = io::stdout();
    out.write_all(encoder.header())?;
    map_reads(
        &mapper,
        reads,
        |batch, mappings| Ok(encoder.encode(batch, mappings)?),
        |records| Ok(out.write_all(&records)?),
    )
}
