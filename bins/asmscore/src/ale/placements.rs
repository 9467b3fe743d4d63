//! The two outputs that need the reads: `--pl` and `--SNPreport`.

use std::io::Write;

use anyhow::Result;
use assembly_likelihood::scoring::{Placements, Scores};
use frontend::OutputFile;
use seqcore::{AlignmentEncoder, AlignmentFormat, EncoderOptions, Mate, ReadGroup, Reference};

use super::text_file::TextFile;

const SNP_HEADING: &str = "#contig\tposition\tcode\tread\tmate\tbase\tquality\n";

pub(super) fn write(
    scores: &Scores<'_>,
    mut bam: Option<&mut OutputFile>,
    mut snps: Option<&mut TextFile>,
) -> Result<()> {
    let encoders = if bam.is_some() { encoders(scores)? } else { Vec::new() };
    if let (Some(bam), Some(encoder)) = (&mut bam, encoders.first()) {
        bam.write_all(encoder.header())?;
    }
    if let Some(snps) = &mut snps {
        snps.append_text(SNP_HEADING)?;
    }
    let packing = snps.as_ref().map(|snps| snps.packing);
    let digest = |batch: &Placements<'_>| {
        let records =
            encoders.get(batch.library).map(|encoder| encoder.encode(&batch.reads, &batch.mappings));
        let lines = packing.map(|packing| packing.pack(snp_lines(scores.assembly(), batch)?));
        anyhow::Ok((records.transpose()?, lines.transpose()?))
    };
    scores.for_each_placement(digest, |(records, lines)| {
        bam.as_mut().zip(records).map_or(Ok(()), |(bam, records)| bam.write_all(&records))?;
        snps.as_mut().zip(lines).map_or(Ok(()), |(snps, lines)| snps.append(&lines))
    })?;
    if let (Some(bam), Some(encoder)) = (bam, encoders.first()) {
        bam.write_all(encoder.trailer())?;
    }
    Ok(())
}

/// One for each library, which becomes a read group. The first has the header of the whole file.
fn encoders<'a>(scores: &Scores<'a>) -> Result<Vec<AlignmentEncoder<'a>>> {
    let group = |(index, library): (usize, &assembly_likelihood::Library)| {
        // A header holds only ASCII, and the index keeps names apart that differ in nothing else.
        let name = library.name.replace(|letter: char| !(' '..='~').contains(&letter) || letter == '\\', "_");
        let name = if name == library.name && !name.is_empty() { name } else { format!("{name}_{index}") };
        format!("@RG\tID:{index}\tLB:{name}").parse()
    };
    let groups: Vec<ReadGroup> =
        scores.libraries().iter().enumerate().map(group).collect::<Result<_, _>>()?;
    let encoder = |(index, group): (usize, &ReadGroup)| {
        let mut options = EncoderOptions::default();
        options.format = AlignmentFormat::Bam;
        options.read_group = Some(group.clone());
        if index == 0 {
            options.other_read_groups = groups[1..].to_vec();
        }
        (options.program, options.version) = ("asmscore".into(), env!("CARGO_PKG_VERSION").into());
        Ok(AlignmentEncoder::new(scores.assembly(), &options)?)
    };
    groups.iter().enumerate().map(encoder).collect()
}

fn snp_lines(assembly: &Reference, batch: &Placements<'_>) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    for seen in batch.ambiguous_bases() {
        let code = char::from(assembly.bases(seen.contig)[seen.position]);
        let mate = match seen.mate {
            Mate::Only => 0,
            Mate::First => 1,
            Mate::Second => 2,
        };
        let (read, base) = (String::from_utf8_lossy(seen.read), seen.base.map_or('-', char::from));
        let quality = seen.quality.map_or(".".into(), |quality| quality.to_string());
        let (contig, position) = (assembly.name(seen.contig), seen.position);
        writeln!(text, "{contig}\t{position}\t{code}\t{read}\t{mate}\t{base}\t{quality}")?;
    }
    Ok(text)
}
