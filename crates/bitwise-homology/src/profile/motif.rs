//! Regular expressions for what most members share.

use std::ops::Range;

use seqcore::Alphabet;

use super::{Placed, Profile};
use crate::scheme::{CODES, DNA, PROTEIN, Scheme};

const WIDTHS: Range<usize> = 4..31;
const MOST_MOTIFS: usize = 5;
/// A motif with fewer bits would be found in one random sequence of a hundred, at 300 residues each.
const FEWEST_BITS: f64 = 15.0;
/// Beyond this, no member is given up for a stricter pattern.
const AMPLE_BITS: f64 = 30.0;
/// The share of the members that span a motif which it must match.
const QUORUM: f64 = 0.85;

/// A pattern that the query and at least half of its related members match.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motif {
    /// Where it lies in the query, from zero.
    pub query: Range<usize>,
    /// A regular expression of letters, classes and dots.
    pub pattern: String,
    /// The members that match it there.
    pub members: usize,
    /// A random place matches with a chance of two to the minus this.
    pub bits: f64,
}

/// The codes that a column allows, a bit each.
type Class = u32;
const ANY: Class = Class::MAX;

struct Columns<'a> {
    scheme: &'static Scheme,
    query: &'a [u8],
    members: Vec<Placed>,
}

impl Profile {
    /// Up to five motifs that do not overlap, best first.
    pub fn motifs(&self) -> Vec<Motif> {
        let scheme = if self.query.alphabet() == Alphabet::Dna { &*DNA } else { &*PROTEIN };
        let columns = Columns {
            scheme,
            query: self.query.letters(),
            members: self.related().map(|own| self.place(own)).collect(),
        };
        let all: Vec<&Placed> = columns.members.iter().collect();
        let mut worths: Vec<(f64, f64)> =
            (0..columns.query.len()).map(|at| columns.worth(at, &all)).collect();
        let mut motifs = Vec::new();
        for _ in 0..4 * MOST_MOTIFS {
            let Some(window) = best_window(&worths).filter(|_| motifs.len() < MOST_MOTIFS) else { break };
            motifs.extend(columns.motif(window.clone()));
            worths[window].fill((f64::NEG_INFINITY, 0.0));
        }
        motifs
    }
}

/// The window with the most bits, less the cost of the gaps inside it.
fn best_window(worths: &[(f64, f64)]) -> Option<Range<usize>> {
    let mut best = (0.0, None);
    for start in 0..worths.len() {
        let mut sum = worths[start].1;
        for (width, (bits, gap_cost)) in (1..WIDTHS.end).zip(&worths[start..]) {
            sum += bits - gap_cost;
            if width >= WIDTHS.start && sum > best.0 {
                best = (sum, Some(start..start + width));
            }
        }
    }
    best.1
}

impl Columns<'_> {
    fn allows(&self, class: Class, letter: u8) -> bool {
        class >> self.scheme.code(letter) & 1 == 1
    }

    fn bits(&self, class: Class) -> f64 {
        let shares = self.scheme.background.iter().enumerate().filter(|(code, _)| class >> code & 1 == 1);
        if class == ANY { 0.0 } else { -libm::log2(shares.map(|(_, share)| share).sum()) }
    }

    /// Classes that grow from the query's letter by the commonest others, each with the members that it allows.
    fn classes(&self, at: usize, members: &[&Placed]) -> Vec<(Class, usize)> {
        let (mut counts, own) = ([0; CODES], usize::from(self.scheme.code(self.query[at])));
        members.iter().for_each(|member| counts[usize::from(self.scheme.code(member.letters[at]))] += 1);
        // An unlike letter that is rare here says that any may come, and a class with it would fit no new member.
        let is_typical = |code: usize| {
            counts[code] > if self.scheme.scores[own][code] > 0 { 0 } else { 1 + members.len() / 10 }
        };
        let mut codes: Vec<usize> =
            (0..self.scheme.definite()).filter(|&code| code == own || is_typical(code)).collect();
        codes.sort_by_key(|&code| (code != own, std::cmp::Reverse(counts[code])));
        let widest = if own >= self.scheme.definite() { 0 } else { (self.scheme.definite() / 2).min(4) };
        let grow = |(class, allowed): &mut (Class, usize), code: usize| {
            (*class, *allowed) = (*class | 1 << code, *allowed + counts[code]);
            Some((*class, *allowed))
        };
        codes.into_iter().take(widest).scan((0, 0), grow).collect()
    }

    /// What a column adds to a motif, and what the members cost that have a gap before it.
    fn worth(&self, at: usize, members: &[&Placed]) -> (f64, f64) {
        let share = |count: usize| count as f64 / members.len().max(1) as f64;
        let gains = self
            .classes(at, members)
            .into_iter()
            .map(|(class, allowed)| self.bits(class) * share(allowed).powi(3));
        let broken = members.iter().filter(|member| member.is_shared[at] && !member.is_joined[at]).count();
        let absent = members.iter().filter(|member| !member.is_shared[at]).count();
        (gains.fold(0.0, f64::max) - 0.1 - share(absent), AMPLE_BITS * share(broken))
    }

    /// Narrows the columns one at a time, each time where the fewest members are lost for a bit.
    fn motif(&self, window: Range<usize>) -> Option<Motif> {
        let spans = |member: &&Placed| {
            window
                .clone()
                .all(|at| member.letters[at] != b'-' && (at == window.start || member.is_joined[at]))
        };
        let mut members: Vec<&Placed> = self.members.iter().filter(spans).collect();
        let quorum =
            ((QUORUM * members.len() as f64).ceil() as usize).max(self.members.len().div_ceil(2)).max(1);
        let (mut classes, mut bits) = (vec![ANY; window.len()], 0.0);
        loop {
            let fewest = if bits < AMPLE_BITS { quorum } else { members.len() };
            let choices = window.clone().zip(&classes).flat_map(|(at, &now)| {
                let allowed = self
                    .classes(at, &members)
                    .into_iter()
                    .filter(move |&(class, kept)| class & !now == 0 && class != now && kept >= fewest);
                allowed.map(move |(class, kept)| (at, class, kept, self.bits(class) - self.bits(now)))
            });
            let cost = |&(_, _, kept, gain): &(usize, Class, usize, f64)| {
                ((members.len() - kept) as f64 + 1e-3) / gain
            };
            let Some((at, class, _, gain)) = choices.min_by(|a, b| cost(a).total_cmp(&cost(b))) else {
                break;
            };
            (classes[at - window.start], bits) = (class, bits + gain);
            members.retain(|member| self.allows(class, member.letters[at]));
        }
        let (first, last) =
            (classes.iter().position(|&own| own != ANY)?, classes.iter().rposition(|&own| own != ANY)?);
        (bits >= FEWEST_BITS).then(|| Motif {
            query: window.start + first..window.start + last + 1,
            pattern: classes[first..=last].iter().map(|&class| self.spell(class)).collect(),
            members: members.len(),
            bits,
        })
    }

    fn spell(&self, class: Class) -> String {
        let letters: String = ('A'..='Z')
            .filter(|&letter| {
                self.scheme.code(letter as u8) < self.scheme.definite() as u8
                    && self.allows(class, letter as u8)
            })
            .collect();
        match letters.len() {
            _ if class == ANY => ".".into(),
            1 => letters,
            _ => format!("[{letters}]"),
        }
    }
}
