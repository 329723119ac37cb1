//! Excel workbooks and Stata files. Each is written out as CSV text, so that one reader judges every table.

mod excel;
mod stata;

use std::panic::{self, AssertUnwindSafe};

use anyhow::anyhow;

/// The text and a note on it, if the bytes are those of a workbook or a Stata file.
pub(super) fn to_csv(
    bytes: &[u8],
    sheet: Option<&str>,
) -> Option<anyhow::Result<(String, Option<String>)>> {
    let read: &dyn Fn() -> anyhow::Result<(String, Option<String>)> =
        if bytes.starts_with(b"PK\x03\x04") {
            &|| excel::to_csv(bytes, sheet)
        } else if bytes.starts_with(b"<stata_dta>")
            || matches!(bytes, [102..=115, 1 | 2, 1, 0, ..]) && sheet.is_none()
        {
            &|| Ok((stata::to_csv(bytes)?, None))
        } else {
            return None;
        };
    // These parsers are other people's, and a damaged file must not end in their panic.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    panic::set_hook(hook);
    Some(outcome.unwrap_or_else(|_| Err(anyhow!("the file is damaged"))))
}

/// Line breaks become spaces, so that a line of the text is a row of the file.
fn text_cell(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "))
}
