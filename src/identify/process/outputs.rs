//! The process models of all outputs, as far as the request allows them.

use super::assemble::assemble;
use super::likelihood::Problem;
use super::optimise::Fitted;
use super::search::{Best, search};
use super::settings::SETTINGS;
use super::side_effects::{may_move, with_shared_delays};
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::progress::Progress;
use crate::dynamics::Stability::{self, Integrating, Stable, Unstable};
use crate::identify::estimate::Estimate;
use crate::identify::record::Record;
use crate::identify::request::Request;

pub(in crate::identify) struct ProcessModels {
    /// Each is one network: the best that is linear, and the best of all if that has a bend.
    pub estimates: Vec<Estimate>,
    /// Of the best of all. For each output and row, the innovation in its standard deviations, or 0.
    pub innovations: Vec<Vec<f64>>,
    /// Whether an input is a relay's duty whose timing within a sample counts.
    pub is_timed: bool,
    /// For each output and input, whether the log leaves room for an effect that matters.
    pub may_move: Vec<Vec<bool>>,
    /// Forms that were fitted.
    pub tried: usize,
}

/// None if the request rules process models out, or they would make too large a network.
pub(in crate::identify) fn fit_processes(
    request: &Request,
    record: &Record,
    least_sensor: &[f64],
    progress: &mut Progress,
    journal: &mut Journal,
) -> Result<Option<ProcessModels>> {
    let drives = record.columns.len() - record.outputs();
    let smallest = request.network(0, [1, 1], &vec![vec![0]; drives]);
    if !request.allows_processes() || record.len() == 0 || smallest.is_none() {
        return Ok(None);
    }
    let problems = Vec::from_iter((0..record.outputs()).map(|output| Problem {
        record,
        output,
        inputs: request.inputs,
        signs: request.knowledge.signs[output].clone(),
        least_sensor: least_sensor[output],
    }));
    let best = search_as_stated(request, &problems, progress, journal)?;
    let linear = Vec::from_iter(best.iter().map(|best| &best.linear));
    let of_all = Vec::from_iter(
        best.iter()
            .map(|best| best.bent.as_ref().unwrap_or(&best.linear)),
    );
    let linear = with_shared_delays(&problems, &linear, journal)?;
    let of_all = with_shared_delays(&problems, &of_all, journal)?;
    let work = SETTINGS.assembly_work * (problems.len() * record.len()) as f64;
    let mut estimates =
        Vec::from_iter(journal.once(work, || assemble(request, &problems, &linear))?);
    if best.iter().any(|best| best.bent.is_some()) {
        estimates.extend(journal.once(work, || assemble(request, &problems, &of_all))?);
    }
    let innovations = |fitted: &Fitted| fitted.likelihood.residuals[..record.len()].to_vec();
    let mut paths = linear.iter().flat_map(|fitted| &fitted.process.form.paths);
    Ok((!estimates.is_empty()).then(|| ProcessModels {
        estimates,
        innovations: of_all.iter().map(innovations).collect(),
        is_timed: paths.any(|path| path.is_timed),
        may_move: of_all
            .iter()
            .map(|it| may_move(it, request.inputs))
            .collect(),
        tried: best.iter().map(|best| best.tried).sum(),
    }))
}

/// A plant that is said to integrate or to run away does so in at least one output.
fn search_as_stated(
    request: &Request,
    problems: &[Problem],
    progress: &mut Progress,
    journal: &mut Journal,
) -> Result<Vec<Best>> {
    let mut search_all = |stabilities: &[Stability]| -> Result<Vec<Best>> {
        journal.each(problems.len(), progress, &|output, progress, journal| {
            let (problem, may_bend) = (&problems[output], request.allows_ridges());
            search(
                problem,
                stabilities,
                may_bend,
                progress.part(0.0, 1.0),
                journal,
            )
        })
    };
    let stated = match request.knowledge.stability {
        None => return search_all(&[Stable, Integrating, Unstable]),
        Some(stated) if stated == Stable || problems.len() == 1 => return search_all(&[stated]),
        Some(stated) => stated,
    };
    let mut best = search_all(&[Stable, stated])?;
    if best
        .iter()
        .all(|best| best.linear.process.form.stability != stated)
    {
        let mut forced = search_all(&[stated])?;
        let loss = |output: &usize| forced[*output].linear.cost - best[*output].linear.cost;
        let least = (0..best.len()).min_by(|a, b| loss(a).total_cmp(&loss(b)));
        let output = least.unwrap_or(0);
        best[output] = forced.swap_remove(output);
    }
    Ok(best)
}
