//! Which way each fragment of a block goes, kept on disk until the mapper has done its part.

use seqcore::{InsertModel, Mappings, ReadBatch};

use super::job::Results;
use super::place::{Placed, is_proper};
use super::stored::{put_alignments, take_alignments};
use crate::Error;
use crate::codec::{Cursor, put};
use crate::spool::Pair;

/// The pairs that are left are odd ones, from which a mapper would learn the wrong inserts. So it also gets one ordinary
/// pair for each, but no more than one in so many of the block, and its answers for those are dropped.
const RAREST_BALLAST: usize = 8;

pub(super) struct Routes {
    /// For each fragment: whether it is a pair, whether it is sent, whether it is placed, and if so where.
    pub(super) bytes: Vec<u8>,
    pub(super) sent: ReadBatch,
    pub(super) placed: u64,
}

impl Routes {
    pub(super) fn new(fragments: &[Pair<'_>], alignments: Vec<Option<Placed>>) -> Self {
        let mut routes = Self { bytes: Vec::new(), sent: ReadBatch::default(), placed: 0 };
        let (mut owed, mut room) = (0, fragments.len() / RAREST_BALLAST);
        for (&(first, second), own) in fragments.iter().zip(alignments) {
            let is_ballast = second.is_some() && own.is_some() && owed > 0 && room > 0;
            owed = owed + usize::from(second.is_some() && own.is_none()) - usize::from(is_ballast);
            room -= usize::from(is_ballast);
            let is_sent = own.is_none() || is_ballast;
            [second.is_some(), is_sent, own.is_some()]
                .into_iter()
                .for_each(|flag| put(&mut routes.bytes, flag.into()));
            if is_sent {
                routes.sent.push(first, second);
            }
            for alignment in own.into_iter().flat_map(|(own, mate)| [own].into_iter().chain(mate)) {
                put_alignments(&mut routes.bytes, &[alignment]);
                routes.placed += 1;
            }
        }
        routes
    }
}

/// The alignments of a block, from both ways. Whether a pair is proper is judged by the anchors' inserts.
pub(super) fn gather(
    bytes: &[u8],
    results: &mut Results,
    inserts: Option<InsertModel>,
) -> Result<Mappings, Error> {
    let (mut cursor, mut mappings) = (Cursor(bytes), Mappings::default());
    while let [Some(is_pair), Some(is_sent), Some(is_placed)] = [(); 3].map(|()| cursor.flag()) {
        let (mut both, count) = ([(); 2].map(|()| Default::default()), 1 + usize::from(is_pair));
        for own in &mut both[..count] {
            if is_sent {
                *own = results.next_read(is_pair)?;
            }
            if is_placed {
                *own = take_alignments(&mut cursor)?;
            }
        }
        if let Some(model) = inserts.filter(|_| is_pair && !is_placed) {
            let proper = both[0].first().zip(both[1].first()).is_some_and(|(a, b)| is_proper(a, b, model));
            for own in &mut both {
                own.iter_mut()
                    .enumerate()
                    .for_each(|(index, own)| own.proper_pair = proper && (index == 0 || own.proper_pair));
            }
        }
        both.into_iter().take(count).for_each(|own| mappings.push_read(own));
    }
    Ok(mappings)
}
