//! Related sequences and their true alignment, with the substitutions of T92 (Tamura, 1992).

use rand::RngExt;
use seqcore::{Tree, dna};

use crate::Error;
use crate::error::check_range;
use crate::random::{Random, stream};

const GAP: u8 = b'-';
const LONGEST_GAP: usize = 1000;
const MOST_LETTERS: usize = 2_000_000_000;
/// The Ns between two pieces of a pair.
const SPACER: usize = 200;

/// How long gaps are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum GapLengths {
    /// A gap goes on with this chance, as in a pair automaton.
    Geometric(f64),
    /// The chance of a length, up to 1,000, falls with this power of it.
    PowerLaw(f64),
}

/// The settings of [`evolve_pair`] and [`evolve_tree`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EvolveOptions {
    /// The homologous pairs of bases in each piece of a pair, or the bases of a tree's root.
    pub length: usize,
    /// The pieces of a pair.
    pub pieces: usize,
    /// The unrelated bases before and after each.
    pub flank: usize,
    /// The share of G and C.
    pub gc: f64,
    /// The chance of a match in a pair.
    pub identity: f64,
    /// Its transitions for each transversion.
    pub ratio: f64,
    /// The chance that a gap opens in one given sequence of a pair.
    pub gap_open: f64,
    /// How long gaps are.
    pub gap_lengths: GapLengths,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for EvolveOptions {
    fn default() -> Self {
        Self {
            length: 100_000,
            pieces: 1,
            flank: 0,
            gc: 0.41,
            identity: 0.8,
            ratio: 1.5,
            gap_open: 0.016,
            gap_lengths: GapLengths::Geometric(0.77),
            seed: 1,
        }
    }
}

/// Sequences in their true alignment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evolved {
    /// The name of each, and its bases with `-` for gaps.
    pub rows: Vec<(String, Vec<u8>)>,
}

/// T92, with the pair that the options describe at time 1.
struct Process {
    shares: [f64; 4],
    /// How fast a base forgets its class, purine or pyrimidine, and how fast which of the two it is.
    decays: [f64; 2],
    /// The sums of the chances of the first so many lengths of a gap.
    gap_sums: Vec<f64>,
}

impl EvolveOptions {
    /// The chance of each pair of bases, in the order ACGT.
    pub fn pairs(&self) -> Result<[[f64; 4]; 4], Error> {
        let process = Process::new(self)?;
        Ok(std::array::from_fn(|a| process.change(1.0)[a].map(|chance| process.shares[a] * chance)))
    }
}

fn draw(chances: &[f64; 4], random: &mut Random) -> u8 {
    let mut left: f64 = random.random();
    dna::BASES[chances
        .iter()
        .position(|chance| {
            left -= chance;
            left < 0.0
        })
        .unwrap_or(3)]
}

impl Process {
    fn new(options: &EvolveOptions) -> Result<Self, Error> {
        check_range("the share of G and C", options.gc, 0.01..=0.99)?;
        check_range("the identity", options.identity, 0.3..=0.9999)?;
        check_range("the ratio of transitions to transversions", options.ratio, 0.01..=100.0)?;
        check_range("the chance of a gap", options.gap_open, 0.0..=0.2)?;
        let (GapLengths::Geometric(shape) | GapLengths::PowerLaw(shape)) = options.gap_lengths;
        let is_geometric = matches!(options.gap_lengths, GapLengths::Geometric(_));
        check_range(
            if is_geometric { "the chance that a gap goes on" } else { "the power" },
            shape,
            if is_geometric { 0.0..=0.99 } else { 1.0..=10.0 },
        )?;
        let weight =
            |len: usize| if is_geometric { shape.powi(len as i32 - 1) } else { (len as f64).powf(-shape) };
        let gap_sums = (1..=LONGEST_GAP)
            .scan(0.0, |sum, len| Some(*sum + weight(len)).inspect(|next| *sum = *next))
            .collect();

        let (gc, transversions) = (options.gc, (1.0 - options.identity) / (1.0 + options.ratio));
        let class = 1.0 - 2.0 * transversions;
        let within = (1.0 + class - 2.0 * options.ratio * transversions / (2.0 * gc * (1.0 - gc))) / 2.0;
        if class <= 0.0 || within <= 0.0 || within * within > class {
            return Err(Error::InvalidOption(
                "no process gives this identity and this ratio of transitions at this GC".into(),
            ));
        }
        Ok(Self {
            shares: [1.0 - gc, gc, gc, 1.0 - gc].map(|share| share / 2.0),
            decays: [-class.ln(), -within.ln()],
            gap_sums,
        })
    }

    fn change(&self, time: f64) -> [[f64; 4]; 4] {
        let [class, within] = self.decays.map(|decay| (-decay * time).exp());
        std::array::from_fn(|a| {
            std::array::from_fn(|b| match (a ^ b) & 1 {
                1 => self.shares[b] * (1.0 - class),
                _ => self.shares[b] * (1.0 + class) + (f64::from(a == b) - 2.0 * self.shares[b]) * within,
            })
        })
    }

    /// The substitutions for each base in one unit of time.
    fn speed(&self) -> f64 {
        const MOMENT: f64 = 1e-6;
        (0..4).map(|base| self.shares[base] * (1.0 - self.change(MOMENT)[base][base])).sum::<f64>() / MOMENT
    }

