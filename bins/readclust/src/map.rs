//! `readclust map`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use frontend::{AlignmentFlags, Common, OutputFile, usage_error};
use qgram_kdtree::{MapperOptions, ReadMapper};
use read_cluster::{Backend, ClusterFile, ClusteredMapper, MapSummary, MapperCommand};
use seqcore::{AlignmentEncoder, Reference};

use crate::cluster::{Reads, describe, percent, why_not};

const EXAMPLES: &str = "Examples:
  readclust map ref.fa r_1.fq.gz r_2.fq.gz --mapper 'bwa mem -t {threads} {ref} {reads}' -o out.bam
  readclust map ref.fa r_1.fq r_2.fq --mapper 'bowtie2 --very-sensitive -p 8 -x index -1 {reads1} -2 {reads2}'
  readclust map other.fa r_1.fq.gz r_2.fq.gz --clusters reads.clusters -o other.bam";

/// Map reads by way of their clusters, and write SAM or BAM
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The reference, as FASTA
    reference: PathBuf,
    #[command(flatten)]
    reads: Reads,
    /// The mapper's command, which must write SAM to standard output [default: that of qgmap]
    ///
    /// {reads} becomes one path or two, and {reads1} and {reads2} one each. {ref} is the reference, and {threads} the
    /// number of threads. No shell is used. The mapper's index must exist.
    #[arg(long, value_name = "COMMAND")]
    mapper: Option<String>,
    /// The clusters of these reads, from `readclust cluster`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["overlap", "similarity", "min_quality", "max_list", "consensus"])]
    clusters: Option<PathBuf>,
    #[command(flatten)]
    alignments: AlignmentFlags,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let command =
            self.mapper.as_deref().map(|line| MapperCommand::new(line, &self.reference)).transpose()?;
        let mut encoding =
            self.alignments.encoder_options(env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"))?;
        encoding.secondary = command.is_some();
        let inputs: Vec<&Path> = self
            .reads
            .paths()
            .into_iter()
            .chain([&*self.reference])
            .chain(self.clusters.as_deref())
            .collect();
        if inputs.iter().filter(|&&path| path == "-").count() > 1 {
            return Err(usage_error("standard input is given twice; give interleaved pairs as one -"));
        }
        let is_stream = self.reference == Path::new("-")
            || self.reference.metadata().is_ok_and(|own| !own.is_file() && !own.is_dir());
        if is_stream && command.as_ref().is_some_and(MapperCommand::takes_reference) {
            return Err(usage_error(
                "the mapper reads {ref} again, so the reference must be a file, not a pipe",
            ));
        }
        let mut out = OutputFile::create(&self.alignments.output, &inputs)?;
        let (reads, reference) = (self.reads.open()?, Reference::open(&self.reference)?);
        if reference.contig_count() >= 100
            && (0..reference.contig_count()).all(|contig| reference.span(contig).len() <= 300)
        {
            common.note(format_args!(
                "warning: {} looks like reads; the reference comes first",
                self.reference.display()
            ));
        }
        let encoder = AlignmentEncoder::new(&reference, &encoding)
            .with_context(|| self.reference.display().to_string())?;
        let own_mapper;
        let backend = if let Some(command) = &command {
            Backend::Command(command)
        } else {
            let mut options = MapperOptions::default();
            (options.seed, options.split_reads, options.max_alternatives) = (common.seed, true, 1);
            own_mapper = ReadMapper::new(&reference, &options)?;
            Backend::Linked(&own_mapper)
        };
        let scratch = frontend::ScratchFolder::new()?;
        let mut mapper =
            ClusteredMapper::new(&reference, backend, &self.reads.options()).with_folder(scratch.path());
        if let Some(path) = &self.clusters {
            mapper = mapper.with_clusters(ClusterFile::open(path)?);
        }

        let progress = common.progress("Mapping", "reads, in up to four passes", None);
        // The header waits for the first records, so that a mapper that fails leaves nothing in a pipe.
        let mut header = encoder.header();
        let summary = mapper.map(
            reads,
            |batch, mappings| {
                encoder.encode(batch, mappings).with_context(|| inputs[0].display().to_string())
            },
            |records| {
                Ok([std::mem::take(&mut header), &records]
                    .into_iter()
                    .try_for_each(|bytes| out.write_all(bytes))?)
            },
            |reads| progress.advance(reads),
        )?;
        out.write_all(&[header, encoder.trailer()].concat())?;
        out.commit()?;
        drop(progress);
        write_notes(&summary, common);
        Ok(())
    }
}

fn write_notes(&MapSummary { clusters, placed, mapped, .. }: &MapSummary, common: &Common) {
    let share = |part: u64| percent(part, clusters.reads);
    common.note(describe(&clusters));
    if clusters.pays() {
        let left = share(clusters.reads - placed);
        common.note(format_args!(
            "Mapped {}: {} were placed beside anchors, and {left} went to the mapper.",
            share(mapped),
            share(placed)
        ));
    } else {
        common.note(format_args!(
            "{}, so the reads were mapped directly. Mapped {}.",
            why_not(&clusters),
            share(mapped)
        ));
    }
}
