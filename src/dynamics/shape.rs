//! What a model's state holds, and how it shifts.

use crate::signals::{Regressor, Spread, Structure};
use std::ops::Range;

/// One argument of a model. Channels are the values and then the drives. To compute the values of
/// sample `k + 1`, it reads that channel at sample `k − age`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tap {
    pub channel: usize,
    pub age: usize,
}

impl Structure {
    /// The regressors as the arguments of a model with no hidden states.
    pub fn taps(&self) -> Vec<Tap> {
        let tap = |read: &Regressor| Tap {
            channel: read.signal,
            age: read.lag,
        };
        self.regressors.iter().map(tap).collect()
    }
}

/// Where a number comes from, some steps into a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// This entry of the state that the run started from.
    Start(usize),
    /// What `step` computed.
    Value { step: usize, index: usize },
    /// What acted during `step`.
    Drive { step: usize, index: usize },
}

/// The state is a shift register for each channel, newest first. The values' registers come first:
/// they are what an estimator is unsure of, as the drives that have acted are known.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub outputs: usize,
    /// Outputs and hidden states.
    pub values: usize,
    pub inputs: usize,
    /// Inputs and disturbances.
    pub drives: usize,
    /// Of each channel, in the training data.
    pub spreads: Vec<Spread>,
    taps: Vec<Tap>,
    registers: Vec<Range<usize>>,
    /// For each argument, its place in the state followed by the drives.
    places: Vec<usize>,
    all_arguments: Vec<usize>,
    uncertain_arguments: Vec<usize>,
    is_periodic: bool,
}

impl Shape {
    /// `spreads` has an entry for each channel.
    pub fn new(
        outputs: usize,
        values: usize,
        inputs: usize,
        spreads: Vec<Spread>,
        taps: Vec<Tap>,
    ) -> Self {
        // A drive of age 0 is the one that acts now, so it is not yet in the state.
        let needed = |tap: &Tap| tap.age + usize::from(tap.channel < values);
        let mut registers = Vec::new();
        let mut size = 0;
        for channel in 0..spreads.len() {
            let own = taps.iter().filter(|tap| tap.channel == channel);
            let length = own
                .map(needed)
                .fold(usize::from(channel < values), usize::max);
            registers.push(size..size + length);
            size += length;
        }
        let place = |tap: &Tap| match needed(tap) {
            0 => size + tap.channel - values,
            needed => registers[tap.channel].start + needed - 1,
        };
        Self {
            outputs,
            values,
            inputs,
            drives: spreads.len() - values,
            places: taps.iter().map(place).collect(),
            all_arguments: (0..taps.len()).collect(),
            uncertain_arguments: (0..taps.len())
                .filter(|&i| taps[i].channel < values)
                .collect(),
            is_periodic: spreads.iter().any(|spread| spread.period > 0.0),
            spreads,
            taps,
            registers,
        }
    }

    pub fn arguments(&self) -> usize {
        self.taps.len()
    }

    /// The length of the state.
    pub fn size(&self) -> usize {
        self.registers.last().map_or(0, |last| last.end)
    }

    /// The length of the state's first part, which holds values.
    pub fn uncertain_size(&self) -> usize {
        self.registers[self.values - 1].end
    }

    /// To ask for a whole Jacobian.
    pub fn all_arguments(&self) -> &[usize] {
        &self.all_arguments
    }

    /// The arguments that read values.
    pub fn uncertain_arguments(&self) -> &[usize] {
        &self.uncertain_arguments
    }

    /// The entries of the state that hold a channel. A value's first one is its present value.
    pub fn register(&self, channel: usize) -> Range<usize> {
        self.registers[channel].clone()
    }

    /// Where a value's present value stands in the state.
    pub fn head(&self, value: usize) -> usize {
        self.registers[value].start
    }

    /// The channel that an entry of the state holds.
    pub fn channel_of(&self, entry: usize) -> usize {
        self.registers
            .partition_point(|register| register.end <= entry)
    }

    /// The channel of a signal. Those are the outputs and the drives, without the hidden states.
    pub fn channel_of_signal(&self, signal: usize) -> usize {
        signal
            .checked_sub(self.outputs)
            .map_or(signal, |drive| self.values + drive)
    }

