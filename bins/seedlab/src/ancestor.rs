use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use frontend::{Common, OutputFile, counted};
use seed_align::{Ancestor, AncestorOptions, Maf};
use seqcore::Tree;

const EXAMPLES: &str = "Examples:
  seedlab ancestor mammals.maf mammals.nwk --distance 0.5 -o root
  seedalign opossum.fa 'root.qdna[quantum]' --scores=root.scores --format=maf";

/// Infer the sequence at the root of a tree, as quantum DNA with its scores
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A multiple alignment, as MAF. A row's name is its species, or that, a dot and more
    alignment: PathBuf,
    /// A rooted tree of those species, in Newick's format
    tree: PathBuf,
    /// Write PREFIX.qdna, .scores and .code, and the most likely bases as PREFIX.fa and in PREFIX.maf
    #[arg(short, long, value_name = "PREFIX", default_value = "ancestor")]
    output: PathBuf,
    /// Substitutions for each base between the ancestor and the DNA that it will be aligned to
    #[arg(long, value_name = "X", default_value_t = AncestorOptions::default().distance)]
    distance: f64,
    /// Most symbols of the alphabet
    #[arg(long, value_name = "N", default_value_t = AncestorOptions::default().symbols)]
    symbols: usize,
    /// The ancestor's name
    #[arg(long, default_value_t = AncestorOptions::default().name)]
    name: String,
}

impl Arguments {
    pub(crate) fn run(self, common: &Common) -> Result<()> {
        let create = |ending: &str| {
            OutputFile::create(&self.output.with_added_extension(ending), &[&self.alignment, &self.tree])
        };
        let mut files = [create("qdna")?, create("scores")?, create("code")?, create("fa")?, create("maf")?];
        let mut options = AncestorOptions::default();
        (options.distance, options.symbols, options.name) = (self.distance, self.symbols, self.name);
        let tree = Tree::open(&self.tree)?;
        let ancestor = Ancestor::infer(&Maf::open(&self.alignment)?, &tree, &options)?;

        let ([sequence, scores, code, fasta, maf], model) = (&mut files, &ancestor.model);
        ancestor.write_sequence(sequence, &options.name)?;
        writeln!(
            scores,
            "# DNA against '{}', at {} substitutions for each base.",
            options.name, options.distance
        )?;
        writeln!(
            scores,
            "# Shares of A, C, G and T: {:.3?}\n# Rates of AC, AG, AT, CG, CT and GT: {:.3?}",
            model.frequencies, model.rates
        )?;
        write!(scores, "{}", ancestor.scores)?;
        ancestor.write_alphabet(code)?;
        seqcore::write_fasta_record(fasta, &options.name, &ancestor.bases)?;
        ancestor.alignment.write(maf)?;
        OutputFile::commit_all(files)?;
        common.note(format!(
            "The ancestor has {}, in {}.",
            counted(ancestor.bases.len(), "base"),
            counted(ancestor.alphabet.len(), "symbol")
        ));
        for name in &ancestor.absent {
            common.note(format!("The alignment has no base of the leaf '{name}'."));
        }
        Ok(())
    }
}
