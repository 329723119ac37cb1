//! `study submit`: a job array for the missing shards, and a job that merges them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};

use super::folder::Folder;
use super::plan::Plan;
use super::{Place, run};
use crate::exit::{tell, usage, write_results};

const DEFAULT_SHARDS: u32 = 10;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    pub place: Place,
    /// The number of array tasks to split the study into [default: as before, or 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(run::MOST_SHARDS)))]
    shards: Option<u32>,
    /// Print the sbatch commands as a shell script, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Options for sbatch, after --
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    sbatch: Vec<String>,
}

/// One word for a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=/.,:%".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn absolute(path: &Path) -> anyhow::Result<String> {
    let path = std::path::absolute(path)?;
    Ok(path
        .to_str()
        .with_context(|| format!("{} is not valid Unicode", path.display()))?
        .to_owned())
}

struct Job {
    arguments: Vec<String>,
    script: String,
}

impl Job {
    fn shell_command(&self, more: &str) -> String {
        let arguments: Vec<String> =
            self.arguments.iter().map(|argument| quoted(argument)).collect();
        format!("printf %s {} | sbatch {}{more}", quoted(&self.script), arguments.join(" "))
    }

    /// Returns the job's number.
    fn submit(&self, more: Option<String>) -> anyhow::Result<String> {
        let mut sbatch = Command::new("sbatch");
        let sbatch =
            sbatch.args(&self.arguments).args(more).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = sbatch
            .spawn()
            .context("cannot run sbatch; without Slurm, use `econmc study run --shard`")?;
        // If sbatch has refused its options it reads nothing, and its exit status says so.
        _ = child.stdin.take().map(|mut input| input.write_all(self.script.as_bytes()));
        let output = child.wait_with_output()?;
        let printed = String::from_utf8_lossy(&output.stdout);
        let number = printed
            .lines()
            .filter_map(|line| line.split(';').next()?.trim().parse::<u64>().ok())
            .next_back();
        number
            .filter(|_| output.status.success())
            .map(|number| number.to_string())
            .with_context(|| format!("sbatch failed ({})", output.status))
    }
}

pub fn submit(options: &Options, plan: Plan) -> anyhow::Result<()> {
    if let Some(own) = options
        .sbatch
        .iter()
        .find(|option| ["--array", "-a", "--wrap"].iter().any(|own| option.starts_with(own)))
    {
        return Err(usage(format!(
            "{own} cannot be passed on to sbatch; --shards sets the size of the array"
        )));
    }
    let (mut folder, _) = Folder::preview(options.place.dir()?, plan, options.shards)?;
    let count = folder.shards.unwrap_or(DEFAULT_SHARDS);
    let (dir, program) = (absolute(&folder.dir)?, absolute(&std::env::current_exe()?)?);
    ensure!(!dir.contains('\n'), "Slurm cannot take a folder whose name has a line break");
    let (shards, study) =
        (run::missing_shards(&folder, count), format!("exec {} study", quoted(&program)));
    if !shards.is_empty() {
        folder.require_own_numerics()?;
    }
    // Slurm reads % in the path of a log as a pattern, unless the path has a backslash.
    let logs = if dir.contains('\\') { String::new() } else { dir.replace('%', "%%") + "/" };
    let job = |name: &str, own: &[String], command: String| {
        let fixed = [
            "--parsable".to_owned(),
            format!("--job-name=econmc-{name}"),
            format!("--output={logs}slurm-%j.log"),
        ];
        let threads = "--threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";
        Job {
            arguments: [&fixed, own, &options.sbatch].concat(),
            script: format!("#!/bin/sh\n{study} {command} {threads}\n"),
        }
    };
    // A dry run writes no manifest, so its tasks read the study file themselves.
    let source = if options.dry_run {
        let (file, seed) = (absolute(&options.place.study)?, folder.plan.study.seed);
        format!("{} --seed {seed} --out {}", quoted(&file), quoted(&dir))
    } else {
        quoted(&dir)
    };
    let command = format!("run {source} --shard \"$SLURM_ARRAY_TASK_ID/{count}\"");
    let array = (!shards.is_empty())
        .then(|| job("shard", &[format!("--array={}", run::listed(&shards))], command));
    let merge = job("merge", &[], format!("merge {}", quoted(&dir)));

    if options.dry_run {
        let script = match array {
            Some(array) => format!(
                "mkdir -p {}\narray=$({})\n{}\n",
                quoted(&dir),
                array.shell_command(""),
                merge.shell_command(" --dependency=afterany:\"${array%%;*}\"")
            ),
            None => merge.shell_command("\n"),
        };
        return write_results(|out| out.write_all(script.as_bytes()));
    }
    folder = Folder::adopt(&folder.dir, folder.plan, Some(count))?;
    let array = array.map(|array| array.submit(None)).transpose()?;
    match &array {
        Some(number) => tell(format_args!(
            "Submitted shards {} of {count} as job {number}.",
            run::listed(&shards)
        )),
        None => tell("Every shard is done."),
    }
    // After any outcome, so that the merge's log names the shards that failed.
    let number = merge.submit(array.map(|number| format!("--dependency=afterany:{number}")))?;
    tell(format_args!(
        "Submitted the merge as job {number}. It will write {}.",
        folder.dir.join("summary.csv").display()
    ));
    Ok(())
}
