//! What the formats have before, between and after their alignments.

use std::io::{self, Write};

use super::block::{Block, Row};
use super::{Kind, Writer};
use crate::{Aligner, Extension, Options, Share};

const PROGRAM: &str = concat!("seedalign.v", env!("CARGO_PKG_VERSION"));

fn seeding(out: &mut dyn Write, options: &Options, prefix: &str) -> io::Result<()> {
    let transitions = ["", " w/transition", " w/2 transitions"][options.transitions];
    writeln!(out, "{prefix}seed={}{transitions}\n{prefix}step={}", options.seed, options.step)
}

/// A sequence's file, range, strand and number, and its header.
fn describe(row: &Row<'_>) -> [String; 2] {
    let (part, is_reversed) = (row.part, row.sequence.is_reversed);
    let (minus, note) = if is_reversed { ("-", " (reverse complement)") } else { ("", "") };
    let range = format!("{} {}", part.skipped + 1, part.skipped + part.span.len());
    [
        format!("\"{}{minus}\" {range} {} {}", row.sequence.file, u8::from(is_reversed), part.number + 1),
        format!("\"{}{note}\"", part.header),
    ]
}

impl Writer {
    fn thresholds(&self, aligner: &Aligner) -> [String; 2] {
        let options = &aligner.options;
        let top = |share: Share| format!("top{}", share.of(aligner.target.letters.len()));
        let hsp = if options.extension == Extension::None {
            self.fixed(0.0)
        } else {
            options.adaptive_threshold.map_or(self.fixed(options.hsp_threshold), top)
        };
        let gapped = match (options.gapped_threshold, options.adaptive_threshold, options.extension) {
            (Some(threshold), ..) => self.fixed(threshold),
            (_, Some(_), _) => "(derived from hsp_threshold)".into(),
            (.., Extension::XDrop) => hsp.clone(),
            _ => self.fixed(Options::default().hsp_threshold),
        };
        [hsp, gapped]
    }

    /// The lines of the matrix, each after its label.
    fn matrix(
        &self,
        out: &mut dyn Write,
        options: &Options,
        label: impl Fn(char) -> String,
    ) -> io::Result<()> {
        let width = if self.has_fractions { 13 } else { 4 };
        let columns = options.scores.columns(false);
        let mut line = |base: char, cells: Vec<String>| {
            let cells: String = cells.iter().map(|cell| format!(" {cell:>width$}")).collect();
            writeln!(out, "{}{cells}", label(base))
        };
        line(' ', columns.iter().map(|column| column.0.clone()).collect())?;
        "ACGT".chars().enumerate().try_for_each(|(row, base)| {
            line(base, columns.iter().map(|column| self.scientific(column.1[row])).collect())
        })
    }