    fn gap_len(&self, random: &mut Random) -> usize {
        let drawn = random.random::<f64>() * self.gap_sums[LONGEST_GAP - 1];
        1 + self.gap_sums.partition_point(|&sum| sum < drawn)
    }
}

/// A `target` and a `query` from a pair automaton. Pieces are parted by Ns (Harris, appendix B.2).
pub fn evolve_pair(options: &EvolveOptions) -> Result<Evolved, Error> {
    let (process, mut random) = (Process::new(options)?, stream(options.seed, "evolve", 0));
    let mean_gap =
        LONGEST_GAP as f64 + 1.0 - process.gap_sums.iter().sum::<f64>() / process.gap_sums[LONGEST_GAP - 1];
    let piece = options.length as f64 * (1.0 + 2.0 * options.gap_open * mean_gap)
        + 4.0 * options.flank as f64
        + 2.0 * SPACER as f64;
    check_range(
        "the columns of the alignment",
        piece * options.pieces as f64,
        1.0..=MOST_LETTERS as f64 / 2.0,
    )?;
    let (change, mut rows) = (process.change(1.0), [Vec::new(), Vec::new()]);
    let alone = |rows: &mut [Vec<u8>; 2], side: usize, bases: Vec<u8>| {
        rows[1 - side].extend(vec![GAP; bases.len()]);
        rows[side].extend(bases);
    };
    let fresh = |len: usize, random: &mut Random| (0..len).map(|_| draw(&process.shares, random)).collect();
    for piece in 0..options.pieces {
        for side in 0..2 {
            alone(&mut rows, side, vec![b'N'; if piece > 0 { SPACER } else { 0 }]);
            alone(&mut rows, side, fresh(options.flank, &mut random));
        }
        for at in 0..options.length {
            if at > 0 && random.random_bool(2.0 * options.gap_open) {
                let (side, len) = (random.random_range(0..2), process.gap_len(&mut random));
                alone(&mut rows, side, fresh(len, &mut random));
            }
            let base = draw(&process.shares, &mut random);
            rows[0].push(base);
            rows[1].push(draw(&change[usize::from(dna::code(base))], &mut random));
        }
        (0..2).for_each(|side| alone(&mut rows, side, fresh(options.flank, &mut random)));
    }
    Ok(Evolved { rows: ["target", "query"].map(String::from).into_iter().zip(rows).collect() })
}

/// The leaves of a tree whose branches are in substitutions for each base. For each substitution there are as many
/// insertions and deletions as in the pair that the options describe.
pub fn evolve_tree(tree: &Tree, options: &EvolveOptions) -> Result<Evolved, Error> {
    let (process, nodes, mut random) =
        (Process::new(options)?, tree.nodes(), stream(options.seed, "evolve", 1));
    check_range("the bases of all nodes", options.length.saturating_mul(nodes.len()), 1..=MOST_LETTERS / 10)?;
    // Each base knows its column, and each column the next one.
    let root: Vec<(usize, u8)> =
        (1..=options.length).map(|column| (column, draw(&process.shares, &mut random))).collect();
    let (mut next, mut sequences): (Vec<usize>, _) = ((1..=options.length).chain([0]).collect(), vec![root]);
    for node in &nodes[1..] {
        let length =
            node.length.ok_or(Error::DoesNotFit("every branch of the tree needs a length".into()))?;
        check_range("the length of a branch", length, 0.0..=5.0)
            .map_err(|error| Error::DoesNotFit(error.to_string()))?;
        let (time, mut own) = (length / process.speed(), Vec::new());
        let (change, chance) = (process.change(time), 1.0 - (-2.0 * options.gap_open * time).exp());
        let mut inherited = sequences[node.parent.unwrap_or(0)].iter();
        while let Some(&(mut column, base)) = inherited.next() {
            own.push((column, draw(&change[usize::from(dna::code(base))], &mut random)));
            if !random.random_bool(chance) {
                continue;
            }
            let len = process.gap_len(&mut random);
            if random.random() {
                inherited.nth(len - 1);
                continue;
            }
            for _ in 0..len {
                next.push(next[column]);
                (next[column], column) = (next.len() - 1, next.len() - 1);
                own.push((column, draw(&process.shares, &mut random)));
            }
        }
        check_range(
            "the letters of the alignment",
            next.len().saturating_mul(nodes.len()),
            1..=MOST_LETTERS,
        )?;
        sequences.push(own);
    }
    let mut places = vec![0; next.len()];
    std::iter::successors(Some(next[0]), |&column| Some(next[column]))
        .take(next.len() - 1)
        .zip(0..)
        .for_each(|(column, place)| places[column] = place);
    let row = |bases: &[(usize, u8)]| {
        let mut row = vec![GAP; next.len() - 1];
        bases.iter().for_each(|&(column, base)| row[places[column]] = base);
        row
    };
    Ok(Evolved {
        rows: nodes
            .iter()
            .zip(&sequences)
            .filter(|(node, _)| node.is_leaf)
            .map(|(node, bases)| (node.name.clone(), row(bases)))
            .collect(),
    })
}
