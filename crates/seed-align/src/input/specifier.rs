use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::names::Naming;
use crate::Error;

/// A sequence file and what to do with it, in LASTZ's syntax, such as `genome.2bit/chr1[1000..5000][unmask]`.
#[derive(Clone, Debug, Default)]
pub struct Specifier {
    pub(super) path: PathBuf,
    pub(super) selected: Option<String>,
    /// From zero. The end may be open.
    pub(super) range: Option<(usize, Option<usize>)>,
    /// Whether an end past the record's is cut back and not refused.
    pub(super) is_end_soft: bool,
    pub(super) is_reversed: bool,
    pub(super) is_multiple: bool,
    pub(super) unmask: bool,
    pub(super) is_quantum: bool,
    pub(super) separator: Option<u8>,
    chores: Option<PathBuf>,
    pub(super) subset: Option<PathBuf>,
    pub(super) subsample: Option<(usize, usize)>,
    pub(super) masks: Vec<Mask>,
    pub(super) naming: Naming,
}

#[derive(Clone, Debug)]
pub(super) struct Mask {
    /// What masked letters become; lower case if none.
    pub(super) letter: Option<u8>,
    pub(super) path: PathBuf,
    /// Whether the file lists what is not masked.
    pub(super) keeps: bool,
}

impl FromStr for Specifier {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut specifier = Self::default();
        let mut rest = text;
        if let Some((nickname, file)) = rest.split_once("::").filter(|(nickname, _)| !nickname.contains('['))
        {
            (specifier.naming.nickname, rest) = (Some(nickname.into()), file);
        }
        if let Some(forward) =
            rest.strip_suffix('-').filter(|file| !file.is_empty() && !Path::new(rest).exists())
        {
            (specifier.is_reversed, rest) = (true, forward);
        }
        let mut lists = Vec::new();
        while let Some((file, list)) = rest
            .strip_suffix(']')
            .and_then(|open| open.rsplit_once('['))
            .filter(|_| !Path::new(rest).exists())
        {
            lists.push(list);
            rest = file;
        }
        lists.into_iter().rev().try_for_each(|list| specifier.add_actions(list))?;
        if let Some((file, mask)) = rest.strip_suffix('}').and_then(|open| open.rsplit_once('{')) {
            specifier.masks.push(Mask { letter: Some(b'X'), path: mask.into(), keeps: false });
            rest = file;
        }
        if let Some(at) = [".2bit/", ".hsx/"]
            .iter()
            .find_map(|ending| Some(rest.rfind(ending)? + ending.len()))
            .filter(|_| !Path::new(rest).exists())
        {
            (specifier.selected, rest) = (Some(rest[at..].into()), &rest[..at - 1]);
        }
        Ok(Self { path: rest.into(), ..specifier })
    }
}

/// A count, perhaps with K, M or G for powers of a thousand.
fn count(text: &str) -> Option<usize> {
    let power = ['K', 'M', 'G'].iter().position(|&unit| text.ends_with([unit, unit.to_ascii_lowercase()]));
    let Some(power) = power else { return text.parse().ok().filter(|&count| count < 1 << 48) };
    let value = text[..text.len() - 1].parse::<f64>().ok()? * 1000f64.powi(power as i32 + 1);
    (0.0..1e14).contains(&value).then_some(value.round() as usize)
}

