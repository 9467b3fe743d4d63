//! A profile as a file. The format is in `docs/formats.md`.

use std::io::{self, Write};

use seqcore::{Alphabet, Sequence};
use serde::{Deserialize, Serialize};

use super::{Member, Profile, Region};
use crate::{Error, Span};

const FORMAT: &str = "strandkit-bithom-profile";
const VERSION: u64 = 1;

#[derive(Default, Deserialize)]
struct Heading {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u64,
    header: String,
    dna: bool,
    letters: String,
    members: Vec<StoredMember>,
}

#[derive(Serialize, Deserialize)]
struct StoredMember {
    header: String,
    length: usize,
    regions: Vec<StoredRegion>,
    first_offset: isize,
    offsets_per_deviation: usize,
    deviations: Vec<f32>,
}

#[derive(Serialize, Deserialize)]
struct StoredRegion {
    query: [usize; 2],
    member: [usize; 2],
    frame: i8,
    evalue: f64,
    rows: [String; 2],
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("this profile is damaged ({cause}); make it again"))
}

impl StoredMember {
    fn new(member: &Member) -> Self {
        let region = |Region { query, member, evalue, rows }: &Region| StoredRegion {
            query: [query.start, query.end],
            member: [member.start, member.end],
            frame: member.frame,
            evalue: *evalue,
            rows: rows.clone(),
        };
        let Member { header, length, first_offset, deviations, offsets_per_deviation, .. } = member.clone();
        Self {
            header,
            length,
            regions: member.regions.iter().map(region).collect(),
            first_offset,
            offsets_per_deviation,
            deviations,
        }
    }

    fn checked(self, letters: &[u8]) -> Result<Member, Error> {
        let Self { header, length, regions, first_offset, offsets_per_deviation, deviations } = self;
        let region = |StoredRegion { query, member: [start, end], frame, evalue, rows }| {
            let residues: Vec<u8> = rows[0].bytes().filter(|&letter| letter != b'-').collect();
            let is_sound = letters.get(query[0]..query[1]) == Some(&residues)
                && (start < end && end <= length && !residues.is_empty() && rows[0].len() == rows[1].len())
                && rows[1].bytes().all(|letter| letter.is_ascii_uppercase() || b"-*".contains(&letter));
            let region =
                Region { query: query[0]..query[1], member: Span { start, end, frame }, evalue, rows };
            is_sound.then_some(region).ok_or_else(|| damaged(format!("a region of {header:?} does not fit")))
        };
        let regions = regions.into_iter().map(region).collect::<Result<_, _>>()?;
        let header = header.replace(char::is_control, " ");
        Ok(Member { header, length, regions, first_offset, deviations, offsets_per_deviation })
    }
}

impl Profile {
    /// Writes it as versioned JSON, to which members can be added later.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let stored = Stored {
            format: FORMAT.into(),
            version: VERSION,
            header: self.query.header().into(),
            dna: self.query.alphabet() == Alphabet::Dna,
            letters: self.query.letters().escape_ascii().to_string(),
            members: self.members.iter().map(StoredMember::new).collect(),
        };
        serde_json::to_writer(&mut *out, &stored)?;
        writeln!(out)
    }

    /// Reads what [`write_json`](Self::write_json) wrote. A damaged or newer file is refused.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let is_ours = bytes[..bytes.len().min(200)].windows(FORMAT.len()).any(|own| own == FORMAT.as_bytes());
        let heading: Heading = match serde_json::from_slice(bytes) {
            Err(error) if is_ours => return Err(damaged(error)),
            outcome => outcome.unwrap_or_default(),
        };
        if heading.format != FORMAT {
            return Err(Error::Invalid("this is not a saved profile of bithom; name another file".into()));
        } else if heading.version != VERSION {
            return Err(Error::Invalid(format!(
                "this profile has version {}, and this release reads version {VERSION}; upgrade Strandkit",
                heading.version
            )));
        }
        let Stored { header, dna, letters, members, .. } = serde_json::from_slice(bytes).map_err(damaged)?;
        let query = Sequence::new(&header, letters, if dna { Alphabet::Dna } else { Alphabet::Protein })
            .map_err(damaged)?;
        let members =
            members.into_iter().map(|member| member.checked(query.letters())).collect::<Result<_, _>>()?;
        Ok(Self { query, members })
    }
}
