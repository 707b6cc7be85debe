//! A model of the same signals from other rows, fitted in pieces between a controller's steps.

use super::{automatic, faults};
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::progress::Progress;
use crate::identify::{Log, identify_process};
use crate::model::settings::SETTINGS;
use crate::model::{FitOptions, Model, StructureChoice};
use crate::signals::{Lags, Role, Run, Spread, Structure};

impl Model {
    /// A process model, with these `spreads` for its signals. None if the rows support none.
    pub(crate) fn refit(
        &self,
        mut runs: Vec<Run>,
        spreads: &[Spread],
        may_bend: bool,
        journal: &mut Journal,
    ) -> Result<Option<Self>> {
        let (least, options) = &self.refit_request(spreads, may_bend)?;
        let (outputs, rows) = (self.shape.outputs, runs.iter().map(Run::len).sum::<usize>());
        let (runs, resolutions) = &journal.once(SETTINGS.assessment_work * rows as f64, || {
            for output in 0..outputs {
                for found in faults::find(&runs, outputs, output) {
                    runs[found.run].columns[output][found.rows].fill(f64::NAN);
                }
            }
            let resolutions = (0..outputs).map(|output| faults::resolution(&runs, output));
            let resolutions = Vec::from_iter(resolutions);
            (runs, resolutions)
        })?;
        let logs: Vec<Log> = runs.iter().map(|run| run.columns.as_slice()).collect();
        let request = &automatic::request(&logs, least, resolutions, options)?;
        Progress::run(&mut |_| true, |progress| {
            let Some(found) = journal.piece(|it| identify_process(request, progress, it))? else {
                return Ok(None);
            };
            let (mut model, _) = automatic::model(&found, runs, least, options, progress, journal)?;
            (model.sample_time, model.is_automatic) = (self.sample_time, true);
            model.resolutions.clone_from(resolutions);
            model.structure.stops.clone_from(&self.structure.stops);
            model.assess(runs, Some(&found), options, progress, journal)?;
            Ok(Some(model))
        })
    }

    fn refit_request(&self, spreads: &[Spread], may_bend: bool) -> Result<(Structure, FitOptions)> {
        let mut signals = self.structure.signals.clone();
        for (signal, &spread) in signals.iter_mut().zip(spreads) {
            (signal.spread, signal.lags) = (spread, Lags::latest(1));
        }
        let names = |role| {
            Vec::from_iter(
                self.structure
                    .with_role(role)
                    .iter()
                    .map(|it| it.name.clone()),
            )
        };
        let options = FitOptions {
            inputs: names(Role::Input),
            outputs: names(Role::Output),
            disturbances: names(Role::Disturbance),
            structure: match may_bend {
                true => StructureChoice::Auto,
                false => StructureChoice::Linear,
            },
            ..FitOptions::default()
        };
        Ok((
            Structure::new(signals, self.structure.input_timing)?,
            options,
        ))
    }
}
