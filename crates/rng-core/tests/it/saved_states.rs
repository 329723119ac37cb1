//! Saved states. The literal texts are fixtures of format 1, which every later release must open.

use std::fmt::Debug;

use rng_core::classic::{BaysDurham, Lcg, Lecuyer88, Mrg32k3a, WichmannHill};
use rng_core::{LaneRng, SaveState, SeedError, Xoshiro};

fn check<G: SaveState + PartialEq + Debug>(generator: G, fixture: &str) {
    assert_eq!(G::restore(fixture).unwrap(), generator);
    assert_eq!(generator.save(), fixture);
    assert_eq!(
        G::restore(&fixture.replacen("/1", "/2", 1)),
        Err(SeedError::NewerFormat { version: 2 })
    );
    for damaged in
        ["", "other/1 1 2", &format!("{fixture} 1"), &fixture[..fixture.rfind(' ').unwrap()]]
    {
        assert!(matches!(G::restore(damaged), Err(SeedError::Unreadable { .. })), "{damaged}");
    }
}

#[test]
fn format_1() {
    check(
        Xoshiro::from_state([1, 2, 3, u64::MAX]).unwrap(),
        "xoshiro256++/1 1 2 3 18446744073709551615",
    );
    check(Lcg::new(5, 3, 1 << 64, 9).unwrap(), "lcg/1 5 3 18446744073709551616 9");
    check(WichmannHill::new([1, 2, 3]).unwrap(), "wichmann-hill/1 1 2 3");
    check(Lecuyer88::new([12345, 67890]).unwrap(), "lecuyer88/1 12345 67890");
    check(Mrg32k3a::new([1, 2, 3, 4, 5, 6]).unwrap(), "mrg32k3a/1 1 2 3 4 5 6");
    check(
        BaysDurham::new(Lcg::new(5, 3, 16, 0).unwrap(), 2).unwrap(),
        "bays-durham/1 3 2 13 | lcg/1 5 3 16 13",
    );
    check(
        LaneRng::from_lanes(std::array::from_fn(|lane| {
            Xoshiro::from_state([lane as u64, 0, 0, 9]).unwrap()
        })),
        "xoshiro256++x8/1 0 0 0 9 1 0 0 9 2 0 0 9 3 0 0 9 4 0 0 9 5 0 0 9 6 0 0 9 7 0 0 9",
    );
}

#[test]
fn a_restored_state_is_checked_like_a_seed() {
    assert_eq!(Xoshiro::restore("xoshiro256++/1 0 0 0 0"), Err(SeedError::Stuck));
    assert!(Lecuyer88::restore("lecuyer88/1 0 1").is_err());
    assert!(BaysDurham::<Lcg>::restore("bays-durham/1 3 99 | lcg/1 5 3 16 13").is_err());
    assert!(BaysDurham::<Lcg>::restore("bays-durham/1 3 | lcg/1 5 3 16 13").is_err());
}

#[cfg(feature = "serde")]
#[test]
fn serde_uses_the_same_text() {
    let rng = Lecuyer88::new([1, 2]).unwrap();
    assert_eq!(serde_json::to_string(&rng).unwrap(), "\"lecuyer88/1 1 2\"");
    assert_eq!(serde_json::from_str::<Lecuyer88>("\"lecuyer88/1 1 2\"").unwrap(), rng);
    assert!(serde_json::from_str::<Xoshiro>("\"xoshiro256++/1 0 0 0 0\"").is_err());
}
