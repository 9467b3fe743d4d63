//! `--split`, `--shard` and `--merge`: the three steps of an alignment in chunks.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use frontend::{Shards, usage_error};
use seed_align::{Aligner, Chunks, Filters, Sequence, SequenceReader, ShardAlignments};

use crate::args::Job;
use crate::outputs::Outputs;

/// Far more than an extension spans without a new best score, and enough to hold an HSP of any lasting alignment.
const OVERLAP: usize = 20_000;

#[derive(Default)]
pub(crate) struct Sharding {
    pub(crate) split: Option<NonZeroUsize>,
    pub(crate) overlap: Option<usize>,
    pub(crate) is_shard: bool,
    pub(crate) merge: Vec<PathBuf>,
}

impl Job {
    /// All three steps take the same options, and each uses those that are its own.
    pub(crate) fn settle_sharding(&mut self) -> Result<()> {
        let Sharding { split, overlap, is_shard, merge } = &self.sharding;
        let steps = usize::from(split.is_some()) + usize::from(*is_shard) + usize::from(!merge.is_empty());
        let needs_whole = self.segments.is_some()
            || self.chores.is_some()
            || self.census.is_some()
            || self.tuning.is_wanted();
        let faults = [
            (steps > 1, "give only one of --split, --shard and --merge"),
            (steps == 0 && overlap.is_some(), "--overlap needs --split"),
            (split.is_some() && self.output.is_none(), "--split needs a folder; name it with --output"),
            (
                steps > 0 && needs_whole,
                "--segments, --chores, --census, --infer and --auto need whole sequences, so they cannot be used with chunks",
            ),
        ];
        if let Some((_, cause)) = faults.into_iter().find(|(holds, _)| *holds) {
            return Err(usage_error(cause));
        }
        if steps > 0 {
            self.options.validate_for_chunks().map_err(usage_error)?;
        }
        if *is_shard {
            (self.format, self.options.filters) = ("maf".parse()?, Filters::default());
            (self.dot_plot, self.r_dot_plot, self.mask_files, self.read_group) = Default::default();
        }
        Ok(())
    }
}

pub(crate) fn split(job: &Job, count: NonZeroUsize, genome: SequenceReader) -> Result<()> {
    let sequences: Vec<Sequence> = genome.collect::<Result<_, _>>()?;
    let chunks = Chunks::new(&sequences, count, job.sharding.overlap.unwrap_or(OVERLAP))?;
    let mut shards =
        Shards::create(&job.output.clone().unwrap_or_default(), count, "fa", &[], &job.inputs())?;
    shards
        .files()
        .iter_mut()
        .enumerate()
        .try_for_each(|(chunk, out)| chunks.write(chunk, job.options.step, out))?;
    shards.commit()
}

pub(crate) fn merge(job: &Job, target: Sequence, queries: SequenceReader) -> Result<()> {
    let (mut outputs, mut parts) = (Outputs::create(job, None)?, ShardAlignments::default());
    job.sharding.merge.iter().try_for_each(|path| parts.add(path))?;
    let aligner = Aligner::without_seeds(target, &job.options)?;
    outputs.begin(&aligner)?;
    for (number, query) in queries.enumerate() {
        parts
            .merge_next(&aligner, query?)?
            .iter()
            .try_for_each(|found| outputs.add(&aligner, number, found, 0))?;
    }
    parts.finish()?;
    outputs.finish(&aligner)
}
