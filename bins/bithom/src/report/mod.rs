//! The page of a profile.

mod figures;

use std::io::{self, Write};

use bitwise_homology::{Member, Motif, Profile};
use frontend::{Escaped, counted, grouped, write_page};

/// How much of a large family is shown: rows of the map, pairs in detail, and rows and columns of the alignment.
const MOST_MAPPED: usize = 200;
const MOST_DETAILED: usize = 20;
const MOST_ALIGNED: [usize; 2] = [40, 3000];
const MOST_REGIONS: usize = 12;
const LINE: usize = 100;

pub(crate) fn verdict(profile: &Profile, motifs: &[Motif]) -> String {
    let (related, name) = (profile.related().count(), profile.query().name());
    let others = counted(profile.members().len(), "sequence");
    let mut text = match related {
        0 => return format!("No region of {name} is shared with the {others} given."),
        _ => format!(
            "{} of {others} {} a region with {name}.",
            grouped(related as f64),
            if related == 1 { "shares" } else { "share" }
        ),
    };
    if let count @ 1.. = profile.related().filter(|member| is_rearranged(member)).count() {
        text += &format!(" In {}, regions are rearranged or repeated.", grouped(count as f64));
    }
    text + &motifs.first().map_or(" No motif is common to most of them.".into(), |best| {
        let (start, end) = (best.query.start + 1, best.query.end);
        format!(" The best motif, at {start}-{end}, is in {}.", grouped(best.members as f64))
    })
}

/// Whether the member fails to hold its regions one after another, as the query does.
fn is_rearranged(member: &Member) -> bool {
    let mut regions: Vec<_> = member.regions.iter().collect();
    regions.sort_by_key(|region| region.query.start + region.query.end);
    regions.windows(2).any(|pair| {
        let [first, second] = [pair[0].member, pair[1].member];
        let (before, after) = if first.frame < 0 { (second, first) } else { (first, second) };
        (first.frame < 0) != (second.frame < 0)
            || after.start.midpoint(after.end) < before.end
            || pair[1].query.start.midpoint(pair[1].query.end) < pair[0].query.end
    })
}

fn key(colour: &str, meaning: &str) -> String {
    format!("<span class=\"key\" style=\"background:{colour}\"></span>{meaning}")
}

fn shown_of(shown: usize, all: usize) -> String {
    if shown < all {
        format!(" These are the closest {shown} of {}.", grouped(all as f64))
    } else {
        String::new()
    }
}

pub(crate) fn write(out: &mut impl Write, profile: &Profile, motifs: &[Motif]) -> io::Result<()> {
    let query = profile.query();
    let mut related: Vec<&Member> = profile.related().collect();
    related.sort_by(|a, b| a.regions[0].evalue.total_cmp(&b.regions[0].evalue));
    let closest = |most: usize| &related[..related.len().min(most)];
    write_page(out, &format!("Profile of {}", query.name()), include_str!("style.css"), |out| {
        writeln!(out, "<h1>Profile of {}</h1>", Escaped(query.name()))?;
        let length = grouped(query.letters().len() as f64);
        writeln!(
            out,
            "<p class=\"note\">{}: {length} letters of {}</p>",
            Escaped(query.header()),
            query.alphabet()
        )?;
        let mood = if related.is_empty() { "unsure" } else { "good" };
        writeln!(out, "<p class=\"verdict {mood}\">{}</p>", Escaped(&verdict(profile, motifs)))?;
        if !related.is_empty() {
            let keys = [
                key("#bfe3cb", "in a shared region"),
                key("#1f5fa8", "with the query's residue"),
                key("#f0b429", "motif"),
            ];
            writeln!(
                out,
                "<h2>Conservation</h2>\n<p class=\"note\">Related sequences: {}</p>",
                keys.concat()
            )?;
            writeln!(out, "<figure>{}</figure>", figures::conservation(profile, motifs))?;
            write_motifs(out, motifs, related.len())?;

            let keys =
                [key("#a9c7e8", "under 40%"), key("#5590cf", "40 to 70%"), key("#15437a", "over 70%.")];
            let (mapped, note) = (closest(MOST_MAPPED), shown_of(MOST_MAPPED, related.len()));
            writeln!(
                out,
                "<h2>Shared regions</h2>\n<p class=\"note\">Identity: {}{note}</p>",
                keys.concat()
            )?;
            writeln!(out, "<figure>{}</figure>", figures::map(profile, mapped, MOST_DETAILED))?;
            write_alignment(out, profile, closest(MOST_ALIGNED[0]), related.len())?;

            writeln!(
                out,
                "<h2>Offsets</h2>\n<p class=\"note\">On the left, each region joins its place in the query to that in the other \
                 sequence: crossing bands are rearranged. On the right, the identities at each offset of the two are set \
                 against chance: a peak above the dashed line passes the classic global filter.{}</p>",
                shown_of(MOST_DETAILED, related.len())
            )?;
            for (index, member) in closest(MOST_DETAILED).iter().enumerate() {
                write_member(out, profile, member, index)?;
            }
        }
        write_unrelated(out, profile)
    })
}

