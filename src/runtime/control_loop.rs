//! The public loop: making one, and telling it what happens between samples.

use super::actuator::Actuator;
use super::clock::{Clock, check_time};
use super::loaded::Loaded;
use super::options::{LoopMode, LoopOptions};
use super::readings::Readings;
use super::schedule::{Schedule, check_value};
use super::settings::SETTINGS;
use crate::base::error::{Result, refuse, suggestion};
use crate::base::json::{self, Named};
use crate::control::Controller;
use crate::signals::Role;

/// A [`Controller`] that can be left running. Give it readings as they come, call [`Self::tick`]
/// when [`Self::wait_ms`] has passed, and send the inputs that it returns.
///
/// It reads no clock and owns no timer. Times are milliseconds on any one clock, which must
/// outlast a restart if the loop is saved. A call that is refused changes nothing.
///
/// ```
/// # use lingp::experiment::paper;
/// use lingp::{Controller, Loop, LoopOptions};
///
/// # let log = paper::log(100, &mut lingp::Random::seeded(1))?;
/// # let model = lingp::Model::fit(&[log], &paper::Preset::default().fit)?;
/// let controller = Controller::new(&model, Default::default())?;
/// let options = LoopOptions::new(1.0, [("u".to_string(), 0.0)].into());
/// let mut running = Loop::new(Some(controller), options)?;
/// running.schedule("y", &[(0.0, -0.3)])?;
/// running.read("y", 0.1, 0.0)?;
/// assert_eq!(running.tick(0.0)?.unwrap().obstacle, None);
///
/// // A minute later, the sensor has not been heard again.
/// assert_eq!(running.tick(60_000.0)?.unwrap().inputs["u"], 0.0);
/// # Ok::<(), lingp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Loop {
    pub(super) options: LoopOptions,
    pub(super) loaded: Option<Loaded>,
    pub(super) mode: LoopMode,
    pub(super) clock: Clock,
    pub(super) progress: Progress,
    pub(super) readings: Readings,
    /// By output its reference, and by disturbance or parameter its forecast.
    pub(super) schedules: Named<Schedule>,
    /// What the local clock is ahead of the times that it is given.
    pub(super) utc_offset_ms: f64,
    /// One for each safe value, in their order.
    pub(super) actuators: Named<Actuator>,
}

/// How the controller stands to the plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    /// It starts anew, as soon as it has all that it needs.
    Waiting,
    /// It has seen every sample up to the last.
    Tracking,
    /// It starts anew, but only by the clock, or each message would set off another try.
    Failed,
}

impl Loop {
    /// Without a controller it waits for [`Self::load`], and meanwhile the safe values and the
    /// manual mode work.
    pub fn new(controller: Option<Controller>, options: LoopOptions) -> Result<Self> {
        options.check()?;
        let initial = options.initial.clone().unwrap_or_default();
        Ok(Self {
            loaded: controller.map(|it| Loaded::new(it, &options)).transpose()?,
            mode: options.mode.unwrap_or_default(),
            clock: Clock::default(),
            progress: Progress::Waiting,
            readings: Readings::default(),
            schedules: initial.map_values(Schedule::constant),
            utc_offset_ms: 0.0,
            actuators: options.safe.clone().map_values(|_| Actuator::default()),
            options,
        })
    }

    /// One whose controller starts with no model, as [`Controller::autotune`] does. It probes while the
    /// mode is auto, and sends the safe values if that fails.
    #[cfg(feature = "fit")]
    pub fn autotune(
        mut controller: crate::control::AutotuneOptions,
        options: LoopOptions,
    ) -> Result<Self> {
        options.check()?;
        controller.sample_time.get_or_insert(options.period);
        Self::new(Some(Controller::autotune(controller)?), options)
    }

    /// Replaces the controller, which starts from fresh readings. It refuses a model for another
    /// period, one whose verdict is unfit, and one with an input that has no safe value.
    pub fn load(&mut self, controller: Controller) -> Result<()> {
        self.loaded = Some(Loaded::new(controller, &self.options)?);
        self.progress = Progress::Waiting;
        self.readings.forget_doubts();
        Ok(())
    }

    /// As given, without defaults.
    pub fn options(&self) -> &LoopOptions {
        &self.options
    }

    /// The controller, once there is one.
    pub fn controller(&self) -> Option<&Controller> {
        self.loaded.as_ref().map(|loaded| &loaded.controller)
    }

    /// Changes the controller's options, as [`Controller::configure_json`] does.
    pub fn configure_json(&mut self, changes: &str) -> Result<()> {
        let Some(loaded) = &mut self.loaded else {
            refuse!(InvalidOption, "There is no model yet.");
        };
        loaded.controller.configure_json(changes)
    }

    /// Says by how many minutes the local clock is ahead of UTC, for [`LoopOptions::daily`]. It is 0 at
    /// first, and is not saved. Say it before each tick to follow summer time.
    pub fn set_utc_offset(&mut self, minutes: i32) {
        self.utc_offset_ms = 60_000.0 * f64::from(minutes);
    }

    /// The present mode.
    pub fn mode(&self) -> LoopMode {
        self.mode
    }

    /// Whether it still sends inputs: it is not off, or the plant may lack a safe value.
    pub fn is_driving(&self) -> bool {
        self.mode != LoopMode::Off || self.actuators.values().any(Actuator::needs_repeat)
    }

