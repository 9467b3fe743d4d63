//! Simulated reads with known origins.

use std::io::Cursor;

use qgram_kdtree::{MapperOptions, ReadMapper};
use read_cluster::{
    Backend, ClusterFile, ClusteredMapper, Error, Library, MapSummary, Options, Summary, cluster,
};
use seqcore::{Alignment, Mappings, Mate, ReadBatch, ReadSource, Reference, append_fastq, dna, map_reads};
use simulate::{GenomeOptions, Origin, ReadOptions};
use tempfile::NamedTempFile;

fn random_bases(len: u64, seed: u64) -> Vec<u8> {
    (0..len).map(|at| dna::BASES[seqcore::mix(at ^ seed << 32) as usize % 4]).collect()
}

struct Reads(ReadBatch, NamedTempFile);

impl Reads {
    fn of(genome: &Reference, change: impl FnOnce(&mut ReadOptions)) -> Self {
        let mut options = ReadOptions::default();
        options.depth = 30.0;
        change(&mut options);
        let (batch, mut text) = (simulate::reads(genome, &options).unwrap(), Vec::new());
        for fragment in batch.fragments() {
            append_fastq(&mut text, fragment.first, fragment.second.map_or(Mate::Only, |_| Mate::First));
            fragment.second.into_iter().for_each(|read| append_fastq(&mut text, read, Mate::Second));
        }
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Self(batch, file)
    }

    fn source(&self) -> ReadSource {
        ReadSource::open(&self.1).unwrap()
    }

    fn cluster(&self, options: &Options) -> (Summary, Vec<u8>) {
        let mut file = Vec::new();
        (cluster(self.source(), options, &mut file, |_| {}).unwrap(), file)
    }

    fn map(
        &self,
        genome: &Reference,
        clusters: Option<&[u8]>,
    ) -> Result<(MapSummary, Vec<Option<Alignment>>), Error> {
        let (backend, mut found) = (ReadMapper::new(genome, &MapperOptions::default()).unwrap(), Vec::new());
        let mut mapper = ClusteredMapper::new(genome, Backend::Linked(&backend), &Options::default());
        if let Some(file) = clusters {
            mapper = mapper.with_clusters(open(file)?);
        }
        Ok((mapper.map(self.source(), primaries, collect(&mut found), |_| {})?, found))
    }
}

fn primaries(batch: &ReadBatch, mappings: &Mappings) -> Result<Vec<Option<Alignment>>, Error> {
    Ok((0..batch.len()).map(|read| mappings.of_read(read).first().cloned()).collect())
}

fn collect<T: Send>(all: &mut Vec<T>) -> impl FnMut(Vec<T>) -> Result<(), Error> + Send {
    |own| {
        all.extend(own);
        Ok(())
    }
}

fn open(file: &[u8]) -> Result<ClusterFile, Error> {
    ClusterFile::from_reader("clusters", Cursor::new(file.to_vec()))
}

/// The table's rows, and the bases of each anchor.
fn exported(file: &[u8]) -> Result<(Vec<Vec<String>>, Vec<String>), Error> {
    let (mut table, mut anchors) = (Vec::new(), Vec::new());
    open(file)?.export(Some(&mut table), &mut [&mut anchors])?;
    let [table, anchors] = [table, anchors].map(|bytes| String::from_utf8(bytes).unwrap());
    let rows = table.lines().skip(1).map(|line| line.split('\t').map(String::from).collect());
    Ok((rows.collect(), anchors.lines().skip(1).step_by(4).map(String::from).collect()))
}

fn plain_genome() -> Reference {
    Reference::from_contigs([("plain", random_bases(60_000, 1))]).unwrap()
}

