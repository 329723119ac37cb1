//! `reproduce-tables` against the book's figures.

use std::path::Path;

use clap::Parser;
use econ_models::het::HetProposal;
use econmc_tests::data::outside;
use econmc_tests::{assert_printed, assert_unbiased};
use rng_core::{StreamKey, VectorLevel};
use xtask::Task;
use xtask::reproduce::book::{BMLE, Engine, Method, RHO, Run};

fn reproduce(out: &Path, arguments: &[&str]) -> Vec<csv::StringRecord> {
    let start = ["xtask", "reproduce-tables", "--out", out.to_str().unwrap()];
    Task::try_parse_from(start.iter().chain(arguments)).unwrap().run().unwrap();
    let mut reader = csv::Reader::from_path(out.join("comparison.csv")).unwrap();
    let header: Vec<&str> = reader.headers().unwrap().iter().take(8).collect();
    assert_eq!(
        header.join(","),
        "table,n,estimator,parameter,statistic,published,reproduced,verdict"
    );
    reader.records().map(Result::unwrap).collect()
}

#[test]
#[ignore = "runs every study at the book's size"]
fn every_published_figure_at_full_size() {
    let out = tempfile::tempdir().unwrap();
    let rows = reproduce(out.path(), &[]);
    assert_eq!(rows.len(), 162);
    let others: Vec<_> = rows
        .iter()
        .filter(|row| &row[7] != "reproduced")
        .map(|row| [&row[0], &row[1], &row[7]])
        .collect();
    assert_eq!(others, [["ar1-figure-8", "10", "known-difference"]]);
    let report = std::fs::read_to_string(out.path().join("report.html")).unwrap();
    for figure in 2..=14 {
        assert!(report.contains(&format!("Figure {figure}:")));
        let study = if figure < 8 { "het" } else { "ar1" };
        assert!(out.path().join(format!("{study}-figure-{figure}.svg")).exists());
    }
}

#[test]
fn one_table_writes_its_files_whatever_the_threads() {
    let out = tempfile::tempdir().unwrap();
    let rows = reproduce(out.path(), &["--only", "ar1-3", "--threads", "1"]);
    assert_eq!(rows.len(), 8);
    assert_eq!(
        std::fs::read_to_string(out.path().join("ar1-3.csv")).unwrap().lines().count(),
        1 + 13 * 5
    );
    assert!(
        ["report.html", "report.md", "report.tex"]
            .iter()
            .all(|name| out.path().join(name).exists())
    );
    assert_eq!(reproduce(out.path(), &["--only", "ar1-3", "--threads", "7"]), rows);
    assert_ne!(reproduce(out.path(), &["--only", "ar1-3", "--seed", "2"]), rows);
}

#[test]
fn an_unknown_table_is_a_usage_error() {
    let error =
        Task::try_parse_from(["xtask", "reproduce-tables", "--only", "het-33"]).unwrap_err();
    assert_eq!(error.exit_code(), 2);
    assert!(error.to_string().contains("'het-3'"), "{error}");
}

/// The `exact` column of `checks.csv`, by quantity. The run itself holds each estimate to it.
fn exact_values(arguments: &[&str]) -> std::collections::HashMap<String, f64> {
    let out = tempfile::tempdir().unwrap();
    reproduce(out.path(), arguments);
    let rows = csv::Reader::from_path(out.path().join("checks.csv")).unwrap().into_records();
    rows.map(Result::unwrap).map(|row| (row[1].to_owned(), row[4].parse().unwrap())).collect()
}

#[test]
fn the_pumps_have_their_known_means() {
    let exact = exact_values(&["--only", "pumps"]);
    let found = [exact["E(B)"], exact["E(λ) of pump 1"], exact["E(λ) of pump 10"]];
    assert_printed(&found, "0.223803 0.063463 2.148856");
}

#[test]
#[ignore = "needs ECONMC_OUTSIDE_DATA"]
fn outside_rats_and_radiata_pine() {
    let with = |id, file| exact_values(&["--only", id, "--data", outside(file).to_str().unwrap()]);
    let rats = with("rats", "rat_tumours.csv");
    assert_printed(
        &[rats["E(α)"], rats["E(β)"], rats["E(θ) of the last group"]],
        "2.403 14.32 0.2109",
    );
    let pine = with("evidence", "radiata_pine_friel_wyse.csv");
    assert_printed(&[pine["x, Chib"], pine["z, Chib"]], "-310.12828554 -301.70460213");
}

#[test]
fn the_reference_engine_agrees_with_the_lanes() {
    for method in [BMLE, Method::HetBayes(HetProposal::TwoStep, 1.2), Method::Ar1Bayes(RHO)] {
        let run = Run { burn_in: 200, draws: 1000, replications: 200, ..Run::new(method) };
        let [lanes, plain] = [Engine::Lanes, Engine::Reference].map(|engine| {
            run.perform(engine, VectorLevel::best(), StreamKey::new(1), |_| ()).unwrap()
        });
        let gaps = |parameter| {
            lanes
                .estimates(parameter)
                .into_iter()
                .zip(plain.estimates(parameter))
                .map(|(a, b)| a - b)
        };
        let gaps: Vec<Vec<f64>> = (0..6).map(|parameter| gaps(parameter).collect()).collect();
        assert!(gaps.iter().flatten().any(|&gap| gap != 0.0));
        let by_sample: Vec<Vec<f64>> =
            (0..200).map(|sample| gaps.iter().map(|gaps| gaps[sample]).collect()).collect();
        assert_unbiased(&by_sample, &[0.0; 6]);
    }
}
