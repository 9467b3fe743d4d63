use std::path::PathBuf;

use anyhow::Result;
use seqcore::{AlignmentFormat, EncoderOptions, ReadGroup};

use crate::usage_error;

/// The flags of every tool that writes SAM or BAM.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct AlignmentFlags {
    /// Where the alignments go
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub output: PathBuf,
    /// The format of the output [default: BAM if its name ends in .bam, or else SAM]
    #[arg(long)]
    format: Option<Format>,
    /// The read group's header line, such as '@RG\tID:lane1\tSM:sample'
    #[arg(short = 'R', long, value_name = "LINE")]
    read_group: Option<ReadGroup>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Sam,
    Bam,
}

impl AlignmentFlags {
    /// The options that these flags ask for, with this process's command line for the header.
    pub fn encoder_options(&self, program: &str, version: &str) -> Result<EncoderOptions> {
        let extension = self.output.extension().unwrap_or_default().to_ascii_lowercase();
        let mut options = EncoderOptions::default();
        options.format = match (self.format, extension.to_str()) {
            (Some(Format::Bam), _) | (None, Some("bam")) => AlignmentFormat::Bam,
            (None, Some(other @ ("cram" | "gz" | "bgz" | "bz2" | "xz" | "zst"))) => {
                return Err(usage_error(format!(
                    "{program} does not write .{other}; name the output .sam or .bam"
                )));
            }
            _ => AlignmentFormat::Sam,
        };
        options.read_group = self.read_group.clone();
        (options.program, options.version) = (program.into(), version.into());
        let words: Vec<_> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
        options.command_line = words.join(" ");
        Ok(options)
    }
}
