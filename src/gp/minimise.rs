//! Minimisation inside a box: the `lbfgs` crate gives the directions, and a weak Wolfe search the
//! step lengths. A complete L-BFGS-B would cost the wasm 16 KB.

use crate::error::Result;
use crate::linalg::dot;
use lbfgs::Lbfgs;

/// The value and the gradient, or `None` where they do not exist.
pub(super) type Loss<'a> = dyn FnMut(&[f64]) -> Result<Option<(f64, Vec<f64>)>> + 'a;

pub(super) struct Minimiser<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub max_iterations: u64,
    /// It stops when no slope is steeper than this, or when two steps in a row each gain less than
    /// a tenth of it.
    pub tolerance: f64,
}

struct Probe {
    point: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

impl Minimiser<'_> {
    /// No coordinate moves further in one step.
    const LONGEST_STEP: f64 = 2.0;
    const MAX_PROBES: usize = 8;

    /// The best point found and its value, unless the loss does not exist at the start.
    pub fn run(&self, start: &[f64], loss: &mut Loss) -> Result<Option<(Vec<f64>, f64)>> {
        let Some((value, gradient)) = loss(start)? else {
            return Ok(None);
        };
        let mut here = Probe {
            point: start.to_vec(),
            value,
            gradient,
        };
        let mut memory = Lbfgs::<f64>::new(start.len(), 12);
        let mut small_gains = 0;
        for _ in 0..self.max_iterations {
            let is_held = |i: usize| {
                here.point[i]
                    == if here.gradient[i] > 0.0 {
                        self.lower[i]
                    } else {
                        self.upper[i]
                    }
            };
            let held: Vec<bool> = (0..start.len()).map(is_held).collect();
            let free = |vector: &[f64]| -> Vec<f64> {
                vector
                    .iter()
                    .zip(&held)
                    .map(|(&v, &held)| if held { 0.0 } else { v })
                    .collect()
            };
            let gradient = free(&here.gradient);
            if largest(&gradient) <= self.tolerance {
                break;
            }
            let mut ascent = gradient.clone();
            memory.update_hessian(&gradient, &here.point);
            memory.apply_hessian(&mut ascent);
            // Until the memory knows some curvature, the gradient's size says nothing about the
            // step's.
            let is_blind = ascent == gradient;
            let ascent = free(&ascent);
            let length = if is_blind {
                0.5 / largest(&ascent)
            } else {
                1.0
            };
            match self.search(&here, &ascent, length, loss)? {
                Some(next) => {
                    small_gains = if here.value - next.value < 0.1 * self.tolerance {
                        small_gains + 1
                    } else {
                        0
                    };
                    here = next;
                }
                None if is_blind => break,
                None => {
                    memory.reset();
                    small_gains += 1;
                }
            }
            if small_gains == 2 {
                break;
            }
        }
        Ok(Some((here.point, here.value)))
    }

    /// A point against `ascent` that is enough lower, and if possible also enough flatter.
    fn search(
        &self,
        here: &Probe,
        ascent: &[f64],
        length: f64,
        loss: &mut Loss,
    ) -> Result<Option<Probe>> {
        let longest = Self::LONGEST_STEP / largest(ascent);
        let mut length = length.min(longest);
        let mut found = None::<Probe>;
        let mut has_overshot = false;
        for _ in 0..Self::MAX_PROBES {
            let moved = |i: usize| {
                (here.point[i] - length * ascent[i])
                    .max(self.lower[i])
                    .min(self.upper[i])
            };
            let point: Vec<f64> = (0..ascent.len()).map(moved).collect();
            let step: Vec<f64> = point
                .iter()
                .zip(&here.point)
                .map(|(to, from)| to - from)
                .collect();
            let slope = dot(&step, &here.gradient);
            let probed = if slope < 0.0 { loss(&point)? } else { None };
            match probed {
                Some((value, gradient))
                    if value
                        <= found
                            .as_ref()
                            .map_or(here.value + 1e-4 * slope, |best| best.value) =>
                {
                    let is_flatter = dot(&step, &gradient) >= 0.9 * slope;
                    found = Some(Probe {
                        point,
                        value,
                        gradient,
                    });
                    if is_flatter || has_overshot || length >= longest {
                        break;
                    }
                    length = (4.0 * length).min(longest);
                }
                _ if found.is_some() => break,
                // To the minimum of the parabola through what is known.
                worse => {
                    length *= worse.map_or(0.2, |(value, _)| {
                        (-slope / (2.0 * (value - here.value - slope))).clamp(0.1, 0.5)
                    });
                    has_overshot = true;
                }
            }
        }
        Ok(found)
    }
}

fn largest(vector: &[f64]) -> f64 {
    vector
        .iter()
        .fold(0.0, |largest, value| largest.max(value.abs()))
}

#[test]
fn it_finds_the_minimum_of_rosenbrocks_valley_inside_and_on_the_box() {
    let mut rosenbrock = |x: &[f64]| {
        let bend = x[1] - x[0] * x[0];
        Ok(Some((
            (1.0 - x[0]).powi(2) + 100.0 * bend * bend,
            vec![2.0 * (x[0] - 1.0) - 400.0 * x[0] * bend, 200.0 * bend],
        )))
    };
    for (limit, expected) in [(5.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
        let minimiser = Minimiser {
            lower: &[-5.0, -5.0],
            upper: &[limit, 5.0],
            max_iterations: 100,
            tolerance: 1e-9,
        };
        let (point, _) = minimiser
            .run(&[-1.2, 1.0], &mut rosenbrock)
            .unwrap()
            .unwrap();
        assert!(
            (point[0] - expected[0]).abs() < 1e-4 && (point[1] - expected[1]).abs() < 1e-4,
            "{point:?}"
        );
    }
}
