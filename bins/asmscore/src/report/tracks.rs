//! The depth and the four scores along one contig.

use std::ops::Range;

use assembly_likelihood::{Assessment, Track};
use frontend::{Figure, Scale, Shape};

use super::{PLOT, WIDTH, columns, overview, pixels, positions};
use crate::output::mean;

const COLUMNS: usize = 420;
const PANEL: f64 = 46.0;
const GAP: f64 = 14.0;

pub(super) const LEGEND: [(&str, &str); 6] = [
    overview::LEGEND[0],
    overview::LEGEND[1],
    ("coverage", "depth"),
    ("score", "score"),
    ("threshold", "expected depth, or threshold"),
    ("region", "low-scoring region"),
];

pub(super) fn draw(assessment: &Assessment<'_>, contig: usize, smoothing: [usize; 4]) -> Figure {
    let span = 0..assessment.depth(contig).len();
    let x = positions(&span, PLOT);
    let mut figure =
        Figure::new(WIDTH, &format!("Depth and scores along {}", assessment.assembly().name(contig)));
    figure.text("label", (0.0, 11.0), "Errors");
    overview::mark_errors(&mut figure, assessment, contig, &x, 2.0..12.0);
    let mut top = 8.0 + GAP;
    draw_depth(&mut figure, assessment, contig, &span, top..top + PANEL);
    let is_paired = assessment.libraries().iter().any(|library| library.inserts.is_some());
    for track in Track::ALL.into_iter().filter(|&track| is_paired || track != Track::Insert) {
        top += PANEL + GAP;
        draw_score(&mut figure, assessment, (contig, track), smoothing[track as usize], top..top + PANEL);
    }
    figure.x_axis(&x, top + PANEL + 4.0, "Position (bp)");
    figure
}

/// The depth of a stretch across the whole plot, with its expected value.
pub(super) fn draw_depth(
    figure: &mut Figure,
    assessment: &Assessment<'_>,
    contig: usize,
    span: &Range<usize>,
    y: Range<f64>,
) {
    let x = positions(span, PLOT);
    let point = |column: Range<usize>, value: f64| (column.start.midpoint(column.end + 1) as f64, value);
    let depth = assessment.depth(contig);
    let observed: Vec<_> =
        columns(span.clone(), COLUMNS).map(|column| point(column.clone(), mean(&depth[column]))).collect();
    let expected = columns(span.clone(), COLUMNS / 4)
        .map(|column| point(column.clone(), assessment.expected_depth(contig, column)));
    let expected: Vec<_> = expected.collect();
    let highest = observed.iter().chain(&expected).map(|&(_, depth)| depth).fold(1.0, f64::max);
    let scale = Scale::new(0.0..highest * 1.05, y.end..y.start);
    let place = |&(position, depth): &(f64, f64)| (x.at(position), scale.at(depth));
    let edge = |pixel: f64, point: Option<&(f64, f64)>| (pixel, scale.at(point.map_or(0.0, |point| point.1)));
    let outline = [(PLOT.start, y.end), edge(PLOT.start, observed.first())]
        .into_iter()
        .chain(observed.iter().map(place));
    figure.shape(
        "coverage",
        Shape::default().line(outline.chain([edge(PLOT.end, observed.last()), (PLOT.end, y.end)])),
    );
    figure.shape("expected", Shape::default().line(expected.iter().map(place)));
    figure.y_axis(&scale, PLOT.start, "Depth (reads)");
}

fn draw_score(
    figure: &mut Figure,
    assessment: &Assessment<'_>,
    (contig, track): (usize, Track),
    smoothing: usize,
    y: Range<f64>,
) {
    let scores = assessment.track(contig, track);
    let x = positions(&(0..scores.len()), PLOT);
    let smoothed = |at: usize| {
        mean(
            &scores[at.saturating_sub(smoothing / 2)
                ..scores.len().min(at.saturating_add(smoothing.div_ceil(2)))],
        )
    };
    let lowest = |column: Range<usize>| {
        column.step_by(smoothing.div_ceil(2)).map(smoothed).fold(f64::INFINITY, f64::min)
    };
    let points: Vec<(f64, f64)> =
        columns(0..scores.len(), COLUMNS).map(|column| (column.start as f64 + 1.0, lowest(column))).collect();

    let threshold = assessment.contig_threshold(contig, track);
    let values = || points.iter().map(|&(_, score)| score).chain(threshold);
    let (low, high) = (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
    let padding = ((high - low) * 0.08).max(0.005).max(0.02 * high.abs());
    let scale = Scale::new(low - padding..high + padding, y.end..y.start);

    let regions = assessment.regions();
    let own = regions[regions.partition_point(|region| region.contig < contig)..]
        .iter()
        .take_while(|region| region.contig == contig);
    let (mut flagged, mut drawn_to) = (Shape::default(), f64::MIN);
    for across in
        own.filter(|region| region.track == track).map(|region| pixels(&x, region.start..region.end, 4.0))
    {
        if across.end > drawn_to + 1.0 {
            drawn_to = across.end;
            flagged.rectangle(across, y.clone());
        }
    }
    figure.shape("region", &flagged);
    figure.shape(
        "score",
        Shape::default().line(points.iter().map(|&(position, score)| (x.at(position), scale.at(score)))),
    );
    if let Some(threshold) = threshold {
        figure.shape(
            "threshold",
            Shape::default().line([PLOT.start, PLOT.end].map(|pixel| (pixel, scale.at(threshold)))),
        );
    }
    let label = ["Placement score", "Insert score", "Depth score", "k-mer score"][track as usize];
    figure.y_axis(&scale, PLOT.start, label);
}
