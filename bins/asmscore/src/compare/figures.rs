//! The plots of the report: a row for each assembly, best first.

use std::ops::Range;

use frontend::{Figure, Scale, Shape, grouped};

use super::summary::{Entry, Summary};

const WIDTH: f64 = 1000.0;
/// Where the plots lie across a figure. Names take the rest.
const PLOT: Range<f64> = 250.0..960.0;
const ROW: f64 = 24.0;
const LONGEST_NAME: usize = 34;
const TICK_SPACING: f64 = 75.0;

/// How far each assembly lies behind the best, beside how far it must to be significant.
pub(super) fn losses(summary: &Summary) -> Figure {
    // Losses span many powers of ten, and a tie is zero, so the axis shows log10(1 + loss).
    let position = |per_fragment: f64| (1.0 + per_fragment.abs() * summary.basis.fragments as f64).log10();
    let rivals = summary.ranking.iter().filter_map(|entry| entry.versus_best.as_ref());
    let decades = rivals
        .map(|versus| position(versus.difference).max(position(versus.margin)))
        .fold(1.0, f64::max)
        .ceil();
    let x = Scale::new(0.0..decades, PLOT);
    let mut figure = rows(summary, "The log likelihood that each assembly loses to the best");
    for (row, entry) in summary.ranking.iter().enumerate() {
        let (loss, margin) =
            entry.versus_best.as_ref().map_or((0.0, 0.0), |versus| (versus.difference, versus.margin));
        let y = middle(row);
        figure.shape(
            "margin",
            Shape::default().rectangle(PLOT.start..x.at(position(margin)), y - 7.0..y + 7.0),
        );
        mark(&mut figure, entry, x.at(position(loss)), y);
    }
    let step = (decades * TICK_SPACING / (PLOT.end - PLOT.start)).ceil() as usize;
    let values = (1..=decades as i32).step_by(step).map(|power| 10f64.powi(power)).chain([0.0]);
    let ticks = values.map(|value| (x.at((1.0 + value).log10()), grouped(value)));
    axis(
        &mut figure,
        summary,
        ticks,
        "log10 likelihood lost to the best, over all the reads (logarithmic axis)",
    );
    figure
}

/// Each LAP with its standard error, as the thesis plots them.
pub(super) fn scores(summary: &Summary) -> Figure {
    let bar = |entry: &Entry| [-1.0, 1.0].map(|side| entry.scored.lap + side * entry.scored.standard_error);
    let ends = summary.ranking.iter().flat_map(bar);
    let (low, high) = (ends.clone().fold(f64::MAX, f64::min), ends.fold(f64::MIN, f64::max));
    let room = ((high - low) / 20.0).max(1e-6);
    let (low, high) = (low - room, high + room);
    let x = Scale::new(low..high, PLOT);
    let mut figure = rows(summary, "The LAP of each assembly, with its standard error");
    for (row, entry) in summary.ranking.iter().enumerate() {
        let ([left, right], y) = (bar(entry).map(|end| x.at(end)), middle(row));
        figure.shape("margin", Shape::default().rectangle(left..right, y - 7.0..y + 7.0));
        mark(&mut figure, entry, x.at(entry.scored.lap), y);
    }
    let ticks = x.ticks(TICK_SPACING, 0.0).into_iter().map(|(value, label)| (x.at(value), label));
    axis(&mut figure, summary, ticks, "LAP: mean log10 probability of a read or pair (higher is better)");
    figure
}

fn middle(row: usize) -> f64 {
    (row as f64 + 0.5) * ROW
}

fn rows(summary: &Summary, description: &str) -> Figure {
    let mut figure = Figure::new(WIDTH, description);
    let mut guides = Shape::default();
    for (row, entry) in summary.ranking.iter().enumerate() {
        guides.line([(PLOT.start, middle(row)), (PLOT.end, middle(row))]);
        figure.text("end", (PLOT.start - 12.0, middle(row) + 4.0), &tail(&entry.scored.assembly));
    }
    figure.shape("guide", &guides);
    figure
}

/// Paths differ at their ends.
fn tail(path: &str) -> String {
    match path.chars().count().saturating_sub(LONGEST_NAME) {
        0 => path.into(),
        excess => std::iter::once('…').chain(path.chars().skip(excess + 1)).collect(),
    }
}

/// A square for the best and its ties, and a diamond for the rest.
fn mark(figure: &mut Figure, entry: &Entry, x: f64, y: f64) {
    if entry.versus_best.as_ref().is_some_and(|versus| versus.significant) {
        figure
            .shape("worse", Shape::default().line([(x - 6.0, y), (x, y - 6.0), (x + 6.0, y), (x, y + 6.0)]));
    } else {
        figure.shape("leader", Shape::default().rectangle(x - 4.5..x + 4.5, y - 4.5..y + 4.5));
    }
}

fn axis(figure: &mut Figure, summary: &Summary, ticks: impl Iterator<Item = (f64, String)>, label: &str) {
    let y = summary.ranking.len() as f64 * ROW + 4.0;
    let mut lines = Shape::default();
    lines.line([(PLOT.start, y), (PLOT.end, y)]);
    for (x, text) in ticks {
        lines.line([(x, y), (x, y + 4.0)]);
        figure.text("middle", (x, y + 15.0), &text);
    }
    figure.shape("axis", &lines);
    figure.text("middle", (PLOT.start.midpoint(PLOT.end), y + 32.0), label);
}
