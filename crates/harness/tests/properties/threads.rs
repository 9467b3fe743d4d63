//! The number of threads changes no result.

use std::fmt::Debug;

use assembly_likelihood::Evidence;
use bayes_hmm::{Discrete, Hmm, Prior};
use harness::strategies::seeded;
use proptest::prelude::*;
use qgram_kdtree::ReadMapper;

use crate::case::{Case, aligned, hits, pieces, verdict_of};

fn is_alike_on_any_pool<T: Debug>(work: impl Fn() -> T + Sync) -> bool {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [one, many] = [1, 5].map(|threads| pool(threads).install(|| format!("{:?}", work())));
    one.len() > 40 && one == many
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn every_method_gives_the_same_on_one_thread_and_on_five(seed: u64) {
        let case = Case::new(seed);
        let (genome, draft) = (case.genome.all_bases(), case.draft.all_bases());
        let check = || {
            let (mapper, mut index) = (ReadMapper::new(&case.draft, &Default::default()).unwrap(), Vec::new());
            mapper.index().save(&mut index).unwrap();
            let mut evidence = Evidence::new(&case.draft, &Default::default()).unwrap();
            evidence.add_reads("reads", case.source(), &mapper, &|_| ()).unwrap();
            (index, verdict_of(evidence))
        };
        let cluster = || {
            let mut file = Vec::new();
            read_cluster::cluster(case.source(), &Default::default(), &mut file, |_| ()).map(|_| file).unwrap()
        };
        let sample = || {
            let symbols: Vec<u8> = genome[..2000].iter().map(|base| u8::from(b"CG".contains(base))).collect();
            let guess = Hmm::sticky(100.0, Discrete::new(2, 0, vec![0.6, 0.4, 0.4, 0.6]).unwrap()).unwrap();
            guess.gibbs(&[&symbols[..900], &symbols[900..]], &Prior::around(&guess), &Default::default()).unwrap().mean()
        };
        prop_assert!(is_alike_on_any_pool(check));
        prop_assert!(is_alike_on_any_pool(cluster));
        prop_assert!(is_alike_on_any_pool(sample));
        prop_assert!(is_alike_on_any_pool(|| aligned(genome, draft).1));
        prop_assert!(is_alike_on_any_pool(|| hits(&draft[..3000], &pieces(genome))));
    }
}
