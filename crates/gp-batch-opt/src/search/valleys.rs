//! Searches round the best valley and round its rival.
//!
//! One process over the whole space is too blunt for the floor of a valley, and once it has found one it
//! seldom looks into another that may go deeper. So the points of a batch take turns.

use super::acquire::Quest;
use super::surrogate::subset;
use super::{History, Surrogate, Taken};
use crate::gp::Probe;
use crate::random::Random;
use crate::{Domain, Error, GaussianProcess, Optimiser};

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Best,
    Rival,
    Whole,
}

/// Distances here are in the length scales of the whole space. Steps shorter than this only polish.
const POLISHING: f64 = 0.01;
/// Rivals are sought among so many of the best places.
const MOST_RIVALS: usize = 200;

pub(super) struct Valleys<'a> {
    optimiser: &'a Optimiser,
    history: &'a History,
    whole: &'a Surrogate,
    success: Option<&'a GaussianProcess>,
    /// The best valley's and the rival's. Each is sought when it is first needed, and there may be none.
    quests: [Option<Option<Quest<'a>>>; 2],
    is_polishing: bool,
}

impl<'a> Valleys<'a> {
    pub(super) fn new(
        optimiser: &'a Optimiser,
        history: &'a History,
        whole: &'a Surrogate,
        success: Option<&'a GaussianProcess>,
    ) -> Self {
        Self { optimiser, history, whole, success, quests: [None, None], is_polishing: false }
    }

    /// A place in a valley, if it is a valley's turn.
    pub(super) fn pursue(
        &mut self,
        taken: &Taken<'_>,
        random: &mut Random,
    ) -> Result<Option<Vec<f64>>, Error> {
        let turn = [Turn::Best, Turn::Whole, Turn::Best, Turn::Rival][taken.len() % 4];
        if turn == Turn::Whole || (turn == Turn::Best && self.is_polishing) {
            return Ok(None);
        }
        if self.quests[turn as usize].is_none() {
            self.quests[turn as usize] =
                Some(if turn == Turn::Best { self.round_best()? } else { self.round_rival() });
        }
        let found = self.quests[turn as usize]
            .iter_mut()
            .flatten()
            .find_map(|quest| quest.pursue(&self.optimiser.space, taken, random));
        self.is_polishing |=
            found.as_ref().is_some_and(|place| self.distance(place, &self.whole.ranked[0].0) < POLISHING);
        Ok(found)
    }

    fn lengths(&self) -> &[f64] {
        &self.whole.process.hyperparameters.lengths
    }

    fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter()
            .zip(b)
            .zip(self.lengths())
            .map(|((a, b), length)| ((a - b) / length).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// A search of the box whose corners are `reach` from its centre. Choices stay free.
    fn quest(&self, process: &GaussianProcess, (centre, best): (Vec<f64>, f64), reach: f64) -> Quest<'a> {
        let space = &self.optimiser.space;
        let bounds = |(centre, length): (&f64, &f64)| {
            let half = reach * length / (space.len() as f64).sqrt();
            ((centre - half).max(0.0), (centre + half).min(1.0))
        };
        let (mut low, mut high): (Vec<f64>, Vec<f64>) = centre.iter().zip(self.lengths()).map(bounds).unzip();
        space
            .axes_of(|domain| matches!(domain, Domain::Choice(_)))
            .for_each(|axis| (low[axis], high[axis]) = (0.0, 1.0));
        let (process, success) = (process.clone(), self.success);
        Quest {
            process,
            success,
            best,
            low,
            high,
            anchors: vec![centre],
            known: 0,
            lie: None,
            effort: (32, 2),
        }
    }

    /// With a process of its own, on the places nearest to the best.
    fn round_best(&self) -> Result<Option<Quest<'a>>, Error> {
        let History { places, costs, .. } = self.history;
        let mut near: Vec<(f64, usize)> =
            places.iter().map(|place| self.distance(place, &self.whole.ranked[0].0)).zip(0..).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(5 * self.optimiser.space.len() + 6);
        let (radius, indices): (f64, Vec<usize>) =
            (near[near.len() / 2].0, near.iter().map(|&(_, index)| index).collect());
        let (points, values) = subset(places, costs, &indices);
        if radius == 0.0 || values.iter().all(|&value| value == values[0]) {
            return Ok(None);
        }
        let usual: Vec<f64> = self.lengths().iter().map(|length| 2.0 * radius * length).collect();
        let own = (near.len() < places.len())
            .then(|| Surrogate::fit(&points, &values, &usual, self.optimiser.options.kernel, true))
            .transpose()?;
        let model = own.as_ref().unwrap_or(self.whole);
        Ok(Some(self.quest(&model.process, model.ranked[0].clone(), 0.7 * radius)))
    }

    /// Round the lowest place that is far from every better one, with a ridge between them.
    fn round_rival(&self) -> Option<Quest<'a>> {
        let (Surrogate { process, ranked, .. }, probe) = (self.whole, &mut Probe::default());
        let mut is_apart = |(place, cost): &(Vec<f64>, f64), (better, _): &(Vec<f64>, f64)| {
            let between =
                |share: f64| place.iter().zip(better).map(|(a, b)| a + share * (b - a)).collect::<Vec<f64>>();
            self.distance(place, better) > 1.0
                && [0.15, 0.3, 0.5, 0.7]
                    .into_iter()
                    .any(|share| process.mean_at(&between(share), probe) > *cost)
        };
        let rank = (1..ranked.len().min(MOST_RIVALS))
            .find(|&rank| ranked[..rank].iter().all(|better| is_apart(&ranked[rank], better)))?;
        let reach = ranked[..rank]
            .iter()
            .map(|(better, _)| self.distance(better, &ranked[rank].0))
            .fold(2.0, f64::min);
        Some(self.quest(process, ranked[rank].clone(), reach))
    }
}
