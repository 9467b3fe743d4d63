//! The abundances of a metagenome's contigs, and their file.

use std::path::Path;

use seqcore::Reference;

use super::{Error, ordered_sum};

/// How common each contig is in the sample. Only the ratios matter.
#[derive(Clone, Debug, PartialEq)]
pub struct Abundances(Vec<f64>);

impl Abundances {
    /// One value for each contig, in the order of the assembly.
    pub fn new(values: Vec<f64>) -> Result<Self, Error> {
        if !values.iter().all(|&value| is_abundance(value)) || values.iter().all(|&value| value == 0.0) {
            return Err(Error::Abundances(
                "abundances must be numbers, none negative and not all zero".into(),
            ));
        }
        Ok(Self(values))
    }

    /// Reads lines of a contig's name and its abundance, parted by a tab, spaces, a comma or a semicolon.
    /// Every contig needs one. Headings may come first, and `#` starts a comment.
    pub fn open(path: impl AsRef<Path>, assembly: &Reference) -> Result<Self, Error> {
        let name = path.as_ref().display();
        let bytes = std::fs::read(&path)
            .map_err(|cause| Error::Abundances(format!("cannot read {name}: {cause}")))?;
        let values =
            parse(&decode(&bytes), assembly).map_err(|cause| Error::Abundances(format!("{name}{cause}")))?;
        Self::new(values).map_err(|cause| Error::Abundances(format!("{name}: {cause}")))
    }

    pub(super) fn weights(&self, assembly: &Reference) -> Result<Vec<f64>, Error> {
        let (given, contigs) = (self.0.len(), assembly.contig_count());
        if given != contigs {
            return Err(Error::Abundances(format!("there are {given} abundances for {contigs} contigs")));
        }
        let highest = self.0.iter().copied().fold(0.0, f64::max);
        Ok(normalised(self.0.iter().map(|value| value / highest).collect(), assembly))
    }
}

/// Scales abundances so that the weighted length of the assembly is its length.
pub(super) fn normalised(mut values: Vec<f64>, assembly: &Reference) -> Vec<f64> {
    let mut masses: Vec<f64> =
        values.iter().enumerate().map(|(contig, value)| value * assembly.span(contig).len() as f64).collect();
    let mean = ordered_sum(&mut masses) / assembly.all_bases().len() as f64;
    values.iter_mut().for_each(|value| *value = if mean > 0.0 { *value / mean } else { 0.0 });
    values
}

fn is_abundance(value: f64) -> bool {
    value >= 0.0 && value.is_finite()
}

/// UTF-8 or UTF-16. Without a byte-order mark, the zero byte of an ASCII letter gives UTF-16 away.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into(),
    }
}

/// An error carries on from the file's name.
fn parse(text: &str, assembly: &Reference) -> Result<Vec<f64>, String> {
    let is_padding = |letter: char| letter.is_whitespace() || ",;\"\u{feff}".contains(letter);
    let (mut values, mut started) = (vec![None; assembly.contig_count()], false);
    for (index, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
        let line = line.trim_matches(is_padding);
        let fault = |cause: String| Err(format!(", line {}: {cause}", index + 1));
        // A name may hold a comma, so the longest start that is a name is taken.
        let word = line.split(char::is_whitespace).next().unwrap_or_default();
        let mut ends = word.match_indices(is_padding).map(|(at, _)| at).chain([word.len()]).rev();
        let Some((contig, end)) = ends.find_map(|end| Some((assembly.index_of(&word[..end])?, end))) else {
            if started && !line.is_empty() && !line.starts_with('#') {
                let name: String =
                    word.split(is_padding).next().unwrap_or_default().chars().take(80).collect();
                return fault(format!(
                    "the assembly has no contig '{name}'; give the abundances of this assembly"
                ));
            }
            continue;
        };
        started = true;
        let number = line[end..].trim_matches(is_padding);
        let Some(value) = number.parse().ok().filter(|&value| is_abundance(value)) else {
            return fault(format!(
                "'{number}' is not an abundance; after the name give one number, such as 12.5"
            ));
        };
        if values[contig].replace(value).is_some() {
            return fault(format!("contig '{}' is repeated; give it once", assembly.name(contig)));
        }
    }
    let missing = |contig| {
        format!(
            ": contig '{}' has no abundance; give each contig a line of plain text with its name, then a number",
            assembly.name(contig)
        )
    };
    values.into_iter().enumerate().map(|(contig, value)| value.ok_or_else(|| missing(contig))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<Vec<f64>, String> {
        parse(&decode(bytes), &Reference::from_contigs([("a", "ACGT"), ("b,1", "GG")]).unwrap())
    }

    #[test]
    fn tables_are_read_as_people_save_them() {
        let utf16: Vec<u8> =
            "\u{feff}a\t2\r\nb,1\t0.5\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let spreadsheet = "\u{feff}contig;depth\r\n\"b,1\";\"5e-1\"\r\n;\r\n# note\r\na;2;";
        for bytes in [b"a 2\nb,1,0.5", spreadsheet.as_bytes(), &utf16] {
            assert_eq!(read(bytes), Ok(vec![2.0, 0.5]));
        }
    }

    #[test]
    fn faults_are_named_with_their_line() {
        for (text, fault) in [
            ("a\t2,5\n", "line 1: '2,5' is not"),
            ("a\t100\t2\n", "line 1: '100\t2' is not"),
            ("a\t-1\n", "line 1: '-1' is not"),
            ("a 1\nc 1\n", "line 2: the assembly has no contig 'c'"),
            ("a 1\r\na 1\r\n", "line 2: contig 'a' is repeated"),
            ("a 1\n", "contig 'b,1' has no abundance"),
        ] {
            let message = read(text.as_bytes()).unwrap_err();
            assert!(message.contains(fault), "{message}");
        }
    }
}
