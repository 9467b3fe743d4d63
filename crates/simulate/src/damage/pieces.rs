use std::mem;
use std::ops::Range;

use seqcore::{Reference, dna};

use super::ErrorKind;
use super::plan::{Change, Edit};
use crate::random::{Random, any_base, other_base};

/// What lies between two cuts of the genome, with its errors made.
#[derive(Default)]
pub(super) struct Piece {
    pub(super) bases: Vec<u8>,
    pub(super) errors: Vec<(Range<usize>, ErrorKind)>,
    /// Whether another piece is to be joined to its end.
    pub(super) misjoined: bool,
}

/// The pieces, in the order of the genome.
pub(super) fn cut(genome: &Reference, edits: &[Edit], random: &mut Random) -> Vec<Piece> {
    let (truth, mut edits) = (genome.all_bases(), edits.iter().peekable());
    let (mut pieces, mut piece) = (Vec::new(), Piece::default());
    for contig in (0..genome.contig_count()).map(|contig| genome.span(contig)) {
        let mut copied = contig.start;
        while let Some(edit) = edits.next_if(|edit| edit.span.start < contig.end) {
            piece.bases.extend_from_slice(&truth[copied..edit.span.start]);
            copied = edit.span.end;
            match edit.change {
                Change::Omit => {}
                Change::Gap => piece.bases.extend(edit.span.clone().map(|_| b'N')),
                Change::Break => pieces.push(mem::take(&mut piece)),
                Change::Error(ErrorKind::Misjoin) => {
                    pieces.push(Piece { misjoined: true, ..mem::take(&mut piece) })
                }
                Change::Error(kind) => piece.plant(kind, &truth[edit.span.clone()], edit.extra, random),
            }
        }
        piece.bases.extend_from_slice(&truth[copied..contig.end]);
        pieces.push(mem::take(&mut piece));
    }
    pieces.retain(|piece| !piece.bases.is_empty());
    pieces
}

impl Piece {
    fn plant(&mut self, kind: ErrorKind, truth: &[u8], extra: usize, random: &mut Random) {
        let (start, bases) = (self.bases.len(), &mut self.bases);
        match kind {
            ErrorKind::Substitution => bases.extend(truth.iter().map(|&base| other_base(base, random))),
            ErrorKind::ExtraBases | ErrorKind::ExtraSegment => {
                bases.extend((0..extra).map(|_| any_base(random)))
            }
            ErrorKind::Inversion => dna::extend_reverse_complement(bases, truth),
            ErrorKind::Duplication => bases.extend(truth.iter().chain(truth)),
            ErrorKind::CollapsedRepeat | ErrorKind::Unsupported => bases.extend_from_slice(truth),
            ErrorKind::MissingBases | ErrorKind::MissingSegment | ErrorKind::Misjoin => {}
        }
        self.errors.push((start..bases.len().max(start + 1), kind));
    }
}
