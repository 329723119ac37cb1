//! The one sort behind every quantile and every rank statistic.

use std::sync::OnceLock;

use super::segments::Segments;
use crate::quantile::quantile_of_sorted;
use crate::tails::normal_quantile;

/// The place of the middle draw of an odd chain, which belongs to neither half.
const LEFT_OUT: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Ranks {
    pub sorted: Vec<f64>,
    /// For each sorted draw, its place among the half chains laid end to end.
    places: Vec<u32>,
    half: usize,
    /// The normal score of each rank among the half chains' draws.
    scores: OnceLock<Vec<f64>>,
    bulk: OnceLock<Segments>,
}

impl Ranks {
    pub fn new(chains: &[&[f64]]) -> Self {
        let (length, half) = (chains[0].len(), chains[0].len() / 2);
        let (sorted, mut places) = sort_with_positions(&chains.concat());
        if length % 2 == 1 {
            for place in &mut places {
                let (chain, draw) = (*place / length as u32, *place % length as u32);
                *place = if draw == half as u32 {
                    LEFT_OUT
                } else {
                    *place - chain - u32::from(draw > half as u32)
                };
            }
        }
        Self { sorted, places, half, scores: OnceLock::new(), bulk: OnceLock::new() }
    }

    /// The half chains, with each draw replaced by the normal score of its rank.
    pub fn bulk(&self) -> &Segments {
        self.bulk.get_or_init(|| {
            self.normalise(self.sorted.iter().copied().zip(self.places.iter().copied()))
        })
    }

    /// The same for the distances from the median.
    pub fn folded(&self) -> Segments {
        self.normalise(self.outwards())
    }

    /// The distances from the median in ascending order, by merging the two sides instead of sorting again.
    pub fn outwards(&self) -> impl Iterator<Item = (f64, u32)> {
        let median = quantile_of_sorted(&self.sorted, 0.5);
        let mut above = self.sorted.partition_point(|&x| x < median);
        let mut below = above.wrapping_sub(1);
        (0..self.sorted.len()).map(move |_| {
            let distance = |at: usize| self.sorted.get(at).map_or(f64::NAN, |x| (x - median).abs());
            let (down, up) = (distance(below), distance(above));
            // The choice is a coin toss, so it is made by arithmetic rather than by a branch.
            let goes_down = (down < up) | (above == self.sorted.len());
            let at = std::hint::select_unpredictable(goes_down, below, above);
            (below, above) =
                (below.wrapping_sub(usize::from(goes_down)), above + usize::from(!goes_down));
            ((self.sorted[at] - median).abs(), self.places[at])
        })
    }

    /// Tied values share their average rank.
    fn normalise(&self, ascending: impl Iterator<Item = (f64, u32)>) -> Segments {
        let mut kept: Vec<(f64, u32)> = ascending.collect();
        kept.retain(|&(_, place)| place != LEFT_OUT);
        let count = kept.len();
        let score = |rank: f64| normal_quantile((rank + 0.625) / (count as f64 + 0.25));
        let scores = self.scores.get_or_init(|| {
            let mut scores: Vec<f64> = (0..count / 2).map(|rank| score(rank as f64)).collect();
            scores.extend_from_within(..);
            scores[count / 2..].reverse();
            scores[count / 2..].iter_mut().for_each(|score| *score = -*score);
            scores
        });
        let (mut values, mut first) = (vec![0.0; count], 0);
        for ties in kept.chunk_by(|a, b| a.0 == b.0) {
            let twice_rank = 2 * first + ties.len() - 1;
            let z = if twice_rank % 2 == 0 {
                scores[twice_rank / 2]
            } else {
                score(0.5 * twice_rank as f64)
            };
            ties.iter().for_each(|&(_, place)| values[place as usize] = z);
            first += ties.len();
        }
        Segments::new(values, self.half)
    }
}

/// The values in ascending order, and where each came from.
///
/// Sorting plain integers is about twice as fast as sorting pairs, so each position rides in the low bits of its
/// value's key. The few values that those bits would have told apart are then put right.
fn sort_with_positions(values: &[f64]) -> (Vec<f64>, Vec<u32>) {
    let mask = values.len().next_power_of_two() as u64 - 1;
    let key = |(position, x): (usize, &f64)| {
        let bits = x.to_bits();
        (bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)) & !mask | position as u64
    };
    let mut keys: Vec<u64> = values.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    let value = |key: &u64| values[(key & mask) as usize];
    for close in keys.chunk_by_mut(|a, b| a ^ b <= mask).filter(|close| close.len() > 1) {
        close.sort_unstable_by(|a, b| value(a).total_cmp(&value(b)));
    }
    (keys.iter().map(value).collect(), keys.iter().map(|key| (key & mask) as u32).collect())
}
