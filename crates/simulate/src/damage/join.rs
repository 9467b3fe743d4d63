use rand::seq::SliceRandom;
use seqcore::{Reference, Region};

use super::ErrorKind;
use super::pieces::Piece;
use crate::Error;
use crate::random::Random;

/// About a third of all shuffles will do.
const MOST_SHUFFLES: usize = 1000;

/// Makes contigs of the pieces, and gives the errors in their coordinates.
pub(super) fn join(
    pieces: Vec<Piece>,
    prefix: &str,
    random: &mut Random,
) -> Result<(Reference, Vec<Region>), Error> {
    let (mut contigs, mut errors, mut bases) = (Vec::new(), Vec::new(), Vec::new());
    for piece in arrange(&pieces, random)?.into_iter().map(|index| &pieces[index]) {
        let (contig, offset) = (contigs.len(), bases.len());
        let shifted = piece
            .errors
            .iter()
            .map(|(span, kind)| Region::new(contig, offset + span.start..offset + span.end, kind.name()));
        errors.extend(shifted);
        bases.extend_from_slice(&piece.bases);
        if piece.misjoined {
            errors.push(Region::new(contig, bases.len()..bases.len() + 1, ErrorKind::Misjoin.name()));
        } else {
            contigs.push((format!("{prefix}_{}", contig + 1), std::mem::take(&mut bases)));
        }
    }
    Ok((Reference::from_contigs(contigs)?, errors))
}

/// An order in which each misjoined piece is followed by one that is not its true neighbour.
fn arrange(pieces: &[Piece], random: &mut Random) -> Result<Vec<usize>, Error> {
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    for _ in 0..MOST_SHUFFLES {
        if order.array_windows().all(|&[left, right]| !pieces[left].misjoined || right != left + 1) {
            return Ok(order);
        }
        order.shuffle(random);
        let last_end = order.iter().rposition(|&index| !pieces[index].misjoined).unwrap_or(0);
        order.rotate_left(last_end + 1);
    }
    Err(Error::DoesNotFit("the pieces cannot be misjoined; ask for more breaks".into()))
}