#[test]
fn anchors_are_those_of_the_greedy_rule_on_true_positions() {
    let reads = Reads::of(&plain_genome(), |options| (options.inserts, options.error_free) = (None, true));
    let mut untrimmed = Options::default();
    untrimmed.least_quality = 0;
    let (rows, anchors) = exported(&reads.cluster(&untrimmed).1).unwrap();
    let origins: Vec<_> = rows.iter().map(|row| Origin::parse(row[0].as_bytes()).unwrap().first).collect();
    let (reach, mut starts) = (reads.0.read(0).bases.len() / 2, Vec::new());
    for (row, origin) in rows.iter().zip(&origins) {
        let is_alone = starts.iter().all(|&start| origin.start.abs_diff(start) > reach);
        assert_eq!(row[2] == "anchor", is_alone);
        starts.extend(is_alone.then_some(origin.start));
    }
    for (index, (row, origin)) in rows.iter().zip(&origins).enumerate() {
        let [anchor, offset, overlap] = [3, 4, 6].map(|column| row[column].parse::<isize>().unwrap());
        let nearest = starts.iter().map(|&start| origin.start.abs_diff(start)).min();
        assert_eq!(Some(offset.unsigned_abs()), nearest);
        let bases = reads.0.read(index).bases;
        let ours = if row[5] == "-" { dna::reverse_complement(bases) } else { bases.to_vec() };
        let theirs = &anchors[anchor as usize].as_bytes()[offset.max(0) as usize..];
        assert_eq!(ours[(-offset).max(0) as usize..][..overlap as usize], theirs[..overlap as usize]);
    }
}

#[test]
fn the_estimate_holds_for_many_depths_lengths_and_qualities() {
    for (depth, length, quality) in
        [(1.0, 100, 35), (8.0, 50, 35), (60.0, 150, 30), (30.0, 100, 22), (20.0, 250, 25)]
    {
        let reads = Reads::of(&plain_genome(), |own| {
            (own.inserts, own.depth, own.length, own.quality) = (None, depth, length, quality)
        });
        let mut library = Library::new(60_000, reads.0.len() as u64, length);
        let qualities: Vec<u8> = reads.0.fragments().flat_map(|own| own.first.qualities.to_vec()).collect();
        library.error_rate = qualities.iter().map(|&own| 10_f64.powf(f64::from(own) / -10.0)).sum::<f64>()
            / qualities.len() as f64;
        let ratio = reads.cluster(&Options::default()).0.anchors as f64
            / library.estimate(&Options::default()).unwrap().anchors;
        assert!((0.8..1.25).contains(&ratio), "{depth} {length} {quality}: {ratio}");
    }
}

#[test]
fn mates_share_a_role_and_threads_change_nothing() {
    let (reads, mut options) = (Reads::of(&plain_genome(), |own| own.quality = 25), Options::default());
    options.consensus = true;
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [one, three] = [1, 3].map(|threads| pool(threads).install(|| reads.cluster(&options)));
    assert!(one == three);
    let (rows, _) = exported(&one.1).unwrap();
    assert!(
        rows.chunks(2).all(|pair| (&*pair[0][1], &*pair[1][1]) == ("1", "2") && pair[0][2] == pair[1][2])
    );
}

#[test]
fn consensus_mends_most_errors_of_anchors() {
    let genome = plain_genome();
    let strands = [genome.bases(0).to_vec(), dna::reverse_complement(genome.bases(0))]
        .map(|own| String::from_utf8(own).unwrap());
    let (reads, mut options) = (
        Reads::of(&genome, |own| (own.inserts, own.quality, own.indel_rate) = (None, 23, 0.0)),
        Options::default(),
    );
    let [raw, mended] = [false, true].map(|consensus| {
        options.consensus = consensus;
        let (_, anchors) = exported(&reads.cluster(&options).1).unwrap();
        anchors.iter().filter(|own| !strands.iter().any(|strand| strand.contains(*own))).count()
    });
    assert!(raw > 200 && mended * 5 < raw, "{raw} {mended}");
}

