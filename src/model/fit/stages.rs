//! The stages of a fit: clean the logs, search, build the model, and assess it.

use super::caveat::Caveat;
use super::effects::effects;
use super::faults::{self, FaultyRows};
use super::judge::{check_knowledge, judge};
use super::options::{check_family, least_structure};
use super::pairs::Pairs;
use super::runs::read_runs;
use super::sensitivity::Posterior;
use super::stops::leave_out_stops;
use super::{automatic, exact, warnings};
use crate::base::error::{Result, refuse};
use crate::base::journal::Journal;
use crate::base::order::sort_by_key;
use crate::base::progress::Progress;
use crate::identify::{Identified, Log, Record};
use crate::model::settings::SETTINGS;
use crate::model::{Fault, FaultKind, FitOptions, Grade, LagChoice, Model, StructureChoice};
use crate::models::gp::Approximation;
use crate::signals::{Columns, InputTiming, Role, Run, Structure};

impl Model {
    /// Several logs are separate runs of one plant.
    pub fn fit(data: &[Columns], options: &FitOptions) -> Result<Self> {
        Self::fit_with_progress(data, options, &mut |_| true)
    }

    /// `on_progress` hears fractions that rise to 1, and cancels the fit by returning `false`.
    pub fn fit_with_progress(
        data: &[Columns],
        options: &FitOptions,
        on_progress: &mut dyn FnMut(f64) -> bool,
    ) -> Result<Self> {
        Progress::run(on_progress, |progress| {
            Self::fit_in_steps(data, options, progress)
        })
    }

    pub(crate) fn fit_in_steps(
        data: &[Columns],
        options: &FitOptions,
        progress: &mut Progress,
    ) -> Result<Self> {
        let mut cleaned = CleanedLogs::new(data, options)?;
        let found = cleaned.search(progress)?;
        let (mut model, mut caveats) = cleaned.build(found.as_ref(), progress)?;
        model.selection = found
            .as_ref()
            .map(|found| automatic::selection(found, &cleaned.least, options));
        model.sample_time = options.sample_time;
        model.is_automatic = found.is_some();
        let (runs, mut faults) = (cleaned.runs, cleaned.faults);

        // Where faults made all the holes, their own warning says so.
        let names = cleaned.least.names();
        let has_nan = |column: &[f64]| column.iter().any(|value| value.is_nan());
        let has_holes = |log: &Columns| names.iter().any(|name| has_nan(&log[name]));
        if !data.iter().any(has_holes) {
            caveats.retain(|caveat| !caveat.is_about_missing_values());
        }
        sort_by_key(&mut faults, |at| {
            (at.signal.clone(), at.kind as u8, at.run, at.first_row)
        });
        model.warnings = caveats.iter().map(Caveat::to_string).collect();
        model.warnings.extend(faults::warnings(&faults, runs.len()));
        model.faults = faults;
        model.resolutions = cleaned.resolutions;
        model.structure.stops = cleaned.stops;
        let network = found.as_ref().filter(|found| found.exact.is_none());
        model.assess(
            &runs,
            network,
            options,
            &mut progress.part(0.98, 1.0),
            &mut Journal::default(),
        )?;
        Ok(model)
    }

    /// Adds the responses, the verdict and the warnings about the log. `network` is what the search
    /// found, unless this is an exact GP.
    pub(super) fn assess(
        &mut self,
        runs: &[Run],
        network: Option<&Identified>,
        options: &FitOptions,
        progress: &mut Progress,
        journal: &mut Journal,
    ) -> Result<()> {
        let logs: Vec<Log> = runs.iter().map(|run| run.columns.as_slice()).collect();
        let record = Record::new(
            &logs,
            &self.structure.spreads(),
            self.shape.outputs,
            SETTINGS.examined_rows,
        );
        let of_network = network
            .and_then(|found| Some(Posterior::OfParameters(&found.gp, found.root.as_ref()?)));
        let effects = effects(
            self,
            of_network.unwrap_or(Posterior::OfOutputs),
            &record,
            &mut progress.part(0.0, 0.5),
            journal,
        )?;
        let knowledge = options.knowledge()?;
        if network.is_none() {
            check_knowledge(self, &effects, &knowledge)?;
        }
        let work = SETTINGS.assessment_work * (record.len() * self.shape.drives) as f64;
        let verdict = journal.once(work, || judge(self, &effects, &record, &knowledge))?;
        let (is_trusted, progress) = (verdict.grade == Grade::Good, &mut progress.part(0.5, 1.0));
        let warnings = journal.once(work, || {
            warnings::of_model(self, runs, &record, is_trusted, progress)
        })??;
        self.warnings.extend(warnings);
        // A program that shows only the warnings must not miss an unfit model.
        for reason in verdict
            .reasons
            .iter()
            .filter(|_| verdict.grade == Grade::Unfit)
        {
            if !self.warnings.contains(&reason.message) {
                self.warnings.push(reason.message.clone());
            }
        }
        self.verdict = Some(verdict);
        self.responses = effects.into_iter().map(|effect| effect.response).collect();
        Ok(())
    }
}

