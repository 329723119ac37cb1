//! A study of estimators that this crate does not ship: trimmed means, as the tails get heavier.

use econ_models::study::{Fitted, Grid, Inference, Study, estimator_fn};
use econ_models::variates::StudentT;
use econ_models::variates::prelude::*;

const ROWS: usize = 40;

/// With Tukey and McLaughlin's standard error, from the winsorised variance.
fn trimmed_mean(sample: &[f64], cut: usize) -> Fitted {
    let mut sorted = sample.to_vec();
    sorted.sort_by(f64::total_cmp);
    let kept = &sorted[cut..ROWS - cut];
    let (count, winsorised) =
        (kept.len() as f64, sorted.iter().map(|x| x.clamp(kept[0], kept[kept.len() - 1])));
    let (mean, centre) =
        (kept.iter().sum::<f64>() / count, winsorised.clone().sum::<f64>() / ROWS as f64);
    let error = (winsorised.map(|x| (x - centre) * (x - centre)).sum::<f64>()
        / (count * (count - 1.0)))
        .sqrt();
    Fitted::with_intervals([Inference::new(mean, error, mean - 1.96 * error..=mean + 1.96 * error)])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for cell in Grid::new().factor("df", [2.0, 5.0, 30.0]).cells() {
        let df = cell.get("df").ok_or("no df")?;
        let errors = StudentT::new(df)?;
        let mut study = Study::new(cell.key(StreamKey::new(1)), |rng| {
            errors.sample_iter(rng).take(ROWS).collect()
        });
        for cut in [0, 4, 10] {
            let estimator =
                estimator_fn(["centre"], move |sample: &Vec<f64>, _| Ok(trimmed_mean(sample, cut)));
            study = study.estimator(format!("{cut:2} cut from each end"), estimator);
        }
        for results in study.run(0..20_000)? {
            let record = results.performance(0, 0.0);
            let (rmse, coverage) =
                record.rmse.zip(record.coverage).ok_or("every replication failed")?;
            println!(
                "df {df:2}, {}: RMSE {:.3} ± {:.3}, coverage {:.3}",
                results.estimator(),
                rmse.value,
                rmse.std_error,
                coverage.value
            );
        }
    }
    Ok(())
}
