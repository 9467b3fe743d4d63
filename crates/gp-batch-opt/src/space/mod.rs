//! The parameters to tune. Inside the crate a point is a `place` in the unit cube.

mod domain;

use std::ops::Range;

pub use domain::Domain;

use crate::Error;
use crate::error::require;

const MOST_AXES: usize = 500;

/// Named parameters. A point has one number for each, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    names: Vec<String>,
    domains: Vec<(Domain, Range<usize>)>,
}

impl Space {
    /// Refuses repeated names and empty ranges.
    pub fn new<N: Into<String>>(parameters: impl IntoIterator<Item = (N, Domain)>) -> Result<Self, Error> {
        let mut space = Self { names: Vec::new(), domains: Vec::new() };
        for (name, domain) in parameters {
            let (name, start) = (name.into(), space.axes());
            domain.check().map_err(|cause| Error::Invalid(format!("{name}: {cause}")))?;
            require(
                !name.is_empty() && !space.names.contains(&name),
                format!("the parameter name {name:?} is empty or repeated"),
            )?;
            require(
                start + domain.axes() <= MOST_AXES,
                format!("a space has at most {MOST_AXES} parameters, counting each choice"),
            )?;
            space.names.push(name);
            space.domains.push((domain.clone(), start..start + domain.axes()));
        }
        require(!space.names.is_empty(), "a space needs at least one parameter")?;
        Ok(space)
    }

    /// Each name with its domain.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, &Domain)> + Clone {
        self.names.iter().zip(&self.domains).map(|(name, (domain, _))| (name.as_str(), domain))
    }

    pub(crate) fn len(&self) -> usize {
        self.domains.len()
    }

    pub(crate) fn axes(&self) -> usize {
        self.domains.last().map_or(0, |(_, axes)| axes.end)
    }

    pub(crate) fn check(&self, point: &[f64]) -> Result<(), Error> {
        require(point.len() == self.len(), format!("a point needs {} values", self.len()))?;
        match self.parameters().zip(point).find(|((_, domain), value)| !domain.contains(**value)) {
            Some(((name, domain), value)) => {
                Err(Error::Invalid(format!("{name} is {value}, which is not in {domain}")))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn encode(&self, point: &[f64]) -> Vec<f64> {
        let mut place = vec![0.0; self.axes()];
        self.domains
            .iter()
            .zip(point)
            .for_each(|((domain, axes), &value)| domain.encode(value, &mut place[axes.clone()]));
        place
    }

    pub(crate) fn decode(&self, place: &[f64]) -> Vec<f64> {
        self.domains.iter().map(|(domain, axes)| domain.decode(&place[axes.clone()])).collect()
    }

    /// The place of the point that has each parameter a share of the way through its domain.
    pub(crate) fn at(&self, shares: &[f64]) -> Vec<f64> {
        self.encode(
            &self
                .domains
                .iter()
                .zip(shares)
                .map(|((domain, _), &share)| domain.at(share))
                .collect::<Vec<f64>>(),
        )
    }

    /// Moves a place to that of the nearest point.
    pub(crate) fn settle(&self, place: &mut [f64]) {
        for (domain, axes) in self.domains.iter().filter(|(domain, _)| domain.count().is_some()) {
            domain.encode(domain.decode(&place[axes.clone()]), &mut place[axes.clone()]);
        }
    }

    /// The axes of the parameters that pass a test.
    pub(crate) fn axes_of(&self, test: impl Fn(&Domain) -> bool) -> impl Iterator<Item = usize> {
        self.domains.iter().filter(move |(domain, _)| test(domain)).flat_map(|(_, axes)| axes.clone())
    }

    /// The places that differ in one choice, or by one in a whole number.
    pub(crate) fn neighbours(&self, place: &[f64]) -> Vec<Vec<f64>> {
        let mut neighbours = Vec::new();
        for (domain, axes) in &self.domains {
            let own = domain.decode(&place[axes.clone()]);
            let others = match domain {
                Domain::Integer(..) => vec![own - 1.0, own + 1.0],
                Domain::Choice(names) => (0..names.len()).map(|index| index as f64).collect(),
                _ => Vec::new(),
            };
            for other in others.into_iter().filter(|&other| other != own && domain.contains(other)) {
                let mut neighbour = place.to_vec();
                domain.encode(other, &mut neighbour[axes.clone()]);
                neighbours.push(neighbour);
            }
        }
        neighbours
    }

    /// Every place in turn, if they can be counted.
    pub(crate) fn every_place(&self) -> Option<impl Iterator<Item = Vec<f64>>> {
        let counts: Vec<u64> =
            self.domains.iter().map(|(domain, _)| Some(domain.count()? as u64)).collect::<Option<_>>()?;
        let total = counts.iter().fold(1_u64, |total, &count| total.saturating_mul(count));
        Some((0..total).map(move |mut rest| {
            let share = |&count: &u64| {
                let digit = rest % count;
                rest /= count;
                (digit as f64 + 0.5) / count as f64
            };
            self.at(&counts.iter().map(share).collect::<Vec<f64>>())
        }))
    }
}
