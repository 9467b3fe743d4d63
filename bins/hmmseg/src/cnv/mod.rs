//! `hmmseg cnv`.

mod notes;
mod outputs;
mod tables;

use std::path::PathBuf;

use anyhow::Result;
use bayes_hmm::{CnvOptions, CopyNumber, ProbeTable, Sample, TableOptions, Values, segment_copy_number};
use frontend::{Common, usage_error};
use rayon::prelude::*;

pub(crate) use self::notes::{events, left_out, warnings};
use self::outputs::Outputs;
use crate::sampling::Sampling;

const EXAMPLES: &str = "Examples:
  hmmseg cnv probes.tsv -o out.seg --report out.html
  hmmseg cnv tumour.cnr -o tumour.cns --posteriors tumour.tsv
  hmmseg cnv cohort.csv -o cohort.seg --cns '{sample}.cns'
  hmmseg cnv result/coverage.bedgraph --bin 1000 -o depth.seg";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Scale {
    Log2,
    Depth,
}

/// Find gains and losses in log ratios or depth
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A table of chromosome, position and log ratios; CNVkit's .cnr; or bedGraph depth
    probes: PathBuf,
    /// The segments as SEG, or for CNVkit if the name ends in .cns
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Also write CNVkit's .cns; {sample} stands for each sample's name
    #[arg(long, value_name = "FILE")]
    cns: Option<PathBuf>,
    /// Write each probe's posterior probabilities
    #[arg(long, value_name = "FILE")]
    posteriors: Option<PathBuf>,
    /// Write an HTML report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// A level at least this far from zero is a gain or a loss
    #[arg(long, value_name = "LOG2", default_value_t = CnvOptions::default().threshold)]
    threshold: f64,
    /// Subtract each sample's median first
    #[arg(long, alias = "center")]
    centre: bool,
    /// Segment only this sample; may be repeated
    #[arg(long, value_name = "NAME")]
    sample: Vec<String>,

    /// The column of chromosomes, by name or number [default: found]
    #[arg(long, value_name = "COLUMN", help_heading = "Table")]
    chrom_column: Option<String>,
    /// The column of positions [default: found]
    #[arg(long, value_name = "COLUMN", help_heading = "Table")]
    position_column: Option<String>,
    /// The column that names each row's sample [default: found]
    #[arg(long, value_name = "COLUMN", help_heading = "Table")]
    sample_column: Option<String>,
    /// A column of values; may be repeated [default: found]
    #[arg(long, value_name = "COLUMN", help_heading = "Table")]
    value_column: Vec<String>,
    /// What the values are; plain ratios count as depth [default: found]
    #[arg(long, value_name = "KIND", help_heading = "Table")]
    values: Option<Scale>,
    /// Gather shorter intervals of depth into bins of this size; 0 leaves them
    #[arg(long, value_name = "BASES", default_value_t = 500, help_heading = "Table")]
    bin: u32,

    #[command(flatten)]
    sampling: Sampling,
    /// Sample every probe, without compression
    #[arg(long)]
    exact: bool,
    /// Width of the recursive blocks [default: by the L-method]
    #[arg(long, value_name = "LOG2")]
    width: Option<f64>,
}

/// A sample with its result.
pub(crate) type Segmented<'a> = (&'a Sample, CopyNumber);

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let mut table = ProbeTable::open(&self.probes, &self.table_options())?;
        common.note(notes::reading(&table));
        self.select(&mut table.samples, common)?;
        let outputs = Outputs::create(&self, &table.samples)?;

        let mut options = CnvOptions::default();
        self.sampling.apply(&mut options.sampling, common.seed);
        (options.threshold, options.sampling.blocks, options.sampling.block_width) =
            (self.threshold, !self.exact, self.width);
        let progress = common.progress(
            "Sampling",
            "sweeps",
            Some(self.sampling.total_sweeps() * table.samples.len() as u64),
        );
        let segment = |sample| Ok((sample, segment_copy_number(sample, &options, &|| progress.advance(1))?));
        let results: Vec<Segmented<'_>> = table.samples.par_iter().map(segment).collect::<Result<_>>()?;
        drop(progress);

        outputs.write(&results, self.threshold)?;
        results.iter().for_each(|result| common.note(notes::summary(result, self.threshold)));
        Ok(())
    }

    fn table_options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.chromosome_column.clone_from(&self.chrom_column);
        options.position_column.clone_from(&self.position_column);
        options.sample_column.clone_from(&self.sample_column);
        options.value_columns.clone_from(&self.value_column);
        options.values = self
            .values
            .map(|scale| if matches!(scale, Scale::Log2) { Values::LogRatio } else { Values::Depth });
        options.bin = self.bin.into();
        options
    }

    fn select(&self, samples: &mut Vec<Sample>, common: &Common) -> Result<()> {
        if let Some(unknown) =
            self.sample.iter().find(|name| samples.iter().all(|sample| sample.name() != *name))
        {
            let known: Vec<&str> = samples.iter().take(10).map(Sample::name).collect();
            return Err(usage_error(format!("no sample is called {unknown:?}; the first are {known:?}")));
        }
        samples
            .retain(|sample| self.sample.is_empty() || self.sample.iter().any(|name| name == sample.name()));
        for empty in samples.extract_if(.., |sample| sample.probes() == 0) {
            common.note(format!("warning: {} has no usable value, and is left out", empty.name()));
        }
        anyhow::ensure!(
            !samples.is_empty(),
            "{}: none of the chosen samples has a usable value",
            self.probes.display()
        );
        samples.iter_mut().filter(|_| self.centre).for_each(Sample::centre);
        Ok(())
    }
}
