use std::io::Write;
use std::path::Path;

use anyhow::Result;
use frontend::OutputFile;

/// A text whose parts many threads prepare. It is compressed if its name ends in `.gz`.
pub(super) struct TextFile {
    file: OutputFile,
    pub(super) packing: Packing,
}

#[derive(Clone, Copy)]
pub(super) struct Packing {
    compressed: bool,
}

/// A part of a text, ready for its file.
pub(super) struct Packed(Vec<u8>);

impl Packing {
    pub(super) fn pack(self, text: Vec<u8>) -> Result<Packed> {
        Ok(Packed(if self.compressed && !text.is_empty() { seqcore::bgzip(&text)? } else { text }))
    }
}

impl TextFile {
    pub(super) fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let compressed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        Ok(Self { file: OutputFile::create(path, inputs)?, packing: Packing { compressed } })
    }

    pub(super) fn append(&mut self, part: &Packed) -> Result<()> {
        Ok(self.file.write_all(&part.0)?)
    }

    pub(super) fn append_text(&mut self, text: impl Into<Vec<u8>>) -> Result<()> {
        self.append(&self.packing.pack(text.into())?)
    }

    /// The file, ready to be committed.
    pub(super) fn finish(mut self) -> Result<OutputFile> {
        if self.packing.compressed {
            self.file.write_all(&seqcore::bgzip(&[])?)?;
        }
        Ok(self.file)
    }
}
