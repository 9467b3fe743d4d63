//! Parameters as text and as JSON.

use gp_batch_opt::{Domain, Space};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

/// A value in full, with no exponent, as any program can read it.
pub(crate) fn text(domain: &Domain, value: f64) -> String {
    match domain {
        Domain::Choice(names) => names[value as usize].clone(),
        _ => (value + 0.0).to_string(),
    }
}

/// A number to so many digits, for people.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) {
        (short + 0.0).to_string()
    } else {
        format!("{short:e}")
    }
}

/// A value of the objective. A large one keeps its units and two decimals, as trials may differ only there.
pub(crate) fn result(value: f64) -> String {
    if (1e7..1e15).contains(&value.abs()) {
        ((value * 100.0).round() / 100.0).to_string()
    } else {
        rounded(value, 9)
    }
}

pub(crate) fn brief(domain: &Domain, value: f64) -> String {
    if matches!(domain, Domain::Real(..) | Domain::Log(..)) { rounded(value, 6) } else { text(domain, value) }
}

/// Such as `x=0.25, k=31`.
pub(crate) fn listed(space: &Space, point: &[f64]) -> String {
    let each = space
        .parameters()
        .zip(point)
        .map(|((name, domain), &value)| format!("{name}={}", brief(domain, value)));
    each.collect::<Vec<_>>().join(", ")
}

/// A point as a JSON object, in the order of the space.
pub(crate) struct Params<'a>(pub(crate) &'a Space, pub(crate) &'a [f64]);

impl Serialize for Params<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.parameters().zip(self.1).map(|((name, domain), &value)| match domain {
            Domain::Choice(_) => (name, Value::from(text(domain, value))),
            Domain::Integer(..) => (name, Value::from(value as i64)),
            _ => (name, Value::from(value)),
        }))
    }
}

pub(crate) fn point_of(space: &Space, params: &Map<String, Value>) -> Result<Vec<f64>, String> {
    let value = |(name, domain): (&str, &Domain)| {
        let value = params.get(name).and_then(|value| match domain {
            Domain::Choice(names) => names.iter().position(|name| value == name).map(|index| index as f64),
            _ => value.as_f64(),
        });
        value
            .filter(|&value| domain.contains(value))
            .ok_or_else(|| format!("{name} is missing or not in {domain}"))
    };
    space.parameters().map(value).collect()
}
