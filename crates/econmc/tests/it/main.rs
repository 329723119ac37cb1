//! The `econmc` command, run as its users run it.

mod draw;

use std::process::Command;

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_econmc"));
    command.args(arguments);
    command
}

/// The exit code, standard output and standard error.
fn run(arguments: &[&str]) -> (i32, String, String) {
    let output = command(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[track_caller]
fn succeed(arguments: &[&str]) -> String {
    let (code, out, errors) = run(arguments);
    assert_eq!(code, 0, "{arguments:?}: {errors}");
    out
}

#[track_caller]
fn fail(arguments: &[&str], expected_code: i32, message: &str) {
    let (code, out, errors) = run(arguments);
    assert!(
        code == expected_code && out.is_empty() && errors.contains(message),
        "{arguments:?} gave {code}: {errors}"
    );
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}
