use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use seqcore::{Sequence, Shard};

use super::part::{Part, Search, alphabet};
use crate::{Error, Results, Stages};

const ORDER: &str = "give every part once, with those of one shard of the queries together";

/// Merges what [`write_part`](crate::write_part) wrote into the results of one search, a query at a time.
///
/// Give the parts of the first shard of queries in the order of the database's shards, then those of the second,
/// and so on. A set whose letters do not add up to the whole database is refused. One shard of queries may be merged
/// alone, but of several none may be missing.
pub struct Merger {
    paths: VecDeque<PathBuf>,
    search: Option<Search>,
    /// The parts of the current shard of queries.
    parts: Vec<Part>,
    queries_left: usize,
    query_shards: Vec<Shard>,
}

impl Merger {
    /// Opens the parts of the first shard of queries.
    pub fn open(paths: &[&Path]) -> Result<Self, Error> {
        let paths = paths.iter().map(PathBuf::from).collect();
        let mut merger =
            Self { paths, search: None, parts: Vec::new(), queries_left: 0, query_shards: Vec::new() };
        merger.open_next_set().map(|()| merger)
    }

    /// Whether the hits have their [`rows`](crate::Hit::rows).
    pub fn has_rows(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.rows)
    }

    fn open_next_set(&mut self) -> Result<(), Error> {
        let mut letters: u64 = 0;
        while let Some(path) = self.paths.pop_front() {
            let part = Part::open(&path)?;
            let search = self.search.get_or_insert_with(|| part.heading.search.clone());
            if part.heading.search != *search {
                return Err(part.invalid("it was searched with other options or alphabets than the first part; give all the same, and state --query-type and --db-type"));
            }
            letters = letters.saturating_add(part.heading.letters);
            let is_whole = letters == search.database_size;
            if letters > search.database_size || !is_whole && self.paths.is_empty() {
                let size = search.database_size;
                return Err(part.invalid(&format!(
                    "with this part the shards have {letters} letters, and the database {size}; {ORDER}"
                )));
            }
            let [queries, database] =
                part.heading.shards.map(|own| own.and_then(|[number, count]| Shard::new(number, count)));
            if database.is_some_and(|shard| usize::from(shard.place()[0]) != self.parts.len() + 1) {
                return Err(part.invalid(&format!("its shard of the database is out of turn; {ORDER}")));
            }
            self.query_shards.extend(queries.filter(|_| is_whole));
            if let Some(shard) = self
                .paths
                .is_empty()
                .then(|| Shard::first_missing(self.query_shards.iter().copied()))
                .flatten()
                .filter(|_| self.query_shards.len() > 1)
            {
                return Err(part.invalid(&format!("no part is of the queries' shard {shard}; {ORDER}")));
            }
            self.queries_left = part.heading.queries;
            self.parts.push(part);
            if is_whole {
                break;
            }
        }
        Ok(())
    }

    /// The next query, and results that hold its hits alone. Their [`Stages`] are not known.
    pub fn next_query(&mut self) -> Result<Option<(Sequence, Results)>, Error> {
        while self.queries_left == 0 && !self.parts.is_empty() {
            self.parts.drain(..).try_for_each(Part::expect_end)?;
            self.open_next_set()?;
        }
        let (mut query, mut by_target, mut targets) = (None, Vec::new(), 0_u64);
        for part in &mut self.parts {
            let (own, hits) = part.next_query(targets)?;
            if *query.get_or_insert_with(|| own.clone()) != own {
                return Err(
                    part.invalid(&format!("its queries are not those of the part before it; {ORDER}"))
                );
            }
            by_target.extend(hits);
            targets = targets.saturating_add(part.heading.targets);
        }
        let Some((query, search)) = query.zip(self.search.as_ref()) else { return Ok(None) };
        self.queries_left -= 1;
        by_target.sort_by(|a, b| a[0].rate.total_cmp(&b[0].rate));
        let results = Results {
            hits: vec![by_target.into_iter().take(search.most_targets).flatten().collect()],
            stages: Stages::default(),
            targets,
            letters: search.database_size,
            alphabets: Some(search.dna.map(alphabet)),
            masked_queries: 0,
            is_translated: search.translated,
            gpu: None,
        };
        Ok(Some((query, results)))
    }
}
