//! A crate depends only on the layers below it, and only on those it needs.

use std::process::Command;

/// Each package, lowest first, with the packages of ours that its own code may use. Its tests may use any lower one.
const LAYERS: [(&str, &[&str]); 11] = [
    ("rng-core", &[]),
    ("variates", &["rng-core"]),
    ("mcmc-kernels", &["rng-core", "variates"]),
    ("diagnostics", &[]),
    ("econ-models", &["rng-core", "variates", "mcmc-kernels", "diagnostics"]),
    ("econmc-report", &[]),
    ("econmc-table", &[]),
    ("econmc", &["*"]),
    ("xtask", &["*"]),
    ("econmc-tests", &["*"]),
    ("econmc-benches", &["*"]),
];

#[test]
fn dependencies_point_down() {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--no-deps", "--format-version", "1"])
        .output()
        .unwrap();
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    assert_eq!(packages.len(), LAYERS.len());
    let layer = |name: &str| LAYERS.iter().position(|layer| layer.0 == name);
    for package in packages {
        let name = package["name"].as_str().unwrap();
        let own = layer(name).unwrap_or_else(|| panic!("{name} has no layer"));
        for dependency in package["dependencies"].as_array().unwrap() {
            let used = dependency["name"].as_str().unwrap();
            let Some(theirs) = layer(used) else { continue };
            assert!(theirs < own, "{name} depends on {used}, which is not below it");
            let needed = LAYERS[own].1.iter().any(|&allowed| allowed == used || allowed == "*");
            assert!(needed || dependency["kind"] == "dev", "{name} should not need {used}");
        }
    }
}
