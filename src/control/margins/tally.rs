//! How far an output has lately strayed toward a limit that the plans lean on.
//!
//! A high quantile of that is the margin that it needs, whatever the model says. This is conformal
//! prediction on a sliding window (Gibbs and Candès, Adaptive conformal inference under distribution
//! shift, 2021).

use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::problem::OutputLimits;

/// Of one output.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// How far the smoothed readings went past where the plans were to stop, oldest first.
    pub excesses: Vec<f64>,
    pub smoothed: Option<f64>,
    /// The margin, as far as the output has had time to follow it.
    pub followed: f64,
    /// Whether it has been inside the margin since it was last where no plan could help.
    pub is_held: bool,
    /// The limit that the last plan leaned on: 1 for the upper, −1 for the lower, or 0.
    pub side: f64,
}

/// One step, as it bears on an output's limits.
pub(crate) struct Pressure<'a> {
    pub limits: &'a OutputLimits,
    pub reading: f64,
    pub margin: f64,
    pub noise: f64,
    /// The lowest and the highest that the plan may take it, margins included.
    pub reach: [f64; 2],
    pub settling: usize,
    /// Whether a fault or an exhausted input is to blame for where it is.
    pub is_excused: bool,
}

impl Tally {
    /// Whether a saved one is sound.
    pub fn fits(&self) -> bool {
        self.excesses.len() <= SETTINGS.tallied
            && is_sized(&self.excesses)
            && is_sized(&[self.followed, self.side, self.smoothed.unwrap_or(0.0)])
    }

    pub fn add(&mut self, seen: &Pressure) {
        self.is_held &= !seen.is_excused;
        let OutputLimits { min, max, .. } = *seen.limits;
        let (above, below) = (max - seen.reach[1], seen.reach[0] - min);
        let leans = above.min(below) < SETTINGS.leaning_share * seen.margin + seen.noise;
        self.side = if leans && !seen.is_excused {
            (below - above).signum()
        } else {
            0.0
        };
        if seen.reading.is_nan() || seen.is_excused {
            return;
        }
        let Some(smoothed) = &mut self.smoothed else {
            (self.smoothed, self.followed) = (Some(seen.reading), seen.margin);
            return;
        };
        *smoothed += SETTINGS.smoothing * (seen.reading - *smoothed);
        self.followed += (seen.margin - self.followed) / seen.settling.max(1) as f64;
        let room = (max - *smoothed).min(*smoothed - min);
        let excess = self.followed - room;
        self.is_held |= room >= 0.0;
        let is_near = excess > -SETTINGS.near_margins * (seen.margin + seen.noise);
        if self.is_held && is_near && leans {
            if self.excesses.len() == SETTINGS.tallied {
                self.excesses.remove(0);
            }
            self.excesses
                .reserve_exact(SETTINGS.tallied - self.excesses.len());
            self.excesses.push(excess);
        }
    }

    /// The standard deviation to allow for, where the model says `std` and a loop that runs well has
    /// `usual`. It rises at once, and falls only as the window fills.
    pub fn std(&self, std: f64, usual: f64, largest: f64) -> f64 {
        let mut highest = [f64::MIN; 1 + SETTINGS.passing];
        for &excess in &self.excesses {
            if excess > highest[0] {
                highest[0] = excess;
                highest.sort_unstable_by(f64::total_cmp);
            }
        }
        let unseen = 1.0 - self.excesses.len() as f64 / SETTINGS.tallied as f64;
        let own = std.min(SETTINGS.blind_factor * usual);
        let least = own * unseen.sqrt().max(SETTINGS.least_widening);
        (0.5 * highest[0]).min(largest.max(own)).max(least)
    }

    /// The most that the readings and that the doubt may make of the standard deviation of an output
    /// at this `level`. With more, they would only turn a plan that can be had into one that cannot.
    pub fn largest_stds(limits: &OutputLimits, sigmas: f64, level: f64, scale: f64) -> [f64; 2] {
        let between = SETTINGS.largest_share * (limits.max - limits.min) / (2.0 * sigmas);
        // Where only a formula has a limit, the room is not known.
        let room = Some((limits.max - level).min(level - limits.min)).filter(|it| it.is_finite());
        let room = room.unwrap_or(0.0);
        let of_readings = (SETTINGS.largest_std * scale).min(between);
        let of_doubt = (SETTINGS.approach_share * room / sigmas).min(between);
        [of_readings, of_doubt.max(of_readings)]
    }
}

#[test]
fn the_margin_comes_to_what_the_output_needs_from_either_side() {
    let limits = &OutputLimits::at_most(10.0);
    for (claimed, real) in [(0.1, 1.0), (3.0, 1.0)] {
        let (mut tally, mut random) = (Tally::default(), crate::Random::seeded(1));
        let (mut wander, mut passed) = (0.0, 0);
        for step in 0..20_000 {
            let margin = 2.0 * tally.std(claimed, claimed, 10.0);
            wander = 0.9 * wander + 0.436 * real * random.normal();
            let reading = 10.0 - margin + wander;
            passed += i32::from(step >= 1_000 && reading > 10.0);
            tally.add(&Pressure {
                limits,
                reading,
                margin,
                noise: 0.5,
                reach: [reading, 10.0],
                settling: 1,
                is_excused: false,
            });
        }
        let share = f64::from(passed) / 19_000.0;
        assert!((0.01..0.06).contains(&share), "{claimed}: {share}");
    }
}
