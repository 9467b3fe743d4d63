//! `report.html`: the verdict, the errors with their evidence, and the scores along each contig.

mod community;
mod evidence;
mod overview;
mod tracks;

use std::io::{self, Write};
use std::ops::Range;

use anyhow::Result;
use assembly_likelihood::{Assessment, Call, Track};
use frontend::{Escaped, Scale, counted, grouped};
use rayon::prelude::*;

use crate::output::{Summary, Verdict, describe_library};

/// Beyond these a browser slows down, and nobody reads on. The other files hold everything.
const MOST_ERRORS: usize = 1000;
const MOST_CONTIGS: usize = 100;
const MOST_LIBRARIES: usize = 20;

const WIDTH: f64 = 1000.0;
/// Where the plots lie across a figure.
const PLOT: Range<f64> = 115.0..965.0;

fn positions(span: &Range<usize>, pixels: Range<f64>) -> Scale {
    // Base `i` is drawn from `i` to `i + 1`, and people count from one, so its label is in the middle.
    Scale::new(span.start as f64 + 0.5..span.end as f64 + 0.5, pixels)
}

/// The pixels of a stretch, at least `narrowest` wide.
fn pixels(x: &Scale, span: Range<usize>, narrowest: f64) -> Range<f64> {
    let (left, right) = (x.at(span.start as f64 + 0.5), x.at(span.end as f64 + 0.5));
    let short_by = (narrowest - (right - left)).max(0.0);
    left - short_by / 2.0..right + short_by / 2.0
}

/// Cuts a stretch into at most `count` near-equal parts.
fn columns(span: Range<usize>, count: usize) -> impl Iterator<Item = Range<usize>> {
    let count = count.min(span.len());
    (0..count).map(move |column| {
        span.start + span.len() * column / count..span.start + span.len() * (column + 1) / count
    })
}

/// A name cut to fit in a figure.
fn shortened(name: &str, longest: usize) -> String {
    let len = name.chars().count();
    if len <= longest { name.into() } else { name.chars().take(longest - 1).chain(['…']).collect() }
}

fn locus(assessment: &Assessment<'_>, call: &Call) -> String {
    let (name, first) = (assessment.assembly().name(call.contig), grouped(call.start as f64 + 1.0));
    if call.end - call.start == 1 {
        format!("{name}:{first}")
    } else {
        format!("{name}:{first}-{}", grouped(call.end as f64))
    }
}

fn legend(out: &mut impl Write, items: &[(&str, &str)]) -> io::Result<()> {
    let items: String =
        items.iter().map(|(class, text)| format!("<span><i class=\"{class}\"></i>{text}</span> ")).collect();
    writeln!(out, "<p class=\"legend\">{items}</p>")
}

/// The indices of the `most` items that come first by `key`, in their own order.
fn foremost<K: Ord>(
    indices: impl Iterator<Item = usize>,
    most: usize,
    key: impl Fn(usize) -> K,
) -> Vec<usize> {
    let mut indices: Vec<usize> = indices.collect();
    indices.sort_by_key(|&index| key(index));
    indices.truncate(most);
    indices.sort_unstable();
    indices
}

/// The contigs to draw: those with the most errors, then the longest.
fn foremost_contigs(summary: &Summary, most: usize) -> Vec<usize> {
    let contigs = &summary.contigs;
    let filled = (0..contigs.len()).filter(|&index| contigs[index].length > 0);
    foremost(filled, most, |index| std::cmp::Reverse((contigs[index].errors, contigs[index].length)))
}

pub(crate) fn write(out: &mut impl Write, assessment: &Assessment<'_>, summary: &Summary) -> Result<()> {
    let calls = assessment.calls();
    let shown = foremost(0..calls.len(), MOST_ERRORS, |index| {
        (!calls[index].chimera, calls[index].kind.is_small(), -(calls[index].confidence as i64))
    });
    let title = format!("Assembly check: {}", summary.assembly.path);
    frontend::write_page(out, &title, include_str!("style.css"), |out| {
        write_verdict(out, summary)?;
        if let Some(metagenome) = &summary.metagenome {
            community::write(out, summary, metagenome)?;
        }
        if !calls.is_empty() {
            overview::write(out, assessment, summary)?;
            write_table(out, assessment, summary, &shown)?;
            write_evidence(out, assessment, &shown)?;
        }
        write_tracks(out, assessment, summary)?;
        let version = env!("CARGO_PKG_VERSION");
        Ok(writeln!(
            out,
            "<p class=\"note\">Made by asmscore {version}. The scores are those of ALE (Clark, 2012).</p>"
        )?)
    })
}

fn write_verdict(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let class = match summary.verdict {
        Verdict::NoErrorsFound => "good",
        Verdict::ErrorsFound => "bad",
        Verdict::Inconclusive => "unsure",
    };
    writeln!(out, "<header id=\"verdict\" class=\"verdict {class}\"><h1>{}</h1>", summary.headline())?;
    if summary.error_count > 0 {
        let kinds = summary
            .kinds()
            .into_iter()
            .map(|(kind, count)| format!("<span class=\"kind\">{} {kind}</span>", grouped(count as f64)));
        writeln!(out, "<p>{}</p>", kinds.collect::<Vec<_>>().join(", "))?;
    }
    summary.warnings.iter().try_for_each(|warning| writeln!(out, "<p>{}</p>", Escaped(warning)))?;
    writeln!(out, "</header>\n<table class=\"facts\">")?;
    let mut row =
        |label: &str, text: &str| writeln!(out, "<tr><th>{label}</th><td>{}</td></tr>", Escaped(text));
    row("Assembly", &format!("{}: {}", summary.assembly.path, summary.describe_assembly()))?;
    row("Reads", &summary.describe_reads())?;
    summary
        .libraries
        .iter()
        .take(MOST_LIBRARIES)
        .try_for_each(|library| row("Library", &describe_library(library)))?;
    row(
        "ALE score",
        &format!("{}. Higher is better, among assemblies of the same reads.", summary.describe_score()),
    )?;
    summary
        .metagenome
        .iter()
        .try_for_each(|metagenome| row("Metagenome", &format!("{}.", metagenome.describe())))?;
    summary.fix.iter().try_for_each(|fix| row("Fixed", &format!("fixed.fa: {}.", fix.describe())))?;
    writeln!(out, "</table>")
}

