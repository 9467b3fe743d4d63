//! The genetic codes, as NCBI numbers them.

use std::str::FromStr;

use seqcore::dna;

use crate::Error;

/// The codons from AAA to TTT, in alphabetical order.
const STANDARD: &[u8; 64] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

/// Where each code departs from the standard one. A codon that may also stop is read as its amino acid.
const CHANGES: [(u8, &str); 27] = [
    (1, ""),
    (2, "AGA=* AGG=* ATA=M TGA=W"),
    (3, "ATA=M CTA=T CTC=T CTG=T CTT=T TGA=W"),
    (4, "TGA=W"),
    (5, "AGA=S AGG=S ATA=M TGA=W"),
    (6, "TAA=Q TAG=Q"),
    (9, "AAA=N AGA=S AGG=S TGA=W"),
    (10, "TGA=C"),
    (11, ""),
    (12, "CTG=S"),
    (13, "AGA=G AGG=G ATA=M TGA=W"),
    (14, "AAA=N AGA=S AGG=S TAA=Y TGA=W"),
    (15, "TAG=Q"),
    (16, "TAG=L"),
    (21, "AAA=N AGA=S AGG=S ATA=M TGA=W"),
    (22, "TAG=L TCA=*"),
    (23, "TTA=*"),
    (24, "AGA=S AGG=K TGA=W"),
    (25, "TGA=G"),
    (26, "CTG=A"),
    (27, "TAA=Q TAG=Q TGA=W"),
    (28, "TAA=Q TAG=Q TGA=W"),
    (29, "TAA=Y TAG=Y"),
    (30, "TAA=E TAG=E"),
    (31, "TAA=E TAG=E TGA=W"),
    (32, "TAG=W"),
    (33, "AGA=S AGG=K TAA=Y TGA=W"),
];

/// A genetic code. The default is the standard one.
///
/// ```
/// let mitochondrial = bitwise_homology::GeneticCode::new(2)?;
/// assert_eq!(mitochondrial.translate(b"ATATGAGCNNNNAGA"), b"MWAX*");
/// # Ok::<(), bitwise_homology::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeneticCode([u8; 64]);

impl Default for GeneticCode {
    fn default() -> Self {
        Self(*STANDARD)
    }
}

fn index_of(codon: &[u8]) -> usize {
    codon.iter().fold(0, |index, &base| index * 4 + usize::from(dna::code(base)))
}

fn unknown(name: impl std::fmt::Display) -> Error {
    Error::InvalidParameter(format!("there is no genetic code {name}; NCBI's are 1-6, 9-16 and 21-33"))
}

impl GeneticCode {
    /// The code with NCBI's number.
    pub fn new(number: u8) -> Result<Self, Error> {
        let (_, changes) = CHANGES.iter().find(|(own, _)| *own == number).ok_or_else(|| unknown(number))?;
        let mut code = Self::default();
        changes.as_bytes().chunks(6).for_each(|change| code.0[index_of(&change[..3])] = change[4]);
        Ok(code)
    }

    /// The amino acids of whole codons. An ambiguous codon is X, unless all its readings agree.
    pub fn translate(&self, bases: &[u8]) -> Vec<u8> {
        let is_plain =
            |codon: &[u8]| codon.iter().fold(0, |all, &base| all | dna::code(base)) < dna::AMBIGUOUS;
        let read =
            |codon: &[u8; 3]| if is_plain(codon) { self.0[index_of(codon)] } else { self.agreed(codon) };
        bases.as_chunks().0.iter().map(read).collect()
    }

    fn agreed(&self, codon: &[u8; 3]) -> u8 {
        let sets = codon.map(dna::base_set);
        let fits = |index: &usize| (0..3).all(|at| sets[at] >> (index >> (4 - 2 * at) & 3) & 1 == 1);
        let mut readings = (0..64).filter(fits).map(|index| self.0[index]);
        readings.next().filter(|&first| readings.all(|other| other == first)).unwrap_or(b'X')
    }
}

impl FromStr for GeneticCode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::new(text.trim().parse().map_err(|_| unknown(text))?)
    }
}
