//! What a process model of one output is made of, and the parameters that it then has.

use super::settings::SETTINGS;
use crate::base::order::sort_by;
use crate::dynamics::Stability;
use std::ops::{Index, IndexMut};

pub(super) const HIGHEST_ORDER: usize = 3;

/// The discrete choices.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Form {
    pub order: usize,
    /// Of the pole next to the output. All others are stable.
    pub stability: Stability,
    pub load: Load,
    /// Whether the plant had settled before each segment began, as before a step test.
    pub starts_at_rest: bool,
    /// Whether the output's losses bend with its level, as a tank's outflow does.
    pub is_bent: bool,
    pub paths: Vec<Path>,
}

/// What moves the plant beside its drives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Load {
    None,
    /// Independent from sample to sample. A network needs no state for it.
    White,
    Lasting,
}

/// From one drive to the output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Path {
    /// Fewer than the order.
    pub zeros: usize,
    pub is_bent: bool,
    /// Whether it is a relay's duty, whose timing within a sample counts.
    pub is_timed: bool,
    /// Whether the dead time is held at a whole number of samples.
    pub is_delay_whole: bool,
}

/// What the likelihood is not linear in. All but the last three are logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parameter {
    /// `τ` and `ζ` of a pair of poles, `τ²s² + 2ζτs + 1`.
    PairTime,
    Damping,
    /// Of a single pole.
    LagTime,
    /// In which an unstable pole multiplies an error by e.
    GrowthTime,
    Sensor,
    LoadSize,
    LoadTime,
    LoadLead,
    /// Of a drive's bend, or with None of the output's.
    BendSharpness(Option<usize>),
    BendPlace(Option<usize>),
    Delay(usize),
}

impl Parameter {
    const SHARED: usize = 8;

    fn place(self) -> usize {
        let first = |drive: Option<usize>| Self::SHARED + 3 * drive.map_or(0, |drive| drive + 1);
        match self {
            Self::PairTime => 0,
            Self::Damping => 1,
            Self::LagTime => 2,
            Self::GrowthTime => 3,
            Self::Sensor => 4,
            Self::LoadSize => 5,
            Self::LoadTime => 6,
            Self::LoadLead => 7,
            Self::BendSharpness(drive) => first(drive),
            Self::BendPlace(drive) => first(drive) + 1,
            Self::Delay(drive) => first(Some(drive)) + 2,
        }
    }
}

impl Form {
    /// The stable poles: a pair if there are two, and a single one if one is left.
    fn stable_poles(&self) -> usize {
        self.order - usize::from(self.stability != Stability::Stable)
    }

    pub fn has_pair(&self) -> bool {
        self.stable_poles() >= 2
    }

    pub fn has_lag(&self) -> bool {
        self.stable_poles() % 2 == 1
    }

    /// Those that are to be estimated.
    pub fn parameters(&self) -> Vec<Parameter> {
        use Parameter::*;
        let has_load = self.load != Load::None;
        let mut all = vec![
            (PairTime, self.has_pair()),
            (Damping, self.has_pair()),
            (LagTime, self.has_lag()),
            (GrowthTime, self.stability == Stability::Unstable),
            (Sensor, true),
            (LoadSize, has_load),
            (LoadTime, self.load == Load::Lasting),
            (LoadLead, has_load && self.order > 1),
            (BendSharpness(None), self.is_bent),
            (BendPlace(None), self.is_bent),
        ];
        for (drive, path) in self.paths.iter().enumerate() {
            all.extend([
                (BendSharpness(Some(drive)), path.is_bent),
                (BendPlace(Some(drive)), path.is_bent),
                (Delay(drive), !path.is_delay_whole),
            ]);
        }
        all.into_iter()
            .filter_map(|(parameter, is_used)| is_used.then_some(parameter))
            .collect()
    }

    /// Twice the negative logarithm of this form's prior probability, less a constant.
    pub fn rarity(&self, inputs: usize) -> f64 {
        let of_path = |path: &Path| path.zeros + usize::from(path.is_bent);
        let features = self.order.saturating_sub(2)
            + usize::from(self.is_bent)
            + self.paths[..inputs].iter().map(of_path).sum::<usize>();
        SETTINGS.feature_odds * features as f64 + SETTINGS.stability_odds[self.stability as usize]
    }
}

/// A form, and a value for every parameter that any form could have.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Process {
    pub form: Form,
    values: Vec<f64>,
}

impl Process {
    pub fn new(form: Form) -> Self {
        let values = vec![0.0; Parameter::SHARED + 3 * (1 + form.paths.len())];
        Self { form, values }
    }

    /// The value of a parameter that is kept as a logarithm.
    pub fn size(&self, parameter: Parameter) -> f64 {
        self[parameter].exp()
    }

    /// The time constants of the stable poles, slowest first. A pair that rings gives `τ` twice.
    pub fn time_constants(&self) -> Vec<f64> {
        let mut times = Vec::from_iter(self.form.has_lag().then(|| self.size(Parameter::LagTime)));
        if self.form.has_pair() {
            let damping = self.size(Parameter::Damping).max(1.0);
            let ratio = damping + (damping * damping - 1.0).sqrt();
            let time = self.size(Parameter::PairTime);
            times.extend([time * ratio, time / ratio]);
        }
        sort_by(&mut times, |a, b| b.total_cmp(a));
        times
    }

    /// Gives it these stable poles, slowest first, and the order that follows.
    pub fn set_time_constants(&mut self, times: &[f64]) {
        let form = &mut self.form;
        form.order = times.len() + usize::from(form.stability != Stability::Stable);
        if let [slow, fast, ..] = *times {
            let time = (slow * fast).sqrt();
            self[Parameter::PairTime] = time.ln();
            self[Parameter::Damping] = (0.5 * (slow + fast) / time).ln();
        }
        if let [time] | [_, _, time] = *times {
            self[Parameter::LagTime] = time.ln();
        }
    }
}

impl Index<Parameter> for Process {
    type Output = f64;

    fn index(&self, parameter: Parameter) -> &f64 {
        &self.values[parameter.place()]
    }
}

impl IndexMut<Parameter> for Process {
    fn index_mut(&mut self, parameter: Parameter) -> &mut f64 {
        &mut self.values[parameter.place()]
    }
}