/// The runs, with their faulty readings made missing.
struct CleanedLogs<'a> {
    options: &'a FitOptions,
    runs: Vec<Run>,
    /// With the lags that were given, or else the fewest that will do.
    least: Structure,
    faults: Vec<Fault>,
    /// For each output, the step between two values of its sensor, or 0.
    resolutions: Vec<f64>,
    stops: Vec<[f64; 2]>,
}

impl<'a> CleanedLogs<'a> {
    /// Leaves out the faults that show without a model.
    fn new(data: &[Columns], options: &'a FitOptions) -> Result<Self> {
        let mut runs = read_runs(data, options)?;
        check_family(options)?;
        options.knowledge()?;
        let outputs = options.outputs.len();
        let mut faults = Vec::new();
        for signal in (0..runs[0].columns.len()).filter(|_| !options.keep_faults) {
            for found in faults::find(&runs, outputs, signal) {
                faults.push(leave_out(&mut runs, signal, &found, options));
            }
        }
        let resolution = |output| faults::resolution(&runs, output);
        Ok(Self {
            options,
            least: least_structure(&runs, options)?,
            resolutions: (0..outputs).map(resolution).collect(),
            stops: Vec::new(),
            runs,
            faults,
        })
    }

    /// The automatic fit, if anything is left to it. If its model shows further spikes, it runs
    /// again without them.
    fn search(&mut self, progress: &mut Progress) -> Result<Option<Identified>> {
        let options = self.options;
        if !is_automatic(&self.runs, &self.least, options)? {
            return Ok(None);
        }
        if !options.keep_faults {
            self.stops = leave_out_stops(&mut self.runs, &self.resolutions);
        }
        let found = self.search_once(&mut progress.part(0.0, 0.85))?;
        let spikes = found.as_ref().map_or(&[][..], |found| &found.spikes);
        if spikes.is_empty() || options.keep_faults {
            return Ok(found);
        }
        for &[run, row, output] in spikes {
            let spike = FaultyRows {
                kind: FaultKind::Spike,
                run,
                rows: row..row + 1,
            };
            self.faults
                .push(leave_out(&mut self.runs, output, &spike, options));
        }
        self.least = least_structure(&self.runs, options)?;
        self.search_once(&mut progress.part(0.85, 0.97))
    }

    fn search_once(&self, progress: &mut Progress) -> Result<Option<Identified>> {
        let (runs, least, options) = (&self.runs, &self.least, self.options);
        automatic::search(runs, least, &self.resolutions, options, progress)
    }

    /// The model that was `found`, or else an exact GP.
    fn build(
        &self,
        found: Option<&Identified>,
        progress: &mut Progress,
    ) -> Result<(Model, Vec<Caveat>)> {
        let (runs, least, options) = (&self.runs, &self.least, self.options);
        match found {
            Some(found) if found.exact.is_none() => {
                return automatic::model(
                    found,
                    runs,
                    least,
                    options,
                    &mut progress.part(0.97, 0.98),
                    &mut Journal::default(),
                );
            }
            Some(_) => {
                return exact::fit(runs, least, options, true, &mut progress.part(0.85, 0.98));
            }
            None => {}
        }
        if let StructureChoice::Linear | StructureChoice::StateSpace = options.structure {
            if options.stability.is_some() || !options.signs.is_empty() {
                refuse!(
                    InvalidData,
                    "No model of this structure that the log supports has the stated signs and \
                     stability. Check them, or leave structure and lags open."
                );
            }
            refuse!(
                InvalidData,
                "The log has too few unbroken rows for this structure, or too many signals and \
                 lags. Log for longer, or leave structure open."
            );
        }
        exact::fit(runs, least, options, false, &mut progress.part(0.0, 0.98))
    }
}

/// Makes the readings missing.
fn leave_out(runs: &mut [Run], signal: usize, found: &FaultyRows, options: &FitOptions) -> Fault {
    runs[found.run].columns[signal][found.rows.clone()].fill(f64::NAN);
    let names = [&options.outputs[..], &options.inputs, &options.disturbances].concat();
    let was_moved =
        options.input_timing == InputTiming::Same && options.inputs.contains(&names[signal]);
    let last = runs[found.run].len() - 1;
    let logged = |row: usize| last.min(row + usize::from(was_moved));
    Fault {
        signal: names[signal].clone(),
        kind: found.kind,
        run: found.run,
        first_row: logged(found.rows.start),
        last_row: logged(found.rows.end - 1),
    }
}

/// Whether anything is left to choose. Either way, refuses a log that is of no use.
fn is_automatic(runs: &[Run], least: &Structure, options: &FitOptions) -> Result<bool> {
    let pairs = Pairs::new(runs, least)?;
    let rows = pairs.x.nrows();
    let limit = exact::dense_rows(least);
    if options.approximation == Approximation::None && rows > limit {
        refuse!(
            TooLarge,
            "A dense GP is limited to {limit} rows, and the data gives {rows}. Use approximation \
             \"auto\", or fewer rows."
        );
    }
    for (index, output) in least.with_role(Role::Output).iter().enumerate() {
        let formula = options.formula_of(index, least)?;
        pairs.unexplained(index, &output.name, formula.as_ref())?;
    }
    let is_open = options.lags == LagChoice::Auto
        || options.kernel.fixed().is_none()
        || options.leaves_mean_open()
        || options.structure == StructureChoice::StateSpace;
    Ok(is_open && options.hyperparameters.is_empty())
}
