//! The tree's section of the index file.

use std::io;

use super::kdtree::{KdTree, LANES, Shape};
use super::profile::packed_len;
use super::{TreeOptions, WindowIndex};
use crate::Error;
use crate::index::{Genome, SectionReader, SectionWriter};

/// The options that shape the index.
fn shaping(options: &TreeOptions) -> [usize; 5] {
    [options.q, options.window, options.short_window, options.stride, options.bucket_levels]
}

impl WindowIndex {
    pub(crate) fn write(&self, writer: &mut SectionWriter<'_>) -> io::Result<()> {
        for value in shaping(&self.options) {
            writer.scalar(value as u64)?;
        }
        for tree in &self.trees {
            writer.array(&tree.starts)?;
            writer.array(&tree.nodes)?;
            writer.array(&tree.rows)?;
        }
        Ok(())
    }

    pub(crate) fn read(reader: &mut SectionReader, genome: &Genome) -> Result<Self, Error> {
        let mut options = TreeOptions::default();
        let TreeOptions { q, window, short_window, stride, bucket_levels, .. } = &mut options;
        for value in [q, window, short_window, stride, bucket_levels] {
            *value = usize::try_from(reader.scalar()?).unwrap_or(usize::MAX);
        }
        reader.require(options.check().is_ok(), "a setting of the tree is out of range")?;
        let trees = options.windows().map(|window| read_tree(reader, genome, window, &options));
        Ok(Self { trees: trees.collect::<Result<_, _>>()?, options })
    }

    /// Whether `options` would build this same tree.
    pub(crate) fn fits(&self, options: &TreeOptions) -> bool {
        options.check().is_ok() && shaping(options) == shaping(&self.options)
    }
}

/// Boxes and counts need no check: whatever they hold, they only steer the search.
fn read_tree(
    reader: &mut SectionReader,
    genome: &Genome,
    window: usize,
    options: &TreeOptions,
) -> Result<KdTree, Error> {
    let allowed = genome.extent().start..(genome.extent().end + 1).saturating_sub(window);
    let starts =
        reader.array_where(|starts: &[u32]| starts.iter().all(|&at| allowed.contains(&(at as usize))))?;
    let shape = Shape::new(starts.len(), options.bucket_levels);
    let (nodes, rows) = (reader.array()?, reader.array()?);
    reader.require(nodes.len() + 1 == shape.first_leaf(), "the tree's nodes do not fit its windows")?;
    let expected = starts.len().div_ceil(LANES) * packed_len(options.q);
    reader.require(rows.len() == expected, "the tree's counts do not fit its windows")?;
    Ok(KdTree { q: options.q, window, shape, nodes, starts, rows })
}

#[cfg(test)]
mod tests {
    use seqcore::{Reference, dna, mix};

    use super::*;
    use crate::{Index, MapperOptions, Mode};

    fn index() -> Index {
        let bases: Vec<u8> = (0..100_000).map(|at| dna::BASES[mix(at) as usize % 4]).collect();
        let options = MapperOptions { mode: Mode::Tree, ..MapperOptions::default() };
        Index::new(&Reference::from_contigs([("contig", bases)]).unwrap(), &options).unwrap()
    }

    fn bytes(index: &Index) -> Vec<u8> {
        let mut bytes = Vec::new();
        index.save(&mut bytes).unwrap();
        bytes
    }

    fn reloaded(index: &Index) -> Result<Index, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes(index)).unwrap();
        Index::load(&file)
    }

    #[test]
    fn the_tree_is_the_same_on_any_number_of_threads_and_once_loaded() {
        let on =
            |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(index);
        let loaded = reloaded(&on(3)).unwrap();
        assert!(bytes(&on(1)) == bytes(&loaded));
        let tree = loaded.tree.unwrap();
        assert!(tree.fits(&TreeOptions { budget: 7, ..TreeOptions::default() }));
        assert!(!tree.fits(&TreeOptions { stride: 7, ..TreeOptions::default() }));
    }

    #[test]
    fn an_inconsistent_tree_is_refused_though_its_checksums_hold() {
        let faults: [fn(&mut WindowIndex); 6] = [
            |index| index.options.q = 9,
            |index| index.options.bucket_levels = 3,
            |index| index.trees[0].starts[5] = 0,
            |index| index.trees[1].starts[5] = u32::MAX,
            |index| index.trees[0].nodes.truncate(1),
            |index| index.trees[1].rows.truncate(1),
        ];
        for fault in faults {
            let mut index = index();
            fault(index.tree.as_mut().unwrap());
            assert!(reloaded(&index).is_err());
        }
    }
}
