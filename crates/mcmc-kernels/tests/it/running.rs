//! The driver.

use mcmc_kernels::kernel::{Gibbs, Metropolis, Scan, Slice, Tuned, componentwise};
use mcmc_kernels::proposal::RandomWalk;
use mcmc_kernels::{Chain, ChainError, Kernel, Sampler};
use rng_core::SaveState;
use variates::linalg::Matrix;
use variates::math::ln;
use variates::prelude::*;
use variates::{StandardExponential, StandardNormal};

fn bell(x: &[f64; 2]) -> f64 {
    -0.5 * (x[0] * x[0] + 4.0 * x[1] * x[1])
}

fn walk() -> Metropolis<RandomWalk> {
    Metropolis::new(RandomWalk::normal(1.0).unwrap())
}

#[test]
fn each_decision_can_be_replayed_from_the_random_inputs() {
    let target = |x: &f64| -x.abs();
    let (mut rng, mut x) = (Xoshiro::new(1), 0.5);
    let replay = |&found: &f64| {
        let y = x + StandardNormal.sample(&mut rng);
        if -StandardExponential.sample(&mut rng) < target(&y) - target(&x) {
            x = y;
        }
        assert_eq!(found, x);
    };
    Chain::new(&target, walk(), 0.5, Xoshiro::new(1)).unwrap().for_each(2000, replay).unwrap();
}

#[test]
fn a_bad_start_is_an_error() {
    for log_density in [f64::NAN, f64::NEG_INFINITY, f64::INFINITY] {
        assert!(matches!(
            Sampler::new(1).run_tuned(|_| log_density, &[0.0]),
            Err(ChainError::BadStart { .. })
        ));
        assert!(matches!(
            Sampler::new(1).run(&|_: &f64| log_density, &walk(), |_| 0.0),
            Err(ChainError::BadStart { .. })
        ));
    }
    let escapes = Gibbs::new(|x: &mut f64, _: &mut Xoshiro| {
        *x = -1.0;
        Ok(())
    });
    assert!(matches!(
        Sampler::new(1).run(&|x: &f64| ln(*x), &Scan::cyclic((escapes, walk())), |_| 1.0),
        Err(ChainError::BadState { .. })
    ));
}

#[test]
fn undefined_candidates_are_rejected_and_counted() {
    fn check(kernel: impl Kernel<f64, Xoshiro> + Clone + Send + Sync) {
        for outside in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let draws = Sampler::new(1)
                .run(&|x: &f64| if *x > 0.0 { -x } else { outside }, &kernel, |_| 1.0)
                .unwrap();
            assert!(draws.variable(0).concat().iter().all(|&x| x > 0.0));
            assert_eq!(draws.undefined_candidates() > 1000, outside != f64::NEG_INFINITY);
        }
    }
    check(walk());
    check(Slice::new(1.0).unwrap());
}

#[test]
fn mismatched_settings_are_errors() -> Result<(), ChainError> {
    let run = |sampler: Sampler, walk: RandomWalk| {
        sampler.run(&bell, &Metropolis::new(walk), |_| [0.0; 2]).unwrap_err().to_string()
    };
    let walk = RandomWalk::normal(1.0)?;
    assert!(run(Sampler::new(1), walk.clone().on(1..3)).contains("within the state"));
    assert!(
        run(Sampler::new(1), walk.clone().with_covariance(&Matrix::identity(3))?)
            .contains("must have 2 entries")
    );
    assert!(run(Sampler::new(1).thin(0), walk.clone()).contains("thin"));
    assert!(run(Sampler::new(1).chains(0), walk.clone()).contains("chains"));
    assert!(run(Sampler::new(1).draws(usize::MAX), walk).contains("at most 2^30"));
    assert!(Sampler::new(1).run(&bell, &componentwise(3, Slice::new(1.0)?), |_| [0.0; 2]).is_err());
    assert!(Sampler::new(1).run_tuned(|_| 0.0, &[]).is_err());
    // An improper target ends too.
    assert!(
        Sampler::new(1).draws(5).burn_in(5).run(&|_: &f64| 0.0, &Slice::new(1.0)?, |_| 0.0).is_ok()
    );
    Ok(())
}

#[test]
fn threads_thinning_and_a_stop_rule_do_not_change_the_chain() {
    let run = |sampler: Sampler| {
        sampler.burn_in(500).run(&bell, &Tuned::new(), |rng| [rng.uniform(); 2]).unwrap()
    };
    let whole = run(Sampler::new(1).draws(600));
    for threads in [1, 7] {
        assert_eq!(
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| run(Sampler::new(1).draws(600))),
            whole
        );
    }
    assert_ne!(whole.variable(0)[0], whole.variable(0)[1]);
    assert_eq!(
        run(Sampler::new(1)
            .draws(usize::MAX)
            .stop_when(200, |draws| draws.draws_per_chain() > 500)),
        whole
    );
    let thinned = run(Sampler::new(1).draws(200).thin(3));
    assert!(thinned.variable(1)[3].iter().eq(whole.variable(1)[3].iter().skip(2).step_by(3)));
    assert_eq!((whole.tallies()[0].sampling.proposed, thinned.tallies()), (2400, whole.tallies()));
}

#[test]
fn a_chain_rebuilt_from_its_saved_parts_goes_on_as_if_unbroken() -> Result<(), ChainError> {
    let mut unbroken = Chain::new(&bell, Tuned::new(), [3.0, 3.0], Xoshiro::new(1))?;
    unbroken.burn_in(1000)?;
    unbroken.for_each(77, |_| ())?;
    let tuned = unbroken.kernel().proposal().unwrap().clone();
    let rebuilt =
        RandomWalk::normal(tuned.scale())?.with_covariance(tuned.covariance().unwrap())?;
    let mut resumed = Chain::new(
        &bell,
        Metropolis::new(rebuilt),
        *unbroken.state(),
        Xoshiro::restore(&unbroken.rng().save()).unwrap(),
    )?;
    let mut checkpoint = unbroken.clone();
    unbroken.for_each(1000, |_| ())?;
    resumed.for_each(1000, |_| ())?;
    checkpoint.for_each(400, |_| ()).and_then(|()| checkpoint.for_each(600, |_| ()))?;
    assert_eq!([resumed.state(), checkpoint.state()], [unbroken.state(); 2]);
    // Tuning ended with the burn-in.
    assert_eq!(unbroken.kernel().proposal().unwrap().scale(), tuned.scale());
    Ok(())
}
