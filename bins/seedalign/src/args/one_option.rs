//! What each option sets.

use anyhow::{Context, Result};
use frontend::{Shards, usage_error};
use seed_align::{Extension, Strands};

use super::values::{ambiguity, at_most, count, limit, number, numbers, percents, share};
use super::{Job, MaskFile, Pending};

impl Job {
    /// `None` if the option or its value is not understood.
    pub(super) fn set(&mut self, name: &str, value: &str, pending: &mut Pending) -> Result<Option<()>> {
        match name {
            "format" => self.format = value.parse().map_err(usage_error)?,
            "seed" => {
                self.options.seed = value.parse().map_err(usage_error)?;
                pending.has_contiguous_seed =
                    value.starts_with("match") || !self.options.seed.to_string().contains('1');
            }
            "infer" | "inferonly" | "infscores" | "auto" => return Ok(self.tuning.set(name, value)),
            "writesegments" => {
                (self.format, self.output) =
                    ("segments".parse().context("no such format")?, Some(value.into()));
            }
            _ if value.is_empty() => return Ok(self.switch(name, pending)),
            _ => return Ok(self.tune(name, value, pending).or_else(|| self.direct(name, value, pending))),
        }
        Ok(Some(()))
    }

    fn switch(&mut self, name: &str, pending: &mut Pending) -> Option<()> {
        let (options, is_on) = (&mut self.options, !name.starts_with("no"));
        match name {
            "self" => options.is_self = true,
            "nomirror" => options.mirror = false,
            "notrivial" => options.trivial = false,
            "transition" | "notransition" => pending.transitions = Some(is_on.into()),
            "nofilter" => options.hit_filter = None,
            "notwins" => options.twins = None,
            "recoverseeds" | "norecoverseeds" => options.recover_seeds = is_on,
            "gfextend" => {
                options.extension =
                    if options.extension == Extension::None { Extension::XDrop } else { options.extension }
            }
            "nogfextend" => options.extension = Extension::None,
            "entropy" | "noentropy" => options.entropy = is_on,
            "chain" | "nochain" => pending.is_chained = is_on,
            "gapped" | "nogapped" => options.gapped = is_on,
            "noytrim" => options.y_trim = false,
            "allgappedbounds" => options.all_bounds = true,
            "shard" => self.sharding.is_shard = true,
            "markend" => self.marks_end = true,
            "anyornone" => options.any_or_none = true,
            "progress" | "progress+masking" => self.progress = Some((1, name.contains('+'))),
            "nocensus" => self.census = None,
            _ => self.census = Some((None, census_limit(name)?)),
        }
        Some(())
    }

