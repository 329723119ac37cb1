//! Every check, in the order that fails soonest.

use crate::cargo::{command, run as cargo};

/// The folder of other people's data files, which the tests named `outside_*` read in place.
const OUTSIDE_DATA: &str = "ECONMC_OUTSIDE_DATA";

pub(crate) fn run() -> anyhow::Result<()> {
    cargo(&mut command("fmt --all --check"))?;
    cargo(&mut command("check --workspace --locked"))?;
    cargo(&mut command("clippy --workspace --all-targets --all-features -- -D warnings"))?;
    cargo(command("doc --workspace --no-deps --all-features").env("RUSTDOCFLAGS", "-D warnings"))?;
    cargo(&mut command("test --workspace"))?;
    cargo(&mut command("test --package rng-core --features serde --tests"))?;
    let mut slow = command("test --workspace --tests -- --ignored");
    if std::env::var_os(OUTSIDE_DATA).is_none() {
        eprintln!("{OUTSIDE_DATA} is not set: the tests on outside data are skipped");
        slow.args(["--skip", "outside_"]);
    }
    cargo(&mut slow)
}
