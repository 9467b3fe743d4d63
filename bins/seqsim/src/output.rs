//! The files of one run, gzipped where their names say so.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;
use frontend::OutputFile;

pub(crate) struct Output {
    pub(crate) file: OutputFile,
    pub(crate) gzip: bool,
}

/// Starts each file that has a path.
pub(crate) fn create<const N: usize>(
    paths: [Option<&Path>; N],
    inputs: &[&Path],
) -> Result<[Option<Output>; N]> {
    OutputFile::refuse_repeats(paths.into_iter().flatten())?;
    let mut outputs = [const { None }; N];
    for (index, path) in paths.into_iter().enumerate() {
        let Some(path) = path else { continue };
        let gzip = path.extension().is_some_and(|extension| extension == "gz");
        outputs[index] = Some(Output { file: OutputFile::create(path, inputs)?, gzip });
    }
    Ok(outputs)
}

/// Gives a file, if it is wanted, the text that `write` makes.
pub(crate) fn fill(
    output: &mut Option<Output>,
    write: impl FnOnce(&mut &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    match output {
        None => Ok(()),
        Some(Output { file, gzip: false }) => write(&mut (file as &mut dyn Write)),
        Some(Output { file, gzip: true }) => {
            let mut encoder = io::BufWriter::new(GzEncoder::new(file, LEVEL));
            write(&mut (&mut encoder as &mut dyn Write))?;
            encoder.into_inner()?.try_finish()
        }
    }
}

pub(crate) fn commit(outputs: impl IntoIterator<Item = Option<Output>>) -> Result<()> {
    OutputFile::commit_all(outputs.into_iter().flatten().map(|output| output.file))
}

/// Higher levels gain a few per cent on reads, at several times the cost.
const LEVEL: Compression = Compression::new(2);

/// A whole gzip member. Members in a row are one gzip file, so threads can compress apart.
pub(crate) fn gzip_member(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), LEVEL);
    encoder.write_all(text)?;
    encoder.finish()
}
