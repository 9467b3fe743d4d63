//! The picture of one error: the reads over it and, for a large one, the depth round it.

use std::ops::Range;

use assembly_likelihood::{Assessment, Call, Error, ReadView};
use frontend::{Figure, Scale, Shape};

use super::{PLOT, WIDTH, locus, pixels, positions, tracks};

/// A small error is shown base by base, with this many on each side.
const CLOSE_FLANK: usize = 32;
/// Reads are looked for this far from an error, to learn their length.
const SEARCH_FLANK: usize = 500;
/// The clipped ends of long reads are drawn no longer, or they would hide the aligned parts.
const LONGEST_CLIP: usize = 250;
const DEPTH_PANEL: Range<f64> = 6.0..62.0;

pub(super) const LEGEND: [(&str, &str); 9] = [
    ("called", "the error"),
    ("coverage", "depth"),
    ("expected", "expected depth"),
    ("read", "read"),
    ("discordant", "read with its mate out of place"),
    ("clip", "clipped bases"),
    ("mismatch", "other base"),
    ("insertion", "insertion"),
    ("deletion", "deletion"),
];

/// One view of reads.
struct View {
    span: Range<usize>,
    across: Range<f64>,
    top: f64,
    rows: usize,
    row_height: f64,
    /// Whether there is room for letters.
    is_close: bool,
}

pub(super) fn draw(assessment: &Assessment<'_>, call: &Call) -> Result<Figure, Error> {
    let len = assessment.depth(call.contig).len();
    let around =
        |span: Range<usize>, flank: usize| span.start.saturating_sub(flank)..len.min(span.end + flank);
    let mut figure = Figure::new(WIDTH, &format!("The reads at {}", locus(assessment, call)));
    let error = call.start..call.end;
    if call.kind.is_small()
        && error.len() <= 2 * CLOSE_FLANK
        && call.size.is_none_or(|size| size <= CLOSE_FLANK)
    {
        let view = View {
            span: around(error, CLOSE_FLANK),
            across: PLOT,
            top: 18.0,
            rows: 12,
            row_height: 11.0,
            is_close: true,
        };
        figure.text("label", (0.0, 12.0), "Assembly");
        draw_reads(&mut figure, assessment, call, &view, "Position (bp)")?;
        return Ok(figure);
    }

    let nearby = assessment.reads(call.contig, around(call.start..call.start, SEARCH_FLANK))?;
    let flank = 3 * nearby.iter().map(|read| read.end - read.start).max().unwrap_or(100).clamp(30, 1000);
    let is_long = error.len() > 2 * flank;
    let whole = around(error.clone(), flank.max(error.len() / 2));
    let x = positions(&whole, PLOT);
    figure.shape("called", Shape::default().rectangle(pixels(&x, error, 4.0), 0.0..DEPTH_PANEL.end));
    tracks::draw_depth(&mut figure, assessment, call.contig, &whole, DEPTH_PANEL);
    let view = |span, across, top| View { span, across, top, rows: 30, row_height: 4.5, is_close: false };
    if !is_long {
        draw_reads(
            &mut figure,
            assessment,
            call,
            &view(whole, PLOT, DEPTH_PANEL.end + 8.0),
            "Position (bp)",
        )?;
        return Ok(figure);
    }
    figure.x_axis(&x, DEPTH_PANEL.end, "Position (bp)");
    let middle = PLOT.start.midpoint(PLOT.end);
    for (end, across, label) in [
        (call.start, PLOT.start..middle - 35.0, "Left end (bp)"),
        (call.end, middle + 35.0..PLOT.end, "Right end (bp)"),
    ] {
        draw_reads(
            &mut figure,
            assessment,
            call,
            &view(around(end..end, flank), across, DEPTH_PANEL.end + 42.0),
            label,
        )?;
    }
    Ok(figure)
}

/// A read with its clipped ends.
fn extent(read: &ReadView) -> Range<usize> {
    let [left, right] = read.clipped.map(|len| len.min(LONGEST_CLIP));
    read.start.saturating_sub(left)..read.end + right
}

