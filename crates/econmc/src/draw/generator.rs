//! The generators that `--rng` names.

use anyhow::anyhow;
use rng_core::classic::{BaysDurham, Lcg, Lecuyer88, Mrg32k3a, WichmannHill};
use rng_core::{Rng, SeedableRng, UniformSource, Xoshiro};

/// Gives both whole words and its own uniform.
pub trait Generator: Rng + UniformSource {}

impl<G: Rng + UniformSource> Generator for G {}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum GeneratorName {
    /// xoshiro256++, for work (4 literal seeds)
    Xoshiro,
    /// R's L'Ecuyer-CMRG (6 literal seeds)
    Mrg32k3a,
    /// The book's generator (2 literal seeds)
    Lecuyer88,
    /// The same through a Bays-Durham table of 32
    Lecuyer88Shuffled,
    /// Wichmann and Hill 1982 (3 literal seeds)
    WichmannHill,
    /// Lehmer's 16807 mod 2^31 - 1 (1 literal seed)
    Minstd,
}

impl GeneratorName {
    /// From the `literal` seeds, or from `seed` if there are none.
    pub fn start(self, seed: u64, literal: &[u64]) -> anyhow::Result<Box<dyn Generator>> {
        let mut root = Xoshiro::new(seed);
        let lecuyer88 = |root: &mut Xoshiro| -> anyhow::Result<Lecuyer88> {
            Ok(if literal.is_empty() {
                Lecuyer88::from_rng(root)
            } else {
                Lecuyer88::new(exactly(literal)?)?
            })
        };
        Ok(match (self, literal.is_empty()) {
            (Self::Xoshiro, true) => Box::new(root),
            (Self::Xoshiro, false) => Box::new(Xoshiro::from_state(exactly(literal)?)?),
            (Self::Mrg32k3a, true) => Box::new(Mrg32k3a::from_rng(&mut root)),
            (Self::Mrg32k3a, false) => Box::new(Mrg32k3a::new(exactly(literal)?)?),
            (Self::Lecuyer88, _) => Box::new(lecuyer88(&mut root)?),
            (Self::Lecuyer88Shuffled, _) => Box::new(BaysDurham::new(lecuyer88(&mut root)?, 32)?),
            (Self::WichmannHill, true) => Box::new(WichmannHill::from_rng(&mut root)),
            (Self::WichmannHill, false) => Box::new(WichmannHill::new(exactly(literal)?)?),
            (Self::Minstd, true) => Box::new(Lcg::minstd(1 + root.next_u64() % ((1 << 31) - 2))?),
            (Self::Minstd, false) => Box::new(Lcg::minstd(exactly::<1>(literal)?[0])?),
        })
    }
}

fn exactly<const N: usize>(seeds: &[u64]) -> anyhow::Result<[u64; N]> {
    seeds.try_into().map_err(|_| {
        anyhow!("--rng-seeds has {} numbers, and this generator takes {N}", seeds.len())
    })
}
