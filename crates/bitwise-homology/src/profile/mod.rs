//! What many sequences share with one, after Clark (2012), section 11.2.

mod motif;
mod stored;

use std::ops::Range;

use rayon::prelude::*;
use seqcore::{Alphabet, Sequence};

pub use self::motif::Motif;
use crate::classic::{Chunk, Shifted};
use crate::ranking::Comparison;
use crate::search::{Scope, search_with};
use crate::{Error, Hit, Options, Span};

/// Offsets are not worked out for more pairs of residues than this.
const MOST_CELLS: f64 = 2e9;

/// A stretch of the query that a member shares.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Where it lies in the query, from zero.
    pub query: Range<usize>,
    /// Where it lies in the member.
    pub member: Span,
    /// How many regions as good these two sequences would share by chance.
    pub evalue: f64,
    /// The query's and the member's aligned residues, with `-` for gaps.
    pub rows: [String; 2],
}

impl Region {
    /// The share of its columns that hold equal letters.
    pub fn identity(&self) -> f64 {
        let [ours, theirs] = &self.rows;
        ours.bytes().zip(theirs.bytes()).filter(|(our, their)| our == their).count() as f64
            / ours.len() as f64
    }
}

/// A sequence that has been compared with the query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Member {
    /// Its whole header.
    pub header: String,
    /// Its letters.
    pub length: usize,
    /// What it shares, best first.
    pub regions: Vec<Region>,
    /// The first offset, a position in the member less one in the query, that `deviations` covers.
    pub first_offset: isize,
    /// For successive stretches of `offsets_per_deviation` offsets, the most standard deviations by which the
    /// identities of one exceed chance. They are those of the best region's frame, and empty for very long pairs.
    pub deviations: Vec<f32>,
    /// One for all but long sequences.
    pub offsets_per_deviation: usize,
}

impl Member {
    /// The header up to its first space.
    pub fn name(&self) -> &str {
        self.header.split(' ').next().unwrap_or_default()
    }
}

/// What the members have at one residue of the query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conservation {
    /// Members with a region over it.
    pub shared: usize,
    /// Those of them with the same residue.
    pub identical: usize,
}

/// A member's residues under the query's.
struct Placed {
    /// `-` where it has none.
    letters: Vec<u8>,
    is_shared: Vec<bool>,
    /// Whether a residue follows the one before it in the member too.
    is_joined: Vec<bool>,
}

/// A query, and the regions that other sequences share with it, in any order. Each is compared with the query
/// alone, so adding one never changes another.
///
/// ```
/// use bitwise_homology::{Options, Profile};
/// use seqcore::{Alphabet, Sequence};
///
/// let mut profile = Profile::new(Sequence::new("query", "GGGWCHKYFMEDRWNPQ", Alphabet::Protein)?);
/// let mut options = Options::default();
/// options.evalue = 0.01;
/// profile.add(&[Sequence::new("other", "WCHKYYMEDRWNLL", Alphabet::Protein)?], &options)?;
/// assert_eq!(profile.row(&profile.members()[0]), b"---WCHKYYMEDRWN--");
/// # Ok::<(), bitwise_homology::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    query: Sequence,
    members: Vec<Member>,
}

impl Profile {
    /// A profile without members.
    pub fn new(query: Sequence) -> Self {
        Self { query, members: Vec::new() }
    }

    /// The sequence on which the others are laid.
    pub fn query(&self) -> &Sequence {
        &self.query
    }

