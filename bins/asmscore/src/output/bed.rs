use std::io::{self, Write};

use assembly_likelihood::Assessment;

pub(super) fn write_errors(out: &mut impl Write, assessment: &Assessment<'_>) -> io::Result<()> {
    assessment.calls().iter().try_for_each(|call| {
        let contig = assessment.assembly().name(call.contig);
        writeln!(out, "{contig}\t{}\t{}\t{}\t{:.0}", call.start, call.end, call.kind, call.confidence)
    })
}

/// The score is the depth of the dip in standard deviations, within BED's limit.
pub(super) fn write_regions(out: &mut impl Write, assessment: &Assessment<'_>) -> io::Result<()> {
    assessment.regions().iter().try_for_each(|region| {
        let (contig, sigmas) = (assessment.assembly().name(region.contig), region.sigmas.min(1000.0));
        writeln!(out, "{contig}\t{}\t{}\t{}\t{sigmas:.0}", region.start, region.end, region.track.name())
    })
}

/// The mean depth of every `step` bases, as bedGraph.
pub(super) fn write_depth(out: &mut impl Write, assessment: &Assessment<'_>, step: usize) -> io::Result<()> {
    let assembly = assessment.assembly();
    for contig in 0..assembly.contig_count() {
        for (index, depths) in assessment.depth(contig).chunks(step).enumerate() {
            let (name, start) = (assembly.name(contig), index * step);
            writeln!(out, "{name}\t{start}\t{}\t{:.2}", start + depths.len(), super::mean(depths))?;
        }
    }
    Ok(())
}