    pub(super) fn header(&self, out: &mut dyn Write, aligner: &Aligner) -> io::Result<()> {
        let (options, [files, arguments], [hsp, gapped]) =
            (&aligner.options, &self.command, self.thresholds(aligner));
        let (open, extend) = (options.scores.gap_open, options.scores.gap_extend);
        match &self.format.kind {
            Kind::Lav if aligner.target.is_multiple() => Err(io::Error::other(
                "LAV cannot hold a target of several sequences; choose another --format",
            )),
            Kind::Lav => {
                writeln!(out, "#:lav\nd {{\n  \"{PROGRAM} {files} {arguments}")?;
                self.matrix(out, options, |base| {
                    if options.scores.symbols.is_empty() { " ".into() } else { format!("  {base}") }
                })?;
                writeln!(
                    out,
                    "  O = {}, E = {}, K = {hsp}, L = {gapped}, M = {}\"\n}}",
                    self.fixed(open),
                    self.fixed(extend),
                    options.masking
                )
            }
            Kind::Axt | Kind::Maf => {
                if matches!(self.format.kind, Kind::Maf) {
                    writeln!(out, "##maf version=1 scoring={PROGRAM}")?;
                }
                writeln!(
                    out,
                    "# {PROGRAM} {arguments}\n#\n# hsp_threshold      = {hsp}\n# gapped_threshold   = {gapped}"
                )?;
                writeln!(
                    out,
                    "# x_drop             = {}\n# y_drop             = {}",
                    self.fixed(options.x_drop),
                    self.fixed(options.y_drop)
                )?;
                let [open, extend] = [open, extend].map(|penalty| self.scientific(penalty));
                writeln!(out, "# gap_open_penalty   = {open}\n# gap_extend_penalty = {extend}")?;
                self.matrix(out, options, |base| format!("#   {base}"))?;
                if self.format.has_statistics { seeding(out, options, "# ") } else { Ok(()) }
            }
            Kind::Sam { .. } => {
                writeln!(out, "@HD\tVN:1.0\tSO:unsorted")?;
                if !self.read_group.is_empty() {
                    writeln!(out, "@RG\t{}", self.read_group)?;
                }
                aligner
                    .target
                    .parts
                    .iter()
                    .try_for_each(|part| writeln!(out, "@SQ\tSN:{}\tLN:{}", part.name, part.full_len))
            }
            Kind::Text => seeding(out, options, ""),
            Kind::Gfa => writeln!(out, "d {PROGRAM} {files}").and_then(|()| seeding(out, options, "z ")),
            Kind::General(columns) => writeln!(
                out,
                "#{}",
                columns.iter().map(|column| &column.heading[..]).collect::<Vec<_>>().join("\t")
            ),
            _ => Ok(()),
        }
    }

    /// What comes before the first alignment of a strand or a query.
    pub(super) fn introduce(
        &self,
        out: &mut dyn Write,
        block: &Block<'_>,
        is_new_strand: bool,
        is_new_query: bool,
    ) -> io::Result<()> {
        let [target, query] = &block.rows;
        match self.format.kind {
            Kind::Lav if query.sequence.is_multiple() => {
                Err(io::Error::other("LAV cannot hold a query of several sequences; choose another --format"))
            }
            Kind::Lav if is_new_strand => {
                let [[ours, our_header], [theirs, their_header]] = [target, query].map(describe);
                writeln!(
                    out,
                    "#:lav\ns {{\n  {ours}\n  {theirs}\n}}\nh {{\n   {our_header}\n   {their_header}\n}}"
                )
            }
            Kind::Gfa if is_new_strand => {
                let [[ours, our_header], [theirs, their_header]] = [target, query].map(describe);
                writeln!(out, "s {ours} {theirs}\nh {our_header} {their_header}")
            }
            Kind::Dots if is_new_query => writeln!(
                out,
                "{}\t{}",
                if target.sequence.is_multiple() { "seq1" } else { target.name() },
                query.name()
            ),
            Kind::Blastn if is_new_strand && self.format.has_header => {
                writeln!(
                    out,
                    "# {PROGRAM} {}\n# Query: {}\n# Database: {}",
                    self.command[1],
                    query.name(),
                    target.sequence.file
                )?;
                writeln!(
                    out,
                    "# Fields: query id, subject id, % identity, alignment length, mismatches, gap opens, q. start, q. end, s. start, s. end, evalue, bit score"
                )
            }
            _ => Ok(()),
        }
    }

    pub(super) fn end_lav(&self, out: &mut dyn Write, aligner: &Aligner) -> io::Result<()> {
        let masked = aligner.masked(false);
        writeln!(out, "m {{")?;
        masked.iter().try_for_each(|span| writeln!(out, "  x {} {}", span.start + 1, span.end))?;
        writeln!(out, "  n {}\n}}", masked.len())?;
        if self.has_census {
            writeln!(out, "Census {{")?;
            (0..aligner.target.letters.len())
                .try_for_each(|at| writeln!(out, "{} {}", at + 1, aligner.census(at)))?;
            writeln!(out, "}}")?;
        }
        writeln!(out, "#:eof")
    }
}
