//! Evidence as a file, so that shards of reads can be mapped and scored apart. The format is in `docs/formats.md`.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Mutex;

use seqcore::{Mapper, Mappings, ReadBatch, ReadSource, Reference, Shard, hash_bytes, run_in_order};

use crate::ale::matches::touch;
use crate::gatherer::Gatherer;
use crate::store::codec::{Decoder, Encode};
use crate::store::observation::Observation;
use crate::store::spool::lock;
use crate::store::trace::{LONGEST_STORED_READ, Trace};
use crate::{Error, Evidence};

const MAGIC: &[u8] = b"strandkit-evidence";
const VERSION: u16 = 1;
const DAMAGED: &str = "this evidence is damaged or cut short; gather it again";

/// A frame's checksum also covers its number, so that none can go missing.
fn write_frame(out: &mut impl Write, number: u64, content: &[u8]) -> Result<(), Error> {
    let head = [content.len() as u64, hash_bytes(number, content)].map(u64::to_le_bytes);
    out.write_all(head.as_flattened()).and_then(|()| out.write_all(content)).map_err(Error::Output)
}

/// A file of evidence that has been added.
pub(crate) struct Added {
    library: usize,
    shard: Option<Shard>,
    digest: u64,
}

pub(crate) fn require_all_shards(added: &[Added], libraries: &[String]) -> Result<(), Error> {
    libraries.iter().enumerate().try_for_each(|(library, name)| {
        let own = added.iter().filter(|own| own.library == library).filter_map(|own| own.shard);
        Shard::first_missing(own).map_or(Ok(()), |shard| {
            Err(Error::Shard(
                format!("library '{name}'"),
                format!("the evidence of shard {shard} is missing; give that of every shard of one split"),
            ))
        })
    })
}

struct Frames {
    bytes: Box<dyn io::BufRead + Send>,
    number: u64,
    has_ended: bool,
    /// Of the frames of reads so far.
    digest: u64,
}

impl Frames {
    /// Replaces `content` with the next frame's, and says whether that is sound. An empty frame is the last.
    fn read(&mut self, content: &mut Vec<u8>) -> bool {
        let mut head = [[0; 8]; 2];
        content.clear();
        let is_sound = self.bytes.read_exact(head.as_flattened_mut()).is_ok() && {
            let [len, checksum] = head.map(u64::from_le_bytes);
            (&mut self.bytes).take(len).read_to_end(content).is_ok()
                && (content.len() as u64, hash_bytes(self.number, content)) == (len, checksum)
                && (len > 0 || self.bytes.fill_buf().is_ok_and(<[u8]>::is_empty))
        };
        self.digest ^= if self.number > 0 { u64::from_le_bytes(head[1]) } else { 0 };
        self.number += 1;
        self.has_ended = !is_sound || content.is_empty();
        is_sound
    }
}

fn digest(assembly: &Reference) -> u64 {
    (0..assembly.contig_count()).fold(0, |digest, contig| hash_bytes(digest, assembly.bases(contig)))
}

fn fits(observation: &Observation, assembly: &Reference) -> bool {
    observation.candidates.iter().flatten().all(|place| {
        let contig = (place.contig < assembly.contig_count()).then(|| assembly.span(place.contig));
        contig.is_some_and(|contig| contig.start <= place.span.start && place.span.end <= contig.end)
            && !place.span.is_empty()
            && place.matches.unsigned_abs() < 1 << 56
            && Trace::fits(&place.span, observation.trace(place))
    })
}

