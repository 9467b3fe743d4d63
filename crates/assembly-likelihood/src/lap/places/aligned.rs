//! The approximation from alignments: each gives `ε^errors (1 - ε)^matches`.

use seqcore::{Alignment, Op, Read, dna};

use super::{Diagonal, LN_RANDOM, Place, Places, SeedTable, Sequencer};
use crate::Error;

/// The copies of a stretch are sought through the rarest of so many of its words.
const PROBES: usize = 3;

#[derive(Default)]
struct Columns {
    matches: u64,
    errors: u64,
    ambiguous: u64,
}

impl Columns {
    /// Adds read bases against the contig's. Those beyond `under` are errors.
    fn compare<'a>(
        &mut self,
        bases: impl ExactSizeIterator<Item = &'a u8>,
        under: impl ExactSizeIterator<Item = &'a u8>,
    ) {
        self.errors += bases.len().saturating_sub(under.len()) as u64;
        for (&ours, &theirs) in bases.zip(under) {
            let (ours, theirs) = (dna::base_set(ours), dna::base_set(theirs));
            match (ours & theirs != 0, (ours | theirs).is_power_of_two()) {
                (true, true) => self.matches += 1,
                (true, false) => self.ambiguous += 1,
                (false, _) => self.errors += 1,
            }
        }
    }

    fn ln_probability(&self, sequencer: &Sequencer) -> f64 {
        self.matches as f64 * sequencer.ln_correct
            + self.errors as f64 * sequencer.ln_error
            + self.ambiguous as f64 * LN_RANDOM
    }
}

/// Turns alignments into places. Aligners cap their lists, or name just one copy of a repeat, which
/// would favour an assembly that collapses it. So every exact copy of an aligned stretch is added.
pub(in crate::lap) fn place_aligned(
    table: &SeedTable<'_>,
    sequencer: &Sequencer,
    (read, alignments): (Read<'_>, &[Alignment]),
    places: &mut Places,
) -> Result<(), Error> {
    places.list.clear();
    places.errors = None;
    let any_reverse = alignments.iter().any(|alignment| alignment.reverse);
    let other_strand = if any_reverse { dna::reverse_complement(read.bases) } else { Vec::new() };
    let (mut seeds, mut copies) = (Vec::new(), Vec::new());
    for alignment in alignments {
        let bases = if alignment.reverse { &other_strand } else { read.bases };
        let contig = (alignment.contig < table.assembly.contig_count())
            .then(|| table.assembly.bases(alignment.contig));
        let contig = contig
            .filter(|contig| alignment.end() <= contig.len() && alignment.cigar.read_len() == bases.len());
        let contig = contig.ok_or_else(|| Error::Misfit(String::from_utf8_lossy(read.name).into()))?;
        let (columns, clips) = walk(bases, contig, alignment);
        places.errors.get_or_insert((columns.errors, columns.errors + columns.matches));
        // Weights are logarithms until the best is known.
        let weight = columns.ln_probability(sequencer) + ln_clips(sequencer, bases, contig, alignment, clips);

        let stretch = &contig[alignment.start..alignment.end()];
        // From the end of the stretch that comes last in the read, to the read's own end.
        let tail = clips[usize::from(!alignment.reverse)] as i64;
        let place = |copy: Diagonal| {
            let reverse = copy.reverse != alignment.reverse;
            let shift = if reverse { -tail } else { stretch.len() as i64 + tail - bases.len() as i64 };
            Place { at: Diagonal { start: copy.start + shift, reverse, ..copy }, weight }
        };
        let own = Diagonal { contig: alignment.contig, start: alignment.start as i64, reverse: false };
        if places.list.iter().any(|known| known.at == place(own).at && known.weight >= weight) {
            continue;
        }
        places.list.push(place(own));
        seeds.clear();
        table.cut(stretch, PROBES, &mut seeds);
        table.look_up(&mut seeds);
        let rarest = seeds.iter().copied().min_by_key(|seed| seed.hits.len());
        table.diagonals(rarest.as_slice(), stretch.len(), &mut copies);
        let is_copy = |copy: &&Diagonal| match table.under(**copy, stretch.len()) {
            Some(under) if copy.reverse => {
                under.iter().rev().map(|&base| dna::complement(base)).eq(stretch.iter().copied())
            }
            Some(under) => **copy != own && under == stretch,
            None => false,
        };
        places.list.extend(copies.iter().filter(is_copy).map(|&copy| place(copy)));
    }
    places.list.sort_unstable_by(|a, b| a.at.cmp(&b.at).then(b.weight.total_cmp(&a.weight)));
    places.list.dedup_by_key(|place| place.at);
    places.ln_scale = places.list.iter().map(|place| place.weight).reduce(f64::max).unwrap_or(0.0);
    places.list.iter_mut().for_each(|place| place.weight = (place.weight - places.ln_scale).exp());
    Ok(())
}

/// The aligned columns, and the number of clipped bases on the left and on the right.
fn walk(bases: &[u8], contig: &[u8], alignment: &Alignment) -> (Columns, [usize; 2]) {
    let (mut columns, mut clips) = (Columns::default(), [0; 2]);
    let (mut y, mut x) = (0, alignment.start);
    for (op, len) in alignment.cigar.iter() {
        match op {
            Op::Match => columns.compare(bases[y..y + len].iter(), contig[x..x + len].iter()),
            Op::Insertion | Op::Deletion | Op::Skip => columns.errors += len as u64,
            Op::SoftClip => clips[usize::from(y > 0)] += len,
            Op::HardClip => {}
        }
        y += if op.consumes_read() { len } else { 0 };
        x += if op.consumes_reference() { len } else { 0 };
    }
    (columns, clips)
}

/// A clipped end carries on without gaps, or is an error followed by random bases, whichever is likelier.
fn ln_clips(
    sequencer: &Sequencer,
    bases: &[u8],
    contig: &[u8],
    alignment: &Alignment,
    clips: [usize; 2],
) -> f64 {
    let mut ends = [Columns::default(), Columns::default()];
    ends[0].compare(bases[..clips[0]].iter().rev(), contig[..alignment.start].iter().rev());
    ends[1].compare(bases[bases.len() - clips[1]..].iter(), contig[alignment.end()..].iter());
    let ln_end = |(end, len): (&Columns, usize)| {
        end.ln_probability(sequencer).max(sequencer.ln_error + len as f64 * LN_RANDOM)
    };
    ends.iter().zip(clips).map(ln_end).sum()
}
