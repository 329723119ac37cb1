//! The algorithms of Tanizaki's book (sections 11.6 and 11.7), by name.
//!
//! They are here for teaching, and to follow published sequences; the crate's defaults are faster. `draw` consumes a
//! generator's own uniform numbers in the book's order. Each also works as a `Distribution` over any generator.
//!
//! ```
//! use variates::classic::{ClassicGamma, GammaAlgorithm, NormalAlgorithm};
//! use variates::rng_core::classic::Lecuyer88;
//!
//! let mut rng = Lecuyer88::new([1, 1])?;
//! let z = NormalAlgorithm::BoxMuller.draw(&mut rng);
//! let x = ClassicGamma::with_scale("cheng".parse::<GammaAlgorithm>()?, 2.5, 1.0)?.draw(&mut rng);
//! assert!(z.is_finite() && x > 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod approximations;
mod gamma;
mod normal;

pub use approximations::{normal_upper_tail, odeh_evans_quantile};
pub use gamma::{ClassicGamma, GammaAlgorithm};
pub use normal::NormalAlgorithm;

/// Gives an enum of algorithms its list, its names and `FromStr`.
macro_rules! named_algorithms {
    ($kind:ident: $first:ident = $first_name:literal $(, $variant:ident = $name:literal)*) => {
        impl $kind {
            /// Every algorithm.
            pub const ALL: &[Self] = &[Self::$first $(, Self::$variant)*];

            /// The name that `parse` takes.
            pub fn name(self) -> &'static str {
                match self {
                    Self::$first => $first_name,
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl std::str::FromStr for $kind {
            type Err = $crate::ParameterError;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let problem = concat!("must be one of ", $first_name $(, ", ", $name)*);
                let found = Self::ALL.iter().copied().find(|algorithm| algorithm.name() == name);
                found.ok_or($crate::ParameterError::Invalid { name: "the algorithm", problem })
            }
        }
    };
}
use named_algorithms;
