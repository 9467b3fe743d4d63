use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use seqcore::{dna, mix};
use tempfile::TempDir;

pub(crate) const MODES: [&str; 3] = ["hybrid", "fast", "tree"];
pub(crate) const PAIRS: usize = 2500;
const CONTIG_LEN: usize = 12_000;

pub(crate) fn random_bases(seed: u64, len: usize) -> Vec<u8> {
    (0..len as u64).map(|at| dna::BASES[(mix(mix(seed) ^ at) % 4) as usize]).collect()
}

pub(crate) fn fastq(name: &str, bases: &[u8]) -> String {
    let qualities: String = (0..bases.len()).map(|at| char::from(b'#' + (at % 40) as u8)).collect();
    format!("@{name}\n{}\n+\n{qualities}\n", String::from_utf8_lossy(bases))
}

/// A folder with `ref.fa`, and pairs in `1.fq`, `2.fq` and `both.fq`.
///
/// The reference has an empty contig, a repeat and IUPAC codes. Some first mates have indels, are
/// chimeric, or come from elsewhere.
pub(crate) struct Case {
    folder: TempDir,
    pub(crate) contigs: [Vec<u8>; 2],
    pub(crate) pairs: Vec<[Vec<u8>; 2]>,
}

impl Case {
    pub(crate) fn new() -> Self {
        let mut contigs = [1, 2].map(|seed| random_bases(seed, CONTIG_LEN));
        contigs[0].copy_within(1000..1600, 8000);
        let pairs: Vec<_> = (0..PAIRS).map(|number| draw_pair(&contigs, number)).collect();
        for (at, letters) in [(3000, &b"RRY"[..]), (3500, b"NNNN"), (4095, b"KM")] {
            contigs[1][at..][..letters.len()].copy_from_slice(letters);
        }
        let case = Self { folder: tempfile::tempdir().unwrap(), contigs, pairs };
        case.write(
            "ref.fa",
            [b">a\n", &case.contigs[0][..], b"\n>empty\n>b note\n", &case.contigs[1]].concat(),
        );
        let text = |sides: &[usize]| -> String {
            let pairs = case.pairs.iter().enumerate();
            let reads =
                pairs.flat_map(|(number, pair)| sides.iter().map(move |&side| (number, side, &pair[side])));
            reads.map(|(number, side, bases)| fastq(&format!("p{number}/{}", side + 1), bases)).collect()
        };
        case.write("1.fq", text(&[0]));
        case.write("2.fq", text(&[1]));
        case.write("both.fq", text(&[0, 1]));
        case
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qgmap"));
        command.current_dir(self.folder.path()).args(line.split(' '));
        command
    }

    /// The output of a run that must succeed.
    pub(crate) fn run(&self, line: &str) -> String {
        self.run_on(line, Vec::new())
    }

    /// As `run`, with standard input. The header line that echoes the command is left out.
    pub(crate) fn run_on(&self, line: &str, input: Vec<u8>) -> String {
        let done = self.command(line).write_stdin(input).assert().success();
        let text = str::from_utf8(&done.get_output().stdout).unwrap();
        text.split_inclusive('\n').filter(|line| !line.starts_with("@PG")).collect()
    }

    /// Requires an exit code, a message that names the cause, and no new file.
    pub(crate) fn refuses(&self, line: &str, code: i32, cause: &str) {
        let files = || fs::read_dir(self.folder.path()).unwrap().count();
        let before = files();
        let done = self.command(line).assert().code(code);
        let message = String::from_utf8_lossy(&done.get_output().stderr);
        assert!(message.contains(cause), "{line}: {message}");
        assert_eq!(files(), before, "{line}");
    }
}

pub(crate) fn rows(sam: &str) -> Vec<Vec<&str>> {
    sam.lines().filter(|line| !line.starts_with('@')).map(|line| line.split('\t').collect()).collect()
}

fn draw_pair(contigs: &[Vec<u8>; 2], number: usize) -> [Vec<u8>; 2] {
    let draw = mix(number as u64) as usize;
    let (start, len) = (draw % (CONTIG_LEN - 450), 350 + (draw >> 20) % 100);
    let mut molecule = contigs[number % 2][start..][..len].to_vec();
    if draw >> 30 & 1 == 1 {
        molecule = dna::reverse_complement(&molecule);
    }
    let mut mates = [molecule[..150].to_vec(), dna::reverse_complement(&molecule[len - 150..])];
    let at = (draw >> 32) % 150;
    match number % 13 {
        0 => drop(mates[0].drain(70..75)),
        1 => drop(mates[0].splice(70..70, random_bases(draw as u64, 4))),
        2 => mates[0][85..].copy_from_slice(&contigs[1 - number % 2][start..][..65]),
        3 => mates[0] = random_bases(draw as u64, 150),
        4 => mates = [0, 1].map(|side| random_bases(draw as u64 ^ side, 150)),
        5 => mates[0][at] = b'N',
        _ => mates[0][at] = dna::complement(mates[0][at]),
    }
    mates
}