fn write_motifs(out: &mut impl Write, motifs: &[Motif], related: usize) -> io::Result<()> {
    if motifs.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "<h2>Motifs</h2>\n<table><tr><th>Regular expression</th><th class=\"number\">In the query</th>"
    )?;
    writeln!(out, "<th class=\"number\">Sequences</th><th class=\"number\">Bits</th></tr>")?;
    for Motif { pattern, query, members, bits, .. } in motifs {
        let cells = [
            format!("{}-{}", query.start + 1, query.end),
            format!("{members} of {related}"),
            format!("{bits:.0}"),
        ];
        let cells = cells.map(|cell| format!("<td class=\"number\">{cell}</td>")).concat();
        writeln!(out, "<tr><td><code>{}</code></td>{cells}</tr>", Escaped(pattern))?;
    }
    writeln!(out, "</table>")
}

fn write_alignment(
    out: &mut impl Write,
    profile: &Profile,
    members: &[&Member],
    related: usize,
) -> io::Result<()> {
    let query = profile.query().letters();
    let columns = query.len().min(MOST_ALIGNED[1]);
    let cut = if columns < query.len() {
        format!(" The first {columns} columns are shown.")
    } else {
        String::new()
    };
    writeln!(
        out,
        "<h2>Pseudo-multiple alignment</h2>\n<p class=\"note\">Each region lies under the query, whatever its place in its own \
         sequence. Insertions are left out.{}{cut}</p>\n<pre>",
        shown_of(members.len(), related)
    )?;
    let mut rows = vec![(profile.query().name(), query.to_vec())];
    rows.extend(members.iter().map(|member| (member.name(), profile.row(member))));
    for start in (0..columns).step_by(LINE) {
        writeln!(out, "{:25}{}", "", start + 1)?;
        for (name, row) in &rows {
            write!(out, "{} ", Escaped(&format!("{:24}", figures::shortened(name))))?;
            let pairs: Vec<(&u8, &u8)> = row[start..columns].iter().zip(&query[start..]).take(LINE).collect();
            for run in pairs.chunk_by(|a, b| (a.0 == a.1) == (b.0 == b.1)) {
                let letters: String = run.iter().map(|pair| char::from(*pair.0)).collect();
                if run[0].0 == run[0].1 {
                    write!(out, "<b>{letters}</b>")?
                } else {
                    write!(out, "{letters}")?
                }
            }
            writeln!(out)?;
        }
        writeln!(out)?;
    }
    writeln!(out, "</pre>")
}

fn write_member(out: &mut impl Write, profile: &Profile, member: &Member, index: usize) -> io::Result<()> {
    writeln!(
        out,
        "<figure id=\"member{index}\"><h3>{}</h3>{}",
        Escaped(&member.header),
        figures::pair(profile, member)
    )?;
    let described = member.regions.iter().take(MOST_REGIONS).map(|region| {
        let strand = if region.member.frame < 0 { " reversed" } else { "" };
        format!(
            "{}-{} at {}-{}{strand} ({:.0}% identical, E = {:.0e})",
            region.query.start + 1,
            region.query.end,
            region.member.start + 1,
            region.member.end,
            100.0 * region.identity(),
            region.evalue
        )
    });
    let more = member.regions.len().saturating_sub(MOST_REGIONS);
    let parts: Vec<String> = described.chain((more > 0).then(|| format!("{more} more"))).collect();
    writeln!(
        out,
        "<figcaption class=\"note\">The query's {}.</figcaption></figure>",
        parts.join("; ").replace("E = 0e0", "E = 0")
    )
}

fn write_unrelated(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    let unrelated: Vec<&str> =
        profile.members().iter().filter(|own| own.regions.is_empty()).map(Member::name).collect();
    if unrelated.is_empty() {
        return Ok(());
    }
    let names = unrelated[..unrelated.len().min(MOST_MAPPED)].join(", ");
    let more = unrelated.len().saturating_sub(MOST_MAPPED);
    let rest = if more > 0 { format!(", and {} more", grouped(more as f64)) } else { String::new() };
    writeln!(out, "<h2>Without a shared region</h2>\n<p class=\"note\">{}{rest}</p>", Escaped(&names))
}
