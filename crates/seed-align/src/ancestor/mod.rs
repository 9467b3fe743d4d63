//! Infers the ancestor of a multiple alignment as quantum DNA (Harris, appendix C).

mod alphabet;
mod rev;

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use rayon::prelude::*;
use seqcore::{Node, Tree};

pub use self::rev::Rev;
use self::rev::{Pattern, Vector};
use crate::maf::{Block, Row, is_gap};
use crate::sequence::code;
use crate::{Error, Maf, Options, ScoreFile, Scores, Seed, Symbol};

const FEWEST_COLUMNS: f64 = 100.0;
/// The score of one bit, which is about that of HOXD70, so that the usual thresholds hold.
const BIT: f64 = 65.0;
/// The penalties to open and to extend a gap between vertebrates, in bits (Harris, table B.2).
const GAP_BITS: [f64; 2] = [7.45, 0.34];
/// The ball is as wide as holds so many words on average.
const BALL_WORDS: f64 = 40.0;

/// The settings of [`Ancestor::infer`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AncestorOptions {
    /// The ancestor's name.
    pub name: String,
    /// The most symbols, from 4 to 255.
    pub symbols: usize,
    /// The substitutions for each base between the ancestor and the DNA that it will be aligned to.
    pub distance: f64,
}

impl Default for AncestorOptions {
    fn default() -> Self {
        Self { name: "ancestor".into(), symbols: 255, distance: 0.4 }
    }
}

/// The sequence at the root of a tree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ancestor {
    /// The model that was fitted.
    pub model: Rev,
    /// Its symbols, each from 1 on.
    pub symbols: Vec<u8>,
    /// Its most likely bases.
    pub bases: Vec<u8>,
    /// The chances of A, C, G and T for each symbol, from that numbered 1.
    pub alphabet: Vec<[f64; 4]>,
    /// The scores of DNA against its symbols, and the width of the ball.
    pub scores: ScoreFile,
    /// The alignment, with the most likely bases as the first row of each block.
    pub alignment: Maf,
    /// The leaves of the tree of which it has no base.
    pub absent: Vec<String>,
}

/// Dollo parsimony: a base arose once, above the last common ancestor of the leaves that have it. If that is the root
/// or one of its children, the root is taken to have had it.
fn was_at_root(tree: &Tree, has_base: &mut [usize]) -> bool {
    let nodes = tree.nodes();
    (1..nodes.len()).rev().for_each(|node| has_base[nodes[node].parent.unwrap_or(0)] += has_base[node]);
    let last_common = (0..nodes.len()).rfind(|&node| has_base[node] == has_base[0]).unwrap_or(0);
    has_base[0] > 0 && nodes[last_common].parent.is_none_or(|parent| parent == 0)
}

/// The distinct columns, and for each column of each block its place among them, if the root had a base there.
fn patterns(maf: &Maf, tree: &Tree) -> (Vec<Pattern>, Vec<Vec<Option<usize>>>) {
    let nodes = tree.nodes();
    let leaves: HashMap<&str, usize> = (0..nodes.len())
        .filter(|&node| nodes[node].is_leaf)
        .map(|node| (&nodes[node].name[..], node))
        .collect();
    let (mut patterns, mut known) = (Vec::<Pattern>::new(), HashMap::new());
    let columns = |block: &Block| {
        // A row is named by its species, perhaps with a dot and a chromosome. Of paralogues, the first counts.
        let leaf = |name: &str| leaves.get(name).or(leaves.get(name.split('.').next()?)).copied();
        let rows: BTreeMap<usize, &Row> =
            block.rows.iter().rev().filter_map(|row| Some((leaf(&row.name)?, row))).collect();
        let column = |at: usize| {
            let (mut codes, mut has_base) = (vec![4; nodes.len()], vec![0; nodes.len()]);
            rows.iter().for_each(|(&node, row)| {
                (codes[node], has_base[node]) = (code(row.text[at]), usize::from(!is_gap(row.text[at])))
            });
            let index = *known.entry(codes).or_insert_with_key(|codes| {
                patterns.push((codes.clone(), 0.0));
                patterns.len() - 1
            });
            patterns[index].1 += 1.0;
            was_at_root(tree, &mut has_base).then_some(index)
        };
        (0..block.rows.first().map_or(0, |row| row.text.len())).map(column).collect()
    };
    let places = maf.blocks.iter().map(columns).collect();
    (patterns, places)
}

/// The lowest score that few enough words reach against the words of a sequence.
fn ball(alphabet: &[Symbol], sequence: &[u8]) -> f64 {
    let mut one: BTreeMap<i64, f64> = BTreeMap::new();
    for score in sequence.iter().flat_map(|&symbol| alphabet[usize::from(symbol) - 1].scores) {
        *one.entry(score as i64).or_default() += 1.0 / sequence.len() as f64;
    }
    let mut words = BTreeMap::from([(0, 1.0)]);
    for _ in Seed::default().to_string().matches('1') {
        let sums = std::mem::take(&mut words);
        for ((sum, count), (score, share)) in
            sums.iter().flat_map(|sum| one.iter().map(move |step| (sum, step)))
        {
            *words.entry(sum + score).or_default() += count * share;
        }
    }
    let mut total = 0.0;
    let within = words.into_iter().rev().take_while(|(_, count)| {
        total += count;
        total <= BALL_WORDS
    });
    within.last().map_or(1, |(score, _)| score.max(1)) as f64
}

