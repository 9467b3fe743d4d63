//! Clustered mapping: the anchors go to the mapper, members are placed beside them, and the mapper gets what is left.

mod command;
mod job;
mod place;
mod repeats;
mod routes;
mod stored;

use std::io::{BufReader, BufWriter, Seek};

use std::path::PathBuf;

use seqcore::{
    Alignment, InsertModel, InsertTally, Mapper, Mappings, Orientation, Read, ReadBatch, ReadSource,
    Reference,
};

pub use self::command::MapperCommand;
use self::job::Job;
use self::place::{Guide, Placer, SURE};
use self::repeats::Repeats;
use self::routes::Routes;
use crate::anchors::Anchors;
use crate::clustering::Clustering;
use crate::spool::{Pair, Spool, digest, reads_of};
use crate::{ClusterFile, Error, Library, Options, Summary};

/// For anchors, and for reads that came without qualities.
pub(crate) const UNKNOWN_QUALITY: u8 = 40;
/// Fewer pairs say too little about the spread of inserts.
const FEWEST_PAIRS: u64 = 10;

/// What maps the anchors and the reads that are left.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Backend<'a> {
    /// A mapper in this process.
    Linked(&'a dyn Mapper),
    /// A program that writes SAM or BAM to its standard output.
    Command(&'a MapperCommand),
}

/// How the reads were mapped.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MapSummary {
    /// The clusters. Unless they [pay](Summary::pays), every read went to the mapper.
    pub clusters: Summary,
    /// The reads that were aligned beside an anchor.
    pub placed: u64,
    /// The reads that have an alignment, from either source.
    pub mapped: u64,
}

/// Maps reads by way of their clusters.
pub struct ClusteredMapper<'a> {
    reference: &'a Reference,
    backend: Backend<'a>,
    options: Options,
    clusters: Option<ClusterFile>,
    folder: PathBuf,
}

impl<'a> ClusteredMapper<'a> {
    /// The backend must map to the same reference.
    pub fn new(reference: &'a Reference, backend: Backend<'a>, options: &Options) -> Self {
        Self { reference, backend, options: options.clone(), clusters: None, folder: std::env::temp_dir() }
    }

    /// Puts the files that the backend reads and writes under this folder, and not under `TMPDIR`.
    #[must_use]
    pub fn with_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// Uses the clusters of an earlier run. They are refused if the reads are others.
    #[must_use]
    pub fn with_clusters(self, clusters: ClusterFile) -> Self {
        Self { clusters: Some(clusters), ..self }
    }

    /// As [`seqcore::map_reads`]: `digest` gets each batch with its alignments, on many threads at once, and `sink` gets
    /// what it returns, in input order. `progress` is told of the reads in each of up to four passes.
    pub fn map<T: Send, E: From<Error> + Send>(
        mut self,
        reads: ReadSource,
        digest: impl Fn(&ReadBatch, &Mappings) -> Result<T, E> + Sync,
        mut sink: impl FnMut(T) -> Result<(), E> + Send,
        progress: impl Fn(u64) + Sync,
    ) -> Result<MapSummary, E> {
        let (mut spool, clusters, file) = self.clusters_of(reads, &progress)?;
        let mut summary = MapSummary { clusters, ..Default::default() };
        let (mut placed, leftovers, inserts) =
            self.place_members(&mut spool, file, &mut summary, &progress)?;
        let mut leftovers = leftovers.run(self.reference, self.backend)?;

        let mut read_placed = placed.reader().map_err(Error::from)?;
        let gather = || {
            let mut bytes = Vec::new();
            read_placed(&mut bytes)?;
            routes::gather(&bytes, &mut leftovers, inserts)
        };
        let finish = |fragments: &[Pair<'_>], mappings: Mappings| {
            let mut batch = ReadBatch::default();
            fragments.iter().for_each(|&(first, second)| batch.push(first, second));
            let mappings = stored::fitted(&batch, mappings);
            progress(batch.len() as u64);
            Ok((
                digest(&batch, &mappings)?,
                (0..batch.len()).filter(|&read| !mappings.of_read(read).is_empty()).count(),
            ))
        };
        spool.each_block(gather, finish, |(result, mapped)| {
            summary.mapped += mapped as u64;
            sink(result)
        })?;
        Ok(summary)
    }

