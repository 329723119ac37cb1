//! Figure 2: how often each proposal for γ is accepted, as its width c varies.

use econ_models::het::HetProposal;
use econmc_report::Plot;

use super::curve::{Curves, size_note};
use crate::reproduce::book::{Method, REPLICATIONS, Run};
use crate::reproduce::context::{Context, Section};

const POINTS: usize = 40;

pub(super) fn run(context: &mut Context) -> anyhow::Result<Section> {
    let replications = if context.full { REPLICATIONS } else { 160 };
    let curve = |proposal| {
        let point = |c| (c, Run { replications, ..Run::new(Method::HetBayes(proposal, c)) });
        let points: Vec<_> = (1..=POINTS).map(|tenths| point(tenths as f64 / 10.0)).collect();
        (points[0].1.estimator().to_owned(), points)
    };
    let mut page = context.page();
    page.paragraph(
        "The chain proposes γ from a normal distribution around the MLE (BMLE) or around M2SE (BM2SE), with c times \
         that estimator's standard errors. A narrow proposal leaves the tails of the posterior unvisited and a wide \
         one is mostly rejected. The tables use c = 2, on the wide side of the peak.",
    );
    page.paragraph(size_note(context, POINTS, replications, POINTS));
    let curves = Curves {
        grid_name: "c",
        parameter: ("acceptance", 5),
        curves: vec![curve(HetProposal::Ml), curve(HetProposal::TwoStep)],
        published: vec![(1.2, Run::new(Method::HetBayes(HetProposal::Ml, 1.2)))],
    };
    let plot = Plot::new("Average acceptance rate, n = 20", "c", "Acceptance rate")
        .x_range(0.0, 4.0)
        .y_range(0.0, 0.6);
    curves.draw(context, page, plot)
}
