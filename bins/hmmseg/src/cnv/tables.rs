//! Segments and posteriors as text.

use std::io::{self, Write};

use bayes_hmm::Call;

use super::Segmented;

/// A name that cannot break a row.
fn cell(name: &str) -> String {
    name.replace(char::is_control, " ")
}

pub(super) fn write_seg(out: &mut impl Write, results: &[Segmented<'_>]) -> io::Result<()> {
    writeln!(out, "ID\tchrom\tloc.start\tloc.end\tnum.mark\tseg.mean\tcall\tposterior")?;
    for (sample, result) in results {
        for (index, chromosome) in sample.chromosomes().iter().enumerate() {
            let names = format!("{}\t{}", cell(sample.name()), cell(chromosome.name()));
            for segment in result.segments(index) {
                let (start, end) = chromosome.span(segment.probes.clone()).unwrap_or(0..=0).into_inner();
                let (probes, mean) = (segment.probes.len(), segment.mean);
                writeln!(
                    out,
                    "{names}\t{start}\t{end}\t{probes}\t{mean:.4}\t{}\t{:.4}",
                    segment.call, segment.posterior
                )?;
            }
        }
    }
    Ok(())
}

pub(super) fn write_cns(out: &mut impl Write, (sample, result): &Segmented<'_>) -> io::Result<()> {
    writeln!(out, "chromosome\tstart\tend\tgene\tlog2\tdepth\tprobes\tweight")?;
    for (index, chromosome) in sample.chromosomes().iter().enumerate() {
        for segment in result.segments(index) {
            let probes = || segment.probes.clone();
            let (first, last) = chromosome.span(probes()).unwrap_or(0..=0).into_inner();
            let genes = Some(cell(&chromosome.genes(probes()).join(","))).filter(|genes| !genes.is_empty());
            write!(
                out,
                "{}\t{}\t{}\t{}",
                cell(chromosome.name()),
                first.saturating_sub(1),
                last.max(1),
                genes.as_deref().unwrap_or("-")
            )?;
            // Without depths CNVkit takes the plain ratio too.
            let depth = chromosome.depth(probes()).unwrap_or(segment.mean.exp2());
            writeln!(
                out,
                "\t{:.4}\t{depth:.4}\t{}\t{:.4}",
                segment.mean,
                probes().len(),
                chromosome.weight(probes())
            )?;
        }
    }
    Ok(())
}

pub(super) fn write_posteriors(out: &mut impl Write, results: &[Segmented<'_>]) -> io::Result<()> {
    writeln!(out, "ID\tchrom\tstart\tend\tlog2\tp.loss\tp.neutral\tp.gain\tlevel\tlevel.sd")?;
    for (sample, result) in results {
        for (index, chromosome) in sample.chromosomes().iter().enumerate() {
            let names = format!("{}\t{}", cell(sample.name()), cell(chromosome.name()));
            // Long runs of probes share a posterior, and formatting it is most of the work.
            let (mut latest, mut text) = (None, String::new());
            for (at, (posterior, value)) in result.posteriors(index).zip(chromosome.log_ratios()).enumerate()
            {
                if latest.replace(posterior) != Some(posterior) {
                    let chances = [Call::Loss, Call::Neutral, Call::Gain].map(|call| posterior.of(call));
                    text = chances
                        .iter()
                        .chain(&[posterior.level, posterior.level_sd])
                        .map(|value| format!("\t{value:.4}"))
                        .collect();
                }
                let (start, end) = chromosome.span(at..at + 1).unwrap_or(0..=0).into_inner();
                writeln!(out, "{names}\t{start}\t{end}\t{}{text}", *value as f32)?;
            }
        }
    }
    Ok(())
}