/// Gives evenly chosen reads a row each, so that they fit in the view.
fn arrange<'a>(reads: &'a [ReadView], view: &View) -> Vec<(usize, &'a ReadView)> {
    let spacing = view.span.len() / 100 + 1;
    let pack = |share: f64| {
        let mut ends: Vec<usize> = Vec::new();
        let is_chosen =
            |&(index, _): &(usize, _)| (index as f64 * share).floor() < ((index + 1) as f64 * share).floor();
        let place = |(_, read): (usize, &'a ReadView)| {
            let row = ends.iter().position(|&end| end <= extent(read).start).unwrap_or(ends.len());
            ends.resize(ends.len().max(row + 1), 0);
            ends[row] = extent(read).end + spacing;
            (row, read)
        };
        let placed: Vec<_> = reads.iter().enumerate().filter(is_chosen).map(place).collect();
        (placed, ends.len())
    };
    let mut share = 1.0;
    loop {
        match pack(share) {
            (placed, rows) if rows <= view.rows => return placed,
            (_, rows) => share *= view.rows as f64 / rows as f64,
        }
    }
}

fn draw_reads(
    figure: &mut Figure,
    assessment: &Assessment<'_>,
    call: &Call,
    view: &View,
    label: &str,
) -> Result<(), Error> {
    let mut reads = assessment.reads(call.contig, view.span.clone())?;
    if view.is_close {
        reads.retain(|read| extent(read).start < call.end && call.start < extent(read).end);
    }
    let arranged = arrange(&reads, view);
    let rows = arranged.iter().map(|&(row, _)| row + 1).max().unwrap_or(0).max(4);
    let bottom = view.top + rows as f64 * view.row_height + 2.0;
    let x = positions(&view.span, view.across.clone());
    let called = pixels(&x, call.start..call.end, 4.0);
    figure.shape(
        "called",
        Shape::default().rectangle(called, if view.is_close { 0.0 } else { view.top }..bottom),
    );

    let mut layers = Layers::default();
    for &(row, read) in &arranged {
        let top = view.top + row as f64 * view.row_height;
        layers.add(read, &x, top..top + view.row_height - 1.3, view);
    }
    layers.draw(figure);
    if view.is_close {
        let bases = &assessment.assembly().bases(call.contig)[view.span.clone()];
        for (at, &base) in view.span.clone().zip(bases) {
            figure.text("base", (x.at(at as f64 + 1.0), 12.0), &char::from(base).to_string());
        }
    }
    if view.across.start == PLOT.start {
        let is_sample = arranged.len() < reads.len();
        figure.text(
            "label",
            (0.0, view.top.midpoint(bottom)),
            if is_sample { "Reads (a sample)" } else { "Reads" },
        );
    }
    figure.x_axis(&x, bottom, label);
    Ok(())
}

/// The parts of all reads, by look.
#[derive(Default)]
struct Layers {
    concordant: Shape,
    discordant: Shape,
    clips: Shape,
    erased: Shape,
    deletions: Shape,
    mismatches: Shape,
    insertions: Shape,
    letters: Vec<((f64, f64), String)>,
}

impl Layers {
    fn add(&mut self, read: &ReadView, x: &Scale, y: Range<f64>, view: &View) {
        let is_visible = |span: &Range<usize>| span.start < view.span.end && view.span.start < span.end;
        let body = if read.pairing.is_discordant() { &mut self.discordant } else { &mut self.concordant };
        body.rectangle(pixels(x, read.start..read.end, 0.0), y.clone());
        for clip in [extent(read).start..read.start, read.end..extent(read).end] {
            if !clip.is_empty() && is_visible(&clip) {
                self.clips.rectangle(pixels(x, clip, 0.0), y.clone());
            }
        }
        let middle = y.start.midpoint(y.end);
        for difference in read.differences.iter().filter(|d| is_visible(&(d.start..d.end))) {
            let across = pixels(
                x,
                difference.start..difference.end,
                if difference.start == difference.end { 3.0 } else { 1.2 },
            );
            if difference.bases.is_empty() {
                self.erased.rectangle(across.clone(), y.clone());
                self.deletions.rectangle(across, middle - 0.7..middle + 0.7);
            } else if difference.start == difference.end {
                self.insertions.rectangle(across, y.start - 0.6..y.end + 0.6);
            } else {
                if view.is_close {
                    let letter = String::from_utf8_lossy(&difference.bases).into_owned();
                    self.letters.push(((across.start.midpoint(across.end), middle + 3.2), letter));
                }
                self.mismatches.rectangle(across, y.clone());
            }
        }
    }

    fn draw(&self, figure: &mut Figure) {
        let layers = [
            ("read", &self.concordant),
            ("discordant", &self.discordant),
            ("clip", &self.clips),
            ("erased", &self.erased),
            ("deletion", &self.deletions),
            ("mismatch", &self.mismatches),
            ("insertion", &self.insertions),
        ];
        layers.into_iter().for_each(|(class, shape)| figure.shape(class, shape));
        self.letters.iter().for_each(|(at, letter)| figure.text("base differs", *at, letter));
    }
}
