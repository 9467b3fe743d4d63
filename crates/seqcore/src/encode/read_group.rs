use std::str::FromStr;

use crate::Error;

/// A valid `@RG` header line. Its fields are parted by tabs, or by the two characters `\t`.
///
/// ```
/// let group: seqcore::ReadGroup = r"@RG\tID:lane1\tSM:sample".parse()?;
/// assert_eq!(group.id(), "lane1");
/// assert!(r"@RG\tSM:sample".parse::<seqcore::ReadGroup>().is_err());
/// # Ok::<(), seqcore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadGroup {
    pub(super) line: String,
    id: String,
}

impl ReadGroup {
    /// The value of its `ID` field.
    pub fn id(&self) -> &str {
        &self.id
    }
}

impl FromStr for ReadGroup {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |cause: &str| {
            Error::invalid("read group", format!(r"{cause}; write it as '@RG\tID:lane1\tSM:sample'"))
        };
        let line = text.replace(r"\t", "\t");
        let fields = line.strip_prefix("@RG\t").ok_or_else(|| refuse(r"it does not start with @RG\t"))?;
        let (mut tags, mut id) = (Vec::new(), None);
        for field in fields.split('\t') {
            let (tag, value) =
                field.split_once(':').filter(|&(tag, value)| is_field(tag, value)).ok_or_else(|| {
                    refuse(&format!("{field:?} is not a two-letter tag, a colon and ASCII text"))
                })?;
            if tags.contains(&tag) {
                return Err(refuse(&format!("{tag} is given twice")));
            }
            tags.push(tag);
            if tag == "ID" {
                id = Some(value.to_owned());
            }
        }
        Ok(Self { id: id.ok_or_else(|| refuse("it has no ID"))?, line })
    }
}

fn is_field(tag: &str, value: &str) -> bool {
    // Only a description may hold UTF-8.
    let allowed = |letter: char| !letter.is_control() && (letter.is_ascii() || tag == "DS");
    matches!(tag.as_bytes(), [first, second] if first.is_ascii_alphabetic() && second.is_ascii_alphanumeric())
        && !value.is_empty()
        && value.chars().all(allowed)
}
