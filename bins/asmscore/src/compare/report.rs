//! `report.html`: the verdict, the ranking and its plots.

use std::io::Write;

use anyhow::Result;
use frontend::{Escaped, write_page};

use super::figures;
use super::summary::{Entry, Summary};
use super::table::{HEADINGS, HILL_NOTE};

const LOSSES: &str = "Each read is scored under every assembly, so even a small loss can be sure. An assembly is \
    significantly worse than the best (red diamond) when its loss lies beyond its grey bar, and tied (green \
    square) when it lies within.";
const SCORES: &str = "Bars reach one standard error each way. They mostly show how reads differ from each \
    other, which is the same for every assembly, so they can overlap where the plot above shows a sure loss.";

pub(super) fn write(out: &mut impl Write, summary: &Summary) -> Result<()> {
    write_page(out, "Comparison of assemblies", include_str!("style.css"), |out| {
        write_verdict(out, summary)?;
        writeln!(out, "<h2>Ranking</h2>")?;
        write_ranking(out, summary)?;
        writeln!(out, "<h2>Which differences are significant</h2>")?;
        writeln!(
            out,
            "<figure>{}<figcaption class=\"note\">{LOSSES}</figcaption></figure>",
            figures::losses(summary)
        )?;
        writeln!(out, "<h2>LAP</h2>")?;
        writeln!(
            out,
            "<figure>{}<figcaption class=\"note\">{SCORES}</figcaption></figure>",
            figures::scores(summary)
        )?;
        writeln!(out, "<h2>Reads</h2>\n<table class=\"facts\">")?;
        for (label, text) in summary.basis.describe() {
            writeln!(out, "<tr><th>{label}</th><td>{}</td></tr>", Escaped(&text))?;
        }
        Ok(writeln!(out, "</table>")?)
    })
}

fn write_verdict(out: &mut impl Write, summary: &Summary) -> Result<()> {
    let class = match &summary.gate {
        Some(gate) if !gate.passed => "bad",
        None if summary.leaders().len() > 1 => "unsure",
        _ => "good",
    };
    writeln!(out, "<div class=\"verdict {class}\">\n<h1>{}</h1>", Escaped(&summary.headline()))?;
    for sentence in summary.gate.iter().map(|gate| gate.describe()).chain(summary.warnings.iter().cloned()) {
        writeln!(out, "<p>{}</p>", Escaped(&sentence))?;
    }
    Ok(writeln!(out, "</div>")?)
}

fn write_ranking(out: &mut impl Write, summary: &Summary) -> Result<()> {
    let row = |tag: &str, cells: &[String]| -> String {
        let cell = |(text, (_, is_number)): (&String, (&str, bool))| {
            format!("<{tag}{}>{}</{tag}>", if is_number { " class=\"number\"" } else { "" }, Escaped(text))
        };
        cells.iter().zip(HEADINGS).map(cell).collect()
    };
    writeln!(
        out,
        "<div class=\"scroll\"><table>\n<thead><tr>{}</tr></thead>",
        row("th", &HEADINGS.map(|(text, _)| text.into()))
    )?;
    for entry in &summary.ranking {
        writeln!(out, "<tr>{}</tr>", row("td", &entry.cells()))?;
    }
    writeln!(out, "</table></div>")?;
    writeln!(out, "<p class=\"note\">Higher is better for LAP and for ALE. The ranking is by LAP.</p>")?;
    if summary.ranking.iter().any(Entry::is_starred) {
        writeln!(out, "<p class=\"note\">{}</p>", Escaped(HILL_NOTE))?;
    }
    Ok(())
}
