//! Climbs the ladder for as long as a log asks for more. A long log is sampled first.

use super::exact::score_exact;
use super::feedback::Feedback;
use super::finish::{Identified, conclude};
use super::ladder::displaces;
use super::merge::merge;
use super::misfit::has_misfit;
use super::plants::{Plant, separate_plants};
use super::process::{ProcessModels, fit_processes};
use super::record::{Cut, Record};
use super::request::Request;
use super::search::Search;
use super::train::Trainer;
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::progress::Progress;

/// The most rows on which all kinds of network are compared.
const COMPARED_ROWS: usize = 3_000;
/// The most readings on which the best few are then trained and scored.
const TRAINING_READINGS: usize = 24_000;
const FINALISTS: usize = 3;
/// Work for each row, in the trainer's units.
const WORK_PER_ROW: f64 = 1.4e6;
/// The same for the best few on a long log. It keeps the longest fit within a minute.
const WORK_PER_FURTHER_ROW: f64 = 1.0e6;
/// A log gets the work of so many more, since a short one has more optima to search among.
const SPARE_ROWS: usize = 2_000;
/// The progress at which the process models are done, and the networks.
const PROCESSES_END: f64 = 0.2;
const NETWORKS_END: f64 = 0.92;

/// What is examined of the logs.
struct Data {
    sample: Record,
    /// More of a log that the sample does not hold whole.
    longer: Option<Record>,
    /// For each output, the variance of its sensor's rounding.
    least_sensor: Vec<f64>,
    has_feedback: bool,
    /// Whether an input shows in the outputs of its own row.
    acts_early: bool,
}

/// None if the logs support no model of the kind that is asked for, or even the least is too large.
pub(crate) fn identify(request: &Request, progress: &mut Progress) -> Result<Option<Identified>> {
    let data = Data::new(request);
    let processes = data.fit_processes(request, progress)?;
    let may_move = processes.as_ref().map(|found| &found.may_move);
    if let Some(plants) = may_move.and_then(|may_move| separate_plants(request, may_move))
        && let Some(found) = climb_each(request, plants, &mut progress.part(PROCESSES_END, 1.0))?
    {
        return Ok(Some(found));
    }
    climb(request, &data, processes, true, progress)
}

fn climb_each(
    whole: &Request,
    plants: Vec<Plant>,
    progress: &mut Progress,
) -> Result<Option<Identified>> {
    let (count, mut parts) = (plants.len(), Vec::new());
    for (index, plant) in plants.into_iter().enumerate() {
        let columns = Vec::from_iter(whole.logs.iter().map(|log| plant.pick(log)));
        let logs = Vec::from_iter(columns.iter().map(Vec::as_slice));
        let (request, progress) = (
            &plant.request(whole, &logs),
            &mut progress.share(index, count),
        );
        let data = Data::new(request);
        let processes = data.fit_processes(request, progress)?;
        let Some(found) = climb(request, &data, processes, false, progress)? else {
            return Ok(None);
        };
        parts.push((plant, found));
    }
    Ok(merge(whole, &parts))
}

/// The exact GP cannot be part of a network, so it is tried only on a request that `is_whole`.
fn climb(
    request: &Request,
    data: &Data,
    processes: Option<ProcessModels>,
    is_whole: bool,
    progress: &mut Progress,
) -> Result<Option<Identified>> {
    let record = data.record();
    let climbs_on = processes
        .as_ref()
        .is_none_or(|found| data.asks_for_more(found));
    let (estimates, forms) =
        processes.map_or((Vec::new(), 0), |found| (found.estimates, found.tried));
    let lead = estimates
        .iter()
        .map(|it| it.network.layout.depth())
        .fold(1, usize::max);

    let (mut search, compared) = data.search_networks(request, climbs_on, lead, progress)?;
    if !climbs_on && record.outputs() > 1 {
        search.try_first_order()?;
    }
    let tried = forms + compared + search.trials.len();
    for mut estimate in estimates {
        search.trainer.follow(&mut estimate)?;
        search.admit(estimate)?;
    }
    let Some(mut found) = conclude(&mut search, data.sample.len(), tried)? else {
        return Ok(None);
    };
    let is_exact = search.trials[search.results()[0]].marks.is_exact();
    if climbs_on && is_whole && !is_exact && request.allows_exact_gp() {
        let (reach, winner) = (search.reach(), search.trials[search.results()[0]].clone());
        let cut = Cut {
            depth: 1,
            lead: search.lead,
            length: search.trainer.horizon,
        };
        drop(search);
        let progress = &mut progress.part(NETWORKS_END, 1.0);
        let marks = score_exact(request, record, cut, (&winner.marks, reach), progress)?;
        found.tried += usize::from(marks.is_some());
        let wins = marks.filter(|marks| displaces(marks, 0.0, &winner, reach));
        found.exact = wins.map(|marks| (marks.errors.clone(), marks.score(reach)));
    }
    Ok(Some(found))
}