    /// There is no file if the clusters do not pay.
    fn clusters_of(
        &mut self,
        reads: ReadSource,
        progress: &(impl Fn(u64) + Sync),
    ) -> Result<(Spool, Summary, Option<ClusterFile>), Error> {
        if let Some(file) = self.clusters.take() {
            let (mut sum, mut count, summary) = (0, 0, file.summary());
            let spool = Spool::of_reads(reads, |fragments| {
                let new = fragments.iter().copied().flat_map(reads_of).count() as u64;
                (sum, count) = (digest(sum, fragments), count + new);
                progress(new);
                Ok(())
            })?;
            if sum != file.digest || count != summary.reads {
                let difference = if count == summary.reads {
                    "their names, bases, order or pairing differ".into()
                } else {
                    format!("it has {} reads, and there are {count}", summary.reads)
                };
                return Err(Error::Invalid(format!(
                    "{}: these clusters are of other reads: {difference}; give the reads that it came from, or cluster again",
                    file.name()
                )));
            }
            return Ok((spool, summary, summary.pays().then_some(file)));
        }
        let mut clustering = Clustering::first_pass(reads, &self.options, progress)?;
        let summary = clustering.summary();
        if !summary.pays() {
            return Ok((clustering.spool, summary, None));
        }
        let mut out = BufWriter::new(tempfile::tempfile()?);
        clustering
            .write(&mut out, false, progress)
            .map_err(|error| if let Error::Output(own) = error { own.into() } else { error })?;
        let spool = clustering.into_spool();
        let mut file = out.into_inner().map_err(|error| error.into_error())?;
        file.rewind()?;
        Ok((spool, summary, Some(ClusterFile::from_reader("a temporary file", BufReader::new(file))?)))
    }

    /// Each anchor's primary alignment, if the mapper is sure of it.
    fn map_anchors(&self, anchors: &Anchors) -> Result<(Vec<Option<Alignment>>, InsertTally), Error> {
        let (mut job, qualities) = (Job::new(&self.folder)?, [UNKNOWN_QUALITY; Library::LONGEST_READ]);
        let read = |anchor: u32| Read::new(&[], anchors.get(anchor), &qualities[..anchors.get(anchor).len()]);
        let firsts = || {
            (0..anchors.len() as u32).filter(|&anchor| anchors.mate(anchor).is_none_or(|mate| mate > anchor))
        };
        firsts().try_for_each(|first| job.push((read(first), anchors.mate(first).map(read))))?;
        let (mut results, mut places, mut inserts) =
            (job.run(self.reference, self.backend)?, Vec::new(), InsertTally::default());
        for anchor in 0..anchors.len() as u32 {
            places.push(
                results
                    .next_read(anchors.mate(anchor).is_some())?
                    .into_iter()
                    .next()
                    .filter(|own| own.mapq >= SURE),
            );
        }
        for first in firsts() {
            if let Some(second) = anchors.mate(first)
                && let [Some(a), Some(b)] = [first, second].map(|own| &places[own as usize])
                && let Some((orientation, size)) = insert_of(a, b)
            {
                inserts.add(orientation, size);
            }
        }
        Ok((places, inserts))
    }

    /// The routes of each block, the job for the reads that are left, and the library's inserts.
    fn place_members(
        &self,
        spool: &mut Spool,
        file: Option<ClusterFile>,
        summary: &mut MapSummary,
        progress: &(impl Fn(u64) + Sync),
    ) -> Result<(Spool, Job, Option<InsertModel>), Error> {
        let (mut frames, mut guide) = (None, None);
        if let Some(ClusterFile { contents, frames: own, .. }) = file {
            let (places, tally) = self.map_anchors(&contents.anchors)?;
            let inserts =
                tally.fit(tally.commonest()).filter(|model| tally.count(model.orientation) >= FEWEST_PAIRS);
            let repeats = Repeats::of(self.reference);
            (frames, guide) =
                (Some(own), Some(Guide { reference: self.reference, contents, places, inserts, repeats }));
        }
        let (mut placed, mut leftovers) = (Spool::new()?, Job::new(&self.folder)?);
        let work = |fragments: &[Pair<'_>], packed: Option<Vec<u8>>| {
            let alignments = match guide.as_ref().zip(packed) {
                Some((guide, packed)) => Placer::new(guide).place_block(fragments, &packed)?,
                None => vec![None; fragments.len()],
            };
            progress(fragments.iter().copied().flat_map(reads_of).count() as u64);
            Ok::<_, Error>(Routes::new(fragments, alignments))
        };
        spool.each_block(
            || frames.as_mut().map(|own| own.next()).transpose(),
            work,
            |routes| {
                summary.placed += routes.placed;
                routes.sent.fragments().try_for_each(|own| leftovers.push((own.first, own.second)))?;
                Ok(placed.push(&routes.bytes)?)
            },
        )?;
        Ok((placed, leftovers, guide.and_then(|guide| guide.inserts)))
    }
}

fn insert_of(a: &Alignment, b: &Alignment) -> Option<(Orientation, usize)> {
    (a.contig == b.contig)
        .then(|| Orientation::of_pair((a.start..a.end(), a.reverse), (b.start..b.end(), b.reverse)))
}
