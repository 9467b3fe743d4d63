use crate::{Cigar, Op};

/// One line of SAM, in the form that both formats are written from.
pub(super) struct OutputRecord<'a> {
    pub(super) name: &'a [u8],
    pub(super) flags: u16,
    /// A contig's index, and a position counted from zero.
    pub(super) place: Option<(usize, usize)>,
    pub(super) mapq: u8,
    pub(super) cigar: &'a Cigar,
    pub(super) mate_place: Option<(usize, usize)>,
    pub(super) template_len: i64,
    /// Along the forward strand, as are the qualities.
    pub(super) bases: &'a [u8],
    pub(super) qualities: &'a [u8],
    pub(super) tags: &'a [(&'a [u8; 2], Option<Value<'a>>)],
}

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Number(i32),
    Text(&'a [u8]),
    Cigar(&'a Cigar),
}

pub(super) mod flag {
    pub(crate) const PAIRED: u16 = 0x1;
    pub(crate) const PROPER_PAIR: u16 = 0x2;
    pub(crate) const UNMAPPED: u16 = 0x4;
    pub(crate) const MATE_UNMAPPED: u16 = 0x8;
    pub(crate) const REVERSE: u16 = 0x10;
    pub(crate) const MATE_REVERSE: u16 = 0x20;
    pub(crate) const FIRST: u16 = 0x40;
    pub(crate) const SECOND: u16 = 0x80;
    pub(crate) const SECONDARY: u16 = 0x100;
    pub(crate) const SUPPLEMENTARY: u16 = 0x800;
}

/// The CIGAR with hard clips for soft ones, and how many bases that drops at its start.
pub(super) fn hard_clipped(cigar: &Cigar) -> (Cigar, usize) {
    let leading = cigar.iter().take_while(|(op, _)| matches!(op, Op::SoftClip | Op::HardClip));
    let dropped = leading.filter(|&(op, _)| op == Op::SoftClip).map(|(_, len)| len).sum();
    let harden = |(op, len)| (if op == Op::SoftClip { Op::HardClip } else { op }, len);
    (cigar.iter().map(harden).collect(), dropped)
}
