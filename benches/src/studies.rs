//! The book's two studies: every estimator of the tables on each sample, as the peer computes them.

use std::process::{Command, Stdio};

use anyhow::ensure;
use rng_core::StreamKey;
use xtask::reproduce::book::{BMLE, Engine, Method, RHO, Run};

use crate::measure::{Case, Turn, timed};
use crate::{OUT, Options};

const OUR_REPLICATIONS: u64 = 800;
const PEER_REPLICATIONS: u64 = 40;

pub fn het(options: &Options) -> anyhow::Result<Case> {
    Ok(case(
        options,
        vec![Method::M2se, Method::HetMle, BMLE],
        format!("het {PEER_REPLICATIONS} 20 5000 10000 2 mle"),
    ))
}

pub fn ar1(options: &Options) -> anyhow::Result<Case> {
    let methods = vec![Method::Ar1Mle(RHO), Method::Ar1Bayes(RHO)];
    Ok(case(options, methods, format!("ar1 {PEER_REPLICATIONS} 20 5000 10000 {RHO}")))
}

fn case(options: &Options, methods: Vec<Method>, peer_arguments: String) -> Case {
    let level = options.level();
    let ours = timed(OUR_REPLICATIONS as f64, move || {
        for &method in &methods {
            let run = Run { replications: OUR_REPLICATIONS, ..Run::new(method) };
            ensure!(
                run.perform(Engine::Lanes, level, StreamKey::new(1), |_| ())?.failures().is_empty(),
                "a replication failed"
            );
        }
        Ok(())
    });
    Case {
        unit: "replication",
        ours,
        peers: vec![("baseline.c", baseline(options, peer_arguments))],
    }
}

fn baseline(options: &Options, arguments: String) -> Result<Turn, String> {
    let (source, program) =
        (options.baseline.as_ref().ok_or("needs --baseline")?, format!("{OUT}/baseline"));
    let compiled = Command::new("cc")
        .args(["-O3", "-march=native", "-o", &program])
        .arg(source)
        .arg("-lm")
        .status();
    if !compiled.is_ok_and(|status| status.success()) {
        return Err("cc could not build it".to_owned());
    }
    Ok(timed(PEER_REPLICATIONS as f64, move || {
        let status =
            Command::new(&program).args(arguments.split(' ')).stdout(Stdio::null()).status()?;
        ensure!(status.success(), "the baseline failed");
        Ok(())
    }))
}