    /// Where an argument stands in the state followed by the drives.
    pub fn place(&self, argument: usize) -> usize {
        self.places[argument]
    }

    /// The channel that an argument reads.
    pub fn channel_read(&self, argument: usize) -> usize {
        self.taps[argument].channel
    }

    /// The unit in which a channel is scaled.
    #[inline]
    pub fn scale(&self, channel: usize) -> f64 {
        self.spreads[channel].scale()
    }

    /// The steps that pass before a drive first moves a value, beyond the one that all need. None if it is never read.
    pub fn dead_time_of(&self, drive: usize) -> Option<usize> {
        let own = self
            .taps
            .iter()
            .filter(|tap| tap.channel == self.values + drive);
        own.map(|tap| tap.age).min()
    }

    /// The dead time that all inputs share.
    pub fn dead_time(&self) -> usize {
        (0..self.inputs)
            .filter_map(|input| self.dead_time_of(input))
            .min()
            .unwrap_or(0)
    }

    /// The same arguments, with the inputs [`Self::dead_time`] sooner and the disturbances constant.
    pub fn without_dead_time(&self) -> Self {
        let dead_time = self.dead_time();
        let sooner = |&Tap { channel, age }: &Tap| match channel.checked_sub(self.values) {
            None => Tap { channel, age },
            Some(drive) if drive < self.inputs => Tap {
                channel,
                age: age - dead_time,
            },
            Some(_) => Tap { channel, age: 0 },
        };
        Self::new(
            self.outputs,
            self.values,
            self.inputs,
            self.spreads.clone(),
            self.taps.iter().map(sooner).collect(),
        )
    }

    /// Whether an output wraps.
    #[inline]
    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }

    /// A model knows one turn of an output that wraps. This moves the arguments onto that turn, and
    /// returns what to add back to each output. `units` gives a channel's origin and unit.
    pub fn wrap(&self, arguments: &mut [f64], units: &dyn Fn(usize) -> (f64, f64)) -> Vec<f64> {
        let mut turns = vec![None; self.outputs];
        for (argument, tap) in arguments.iter_mut().zip(&self.taps) {
            if let Some(turns) = turns.get_mut(tap.channel) {
                let (origin, unit) = units(tap.channel);
                // The newest value comes first, and takes the older ones along.
                *argument -= *turns.get_or_insert(
                    self.spreads[tap.channel].turns(origin + unit * *argument) / unit,
                );
            }
        }
        turns.into_iter().map(Option::unwrap_or_default).collect()
    }

    #[inline]
    pub fn gather(&self, state: &[f64], drives: &[f64], arguments: &mut [f64]) {
        for (argument, &place) in arguments.iter_mut().zip(&self.places) {
            *argument = match state.get(place) {
                Some(&entry) => entry,
                None => drives[place - state.len()],
            };
        }
    }

    #[inline]
    pub fn advance(&self, state: &mut [f64], values: &[f64], drives: &[f64]) {
        if state.len() > self.values {
            state.copy_within(..state.len() - 1, 1);
        }
        for (register, &newest) in self.registers.iter().zip(values.iter().chain(drives)) {
            if !register.is_empty() {
                state[register.start] = newest;
            }
        }
    }

    /// Where an argument of `step` comes from.
    pub fn argument_origin(&self, step: usize, argument: usize) -> Origin {
        let place = self.places[argument];
        match place.checked_sub(self.size()) {
            Some(index) => Origin::Drive { step, index },
            None => self.state_origin(step, place),
        }
    }

    /// Where an entry of the state comes from, after this many `steps`.
    pub fn state_origin(&self, steps: usize, entry: usize) -> Origin {
        let channel = self.channel_of(entry);
        let age = entry - self.registers[channel].start;
        match (steps.checked_sub(age + 1), channel.checked_sub(self.values)) {
            (None, _) => Origin::Start(entry - steps),
            (Some(step), None) => Origin::Value {
                step,
                index: channel,
            },
            (Some(step), Some(index)) => Origin::Drive { step, index },
        }
    }

    /// The state of a plant whose channels have held these levels for ever.
    pub fn steady_state(&self, levels: &[f64]) -> Vec<f64> {
        let each = self.registers.iter().zip(levels);
        each.flat_map(|(register, &level)| register.clone().map(move |_| level))
            .collect()
    }
}
