//! The pictures of a profile.

use bitwise_homology::{Classic, Conservation, Member, Motif, Profile};
use frontend::{Figure, Scale, Shape, grouped};

const WIDTH: f64 = 1000.0;
/// The figures along the query share their horizontal scale.
const LEFT: f64 = 175.0;
const RIGHT: f64 = 975.0;
const POSITION: &str = "Position in the query";
const MOST_RIBBONS: usize = 200;

pub(super) fn shortened(name: &str) -> String {
    if name.chars().count() > 24 { name.chars().take(23).chain(['…']).collect() } else { name.into() }
}

fn along(profile: &Profile) -> Scale {
    Scale::new(0.0..profile.query().letters().len() as f64, LEFT..RIGHT)
}

/// At least a pixel wide.
fn pixels(scale: &Scale, start: usize, end: usize) -> std::ops::Range<f64> {
    let left = scale.at(start as f64);
    left..scale.at(end as f64).max(left + 1.0)
}

pub(super) fn conservation(profile: &Profile, motifs: &[Motif]) -> Figure {
    let (columns, related) = (profile.conservation(), profile.related().count() as f64);
    let (x, y) = (along(profile), Scale::new(0.0..100.0, 150.0..20.0));
    let mut figure = Figure::new(WIDTH, "Conservation along the query");
    let per_bar = columns.len().div_ceil((RIGHT - LEFT) as usize);
    let counts: [fn(&Conservation) -> usize; 2] = [|own| own.shared, |own| own.identical];
    for (class, count) in ["shared", "identical"].into_iter().zip(counts) {
        let tops = columns.chunks(per_bar).enumerate().flat_map(|(bar, own)| {
            let percent = 100.0 * own.iter().map(count).sum::<usize>() as f64 / own.len() as f64 / related;
            [0, own.len()].map(|step| (x.at((bar * per_bar + step) as f64), y.at(percent)))
        });
        figure.shape(class, Shape::default().line(tops.chain([(RIGHT, y.at(0.0)), (LEFT, y.at(0.0))])));
    }
    for motif in motifs {
        figure.shape(
            "motif",
            Shape::default().rectangle(pixels(&x, motif.query.start, motif.query.end), 6.0..14.0),
        );
    }
    figure.y_axis(&y, LEFT, "Related sequences (%)");
    figure.x_axis(&x, y.at(0.0), POSITION);
    figure
}

/// The first `linked` members have a figure of their own to lead to.
pub(super) fn map(profile: &Profile, members: &[&Member], linked: usize) -> Figure {
    let (x, mut figure) =
        (along(profile), Figure::new(WIDTH, "The regions of each sequence, along the query"));
    for (index, member) in members.iter().enumerate() {
        let top = 14.0 * index as f64 + 2.0;
        figure.text("end", (LEFT - 8.0, top + 9.0), &shortened(member.name()));
        figure.shape("backbone", Shape::default().rectangle(LEFT..RIGHT, top + 4.5..top + 5.5));
        for region in member.regions.iter().take(MOST_RIBBONS).rev() {
            let class = ["low", "medium", "high"]
                [usize::from(region.identity() >= 0.4) + usize::from(region.identity() > 0.7)];
            let mut bar = Shape::default();
            bar.rectangle(pixels(&x, region.query.start, region.query.end), top..top + 10.0);
            if index < linked {
                figure.link(class, &bar, &format!("member{index}"), &member.header);
            } else {
                figure.shape(class, &bar);
            }
        }
    }
    figure.x_axis(&x, 14.0 * members.len() as f64 + 6.0, POSITION);
    figure
}

pub(super) fn pair(profile: &Profile, member: &Member) -> Figure {
    let mut figure = Figure::new(WIDTH, "Regions and offsets of one sequence against the query");
    let lengths = [profile.query().letters().len(), member.length];
    let (scales, tops) = (lengths.map(|len| Scale::new(0.0..len as f64, 5.0..480.0)), [22.0, 92.0]);
    for (side, (name, baseline)) in [("Query", 16.0), ("This sequence", 116.0)].into_iter().enumerate() {
        figure.shape("backbone", Shape::default().rectangle(5.0..480.0, tops[side]..tops[side] + 10.0));
        figure.text("", (5.0, baseline), &format!("{name}, from 1"));
        figure.text("end", (480.0, baseline), &format!("to {}", grouped(lengths[side] as f64)));
    }
    for (index, region) in member.regions.iter().enumerate().take(MOST_RIBBONS).rev() {
        let ours = pixels(&scales[0], region.query.start, region.query.end);
        let theirs = pixels(&scales[1], region.member.start, region.member.end);
        let (first, last) =
            if region.member.frame < 0 { (theirs.end, theirs.start) } else { (theirs.start, theirs.end) };
        let corners =
            [(ours.start, tops[0] + 10.0), (ours.end, tops[0] + 10.0), (last, tops[1]), (first, tops[1])];
        figure.shape(&format!("ribbon colour{}", index % 4), Shape::default().line(corners));
        let mut bars = Shape::default();
        bars.rectangle(ours, tops[0]..tops[0] + 10.0).rectangle(theirs, tops[1]..tops[1] + 10.0);
        figure.shape(&format!("colour{}", index % 4), &bars);
    }
    if !member.deviations.is_empty() {
        draw_offsets(&mut figure, member);
    }
    figure
}

fn draw_offsets(figure: &mut Figure, member: &Member) {
    let offset =
        |index: usize| member.first_offset as f64 + index as f64 * member.offsets_per_deviation as f64;
    let highest = member.deviations.iter().fold(5.0, |highest: f64, &own| highest.max(own.into()));
    let x = Scale::new(offset(0)..offset(member.deviations.len() - 1), 560.0..RIGHT);
    let (y, mut axis) = (Scale::new(-3.0..highest, 102.0..20.0), Shape::default());
    let points =
        member.deviations.iter().enumerate().map(|(index, &own)| (x.at(offset(index)), y.at(own.into())));
    figure.shape("offsets", Shape::default().line(points));
    let threshold = y.at(Classic::default().sigmas);
    figure.shape("guide", Shape::default().line([(560.0, threshold), (RIGHT, threshold)]));
    axis.line([(560.0, 102.0), (560.0, 20.0)]);
    for (value, label) in y.ticks(16.0, 1.0) {
        axis.line([(556.0, y.at(value)), (560.0, y.at(value))]);
        figure.text("end", (554.0, y.at(value) + 4.0), &label);
    }
    figure.shape("axis", &axis);
    figure.text("", (535.0, 11.0), "Identities above chance (standard deviations)");
    figure.x_axis(&x, 102.0, "Offset: residue of this sequence less residue of the query");
}
