//! A model that stands in for its plant, one sample at a time.

use super::Model;
use crate::base::error::{Result, refuse};
use crate::base::limits::{MAX_MAGNITUDE, is_sized};
use crate::base::linalg::dot;
use crate::base::random::Random;
use crate::dynamics::{Batch, Recursion, Stability};
use crate::signals::{Columns, Excerpt, Run};

/// A model that stands in for its plant, to try a controller on. It has no noise.
///
/// ```
/// # use lingp::experiment::paper;
/// use lingp::{Columns, SimulatedPlant};
///
/// # let log = paper::log(200, &mut lingp::Random::seeded(1))?;
/// # let model = lingp::Model::fit(&[log], &paper::Preset::default().fit)?;
/// let at_rest = Columns::from([("u".into(), vec![0.0]), ("y".into(), vec![0.0])]);
/// let mut plant = SimulatedPlant::new(&model, &at_rest, None)?;
/// plant.step(&[0.5])?;
/// assert!((plant.outputs()[0] - paper::plant(0.0, 0.5)).abs() < 0.05);
/// # Ok::<(), lingp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SimulatedPlant {
    model: Model,
    recursion: Recursion,
    /// The mean's run under the same inputs, along which a stable model's errors are taken. The posterior
    /// is a first-order one, and fed back on themselves its errors could turn a slow plant unstable.
    guide: Option<Recursion>,
    batch: Batch,
    /// The size of each of the model's independent errors, in standard deviations. Empty for the mean.
    draw: Vec<f64>,
    errors: Vec<f64>,
}

impl SimulatedPlant {
    /// It stands at the last row of the `history`, before that row's inputs act. All signals are taken to
    /// have been steady before the first row, so one row will do.
    ///
    /// Without a `draw` it is the model's best guess. Each seed draws another plant from the posterior:
    /// one that could have given the model's log as well.
    pub fn new(model: &Model, history: &Columns, draw: Option<u64>) -> Result<Self> {
        let (structure, dynamics) = (&model.structure, model.kind.dynamics());
        let run = Run::for_structure(history, structure, "the history")?;
        if run.len() == 0 {
            refuse!(InvalidData, "The history has no rows.");
        }
        let mut excerpt = Excerpt::new(&run, structure, 0..run.len(), run.len())?;
        excerpt.hold_outputs();
        let mut recursion = Recursion::new(&model.shape);
        dynamics.start(&excerpt.past(run.len() - 1), &mut recursion.state);
        let mut random = Random::seeded(draw.unwrap_or(0));
        let count = draw.map_or(0, |_| dynamics.error_count());
        Ok(Self {
            model: model.clone(),
            guide: (count > 0 && model.stability == Stability::Stable).then(|| recursion.clone()),
            recursion,
            batch: dynamics.batch(1),
            draw: (0..count).map(|_| random.normal()).collect(),
            errors: vec![0.0; count * model.shape.values],
        })
    }

    /// The model's order: the outputs, the inputs and then the disturbances.
    pub fn signals(&self) -> Vec<&str> {
        self.model.structure.names()
    }

    /// Their present values, in the model's order.
    pub fn outputs(&self) -> Vec<f64> {
        let shape = &self.model.shape;
        let value = |output| self.recursion.state[shape.head(output)];
        (0..shape.outputs).map(value).collect()
    }

    /// Runs one sample. `acting` holds the inputs and then the disturbances, in the model's order.
    pub fn step(&mut self, acting: &[f64]) -> Result<()> {
        let Self {
            model,
            recursion,
            guide,
            batch,
            draw,
            errors,
        } = self;
        let (shape, dynamics) = (&model.shape, model.kind.dynamics());
        if acting.len() != shape.drives || !is_sized(acting) {
            refuse!(
                InvalidRequest,
                "A step needs a finite number within ±1e50 for each input and disturbance."
            );
        }
        // The first run to be stepped gives the errors, and the last one gets them.
        let mut wants_errors = !draw.is_empty();
        for (run, draw) in [(guide.as_mut(), &[][..]), (Some(recursion), draw)] {
            let Some(run) = run else { continue };
            run.step_by(shape, acting, |arguments, values| {
                dynamics.evaluate(arguments, batch, 0, values);
                if std::mem::take(&mut wants_errors) {
                    dynamics.errors(batch, errors);
                }
                for (index, value) in values.iter_mut().enumerate() {
                    *value += dot(draw, &errors[index * draw.len()..]);
                    *value = value.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE);
                    if index < shape.outputs {
                        *value = model.structure.stopped(index, *value);
                    }
                }
            });
        }
        Ok(())
    }
}
