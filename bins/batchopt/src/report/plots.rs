//! The best value over time, and the effect of a parameter.

use frontend::{Figure, Shape};
use gp_batch_opt::{Domain, Effect};

use super::axes::{Axis, draw};
use crate::journal::Trial;

const LEFT: f64 = 84.0;
const TOP: f64 = 26.0;

/// Dots for the trials, crosses along the top for those that failed, and a mark for the best.
fn draw_trials(figure: &mut Figure, trials: &[(f64, &Trial)], best: &Trial, x: &Axis, y: &Axis) {
    let (mut dots, mut crosses, mut mark) = (Shape::default(), Shape::default(), Shape::default());
    for &(at, trial) in trials {
        let (across, top) = (x.at(at), y.pixels.end);
        match trial.outcome {
            Ok(value) if trial.number == best.number => mark.line([(across, y.at(value)); 2]),
            Ok(value) => dots.line([(across, y.at(value)); 2]),
            Err(_) => crosses
                .line([(across - 3.0, top - 7.0), (across + 3.0, top - 1.0)])
                .line([(across - 3.0, top - 1.0), (across + 3.0, top - 7.0)]),
        };
    }
    figure.shape("trials", &dots);
    figure.shape("failed", &crosses);
    figure.shape("best", &mark);
}

/// `trials` are in order, each with its place along the axis.
pub(super) fn progress(
    trials: &[(f64, &Trial)],
    best: &Trial,
    maximize: bool,
    (label, least_step): (&str, f64),
) -> Figure {
    let values = || trials.iter().filter_map(|&(at, trial)| Some((at, *trial.outcome.as_ref().ok()?)));
    let end = trials.last().map_or(1.0, |last| last.0);
    let (x, y) = (
        Axis::linear(0.0..end, LEFT..480.0, 50.0, least_step),
        Axis::for_values(values().map(|(_, value)| value), 250.0..TOP),
    );
    let (mut steps, mut record) = (Vec::new(), None);
    for (at, value) in values() {
        if record.is_none_or(|record| if maximize { value > record } else { value < record }) {
            steps.extend(
                record.replace(value).into_iter().chain([value]).map(|level| (x.at(at), y.at(level))),
            );
        }
    }
    steps.push((x.at(end), y.at(best.value())));
    let mut figure = Figure::new(500.0, "The value of each trial, and the best so far");
    figure.shape("line", Shape::default().line(steps));
    draw_trials(&mut figure, trials, best, &x, &y);
    draw(&mut figure, (&x, label), (&y, "Value"));
    figure
}

pub(super) fn effect(
    (name, domain): (&str, &Domain),
    effect: &Effect,
    trials: &[(f64, &Trial)],
    best: &Trial,
    y: &Axis,
) -> Figure {
    let (x, predictions) = (Axis::for_domain(domain, LEFT..480.0), &effect.predictions);
    let (mut band, mut line) = (Shape::default(), Shape::default());
    if matches!(domain, Domain::Choice(_)) || predictions.len() == 1 {
        for own in predictions {
            let across = x.at(own.at - 0.3)..x.at(own.at + 0.3);
            band.rectangle(across.clone(), y.at(own.high)..y.at(own.low));
            line.line([(across.start, y.at(own.median)), (across.end, y.at(own.median))]);
        }
    } else {
        let lows = predictions.iter().rev().map(|own| (x.at(own.at), y.at(own.low)));
        band.line(predictions.iter().map(|own| (x.at(own.at), y.at(own.high))).chain(lows));
        // Along the edge, the line would look like a plateau.
        let is_beyond = |value: f64| [y.pixels.start, y.pixels.end].contains(&y.at(value));
        for run in predictions
            .chunk_by(|a, b| !(is_beyond(a.median) && is_beyond(b.median)))
            .filter(|run| run.len() > 1)
        {
            line.line(run.iter().map(|own| (x.at(own.at), y.at(own.median))));
        }
    }
    let mut figure = Figure::new(500.0, &format!("The effect of {name}"));
    figure.shape("band", &band);
    draw_trials(&mut figure, trials, best, &x, y);
    figure.shape("line", &line);
    draw(&mut figure, (&x, name), (y, "Value"));
    figure
}

/// The vertical axis that all effects share. It is linear, and a few far values are drawn at its edge.
pub(super) fn effect_axis(ranked: &[&Trial], effects: &[Effect]) -> Axis {
    let (best, usual) = (ranked[0].value(), ranked[ranked.len() * 9 / 10].value());
    let reach = (usual - best).abs();
    let predicted = effects.iter().flat_map(|effect| &effect.predictions).flat_map(|own| [own.low, own.high]);
    let values = predicted
        .map(|value| value.clamp(best.min(usual) - reach / 4.0, best.max(usual) + reach / 4.0))
        .chain([best, usual]);
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    Axis::linear(low..high, 200.0..TOP, 24.0, 0.0)
}
