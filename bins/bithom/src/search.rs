//! `bithom search`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use bitwise_homology::{Mode, Results, search, write_part};
use frontend::{Common, OutputFile, counted, grouped, parse_size};
use seqcore::{Alphabet, Sequence, Shard};

use crate::layout::LayoutFlags;
use crate::method::{MethodFlags, require_letters};

const EXAMPLES: &str = "Examples:
  bithom search queries.fa db.fa -o hits.tsv
  bithom search genes.fna proteins.faa.gz -e 1e-5 --genetic-code 11 --columns std,qframe,stitle
  bithom search query.fa db.fa --format alignments
  bithom search queries.fa db/3-of-8.fa.gz --db-size $(cat db/letters.txt) --part -o 3.part";

/// Find the homologues of each query in a database
///
/// DNA is compared with DNA on both strands, and with protein in six frames.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// FASTA or FASTQ, of protein or DNA
    queries: PathBuf,
    /// The same, of any size; it needs no index
    database: PathBuf,
    /// Where the hits go
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Largest E-value to report [default: 10, and none with --mode classic]
    #[arg(short, long, value_name = "E", allow_negative_numbers = true)]
    evalue: Option<f64>,
    /// Most targets to report for a query
    #[arg(long, value_name = "N", default_value_t = 5000)]
    max_targets: usize,
    /// Letters in the whole database, when this file is a shard of it; K, M and G are understood
    #[arg(long, value_name = "N", value_parser = parse_size)]
    db_size: Option<u64>,
    /// Write the hits for `bithom merge`, which takes the same --format and --columns
    #[arg(long)]
    part: bool,
    #[command(flatten)]
    layout: LayoutFlags,
    /// Compare DNA with DNA as protein, in six frames of each
    #[arg(long)]
    translate: bool,
    /// Say on standard error how many pairs passed each stage
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    method: MethodFlags,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let layout = self.layout.checked()?;
        let mut options = self.method.options(self.evalue, 10.0)?;
        options.most_targets = self.max_targets;
        options.database_size = self.db_size;
        options.translate = self.translate;
        options.keep_rows = layout.needs_rows();
        let mut out = OutputFile::create(&self.output, &[&self.queries, &self.database])?;
        let (queries, database) = self.method.open(&self.queries, &self.database)?;

        let progress = common.progress("Searching", "letters", None);
        let results = search(&queries, database, &options, |letters| progress.advance(letters))?;
        drop(progress);
        require_letters(&self.database, results.letters > 0)?;
        if self.part {
            write_part(
                &mut out,
                &queries,
                &results,
                &options,
                [&self.queries, &self.database].map(Shard::of_file),
            )?;
        } else {
            layout.begin(&mut out)?;
            layout.write(&mut out, &queries, &results)?;
        }
        out.commit()?;
        self.write_notes(&queries, &results, common);
        if self.stats {
            write_stages(&results, matches!(options.mode, Mode::Classic(_)))?;
        }
        Ok(())
    }

    fn write_notes(&self, queries: &[Sequence], results: &Results, common: &Common) {
        let [ours, theirs] = results.alphabets.unwrap_or([Alphabet::Protein; 2]).map(|own| match own {
            Alphabet::Dna if results.is_translated => "translated DNA".into(),
            _ => own.to_string(),
        });
        common.note(format_args!(
            "{} of {} queries ({ours}) have hits among {} ({theirs}, {} letters){}",
            grouped(results.hits.iter().filter(|hits| !hits.is_empty()).count() as f64),
            grouped(results.hits.len() as f64),
            counted(results.targets as usize, "target"),
            grouped(results.letters as f64),
            results.gpu.as_ref().map_or(String::new(), |name| format!(", filtered on {name}")),
        ));
        if results.masked_queries > 0 {
            let count = grouped(results.masked_queries as f64);
            common.note(format_args!(
                "warning: {count} of the queries are simple repeats, which need --no-bias-correction"
            ));
        }
        let looks_like_dna = |own: &&Sequence| {
            own.letters().len() >= 30 && own.letters().iter().all(|letter| b"ACGTUN".contains(letter))
        };
        if let Some(odd) =
            queries.iter().filter(|own| own.alphabet() == Alphabet::Protein).find(looks_like_dna)
        {
            common.note(format_args!(
                "warning: '{}' looks like DNA, but was searched as protein; give DNA a file of its own",
                odd.name()
            ));
        }
        if self.db_size.is_some_and(|size| size < results.letters) {
            common.note("warning: --db-size is below the letters of this file, so the E-values are too low");
        }
    }
}

fn write_stages(Results { stages, .. }: &Results, is_classic: bool) -> io::Result<()> {
    let [first, second] = if is_classic {
        ["the global filter", "the local filter"]
    } else {
        ["the bitwise filter", "gapped rescoring"]
    };
    let rows = [
        ("Pairs of a query and a target".into(), stages.pairs),
        (format!("Passed {first}"), stages.filtered),
        (format!("Passed {second}"), stages.aligned),
        ("Reported".into(), stages.reported),
    ];
    rows.iter().try_for_each(|(stage, count): &(String, u64)| {
        let percent = 100.0 * *count as f64 / stages.pairs.max(1) as f64;
        writeln!(io::stderr(), "{stage:<30}{:>16}{percent:>9.3}%", grouped(*count as f64))
    })
}
