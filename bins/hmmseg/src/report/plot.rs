//! Probes, segments and posteriors along a genome or a chromosome. Probes that share a pixel are drawn once.

use std::ops::Range;

use bayes_hmm::{Call, CopyNumber, Sample};
use frontend::{Figure, Scale, Shape};

const WIDTH: f64 = 1000.0;
const PLOT: Range<f64> = 78.0..975.0;
const TOP: f64 = 8.0;
const STRIP: f64 = 44.0;
/// With fewer probes than this, dots are larger.
const SPARSE: usize = 5000;

pub(super) struct Plot<'a> {
    sample: &'a Sample,
    result: &'a CopyNumber,
    threshold: f64,
}

/// What falls in one column of pixels.
#[derive(Clone)]
struct Column {
    dots: Vec<bool>,
    band: Range<f64>,
    gain: f64,
    loss: f64,
}

impl<'a> Plot<'a> {
    pub(super) fn new(sample: &'a Sample, result: &'a CopyNumber, threshold: f64) -> Self {
        Self { sample, result, threshold }
    }

    pub(super) fn genome(&self, anchor: &dyn Fn(usize) -> Option<String>) -> Figure {
        let (chromosomes, height) = (self.sample.chromosomes(), 230.0);
        let (x, mut passed) = (Scale::new(0.0..self.sample.probes() as f64, PLOT), 0.0);
        let mut figure = Figure::new(WIDTH, "Log ratios and segments along the genome");
        let (mut starts, mut stripes, mut labelled) = (Vec::new(), Shape::default(), 0.0);
        let floor = bottom(height);
        for (index, chromosome) in chromosomes.iter().enumerate() {
            starts.push(passed);
            passed += chromosome.log_ratios().len() as f64;
            let pixels = x.at(starts[index])..x.at(passed);
            if index % 2 == 1 && pixels.end - pixels.start >= 1.0 {
                stripes.rectangle(pixels.clone(), TOP..floor);
            }
            let name = chromosome.name().strip_prefix("chr").unwrap_or(chromosome.name());
            let (middle, half) = (pixels.start.midpoint(pixels.end), 3.3 * name.chars().count() as f64);
            if middle - half > labelled + 3.0 && middle + half < WIDTH && pixels.end - pixels.start >= half {
                figure.text("middle", (middle, floor + 14.0), name);
                labelled = middle + half;
            }
        }
        figure.shape("stripe", &stripes);
        self.draw(&mut figure, 0..chromosomes.len(), height, &|chromosome, probe| {
            x.at(starts[chromosome] + probe as f64 + 0.5)
        });
        for (index, chromosome) in chromosomes.iter().enumerate() {
            if let Some(target) = anchor(index) {
                let pixels = x.at(starts[index])..x.at(starts[index] + chromosome.log_ratios().len() as f64);
                figure.link(
                    "zone",
                    Shape::default().rectangle(pixels, TOP..floor),
                    &target,
                    chromosome.name(),
                );
            }
        }
        figure.text(
            "middle",
            (PLOT.start.midpoint(PLOT.end), floor + 30.0),
            "Chromosomes, with their probes evenly spaced",
        );
        figure
    }

    pub(super) fn chromosome(&self, index: usize) -> Figure {
        let (chromosome, height) = (&self.sample.chromosomes()[index], 140.0);
        let middle =
            |probes| chromosome.span(probes).map_or(0.0, |span| span.start().midpoint(*span.end()) as f64);
        let (first, last) = chromosome.span(0..chromosome.log_ratios().len()).unwrap_or(0..=0).into_inner();
        let (unit, name) = match last - first {
            5_000_000.. => (1e6, "Position (Mb)"),
            5_000.. => (1e3, "Position (kb)"),
            _ => (1.0, "Position (bp)"),
        };
        let margin = ((last - first) as f64 / 100.0).max(1.0);
        let x = Scale::new((first as f64 - margin) / unit..(last as f64 + margin) / unit, PLOT);
        let mut figure = Figure::new(WIDTH, &format!("Log ratios and segments along {}", chromosome.name()));
        self.draw(&mut figure, index..index + 1, height, &|_, probe| x.at(middle(probe..probe + 1) / unit));
        figure.x_axis(&x, bottom(height) + 4.0, name);
        figure
    }

    /// Room for every segment and most of the noise round it.
    fn log_ratios(&self, chromosomes: Range<usize>) -> Range<f64> {
        let means = chromosomes.flat_map(|own| self.result.segments(own)).map(|segment| segment.mean);
        let (low, high) =
            means.fold((-0.5_f64, 0.5_f64), |(low, high), mean| (low.min(mean), high.max(mean)));
        let margin = (3.0 * self.result.noise).max(0.08 * (high - low));
        low - margin..high + margin
    }

