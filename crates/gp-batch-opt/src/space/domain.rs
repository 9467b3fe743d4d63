//! The values of one parameter, and their place in the unit cube.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::error::require;

/// Whole numbers within this are exact as `f64`, and so are their halves.
const LARGEST_INTEGER: i64 = 1 << 51;
const MOST_CHOICES: usize = 100;

/// The values that a parameter may take. Bounds are included.
///
/// As text it is `0..1`, `log:1e-4..1`, `int:21..127` or `choice:a,b,c`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// Any number from the first to the second.
    Real(f64, f64),
    /// The same, searched evenly in its logarithm.
    Log(f64, f64),
    /// Whole numbers.
    Integer(i64, i64),
    /// One of some names, in no order. In a point it is the name's index.
    Choice(Vec<String>),
}

impl Domain {
    pub(super) fn check(&self) -> Result<(), Error> {
        match *self {
            Self::Real(low, high) => require(
                low < high && (high - low).is_normal(),
                "the bounds must be finite, and the lower first",
            ),
            Self::Log(low, high) => require(
                low > 0.0 && low.ln() < high.ln() && high.is_finite(),
                "logarithmic bounds must be above 0, and the lower first",
            ),
            Self::Integer(low, high) => require(
                -LARGEST_INTEGER <= low && low <= high && high <= LARGEST_INTEGER,
                "the bounds must be within ±2e15, and the lower first",
            ),
            Self::Choice(ref names) => {
                require(
                    (1..=MOST_CHOICES).contains(&names.len()),
                    format!("there must be 1 to {MOST_CHOICES} choices"),
                )?;
                require(
                    (0..names.len()).all(|at| !names[at].is_empty() && !names[..at].contains(&names[at])),
                    "a choice is empty or repeated",
                )
            }
        }
    }

    /// Whether a point may have this value.
    pub fn contains(&self, value: f64) -> bool {
        let (low, high) = self.bounds();
        (low..=high).contains(&value) && (self.count().is_none() || value.fract() == 0.0)
    }

    pub(crate) fn bounds(&self) -> (f64, f64) {
        match *self {
            Self::Real(low, high) | Self::Log(low, high) => (low, high),
            Self::Integer(low, high) => (low as f64, high as f64),
            Self::Choice(ref names) => (0.0, names.len() as f64 - 1.0),
        }
    }

    /// The number of values, if they can be counted.
    pub(crate) fn count(&self) -> Option<f64> {
        matches!(self, Self::Integer(..) | Self::Choice(_)).then(|| self.bounds().1 - self.bounds().0 + 1.0)
    }

    /// Three or more choices have an axis each, so that none lies between two others.
    pub(super) fn axes(&self) -> usize {
        match self {
            Self::Choice(names) if names.len() > 2 => names.len(),
            _ => 1,
        }
    }

    /// The value that a share of the way from 0 to 1 stands for.
    pub(crate) fn at(&self, share: f64) -> f64 {
        let (low, high) = self.bounds();
        let value = match (self, self.count()) {
            _ if share <= 0.0 => low,
            _ if share >= 1.0 => high,
            (_, Some(count)) => low + (share * count).floor(),
            (Self::Log(..), _) => (low.ln() + share * (high.ln() - low.ln())).exp(),
            _ => low + share * (high - low),
        };
        value.max(low).min(high)
    }

    pub(super) fn encode(&self, value: f64, axes: &mut [f64]) {
        let (low, high) = self.bounds();
        match (self, self.count(), &mut *axes) {
            (Self::Log(..), _, [own]) => *own = (value.ln() - low.ln()) / (high.ln() - low.ln()),
            (_, None, [own]) => *own = (value - low) / (high - low),
            (_, Some(count), [own]) => *own = (value - low + 0.5) / count,
            _ => axes
                .iter_mut()
                .enumerate()
                .for_each(|(index, own)| *own = if index as f64 == value { 0.5 } else { 0.0 }),
        }
    }

    pub(super) fn decode(&self, axes: &[f64]) -> f64 {
        match axes {
            [own] => self.at(*own),
            _ => (0..axes.len()).max_by(|&a, &b| axes[a].total_cmp(&axes[b])).unwrap_or(0) as f64,
        }
    }
}

impl FromStr for Domain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        fn bounds<T: FromStr>(range: &str) -> Option<(T, T)> {
            let (low, high) = range.split_once("..").filter(|_| !range.contains("..."))?;
            Some((low.trim().parse().ok()?, high.trim_start_matches('=').trim().parse().ok()?))
        }
        let (kind, rest) = text.split_once(':').unwrap_or(("real", text));
        let domain = match &*kind.trim().to_lowercase() {
            "real" | "float" => bounds(rest).map(|(low, high)| Self::Real(low, high)),
            "log" => bounds(rest).map(|(low, high)| Self::Log(low, high)),
            "int" | "integer" => bounds(rest).map(|(low, high)| Self::Integer(low, high)),
            "choice" => Some(Self::Choice(rest.split(',').map(|name| name.trim().into()).collect())),
            _ => None,
        };
        let domain = domain.ok_or_else(|| {
            Error::Invalid(format!("{text:?} is not like 0..1, log:1e-4..1, int:21..127 or choice:a,b,c"))
        })?;
        domain.check().map(|()| domain)
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(low, high) => write!(f, "{low}..{high}"),
            Self::Log(low, high) => write!(f, "log:{low}..{high}"),
            Self::Integer(low, high) => write!(f, "int:{low}..{high}"),
            Self::Choice(names) => write!(f, "choice:{}", names.join(",")),
        }
    }
}
