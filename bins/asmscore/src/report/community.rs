//! The species of a metagenome, as clouds of contigs, and its suspicious regions.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use frontend::{Escaped, Figure, Scale, Shape, counted, grouped};

use super::{PLOT, WIDTH, foremost, legend};
use crate::output::{Metagenome, Summary, signature_names};

const MOST_CONTIGS: usize = 50;
const MOST_REGIONS: usize = 200;
const HEIGHT: f64 = 240.0;
/// Contigs are pooled in square cells of so many pixels, so that a million make no larger a picture than ten.
const CELL: f64 = 8.0;
/// Lower depths are drawn at this one.
const LOWEST_DEPTH: f64 = 0.1;
const SHADES: [(&str, &str); 4] =
    [("bases-0", "under 10 kb"), ("bases-1", "10 kb"), ("bases-2", "100 kb"), ("bases-3", "1 Mb or more")];

pub(super) fn write(out: &mut impl Write, summary: &Summary, metagenome: &Metagenome) -> io::Result<()> {
    writeln!(out, "<h2>Abundances</h2>")?;
    writeln!(
        out,
        "<p class=\"note\">Each square holds the contigs of one abundance and GC content, and is darker the more bases they have. The contigs of one species lie together.</p>"
    )?;
    legend(out, &SHADES)?;
    writeln!(out, "<div id=\"abundances\">{}</div>", draw(summary))?;
    write_contigs(out, summary)?;
    write_regions(out, summary, metagenome)
}

fn draw(summary: &Summary) -> Figure {
    let members = summary.contigs.iter().filter(|contig| contig.length > 0).filter_map(|contig| {
        let gc = 100.0 * f64::from(contig.member.as_ref()?.gc);
        Some((contig.mean_depth.max(LOWEST_DEPTH).log10(), gc, contig.length))
    });
    let (mut decades, mut percents) = (0f64..1f64, 30f64..70f64);
    for (decade, gc, _) in members.clone() {
        decades = decades.start.min(decade.floor())..decades.end.max((decade + 0.05).ceil());
        percents = percents.start.min(gc - 2.0).max(0.0)..percents.end.max(gc + 2.0).min(100.0);
    }
    let (x, y) = (Scale::new(decades.clone(), PLOT), Scale::new(percents, HEIGHT..CELL));
    let mut cells: BTreeMap<(i64, i64), usize> = BTreeMap::new();
    for (decade, gc, length) in members {
        let cell = ((x.at(decade) - PLOT.start) / CELL, (HEIGHT - y.at(gc)) / CELL);
        *cells.entry((cell.0 as i64, cell.1 as i64)).or_default() += length;
    }
    let mut shades: [Shape; 4] = Default::default();
    for ((column, row), bases) in cells {
        let (left, bottom) = (PLOT.start + column as f64 * CELL, HEIGHT - row as f64 * CELL);
        shades[bases.ilog10().clamp(3, 6) as usize - 3].rectangle(left..left + CELL, bottom - CELL..bottom);
    }
    let mut figure = Figure::new(WIDTH, "The contigs by abundance and GC content");
    SHADES.iter().zip(&shades).for_each(|((class, _), shape)| figure.shape(class, shape));
    figure.y_axis(&y, PLOT.start, "GC (%)");
    let mut axis = Shape::default();
    axis.rectangle(PLOT, HEIGHT..HEIGHT + 1.0);
    let ticks = (decades.start as i32..=decades.end as i32)
        .flat_map(|decade| [1.0, 3.0].map(|digit| digit * 10f64.powi(decade)));
    for depth in ticks.filter(|depth| depth.log10() <= decades.end + 0.01) {
        let (at, label) =
            (x.at(depth.log10()), if depth < 1.0 { format!("{depth:.1}") } else { grouped(depth) });
        axis.rectangle(at - 0.5..at + 0.5, HEIGHT..HEIGHT + 5.0);
        figure.text("middle", (at, HEIGHT + 17.0), &label);
    }
    figure.shape("contig", &axis);
    figure.text(
        "middle label",
        (PLOT.start.midpoint(PLOT.end), HEIGHT + 34.0),
        "Abundance (mean depth, on a log scale)",
    );
    figure
}

fn start_table(out: &mut impl Write, title: &str, headings: &[&str], numbers: usize) -> io::Result<()> {
    write!(out, "<details><summary>{title}</summary><div class=\"scroll\"><table><thead><tr>")?;
    for (column, heading) in headings.iter().enumerate() {
        let class = if (1..=numbers).contains(&column) { " class=\"number\"" } else { "" };
        write!(out, "<th{class}>{heading}</th>")?;
    }
    writeln!(out, "</tr></thead><tbody>")
}

const END_TABLE: &str = "</tbody></table></div></details>";

fn write_contigs(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let contigs = &summary.contigs;
    let by_reads = |index: usize| Reverse((contigs[index].mean_depth * contigs[index].length as f64) as u64);
    let mut shown = foremost(0..contigs.len(), MOST_CONTIGS, by_reads);
    shown.sort_by_key(|&index| by_reads(index));
    let title = format!("The {} with the most reads; abundances.tsv has all", counted(shown.len(), "contig"));
    start_table(out, &title, &["Contig", "Bases", "Abundance", "Share of reads", "GC", "Errors"], 5)?;
    for contig in shown.into_iter().map(|index| &contigs[index]) {
        let Some(member) = &contig.member else { continue };
        write!(out, "<tr><td>{}</td>", Escaped(&contig.name))?;
        let [share, gc] = [member.share, member.gc].map(|share| 100.0 * share);
        let cells = [
            grouped(contig.length as f64),
            format!("{:.1}×", contig.mean_depth),
            format!("{share:.2}%"),
            format!("{gc:.1}%"),
            contig.errors.to_string(),
        ];
        cells.iter().try_for_each(|cell| write!(out, "<td class=\"number\">{cell}</td>"))?;
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "{END_TABLE}")
}

fn write_regions(out: &mut impl Write, summary: &Summary, metagenome: &Metagenome) -> io::Result<()> {
    let regions = &metagenome.flags.suspicious;
    if regions.is_empty() {
        return Ok(());
    }
    let shown = foremost(0..regions.len(), MOST_REGIONS, |index| Reverse(regions[index].signatures.len()));
    let title = format!(
        "{}, where two signatures lie within 2 kb; suspicious.bed has all",
        counted(shown.len(), "suspicious region")
    );
    start_table(out, &title, &["Contig", "From", "To", "Signatures"], 2)?;
    for region in shown.into_iter().map(|index| &regions[index]) {
        let (from, to) = (grouped(region.start as f64 + 1.0), grouped(region.end as f64));
        write!(out, "<tr><td>{}</td>", Escaped(&summary.contigs[region.contig].name))?;
        write!(out, "<td class=\"number\">{from}</td><td class=\"number\">{to}</td>")?;
        writeln!(out, "<td class=\"kind\">{}</td></tr>", signature_names(region, ", "))?;
    }
    writeln!(out, "{END_TABLE}")
}
