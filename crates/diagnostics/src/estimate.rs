//! A simulated number with its uncertainty.

/// A Monte Carlo estimate and its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its Monte Carlo standard error.
    pub std_error: f64,
}

/// The value, then its standard error.
impl From<Estimate> for (f64, f64) {
    fn from(Estimate { value, std_error }: Estimate) -> Self {
        (value, std_error)
    }
}
