//! A map of the errors, with one bar for each contig.

use std::io::{self, Write};
use std::ops::Range;

use assembly_likelihood::{Assessment, ErrorKind};
use frontend::{Figure, Scale, Shape, counted};

use super::{PLOT, WIDTH, foremost_contigs, legend, locus, pixels, positions, shortened};
use crate::output::Summary;

const MOST_BARS: usize = 25;
const ROW: f64 = 22.0;
/// A contig with more errors than this has plain marks, with no hints or links.
const MOST_LINKS: usize = 200;

pub(super) const LEGEND: [(&str, &str); 2] =
    [("structural", "structural error"), ("small", "error of up to 50 bases")];

pub(super) fn write(out: &mut impl Write, assessment: &Assessment<'_>, summary: &Summary) -> io::Result<()> {
    let mut contigs = foremost_contigs(summary, MOST_BARS);
    contigs.retain(|&contig| summary.contigs.len() <= MOST_BARS || summary.contigs[contig].errors > 0);
    let longest = contigs.iter().map(|&contig| summary.contigs[contig].length).max().unwrap_or(1);
    let x = positions(&(0..longest), PLOT.start + 40.0..PLOT.end);
    let mut figure = Figure::new(WIDTH, "Where the errors lie on each contig");
    for (row, &contig) in contigs.iter().enumerate() {
        let top = ROW * row as f64;
        let bar = pixels(&x, 0..summary.contigs[contig].length, 1.0);
        figure.text("end", (bar.start - 8.0, top + 13.0), &shortened(&summary.contigs[contig].name, 20));
        figure.link(
            "contig",
            Shape::default().rectangle(bar, top + 6.0..top + 12.0),
            &format!("contig-{contig}"),
            &summary.contigs[contig].name,
        );
        mark_errors(&mut figure, assessment, contig, &x, top + 2.0..top + 16.0);
    }
    figure.x_axis(&x, ROW * contigs.len() as f64, "Position (bp)");

    writeln!(out, "<h2>Where the errors are</h2>")?;
    if summary.contigs.len() > MOST_BARS {
        let affected = summary.contigs.iter().filter(|contig| contig.errors > 0).count();
        let shown =
            if affected > MOST_BARS { format!(" These {MOST_BARS} have the most.") } else { String::new() };
        writeln!(
            out,
            "<p class=\"note\">Errors lie in {affected} of {}.{shown}</p>",
            counted(summary.contigs.len(), "contig")
        )?;
    }
    legend(out, &LEGEND)?;
    writeln!(out, "<div id=\"overview\">{figure}</div>")
}

/// Draws a contig's errors, each leading to its evidence.
pub(super) fn mark_errors(
    figure: &mut Figure,
    assessment: &Assessment<'_>,
    contig: usize,
    x: &Scale,
    y: Range<f64>,
) {
    let calls = assessment.calls();
    let own = calls.partition_point(|call| call.contig < contig)
        ..calls.partition_point(|call| call.contig <= contig);
    let class = |kind: ErrorKind| if kind.is_small() { "small" } else { "structural" };
    let (mut plain, mut drawn_to) = ([Shape::default(), Shape::default()], [f64::MIN; 2]);
    for index in own.clone() {
        let call = &calls[index];
        let (across, layer) = (pixels(x, call.start..call.end, 2.5), usize::from(call.kind.is_small()));
        if own.len() <= MOST_LINKS {
            let hint = format!("{} at {}", call.kind, locus(assessment, call));
            figure.link(
                class(call.kind),
                Shape::default().rectangle(across, y.clone()),
                &format!("error-{index}"),
                &hint,
            );
        } else if across.end > drawn_to[layer] + 1.0 {
            drawn_to[layer] = across.end;
            plain[layer].rectangle(across, y.clone());
        }
    }
    figure.shape("small", &plain[1]);
    figure.shape("structural", &plain[0]);
}