impl Evidence<'_> {
    /// As [`add_reads`](Self::add_reads), but what the reads show goes to `out`, for [`add_shard`](Self::add_shard).
    /// If the shard of the library is named, a set that lacks one is refused. The bytes are the same for any number of threads.
    pub fn write_shard(
        &self,
        (library, shard): (&str, Option<Shard>),
        reads: ReadSource,
        mapper: &dyn Mapper,
        out: &mut (impl Write + Send),
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let mut heading = Vec::new();
        [digest(self.assembly), self.options.seed].into_iter().for_each(|word| heading.put_word(word));
        heading.extend([self.options.min_quality, self.options.keep_reads.into()]);
        heading.put_bytes(library.as_bytes());
        shard.map_or([0; 2], Shard::place).into_iter().for_each(|number| heading.put(number.into()));
        out.write_all(&[MAGIC, &VERSION.to_le_bytes()].concat()).map_err(Error::Output)?;
        let mut numbers = 0..;
        let mut write = |content: &[u8]| write_frame(out, numbers.next().unwrap_or_default(), content);
        write(&heading)?;
        let observe = |batch: &ReadBatch, mappings: &Mappings| {
            progress(batch.len() as u64);
            self.encode_batch(batch, mappings)
        };
        seqcore::map_reads(
            mapper,
            reads,
            observe,
            |frame| if frame.is_empty() { Ok(()) } else { write(&frame) },
        )?;
        write(&[])
    }

    fn encode_batch(&self, batch: &ReadBatch, mappings: &Mappings) -> Result<Vec<u8>, Error> {
        let (mut gatherer, mut frame, mut kept) = (self.gatherer(), Vec::new(), Vec::new());
        touch(self.assembly, (0..batch.len()).filter_map(|read| mappings.of_read(read).first()));
        for fragment in batch.fragments() {
            let reads = std::iter::once(fragment.first).chain(fragment.second).zip(fragment.index..);
            let lengths = gatherer.observe(0, reads.map(|(read, index)| (read, mappings.of_read(index))))?;
            lengths.into_iter().for_each(|len| frame.put(len));
            gatherer.observation.encode(&mut frame);
            kept.clear();
            gatherer.teller.iter_mut().for_each(|teller| teller.export(&mut kept));
            frame.put_bytes(&kept);
        }
        Ok(frame)
    }

    /// Adds what [`write_shard`](Self::write_shard) wrote to the library that it names. The assessment is that of
    /// all the shards' reads in one run. `progress` gets numbers of reads.
    ///
    /// A file that is damaged, newer, or of another assembly or other options is refused.
    pub fn add_shard(
        &mut self,
        path: impl AsRef<Path>,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Error> {
        let name = path.as_ref().display().to_string();
        let refuse = |cause: &str| Error::Shard(name.clone(), cause.into());
        let mut frames =
            Frames { bytes: seqcore::open_decompressed(&path)?, number: 0, has_ended: false, digest: 0 };
        let (library, shard) = self.read_heading(&mut frames).map_err(refuse)?;
        let (library, frames) = (self.library_index(&library), Mutex::new(frames));
        let job = |content: &mut Vec<u8>| {
            let mut frames = Some(lock(&frames)).filter(|frames| !frames.has_ended)?;
            let (number, is_sound) = (frames.number - 1, frames.read(content));
            drop(frames);
            let mut gatherer = self.gatherer();
            let outcome = match is_sound.then(|| self.decode_batch(&mut gatherer, library, Decoder(content)))
            {
                Some(Ok(true)) => {
                    progress(gatherer.tallies.library(library).reads);
                    self.absorb(gatherer)
                }
                Some(Err(error)) => Err(error),
                _ => Err(refuse(DAMAGED)),
            };
            Some((number, outcome))
        };
        run_in_order(job, Ok)?;
        let digest = lock(&frames).digest;
        if self.shards.iter().any(|added| added.digest == digest) {
            return Err(refuse("these reads have been added before; give each shard's evidence once"));
        }
        self.shards.push(Added { library, shard, digest });
        Ok(())
    }

    /// Gives the name of the library, and which of its shards this is.
    fn read_heading(&self, frames: &mut Frames) -> Result<(String, Option<Shard>), &'static str> {
        let (mut start, mut heading) = (Vec::new(), Vec::new());
        (&mut frames.bytes).take(MAGIC.len() as u64 + 2).read_to_end(&mut start).map_err(|_| DAMAGED)?;
        match start.strip_prefix(MAGIC) {
            None => return Err("this is not a file of evidence; make one with `asmscore gather`"),
            Some(&[low, high]) if u16::from_le_bytes([low, high]) > VERSION => {
                return Err("this evidence is of a newer version; use a newer release");
            }
            Some(version)
                if version == VERSION.to_le_bytes() && frames.read(&mut heading) && !frames.has_ended => {}
            Some(_) => return Err(DAMAGED),
        }
        let mut decoder = Decoder(&heading);
        if decoder.word() != *self.digest.get_or_init(|| digest(self.assembly)) {
            return Err("this evidence is of another assembly; gather it again");
        }
        if (decoder.word(), decoder.byte()) != (self.options.seed, self.options.min_quality) {
            return Err(
                "this evidence was gathered with another seed or floor of quality; give both steps the same",
            );
        }
        if decoder.byte() == 0 && self.options.keep_reads {
            return Err("this evidence lacks the reads that mending needs; gather it with --fix");
        }
        Ok((
            String::from_utf8_lossy(decoder.bytes()).into(),
            Shard::new(decoder.get() as u16, decoder.get() as u16),
        ))
    }

    /// False if the records do not fit the assembly.
    fn decode_batch(
        &self,
        gatherer: &mut Gatherer<'_>,
        library: usize,
        mut decoder: Decoder<'_>,
    ) -> Result<bool, Error> {
        while !decoder.is_empty() {
            let lengths = [decoder.get(), decoder.get()];
            gatherer.observation.decode(&mut decoder);
            gatherer.observation.library = library;
            let mut kept = Decoder(decoder.bytes());
            let is_sound = gatherer.teller.as_mut().is_none_or(|teller| teller.import(&mut kept));
            if !is_sound
                || lengths.iter().any(|&len| len > LONGEST_STORED_READ)
                || !fits(&gatherer.observation, self.assembly)
            {
                return Ok(false);
            }
            gatherer.keep(lengths)?;
        }
        Ok(true)
    }
}
