//! Fishes in the bank for the fragments that share a word with some sequences.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use seqcore::{dna, hash_bytes};

use super::bank::{Bank, Fragment};
use crate::Error;
use crate::store::spool::lock;

const WORD: usize = 20;
/// A read is probed at every so many bases.
const STRIDE: usize = 5;
/// One cast catches no more fragments for one bait, however many copies it has.
const MOST_CAUGHT: usize = 600;

/// For each bait, the fragments that `admits` lets through for it, or a random sample of them.
pub(super) fn catch(
    bank: &Bank,
    baits: &[Vec<&[u8]>],
    only_loose: bool,
    admits: impl Fn(usize, u64) -> bool + Sync,
) -> Result<Vec<BTreeSet<Fragment>>, Error> {
    let mut owners: HashMap<u64, Vec<usize>> = HashMap::new();
    for (bait, sequences) in baits.iter().enumerate() {
        for strand in sequences.iter().flat_map(|&bases| [bases.to_vec(), dna::reverse_complement(bases)]) {
            for word in strand.windows(WORD).filter(|word| !word.contains(&b'N')) {
                let owners = owners.entry(hash_bytes(0, word)).or_default();
                if owners.last() != Some(&bait) {
                    owners.push(bait);
                }
            }
        }
    }
    let mut filter = vec![0u64; owners.len().next_power_of_two()];
    let mask = filter.len() - 1;
    owners.keys().for_each(|&hash| filter[hash as usize & mask] |= 1 << (hash >> 58));

    let caught: Vec<Mutex<BTreeSet<Fragment>>> = baits.iter().map(|_| Mutex::default()).collect();
    bank.scan(only_loose, |stored| {
        let hashes = stored
            .bases
            .iter()
            .flat_map(|bases| bases.windows(WORD).step_by(STRIDE))
            .map(|word| hash_bytes(0, word));
        let hits = hashes.filter(|&hash| filter[hash as usize & mask] >> (hash >> 58) & 1 == 1);
        let hooked: BTreeSet<usize> = hits.filter_map(|hash| owners.get(&hash)).flatten().copied().collect();
        for bait in hooked.into_iter().filter(|&bait| admits(bait, stored.key)) {
            let mut caught = lock(&caught[bait]);
            caught.insert(stored.to_owned());
            if caught.len() > MOST_CAUGHT {
                caught.pop_last();
            }
        }
    })?;
    Ok(caught.iter().map(|fragments| std::mem::take(&mut *lock(fragments))).collect())
}
