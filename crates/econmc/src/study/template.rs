//! What `study init` writes.

use crate::model::Model;

/// A study file that runs as it stands.
pub fn text(model: Model) -> String {
    let (name, estimators, own, truth, grid) = match model {
        Model::Het => (
            "het",
            r#""ols", "two-step", "ml", "bayes""#,
            "variance = \"~ x2\"      # the terms of the log variance\n",
            "gamma = [-2, 0.25]",
            "gamma2 = [0.0, 0.25]",
        ),
        Model::Ar1 => (
            "ar1",
            r#""ols", "two-step", "ml", "bayes""#,
            "start = \"stationary\"   # or \"first-zero\" as in the book, or \"presample-zero\"\n",
            "sigma2 = 1",
            "rho = [0.0, 0.5, 0.9]",
        ),
        Model::Linear => ("linear", r#""ols", "bayes""#, "", "sigma2 = 1", "beta2 = [0.0, 0.1]"),
        Model::Robust => ("robust", r#""ols", "ml", "bayes""#, "", "sigma2 = 1", "df = [1, 4]"),
    };
    let pieces = [
        ("{model}", name),
        ("{estimators}", estimators),
        ("{own}", own),
        ("{truth}", truth),
        ("{grid}", grid),
    ];
    pieces.iter().fold(include_str!("template.toml").to_owned(), |text, (hole, piece)| {
        text.replace(hole, piece)
    })
}
