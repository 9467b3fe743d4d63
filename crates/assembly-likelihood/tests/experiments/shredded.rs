//! Assemblies that are wrong everywhere, so that errors touch each other, gaps and contig ends.

use harness::strategies::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use seqcore::{InsertModel, Orientation, Reference, dna};

use crate::support::{assess, genome, reads};

const LENGTH: usize = 6000;

/// A piece of the genome, whether it is turned round, and what follows it: a contig end or some Ns.
fn piece() -> impl Strategy<Value = (usize, usize, bool, Option<usize>)> {
    let len = prop_oneof![0..20_usize, 20..200_usize, 200..3000_usize];
    let joint = prop_oneof![4 => Just(Some(0)), 1 => (1..200_usize).prop_map(Some), 2 => Just(None)];
    (prop_oneof![Just(0), 0..LENGTH], len, any::<bool>(), joint)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn calls_lie_inside_their_contigs_and_in_order(
        pieces in vec(piece(), 1..14),
        seed in 0..1000_u64,
        (length, depth) in (30..200_usize, 1.0..60.0),
        inserts in proptest::option::of((0..3_usize, 40.0..1500.0)),
    ) {
        let truth = genome(LENGTH, seed, |_| ()).reference;
        let mut contigs = vec![b"A".to_vec()];
        for (start, len, turned, joint) in pieces {
            let bases = &truth.all_bases()[start..LENGTH.min(start + len)];
            let contig = contigs.last_mut().unwrap();
            contig.extend(if turned { dna::reverse_complement(bases) } else { bases.to_vec() });
            match joint {
                Some(gap) => contig.resize(contig.len() + gap, b'N'),
                None => contigs.push(Vec::new()),
            }
        }
        let assembly = Reference::from_contigs(contigs.iter().enumerate().map(|(i, bases)| (i.to_string(), bases))).unwrap();
        let library = reads(&truth, seed, |options| {
            (options.length, options.depth) = (length, depth);
            options.inserts = inserts.map(|(way, mean)| InsertModel::new(Orientation::ALL[way], mean, mean / 10.0));
        });
        let assessment = assess(&assembly, &[&library]);
        prop_assert!(assessment.score().total.is_finite());
        prop_assert!(assessment.calls().is_sorted_by_key(|call| (call.contig, call.start)));
        for call in assessment.calls() {
            prop_assert!(call.start < call.end && call.end <= contigs[call.contig].len(), "{call:?}");
            prop_assert!((10.0..=1000.0).contains(&call.confidence), "{call:?}");
            assessment.reads(call.contig, call.start..call.end).unwrap();
        }
    }
}
