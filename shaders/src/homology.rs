//! The first filters of the homology search.

use crate::{Error, Gpu};

/// Invocations in a workgroup, as the shaders have it.
const GROUP: usize = 64;
/// Keeps one dispatch well under a driver's watchdog.
const MOST_INVOCATIONS: usize = 1 << 22;
/// Keeps an invocation's loops under 65,535 iterations, where lavapipe ends them without a word.
const LONGEST: usize = 16_000;

/// One bit for each of 256 targets.
type Lanes = [u32; 8];
/// A query's steps of eight letters, and the five bits of each target's threshold, inverted.
type SumQuery<'a> = (&'a [[u8; 8]], [Lanes; 5]);
/// Words of 64 residues, each in five planes of codes and one that marks definite letters; and the length.
type Chunk<'a> = (&'a [[u64; 6]], usize);

/// The bitwise filters of the crate `bitwise-homology`, which lays their planes out.
#[derive(Debug)]
pub struct HomologyShaders {
    gpu: Gpu,
    running_sums: wgpu::ComputePipeline,
    dense_offsets: wgpu::ComputePipeline,
}

fn require(holds: bool) -> Result<(), Error> {
    holds
        .then_some(())
        .ok_or_else(|| Error::Unsupported("these planes do not fit the GPU; use the CPU".into()))
}

impl HomologyShaders {
    /// Compiles the shaders.
    pub fn new(gpu: Gpu) -> Result<Self, Error> {
        let running_sums = gpu.compile(include_str!("running_sums.wgsl"))?;
        Ok(Self { running_sums, dense_offsets: gpu.compile(include_str!("dense_offsets.wgsl"))?, gpu })
    }

    /// The adapter that they run on.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// For each query, the targets in which some offset's running sum reaches its threshold.
    ///
    /// `planes` holds weights of `depth` bits, by letter, then by column, then by bit. Seven empty columns at either
    /// end count among the `columns`. At each step the sum gains eight weights, loses `drift`, and stops at zero.
    pub fn running_sums(
        &self,
        planes: &[Lanes],
        columns: usize,
        depth: usize,
        drift: u32,
        queries: &[SumQuery<'_>],
    ) -> Result<Vec<Lanes>, Error> {
        let (words, axis) = self.gpu.limits();
        let most_steps = queries.iter().map(|(steps, _)| steps.len()).max().unwrap_or(0);
        require(planes.len() * 8 <= words && (8..=LONGEST).contains(&columns) && most_steps * 8 <= LONGEST)?;
        let across = ((columns + 8 * most_steps) * 8).div_ceil(GROUP);
        let mut passed = Vec::with_capacity(queries.len());
        for tile in queries.chunks((MOST_INVOCATIONS / GROUP / across).clamp(1, axis)) {
            let (mut table, mut letters) = (vec![columns as u32, depth as u32, drift], vec![0]);
            for (steps, thresholds) in tile {
                table.extend(
                    [letters.len() as u32, steps.len() as u32].iter().chain(thresholds.as_flattened()),
                );
                letters.extend(steps.as_flattened().iter().map(|&letter| u32::from(letter)));
            }
            let inputs = [&table[..], &letters, planes.as_flattened()];
            let output = self.gpu.run(
                &self.running_sums,
                &inputs,
                8 * tile.len(),
                [across as u32, tile.len() as u32],
            )?;
            passed.extend(output.as_chunks().0);
        }
        Ok(passed)
    }

    /// For each query and each target in turn, the offsets of at least `overlap` pairs whose matches exceed their
    /// Poisson mean by `sigmas` deviations, or fall short of that by no more than rounding could explain.
    ///
    /// An offset is the target's position less the query's. `chance` is that of a match in a query and a target.
    pub fn dense_offsets(
        &self,
        queries: &[Chunk<'_>],
        targets: &[Chunk<'_>],
        chance: impl Fn(usize, usize) -> f32,
        overlap: usize,
        sigmas: f32,
    ) -> Result<Vec<Vec<isize>>, Error> {
        let (words, axis) = self.gpu.limits();
        let (mut planes, mut places) = (vec![0], Vec::new());
        for (own, len) in queries.iter().chain(targets) {
            require(*len <= LONGEST && own.len() == len.div_ceil(64))?;
            places.push([planes.len() as u32, *len as u32]);
            planes.extend(
                own.iter()
                    .flat_map(|word| [0, 32].map(|half| word.map(|plane| (plane >> half) as u32)))
                    .flatten(),
            );
        }
        require(planes.len() <= words)?;
        let longest = |side: &[Chunk<'_>]| side.iter().map(|own| own.1).max().unwrap_or(0);
        let stride = (longest(queries) + longest(targets)).div_ceil(32).max(1);
        let pairs: Vec<_> = (0..queries.len())
            .flat_map(|ours| (0..targets.len()).map(move |theirs| (ours, theirs)))
            .collect();
        let mut found = Vec::with_capacity(pairs.len());
        // The work of an invocation grows with the stride too.
        for tile in pairs.chunks((16 * MOST_INVOCATIONS / (stride * stride)).clamp(1, axis * GROUP / stride))
        {
            let mut table = vec![tile.len() as u32, stride as u32, overlap as u32, sigmas.to_bits()];
            for &(ours, theirs) in tile {
                table.extend(places[ours].into_iter().chain(places[queries.len() + theirs]));
                table.push(chance(ours, theirs).to_bits());
            }
            let invocations = tile.len() * stride;
            let output = self.gpu.run(
                &self.dense_offsets,
                &[&table, &planes],
                invocations,
                [invocations.div_ceil(GROUP) as u32, 1],
            )?;
            found.extend(tile.iter().zip(output.chunks(stride)).map(|(&(ours, _), words)| {
                let set = words.iter().enumerate().filter(|(_, word)| **word != 0);
                let bits = set.flat_map(|(index, word)| {
                    (0..32).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 32 * index + bit)
                });
                bits.map(|bit| bit as isize - queries[ours].1 as isize).collect()
            }));
        }
        Ok(found)
    }
}
