//! When to search, and how long a horizon a way needs.

use super::scout::Scout;
use super::search::search;
use super::settings::SETTINGS;
use crate::base::limits::MAX_HORIZON;
use crate::control::plans::NamedPlan;

#[derive(Clone, Debug, Default)]
pub(crate) struct Detour {
    /// Of the next step. 0 for the usual one.
    pub horizon: usize,
    /// What the last plan's errors added up to, if it began away from its goal and came to it.
    pub way_cost: Option<f64>,
    /// The steps until a plan is looked at again.
    pub wait: usize,
    /// Searches in a row that have found nothing.
    pub failures: u32,
}

/// What a plan's errors show.
struct Course {
    /// The first step from which it stays at the goal.
    arrival: usize,
    cost: f64,
    /// Whether it goes away from the goal at some time.
    turns_back: bool,
}

impl Detour {
    /// Follows a step, whose `plan` a way round may replace from its second step on.
    pub fn review(&mut self, scout: &Scout, plan: &mut NamedPlan) {
        let (problem, usual) = (&scout.stated.problem, scout.setup.design.horizon);
        let (course, horizon) = (Course::of(scout), problem.layout.horizon);
        let (arrives, last_cost) = (course.arrival < horizon, self.way_cost);
        self.way_cost = (arrives && course.arrival > 0).then_some(course.cost);
        self.wait = self.wait.saturating_sub(1);
        if arrives {
            self.failures = 0;
            self.shorten(course.arrival, usual);
            // A descent keeps the number of swings that it started with.
            let is_new = last_cost.is_none_or(|last| course.cost > SETTINGS.setback * last);
            if !(is_new
                && course.turns_back
                && course.arrival > 0
                && scout.setup.stabilises(problem))
            {
                return;
            }
        }
        let has_rest = scout.error(scout.goal.levels) <= SETTINGS.near;
        if !has_rest || scout.stated.situation.counted(horizon + 1) <= horizon {
            self.horizon = 0;
            return;
        } else if self.wait > 0 {
            return;
        }
        self.wait = usual.div_ceil(SETTINGS.looks);
        if !course.turns_back && is_on_its_way(scout) {
            return;
        }
        // A stable plant that could go straight there is held back by a limit or a margin.
        let found = search(scout, self.way_cost.unwrap_or(f64::INFINITY));
        match found.filter(|(_, way)| scout.setup.stabilises(problem) || goes_round(scout, way)) {
            Some((cost, way)) => {
                let layout = &problem.layout;
                let inputs = plan.0[layout.outputs..][..layout.inputs].iter_mut();
                for (input, planned) in inputs.enumerate() {
                    planned.truncate(1);
                    planned.extend(way.iter().skip(input).step_by(layout.inputs));
                }
                self.horizon = (way.len() / layout.inputs).clamp(usual + 1, MAX_HORIZON);
                self.way_cost = Some(cost);
            }
            None if arrives => {}
            None => {
                self.wait = usual << self.failures.min(SETTINGS.most_doublings);
                (self.horizon, self.failures) = (0, self.failures.saturating_add(1));
            }
        }
    }

    /// An unstable plant multiplies errors through the steps at its goal, so few are kept.
    fn shorten(&mut self, arrival: usize, usual: usize) {
        if arrival == 0 {
            self.horizon = 0;
        } else if arrival + usual + usual / 2 <= self.horizon {
            self.horizon = arrival + usual;
        }
    }
}

impl Course {
    fn of(scout: &Scout) -> Self {
        let (layout, plan) = (
            &scout.stated.problem.layout,
            &scout.stated.workspace.nominal.values,
        );
        let (mut arrival, mut cost, mut least, mut turns_back) = (0, 0.0, f64::INFINITY, false);
        for step in 0..layout.horizon {
            let error = scout.error(&plan[layout.means_at(step)]);
            if error > SETTINGS.near {
                arrival = step + 1;
            }
            turns_back |= error > least + SETTINGS.near;
            (cost, least) = (cost + error, least.min(error));
        }
        Self {
            arrival,
            cost,
            turns_back,
        }
    }
}

/// Whether the regulator, from where the plan ends, would only come nearer.
fn is_on_its_way(scout: &Scout) -> bool {
    let walker = &mut scout.along_plan(scout.stated.problem.layout.horizon);
    let error = walker.error;
    scout.regulate(walker, error, SETTINGS.longest_way, &mut Vec::new())
        || walker.error < 0.9 * error
}

/// Whether a way goes away from the goal before it first comes there.
fn goes_round(scout: &Scout, way: &[f64]) -> bool {
    let walker = &mut scout.along_plan(1);
    let mut least = walker.error;
    for inputs in way.chunks(scout.stated.problem.layout.inputs) {
        scout.step(walker, inputs);
        if least > SETTINGS.near && walker.error > least + SETTINGS.near {
            return true;
        }
        least = least.min(walker.error);
    }
    false
}
