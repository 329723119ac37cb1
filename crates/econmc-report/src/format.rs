//! The output formats.

/// A way to write a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned columns for a terminal.
    #[default]
    Text,
    /// Full precision, with `NA` for an undefined number. The title and the notes are left out.
    Csv,
    /// An array with one object a row, at full precision, with `null` for a number that is not finite.
    Json,
    /// A pipe table.
    Markdown,
    /// A `table` environment that needs the `booktabs` package.
    Latex,
    /// A `<table>` element.
    Html,
}
