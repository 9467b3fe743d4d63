//! How well a read's bases agree with one place (2.6-2.9), over their normaliser (2.20).

use seqcore::{Alignment, Op, Read, Reference, dna};

use crate::Error;
use crate::fixed::{self, Fixed};
use crate::store::observation::{Candidate, Observation};
use crate::store::trace::{Edit, Walk};

/// The quality assumed for reads that have none.
const ASSUMED_QUALITY: u8 = 20;

/// The terms of each Phred value.
pub(crate) struct QualityTable {
    right: [f64; 256],
    /// ln Q - ln Z: what a base scores when it matches.
    matched: [Fixed; 256],
    /// What an error loses against a match.
    error: [Fixed; 256],
    /// What a deleted base scores. It is no base of the read, so it has no normaliser.
    deletion: [Fixed; 256],
}

impl QualityTable {
    pub(crate) fn new(min_quality: u8) -> Self {
        let wrong: [f64; 256] = std::array::from_fn(|phred| {
            let phred = phred.max(usize::from(min_quality)) as f64;
            10f64.powf(-phred / 10.0).min(0.75)
        });
        let normaliser = |wrong: f64| (1.0 - wrong).powi(2) + wrong * wrong / 4.0;
        Self {
            right: wrong.map(|wrong| 1.0 - wrong),
            matched: wrong.map(|wrong| fixed::from_f64(((1.0 - wrong) / normaliser(wrong)).ln())),
            error: wrong.map(|wrong| fixed::from_f64((wrong / 4.0 / (1.0 - wrong)).ln())),
            deletion: wrong.map(|wrong| fixed::from_f64((wrong / 4.0).ln())),
        }
    }

    /// What a base loses against a match when it faces `assembly`, IUPAC codes on either side.
    fn loss(&self, base: u8, assembly: u8, quality: u8) -> Fixed {
        let right = self.right[usize::from(quality)];
        let (ours, theirs) = (dna::base_set(base), dna::base_set(assembly));
        if assembly == b'N' {
            return fixed::from_f64((0.25 / right).ln());
        }
        if ours & theirs == 0 {
            return self.error[usize::from(quality)];
        }
        let agree =
            f64::from((ours & theirs).count_ones()) / f64::from(ours.count_ones() * theirs.count_ones());
        fixed::from_f64((agree + (1.0 - agree) * (1.0 - right) / 4.0 / right).ln())
    }
}

/// How many bases of the assembly some alignments span, and how many mismatches and gaps they have.
#[derive(Clone, Copy, Default)]
pub(crate) struct Agreement {
    pub(crate) aligned: u64,
    pub(crate) edits: u64,
}

/// Refuses an alignment that runs off its contig, or is not of all the read's bases.
pub(crate) fn check_fit(assembly: &Reference, read: Read<'_>, alignment: &Alignment) -> Result<(), Error> {
    let fits = alignment.contig < assembly.contig_count()
        && alignment.end() <= assembly.span(alignment.contig).len()
        && alignment.cigar.read_len() == read.bases.len();
    if fits { Ok(()) } else { Err(Error::Misfit(String::from_utf8_lossy(read.name).into_owned())) }
}

/// Unsorted reads miss the cache one after another. With their places touched in one loop, the misses overlap.
pub(crate) fn touch<'a>(assembly: &Reference, places: impl Iterator<Item = &'a Alignment>) {
    let bases = assembly.all_bases();
    let starts = places
        .filter(|place| place.contig < assembly.contig_count())
        .map(|place| assembly.span(place.contig).start.saturating_add(place.start));
    let lines = starts.flat_map(|start| {
        [0, 64, 128, 150].map(|step| bases.get(start.saturating_add(step)).copied().unwrap_or(0))
    });
    std::hint::black_box(lines.fold(0, |sum, base| sum ^ base));
}

/// Scores reads at their places. It keeps buffers, so each thread has its own.
pub(crate) struct Matcher<'a> {
    assembly: &'a Reference,
    table: &'a QualityTable,
    assumed: Vec<u8>,
    reverse_bases: Vec<u8>,
    reverse_qualities: Vec<u8>,
    edits: Vec<Edit>,
    pub(crate) agreement: Agreement,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(assembly: &'a Reference, table: &'a QualityTable) -> Self {
        let empty = Vec::new;
        Self {
            assembly,
            table,
            assumed: empty(),
            reverse_bases: empty(),
            reverse_qualities: empty(),
            edits: Vec::new(),
            agreement: Agreement::default(),
        }
    }

    /// Adds a read's places to `observation`, as its first or second mate.
    pub(crate) fn observe(
        &mut self,
        read: Read<'_>,
        alignments: &[Alignment],
        mate: usize,
        observation: &mut Observation,
    ) -> Result<(), Error> {
        let mut qualities = read.qualities;
        if qualities.len() != read.bases.len() {
            self.assumed.resize(read.bases.len(), ASSUMED_QUALITY);
            qualities = &self.assumed;
        }
        if alignments.iter().any(|alignment| alignment.reverse) {
            self.reverse_bases.clear();
            dna::extend_reverse_complement(&mut self.reverse_bases, read.bases);
            self.reverse_qualities.clear();
            self.reverse_qualities.extend(qualities.iter().rev());
        }
        let perfect: Fixed = qualities.iter().map(|&quality| self.table.matched[usize::from(quality)]).sum();
        let definite = read
            .bases
            .iter()
            .fold(true, |all, &b| all & ((b == b'A') | (b == b'C') | (b == b'G') | (b == b'T')));

        for alignment in alignments.iter().filter(|a| a.role != seqcore::Role::Supplementary) {
            check_fit(self.assembly, read, alignment)?;
            if !alignment.cigar.iter().any(|(op, _)| op == Op::Match) {
                continue;
            }
            let (bases, qualities) = match alignment.reverse {
                true => (&self.reverse_bases[..], &self.reverse_qualities[..]),
                false => (read.bases, qualities),
            };
            let contig = self.assembly.bases(alignment.contig);
            self.edits.clear();
            let mut walker =
                Walker { table: self.table, bases, qualities, definite, loss: 0, edits: &mut self.edits };
            let aligned = walker.walk(alignment, contig);
            let matches = perfect.saturating_add(walker.loss);

            let (from, span) = (observation.traces.len(), alignment.cigar.reference_len());
            Walk { bases, qualities, aligned, span, edits: &self.edits }.encode(&mut observation.traces);
            self.agreement.aligned += span as u64;
            self.agreement.edits += self.edits.len() as u64;
            let start = self.assembly.span(alignment.contig).start + alignment.start;
            observation.candidates[mate].push(Candidate {
                contig: alignment.contig,
                span: start..start + span,
                reverse: alignment.reverse,
                matches,
                trace: from..observation.traces.len(),
            });
        }
        Ok(())
    }
}