impl Ancestor {
    /// The blocks are joined in the order of the file. Rows that are no leaf of the tree take no part.
    pub fn infer(maf: &Maf, tree: &Tree, options: &AncestorOptions) -> Result<Self, Error> {
        if !(4..=255).contains(&options.symbols)
            || !(0.001..=5.0).contains(&options.distance)
            || options.name.split_whitespace().ne([&options.name])
        {
            return Err(Error::Option(
                "give 4 to 255 symbols, a distance from 0.001 to 5, and a name without spaces".into(),
            ));
        }
        if maf.blocks.iter().flat_map(|block| &block.rows).any(|row| row.name == options.name) {
            return Err(Error::Option(format!(
                "a row is already called '{}'; give the ancestor another name",
                options.name
            )));
        }
        let (patterns, places) = patterns(maf, tree);
        let shared: f64 = patterns
            .iter()
            .filter(|(codes, _)| codes.iter().filter(|&&code| code < 4).count() > 1)
            .map(|own| own.1)
            .sum();
        if shared < FEWEST_COLUMNS || places.iter().flatten().all(Option::is_none) {
            let cause = format!(
                "{} columns hold two leaves of the tree, where {FEWEST_COLUMNS} are needed; check that its names are those of the rows",
                shared as usize
            );
            return Err(Error::invalid(&maf.file, cause));
        }
        let model = Rev::fit(tree, &patterns);
        let changes = model.changes();
        let at_root = |below: &mut Vec<_>, (codes, weight): &Pattern| {
            (model.prune(tree, &changes, codes, below).1, *weight)
        };
        let roots: Vec<(Vector, f64)> = patterns.par_iter().map_init(Vec::new, at_root).collect();
        let (alphabet, homes) = alphabet::reduce(&roots, options.symbols);
        let likeliest = |index: usize| {
            (0..4)
                .filter(|_| patterns[index].0.iter().any(|&code| code < 4))
                .max_by(|&a, &b| roots[index].0[a].total_cmp(&roots[index].0[b]))
                .map_or(b'N', |base| b"ACGT"[base])
        };
        let (symbols, bases): (Vec<u8>, Vec<u8>) = places
            .iter()
            .flatten()
            .flatten()
            .map(|&index| (homes[index] as u8 + 1, likeliest(index)))
            .unzip();

        let change = model.change(options.distance);
        let symbol = |(index, chances): (usize, &Vector)| {
            let odds = |base: usize| {
                (0..4).map(|was| chances[was] * change[was][base]).sum::<f64>() / model.frequencies[base]
            };
            Symbol {
                code: index as u8 + 1,
                complement: Some((index ^ 1) as u8 + 1),
                scores: std::array::from_fn(|base| (BIT * odds(base).log2()).round()),
            }
        };
        let [gap_open, gap_extend] = GAP_BITS.map(|bits| (BIT * bits).round());
        let scores = Scores {
            symbols: alphabet.iter().enumerate().map(symbol).collect(),
            gap_open,
            gap_extend,
            ..Scores::default()
        };
        // LASTZ would take the drop from the first column, whatever its symbol.
        let settings = [("ball", ball(&scores.symbols, &symbols)), ("x_drop", Options::default().x_drop)]
            .map(|(name, value)| (name.into(), value.to_string()))
            .into();

        let (mut alignment, mut start) = (maf.clone(), 0);
        for (block, places) in alignment.blocks.iter_mut().zip(&places) {
            let text = places.iter().map(|place| place.map_or(b'-', likeliest)).collect();
            block.rows.insert(
                0,
                Row { name: options.name.clone(), start, is_reversed: false, size: bases.len(), text },
            );
            start += block.rows[0].len();
        }
        let is_absent = |&(index, node): &(usize, &Node)| {
            node.is_leaf && patterns.iter().all(|(codes, _)| codes[index] == 4)
        };
        let absent =
            tree.nodes().iter().enumerate().filter(is_absent).map(|(_, node)| node.name.clone()).collect();
        Ok(Self {
            absent,
            model,
            symbols,
            bases,
            alphabet,
            scores: ScoreFile { scores, settings },
            alignment,
        })
    }

    /// Writes its symbols as LASTZ's file of quantum DNA.
    pub fn write_sequence(&self, out: &mut dyn Write, name: &str) -> io::Result<()> {
        let len = u32::try_from(self.symbols.len())
            .map_err(|_| io::Error::other("a quantum sequence holds at most 4.29 billion symbols"))?;
        let header = [crate::input::QUANTUM_MAGIC, 0x200, 0x14, 0x1d + name.len() as u32, 0x1c, len, 0]
            .map(u32::to_le_bytes);
        [header.as_flattened(), name.as_bytes(), &[0], &self.symbols]
            .into_iter()
            .try_for_each(|part| out.write_all(part))
    }

    /// Writes its alphabet as LASTZ's quantum code file.
    pub fn write_alphabet(&self, out: &mut dyn Write) -> io::Result<()> {
        (1..)
            .zip(&self.alphabet)
            .try_for_each(|(code, [a, c, g, t])| writeln!(out, "{code:02X} {a:.6} {c:.6} {g:.6} {t:.6}"))
    }
}
