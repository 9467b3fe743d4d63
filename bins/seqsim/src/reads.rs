use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use frontend::Common;
use rayon::prelude::*;
use seqcore::{InsertModel, Mate, Orientation, ReadBatch, Reference, append_fastq};
use simulate::{ReadOptions, ReadSimulator};

use crate::output::{self, Output};

const BATCHES_PER_THREAD: usize = 4;

const EXAMPLES: &str = "Examples:
  seqsim reads genome.fa --depth 40 -1 reads_1.fq.gz -2 reads_2.fq.gz
  seqsim reads plasmid.fa --circular --single --length 100 -o reads.fq
  seqsim reads genome.fa --gc-bias 2 --chimeras 0.01 --skip skip.bed -o interleaved.fq.gz";

/// Draw Illumina-like reads from a genome, with their origin in their names
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The true genome, as FASTA
    genome: PathBuf,
    /// Single reads or interleaved pairs, as FASTQ; a name in .gz is compressed
    #[arg(short, long, value_name = "FILE", default_value = "-", conflicts_with_all = ["first", "second"])]
    output: PathBuf,
    /// The first mates, in place of -o
    #[arg(short = '1', value_name = "FILE", requires = "second")]
    first: Option<PathBuf>,
    /// The second mates
    #[arg(short = '2', value_name = "FILE", requires = "first")]
    second: Option<PathBuf>,
    /// Length of a read
    #[arg(short, long, value_name = "BASES", default_value_t = ReadOptions::default().length)]
    length: usize,
    /// Mean number of reads over a base
    #[arg(short, long, value_name = "X", default_value_t = ReadOptions::default().depth)]
    depth: f64,
    /// Draw single reads, not pairs
    #[arg(long, conflicts_with_all = ["first", "second", "insert", "insert_sd", "orientation"])]
    single: bool,
    /// Mean insert size
    #[arg(long, value_name = "BASES", default_value_t = 400.0)]
    insert: f64,
    /// Standard deviation of the insert size [default: a tenth of the mean]
    #[arg(long, value_name = "BASES")]
    insert_sd: Option<f64>,
    /// How mates face
    #[arg(long, value_enum, default_value_t = Facing::Inward)]
    orientation: Facing,
    /// Treat every contig as a circle
    #[arg(long)]
    circular: bool,
    /// Usual quality at the start of a read
    #[arg(long, value_name = "PHRED", default_value_t = ReadOptions::default().quality)]
    quality: u8,
    /// Chance of an insertion or deletion at each base
    #[arg(long, value_name = "SHARE", default_value_t = ReadOptions::default().indel_rate)]
    indel_rate: f64,
    /// Make no sequencing errors
    #[arg(long)]
    error_free: bool,
    /// Draw fragments of 20% or 80% GC exp(-X) times as often as those of 50%; 2 is strong
    #[arg(long, value_name = "X", default_value_t = ReadOptions::default().gc_bias)]
    gc_bias: f64,
    /// Share of fragments that join two unrelated places
    #[arg(long, value_name = "SHARE", default_value_t = ReadOptions::default().chimeras)]
    chimeras: f64,
    /// Draw no read from the regions in this BED file
    #[arg(long, value_name = "FILE")]
    skip: Option<PathBuf>,
    /// Start of the reads' names
    #[arg(long, default_value_t = ReadOptions::default().name)]
    name: String,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Facing {
    Inward,
    Outward,
    Tandem,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let inputs: Vec<_> =
            [Some(self.genome.as_path()), self.skip.as_deref()].into_iter().flatten().collect();
        let paths = [Some(self.first.as_deref().unwrap_or(&self.output)), self.second.as_deref()];
        let mut outputs = output::create(paths, &inputs)?;
        let genome = Reference::open(&self.genome)?;
        let options = self.options(&genome, common.seed)?;
        let simulator = ReadSimulator::new(&genome, &options)?;
        ensure!(simulator.fragment_count() > 0, "that depth gives no reads; ask for more, or skip less");
        write_reads(&simulator, &mut outputs, common)?;
        output::commit(outputs)
    }

    fn options(&self, genome: &Reference, seed: u64) -> Result<ReadOptions> {
        let orientation = match self.orientation {
            Facing::Inward => Orientation::Inward,
            Facing::Outward => Orientation::Outward,
            Facing::Tandem => Orientation::Tandem,
        };
        let mut inserts = InsertModel::new(orientation, self.insert, 0.0);
        // The constructor would raise a deviation below 1, and so hide a negative one.
        inserts.deviation = self.insert_sd.unwrap_or(self.insert / 10.0);
        let mut options = ReadOptions::default();
        options.length = self.length;
        options.depth = self.depth;
        options.inserts = (!self.single).then_some(inserts);
        options.circular = self.circular;
        options.quality = self.quality;
        options.indel_rate = self.indel_rate;
        options.error_free = self.error_free;
        options.gc_bias = self.gc_bias;
        options.chimeras = self.chimeras;
        if let Some(path) = &self.skip {
            options.skip = seqcore::read_bed(path, genome)?;
        }
        options.name.clone_from(&self.name);
        options.seed = seed;
        Ok(options)
    }
}

fn write_reads(
    simulator: &ReadSimulator<'_>,
    outputs: &mut [Option<Output>; 2],
    common: &Common,
) -> Result<()> {
    let progress = common.progress("Drawing", "fragments", Some(simulator.fragment_count()));
    let gzip: Vec<bool> = outputs.iter().flatten().map(|output| output.gzip).collect();
    let render = |index: u64| -> Result<Vec<Vec<u8>>> {
        let mut batch = ReadBatch::default();
        simulator.append_batch(index, &mut batch)?;
        let mut texts = vec![Vec::new(); gzip.len()];
        for fragment in batch.fragments() {
            append_fastq(&mut texts[0], fragment.first, fragment.second.map_or(Mate::Only, |_| Mate::First));
            if let Some(second) = fragment.second {
                append_fastq(&mut texts[gzip.len() - 1], second, Mate::Second);
            }
        }
        progress.advance(batch.fragments().count() as u64);
        texts
            .into_iter()
            .zip(&gzip)
            .map(|(text, &gzip)| Ok(if gzip { output::gzip_member(&text)? } else { text }))
            .collect()
    };
    let round = rayon::current_num_threads() * BATCHES_PER_THREAD;
    for start in (0..simulator.batch_count()).step_by(round) {
        let end = simulator.batch_count().min(start + round as u64);
        for texts in (start..end).into_par_iter().map(render).collect::<Result<Vec<_>>>()? {
            write_in_step(outputs, &texts)?;
        }
    }
    Ok(())
}

/// A reader of two pipes takes from each in turn, and would never get to the second if the first ran far ahead.
fn write_in_step(outputs: &mut [Option<Output>; 2], texts: &[Vec<u8>]) -> Result<()> {
    const STEPS: usize = 256;
    for step in 0..STEPS {
        for (output, text) in outputs.iter_mut().flatten().zip(texts) {
            output.file.write_all(&text[text.len() * step / STEPS..text.len() * (step + 1) / STEPS])?;
        }
    }
    Ok(())
}
