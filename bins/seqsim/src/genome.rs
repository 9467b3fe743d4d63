use std::path::PathBuf;

use anyhow::Result;
use frontend::Common;
use simulate::{GenomeOptions, RepeatOptions};

use crate::output;

const EXAMPLES: &str = "Examples:
  seqsim genome --length 1000000 --gc 0.4 -o genome.fa
  seqsim genome --gc-swing 0.3 --dispersed 2 --tandem 1 -o genome.fa --repeats repeats.bed";

/// Make a genome, with repeats if wanted
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The genome, as FASTA
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write every copy of every repeat here, as BED
    #[arg(long, value_name = "FILE")]
    repeats: Option<PathBuf>,
    /// Bases in all
    #[arg(short, long, value_name = "BASES", default_value_t = GenomeOptions::default().length, value_parser = frontend::parse_length)]
    length: usize,
    /// Contigs, of equal length
    #[arg(long, value_name = "N", default_value_t = GenomeOptions::default().contigs)]
    contigs: usize,
    /// Mean share of G and C
    #[arg(long, value_name = "SHARE", default_value_t = GenomeOptions::default().gc)]
    gc: f64,
    /// How far GC swings to either side along the genome; 0.3 spans 20% to 80%
    #[arg(long, value_name = "SHARE", default_value_t = GenomeOptions::default().gc_swing)]
    gc_swing: f64,
    /// Length of one full swing
    #[arg(long, value_name = "BASES", default_value_t = GenomeOptions::default().gc_period)]
    gc_period: usize,
    /// Strength of the word preferences that make each seed a species, from 0 to 1
    #[arg(long, value_name = "X", default_value_t = GenomeOptions::default().composition)]
    composition: f64,
    /// Families of dispersed repeats
    #[arg(long, value_name = "N", default_value_t = 0)]
    dispersed: usize,
    /// Families of tandem repeats
    #[arg(long, value_name = "N", default_value_t = 0)]
    tandem: usize,
    /// Copies in each family
    #[arg(long, value_name = "N", default_value_t = RepeatOptions::default().copies)]
    copies: usize,
    /// Length of a copy
    #[arg(long, value_name = "BASES", default_value_t = RepeatOptions::default().length)]
    repeat_length: usize,
    /// Share of bases in which later copies differ from the first
    #[arg(long, value_name = "SHARE", default_value_t = RepeatOptions::default().divergence)]
    divergence: f64,
    /// Least distance between repeats, and to a contig's end
    #[arg(long, value_name = "BASES", default_value_t = GenomeOptions::default().spacing)]
    spacing: usize,
    /// Start of the contigs' names
    #[arg(long, default_value_t = GenomeOptions::default().name)]
    name: String,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let [mut fasta, mut bed] = output::create([Some(&self.output), self.repeats.as_deref()], &[])?;
        let genome = simulate::genome(&self.options(common.seed))?;
        output::fill(&mut fasta, |out| seqcore::write_fasta(out, &genome.reference))?;
        output::fill(&mut bed, |out| seqcore::write_bed(out, &genome.repeats, &genome.reference))?;
        output::commit([fasta, bed])
    }

    fn options(&self, seed: u64) -> GenomeOptions {
        let mut options = GenomeOptions::default();
        options.length = self.length;
        options.contigs = self.contigs;
        options.gc = self.gc;
        options.gc_swing = self.gc_swing;
        options.gc_period = self.gc_period;
        options.composition = self.composition;
        for (repeats, families) in
            [(&mut options.dispersed, self.dispersed), (&mut options.tandem, self.tandem)]
        {
            repeats.families = families;
            repeats.copies = self.copies;
            repeats.length = self.repeat_length;
            repeats.divergence = self.divergence;
        }
        options.spacing = self.spacing;
        options.name.clone_from(&self.name);
        options.seed = seed;
        options
    }
}
