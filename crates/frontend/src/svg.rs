//! Figures with labelled axes. Looks come from the page's style, by class.

use std::fmt::{self, Write};
use std::ops::Range;

use crate::{Escaped, grouped};

/// A linear map from values to pixels.
#[derive(Clone, Debug)]
pub struct Scale {
    values: Range<f64>,
    pixels: Range<f64>,
}

impl Scale {
    /// An empty range of values is widened to one unit.
    pub fn new(values: Range<f64>, pixels: Range<f64>) -> Self {
        let end = if values.end > values.start { values.end } else { values.start + 1.0 };
        Self { values: values.start..end, pixels }
    }

    /// The pixel of a value, held within the scale.
    pub fn at(&self, value: f64) -> f64 {
        let share = ((value - self.values.start) / (self.values.end - self.values.start)).clamp(0.0, 1.0);
        self.pixels.start + share * (self.pixels.end - self.pixels.start)
    }

    /// Round values at least `spacing` pixels apart, with their labels.
    pub fn ticks(&self, spacing: f64, smallest_step: f64) -> Vec<(f64, String)> {
        let wanted =
            (self.values.end - self.values.start) * spacing / (self.pixels.end - self.pixels.start).abs();
        let decade = 10f64.powf(wanted.log10().floor());
        let step =
            [1.0, 2.0, 5.0, 10.0].into_iter().map(|factor| factor * decade).find(|&step| step >= wanted);
        let step = step.unwrap_or(wanted).max(smallest_step);
        let decimals = (-step.log10()).ceil().clamp(0.0, 9.0) as usize;
        let label = |value: f64| if decimals == 0 { grouped(value) } else { format!("{value:.decimals$}") };
        let multiples = (self.values.start / step).ceil() as i64..=(self.values.end / step).floor() as i64;
        multiples.take(100).map(|multiple| (multiple as f64 * step, label(multiple as f64 * step))).collect()
    }
}

/// The outline of any number of lines and boxes that share a look.
#[derive(Clone, Debug, Default)]
pub struct Shape(String);

/// A coordinate to a tenth of a pixel.
struct Pixel(f64);

impl fmt::Display for Pixel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = (self.0 * 10.0).round() as i64;
        let (sign, whole, tenth) =
            (if tenths < 0 { "-" } else { "" }, tenths.unsigned_abs() / 10, tenths.unsigned_abs() % 10);
        if tenth == 0 { write!(f, "{sign}{whole}") } else { write!(f, "{sign}{whole}.{tenth}") }
    }
}

// Writing to a `String` cannot fail, so those results are dropped.
impl Shape {
    /// Adds a line through some points.
    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>) -> &mut Self {
        for (index, (x, y)) in points.into_iter().enumerate() {
            let _ = write!(self.0, "{}{} {}", if index == 0 { 'M' } else { ' ' }, Pixel(x), Pixel(y));
        }
        self
    }

    /// Adds a box.
    pub fn rectangle(&mut self, x: Range<f64>, y: Range<f64>) -> &mut Self {
        let _ =
            write!(self.0, "M{} {}H{}V{}H{0}Z", Pixel(x.start), Pixel(y.start), Pixel(x.end), Pixel(y.end));
        self
    }
}

/// One inline SVG picture. It is shown with `Display`.
///
/// ```
/// use frontend::{Figure, Scale, Shape};
///
/// let x = Scale::new(0.0..5000.0, 40.0..400.0);
/// let mut figure = Figure::new(420.0, "Depth along a contig");
/// figure.shape("depth", Shape::default().line([(x.at(0.0), 10.0), (x.at(5000.0), 30.0)]));
/// figure.x_axis(&x, 50.0, "Position (bp)");
/// assert!(figure.to_string().contains(">4,000<"));
/// ```
#[derive(Clone, Debug)]
pub struct Figure {
    width: f64,
    height: f64,
    description: String,
    body: String,
}

impl Figure {
    /// An empty figure. It grows down to its lowest text. The description is for screen readers.
    pub fn new(width: f64, description: &str) -> Self {
        Self { width, height: 0.0, description: description.into(), body: String::new() }
    }

    /// Draws a shape.
    pub fn shape(&mut self, class: &str, shape: &Shape) {
        if !shape.0.is_empty() {
            let _ = write!(self.body, "<path class=\"{class}\" d=\"{}\"/>", shape.0);
        }
    }

    /// Draws a shape that shows `hint` under the pointer and leads to the element `target` of the page.
    pub fn link(&mut self, class: &str, shape: &Shape, target: &str, hint: &str) {
        let _ = write!(self.body, "<a href=\"#{}\"><title>{}</title>", Escaped(target), Escaped(hint));
        self.shape(class, shape);
        self.body.push_str("</a>");
    }

    /// Writes text. The classes `middle` and `end` align it.
    pub fn text(&mut self, class: &str, (x, y): (f64, f64), text: &str) {
        self.height = self.height.max(y + 5.0);
        let _ = write!(
            self.body,
            "<text class=\"{class}\" x=\"{}\" y=\"{}\">{}</text>",
            Pixel(x),
            Pixel(y),
            Escaped(text)
        );
    }

    /// Draws a horizontal axis of whole numbers at `y`, with its label below.
    pub fn x_axis(&mut self, scale: &Scale, y: f64, label: &str) {
        let mut axis = Shape::default();
        axis.line([(scale.pixels.start, y), (scale.pixels.end, y)]);
        for (value, text) in scale.ticks(80.0, 1.0) {
            axis.line([(scale.at(value), y), (scale.at(value), y + 4.0)]);
            self.text("middle", (scale.at(value), y + 15.0), &text);
        }
        self.shape("axis", &axis);
        self.text("middle", (scale.pixels.start.midpoint(scale.pixels.end), y + 30.0), label);
    }

    /// Draws a vertical axis at `x`, with its label at the figure's left edge, one word to a line.
    pub fn y_axis(&mut self, scale: &Scale, x: f64, label: &str) {
        let mut axis = Shape::default();
        axis.line([(x, scale.pixels.start), (x, scale.pixels.end)]);
        for (value, text) in scale.ticks(13.0, 0.0) {
            axis.line([(x - 4.0, scale.at(value)), (x, scale.at(value))]);
            self.text("end", (x - 6.0, scale.at(value) + 4.0), &text);
        }
        self.shape("axis", &axis);
        let top =
            scale.pixels.start.midpoint(scale.pixels.end) + 10.0 - 6.5 * label.split(' ').count() as f64;
        label
            .split(' ')
            .enumerate()
            .for_each(|(line, word)| self.text("label", (0.0, top + 13.0 * line as f64), word));
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height, description) =
            (Pixel(self.width), Pixel(self.height), Escaped(&self.description));
        write!(
            f,
            "<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{description}\">{}</svg>",
            self.body
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_inside_the_scale() {
        let labels = |values, spacing| -> Vec<String> {
            Scale::new(values, 100.0..0.0).ticks(spacing, 0.0).into_iter().map(|(_, label)| label).collect()
        };
        assert_eq!(labels(990.0..3100.0, 30.0), ["1,000", "2,000", "3,000"]);
        assert_eq!(labels(-0.25..0.21, 40.0), ["-0.2", "0.0", "0.2"]);
        assert_eq!(labels(7.0..7.0, 60.0), ["7", "8"]);
    }
}
