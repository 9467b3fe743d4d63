//! Writes what `lastz TARGET QUERY --format=maf-` does.

use std::error::Error;
use std::io;

use seed_align::{Aligner, Options, SequenceReader, Writer};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, target, query] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: align_to_maf TARGET QUERY".into());
    };
    let aligner = Aligner::new(SequenceReader::open(&target.parse()?, false)?.only()?, &Options::default())?;
    let (mut writer, mut out) = (Writer::new("maf-".parse()?, "", ""), io::stdout().lock());
    writer.begin(&mut out, &aligner)?;
    for query in SequenceReader::open(&query.parse()?, false)? {
        for found in aligner.align(query?) {
            writer.write(&mut out, &aligner, &found, 0)?;
        }
    }
    Ok(writer.end(&mut out, &aligner)?)
}