    fn draw(
        &self,
        figure: &mut Figure,
        chromosomes: Range<usize>,
        height: f64,
        x: &dyn Fn(usize, usize) -> f64,
    ) {
        let (range, floor) = (self.log_ratios(chromosomes.clone()), TOP + height);
        let y = Scale::new(range.clone(), floor..TOP);
        let empty =
            Column { dots: vec![false; floor as usize + 2], band: f64::MAX..f64::MIN, gain: 0.0, loss: 0.0 };
        let (mut columns, mut probes) = (vec![empty; WIDTH as usize], 0);
        for own in chromosomes.clone() {
            let values = self.sample.chromosomes()[own].log_ratios();
            probes += values.len();
            for (at, (&value, posterior)) in values.iter().zip(self.result.posteriors(own)).enumerate() {
                let column = &mut columns[x(own, at) as usize];
                let beyond = if value > range.end { 0 } else { floor as usize + 1 };
                column.dots[if range.contains(&value) { y.at(value) as usize } else { beyond }] = true;
                let (level, reach) = (f64::from(posterior.level), 2.0 * f64::from(posterior.level_sd));
                column.band = column.band.start.min(level - reach)..column.band.end.max(level + reach);
                (column.gain, column.loss) =
                    (column.gain.max(posterior.gain.into()), column.loss.max(posterior.loss.into()));
            }
        }
        draw_probes(figure, &columns, probes < SPARSE, floor);
        draw_posteriors(figure, &columns, &y, floor);
        let mut guides = Shape::default();
        for level in [-self.threshold, self.threshold] {
            guides.line([(PLOT.start, y.at(level)), (PLOT.end, y.at(level))]);
        }
        figure.shape("guide", &guides);
        for call in [Call::Neutral, Call::Loss, Call::Gain] {
            let (mut lines, mut latest) = (Shape::default(), [0; 3]);
            for own in chromosomes.clone() {
                for segment in self.result.segments(own).iter().filter(|segment| segment.call == call) {
                    let [left, right, level] =
                        [x(own, segment.probes.start), x(own, segment.probes.end - 1), y.at(segment.mean)];
                    let pixels = [left, right, level / 2.0].map(|pixel| pixel as i64);
                    if std::mem::replace(&mut latest, pixels) != pixels {
                        lines.line([(left, level), (right, level)]);
                    }
                }
            }
            figure.shape(&format!("segment {call}"), &lines);
        }
        figure.y_axis(&y, PLOT.start - 4.0, "Log₂ ratio");
    }
}

/// The lower edge of the strip under a plot of this height.
fn bottom(height: f64) -> f64 {
    TOP + height + 14.0 + STRIP
}

fn draw_probes(figure: &mut Figure, columns: &[Column], are_sparse: bool, floor: f64) {
    let (mut dots, mut beyond) = (Shape::default(), Shape::default());
    for (x, column) in columns.iter().enumerate().map(|(x, column)| (x as f64, column)) {
        let (inside, mut row) = (&column.dots[1..column.dots.len() - 1], 1);
        for run in inside.chunk_by(|a, b| a == b) {
            if run[0] {
                dots.line([(x, row as f64), (x, (row + run.len() - 1) as f64)]);
            }
            row += run.len();
        }
        for (_, edge) in
            [(column.dots[0], TOP), (column.dots[row], floor)].into_iter().filter(|(is_set, _)| *is_set)
        {
            beyond.line([(x, edge), (x, edge)]);
        }
    }
    figure.shape(if are_sparse { "probes sparse" } else { "probes" }, &dots);
    figure.shape("beyond", &beyond);
}

fn draw_posteriors(figure: &mut Figure, columns: &[Column], y: &Scale, floor: f64) {
    let (mut band, mut gains, mut losses) = (Shape::default(), Shape::default(), Shape::default());
    let (middle, half) = (floor + 14.0 + STRIP / 2.0, STRIP / 2.0);
    let filled: Vec<usize> =
        (0..columns.len()).filter(|&x| columns[x].band.start <= columns[x].band.end).collect();
    for (index, &x) in filled.iter().enumerate() {
        // A column reaches halfway to its neighbours, but not across a wide gap.
        let reach =
            |other: Option<&usize>| other.map_or(1.0, |other| (other.abs_diff(x) as f64 / 2.0).min(6.0));
        let pixels =
            x as f64 - reach(filled.get(index.wrapping_sub(1)))..x as f64 + reach(filled.get(index + 1));
        let (column, edges) = (&columns[x], y.at(columns[x].band.end)..y.at(columns[x].band.start));
        if edges.end - edges.start > 2.0 {
            band.rectangle(pixels.clone(), edges);
        }
        for (shape, chance) in [(&mut gains, -column.gain), (&mut losses, column.loss)] {
            if chance.abs() > 0.01 {
                shape.rectangle(pixels.clone(), middle..middle + half * chance);
            }
        }
    }
    figure.shape("band", &band);
    figure.shape("chance gain", &gains);
    figure.shape("chance loss", &losses);
    let left = PLOT.start - 4.0;
    figure.shape(
        "axis",
        Shape::default()
            .line([(left, middle - half), (left, middle + half)])
            .line([(left, middle), (PLOT.end, middle)]),
    );
    for (text, offset) in [("1", -half), ("0", 0.0), ("1", half)] {
        figure.text("end", (left - 6.0, middle + offset + 4.0), text);
    }
    figure.text("label", (0.0, middle - 6.0), "P(gain)");
    figure.text("label", (0.0, middle + 14.0), "P(loss)");
}
