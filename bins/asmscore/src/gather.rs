//! `asmscore gather`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use assembly_likelihood::{Evidence, Options};
use frontend::{Common, LeadFlag, OutputFile, ReadFlags, shown};
use qgram_kdtree::{Index, MapperOptions, ReadMapper};
use seqcore::{Contigs, Reference, Shard};

use crate::inputs::mapper_options;

const EXAMPLES: &str = "Examples:
  qgmap split reads_1.fq.gz reads_2.fq.gz --shards 2 -o shards
  asmscore gather draft.fa -r shards/1-of-2.fq.gz --inserts-from shards/lead.fq.gz -o 1.evidence
  asmscore gather draft.fa -r shards/2-of-2.fq.gz --inserts-from shards/lead.fq.gz -o 2.evidence
  asmscore check draft.fa --evidence 1.evidence 2.evidence -o result";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct GatherArgs {
    /// The assembly, as FASTA
    assembly: PathBuf,
    /// Single or interleaved reads, such as a shard from `qgmap split`; - is standard input
    #[arg(short, long, value_name = "FILE", required_unless_present = "first", conflicts_with_all = ["first", "mates"])]
    reads: Option<PathBuf>,
    /// First mates, as FASTQ or FASTA
    #[arg(short = '1', value_name = "FILE", requires = "mates")]
    first: Option<PathBuf>,
    /// Second mates, in the same order
    #[arg(short = '2', value_name = "FILE")]
    mates: Option<PathBuf>,
    /// Where the evidence goes
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The reads' library. Evidence of one name is pooled [default: a shard's folder, or else the file]
    #[arg(long, value_name = "NAME")]
    library: Option<String>,
    /// The assembly's index from `qgmap index`, which spares each shard from building it
    #[arg(long, value_name = "FILE")]
    index: Option<PathBuf>,
    /// Also keep the reads, which `check --fix` needs
    #[arg(long)]
    fix: bool,
    #[command(flatten)]
    lead: LeadFlag,
    #[command(flatten)]
    read_flags: ReadFlags,
}

impl GatherArgs {
    pub(crate) fn run(&self, common: &Common) -> Result<()> {
        let first = self.reads.as_ref().or(self.first.as_ref()).context("give the reads")?;
        let optional = [&self.mates, &self.index, &self.lead.inserts_from].into_iter().flatten();
        let inputs: Vec<&Path> = optional.chain([&self.assembly, first]).map(PathBuf::as_path).collect();
        let mut out = OutputFile::create(&self.output, &inputs)?;
        let reads = self.read_flags.open(first, self.mates.as_deref())?;
        let reads = self.lead.apply(reads, &self.read_flags)?;

        let assembly = Reference::open(&self.assembly)?;
        let mut options = Options::default();
        (options.seed, options.keep_reads) = (common.seed, self.fix);
        let evidence = Evidence::new(&assembly, &options).with_context(|| shown(&self.assembly))?;
        let mapper = self.mapper(&assembly, common)?;
        let shard = Shard::of_file(first);
        let folder = first
            .parent()
            .and_then(Path::file_name)
            .map_or("reads".into(), |name| name.to_string_lossy().into());
        let library = self.library.clone().unwrap_or(if shard.is_some() { folder } else { shown(first) });
        let progress = common.progress("Mapping", "reads", None);
        evidence
            .write_shard((&library, shard), reads, &mapper, &mut out, &|reads| progress.advance(reads))?;
        out.commit()
    }

    fn mapper(&self, assembly: &Reference, common: &Common) -> Result<ReadMapper> {
        let options = mapper_options(common, MapperOptions::default().max_alternatives);
        let Some(path) = &self.index else { return Ok(ReadMapper::new(assembly, &options)?) };
        let index = Index::load(path)?;
        ensure!(
            holds(&index, assembly),
            "{} is not the index of {}; make it again with `qgmap index`",
            shown(path),
            shown(&self.assembly)
        );
        Ok(ReadMapper::with_index(index, &options)?)
    }
}

fn holds(index: &Index, assembly: &Reference) -> bool {
    const PIECE: usize = 1 << 16;
    let mut letters = Vec::new();
    index.contig_count() == assembly.contig_count()
        && (0..assembly.contig_count()).all(|contig| {
            let bases = assembly.bases(contig);
            index.contig_len(contig) == bases.len()
                && bases.chunks(PIECE).zip((0..).step_by(PIECE)).all(|(piece, start)| {
                    index.fetch(contig, start..start + piece.len(), &mut letters);
                    letters == piece
                })
        })
}
