//! `reproduce-tables` against the book's figures.

use std::path::Path;

use clap::Parser;
use xtask::Task;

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