    /// For a host that stops: returns the safe values if it is driving, and notes that they act.
    /// The mode stays, so a loop that is saved afterwards carries on from them.
    pub fn suspend(&mut self) -> Named<f64> {
        if !self.is_driving() {
            return Named::new();
        }
        for (actuator, &safe) in self.actuators.values_mut().zip(self.options.safe.values()) {
            actuator.acting = Some(safe);
        }
        self.options.safe.clone()
    }

    /// Returns what to send at once. Manual starts from what acts now, and off from the safe values.
    pub fn set_mode(&mut self, mode: LoopMode) -> Named<f64> {
        if std::mem::replace(&mut self.mode, mode) == mode {
            return Named::new();
        }
        for (actuator, &safe) in self.actuators.values_mut().zip(self.options.safe.values()) {
            (actuator.manual, actuator.stopping) = (actuator.acting, None);
            if mode == LoopMode::Off {
                actuator.stop(safe);
            }
        }
        match mode {
            LoopMode::Off => self.options.safe.clone(),
            LoopMode::Auto | LoopMode::Manual => Named::new(),
        }
    }

    /// Turns it off for something else to drive the plant, so the safe values are not repeated.
    /// Returns what to send at once.
    pub fn hand_over(&mut self) -> Named<f64> {
        let inputs = self.set_mode(LoopMode::Off);
        for actuator in self.actuators.values_mut() {
            actuator.stopping = None;
        }
        inputs
    }

    /// Sets an input in manual mode, to its safe value or to one that the controller could choose.
    /// Send it at once.
    pub fn set_manual(&mut self, input: &str, value: f64) -> Result<()> {
        let safe = self.check_command(input, value)?;
        if self.mode != LoopMode::Manual {
            let mode = json::write(&self.mode).replace('"', "");
            refuse!(
                InvalidRequest,
                "The mode is {mode}. Set it to manual first."
            );
        }
        if let Some(loaded) = self.loaded.as_ref().filter(|_| value != safe) {
            loaded.check_input(input, value)?;
        }
        let actuator = &mut self.actuators[input];
        (actuator.manual, actuator.acting) = (Some(value), Some(value));
        Ok(())
    }

    /// Takes a command to an input that was seen on its way to the plant, whoever sent it. Unless
    /// the loop is off, that is its own echo.
    pub fn overhear(&mut self, input: &str, value: f64) -> Result<()> {
        let safe = self.check_command(input, value)?;
        if self.mode == LoopMode::Off {
            self.actuators[input].overhear(value, safe);
        }
        Ok(())
    }

    /// Takes a sensor's reading, a parameter's value, or what an input really is. NaN: the sensor
    /// has no value.
    pub fn read(&mut self, name: &str, value: f64, time_ms: f64) -> Result<()> {
        check_time(time_ms)?;
        check_value(name, value)?;
        if let Some(safe) = self.options.safe.get(name) {
            let tolerance = self
                .loaded
                .as_ref()
                .map_or(0.0, |it| it.feedback_tolerance(name));
            if !value.is_nan() {
                self.actuators[name].report(value, (value - safe).abs() <= tolerance);
            }
            return Ok(());
        }
        let parameters = self.controller().map(|it| it.options().parameter_names());
        if parameters.is_some_and(|all| all.contains(&name)) {
            if value.is_nan() {
                refuse!(
                    InvalidRequest,
                    "\"{name}\" is a parameter, so it needs a number."
                );
            }
            return self.schedule(name, &[(time_ms, value)]);
        }
        self.check_given(name, &self.readings.0)?;
        self.readings.take(name, value, time_ms);
        Ok(())
    }

    /// Replaces an output's reference, a disturbance's forecast or a parameter's values. Each
    /// `(time_ms, value)` holds until the next. NaN is a hole, which only a forecast may have.
    pub fn schedule(&mut self, name: &str, points: &[(f64, f64)]) -> Result<()> {
        if self.options.safe.contains_key(name) {
            refuse!(
                InvalidRequest,
                "\"{name}\" is an input, so it takes no schedule."
            );
        }
        self.check_given(name, &self.schedules)?;
        let schedule = Schedule::new(name, points)?;
        let is_forecast = |loaded: &Loaded| loaded.names(Role::Disturbance).contains(&name);
        if schedule.has_hole() && !self.loaded.as_ref().is_none_or(is_forecast) {
            refuse!(
                InvalidRequest,
                "The schedule of \"{name}\" has a hole. Only a disturbance's forecast may."
            );
        }
        self.schedules.insert(name.into(), schedule);
        Ok(())
    }

    /// Returns the input's safe value.
    fn check_command(&self, input: &str, value: f64) -> Result<f64> {
        let Some(&safe) = self.options.safe.get(input) else {
            let help = suggestion(
                input,
                &Vec::from_iter(self.options.safe.keys().map(String::as_str)),
            );
            refuse!(InvalidRequest, "There is no input \"{input}\". {help}");
        };
        if value.is_nan() {
            refuse!(
                InvalidRequest,
                "\"{input}\" is given NaN. It must be a number."
            );
        }
        check_value(input, value).map(|()| safe)
    }

    fn check_given<T>(&self, name: &str, kept: &Named<T>) -> Result<()> {
        match self.loaded.as_ref().map(Loaded::given) {
            Some(known) if !known.contains(&name) => {
                refuse!(
                    InvalidRequest,
                    "There is no signal \"{name}\". {}",
                    suggestion(name, &known)
                )
            }
            None if !kept.contains_key(name) && kept.len() >= SETTINGS.most_names => {
                refuse!(
                    TooLarge,
                    "\"{name}\" is one signal too many. The limit is {}.",
                    SETTINGS.most_names
                )
            }
            _ => Ok(()),
        }
    }
}
