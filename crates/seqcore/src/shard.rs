use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

/// One of the shards into which a file was cut. It is shown as in their names: `3-of-8`.
///
/// ```
/// use seqcore::Shard;
///
/// let given = ["reads/3-of-3.fq.gz", "1-of-3.fq.gz", "lead.fq.gz"].map(Shard::of_file);
/// assert_eq!(Shard::first_missing(given.into_iter().flatten()), Shard::new(2, 3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shard {
    count: u16,
    number: u16,
}

impl Shard {
    /// `None` unless the number is from 1 to `count`.
    pub fn new(number: u16, count: u16) -> Option<Self> {
        (1..=count).contains(&number).then_some(Self { count, number })
    }

    /// The shard that a file's name shows, if it is named as by a split.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        let (number, count) = path.as_ref().file_name()?.to_str()?.split('.').next()?.split_once("-of-")?;
        Self::new(number.parse().ok()?, count.parse().ok()?)
    }

    /// Its number, from one, and that of all shards.
    pub fn place(self) -> [u16; 2] {
        [self.number, self.count]
    }

    /// One that is lacking, unless the shards make up whole sets.
    pub fn first_missing(shards: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut copies = BTreeMap::<Self, usize>::new();
        shards.into_iter().for_each(|shard| *copies.entry(shard).or_default() += 1);
        copies.iter().find_map(|(&Self { count, number }, &own)| {
            let next = Self { count, number: number % count + 1 };
            (copies.get(&next).copied().unwrap_or(0) < own).then_some(next)
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-of-{}", self.number, self.count)
    }
}
