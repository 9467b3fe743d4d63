//! What was learned of each library's pairs, as a text that a later run can read.

use std::fmt::{self, Write};
use std::path::Path;

use seqcore::{InsertModel, Orientation, hash_bytes};

use crate::ale::library::PairModel;
use crate::{Error, Library};

const NAME: &str = "asmscore-ale-parameters";
const VERSION: u32 = 1;
/// Stands for the checksum in a file that was changed on purpose.
const EDITED: &str = "edited";

/// How each library's pairs face, and how far apart they lie. [`Display`](fmt::Display) gives the stored form.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters {
    libraries: Vec<(String, PairModel)>,
}

impl Parameters {
    /// The parameters of those libraries that have pairs.
    pub fn of(libraries: &[Library]) -> Self {
        let paired = libraries.iter().filter(|library| library.pairs.has_pairs());
        let mut libraries: Vec<_> =
            paired.map(|library| (library.name.clone(), library.pairs.clone())).collect();
        libraries.sort_by(|a, b| a.0.cmp(&b.0));
        Self { libraries }
    }

    /// Reads the stored form. A damaged or newer file is refused.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (mut parameters, mut started, mut ended) = (Self::default(), false, false);
        seqcore::for_each_line(&path, |line| {
            let (keyword, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
            match (keyword, rest.trim()) {
                _ if line.starts_with('#') => {}
                (keyword, version) if !started => started = check_start(keyword, version).map(|()| true)?,
                _ if ended => return Err("this follows the end of the parameters; remove it".into()),
                ("end", checksum) => ended = parameters.check_end(checksum).map(|()| true)?,
                ("library", name) => parameters.libraries.push((name.into(), PairModel::default())),
                (keyword, values) => {
                    parameters.set(keyword, values).ok_or_else(|| damaged("this line makes no sense"))?
                }
            }
            Ok(())
        })?;
        if ended { Ok(parameters) } else { Err(Error::ShortParameters(path.as_ref().display().to_string())) }
    }

    /// Takes in one line on the latest library.
    fn set(&mut self, keyword: &str, values: &str) -> Option<()> {
        let (_, model) = self.libraries.last_mut()?;
        match (keyword, &values.split_whitespace().collect::<Vec<_>>()[..]) {
            ("pairs", counts) => {
                let counts: Option<Vec<u64>> = counts.iter().map(|count| count.parse().ok()).collect();
                model.layouts = counts?.try_into().ok()?;
            }
            ("insert", [orientation, mean, deviation]) => {
                let index = Orientation::ALL.iter().position(|known| known.name() == *orientation)?;
                let size = |text: &str| text.parse().ok().filter(|size| (0.0..1e15).contains(size));
                model.inserts[index] =
                    Some(InsertModel::new(Orientation::ALL[index], size(mean)?, size(deviation)?));
            }
            _ => return None,
        }
        Some(())
    }

    fn check_end(&self, checksum: &str) -> Result<(), String> {
        if checksum != EDITED && !checksum.eq_ignore_ascii_case(&checksum_of(&self.body())) {
            let advice = format!("; or, if you changed them on purpose, write 'end {EDITED}'");
            return Err(damaged("the checksum does not match") + &advice);
        }
        match self.libraries.iter().find(|(_, model)| !model.has_pairs()) {
            Some((name, _)) => Err(damaged(&format!("library '{}' has no pairs", name.escape_debug()))),
            None => Ok(()),
        }
    }

    /// The lines that the checksum covers. Numbers are spelled so that they read back exactly.
    fn body(&self) -> String {
        let mut text = String::new();
        for (name, model) in &self.libraries {
            let counts = model.layouts.map(|count| count.to_string()).join("\t");
            let _ = writeln!(text, "library\t{name}\npairs\t{counts}");
            for InsertModel { orientation, mean, deviation, .. } in model.inserts.iter().flatten() {
                let _ = writeln!(text, "insert\t{}\t{mean}\t{deviation}", orientation.name());
            }
        }
        text
    }

    /// Libraries go by name, but where both sides have just one with pairs, its name does not matter.
    pub(super) fn impose(&self, libraries: &mut [Library]) -> Result<(), Error> {
        let mut paired: Vec<&mut Library> =
            libraries.iter_mut().filter(|library| library.pairs.has_pairs()).collect();
        let one_each = paired.len() == 1 && self.libraries.len() == 1;
        paired.iter_mut().try_for_each(|library| {
            let stored = self.libraries.iter().find(|(name, _)| one_each || *name == library.name);
            let (_, model) = stored.ok_or_else(|| Error::UnknownLibrary(library.name.clone()))?;
            library.set_pairs(model.clone());
            Ok(())
        })
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = self.body();
        writeln!(f, "{NAME}\t{VERSION}")?;
        writeln!(f, "# pairs: inward, outward, tandem, on two contigs, with one mate unmapped")?;
        writeln!(f, "# insert: orientation, mean, standard deviation")?;
        writeln!(f, "{body}end\t{}", checksum_of(&body))
    }
}

fn checksum_of(body: &str) -> String {
    format!("{:016x}", hash_bytes(0, body.as_bytes()))
}

fn check_start(keyword: &str, version: &str) -> Result<(), String> {
    match (keyword, version.parse()) {
        (NAME, Ok(VERSION)) => Ok(()),
        (NAME, Ok(newer)) if newer > VERSION => Err(format!(
            "these library parameters are of version {newer}, and this release reads version {VERSION}; use a newer release"
        )),
        (NAME, _) => Err(damaged("the version makes no sense")),
        _ => Err(format!(
            "this does not start with '{NAME}'; give the .param file of an earlier `asmscore ale`"
        )),
    }
}

fn damaged(cause: &str) -> String {
    format!("{cause}, so these library parameters are damaged; copy or make the file again")
}
