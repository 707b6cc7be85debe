//! The thresholds of fault detection. A share is of the signal's spread in the training data.

crate::base::settings::settings! {
    /// Noise does not reach this many of its standard deviations in a plant's lifetime.
    beyond_noise: f64 = 6.0,
    /// A load or a model's error can move an output by this share in one sample.
    plausible_surprise: f64 = 0.25,
    /// Implausible readings in a row that are discounted. The next is a real jump.
    most_discounted: usize = 2,
    /// The weight of the newest squared innovation in their mean over the last few samples.
    recent_weight: f64 = 0.1,
    /// The same in their mean over many.
    lasting_weight: f64 = 0.02,
    /// Samples for which a reading must have stood still. A few can be chance.
    least_flatline: usize = 8,
    /// The same before an alert, for a coarse sensor at its setpoint, which may repeat nine readings in ten.
    least_coarse_flatline: usize = 64,
    /// With no setpoint, that holds while the model is within so many of the sensor's steps.
    chance_steps: f64 = 6.0,
    /// The share by which an input must have moved meanwhile. At rest the uncorrected model drifts
    /// by its own error, which proves nothing.
    least_input_move: f64 = 0.1,
    /// The share by which an output should have moved while its reading was exactly the same.
    missed_while_frozen: f64 = 0.1,
    /// The same while its reading kept within its noise, which is far weaker evidence.
    missed_while_unresponsive: f64 = 1.0,
    /// The same while an input was at its limit, and the output came no nearer.
    missed_while_saturated: f64 = 0.3,
    /// It has come nearer once it has made this share of the way that the model expects.
    least_progress: f64 = 0.25,
    /// Steps at that limit, after those in which the input could not yet show.
    saturated_steps: usize = 3,
    /// An input within this share of a limit is at it.
    at_limit_share: f64 = 1e-3,
    /// A state is new to a model whose own standard deviation there is this many times the usual one.
    novel_ratio: f64 = 3.0,

    /// An output is off its setpoint, or its prediction, by this share beyond its noise.
    off_share: f64 = 0.05,
    /// It is on its way while it gains this share within twice the settling time.
    progress_share: f64 = 0.02,
    /// The weight of the newest error in their average.
    smoothing: f64 = 0.25,
    /// Swings that make an oscillation. Fewer can be a load that comes and goes.
    swings: usize = 8,
    /// A loop swings at its own pace: each takes at most this many times as long as the last one in
    /// its direction, or as short. A load that wanders keeps no time.
    regularity: f64 = 1.3,
    /// A swing of a disturbance is this share.
    disturbance_swing: f64 = 1.0,
    /// A swing of an output is this share, beyond its noise.
    output_swing: f64 = 0.1,
    /// A swing of an input is this share. Smaller moves are its everyday work.
    input_swing: f64 = 0.7,
    /// An input may follow a load at any slower pace. Turning within this many steps, it chatters.
    chatter_steps: usize = 6,
    /// A model no longer fits where its errors are this many times those that the filter expects.
    mismatch_ratio: f64 = 4.0,
    /// Steps in a row that must run out of time. One can lose its time to a garbage collector.
    starved_steps: usize = 3,
}
