//! `bithom split`.

use std::io::Write;
use std::mem;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bitwise_homology::Census;
use frontend::{Common, Shards, counted, shown};
use seqcore::{bgzip, write_fasta_record};

use crate::method::AlphabetFlag;

const EXAMPLES: &str = "Examples:
  bithom split db.fa.gz --shards 8 -o db
  bithom search queries.fa db/3-of-8.fa.gz --db-size $(cat db/letters.txt) --part -o 3.part";

const BUFFER_BYTES: usize = 1 << 20;

/// Cut queries or a database into shards, for a cluster
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// FASTA or FASTQ, of protein or DNA. It is read twice, so it cannot be a pipe
    sequences: PathBuf,
    /// How many shards to make
    #[arg(long, value_name = "N", value_parser = Shards::parse_count)]
    shards: NonZeroUsize,
    /// The folder for the shards, and for letters.txt, which holds their --db-size
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// What the sequences are made of
    #[arg(long = "type", value_name = "TYPE", default_value = "auto", ignore_case = true)]
    alphabet: AlphabetFlag,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let (path, mut census) = (&self.sequences, Census::default());
        let is_pipe = path.as_os_str() == "-" || path.exists() && !path.is_file() && !path.is_dir();
        ensure!(!is_pipe, "{} must be read twice, so it cannot be a pipe; save it first", shown(path));
        self.alphabet.open(path)?.try_for_each(|sequence| sequence.map(|sequence| census.add(&sequence)))?;
        let mut shard_of = census.dealer(self.shards).with_context(|| shown(path))?;

        let mut shards = Shards::create(&self.output, self.shards, "fa.gz", &["letters.txt"], &[path])?;
        let progress = common.progress("Splitting", "letters", Some(census.letters));
        let (files, mut text, mut current) = (shards.files(), Vec::new(), 0);
        for sequence in self.alphabet.open(path)? {
            let sequence = sequence?;
            let shard = shard_of(&sequence);
            if shard != current || text.len() > BUFFER_BYTES {
                files[mem::replace(&mut current, shard)].write_all(&bgzip(&mem::take(&mut text))?)?;
            }
            write_fasta_record(&mut text, sequence.header(), sequence.letters())?;
            progress.advance(sequence.letters().len() as u64);
        }
        files[current].write_all(&bgzip(&text)?)?;
        let end = bgzip(&[])?;
        files[..self.shards.get()].iter_mut().try_for_each(|file| file.write_all(&end))?;
        writeln!(files[self.shards.get()], "{}", census.letters)?;
        shards.commit()?;
        drop(progress);
        common.note(format!(
            "Cut {} into {}.",
            counted(census.letters as usize, "letter"),
            counted(self.shards.get(), "shard")
        ));
        Ok(())
    }
}
