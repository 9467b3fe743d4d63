//! What `--metagenome` adds: abundances, and the flags that are too vague for `errors.bed`.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use assembly_likelihood::{Assessment, Flag, Flags};
use frontend::{OutputFolder, counted};
use rayon::prelude::*;
use serde::Serialize;

use super::summary::Summary;

pub(crate) const METAGENOME_FILES: [&str; 3] = ["abundances.tsv", "signatures.bed", "suspicious.bed"];

#[derive(Serialize)]
pub(crate) struct Metagenome {
    chimeras: usize,
    suspicious_regions: usize,
    signatures: BTreeMap<&'static str, usize>,
    #[serde(skip)]
    pub(crate) flags: Flags,
}

/// One contig's place in the sample.
#[derive(Serialize)]
pub(crate) struct Member {
    /// Its mean depth.
    abundance: f32,
    /// Its share of all aligned bases.
    pub(crate) share: f32,
    pub(crate) gc: f32,
}

impl Summary {
    pub(crate) fn add_metagenome(&mut self, assessment: &Assessment<'_>, flags: Flags) {
        let aligned = (self.reads.mean_depth * self.assembly.length as f64).max(1.0);
        self.contigs.par_iter_mut().enumerate().for_each(|(index, contig)| {
            let bases = assessment.assembly().bases(index);
            let count =
                |[a, b]: [u8; 2]| bases.iter().filter(|&&base| (base == a) | (base == b)).count() as f32;
            let (strong, weak) = (count(*b"GC"), count(*b"AT"));
            let share = (contig.mean_depth * contig.length as f64 / aligned) as f32;
            let gc = (1e4 * strong / (strong + weak).max(1.0)).round() / 1e4;
            contig.member = Some(Member { abundance: contig.mean_depth as f32, share, gc });
        });
        let mut signatures = BTreeMap::new();
        for signature in flags.single.iter().flat_map(|flag| &flag.signatures) {
            *signatures.entry(signature.name()).or_default() += 1;
        }
        let chimeras = assessment.calls().iter().filter(|call| call.chimera).count();
        self.metagenome =
            Some(Metagenome { chimeras, suspicious_regions: flags.suspicious.len(), signatures, flags });
    }
}

impl Metagenome {
    pub(crate) fn describe(&self) -> String {
        let (chimeras, regions) =
            (counted(self.chimeras, "chimera"), counted(self.suspicious_regions, "suspicious region"));
        format!("{chimeras} between species; {regions}")
    }
}

pub(crate) fn signature_names(flag: &Flag, separator: &str) -> String {
    flag.signatures.iter().map(|signature| signature.name()).collect::<Vec<_>>().join(separator)
}

pub(crate) fn write_metagenome(folder: &OutputFolder, summary: &Summary) -> Result<()> {
    let Some(Metagenome { flags, .. }) = &summary.metagenome else { return Ok(()) };
    let [abundances, signatures, suspicious] = METAGENOME_FILES;
    folder.write(abundances, |out| {
        writeln!(out, "#contig\tlength\tabundance\tshare\tgc\terrors")?;
        for contig in &summary.contigs {
            let Some(Member { abundance, share, gc }) = contig.member else { continue };
            writeln!(
                out,
                "{}\t{}\t{abundance}\t{share:e}\t{gc}\t{}",
                contig.name, contig.length, contig.errors
            )?;
        }
        Ok(())
    })?;
    [(signatures, &flags.single), (suspicious, &flags.suspicious)].into_iter().try_for_each(
        |(name, flags)| {
            folder.write(name, |out| {
                for flag in flags {
                    let contig = &summary.contigs[flag.contig].name;
                    writeln!(out, "{contig}\t{}\t{}\t{}", flag.start, flag.end, signature_names(flag, ","))?;
                }
                Ok(())
            })
        },
    )
}
