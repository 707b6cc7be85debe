//! The ladder's first rung alone, in pieces: what a running controller can afford.

use super::finish::{Identified, posterior};
use super::pass::Task;
use super::process::fit_processes;
use super::record::Record;
use super::request::Request;
use super::settings::SETTINGS;
use super::train::Trainer;
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::progress::Progress;

/// The process model with the most evidence. Nothing is held out, as the caller tries it on later
/// rows. None if it would be too large, or is not finite.
pub(crate) fn identify_process(
    request: &Request,
    progress: &mut Progress,
    journal: &mut Journal,
) -> Result<Option<Identified>> {
    let record = &Record::new(
        request.logs,
        &request.spreads,
        request.outputs(),
        usize::MAX,
    );
    let least_sensor = &request.least_sensor();
    let found = fit_processes(request, record, least_sensor, progress, journal)?;
    let Some((mut estimate, tried)) =
        found.and_then(|mut it| Some((it.estimates.pop()?, it.tried)))
    else {
        return Ok(None);
    };
    let work = SETTINGS.conclusion_work * (record.len() * estimate.network.parameters.len()) as f64;
    journal.once(work, || {
        let mut trainer = Trainer::new(record, least_sensor, f64::MAX, progress.part(1.0, 1.0));
        trainer.follow(&mut estimate).ok()?;
        let task = Task {
            record,
            windows: &trainer.filtered_windows(&estimate.network),
            free_run: None,
        };
        Some(Identified {
            gp: posterior(&estimate, &task)?,
            root: estimate.structured_root,
            exact: None,
            ranking: Vec::new(),
            horizons: [1, trainer.horizon, trainer.horizon],
            compared_rows: record.len(),
            tried,
            growth: estimate.growth,
            runs_freely: true,
            optimism: vec![1.0; record.outputs()],
            spikes: Vec::new(),
        })
    })
}