    /// All that were added, in that order.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// Compares more sequences with the query. E-values are those of each pair alone. DNA is translated for a
    /// protein query; a DNA query takes only DNA.
    pub fn add(&mut self, others: &[Sequence], options: &Options) -> Result<(), Error> {
        if self.query.alphabet() == Alphabet::Dna
            && others.iter().any(|other| other.alphabet() != Alphabet::Dna)
        {
            return Err(Error::Invalid(
                "the query is DNA and the others are protein; give the query as protein".into(),
            ));
        }
        let options =
            Options { most_targets: usize::MAX, translate: false, keep_rows: true, ..options.clone() };
        let queries = std::slice::from_ref(&self.query);
        let results = search_with(queries, others.iter().cloned().map(Ok), &options, Scope::Target, |_| {})?;
        let mut regions = vec![Vec::new(); others.len()];
        for Hit { target, query_span, target_span: member, evalue, rows, .. } in
            results.hits.into_iter().flatten()
        {
            let region = Region {
                query: query_span.start..query_span.end,
                member,
                evalue,
                rows: *rows.unwrap_or_default(),
            };
            regions[target.index as usize].push(region);
        }
        let members = others
            .par_iter()
            .zip(regions)
            .map(|(other, regions)| member(&self.query, other, regions, &options));
        self.members.par_extend(members);
        Ok(())
    }

    fn place(&self, member: &Member) -> Placed {
        let len = self.query.letters().len();
        let mut placed =
            Placed { letters: vec![b'-'; len], is_shared: vec![false; len], is_joined: vec![false; len] };
        for Region { query, rows: [ours, theirs], .. } in &member.regions {
            let (mut at, mut is_joined) = (query.start, false);
            for (our, their) in ours.bytes().zip(theirs.bytes()) {
                // Where regions overlap, the better one stays.
                let is_free = our != b'-' && placed.is_shared.get(at) == Some(&false);
                if is_free {
                    (placed.letters[at], placed.is_shared[at], placed.is_joined[at]) =
                        (their, true, is_joined);
                }
                (at, is_joined) = (at + usize::from(our != b'-'), is_free && their != b'-');
            }
        }
        placed
    }

    /// A member's row of the pseudo-multiple alignment: its residue under each of the query's, or `-`.
    pub fn row(&self, member: &Member) -> Vec<u8> {
        self.place(member).letters
    }

    /// For each residue of the query.
    pub fn conservation(&self) -> Vec<Conservation> {
        let mut columns = vec![Conservation::default(); self.query.letters().len()];
        for placed in self.related().map(|member| self.place(member)) {
            for (at, column) in columns.iter_mut().enumerate() {
                column.shared += usize::from(placed.is_shared[at]);
                column.identical += usize::from(placed.letters[at] == self.query.letters()[at]);
            }
        }
        columns
    }

    /// The members that share a region.
    pub fn related(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|member| !member.regions.is_empty())
    }
}

/// Enough for a picture.
const MOST_DEVIATIONS: usize = 400;

fn member(query: &Sequence, other: &Sequence, regions: Vec<Region>, options: &Options) -> Member {
    let Comparison { scheme, readings, .. } = Comparison::new(query.alphabet(), other.alphabet(), options);
    let ours = scheme.encode(query.letters());
    let theirs =
        readings[1].encode(other.letters(), regions.first().map_or(1, |best| best.member.frame), scheme);
    let overlap = crate::Classic::default().overlap.min(ours.len()).min(theirs.len()) as isize;
    let offsets = overlap - ours.len() as isize..theirs.len() as isize - overlap + 1;
    let (offsets_per_deviation, mut deviations) =
        (offsets.len().div_ceil(MOST_DEVIATIONS).max(1), Vec::new());
    if !regions.is_empty() && (ours.len() as f64 * theirs.len() as f64) < MOST_CELLS {
        let (ours, theirs) = (Chunk::new(&ours, scheme), Chunk::new(&theirs, scheme));
        let (chance, shifted) = (ours.chance(&theirs).max(1e-9), Shifted::new(&ours));
        let deviation = |offset: isize| {
            let mean = chance * shifted.rows(&theirs, offset).len() as f64;
            ((f64::from(shifted.matches(&theirs, offset)) - mean) / mean.sqrt() * 10.0).round() as f32 / 10.0
        };
        let all: Vec<f32> = offsets.clone().map(deviation).collect();
        deviations.extend(
            all.chunks(offsets_per_deviation).map(|own| own.iter().copied().fold(f32::MIN, f32::max)),
        );
    }
    let (header, length) = (other.header().into(), other.letters().len());
    Member { header, length, regions, first_offset: offsets.start, deviations, offsets_per_deviation }
}
