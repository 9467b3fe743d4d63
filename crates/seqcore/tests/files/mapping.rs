use std::sync::Mutex;

use rayon::prelude::*;
use seqcore::{
    Alignment, Error, InsertModel, Mapper, Mappings, Op, Orientation, ReadBatch, ReadSource, map_reads,
};

use crate::forms::*;

/// Places pair `r<n>` with an insert of 300 + n % 101, unless its bases are N.
#[derive(Default)]
struct ByName {
    last_model: Mutex<Option<InsertModel>>,
}

fn serial(name: &[u8]) -> usize {
    str::from_utf8(&name[1..]).unwrap().parse().unwrap()
}

impl Mapper for ByName {
    fn map(&self, batch: &ReadBatch, inserts: Option<&InsertModel>, out: &mut Mappings) {
        *self.last_model.lock().unwrap() = inserts.copied();
        out.clear();
        for fragment in batch.fragments() {
            let place = |start, reverse| {
                let found = Alignment::new(0, start, reverse, [(Op::Match, 4)].into_iter().collect());
                (fragment.first.bases[0] != b'N').then_some(found)
            };
            out.push_read(place(0, false));
            if fragment.second.is_some() {
                out.push_read(place(296 + serial(fragment.first.name) % 101, true));
            }
        }
    }

    fn longest_read(&self) -> usize {
        10
    }
}

fn records(serials: std::ops::Range<usize>, copies: usize, bases: &str) -> String {
    serials.map(|at| format!(">r{at}\n{bases}\n").repeat(copies)).collect()
}

/// The serial numbers that reach the sink, and the model that the mapper was given.
fn run(threads: usize, source: ReadSource) -> Result<(Vec<usize>, Option<InsertModel>), Error> {
    let (mapper, mut seen) = (ByName::default(), Vec::new());
    // A digest that itself uses the pool must not hang it.
    let digest = |batch: &ReadBatch, _: &Mappings| {
        let names: Vec<_> = batch.fragments().map(|fragment| fragment.first.name).collect();
        Ok::<Vec<usize>, Error>(names.into_par_iter().map(serial).collect())
    };
    let sink = |serials| {
        seen.extend(serials);
        Ok(())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| map_reads(&mapper, source, digest, sink))?;
    Ok((seen, mapper.last_model.into_inner().unwrap()))
}

#[test]
fn order_and_model_do_not_depend_on_threads_or_layout() {
    let mates = |copies| records(0..5000, copies, "NNNN") + &records(5000..40_000, copies, "ACGT");
    let (first, second, interleaved) = (store(mates(1)), store(mates(1)), store(mates(2)));
    let (seen, model) = run(1, ReadSource::open(&interleaved.path).unwrap()).unwrap();
    assert!(seen.iter().copied().eq(0..40_000));
    let mean = (5000..7000).map(|at| f64::from(300 + at % 101)).sum::<f64>() / 2000.0;
    assert_eq!(model.map(|model| (model.orientation, model.mean)), Some((Orientation::Inward, mean)));
    for threads in [1, 2, 7] {
        let found = run(threads, ReadSource::open_pair(&first.path, &second.path).unwrap()).unwrap();
        assert!(found == (seen.clone(), model), "{threads} threads");
    }
}

#[test]
fn pairs_after_many_single_reads_get_a_model() {
    let file = store(records(0..20_000, 1, "ACGT") + &records(20_000..20_100, 2, "ACGT"));
    let (seen, model) = run(3, ReadSource::open(&file.path).unwrap()).unwrap();
    assert!(seen.into_iter().eq(0..20_100));
    assert!(model.is_some_and(|model| (model.mean - 350.0).abs() < 2.0));
}

#[test]
fn the_first_error_in_the_input_is_reported() {
    let text = records(0..9000, 2, "ACGT") + ">r1\nACGTACGTACGT\n" + &records(0..9000, 2, "AC?T") + "@cut";
    for threads in [1, 5] {
        let source = ReadSource::open(&store(&text).path).unwrap();
        assert_refused(run(threads, source), &["record 18001", "12 bases", "minimap2"]);
    }
}
