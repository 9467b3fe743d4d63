use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use frontend::{Common, OutputFile, grouped};
use seed_align::{Maf, Roc, Truth};

const EXAMPLES: &str = "Examples:
  seedlab roc found.maf --truth truth.maf -n 20000 --curve curve.tsv
  seedalign human.fa <(seedlab reverse mouse.fa) --format=maf K=2000 > chance.maf
  seedlab roc found.maf --reversed chance.maf";

/// Judge alignments by ROC_n, against a truth or against alignments to reversed sequence
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("against").required(true))]
pub(crate) struct Arguments {
    /// Pairwise alignments with their scores, as MAF. Make them with a low threshold
    found: PathBuf,
    /// The true alignment, as MAF or as a table of target, start, query, start and length
    #[arg(long, value_name = "FILE", group = "against")]
    truth: Option<PathBuf>,
    /// What the same options align to the reversed query, as MAF
    #[arg(long, value_name = "FILE", group = "against")]
    reversed: Option<PathBuf>,
    /// The false columns up to which the curve counts
    #[arg(short, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    n: u64,
    /// The figures, as a table of names and values
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write the false and true columns down to each score here
    #[arg(long, value_name = "FILE")]
    curve: Option<PathBuf>,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let inputs: Vec<&Path> = [Some(&*self.found), self.truth.as_deref(), self.reversed.as_deref()]
            .into_iter()
            .flatten()
            .collect();
        let mut out = OutputFile::create(&self.output, &inputs)?;
        let mut curve = self.curve.as_ref().map(|path| OutputFile::create(path, &inputs)).transpose()?;
        let (found, n) = (Maf::open(&self.found)?, self.n as f64);
        let roc = match &self.truth {
            Some(path) => Roc::against_truth(&found, &Truth::open(path)?)?,
            None => Roc::against_reversed(&found, &Maf::open(inputs[1])?)?,
        };
        let ((mean, at_n), (_, wrong, right)) =
            (roc.true_columns(n), roc.points.last().copied().unwrap_or_default());
        writeln!(out, "n\t{n}\nroc\t{:.4}\nmean_true\t{mean:.0}\ntrue_at_n\t{at_n:.0}", roc.roc(n))?;
        writeln!(out, "true\t{right}\nfalse\t{wrong}")?;
        if let Some(all) = roc.all_true {
            writeln!(out, "all_true\t{all}\nroc_of_all\t{:.4}", mean / all.max(1) as f64)?;
        }
        if wrong < n {
            common.note(format!("Only {} columns are false, so the curve is drawn level from there. Lower the threshold, or -n.", grouped(wrong)));
        } else if let Some(until) = roc.holds_until.filter(|&until| until < n) {
            common.note(format!("Beyond {} false columns more aligns to the reversed query than to the real one, so the curve is held level. Compare at a lower -n.", grouped(until)));
        }
        if let Some(curve) = &mut curve {
            writeln!(curve, "score\tfalse\ttrue")?;
            roc.points
                .iter()
                .try_for_each(|(score, wrong, right)| writeln!(curve, "{score}\t{wrong}\t{right}"))?;
        }
        OutputFile::commit_all(curve.into_iter().chain([out]))
    }
}
