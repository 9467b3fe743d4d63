//! Chooses the few quantum bases that stand for all (Harris, appendix C.2).
//!
//! The cluster with the largest error is split until there are enough, so no symbol is spent where no base lies.
//! Every base then goes to its nearest symbol. Symbols come in complementary pairs, so that both strands can be searched.

use rayon::prelude::*;

use super::rev::Vector;

/// Keeps the logarithms finite, and differences among negligible chances from counting.
const FLOOR: f64 = 1e-3;
const ROUNDS: usize = 8;

/// A quantum base with the logarithms of its chances.
#[derive(Clone, Copy)]
struct Point([Vector; 2]);

impl Point {
    fn new(chances: Vector) -> Self {
        Self([chances, chances.map(|chance| (chance + FLOOR).ln())])
    }

    /// The symmetric relative entropy.
    fn distance(&self, other: &Self) -> f64 {
        (0..4).map(|base| (self.0[0][base] - other.0[0][base]) * (self.0[1][base] - other.0[1][base])).sum()
    }
}

pub(super) fn complement([a, c, g, t]: Vector) -> Vector {
    [t, g, c, a]
}

type Weighted = (Point, f64);

fn centre(points: &[Weighted]) -> Point {
    let total: f64 = points.iter().map(|own| own.1).sum();
    Point::new(std::array::from_fn(|base| {
        points.iter().map(|(point, weight)| point.0[0][base] * weight).sum::<f64>() / total
    }))
}

fn nearest(centres: &[Point], point: &Point) -> usize {
    let distances = centres.iter().map(|centre| centre.distance(point)).enumerate();
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// Lloyd's k-means. Clusters that become empty are dropped.
fn settle(points: &[Weighted], mut centres: Vec<Point>) -> Vec<Vec<Weighted>> {
    let mut clusters = Vec::new();
    for _ in 0..ROUNDS {
        let homes: Vec<usize> = points.par_iter().map(|(point, _)| nearest(&centres, point)).collect();
        clusters = vec![Vec::new(); centres.len()];
        homes.into_iter().zip(points).for_each(|(home, point)| clusters[home].push(*point));
        clusters.retain(|cluster| !cluster.is_empty());
        centres = clusters.iter().map(|cluster| centre(cluster)).collect();
    }
    clusters
}

/// At most `most` symbols, each even one followed by its complement, and the symbol of each of the weighted bases.
pub(super) fn reduce(bases: &[(Vector, f64)], most: usize) -> (Vec<Vector>, Vec<usize>) {
    let folded = |chances: Vector| {
        if chances[0].max(chances[1]) >= chances[2].max(chances[3]) { chances } else { complement(chances) }
    };
    let points: Vec<Weighted> =
        bases.iter().map(|&(chances, weight)| (Point::new(folded(chances)), weight)).collect();
    let with_error = |cluster: Vec<Weighted>| {
        let middle = centre(&cluster);
        (cluster.iter().map(|(point, weight)| weight * point.distance(&middle)).sum::<f64>(), cluster)
    };
    let mut clusters = vec![with_error(points.clone())];
    for _ in 1..most / 2 {
        clusters.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, worst)) = clusters.pop_if(|worst| worst.0 > 1e-9) else { break };
        let middle = centre(&worst);
        let strain = |(point, weight): &&Weighted| weight * point.distance(&middle);
        let outlier = worst.iter().max_by(|a, b| strain(a).total_cmp(&strain(b))).map_or(middle, |own| own.0);
        clusters.extend(settle(&worst, vec![middle, outlier]).into_iter().map(with_error));
    }
    let settled = settle(&points, clusters.iter().map(|(_, cluster)| centre(cluster)).collect());
    let symbols: Vec<Vector> =
        settled.iter().map(|cluster| centre(cluster).0[0]).flat_map(|own| [own, complement(own)]).collect();
    let centres: Vec<Point> = symbols.iter().map(|&symbol| Point::new(symbol)).collect();
    (symbols, bases.par_iter().map(|&(chances, _)| nearest(&centres, &Point::new(chances))).collect())
}