fn write_table(
    out: &mut impl Write,
    assessment: &Assessment<'_>,
    summary: &Summary,
    shown: &[usize],
) -> io::Result<()> {
    writeln!(out, "<h2>Errors</h2>")?;
    writeln!(
        out,
        "<p class=\"note\">Positions count from one. Confidence is on the Phred scale: at 20, one call in a hundred is wrong under the model. Above a depth of 300, counts are those of a sample of the reads.</p>"
    )?;
    if shown.len() < assessment.calls().len() {
        let count = grouped(shown.len() as f64);
        writeln!(
            out,
            "<p class=\"note\">These are the {count} largest in kind and surest. errors.bed and summary.json list them all.</p>"
        )?;
    }
    writeln!(
        out,
        "<div class=\"scroll\"><table id=\"errors\"><thead><tr><th>Place</th><th>Kind</th><th class=\"number\">Bases</th>"
    )?;
    let fix_heading = if summary.fix.is_some() { "<th>Fix</th>" } else { "" };
    writeln!(out, "<th class=\"number\">Confidence</th>{fix_heading}<th>Evidence</th></tr></thead><tbody>")?;
    for &index in shown {
        let call = &assessment.calls()[index];
        let size = call.size.map_or(String::new(), |size| grouped(size as f64));
        write!(
            out,
            "<tr><td class=\"locus\"><a href=\"#error-{index}\">{}</a></td>",
            Escaped(&locus(assessment, call))
        )?;
        write!(out, "<td class=\"kind\">{}</td><td class=\"number\">{size}</td>", call.kind)?;
        let fix = summary
            .fix
            .as_ref()
            .map_or(String::new(), |fix| format!("<td class=\"kind\">{}</td>", fix.actions[index]));
        writeln!(
            out,
            "<td class=\"number\">{:.0}</td>{fix}<td>{}</td></tr>",
            call.confidence,
            Escaped(&call.evidence)
        )?;
    }
    writeln!(out, "</tbody></table></div>")
}

fn write_evidence(out: &mut impl Write, assessment: &Assessment<'_>, shown: &[usize]) -> Result<()> {
    writeln!(out, "<h2>Evidence</h2>")?;
    legend(out, &evidence::LEGEND)?;
    let figures: Vec<_> =
        shown.par_iter().map(|&index| evidence::draw(assessment, &assessment.calls()[index])).collect();
    for (&index, figure) in shown.iter().zip(figures) {
        let call = &assessment.calls()[index];
        write!(out, "<figure id=\"error-{index}\" class=\"evidence\"><figcaption>")?;
        write!(out, "<h3>{} at {}</h3>", call.kind, Escaped(&locus(assessment, call)))?;
        writeln!(out, "<p class=\"note\">{}.</p></figcaption>{}</figure>", Escaped(&call.evidence), figure?)?;
    }
    Ok(())
}

fn write_tracks(out: &mut impl Write, assessment: &Assessment<'_>, summary: &Summary) -> io::Result<()> {
    writeln!(out, "<h2>Scores along each contig</h2>")?;
    let smoothing = Track::ALL.map(|track| summary.regions.smoothing.get(track.name()).copied().unwrap_or(1));
    let (width, depth_width) = (smoothing[Track::Placement as usize], smoothing[Track::Depth as usize]);
    let sigma = summary.regions.sigma;
    write!(
        out,
        "<p class=\"note\">Each score is a log-likelihood, averaged over {width} bases (depth: {depth_width}) and drawn at its lowest. "
    )?;
    writeln!(
        out,
        "The threshold lies {sigma} standard deviations below the good scores. Scores sag at contig ends in any assembly.</p>"
    )?;
    let contigs = foremost_contigs(summary, MOST_CONTIGS);
    if contigs.len() == MOST_CONTIGS && summary.contigs.len() > MOST_CONTIGS {
        let all = counted(summary.contigs.len(), "contig");
        writeln!(
            out,
            "<p class=\"note\">These are the {MOST_CONTIGS} of {all} with the most errors, or the longest. The .bw files hold them all.</p>"
        )?;
    }
    legend(out, &tracks::LEGEND)?;
    let figures: Vec<_> =
        contigs.par_iter().map(|&contig| tracks::draw(assessment, contig, smoothing)).collect();
    for (&index, figure) in contigs.iter().zip(figures) {
        let contig = &summary.contigs[index];
        write!(
            out,
            "<figure id=\"contig-{index}\" class=\"tracks\"><figcaption><h3>{}</h3>",
            Escaped(&contig.name)
        )?;
        let (length, errors) = (grouped(contig.length as f64), counted(contig.errors, "error"));
        writeln!(
            out,
            "<p class=\"note\">{length} bp, depth {:.1}×, {errors}.</p></figcaption>{figure}</figure>",
            contig.mean_depth
        )?;
    }
    Ok(())
}
