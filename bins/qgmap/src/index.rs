//! `qgmap index`.

use anyhow::{Context, Result};
use frontend::{Common, OutputFile, counted};
use seqcore::{AlignmentEncoder, Contigs, EncoderOptions};

use crate::args::IndexArgs;
use crate::method::open_index;

pub(crate) fn run(args: &IndexArgs, common: &Common) -> Result<()> {
    let options = args.method.options(common)?;
    let mut out = OutputFile::create(&args.output, &[&args.reference])?;
    let progress = common.progress("Indexing", "of 1 reference", None);
    let index = open_index(&args.reference, &options)?;
    // Contigs that SAM cannot hold would otherwise show only when mapping.
    AlignmentEncoder::new(&index, &EncoderOptions::default())
        .with_context(|| args.reference.display().to_string())?;
    index.save(&mut out)?;
    out.commit()?;
    drop(progress);

    let bases = (0..index.contig_count()).map(|contig| index.contig_len(contig)).sum();
    common.note(format!(
        "Indexed {} in {}.",
        counted(bases, "base"),
        counted(index.contig_count(), "contig")
    ));
    Ok(())
}
