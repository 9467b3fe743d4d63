use std::fmt;

const CHIMERIC: &str = "chimeric";

/// Where a read came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// The contig's index in the genome.
    pub contig: usize,
    /// The position of its leftmost base, from zero. On a circular contig the read may run on past the
    /// end. Of a read that crosses the joint of a chimera, this is the part that was sequenced first.
    pub start: usize,
    /// Whether it is of the reverse strand.
    pub reverse: bool,
}

/// The truth in a read's name, such as `read_7:1:5300:+:1:5551:-`: a contig, a position (both counted
/// from one, as in SAM) and a strand for each mate, then `:chimeric` if the fragment is.
///
/// ```
/// let origin = simulate::Origin::parse(b"read_7:1:5300:+:1:5551:-").unwrap();
/// assert_eq!((origin.first.contig, origin.first.start, origin.chimeric), (0, 5299, false));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The only read, or the first mate.
    pub first: Placement,
    /// The second mate.
    pub second: Option<Placement>,
    /// Whether the fragment joins two unrelated places.
    pub chimeric: bool,
}

impl Origin {
    /// Reads a name that has no `/1` or `/2`. `None` if the simulator did not make it.
    pub fn parse(name: &[u8]) -> Option<Self> {
        let mut fields: Vec<&str> = str::from_utf8(name).ok()?.split(':').skip(1).collect();
        let chimeric = fields.pop_if(|last| *last == CHIMERIC).is_some();
        match fields.as_chunks() {
            ([first], []) => Some(Self { first: placement(first)?, second: None, chimeric }),
            ([first, second], []) => {
                Some(Self { first: placement(first)?, second: Some(placement(second)?), chimeric })
            }
            _ => None,
        }
    }
}

fn placement([contig, start, strand]: &[&str; 3]) -> Option<Placement> {
    let index = |text: &str| text.parse::<usize>().ok()?.checked_sub(1);
    let reverse = ["+", "-"].iter().position(|sign| sign == strand)? == 1;
    Some(Placement { contig: index(contig)?, start: index(start)?, reverse })
}

/// The part of the name from its first colon.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Placement { contig, start, reverse } in [Some(self.first), self.second].into_iter().flatten() {
            write!(f, ":{}:{}:{}", contig + 1, start + 1, if reverse { '-' } else { '+' })?;
        }
        if self.chimeric { write!(f, ":{CHIMERIC}") } else { Ok(()) }
    }
}
