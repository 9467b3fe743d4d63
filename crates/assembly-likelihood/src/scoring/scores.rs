use seqcore::{QualityOffset, Reference};

use super::census::Census;
use super::whole_reads::WholeReads;
use super::{Parameters, Placements, ReadCounts, ScoreOptions, placements};

use crate::ale::coverage::Coverage;
use crate::ale::totals::Totals;
use crate::ale::tracks::ModelTracks;
use crate::layout::ReadShape;
use crate::store::placed::Tiles;
use crate::store::spool::Spool;
use crate::{Error, Evidence, Library, Score, Track};

/// The scores of one assembly.
///
/// Methods that take a contig's index panic if there is no such contig, as a slice does.
pub struct Scores<'a> {
    evidence: Evidence<'a>,
    libraries: Vec<Library>,
    counts: ReadCounts,
    quality_offset: QualityOffset,
    score: Score,
    bases: PerBase,
    reads: Option<WholeReads>,
}

enum PerBase {
    Depth(Vec<u32>),
    Tracks(Coverage, ModelTracks),
}

impl<'a> Scores<'a> {
    pub(super) fn new(
        mut evidence: Evidence<'a>,
        census: Census,
        reads: Option<WholeReads>,
        options: &ScoreOptions,
    ) -> Result<Self, Error> {
        evidence.check_agreement()?;
        let mut libraries = evidence.fit_libraries()?;
        if let Some(parameters) = &options.parameters {
            parameters.impose(&mut libraries)?;
        }
        let (assembly, model) = (evidence.assembly, &options.model);

        let (score, bases) = if options.tracks {
            let (len, floor) = (assembly.all_bases().len(), model.min_log_likelihood);
            let (shape, tiles) = (ReadShape::of(&libraries), Tiles::new(len));
            let sums = evidence.place_all(&libraries, &|read, scratch| tiles.file(read, scratch))?;
            let coverage = Coverage::pile_up(&tiles, len, shape.margin, floor)?;
            let tracks = ModelTracks::new(assembly, &coverage.depth, shape.len, model);
            (Score::new(sums, &tracks), PerBase::Tracks(coverage, tracks))
        } else {
            let totals = Totals::new(&evidence, &libraries)?;
            (totals.score, PerBase::Depth(totals.depth))
        };
        evidence.observations = Spool::new(1);
        let counts = ReadCounts {
            scored: libraries.iter().map(|library| library.reads).sum(),
            placed: libraries.iter().map(|library| library.placed_reads).sum(),
            ..census.counts
        };
        let quality_offset = census.quality_offset(options.quality_offset);
        Ok(Self { evidence, libraries, counts, quality_offset, score, bases, reads })
    }

    /// The assembly that was scored.
    pub fn assembly(&self) -> &'a Reference {
        self.evidence.assembly
    }

    /// The ALE score.
    pub fn score(&self) -> Score {
        self.score
    }

    /// How many reads there were, and what became of them.
    pub fn counts(&self) -> ReadCounts {
        self.counts
    }

    /// The offset of the qualities, as stated or guessed.
    pub fn quality_offset(&self) -> QualityOffset {
        self.quality_offset
    }

    /// The libraries of the file, those without reads included.
    pub fn libraries(&self) -> &[Library] {
        &self.libraries
    }

    /// The parameters that the pairs were scored with.
    pub fn parameters(&self) -> Parameters {
        Parameters::of(&self.libraries)
    }

    /// The number of reads over each base of a contig.
    pub fn depth(&self, contig: usize) -> &[u32] {
        let (PerBase::Depth(depth) | PerBase::Tracks(Coverage { depth, .. }, _)) = &self.bases;
        &depth[self.assembly().span(contig)]
    }

    /// One score for each base of a contig; `None` without [`ScoreOptions::tracks`].
    pub fn track(&self, contig: usize, track: Track) -> Option<&[f32]> {
        let PerBase::Tracks(coverage, tracks) = &self.bases else { return None };
        Some(&tracks.get(coverage, track)[self.assembly().span(contig)])
    }

    /// Shows `digest` all scored reads at their chosen places, a batch at a time and in parallel. `sink` gets
    /// the results in an order that neither the file's order nor the number of threads affects.
    ///
    /// It fails without [`ScoreOptions::placements`].
    pub fn for_each_placement<T: Send, E: From<Error> + Send>(
        &self,
        digest: impl Fn(&Placements<'_>) -> Result<T, E> + Sync,
        mut sink: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let reads = self.reads.as_ref().ok_or(Error::Option("the placements were not kept"))?;
        placements::for_each(&self.evidence, &self.libraries, reads, &digest, &mut sink)
    }
}
