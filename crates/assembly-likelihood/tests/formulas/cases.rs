//! Random assemblies and alignments, far stranger than a mapper would make them.

use std::ops::Range;

use harness::strategies::{awkward_dna, dna as plain_dna};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use seqcore::{Alignment, Cigar, Mappings, Op, Read, ReadBatch, Reference, dna, mix};

/// Contigs that are empty, tiny, ambiguous or gapped. At least one can hold reads.
pub(crate) fn small_contigs() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let gapped = (awkward_dna(1..150), 1..80_usize, plain_dna(0..150))
        .prop_map(|(left, gap, right)| [left, vec![b'N'; gap], right].concat());
    let contig = prop_oneof![Just(Vec::new()), awkward_dna(1..12), awkward_dna(30..400), gapped];
    (vec(contig, 0..5), awkward_dna(100..500))
        .prop_map(|(others, long)| [others, vec![long]].concat())
        .prop_shuffle()
}

/// The same, around one contig that spans several of the library's tiles of 16,384 bases.
pub(crate) fn long_contigs() -> impl Strategy<Value = Vec<Vec<u8>>> {
    (small_contigs(), plain_dna(17_000..36_000))
        .prop_map(|(others, long)| [others, vec![long]].concat())
        .prop_shuffle()
}

/// A read, before it is fitted to an assembly.
#[derive(Clone, Debug)]
pub(crate) struct ReadPlan {
    steps: Vec<(Op, usize)>,
    qualities: Option<Range<u8>>,
    /// One base in so many is replaced by a random code.
    noise: u64,
    mapped: bool,
    seed: u64,
}

#[derive(Clone, Debug)]
enum MatePlace {
    Near { distance: usize, same_strand: bool },
    Anywhere(Index, bool),
}

#[derive(Clone, Debug)]
pub(crate) struct FragmentPlan {
    start: Index,
    reverse: bool,
    first: ReadPlan,
    mate: Option<(ReadPlan, MatePlace)>,
}

fn read() -> impl Strategy<Value = ReadPlan> {
    let clip = |op| prop_oneof![5 => Just(0), 1 => 1..12_usize].prop_map(move |len| (op, len));
    let indel = (select(&[Op::Insertion, Op::Deletion, Op::Deletion, Op::Skip][..]), 1..5_usize, 1..30_usize);
    let body = (1..60_usize, prop_oneof![3 => Just(Vec::new()), 1 => vec(indel, 1..4)]);
    let steps = (clip(Op::HardClip), clip(Op::SoftClip), body, clip(Op::SoftClip)).prop_map(
        |(hard, left, (first, indels), right)| {
            let rest = indels.into_iter().flat_map(|(op, len, matched)| [(op, len), (Op::Match, matched)]);
            [hard, left, (Op::Match, first)].into_iter().chain(rest).chain([right]).collect()
        },
    );
    let qualities = option::weighted(0.85, select(vec![0..94, 0..6, 20..42, 93..94]));
    (steps, qualities, select(&[3, 25, 1000][..]), prop::bool::weighted(0.9), any::<u64>()).prop_map(
        |(steps, qualities, noise, mapped, seed)| ReadPlan { steps, qualities, noise, mapped, seed },
    )
}

/// Single reads, and pairs of all five classes.
pub(crate) fn library(fragments: Range<usize>) -> impl Strategy<Value = Vec<FragmentPlan>> {
    (0..90_usize, 1..30_usize).prop_flat_map(move |(least, spread)| {
        let near = (least..least + spread, prop::bool::weighted(0.1))
            .prop_map(|(distance, same_strand)| MatePlace::Near { distance, same_strand });
        let anywhere = any::<(Index, bool)>().prop_map(|(at, reverse)| MatePlace::Anywhere(at, reverse));
        let mate = option::weighted(0.8, (read(), prop_oneof![5 => near, 1 => anywhere]));
        let fragment = (any::<Index>(), prop::bool::weighted(0.3), read(), mate)
            .prop_map(|(start, reverse, first, mate)| FragmentPlan { start, reverse, first, mate });
        vec(fragment, fragments.clone())
    })
}

/// Lays a library on the assembly, with its fragments starting within `focus`.
pub(crate) fn realise(
    assembly: &Reference,
    plans: &[FragmentPlan],
    focus: &Range<usize>,
) -> (ReadBatch, Mappings) {
    let (mut reads, mut mappings) = (ReadBatch::default(), Mappings::default());
    let len = assembly.all_bases().len();
    for (index, plan) in plans.iter().enumerate() {
        let start = focus.start + plan.start.index(focus.len());
        let first = plan.first.at(assembly, start, plan.reverse);
        let second = plan.mate.as_ref().map(|(mate, place)| match *place {
            MatePlace::Near { distance, same_strand } => {
                mate.at(assembly, (start + distance) % len, plan.reverse == same_strand)
            }
            MatePlace::Anywhere(at, reverse) => mate.at(assembly, at.index(len), reverse),
        });
        let name = format!("read{index}");
        reads.push(first.read(&name), second.as_ref().map(|second| second.read(&name)));
        [Some(first), second].into_iter().flatten().for_each(|read| mappings.push_read(read.place));
    }
    (reads, mappings)
}

struct Realised {
    bases: Vec<u8>,
    qualities: Vec<u8>,
    place: Option<Alignment>,
}

impl Realised {
    fn read<'a>(&'a self, name: &'a str) -> Read<'a> {
        Read::new(name.as_bytes(), &self.bases, &self.qualities)
    }
}

impl ReadPlan {
    fn at(&self, assembly: &Reference, position: usize, reverse: bool) -> Realised {
        let contig = assembly.contig_at(position);
        let start = position - assembly.span(contig).start;
        let template = &assembly.bases(contig)[start..];
        let cigar = self.cigar_within(template.len());
        let mut state = self.seed;
        let mut below = |bound: u64| {
            state = state.wrapping_add(1);
            mix(state) % bound
        };
        let (mut bases, mut offset) = (Vec::new(), 0);
        for op in cigar.iter().flat_map(|(op, len)| vec![op; len]) {
            if op == Op::Match && below(self.noise) > 0 {
                bases.push(template[offset]);
            } else if op.consumes_read() {
                bases.push(b"ACGTACGTACGTACGTNNRYKMSWBDHV"[below(28) as usize]);
            }
            offset += usize::from(op.consumes_reference());
        }
        let qualities = self.qualities.as_ref().map_or(Vec::new(), |range| {
            bases.iter().map(|_| range.start + below(range.len() as u64) as u8).collect()
        });
        let bases = if reverse { dna::reverse_complement(&bases) } else { bases };
        Realised {
            bases,
            qualities,
            place: self.mapped.then(|| Alignment::new(contig, start, reverse, cigar)),
        }
    }

    /// A read that would run off its contig is clipped there instead.
    fn cigar_within(&self, room: usize) -> Cigar {
        let whole: Cigar = self.steps.iter().copied().collect();
        let overhang = whole.reference_len().saturating_sub(room);
        if overhang == 0 {
            whole
        } else {
            [(Op::Match, room), (Op::SoftClip, overhang)].into_iter().collect()
        }
    }
}