/// Sums what a read, on the assembly's strand, loses against a perfect match.
struct Walker<'a> {
    table: &'a QualityTable,
    bases: &'a [u8],
    qualities: &'a [u8],
    /// Whether the read holds only A, C, G and T, so that equal bytes are a match.
    definite: bool,
    loss: Fixed,
    edits: &'a mut Vec<Edit>,
}

impl Walker<'_> {
    /// Returns the part of the read that is aligned.
    fn walk(&mut self, alignment: &Alignment, contig: &[u8]) -> std::ops::Range<usize> {
        let (mut at, mut read_at, mut aligned) = (0, 0, 0..0);
        for (op, len) in alignment.cigar.iter() {
            let position = alignment.start + at;
            match op {
                Op::Match => self.compare(at, read_at, &contig[position..position + len]),
                Op::Insertion => {
                    (read_at..read_at + len).for_each(|base| self.charge_error(self.qualities[base]));
                    self.edits.push(Edit { at, read_at, assembly_len: 0, read_len: len });
                }
                Op::Deletion | Op::Skip => {
                    // A deleted base has no quality. The lower of its neighbours' is the same on both strands.
                    let neighbours =
                        &self.qualities[read_at.saturating_sub(1)..self.qualities.len().min(read_at + 1)];
                    let quality = neighbours.iter().copied().min().unwrap_or(ASSUMED_QUALITY);
                    self.charge(self.table.deletion[usize::from(quality)].saturating_mul(len as Fixed));
                    self.edits.push(Edit { at, read_at, assembly_len: len, read_len: 0 });
                }
                Op::SoftClip => {
                    let leading = at == 0;
                    for step in 0..len {
                        let facing =
                            if leading { position.checked_sub(len - step) } else { Some(position + step) };
                        self.charge_clipped(read_at + step, facing.and_then(|facing| contig.get(facing)));
                    }
                    if leading {
                        aligned = read_at + len..read_at + len;
                    }
                }
                Op::HardClip => {}
            }
            at += if op.consumes_reference() { len } else { 0 };
            read_at += if op.consumes_read() { len } else { 0 };
            if matches!(op, Op::Match | Op::Insertion) {
                aligned.end = read_at;
            }
        }
        aligned
    }

    fn charge(&mut self, loss: Fixed) {
        self.loss = self.loss.saturating_add(loss);
    }

    fn charge_error(&mut self, quality: u8) {
        self.charge(self.table.error[usize::from(quality)]);
    }

    /// A clipped base is an error, unless it hangs off the contig or into a gap, where nothing is known.
    fn charge_clipped(&mut self, read_at: usize, facing: Option<&u8>) {
        let quality = self.qualities[read_at];
        match facing {
            None | Some(b'N') => self.charge(self.table.loss(b'N', b'N', quality)),
            Some(_) => self.charge_error(quality),
        }
    }

    fn compare(&mut self, at: usize, read_at: usize, assembly: &[u8]) {
        const STRIDE: usize = 16;
        let bases = &self.bases[read_at..read_at + assembly.len()];
        if self.definite && bases == assembly {
            return;
        }
        for (block, (ours, theirs)) in bases.chunks(STRIDE).zip(assembly.chunks(STRIDE)).enumerate() {
            if self.definite && ours.first_chunk::<STRIDE>().is_some_and(|ours| ours == theirs) {
                continue;
            }
            for (offset, (&base, &facing)) in (block * STRIDE..).zip(ours.iter().zip(theirs)) {
                if base == facing && dna::code(base) != dna::AMBIGUOUS {
                    continue;
                }
                self.charge(self.table.loss(base, facing, self.qualities[read_at + offset]));
                if dna::base_set(base) & !dna::base_set(facing) != 0 {
                    self.edits.push(Edit {
                        at: at + offset,
                        read_at: read_at + offset,
                        assembly_len: 1,
                        read_len: 1,
                    });
                }
            }
        }
    }
}
