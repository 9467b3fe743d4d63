//! Finds the seed hits of a stretch of the query, in the order in which LASTZ meets them.

use std::ops::Range;

use crate::table::SeedTable;

/// So many words are looked up together, one level of the table at a time, so that their cache misses overlap.
const BATCH: usize = 64;

/// A pair of words, by their ends.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) target: u32,
    pub(crate) query: u32,
}

/// Appends the hits of the words that end in a stretch, until there are about `most`. Returns where to go on.
/// With `verify`, each word of the target is read again, as it may have been masked since the table was made.
pub(crate) fn scan(
    table: &SeedTable,
    [target, query]: [&[u8]; 2],
    ends: Range<usize>,
    verify: bool,
    most: usize,
    hits: &mut Vec<Hit>,
) -> usize {
    let (packer, verify) = (&table.packer, verify || table.is_lossy());
    let from = ends.start.saturating_sub(packer.len);
    let mut words =
        packer.words(&query[from..ends.end - 1]).map(|(end, key)| ((from + end) as u32, key)).peekable();
    let (mut present, mut lists) = (vec![(0, 0); BATCH * packer.variants.len() + 1], Vec::new());
    while words.peek().is_some() {
        let mut count = 0;
        for (end, key) in words.by_ref().take(BATCH) {
            for flip in &packer.variants {
                present[count] = (end, key ^ flip);
                count += usize::from(table.holds(key ^ flip));
            }
        }
        lists.clear();
        lists.extend(
            present[..count]
                .iter()
                .map(|&(_, key)| table.rank(key))
                .inspect(|&rank| table.prefetch_list(rank))
                .map(|rank| rank..rank),
        );
        for list in &mut lists {
            *list = table.list(list.start);
            table.prefetch_end(list.start);
        }
        let (first, mut resume, mut last_end) = (hits.len(), None, 0);
        for (&(end, key), list) in present.iter().zip(&lists) {
            if hits.len() >= most && end != last_end {
                resume = Some(end as usize);
                break;
            }
            last_end = end;
            let is_true = |&place: &u32| {
                !verify || packer.key_before(target, table.end_at(place) as usize) == Some(key)
            };
            list.clone().filter(is_true).for_each(|place| hits.push(Hit { target: place, query: end }));
        }
        hits[first..].iter_mut().for_each(|hit| hit.target = table.end_at(hit.target));
        if let Some(end) = resume {
            return end;
        }
    }
    ends.end
}
