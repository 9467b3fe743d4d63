//! Axes for numbers of any size.

use std::ops::Range;

use frontend::{Figure, Scale, Shape};
use gp_batch_opt::Domain;

use crate::values::rounded;

/// Maps numbers to pixels, with labelled ticks.
pub(super) struct Axis {
    scale: Scale,
    pub(super) pixels: Range<f64>,
    /// Linear numbers are divided by this power of ten, as a scale labels only everyday ones.
    unit: f64,
    is_log: bool,
    ticks: Vec<(f64, String)>,
    /// What is taken from each tick, where their labels would be too long.
    offset: Option<String>,
}

impl Axis {
    pub(super) fn linear(values: Range<f64>, pixels: Range<f64>, spacing: f64, least_step: f64) -> Self {
        let half = (values.end / 2.0 - values.start / 2.0).max(1e-13 * values.start.abs()).max(1e-300);
        let unit = 10_f64.powi(half.log10().floor() as i32);
        let margin = if values.end > values.start {
            0.06 * half / unit
        } else {
            values.start.abs().max(1.0) / 10.0 / unit
        };
        let scale = Scale::new(values.start / unit - margin..values.end / unit + margin, pixels.clone());
        let marks: Vec<f64> = scale.ticks(spacing, least_step / unit).into_iter().map(|(at, _)| at).collect();
        let label = |at: f64| rounded(at * unit, 14);
        let roundest = marks.iter().copied().min_by_key(|&at| label(at).len());
        let origin = roundest.filter(|_| marks.iter().any(|&at| label(at).len() > 11));
        let tick = |&at: &f64| {
            (scale.at(at), origin.map_or_else(|| label(at), |origin| rounded((at - origin) * unit, 2)))
        };
        Self {
            ticks: marks.iter().map(tick).collect(),
            offset: origin.map(label),
            scale,
            pixels,
            unit,
            is_log: false,
        }
    }

    pub(super) fn logarithmic(values: Range<f64>, pixels: Range<f64>, spacing: f64) -> Self {
        let decades = values.start.log10()..values.end.log10();
        let margin = 0.03 * (decades.end - decades.start);
        let scale = Scale::new(decades.start - margin..decades.end + margin, pixels.clone());
        let mut ticks: Vec<f64> = scale.ticks(spacing, 1.0).into_iter().map(|(decade, _)| decade).collect();
        if ticks.len() < 2 {
            ticks = vec![decades.start, decades.start.midpoint(decades.end), decades.end];
        }
        let ticks =
            ticks.into_iter().map(|decade| (scale.at(decade), rounded(10_f64.powf(decade), 3))).collect();
        Self { scale, pixels, unit: 1.0, is_log: true, ticks, offset: None }
    }

    /// For values of the objective: logarithmic if they are positive and span three decades.
    pub(super) fn for_values(values: impl Iterator<Item = f64>, pixels: Range<f64>) -> Self {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        if low > 0.0 && high > 1e3 * low {
            Self::logarithmic(low..high, pixels, 24.0)
        } else {
            Self::linear(low..high, pixels, 24.0, 0.0)
        }
    }

    pub(super) fn for_domain(domain: &Domain, pixels: Range<f64>) -> Self {
        match *domain {
            Domain::Log(low, high) => Self::logarithmic(low..high, pixels, 60.0),
            Domain::Integer(low, high) => Self::linear(low as f64..high as f64, pixels, 60.0, 1.0),
            Domain::Choice(ref names) => {
                let scale = Scale::new(-0.5..names.len() as f64 - 0.5, pixels.clone());
                let room = ((pixels.end - pixels.start) / names.len() as f64 / 6.5) as usize;
                let shortened = |name: &String| match name.char_indices().nth(room.max(3)) {
                    Some((at, _)) => format!("{}…", &name[..at]),
                    None => name.clone(),
                };
                let ticks = names
                    .iter()
                    .enumerate()
                    .step_by(1 + names.len() / 15)
                    .map(|(at, name)| (scale.at(at as f64), shortened(name)));
                Self { ticks: ticks.collect(), scale, pixels, unit: 1.0, is_log: false, offset: None }
            }
            Domain::Real(low, high) => Self::linear(low..high, pixels, 60.0, 0.0),
            _ => Self::linear(0.0..1.0, pixels, 60.0, 0.0),
        }
    }

    fn title(&self, name: &str) -> String {
        self.offset.as_ref().map_or(name.into(), |offset| format!("{name}, less {offset}"))
    }

    pub(super) fn at(&self, value: f64) -> f64 {
        self.scale.at(if self.is_log { value.max(f64::MIN_POSITIVE).log10() } else { value / self.unit })
    }
}

/// Draws both axes. The vertical one's label stands above it.
pub(super) fn draw(figure: &mut Figure, (x, across): (&Axis, &str), (y, up): (&Axis, &str)) {
    let (left, floor, mut lines) = (x.pixels.start, y.pixels.start, Shape::default());
    lines.line([(left, y.pixels.end), (left, floor), (x.pixels.end, floor)]);
    for (at, label) in &x.ticks {
        lines.line([(*at, floor), (*at, floor + 4.0)]);
        figure.text("middle", (*at, floor + 15.0), label);
    }
    for (at, label) in &y.ticks {
        lines.line([(left - 4.0, *at), (left, *at)]);
        figure.text("end", (left - 6.0, at + 4.0), label);
    }
    figure.shape("axis", &lines);
    figure.text("middle", (left.midpoint(x.pixels.end), floor + 31.0), &x.title(across));
    figure.text("label", (left - 16.0, y.pixels.end - 12.0), &y.title(up));
}
