use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use frontend::OutputFile;
use seed_align::{SequenceReader, Specifier};

/// Write sequences backward but not complemented, so that whatever aligns to them does so by chance
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  seedlab reverse mouse.fa -o reversed.fa")]
pub(crate) struct Arguments {
    /// The sequences, as seedalign takes them
    sequences: Specifier,
    /// The reversed ones, as FASTA
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        let mut out = OutputFile::create(&self.output, &self.sequences.paths().collect::<Vec<_>>())?;
        for sequence in SequenceReader::open(&self.sequences, true)? {
            let sequence = sequence?;
            ensure!(
                !sequence.is_quantum(),
                "{}: quantum DNA cannot be written as FASTA",
                self.sequences.name()
            );
            for (name, span) in sequence.records() {
                writeln!(out, ">{name}")?;
                for line in sequence.letters()[span].rchunks(80) {
                    out.write_all(&line.iter().rev().chain(b"\n").copied().collect::<Vec<u8>>())?;
                }
            }
        }
        out.commit()
    }
}
