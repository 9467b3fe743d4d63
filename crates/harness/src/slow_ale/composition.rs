//! Equations 2.13, 2.14 and 2.25: the k-mer prior.

use std::collections::BTreeMap;

use seqcore::{Reference, dna};

use super::{Part, Settings, groups, mean};

pub(super) fn score(assembly: &Reference, settings: Settings) -> Part {
    let (mut sum, mut over) = (0.0, vec![Vec::new(); assembly.all_bases().len()]);
    for group in groups(assembly, settings) {
        let words: Vec<(usize, &[u8])> = group
            .iter()
            .flat_map(|&contig| assembly.span(contig).zip(assembly.bases(contig).windows(settings.kmer_len)))
            .filter(|(_, word)| word.iter().all(|base| b"ACGT".contains(base)))
            .collect();
        let mut counts: BTreeMap<Vec<u8>, f64> = BTreeMap::new();
        for (_, word) in &words {
            *counts.entry(word.to_vec()).or_default() += 1.0;
            *counts.entry(dna::reverse_complement(word)).or_default() += 1.0;
        }
        let all: f64 = counts.values().sum();
        let normaliser: f64 = counts.values().map(|count| (count / all).powi(2)).sum();
        for (start, word) in words {
            let score = (counts[word] / all / normaliser).ln();
            sum += score;
            over[start..start + word.len()].iter_mut().for_each(|scores| scores.push(score));
        }
    }
    Part { sum, track: over.iter().map(|scores| mean(scores)).collect() }
}
