use std::path::PathBuf;

use anyhow::{Context, Result};
use frontend::{Common, usage_error};
use seqcore::Reference;
use simulate::{DamageOptions, ErrorKind};

use crate::output;

const EXAMPLES: &str = "Kinds of error:
  substitution, extra_bases, missing_bases, extra_segment, missing_segment, inversion,
  duplication, misjoin, collapsed_repeat (needs --repeats), unsupported (needs --skip)

Examples:
  seqsim damage genome.fa --each 2 --breaks 3 --gaps 1 -o draft.fa --truth truth.bed
  seqsim damage genome.fa --repeats repeats.bed --errors collapsed_repeat=1,unsupported=2 \\
      -o draft.fa --truth truth.bed --skip skip.bed";

/// Make an assembly of a genome, with errors planted in it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The true genome, as FASTA
    genome: PathBuf,
    /// The assembly, as FASTA
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write the errors here, as BED
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// Write the unsupported stretches of the genome here, for `seqsim reads --skip`
    #[arg(long, value_name = "FILE")]
    skip: Option<PathBuf>,
    /// Read the genome's repeats from this BED file; other changes keep away from them
    #[arg(long, value_name = "FILE")]
    repeats: Option<PathBuf>,
    /// Errors of each kind but collapsed_repeat and unsupported [default: 1, or 0 with --errors]
    #[arg(long, value_name = "N")]
    each: Option<usize>,
    /// Errors by kind, overriding --each
    #[arg(long, value_name = "KIND=N,...", value_delimiter = ',', value_parser = kind_and_count)]
    errors: Vec<(ErrorKind, usize)>,
    /// Contig breaks, which are not errors
    #[arg(long, value_name = "N", default_value_t = 0)]
    breaks: usize,
    /// Scaffold gaps, which are not errors
    #[arg(long, value_name = "N", default_value_t = 0)]
    gaps: usize,
    /// Most extra or missing bases, up to 50
    #[arg(long, value_name = "BASES", default_value_t = *DamageOptions::default().bases.end())]
    max_bases: usize,
    /// Shortest segment
    #[arg(long, value_name = "BASES", default_value_t = *DamageOptions::default().segments.start())]
    min_segment: usize,
    /// Longest segment
    #[arg(long, value_name = "BASES", default_value_t = *DamageOptions::default().segments.end())]
    max_segment: usize,
    /// Least distance between changes, and to a repeat or a contig's end
    #[arg(long, value_name = "BASES", default_value_t = DamageOptions::default().spacing)]
    spacing: usize,
    /// Start of the contigs' names
    #[arg(long, default_value_t = DamageOptions::default().name)]
    name: String,
}

fn kind_and_count(text: &str) -> Result<(ErrorKind, usize)> {
    let (kind, count) = text.split_once('=').unwrap_or((text, "1"));
    Ok((kind.parse()?, count.parse().context("the count is not a whole number")?))
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let needs = |wanted| self.errors.iter().any(|&(kind, count)| kind == wanted && count > 0);
        if needs(ErrorKind::Unsupported) && self.skip.is_none() {
            return Err(usage_error("unsupported stretches need --skip FILE, to pass on to `seqsim reads`"));
        }
        if needs(ErrorKind::CollapsedRepeat) && self.repeats.is_none() {
            return Err(usage_error("collapsed repeats need --repeats FILE, as `seqsim genome` writes it"));
        }
        let inputs: Vec<_> =
            [Some(self.genome.as_path()), self.repeats.as_deref()].into_iter().flatten().collect();
        let [mut fasta, mut truth, mut skip] =
            output::create([Some(&self.output), self.truth.as_deref(), self.skip.as_deref()], &inputs)?;
        let genome = Reference::open(&self.genome)?;
        let repeats = self.repeats.as_ref().map(|path| seqcore::read_bed(path, &genome)).transpose()?;
        let draft = simulate::damage(&genome, &repeats.unwrap_or_default(), &self.options(common.seed))?;
        output::fill(&mut fasta, |out| seqcore::write_fasta(out, &draft.assembly))?;
        output::fill(&mut truth, |out| seqcore::write_bed(out, &draft.errors, &draft.assembly))?;
        output::fill(&mut skip, |out| seqcore::write_bed(out, &draft.skip, &genome))?;
        output::commit([fasta, truth, skip])
    }

    fn options(&self, seed: u64) -> DamageOptions {
        let each = self.each.unwrap_or(usize::from(self.errors.is_empty()));
        let follows_each = |kind: &&ErrorKind| {
            !matches!(kind, ErrorKind::CollapsedRepeat | ErrorKind::Unsupported)
                && self.errors.iter().all(|(listed, _)| listed != *kind)
        };
        let mut options = DamageOptions::default();
        options.errors = ErrorKind::ALL.iter().filter(follows_each).map(|&kind| (kind, each)).collect();
        options.errors.extend(&self.errors);
        options.breaks = self.breaks;
        options.gaps = self.gaps;
        options.bases = 1..=self.max_bases;
        options.segments = self.min_segment..=self.max_segment;
        options.spacing = self.spacing;
        options.name.clone_from(&self.name);
        options.seed = seed;
        options
    }
}
