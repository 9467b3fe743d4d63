//! `hmmseg dna`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use bayes_hmm::{Composition, CompositionOptions, Domains, Hmm};
use clap::value_parser;
use frontend::{Common, OutputFile, counted, grouped};
use rayon::prelude::*;
use seqcore::Reference;

use crate::sampling::Sampling;

const EXAMPLES: &str = "Examples:
  hmmseg dna genome.fa --states 2 -o out.bed
  hmmseg dna genome.fa --states 4 --order 2 -o out.bed --posteriors out.tsv --save-model kinds.json
  hmmseg dna other.fa --model kinds.json -o other.bed";

/// Cut a genome into domains of like composition
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The genome, as FASTA
    genome: PathBuf,
    /// The domains, as BED
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Kinds of composition; they are numbered from 1 by rising GC
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u8).range(1..=64))]
    states: u8,
    /// How many bases before it a base depends on
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = value_parser!(u8).range(0..=2))]
    order: u8,
    /// No kind may have shorter domains than this on average
    #[arg(long, value_name = "BASES", default_value_t = 1000, value_parser = value_parser!(u32).range(1..))]
    scale: u32,
    /// Write the posterior of each state along the genome
    #[arg(long, value_name = "FILE")]
    posteriors: Option<PathBuf>,
    /// Bases in each row of the posteriors
    #[arg(long, value_name = "BASES", default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    window: u32,
    /// Write the model, at its posterior mean
    #[arg(long, value_name = "FILE")]
    save_model: Option<PathBuf>,
    /// Use a saved model instead of learning one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["states", "order", "scale"])]
    model: Option<PathBuf>,
    #[command(flatten)]
    sampling: Sampling,
    /// The most bases to learn from; all are segmented
    #[arg(long, value_name = "BASES", default_value_t = CompositionOptions::default().training_bases, value_parser = frontend::parse_length)]
    train: usize,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = [Some(&*self.genome), self.model.as_deref()].into_iter().flatten().collect();
        let paths = [Some(&*self.output), self.posteriors.as_deref(), self.save_model.as_deref()];
        OutputFile::refuse_repeats(paths.into_iter().flatten())?;
        let [bed, posteriors, model] =
            paths.map(|path| path.map(|path| OutputFile::create(path, &inputs)).transpose());
        let (mut bed, mut posteriors, mut model) = (bed?, posteriors?, model?);

        let genome = Reference::open(&self.genome)?;
        let composition = self.composition(&genome, common)?;
        let progress = common.progress("Segmenting", "bases", Some(genome.all_bases().len() as u64));
        let segment = |contig: usize| {
            let found = composition
                .segment(genome.bases(contig), self.posteriors.as_ref().map(|_| self.window as usize));
            progress.advance(genome.span(contig).len() as u64);
            found.with_context(|| genome.name(contig).to_owned())
        };
        let found: Vec<Domains> =
            (0..genome.contig_count()).into_par_iter().map(segment).collect::<Result<_>>()?;
        drop(progress);

        bed.iter_mut().try_for_each(|out| write_bed(out, &genome, &found))?;
        posteriors
            .iter_mut()
            .try_for_each(|out| write_posteriors(out, &genome, &found, composition.model().states()))?;
        model.iter_mut().try_for_each(|out| composition.model().write(out))?;
        OutputFile::commit_all([bed, posteriors, model].into_iter().flatten())?;
        summarise(&composition, &found, common);
        Ok(())
    }

    fn composition(&self, genome: &Reference, common: &Common) -> Result<Composition> {
        if let Some(path) = &self.model {
            return Composition::from_model(Hmm::open(path)?)
                .map_err(|error| anyhow!("{}: {error}", path.display()));
        }
        let mut options = CompositionOptions::default();
        (options.states, options.order) = (self.states.into(), self.order.into());
        (options.least_mean_length, options.training_bases) = (self.scale.into(), self.train);
        self.sampling.apply(&mut options.sampling, common.seed);
        let progress = common.progress("Sampling", "sweeps", Some(self.sampling.total_sweeps()));
        Composition::learn(genome, &options, &|| progress.advance(1))
            .with_context(|| self.genome.display().to_string())
    }
}

fn write_bed(out: &mut OutputFile, genome: &Reference, found: &[Domains]) -> Result<()> {
    for (contig, own) in found.iter().enumerate() {
        for domain in &own.domains {
            let (span, score) = (&domain.span, 1000.0 * domain.posterior);
            writeln!(
                out,
                "{}\t{}\t{}\tstate{}\t{score:.0}",
                genome.name(contig),
                span.start,
                span.end,
                domain.state + 1
            )?;
        }
    }
    Ok(())
}

fn write_posteriors(
    out: &mut OutputFile,
    genome: &Reference,
    found: &[Domains],
    states: usize,
) -> Result<()> {
    writeln!(
        out,
        "#chrom\tstart\tend{}",
        (1..=states).map(|state| format!("\tstate{state}")).collect::<String>()
    )?;
    for (contig, own) in found.iter().enumerate() {
        for (window, posteriors) in own.windows.iter().zip(own.posteriors.chunks(states)) {
            write!(out, "{}\t{}\t{}", genome.name(contig), window.start, window.end)?;
            posteriors.iter().try_for_each(|posterior| write!(out, "\t{posterior:.4}"))?;
            writeln!(out)?;
        }
    }
    Ok(())
}

fn summarise(composition: &Composition, found: &[Domains], common: &Common) {
    for (state, gc) in composition.gc().into_iter().enumerate() {
        let lengths = found
            .iter()
            .flat_map(|own| &own.domains)
            .filter(|domain| domain.state == state)
            .map(|domain| domain.span.len());
        let (domains, bases) =
            (counted(lengths.clone().count(), "domain"), grouped(lengths.sum::<usize>() as f64));
        common.note(format!("state{}: {:.1}% GC, {bases} bases in {domains}", state + 1, 100.0 * gc));
    }
    if !composition.chains_agree() {
        let advice = "the one that fits best is used; raise --burn-in and --chains, or lower --states";
        common.note(format!("warning: the chains disagree (R-hat {:.2}); {advice}", composition.r_hat()));
    }
}
