//! Brings each fragment's scores under all the assemblies together, and sums them in a fixed order.

use rayon::prelude::*;

use super::Error;
use crate::store::codec::{Decoder, Encode};
use crate::store::spool::Spool;

const BUCKETS: usize = 128;

fn bucket(key: u64) -> usize {
    key as usize % BUCKETS
}

/// The keys and log probabilities of some fragments.
#[derive(Default)]
pub(super) struct ScoreBatch(Vec<(u64, f64)>);

impl ScoreBatch {
    pub(super) fn push(&mut self, key: u64, ln_probability: f64) {
        self.0.push((key, ln_probability));
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

/// A column of scores on disk for each assembly.
pub(super) struct Scores {
    columns: usize,
    spool: Spool,
}

impl Scores {
    pub(super) fn new(columns: usize) -> Self {
        Self { columns, spool: Spool::new(columns * BUCKETS) }
    }

    pub(super) fn append(&self, column: usize, ScoreBatch(mut scores): ScoreBatch) -> Result<(), Error> {
        scores.sort_unstable_by_key(|&(key, _)| bucket(key));
        let mut bytes = Vec::new();
        for run in scores.chunk_by(|a, b| bucket(a.0) == bucket(b.0)) {
            bytes.clear();
            run.iter().flat_map(|&(key, score)| [key, score.to_bits()]).for_each(|word| bytes.put_word(word));
            self.spool.append(column * BUCKETS + bucket(run[0].0), &bytes)?;
        }
        Ok(())
    }

    /// Adds the scores to `totals`, which holds the [`Moments`] of each column at `(column, column)`,
    /// and those of the difference of two columns at `(first, second)`, row by row.
    pub(super) fn add_to(&self, totals: &mut [Moments]) -> Result<(), Error> {
        let parts: Vec<Vec<Moments>> =
            (0..BUCKETS).into_par_iter().map(|bucket| self.join(bucket)).collect::<Result<_, _>>()?;
        for part in parts {
            totals.iter_mut().zip(part).for_each(|(total, part)| total.merge(part));
        }
        Ok(())
    }

    fn join(&self, bucket: usize) -> Result<Vec<Moments>, Error> {
        let columns: Vec<_> =
            (0..self.columns).map(|column| self.load(column * BUCKETS + bucket)).collect::<Result<_, _>>()?;
        if columns.iter().any(|column| !column.iter().map(|row| row.0).eq(columns[0].iter().map(|row| row.0)))
        {
            return Err(Error::DifferentReads);
        }
        let moments = |(first, second): (usize, usize)| {
            let rows = columns[first].iter().zip(&columns[second]);
            Moments::of(rows.map(|(a, b)| if first == second { a.1 } else { a.1 - b.1 }))
        };
        Ok((0..self.columns.pow(2)).map(|cell| moments((cell / self.columns, cell % self.columns))).collect())
    }

    fn load(&self, bucket: usize) -> Result<Vec<(u64, f64)>, Error> {
        let mut rows = Vec::new();
        self.spool.for_each_chunk(bucket, |bytes| {
            let mut decoder = Decoder(bytes);
            rows.extend((0..bytes.len() / 16).map(|_| (decoder.word(), f64::from_bits(decoder.word()))));
            Ok(())
        })?;
        rows.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        Ok(rows)
    }
}

/// Enough about some values for their mean and its standard error.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub(super) count: u64,
    sum: f64,
    squares: f64,
}

impl Moments {
    pub(super) fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut moments = Self::default();
        values.for_each(|value| moments.merge(Self { count: 1, sum: value, squares: value * value }));
        moments
    }

    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    pub(super) fn mean(&self) -> f64 {
        self.sum / self.count.max(1) as f64
    }

    pub(super) fn standard_error(&self) -> f64 {
        if self.count < 2 {
            return 0.0;
        }
        let count = self.count as f64;
        ((self.squares - self.sum * self.mean()).max(0.0) / (count - 1.0) / count).sqrt()
    }
}
