//! The default generator, its keys and its lanes.

use std::collections::HashSet;

use rng_core::lanes::simd::Simd;
use rng_core::lanes::{LANES, LaneTask};
use rng_core::{
    LaneRng, Rng, SeedableRng, StreamKey, UniformSource, VectorLevel, Xoshiro, open_unit,
};

#[test]
fn xoshiro_matches_rand_xoshiro() {
    let seed: [u8; 32] = std::array::from_fn(|i| (i * 37 + 1) as u8);
    let mut ours = Xoshiro::from_seed(seed);
    let mut theirs = rand_xoshiro::Xoshiro256PlusPlus::from_seed(seed);
    for _ in 0..10_000 {
        assert_eq!(ours.next_u64(), theirs.next_u64());
        assert_eq!(ours.next_u32(), theirs.next_u32());
    }
}

#[test]
fn an_all_zero_seed_does_not_stick() {
    let mut rng = Xoshiro::from_seed([0; 32]);
    assert_ne!(rng.next_u64(), rng.next_u64());
}

/// Expected words from a separate implementation of SipHash-2-4 in Python. Every stored result depends on them.
#[test]
fn keys_are_pinned() {
    assert_eq!(Xoshiro::new(1).next_u64(), 10016446013984123598);
    assert_eq!(StreamKey::new(1).index(17).name("data").rng().next_u64(), 12487900233694223053);
}

#[test]
fn different_paths_give_different_streams() {
    let root = StreamKey::new(0);
    let mut keys = vec![
        root,
        root.name(""),
        root.name("ab"),
        root.name("a").name("b"),
        root.name("\0\0\0\0\0\0\0\0"),
    ];
    for i in 0..60 {
        keys.push(root.index(i));
        for j in 0..60 {
            keys.extend([StreamKey::new(i + 1).index(j), root.index(i).index(j)]);
        }
    }
    let words: HashSet<u64> = keys.iter().map(|key| key.rng().next_u64()).collect();
    assert_eq!(words.len(), keys.len());
}

#[test]
fn neighbouring_streams_are_uncorrelated() {
    let count = 200_000;
    let first = |i| StreamKey::new(5).index(i).rng().uniform() - 0.5;
    let correlation =
        12.0 * (0..count).map(|i| first(i) * first(i + 1)).sum::<f64>() / count as f64;
    assert!(correlation.abs() < 4.0 / (count as f64).sqrt(), "{correlation}");
}

#[test]
fn extreme_words_stay_inside_the_unit_interval() {
    assert_eq!(open_unit(0), f64::EPSILON / 2.0);
    assert_eq!(open_unit(u64::MAX), 1.0 - f64::EPSILON / 2.0);
}

struct Step<'a>(&'a mut LaneRng);

impl LaneTask for Step<'_> {
    type Output = ([u64; LANES], [f64; LANES]);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let mut state = self.0.load(simd);
        let drawn = (state.next_words().into(), state.uniforms().into());
        self.0.store(state);
        drawn
    }
}

#[test]
fn each_lane_is_its_scalar_stream_on_every_level() {
    for level in VectorLevel::available() {
        let mut lanes = LaneRng::new(3);
        let mut scalars: [Xoshiro; LANES] =
            std::array::from_fn(|i| StreamKey::new(3).name("lane").index(i as u64).rng());
        for round in 0..200 {
            let (words, uniforms) = level.run(Step(&mut lanes));
            for (lane, rng) in scalars.iter_mut().enumerate() {
                assert_eq!(
                    (words[lane], uniforms[lane]),
                    (rng.next_u64(), rng.uniform()),
                    "{level}"
                );
            }
            let redrawn = round % 3;
            assert_eq!(lanes.in_lane(redrawn, |rng| rng.next_u64()), scalars[redrawn].next_u64());
        }
        assert_eq!(lanes.to_lanes(), scalars);
    }
}

#[test]
fn levels_are_found_by_name() {
    assert_eq!(VectorLevel::available().last().unwrap().name(), "fallback");
    for level in VectorLevel::available() {
        assert_eq!(VectorLevel::from_name(level.name()).unwrap().name(), level.name());
    }
    assert!(VectorLevel::from_name("mmx").is_none());
}
