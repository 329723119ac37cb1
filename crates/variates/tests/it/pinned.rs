//! Our own draws, pinned. The other tests show that they are right; this one, that they never change.

use std::fmt::Debug;

use variates::classic::{ClassicGamma, GammaAlgorithm, NormalAlgorithm};
use variates::linalg::Matrix;
use variates::prelude::*;
use variates::*;

use crate::reference::cases;

/// FNV-1a of the draws as text, which shows every bit of an `f64`.
fn fingerprint(draws: impl Debug) -> u64 {
    format!("{draws:?}")
        .bytes()
        .fold(0xcbf29ce484222325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3))
}

fn line<T: Debug>(name: &str, law: impl Distribution<T>) -> String {
    format!(
        "{name} {:016x}\n",
        fingerprint(law.sample_iter(Xoshiro::new(1)).take(500).collect::<Vec<T>>())
    )
}

#[test]
fn draws_never_change() -> Result<(), ParameterError> {
    let mut found = String::new();
    for family in cases().chunk_by(|a, b| a.name == b.name) {
        let draws: Vec<_> =
            family.iter().map(|case| case.law().each_way(2000, StreamKey::new(1))).collect();
        found += &format!("{} {:016x}\n", family[0].name, fingerprint(draws));
    }
    let (weights, matrix) = ([0.05, 2.0, 3.5], Matrix::from([[2.0, 0.5], [0.5, 1.0]]));
    found += &line("bernoulli", Bernoulli::new(0.3)?);
    found += &line("categorical", Categorical::new(&weights)?);
    found += &line("alias", AliasTable::new(&weights)?);
    found += &line("multinomial", Multinomial::new(100, &weights)?);
    found += &line("dirichlet", Dirichlet::new(&weights)?);
    found +=
        &line("multivariate-normal", MultivariateNormal::from_covariance(&[1.0, 2.0], &matrix)?);
    found += &line("multivariate-t", MultivariateT::from_precision(4.0, &[1.0, 2.0], &matrix)?);
    let entries = |matrix: Matrix| matrix.as_slice().to_vec();
    found += &line("wishart", Wishart::new(4.0, &matrix)?.map(entries));
    found += &line("inverse-wishart", InverseWishart::new(4.0, &matrix)?.map(entries));
    for &algorithm in NormalAlgorithm::ALL {
        found += &line(&format!("normal/{}", algorithm.name()), algorithm);
    }
    for &algorithm in GammaAlgorithm::ALL {
        let law = ClassicGamma::with_scale(algorithm, 3.0, 2.0)
            .or(ClassicGamma::with_scale(algorithm, 0.5, 2.0))?;
        found += &line(&format!("gamma/{}", algorithm.name()), law);
    }
    assert!(
        found.lines().eq(include_str!("../reference/fingerprints.txt").lines()),
        "the draws now give:\n{found}"
    );
    Ok(())
}
