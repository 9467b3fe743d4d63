//! `qgmap map`.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use frontend::{Common, OutputFile, counted, usage_error};
use qgram_kdtree::ReadMapper;
use seqcore::{AlignmentEncoder, Mappings, ReadBatch, map_reads};

use crate::args::MapArgs;
use crate::method::open_index;

pub(crate) fn run(args: &MapArgs, common: &Common) -> Result<()> {
    let mut options = args.method.options(common)?;
    options.split_reads = true;
    // The first alternative gives the XS tag.
    options.max_alternatives = usize::from(args.secondary).max(1);
    let mut encoding = args.alignments.encoder_options(env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"))?;
    encoding.secondary = args.secondary > 0;
    let inputs: Vec<&Path> = [&*args.reference, &args.reads]
        .into_iter()
        .chain(args.mates.as_deref())
        .chain(args.lead.inserts_from.as_deref())
        .collect();
    if inputs.iter().filter(|&&path| path == "-").count() > 1 {
        return Err(usage_error("standard input is given twice; give interleaved pairs as one -"));
    }
    let mut out = OutputFile::create(&args.alignments.output, &inputs)?;
    // The reads come first, so that a wrong name shows before a long wait for the index.
    let reads = args.read_flags.open(&args.reads, args.mates.as_deref())?;
    let reads = args.lead.apply(reads, &args.read_flags)?;

    let progress = common.progress("Mapping", "reads", None);
    let mapper = ReadMapper::with_index(open_index(&args.reference, &options)?, &options)?;
    let encoder = AlignmentEncoder::new(mapper.index(), &encoding)
        .with_context(|| args.reference.display().to_string())?;
    let mut total = Tally::default();
    out.write_all(encoder.header())?;
    map_reads(
        &mapper,
        reads,
        |batch, mappings| {
            let records =
                encoder.encode(batch, mappings).with_context(|| args.reads.display().to_string())?;
            anyhow::Ok((records, Tally::of(batch, mappings)))
        },
        |(records, tally)| {
            progress.advance(tally.reads as u64);
            total.add(&tally);
            Ok(out.write_all(&records)?)
        },
    )?;
    out.write_all(encoder.trailer())?;
    out.commit()?;
    drop(progress);
    common.note(total.summary());
    Ok(())
}

/// Counts of reads.
#[derive(Default)]
struct Tally {
    reads: usize,
    mapped: usize,
    paired: usize,
    proper: usize,
}

impl Tally {
    fn of(batch: &ReadBatch, mappings: &Mappings) -> Self {
        let primaries = (0..batch.len()).filter_map(|read| mappings.of_read(read).first());
        Self {
            reads: batch.len(),
            mapped: primaries.clone().count(),
            paired: 2 * (batch.len() - batch.fragments().count()),
            proper: primaries.filter(|primary| primary.proper_pair).count(),
        }
    }

    fn add(&mut self, other: &Self) {
        self.reads += other.reads;
        self.mapped += other.mapped;
        self.paired += other.paired;
        self.proper += other.proper;
    }

    fn summary(&self) -> String {
        let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
        let mapped =
            format!("Mapped {:.2}% of {}", percent(self.mapped, self.reads), counted(self.reads, "read"));
        if self.paired == 0 {
            return format!("{mapped}.");
        }
        format!("{mapped}; {:.2}% of pairs are proper.", percent(self.proper, self.paired))
    }
}
