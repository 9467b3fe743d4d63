use std::fs;

use assert_cmd::Command;
use seqcore::dna;
use tempfile::TempDir;

pub(crate) const PLACES: &str = "--format=general-:name1,zstart1,end1,name2,strand2,zstart2+,end2+";
/// Where the two pieces of the query lie.
pub(crate) const EXPECTED: &str = "t\t1000\t2000\tq\t+\t0\t990\nt\t3000\t3500\tq\t-\t1490\t1990\n";

/// A folder with `t.fa` and `q.fa`. The query is a piece of the target that lacks ten bases, a run of N, and
/// another piece reversed.
pub(crate) struct Case {
    pub(crate) folder: TempDir,
    pub(crate) target: Vec<u8>,
    pub(crate) query: Vec<u8>,
}

impl Case {
    pub(crate) fn new() -> Self {
        let genome = include_bytes!("../../../../fixtures/genome.fa").split(|&byte| byte == b'\n');
        let mut target: Vec<u8> = genome.skip(1).flatten().copied().take(4001).collect();
        target[1200..1250].make_ascii_lowercase();
        target[3900..3950].fill(b'N');
        let reversed: Vec<u8> = target[3000..3500].iter().rev().map(|&base| dna::complement(base)).collect();
        let query = [&target[1000..1500], &target[1510..2000], &[b'N'; 500], &reversed].concat();
        let case = Self { folder: tempfile::tempdir().unwrap(), target, query };
        case.write("t.fa", [b">t\n", &case.target[..]].concat());
        case.write("q.fa", [b">q\n", &case.query[..]].concat());
        case
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.folder.path().join(name)).ok()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_seedalign"));
        command.current_dir(&self.folder).args(arguments.split_whitespace());
        command
    }

    pub(crate) fn output(&self, arguments: &str) -> String {
        String::from_utf8(self.command(arguments).assert().success().stderr("").get_output().stdout.clone())
            .unwrap()
    }

    /// The target as 2bit, in version 0 or 1.
    pub(crate) fn two_bit(&self, version: u32, number: fn(u32) -> [u8; 4]) -> Vec<u8> {
        let numbers = |values: &[u32]| values.iter().flat_map(|&value| number(value)).collect::<Vec<u8>>();
        let offset = match (version, number(1)[0]) {
            (0, _) => numbers(&[22]),
            (_, 1) => numbers(&[26, 0]),
            _ => numbers(&[0, 26]),
        };
        let record = numbers(&[self.target.len() as u32, 1, 3900, 50, 1, 1200, 50, 0]);
        let code =
            |base: &u8| b"TCAG".iter().position(|own| own.eq_ignore_ascii_case(base)).unwrap_or(0) as u8;
        let bases = self
            .target
            .chunks(4)
            .map(|four| four.iter().zip([6, 4, 2, 0]).map(|(base, shift)| code(base) << shift).sum());
        [numbers(&[0x1a41_2743, version, 1, 0]), b"\x01t".to_vec(), offset, record, bases.collect()].concat()
    }

    pub(crate) fn nib(&self) -> Vec<u8> {
        let code = |base: &u8| b"TCAGN...tcagn".iter().position(|own| own == base).unwrap() as u8;
        let bases = self.target.chunks(2).map(|two| code(&two[0]) << 4 | two.get(1).map_or(0, code));
        [0x6be9_3d3a, self.target.len() as u32].into_iter().flat_map(u32::to_le_bytes).chain(bases).collect()
    }

    /// An HSX index of `q.fa`, with one hash bucket.
    pub(crate) fn hsx(&self) -> Vec<u8> {
        let header =
            [0xd252_7095, 0x100, 0x1c, 1, 0x24, 1, 0x2d, 1, 0x37, 0x28].map(u32::to_be_bytes).concat();
        let entry = [&(self.query.len() as u64).to_be_bytes()[3..], &[0; 7], b"\x01q"].concat();
        [&header[..], b"\x02fa\x01q", b"\0\0\0\0\x37\x80\0\0\0\x45", &entry].concat()
    }
}