#[test]
fn members_land_where_the_mapper_puts_them_and_repeats_get_no_false_confidence() {
    let mut options = GenomeOptions::default();
    options.tandem.families = 2;
    let mut bases = simulate::genome(&options).unwrap().reference.all_bases()[..60_000].to_vec();
    // Copies from shorter than a read to longer than a fragment, and one that the sample lacks.
    for (index, len) in [100, 160, 200, 300, 900].into_iter().enumerate() {
        bases.extend(
            [bases[5000 * (index + 1)..][..len].to_vec(), random_bases(1500, index as u64 + 2)].concat(),
        );
    }
    let sample = Reference::from_contigs([("main", &bases)]).unwrap();
    let spare = bases[40_000..40_220].to_vec();
    bases.drain(50_000..50_009);
    let genome = Reference::from_contigs([("main", bases), ("spare", spare)]).unwrap();
    for is_paired in [false, true] {
        let reads = Reads::of(&sample, |own| own.inserts = own.inserts.filter(|_| is_paired));
        let ((summary, ours), mut theirs) = (reads.map(&genome, None).unwrap(), Vec::new());
        map_reads(
            &ReadMapper::new(&genome, &MapperOptions::default()).unwrap(),
            reads.source(),
            primaries,
            collect(&mut theirs),
        )
        .unwrap();
        assert!(
            ours.len() == theirs.len() && summary.placed * 10 > summary.clusters.reads * 8,
            "{summary:?}"
        );
        let pairs: Vec<_> =
            ours.iter().zip(&theirs).filter_map(|(own, other)| own.as_ref().zip(other.as_ref())).collect();
        let (sure, unsure): (Vec<_>, Vec<_>) = (
            pairs.iter().filter(|own| own.1.mapq >= 20).collect(),
            pairs.iter().filter(|own| own.1.mapq < 4).collect(),
        );
        let same = sure.iter().filter(|(a, b)| {
            (a.contig, a.start, a.reverse, &a.cigar) == (b.contig, b.start, b.reverse, &b.cigar)
                && a.mapq >= 20
        });
        assert!(same.count() * 1000 >= sure.len() * 995);
        assert!(
            unsure.len() > 50 && unsure.iter().filter(|own| own.0.mapq >= 20).count() * 50 < unsure.len()
        );
        assert!(reads.map(&genome, Some(&reads.cluster(&Options::default()).1)).unwrap().1 == ours);
    }
}

#[test]
fn pairs_across_an_inversion_are_not_proper_though_they_are_all_that_is_left() {
    let (sample, mut bases) = (plain_genome(), random_bases(60_000, 1));
    for start in (2000..58_000).step_by(8000) {
        let inverted = dna::reverse_complement(&bases[start..start + 3000]);
        bases[start..start + 3000].copy_from_slice(&inverted);
    }
    let (_, found) =
        Reads::of(&sample, |_| {}).map(&Reference::from_contigs([("turned", bases)]).unwrap(), None).unwrap();
    let pairs: Vec<_> = found.chunks(2).filter_map(|pair| pair[0].as_ref().zip(pair[1].as_ref())).collect();
    let (odd, usual): (Vec<_>, Vec<_>) =
        pairs.into_iter().partition(|(a, b)| a.reverse == b.reverse || a.start.abs_diff(b.start) > 600);
    assert!(odd.len() > 100 && odd.iter().all(|(a, b)| !a.proper_pair && !b.proper_pair));
    assert!(usual.iter().filter(|(a, _)| a.proper_pair).count() * 100 > usual.len() * 99);
}

#[test]
fn shallow_reads_are_mapped_directly() {
    let genome = plain_genome();
    let (summary, found) = Reads::of(&genome, |own| own.depth = 0.5).map(&genome, None).unwrap();
    assert!(!summary.clusters.pays() && summary.placed == 0 && found.iter().all(Option::is_some));
}

#[test]
fn a_file_that_is_damaged_newer_or_of_other_reads_is_refused() {
    let genome = Reference::from_contigs([("small", random_bases(1500, 1))]).unwrap();
    let [reads, others] = [1, 2].map(|seed| Reads::of(&genome, |own| (own.seed, own.depth) = (seed, 10.0)));
    let (file, message) = (reads.cluster(&Options::default()).1, |error: Error| error.to_string());
    assert!(others.map(&genome, Some(&file)).is_err_and(|error| message(error).contains("other reads")));
    let whole = exported(&file).unwrap();
    for at in 0..file.len() {
        let mut flipped = file.clone();
        flipped[at] ^= 0x40;
        assert!(exported(&file[..at]).is_err() && exported(&flipped).ok().is_none_or(|own| own == whole));
        assert!(at != 18 || exported(&flipped).is_err_and(|error| message(error).contains("upgrade")));
    }
}
