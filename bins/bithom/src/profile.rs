//! `bithom profile`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bitwise_homology::{Motif, Profile};
use frontend::{Common, OutputFile, counted};
use seqcore::Sequence;

use crate::method::{MethodFlags, require_letters};
use crate::report;

const EXAMPLES: &str = "Examples:
  bithom profile query.fa others.fa -o report.html --alignment family.afa --save family.json
  bithom profile query.fa more.fa --load family.json -o report.html --save larger.json";

/// Show what other sequences share with one query, in any order of their domains
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// FASTA with one sequence of protein or DNA
    query: PathBuf,
    /// The sequences to lay on it
    others: PathBuf,
    /// Where the HTML report goes. If it is a file, the motifs go to standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Largest E-value of a region, for its two sequences alone [default: 0.001, and none with --mode classic]
    #[arg(short, long, value_name = "E", allow_negative_numbers = true)]
    evalue: Option<f64>,
    /// Write a table of each residue's conservation
    #[arg(long, value_name = "FILE")]
    conservation: Option<PathBuf>,
    /// Write the pseudo-multiple alignment as FASTA
    #[arg(long, value_name = "FILE")]
    alignment: Option<PathBuf>,
    /// Write a table of the motifs, as regular expressions
    #[arg(long, value_name = "FILE")]
    motifs: Option<PathBuf>,
    /// Save the profile, so that sequences can be added later
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Add to a saved profile of the same query
    #[arg(long, value_name = "FILE")]
    load: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let options = self.method.options(self.evalue, 0.001)?;
        let stdout = Some(PathBuf::from("-"));
        let paths = [&Some(self.output.clone()), &self.conservation, &self.alignment, &self.save];
        let motifs_path =
            if self.motifs.is_none() && !paths.contains(&&stdout) { &stdout } else { &self.motifs };
        let paths = [paths[0], paths[1], paths[2], paths[3], motifs_path];
        OutputFile::refuse_repeats(paths.into_iter().flatten().map(PathBuf::as_path))?;
        let inputs: Vec<&Path> =
            [&self.query, &self.others].into_iter().chain(&self.load).map(PathBuf::as_path).collect();
        let [page, conservation, alignment, save, motifs] =
            paths.map(|path| path.as_deref().map(|path| OutputFile::create(path, &inputs)).transpose());
        let mut files = [page?, conservation?, alignment?, save?, motifs?];

        let (queries, others) = self.method.open(&self.query, &self.others)?;
        let mut profile = self.start(queries)?;
        let mut others: Vec<Sequence> = others.collect::<Result<_, _>>()?;
        require_letters(&self.others, others.iter().any(|other| !other.letters().is_empty()))?;
        let known: HashSet<_> =
            profile.members().iter().map(|member| (&*member.header, member.length)).collect();
        let given = others.len();
        others.retain(|other| {
            other != profile.query() && !known.contains(&(other.header(), other.letters().len()))
        });
        if others.len() < given {
            common.note(format_args!(
                "Left out {} that the profile already has",
                counted(given - others.len(), "sequence")
            ));
        }
        profile.add(&others, &options)?;

        let found = profile.motifs();
        let [page, conservation, alignment, save, motifs] = &mut files;
        page.iter_mut().try_for_each(|out| report::write(out, &profile, &found))?;
        conservation.iter_mut().try_for_each(|out| write_conservation(out, &profile))?;
        alignment.iter_mut().try_for_each(|out| write_alignment(out, &profile))?;
        save.iter_mut().try_for_each(|out| profile.write_json(out))?;
        motifs.iter_mut().try_for_each(|out| write_motifs(out, &found))?;
        OutputFile::commit_all(files.into_iter().flatten())?;
        common.note(report::verdict(&profile, &found));
        Ok(())
    }

    fn start(&self, queries: Vec<Sequence>) -> Result<Profile> {
        let count = queries.len();
        let Ok([query]) = <[Sequence; 1]>::try_from(queries) else {
            bail!(
                "{}: a profile has one query, and this file has {count}; put the rest with the others",
                self.query.display()
            )
        };
        let Some(path) = &self.load else { return Ok(Profile::new(query)) };
        let bytes = seqcore::read_json(path, 4000)?;
        let load = || {
            let profile = Profile::from_json(&bytes)?;
            let own = profile.query();
            ensure!(
                own.letters() == query.letters(),
                "this profile is of another query, '{}'; give that one",
                own.name()
            );
            Ok(profile)
        };
        load().with_context(|| path.display().to_string())
    }
}

fn write_conservation(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    writeln!(out, "position\tresidue\tshared\tidentical\tconservation")?;
    let related = profile.related().count().max(1) as f64;
    (1..).zip(profile.query().letters()).zip(profile.conservation()).try_for_each(
        |((position, &letter), own)| {
            let share = own.identical as f64 / related;
            writeln!(out, "{position}\t{}\t{}\t{}\t{share:.3}", char::from(letter), own.shared, own.identical)
        },
    )
}

fn write_alignment(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    seqcore::write_fasta_record(out, profile.query().header(), profile.query().letters())?;
    profile
        .related()
        .try_for_each(|member| seqcore::write_fasta_record(out, &member.header, &profile.row(member)))
}

fn write_motifs(out: &mut impl Write, motifs: &[Motif]) -> io::Result<()> {
    writeln!(out, "pattern\tstart\tend\tsequences\tbits")?;
    motifs.iter().try_for_each(|Motif { pattern, query, members, bits, .. }| {
        writeln!(out, "{pattern}\t{}\t{}\t{members}\t{bits:.1}", query.start + 1, query.end)
    })
}
