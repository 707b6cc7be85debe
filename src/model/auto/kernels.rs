//! The second stage: kernels on the most promising lags.

use super::delays::DeadTime;
use super::orders::{long_window, neighbours, uniform};
use super::recipe::{Recipe, Scales};
use super::search::{Budget, Search};
use super::trial::best;
use crate::error::Result;
use crate::gp::{Kernel, Trend};
use crate::model::{Lags, Training};
use crate::progress::Progress;

const WORK_PER_ROW: f64 = 1.7e6;
/// A kernel whose score is this far behind the linear model's will not catch up.
const HOPELESS: f64 = 0.05;

impl Search<'_> {
    /// Tries a few recipes of different character, and then walks downhill from the best.
    pub fn try_kernels(&mut self, delays: &[DeadTime], progress: &mut Progress) -> Result<()> {
        let budget = &mut Budget::new(&self.bench, WORK_PER_ROW, progress);
        let linear = &self.linear[best(&self.linear)];
        let to_beat = if self.allows_linear() {
            linear.score + HOPELESS
        } else {
            f64::INFINITY
        };
        // One for each of `others` so far.
        let mut recipes = Vec::new();
        for recipe in self.first_recipes(delays) {
            if budget.is_within(0.7, &self.bench)? {
                self.attempt(recipe, &mut recipes, budget)?;
            }
        }
        while let Some(from) = Some(best(&self.others)).filter(|&from| {
            self.others
                .get(from)
                .is_some_and(|trial| trial.score < to_beat)
        }) {
            let is_cut = self.others[from]
                .dynamics
                .laws
                .iter()
                .flat_map(|law| &law.features)
                .any(|features| !features.is_complete);
            for variant in self.variants(&recipes[from], is_cut) {
                if from == best(&self.others) && budget.is_within(1.0, &self.bench)? {
                    self.attempt(variant, &mut recipes, budget)?;
                }
            }
            if from == best(&self.others) {
                break;
            }
        }
        if !self.allows_linear() {
            for structure in [
                self.least.clone(),
                self.linear[best(&self.linear)].dynamics.structure.clone(),
            ] {
                let bare = self.without_kernels(structure, &|output| {
                    self.given_trend(output).unwrap_or(Trend::Linear)
                })?;
                self.others
                    .push(self.bench.judge(bare, Training::ManySteps, None));
            }
        }
        Ok(())
    }

    fn first_recipes(&self, delays: &[DeadTime]) -> Vec<Recipe> {
        let record = self.bench.record;
        let linear = self.linear[best(&self.linear)].dynamics.structure.lags();
        let scanned: Vec<_> = delays
            .iter()
            .map(|delay| DeadTime::exactly(delay.shortest))
            .collect();
        // A dead time from one-step errors can be partly a lag, which a long window sees for
        // itself.
        let early: Vec<_> = scanned
            .iter()
            .map(|delay| DeadTime::exactly(delay.shortest.saturating_sub(3)))
            .collect();
        let refined: Vec<_> = linear
            .iter()
            .map(|lags| DeadTime::exactly(lags.delay))
            .collect();
        let capped: Vec<_> = linear
            .iter()
            .map(|lags| Lags {
                count: lags.count.min(4),
                ..*lags
            })
            .collect();
        let starts = [
            (uniform(record.outputs(), &scanned, 1, 1), Scales::Likeliest),
            // Cheap, and early, so that a long window cannot use up the budget and win unopposed.
            (capped.clone(), Scales::GENTLE),
            (
                uniform(record.outputs(), &early, 2, long_window(record)),
                Scales::GENTLE,
            ),
            (uniform(record.outputs(), &refined, 2, 2), Scales::Likeliest),
            (self.least.lags(), Scales::Likeliest),
            (capped, Scales::Likeliest),
        ];
        let kernel = self
            .options
            .kernel
            .fixed()
            .unwrap_or(Kernel::SquaredExponential);
        starts
            .map(|(lags, scales)| Recipe {
                lags,
                kernel,
                trend: Trend::Linear,
                scales,
                training: Training::ManySteps,
            })
            .into()
    }

    /// The recipes one change away, the most promising first. `is_cut` says that the kernel wanted
    /// more features.
    fn variants(&self, recipe: &Recipe, is_cut: bool) -> Vec<Recipe> {
        let mut variants = Vec::new();
        let same = || recipe.clone();
        let outputs = self.bench.record.outputs();
        match recipe.scales {
            Scales::Even { length, size } => {
                for (longer, larger) in [(1.0, 2.5), (0.6, 1.0), (1.0, 0.4), (1.5, 2.5)] {
                    variants.push(Recipe {
                        scales: Scales::Even {
                            length: length * longer,
                            size: size * larger,
                        },
                        ..same()
                    });
                }
            }
            Scales::Likeliest if is_cut => variants.push(Recipe {
                training: Training::OneStep,
                ..same()
            }),
            Scales::Likeliest => {}
        }
        let mut nearby = neighbours(&recipe.lags, outputs)
            .into_iter()
            .map(|lags| Recipe { lags, ..same() });
        variants.extend(nearby.by_ref().take(2 * recipe.lags.len()));
        if self.options.kernel.fixed().is_none() {
            let rougher = if recipe.kernel == Kernel::SquaredExponential {
                Kernel::Matern52
            } else {
                Kernel::Matern32
            };
            variants.push(Recipe {
                kernel: rougher,
                ..same()
            });
        }
        if recipe.scales == Scales::Likeliest
            && (0..outputs).any(|output| self.given_trend(output).is_none())
        {
            variants.push(Recipe {
                trend: Trend::Constant,
                ..same()
            });
        }
        variants.extend(nearby);
        variants
    }

    fn attempt(
        &mut self,
        mut recipe: Recipe,
        recipes: &mut Vec<Recipe>,
        budget: &mut Budget,
    ) -> Result<()> {
        let Some(structure) = self.structure(&recipe.lags) else {
            return Ok(());
        };
        recipe.lags = structure.lags();
        if !recipes.contains(&recipe) {
            let linear = self.linear_on(structure)?.clone();
            let spent = budget.spent(&self.bench);
            if let Some(dynamics) = self.build(
                &recipe,
                &linear,
                &mut budget.progress.part(spent, spent + 0.05),
            )? {
                self.others
                    .push(self.bench.judge(dynamics, recipe.training, Some(&linear)));
                recipes.push(recipe);
            }
        }
        Ok(())
    }
}
