//! A switched input, and the schedules that it may follow. A schedule has the place of a level for
//! each step.

use crate::problem::{Input, Layout, Problem, Switching};

/// A switched input, and where it stands.
pub(crate) struct Relay<'a> {
    pub index: usize,
    input: &'a Input,
    pub switching: &'a Switching,
    /// As the plan begins.
    pub dwell: Dwell,
}

/// The place of a relay's level, and the samples for which it has held that, and has been on.
#[derive(Clone, Copy)]
pub(crate) struct Dwell {
    pub level: usize,
    held: usize,
    running: usize,
}

impl Dwell {
    /// After one more sample, at this level.
    pub fn then(self, level: usize) -> Self {
        Self {
            level,
            held: 1 + usize::from(level == self.level) * self.held,
            running: usize::from(level > 0) * (self.running + 1),
        }
    }
}

impl<'a> Relay<'a> {
    pub fn all(problem: &'a Problem, past: &[Vec<f64>]) -> Vec<Self> {
        let mut relays = Vec::new();
        for (index, input) in problem.inputs.iter().enumerate() {
            let Some(switching) = &input.switching else {
                continue;
            };
            let oldest_first = past[problem.layout.outputs + index].iter().rev();
            let levels = oldest_first.map(|&value| switching.levels.nearest(value));
            let unknown = Dwell {
                level: 0,
                held: 0,
                running: 0,
            };
            relays.push(Self {
                index,
                input,
                switching,
                dwell: levels.fold(unknown, Dwell::then),
            });
        }
        relays
    }

    /// Its slot at each step.
    pub fn slots<'b>(&self, layout: &'b Layout) -> impl Iterator<Item = usize> + use<'b> {
        let index = self.index;
        (0..layout.horizon).map(move |step| layout.input(step, index))
    }

    /// Writes a schedule into a plan, and returns what its switches cost.
    pub fn write(&self, layout: &Layout, schedule: &[usize], plan: &mut [f64]) -> f64 {
        for (slot, &level) in self.slots(layout).zip(schedule) {
            plan[slot] = self.switching.levels[level];
        }
        let cost = |step: usize| {
            self.switching
                .cost_of(self.before(schedule, step), schedule[step])
        };
        (0..schedule.len()).map(cost).sum()
    }

    pub fn can_follow(&self, from: usize, to: usize) -> bool {
        (self.switching.levels[to] - self.switching.levels[from]).abs() <= self.input.max_move
    }

    /// Whether its holds and its greatest move let it take this level next.
    pub fn may_take(&self, dwell: Dwell, level: usize) -> bool {
        let switching = self.switching;
        let has_held = dwell.held >= switching.min_hold
            && (dwell.level > 0 || dwell.held >= switching.min_off)
            && (level > 0 || dwell.running >= switching.min_on);
        level == dwell.level || has_held && self.can_follow(dwell.level, level)
    }

    fn before(&self, schedule: &[usize], step: usize) -> usize {
        *schedule[..step].last().unwrap_or(&self.dwell.level)
    }

    /// The steps at which a schedule switches.
    pub fn switches(&self, schedule: &[usize]) -> Vec<usize> {
        (0..schedule.len())
            .filter(|&step| schedule[step] != self.before(schedule, step))
            .collect()
    }

    pub fn allows(&self, schedule: &[usize]) -> bool {
        let take = |dwell: Dwell, &level| self.may_take(dwell, level).then(|| dwell.then(level));
        schedule.iter().try_fold(self.dwell, take).is_some()
    }

    /// The schedule with `count` switches from the one at `first` on moved by a step, and any that
    /// are then too close pushed along.
    pub fn shifted(
        &self,
        schedule: &[usize],
        first: usize,
        count: usize,
        is_later: bool,
    ) -> Option<Vec<usize>> {
        let switches = self.switches(schedule);
        let hold = self.switching.min_hold;
        let mut times = switches.clone();
        for time in times.iter_mut().skip(first).take(count) {
            *time = if is_later {
                *time + 1
            } else {
                time.checked_sub(1)?
            };
        }
        for index in 1..times.len() {
            times[index] = times[index].max(times[index - 1] + hold * usize::from(is_later));
        }
        for index in (1..times.len()).rev() {
            times[index - 1] = times[index - 1].min(times[index].checked_sub(hold)?);
        }
        let mut moved = vec![self.dwell.level; schedule.len()];
        for (&time, &switch) in times.iter().zip(&switches) {
            moved[time.min(schedule.len())..].fill(schedule[switch]);
        }
        Some(moved)
    }

    /// The schedule without the level that the switch at `first` leads to.
    pub fn skipped(&self, schedule: &[usize], first: usize) -> Vec<usize> {
        let switches = self.switches(schedule);
        let start = switches[first];
        let end = switches.get(first + 1).copied().unwrap_or(schedule.len());
        let mut shorter = schedule.to_vec();
        shorter[start..end].fill(self.before(schedule, start));
        shorter
    }
}