    /// The options that steer the search.
    fn tune(&mut self, name: &str, value: &str, pending: &mut Pending) -> Option<()> {
        let options = &mut self.options;
        match (name, numbers(value).as_deref()) {
            ("strand", _) => {
                options.strands = [Strands::Both, Strands::Plus, Strands::Minus]
                    [["both", "plus", "minus"].iter().position(|name| *name == value)?]
            }
            ("scores", _) => {}
            ("substitutions", Some(scores)) => {
                pending.substitutions =
                    Some(scores.as_chunks().0.try_into().ok().filter(|_| scores.len() == 16)?)
            }
            ("ball", _) => options.ball = Some(share(value)?),
            ("match", Some(&[reward])) if reward > 0.0 => pending.uniform = Some((reward, reward)),
            ("match", Some(&[reward, penalty])) if reward.min(penalty) > 0.0 => {
                pending.uniform = Some((reward, penalty))
            }
            ("gap", Some(&[open, extend])) => pending.gaps = [Some(open), Some(extend)],
            ("gap", Some(&[extend])) => pending.gaps[1] = Some(extend),
            ("gap:open", Some(&[open])) => pending.gaps[0] = Some(open),
            ("ambiguous", _) => {
                let mut given = ambiguity(value)?;
                given.iupac |= pending.ambiguity.is_some_and(|earlier| earlier.iupac);
                pending.ambiguity = Some(given);
            }
            ("step", _) => options.step = count(value)?,
            ("maxwordcount", _) => options.max_word_count = Some(share(value)?),
            ("masking", _) => options.masking = count(value)?.try_into().ok()?,
            ("transition", _) => pending.transitions = Some(count(value)?),
            ("filter", Some(&[matches])) => options.hit_filter = Some((usize::MAX, matches as usize)),
            ("filter", Some(&[transversions, matches])) => {
                options.hit_filter = Some((transversions as usize, matches as usize))
            }
            ("filter", _) => value.split_once(':').and_then(|(name, value)| self.filter(name, value))?,
            ("identity" | "continuity" | "coverage", _) => self.filter(name, value)?,
            ("matchcount", _) => self.filter("nmatch", value)?,
            ("twins", _) => {
                let (least, most) = value.split_once("..").unwrap_or(("0", value));
                options.twins =
                    Some(i64::from(least.parse::<i32>().ok()?)..=i64::from(most.parse::<i32>().ok()?));
            }
            ("exact", Some(&[len])) if len >= 1.0 => {
                (options.extension, pending.hsp_threshold) = (Extension::Mismatches(0), Some(len))
            }
            ("mismatch", Some(&[allowed @ 0.0..=50.0, len])) => {
                (options.extension, pending.hsp_threshold) =
                    (Extension::Mismatches(allowed as usize), Some(len))
            }
            ("xdrop", Some(&[drop])) => pending.x_drop = Some(drop),
            ("ydrop", Some(&[drop])) => pending.y_drop = Some(drop),
            ("hspthresh", Some(&[threshold])) => {
                (pending.hsp_threshold, options.adaptive_threshold) = (Some(threshold), None)
            }
            ("hspthresh", _) => options.adaptive_threshold = Some(share(value.strip_prefix("top")?)?),
            ("gappedthresh", Some(&[threshold])) => options.gapped_threshold = Some(threshold),
            ("inner", Some(&[threshold])) => {
                options.inner_threshold = Some(threshold).filter(|threshold| *threshold > 0.0)
            }
            ("chain", Some(&[diagonal, anti])) => {
                (pending.is_chained, pending.chain_penalties) = (true, (diagonal, anti))
            }
            ("chain:diagonal", Some(&[penalty])) => pending.chain_penalties.0 = penalty,
            ("chain:anti", Some(&[penalty])) => pending.chain_penalties.1 = penalty,
            ("queryhspbest", _) => options.best_hsps = Some(count(value)?),
            ("queryhsplimit", _) => {
                (options.hsp_limit, self.warns[0]) =
                    limit(value).map(|(limit, warns)| (Some(limit), warns))?
            }
            ("querydepth", _) => {
                (options.depth_limit, self.warns[1]) =
                    limit(value).map(|(limit, warns)| (Some(limit), warns))?
            }
            // These only tell lastz how much memory to take. Here it grows as needed, and no result is cut short.
            ("traceback" | "allocate:traceback" | "allocate:target" | "allocate:query" | "word", _) => {
                number(value).map(|_| ())?
            }
            _ => return None,
        }
        Some(())
    }

    fn filter(&mut self, name: &str, value: &str) -> Option<()> {
        let filters = &mut self.options.filters;
        match name {
            "identity" => filters.identity = percents(value)?,
            "continuity" => filters.continuity = percents(value)?,
            "coverage" => filters.coverage = percents(value)?,
            "nmatch" => filters.min_matches = share(value)?,
            "nmismatch" => filters.max_mismatches = at_most(value)?,
            "ngap" => filters.max_gaps = at_most(value)?,
            "cgap" => filters.max_gap_columns = at_most(value)?,
            _ => return None,
        }
        Some(())
    }

    /// The options that say where things come from and go to.
    fn direct(&mut self, name: &str, value: &str, pending: &mut Pending) -> Option<()> {
        match name {
            "threads" => {
                self.common.threads = Some(value.parse().ok().filter(|threads| (1..=4096).contains(threads))?)
            }
            "segments" | "anchors" => self.segments = Some(value.into()),
            "split" => self.sharding.split = Some(Shards::parse_count(value).ok()?),
            "overlap" => self.sharding.overlap = Some(count(value).filter(|&bases| bases > 0)?),
            "merge" => self.sharding.merge.push(value.into()),
            "output" => self.output = Some(value.into()),
            "rdotplot" => self.r_dot_plot = Some(value.into()),
            "dotplot" => self.dot_plot = Some(value.into()),
            "readgroup" => self.read_group.push(value.into()),
            "progress" | "progress+masking" => {
                self.progress = Some((count(value).filter(|&every| every > 0)?, name.contains('+')))
            }
            "help" | "show" if value == "defaults" => self.shows_settings[usize::from(name == "show")] = true,
            "chores" => self.chores = Some(value.into()),
            "action:target" => pending.actions[0].push(value.into()),
            "action:query" => pending.actions[1].push(value.into()),
            "outputmasking" | "outputmasking+" | "outputmasking:soft" | "outputmasking+:soft" => {
                self.mask_files.push(MaskFile {
                    path: value.into(),
                    has_names: name.contains('+'),
                    is_soft: name.ends_with("soft"),
                });
            }
            _ => self.census = Some((Some(value.into()), census_limit(name)?)),
        }
        Some(())
    }
}

fn census_limit(name: &str) -> Option<u32> {
    [u8::MAX.into(), u16::MAX.into(), u32::MAX]
        .into_iter()
        .zip(["census", "census16", "census32"])
        .find(|(_, own)| *own == name)
        .map(|(most, _)| most)
}
