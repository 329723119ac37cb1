//! Where results go.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use econmc_report::{Document, Table};

use crate::exit::{tell, usage, write_results};
use crate::options::Format;

/// Prints tables and the remarks on them. In formats for programs and papers, the remarks go to standard error.
pub fn print(format: Format, tables: &[Table], remarks: &[String]) -> anyhow::Result<()> {
    let mut page = Document::default();
    tables.iter().for_each(|table| page.table(table.clone()));
    remarks.iter().for_each(|remark| page.paragraph(remark));
    let text = match format {
        Format::Text => page.to_text(),
        Format::Markdown => page.to_markdown(),
        Format::Csv | Format::Json | Format::Latex => {
            remarks.iter().for_each(tell);
            tables.iter().map(|table| table.render(format.into())).collect::<Vec<_>>().join("\n")
        }
    };
    write_results(|out| out.write_all(text.as_bytes()))
}

/// The first line of a CSV file that is too long to be held as a [`Table`].
pub fn csv_header<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    Table::new("", names).render(Format::Csv.into())
}

/// Text as one field of such a file.
pub fn csv_field(text: &str) -> String {
    csv_header([text]).trim_end_matches('\n').to_owned()
}

/// Writes a small file, unless one of that name exists.
pub fn create_new(path: &Path, text: &str) -> std::io::Result<()> {
    fs::File::create_new(path)?
        .write_all(text.as_bytes())
        .inspect_err(|_| _ = fs::remove_file(path))
}

/// A file that is checked before the work starts, and replaced only once it is whole.
pub struct OutputFile {
    path: PathBuf,
}

impl OutputFile {
    /// Refuses a path that cannot be written, or that is one of the `inputs`.
    pub fn prepare(path: &Path, inputs: &[PathBuf]) -> anyhow::Result<Self> {
        if path == Path::new("-") {
            return Err(usage("standard output has the results, so name a file instead of -"));
        }
        let resolved = fs::canonicalize(path).ok();
        if resolved.is_some() && inputs.iter().any(|input| fs::canonicalize(input).ok() == resolved)
        {
            return Err(usage(format!("{} is an input, and would be overwritten", path.display())));
        }
        if path.is_dir() {
            bail!("cannot write {}: it is a folder", path.display());
        }
        let file = Self { path: resolved.unwrap_or_else(|| path.to_owned()) };
        if !file.is_device() {
            fs::File::create(file.draft())
                .and_then(|_| fs::remove_file(file.draft()))
                .with_context(|| file.failure())?;
        }
        Ok(file)
    }

    /// Whether writing one would replace the other, though neither need exist yet.
    pub fn clashes_with(&self, other: &Self) -> bool {
        let place = |file: &Self| {
            let path = std::path::absolute(&file.path).ok()?;
            Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
        };
        !self.is_device() && place(self) == place(other)
    }

    pub fn write(&self, text: &str) -> anyhow::Result<()> {
        self.write_with(|out| out.write_all(text.as_bytes()))
    }

    pub fn write_with(
        &self,
        write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
    ) -> anyhow::Result<()> {
        let target = if self.is_device() { self.path.clone() } else { self.draft() };
        let written = fs::File::create(&target).and_then(|file| {
            let mut out = BufWriter::new(file);
            write(&mut out).and_then(|()| out.flush())?;
            if target == self.path {
                Ok(())
            } else {
                out.get_ref().sync_all().and_then(|()| fs::rename(&target, &self.path))
            }
        });
        if written.is_err() && target != self.path {
            let _ = fs::remove_file(&target);
        }
        written.with_context(|| self.failure())
    }

    /// A pipe or a device such as `/dev/null` is written to, never replaced.
    fn is_device(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|found| !found.is_file())
    }

    fn draft(&self) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(format!(".{}.part", std::process::id()));
        name.into()
    }

    fn failure(&self) -> String {
        format!("cannot write {}", self.path.display())
    }
}