impl Data {
    fn new(request: &Request) -> Self {
        let outputs = request.outputs();
        let record_of = |rows: usize| Record::new(request.logs, &request.spreads, outputs, rows);
        let sample = record_of(COMPARED_ROWS);
        let longer = (sample.share < 1.0)
            .then(|| record_of((TRAINING_READINGS / outputs).max(COMPARED_ROWS)));
        let record = longer.as_ref().unwrap_or(&sample);
        let each = (0..request.inputs).map(|input| Feedback::of_input(record, input));
        let each = Vec::from_iter(each);
        Self {
            sample,
            longer,
            least_sensor: request.least_sensor(),
            has_feedback: each.iter().any(|input| input.is_present),
            acts_early: each.iter().any(|input| input.acts_early),
        }
    }

    /// That which the winner is fitted to and scored on.
    fn record(&self) -> &Record {
        self.longer.as_ref().unwrap_or(&self.sample)
    }

    fn fit_processes(
        &self,
        request: &Request,
        progress: &mut Progress,
    ) -> Result<Option<ProcessModels>> {
        let progress = &mut progress.part(0.0, PROCESSES_END);
        fit_processes(
            request,
            self.record(),
            &self.least_sensor,
            progress,
            &mut Journal::default(),
        )
    }

    fn asks_for_more(&self, found: &ProcessModels) -> bool {
        // No higher rung sees a relay's timing, so it would guess that from what the thermostat reads.
        if self.has_feedback && found.is_timed {
            return false;
        }
        let layout = &found.estimates[0].network.layout;
        let delays =
            Vec::from_iter((layout.outputs..layout.ages.len()).map(|signal| layout.delay(signal)));
        let mut each = found.innovations.iter().enumerate();
        // One step ahead, an early effect passes for noise, and then no gain fits worse than another.
        self.acts_early
            || each.any(|(output, innovations)| {
                has_misfit(self.record(), output, innovations, &delays)
            })
    }

    /// The search on [`Self::record`], which is empty unless it `is_wanted`, and how many trials were
    /// made on the sample before it. No row is scored that has fewer than `lead` before it.
    fn search_networks<'a, 'b>(
        &'a self,
        request: &'a Request,
        is_wanted: bool,
        lead: usize,
        progress: &'b mut Progress,
    ) -> Result<(Search<'a, 'b>, usize)> {
        let start = |record, budget, lead, progress| {
            let trainer = Trainer::new(record, &self.least_sensor, budget, progress);
            Search::new(request, trainer, lead, self.has_feedback)
        };
        let budget = WORK_PER_ROW * (self.sample.len() + SPARE_ROWS) as f64;
        let Some(longer) = &self.longer else {
            let mut search = start(
                &self.sample,
                budget,
                lead,
                progress.part(PROCESSES_END, NETWORKS_END),
            );
            if is_wanted {
                search.try_all()?;
            }
            return Ok((search, 0));
        };
        let further =
            WORK_PER_FURTHER_ROW * (longer.len().max(COMPARED_ROWS) - COMPARED_ROWS / 2) as f64;
        let split = PROCESSES_END + (NETWORKS_END - PROCESSES_END) * budget / (budget + further);
        let trainer = Trainer::new(
            &self.sample,
            &self.least_sensor,
            budget,
            progress.part(PROCESSES_END, split),
        );
        let mut first = Search::new(request, trainer, lead, self.has_feedback);
        if is_wanted {
            first.try_all()?;
        }
        let finalists = first.best_of_each_layout().into_iter().take(FINALISTS);
        let finalists = Vec::from_iter(finalists.map(|at| first.trials[at].estimate.clone()));
        let (lead, compared) = (first.lead, first.trials.len());
        drop(first);
        let mut search = start(longer, further, lead, progress.part(split, NETWORKS_END));
        for finalist in finalists {
            if search.trainer.spent() < 0.4 {
                search.enter(finalist, 8)?;
            }
        }
        search.improve()?;
        Ok((search, compared))
    }
}
