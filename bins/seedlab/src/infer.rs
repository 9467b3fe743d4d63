use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{Common, OutputFile, grouped, usage_error};
use seed_align::{Identity, InferOptions, Method, Outcome, ScoreFile, SequenceReader, Specifier, Truth};

const EXAMPLES: &str = "Examples:
  seedlab infer human.fa mouse.fa -o scores.q
  seedlab infer 'genome.2bit/chr1' other.fa.gz --min-identity 25% --max-identity 75%
  seedlab infer target.fa query.fa --method climb --truth truth.maf";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    /// The pair automaton, fitted to all paths near the alignments
    Automaton,
    /// The same, fitted to the alignments alone, as Harris does
    BestPath,
    /// A linear discriminant between real alignments and those to reversed sequence
    Discriminant,
    /// Gap penalties by inverse alignment
    Inverse,
    /// Hill-climbing on ROC_n
    Climb,
}

/// Infer the scores that suit two sequences, as a scoring file for seedalign and lastz
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The target, as seedalign takes it. It may hold several records
    target: Specifier,
    /// The query
    query: Specifier,
    /// The scoring file
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// How the scores are learnt
    #[arg(long, value_enum, default_value = "automaton")]
    method: Name,
    /// The true alignment, for the methods inverse and climb
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// Use only alignments of at least this identity in percent or, with %, from this percentile on
    #[arg(long, value_name = "N", default_value = "0")]
    min_identity: Identity,
    /// The same for the highest identity
    #[arg(long, value_name = "N", default_value = "100")]
    max_identity: Identity,
    /// The best substitution score. With 0, scores are in bits, which lastz reads only as lastz_D
    #[arg(long, value_name = "SCORE", default_value_t = 100)]
    scale: u16,
    /// Use every Nth word of the target as a seed
    #[arg(long, value_name = "N", default_value_t = InferOptions::default().step)]
    step: usize,
}

impl Arguments {
    pub(crate) fn run(mut self, common: &Common) -> Result<()> {
        if self.truth.is_some() && !matches!(self.method, Name::Inverse | Name::Climb) {
            return Err(usage_error("--truth needs --method inverse or --method climb"));
        }
        let inputs: Vec<&Path> =
            self.target.paths().chain(self.query.paths()).chain(self.truth.as_deref()).collect();
        let mut out = OutputFile::create(&self.output, &inputs)?;
        let mut options = InferOptions::default();
        options.method =
            [Method::Automaton, Method::BestPath, Method::Discriminant, Method::Inverse, Method::Climb]
                [self.method as usize];
        options.truth = self.truth.map(Truth::open).transpose()?;
        (options.identity, options.step) = ([self.min_identity, self.max_identity], self.step);
        options.scale = (self.scale > 0).then_some(self.scale.into());

        let progress = common.progress("Inferring", "sequences read", None);
        self.target.add_actions("multiple")?;
        let target = SequenceReader::open(&self.target, true)?.only()?;
        let queries = SequenceReader::open(&self.query, true)?
            .inspect(|_| progress.advance(1))
            .collect::<Result<Vec<_>, _>>()?;
        let inferred = seed_align::infer(&target, &queries, &options)?;
        drop(progress);

        let (automaton, columns) = (inferred.automaton, grouped(inferred.columns as f64));
        writeln!(
            out,
            "# Inferred by seedlab from {columns} aligned columns, of {:.1}% identity.",
            100.0 * automaton.identity()
        )?;
        writeln!(
            out,
            "# In each sequence a gap opens with chance {:.5}, and goes on with chance {:.4}.",
            automaton.open, automaton.extend
        )?;
        for (what, outcome) in ["substitution scores", "gap penalties"].into_iter().zip(inferred.outcomes) {
            match outcome {
                Outcome::Converged(rounds) => writeln!(out, "# The {what} settled in round {rounds}.")?,
                Outcome::Cycled(period) => {
                    writeln!(out, "# The {what} went round a cycle of {period} rounds, which were pooled.")?
                }
                _ => common.note(format!("The {what} had not settled when the rounds ran out.")),
            }
        }
        write!(out, "{}", ScoreFile::new(inferred.scores))?;
        out.commit()
    }
}
