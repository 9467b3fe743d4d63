//! What the two kinds of emission have in common.

use std::fmt::Debug;

use crate::engine::Evidence;
use crate::gibbs::Corpus;
use crate::random::Estimate;
use crate::store::StoredEmissions;
use crate::{Error, GibbsOptions, Hmm, Prior};

/// [`Discrete`](crate::Discrete) or [`Gaussian`](crate::Gaussian). No other type can implement it.
#[allow(private_bounds)]
pub trait Emissions:
    Clone + Debug + Send + Sync + Kind<<Self as Emissions>::Observation, <Self as Emissions>::Prior>
{
    /// What a state emits.
    type Observation: Copy + Sync;
    /// The conjugate prior of these emissions.
    type Prior: Clone + Debug + Send + Sync;
}

pub(crate) trait Kind<O, P>: Sized {
    fn state_count(&self) -> usize;

    fn evidence<'a>(&'a self, observations: &'a [O]) -> Result<Evidence<'a>, Error>;

    /// The length of `Counts::emissions`.
    fn statistics(&self) -> usize;

    fn count_expected(&self, counts: &mut [f64], observations: &[O], at: usize, posteriors: &[f64]);

    fn weak_prior(&self) -> P;

    fn check_prior(&self, prior: &P) -> Result<(), Error>;

    fn update(&mut self, prior: &P, counts: &[f64], estimate: &mut Estimate<'_>);

    /// The mean of some emissions of one shape.
    fn mean_of(all: &[&Self]) -> Self;

    /// The numbers on which chains should agree.
    fn monitored(&self) -> Vec<f64>;

    /// Prepares sequences for many sweeps.
    fn corpus<'a>(
        model: &Hmm<Self>,
        sequences: &[&'a [O]],
        prior: &Prior<Self>,
        options: &GibbsOptions,
    ) -> Result<Box<dyn Corpus<Self> + 'a>, Error>
    where
        Self: Emissions;

    fn to_stored(&self) -> StoredEmissions;

    fn from_stored(stored: StoredEmissions) -> Result<Self, Error>;
}

/// The mean of some lists of one length.
pub(crate) fn mean_of_lists<'a>(lists: impl ExactSizeIterator<Item = &'a [f64]>) -> Vec<f64> {
    let (count, mut sums) = (lists.len() as f64, Vec::new());
    for list in lists {
        sums.resize(list.len(), 0.0);
        sums.iter_mut().zip(list).for_each(|(sum, value)| *sum += value / count);
    }
    sums
}
