//! The records of anchors and of reads.

use smallvec::SmallVec;

use super::{Contents, pack};
use crate::anchors::Anchors;
use crate::codec::{Cursor, put, put_bytes, put_signed};
use crate::overlap::Link;
use crate::{Error, Library};

pub(crate) type Links = SmallVec<[Link; 5]>;

#[derive(Clone, Copy)]
pub(crate) enum Role<'a> {
    SetAside,
    Member,
    /// With the qualities of the anchor's bases, if there are any. Its first link is to itself.
    Anchor(&'a [u8]),
}

pub(crate) struct Assignment<'a> {
    pub(crate) name: &'a [u8],
    /// Zero for a single read.
    pub(crate) mate: u8,
    pub(crate) role: Role<'a>,
    /// Best first.
    pub(crate) links: Links,
}

fn put_links(out: &mut Vec<u8>, links: &[Link]) {
    put(out, links.len() as u64);
    for link in links {
        put(out, u64::from(link.anchor) << 1 | u64::from(link.reverse));
        put_signed(out, link.offset);
        put(out, link.overlap.into());
        put(out, link.mismatches.into());
    }
}

fn take_links(cursor: &mut Cursor<'_>, anchors: u32) -> Option<Links> {
    let count: u8 = cursor.number()?;
    let mut links = Links::new();
    for _ in 0..count {
        let (both, offset): (u64, _) = (cursor.number()?, cursor.signed()?);
        let anchor = u32::try_from(both >> 1)
            .ok()
            .filter(|&own| own < anchors && offset.unsigned_abs() as usize <= 2 * Library::LONGEST_READ)?;
        links.push(Link {
            anchor,
            offset,
            reverse: both & 1 == 1,
            overlap: cursor.number()?,
            mismatches: cursor.number()?,
        });
    }
    Some(links)
}

pub(crate) fn pack_anchors(
    anchors: &Anchors,
    block: impl Iterator<Item = (u32, Links)>,
) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    for (anchor, links) in block {
        put(&mut out, anchors.mate_follows[anchor as usize].into());
        put_bytes(&mut out, anchors.get(anchor));
        put_links(&mut out, &links);
    }
    pack(&out)
}

pub(crate) fn pack_assignments(assignments: &[Assignment<'_>]) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    for Assignment { name, mate, role, links } in assignments {
        put_bytes(&mut out, name);
        put(&mut out, (*mate).into());
        match role {
            Role::SetAside => put(&mut out, 0),
            Role::Member => put(&mut out, 1),
            Role::Anchor(qualities) => {
                put(&mut out, 2);
                put_bytes(&mut out, qualities);
            }
        }
        put_links(&mut out, links);
    }
    pack(&out)
}

impl Contents {
    pub(super) fn add_anchors(&mut self, bytes: &[u8], total: u32) -> Option<()> {
        let mut cursor = Cursor(bytes);
        while !cursor.0.is_empty() {
            let (mate_follows, bases) = (cursor.flag()?, cursor.bytes()?);
            let is_sound = (1..=Library::LONGEST_READ).contains(&bases.len())
                && bases.iter().all(u8::is_ascii_uppercase)
                && !(mate_follows && self.anchors.mate_follows.last() == Some(&true));
            self.links.extend(take_links(&mut cursor, total).filter(|_| is_sound)?);
            self.link_starts.push(self.links.len());
            self.anchors.push(bases, mate_follows);
        }
        Some(())
    }

    pub(crate) fn assignments<'a>(&self, bytes: &'a [u8]) -> Result<Vec<Assignment<'a>>, Error> {
        let take = |cursor: &mut Cursor<'a>| {
            let (name, mate) = (cursor.bytes()?, cursor.number().filter(|&mate: &u8| mate <= 2)?);
            let role = match cursor.number::<u8>()? {
                0 => Role::SetAside,
                1 => Role::Member,
                _ => Role::Anchor(cursor.bytes()?),
            };
            Some(Assignment { name, mate, role, links: take_links(cursor, self.anchors.len() as u32)? })
        };
        let (mut cursor, mut assignments) = (Cursor(bytes), Vec::new());
        while !cursor.0.is_empty() {
            assignments.push(take(&mut cursor).ok_or_else(|| self.damaged())?);
        }
        Ok(assignments)
    }
}
