/// The character that stands for quality zero in a FASTQ file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum QualityOffset {
    /// `!`, as in every file since Illumina's pipeline 1.8.
    #[default]
    Phred33,
    /// `@`, as in Illumina's pipelines 1.3 to 1.7. Solexa's scores below zero count as zero.
    Phred64,
}

/// Solexa's -5.
const LOWEST_PHRED64: u8 = b';';
/// The best base of a Phred+64 run scores 30 to 42. As Phred+33 that is 61 to 73, which lies above
/// short-read instruments and below the 93 of consensus reads.
const BEST_PHRED64: std::ops::RangeInclusive<u8> = b'^'..=b'j';

impl QualityOffset {
    /// The offset of a file whose lowest and highest quality characters are these.
    pub fn guess(lowest: u8, highest: u8) -> Self {
        if lowest >= LOWEST_PHRED64 && BEST_PHRED64.contains(&highest) {
            Self::Phred64
        } else {
            Self::Phred33
        }
    }

    pub(super) fn zero(self) -> u8 {
        match self {
            Self::Phred33 => b'!',
            Self::Phred64 => b'@',
        }
    }

    /// Why characters cannot be qualities with this offset, if they cannot.
    pub(super) fn objection(self, characters: &[u8]) -> Option<String> {
        let Extremes { lowest, highest } = Extremes::default().with(characters);
        if lowest < b'!' || highest > b'~' {
            let bad = if lowest < b'!' { lowest } else { highest };
            Some(format!("'{}' is not a quality character; repair or remove the record", bad.escape_ascii()))
        } else if self == Self::Phred64 && lowest < LOWEST_PHRED64 {
            Some(format!(
                "quality '{}' is too low for Phred+64, as which the file is being read; \
                 state the offset 33, or split the file if it mixes the two",
                char::from(lowest)
            ))
        } else {
            None
        }
    }
}

/// The range of the quality characters seen so far.
#[derive(Clone, Copy)]
pub(super) struct Extremes {
    lowest: u8,
    highest: u8,
}

impl Default for Extremes {
    fn default() -> Self {
        Self { lowest: u8::MAX, highest: 0 }
    }
}

impl Extremes {
    pub(super) fn with(self, characters: &[u8]) -> Self {
        characters
            .iter()
            .fold(self, |seen, &c| Self { lowest: seen.lowest.min(c), highest: seen.highest.max(c) })
    }

    /// Whether further reads cannot change the offset. A file without qualities has none to find.
    pub(super) fn is_conclusive(self) -> bool {
        self.lowest < LOWEST_PHRED64 || self.highest > *BEST_PHRED64.end() || self.highest == 0
    }

    pub(super) fn offset(self) -> QualityOffset {
        QualityOffset::guess(self.lowest, self.highest)
    }
}