impl Specifier {
    /// The sequence file, and the other files that its actions read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.path)
            .chain(&self.subset)
            .chain(self.masks.iter().map(|mask| &mask.path))
            .map(PathBuf::as_path)
    }

    /// The sequence file, as headers and messages call it.
    pub fn name(&self) -> String {
        if self.path == Path::new("-") { "(stdin)".into() } else { self.path.display().to_string() }
    }

    /// The file that its action `chores` names.
    pub fn chores(&self) -> Option<&Path> {
        self.chores.as_deref()
    }

    /// Adds a list of actions, as it would stand between brackets.
    pub fn add_actions(&mut self, list: &str) -> Result<(), Error> {
        let mut actions = list.split(',').peekable();
        while let Some(action) = actions.next() {
            // BLASTZ wrote a range with a comma.
            let end = actions.next_if(|end| count(action).is_some() && count(end).is_some());
            let action = end.map_or(action.to_owned(), |end| format!("{action}..{end}"));
            self.add_action(&action).ok_or_else(|| {
                let is_known = action.starts_with("quantum");
                Error::Option(format!(
                    "the action '{action}' is {}",
                    if is_known {
                        "not supported"
                    } else {
                        "not understood; positions count from 1, and --help lists the actions"
                    }
                ))
            })?;
        }
        Ok(())
    }

    fn add_action(&mut self, action: &str) -> Option<()> {
        let (name, value) = action.split_once('=').unwrap_or((action, ""));
        let mut mask = |letter| {
            let (keeps, path) = value.strip_prefix("keep:").map_or((false, value), |path| (true, path));
            self.masks.push(Mask { letter, path: path.into(), keeps });
        };
        match (name, value.as_bytes()) {
            ("softmask", [_, ..]) => mask(None),
            ("xmask", [_, ..]) => mask(Some(b'X')),
            ("nmask", [_, ..]) => mask(Some(b'N')),
            ("multiple" | "multi", []) => self.is_multiple = true,
            ("quantum", []) => self.is_quantum = true,
            ("unmask", []) => self.unmask = true,
            ("revcomp", []) => self.is_reversed ^= true,
            ("namejoin", []) => self.naming.joins = true,
            ("fullname" | "fullnames", []) => self.naming.parse("full")?,
            ("nameparse", _) => self.naming.parse(value)?,
            ("nickname", [_, ..]) => self.naming.nickname = Some(value.into()),
            ("separator", &[letter]) => self.separator = Some(letter),
            ("chores", [_, ..]) => self.chores = Some(value.into()),
            ("subset", [_, ..]) => self.subset = Some(value.into()),
            ("subsample", _) => {
                let (which, of) = value.split_once('/')?;
                self.subsample =
                    Some((count(which)?, count(of)?)).filter(|&(which, of)| (1..=of).contains(&which));
                self.subsample?;
            }
            _ => match action.strip_prefix('@') {
                Some(path) => self.subset = Some(path.into()),
                None => self.set_range(action)?,
            },
        }
        Some(())
    }

    fn set_range(&mut self, text: &str) -> Option<()> {
        let (text, zoom) = match text.strip_suffix('%').and_then(|text| text.split_once('+')) {
            Some((text, zoom)) => (text, zoom.parse::<f64>().ok().filter(|zoom| (0.0..1e4).contains(zoom))?),
            None => (text, 0.0),
        };
        let (mut first, mut last) = if let Some((first, len)) = text.split_once('#') {
            self.is_end_soft = true;
            (count(first)?, Some((count(first)? + count(len)?).checked_sub(1)?))
        } else if let Some((centre, len)) = text.split_once('^') {
            let (first, len) = (count(centre)?.saturating_sub(count(len)? / 2).max(1), count(len)?);
            self.is_end_soft = true;
            (first, Some(first + len.checked_sub(1)?))
        } else {
            let (first, last) = text.split_once("..")?;
            (
                if first.is_empty() { 1 } else { count(first)? },
                if last.is_empty() { None } else { Some(count(last)?) },
            )
        };
        if let Some(earlier) = last.filter(|&last| last < first) {
            (first, last, self.is_reversed) = (earlier, Some(first), !self.is_reversed);
        }
        let added = last.map_or(0, |last| ((last + 1 - first) as f64 * zoom / 100.0) as usize);
        self.is_end_soft |= added > 0;
        self.range = Some((
            first.checked_sub(1)?.saturating_sub(added / 2),
            last.map(|last| last + added.div_ceil(2)),
        ));
        Some(())
    }

    /// What is wanted of a record of some length.
    pub(super) fn wanted(&self, len: usize) -> Result<Range<usize>, String> {
        let Some((start, end)) = self.range else { return Ok(0..len) };
        let end = end.map_or(len, |end| if self.is_end_soft { end.min(len) } else { end });
        if start < end && end <= len {
            Ok(start..end)
        } else {
            Err(format!("the range reaches past its end, at {len}; give a shorter one"))
        }
    }
}
