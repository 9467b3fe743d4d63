//! The dot plot. Queries lie one after another along its height.

use std::io::{self, Write};
use std::ops::Range;

use frontend::{Figure, Scale, Shape};
use seed_align::{Found, Sequence};

const ACROSS: Range<f64> = 110.0..770.0;
const UP: Range<f64> = 30.0..690.0;
/// More records than this are not marked, and one that is narrower than so many pixels is not named.
const MOST_RECORDS: usize = 100;
const NAMED: [f64; 2] = [70.0, 14.0];
const STYLE: &str = "text{font:11px sans-serif;fill:#3a4354}.middle{text-anchor:middle}.end{text-anchor:end}\
.axis{stroke:#8b94a3;fill:none}.border{stroke:#dde1e8;fill:none}.same,.opposite{fill:none;stroke-width:1.6;stroke-linecap:round}\
path.same{stroke:#1f5fa8}path.opposite{stroke:#c4372b}text.same{fill:#1f5fa8}text.opposite{fill:#c4372b}";

pub(crate) struct Plot {
    files: [String; 2],
    /// The number of the latest query, and where it lies along the height.
    latest: Option<(usize, Range<usize>)>,
    /// The two ends of each alignment, by strand.
    lines: [Vec<[(usize, usize); 2]>; 2],
    /// The queries' records along the height, until there are too many to show.
    records: Vec<(String, Range<usize>)>,
}

impl Plot {
    pub(crate) fn new(files: [String; 2]) -> Self {
        Self { files, latest: None, lines: Default::default(), records: Vec::new() }
    }

    pub(crate) fn add(&mut self, query: usize, found: &Found) {
        let start = self
            .latest
            .take()
            .map_or(0, |(number, span)| if number == query { span.start } else { span.end });
        let (end, is_reversed) = (start + found.query.letters().len(), found.query.is_reversed());
        let spans: Vec<Range<usize>> = found.query.records().map(|(_, span)| span).collect();
        // Each record is reversed in its own place.
        let height =
            |within: usize, at: usize| match spans.get(spans.partition_point(|span| span.end <= within)) {
                Some(span) if is_reversed => start + span.start + span.end - at,
                _ => start + at,
            };
        let ends = found.alignments.iter().map(|one| (one.in_target(), one.in_query()));
        self.lines[usize::from(is_reversed)].extend(
            ends.map(|(x, y)| [(x.start, height(y.start, y.start)), (x.end, height(y.start, y.end))]),
        );
        if self.records.len() <= MOST_RECORDS && self.records.last().is_none_or(|(_, span)| span.end <= start)
        {
            self.records.extend(
                found.query.records().map(|(name, span)| (name.into(), start + span.start..start + span.end)),
            );
        }
        self.latest = Some((query, start..end));
    }

    pub(crate) fn write(&self, out: &mut impl Write, target: &Sequence) -> io::Result<()> {
        let target_len = target.letters().len();
        let query_len = self.latest.as_ref().map_or(0, |(_, span)| span.end);
        let (x, y) =
            (Scale::new(0.0..target_len as f64, ACROSS), Scale::new(0.0..query_len as f64, UP.end..UP.start));
        let mut figure = Figure::new(800.0, "A dot plot of the alignments");
        let (mut borders, is_marked) = (Shape::default(), 2..=MOST_RECORDS);
        let marks_target = is_marked.contains(&target.records().count());
        for (name, span) in target.records().filter(|_| marks_target) {
            let [left, right] = [span.start, span.end].map(|at| x.at(at as f64));
            borders.line([(right, UP.start), (right, UP.end)]);
            if right - left >= NAMED[0] {
                figure.text("label", (left + 3.0, UP.end - 4.0), name);
            }
        }
        for (name, span) in self.records.iter().filter(|_| is_marked.contains(&self.records.len())) {
            let [bottom, top] = [span.start, span.end].map(|at| y.at(at as f64));
            borders.line([(ACROSS.start, top), (ACROSS.end, top)]);
            if bottom - top >= NAMED[1] {
                figure.text("end", (ACROSS.end, top + 11.0), name);
            }
        }
        figure.shape("border", &borders);
        for ((lines, class), left) in self.lines.iter().zip(["same", "opposite"]).zip([560.0, 660.0]) {
            let mut shape = Shape::default();
            for ends in lines {
                shape.line(ends.map(|(across, up)| (x.at(across as f64), y.at(up as f64))));
            }
            figure.shape(class, &shape);
            figure.text(class, (left, 16.0), &format!("{} {class} strand", lines.len()));
        }
        figure.text("label", (ACROSS.start, 16.0), &format!("Query: {}", self.files[1]));
        figure.x_axis(&x, UP.end, &format!("Target: {} (bp)", self.files[0]));
        figure.y_axis(&y, ACROSS.start, "Query (bp)");
        let drawing = figure.to_string().replacen("<svg ", "<svg xmlns=\"http://www.w3.org/2000/svg\" ", 1);
        writeln!(out, "{}<style>{STYLE}</style></svg>", drawing.trim_end().trim_end_matches("</svg>"))
    }
}
