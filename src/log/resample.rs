//! Moves the rows onto an even grid of times, without reaching across a gap.

use super::gaps::most_rows_per_gap;
use super::message::{quoted, seconds};
use super::steps::GAP_PERIODS;
use super::table::Table;
use super::timeline::Timeline;
use crate::error::{Result, refuse, suggestion};

/// Resampling to a shorter period may not grow a log beyond this.
const MAX_GROWN_CELLS: usize = 10_000_000;

/// One time of the new grid, in the time column's unit.
struct Point {
    time: f64,
    /// The last row at or before it. None where it marks a break.
    row: Option<u32>,
}

struct Resampler<'a> {
    timeline: &'a Timeline,
    /// In the time column's unit, as are the two below.
    period: f64,
    /// Times this close are the same but for rounding.
    rounding: f64,
    /// A stamp this little late is jitter.
    jitter: f64,
}

/// Interpolates linearly, except in the `held` columns, which keep their last value.
pub fn resample(
    table: &mut Table,
    timeline: &Timeline,
    sample_time: f64,
    held: &[String],
) -> Result<()> {
    let names: Vec<&str> = table
        .columns
        .iter()
        .map(|column| column.name.as_str())
        .collect();
    if let Some(unknown) = held.iter().find(|name| !names.contains(&name.as_str())) {
        refuse!(
            InvalidOption,
            "hold names {}, which is not a column. {}",
            quoted(unknown),
            suggestion(unknown, &names)
        );
    }
    let duration: f64 = timeline.steps.iter().filter(|step| **step > 0.0).sum();
    let period = sample_time / timeline.column.unit;
    if sample_time > duration * (1.0 + 1e-9) || !period.is_normal() {
        refuse!(
            InvalidOption,
            "A sampleTime of {} does not fit a log that lasts {}.",
            seconds(sample_time),
            seconds(duration)
        );
    }
    let shorter = timeline
        .period
        .map_or(period, |own| period.min(own / timeline.column.unit));
    let largest = timeline
        .times
        .iter()
        .fold(0.0, |largest, time| time.abs().max(largest));
    let rounding = (1e-9 * shorter)
        .max(2.0 * f64::EPSILON * largest)
        .min(0.1 * shorter);
    let resampler = Resampler {
        timeline,
        period,
        rounding,
        jitter: 0.1 * shorter,
    };

    let most_rows = (MAX_GROWN_CELLS / table.columns.len()).max(2 * table.lines.len());
    let Some(grid) = resampler.grid(most_rows, most_rows_per_gap(table, timeline)) else {
        refuse!(
            TooLarge,
            "A sampleTime of {} would give more than {most_rows} rows. The log's own is {}; \
             choose one nearer to that.",
            seconds(sample_time),
            seconds(timeline.period.unwrap_or(0.0))
        );
    };
    for (index, column) in table.columns.iter_mut().enumerate() {
        column.values = if index == timeline.column.index {
            grid.iter().map(|point| point.time).collect()
        } else {
            resampler.column(&grid, &column.values, held.contains(&column.name))
        };
    }
    Ok(())
}

impl Resampler<'_> {
    /// Starts at the first row, and again wherever the time jumps back or a gap is too long to mark
    /// in full.
    fn grid(&self, most_rows: usize, most_per_gap: usize) -> Option<Vec<Point>> {
        let times = &self.timeline.times;
        let mut grid = Vec::new();
        let mut start = *times.first()?;
        let mut count = 0.0;
        for (row, time) in times.iter().enumerate() {
            let next = times.get(row + 1).copied().filter(|next| next > time);
            let is_break = next.is_some_and(|next| !self.reaches(row, row + 1, next - time));
            let end = next.map_or(time + self.rounding, |next| next - self.rounding);
            let first_index = grid.len();
            let mut starts_again = next.is_none();
            while start + count * self.period <= end {
                if is_break && grid.len() - first_index > most_per_gap {
                    starts_again = true;
                    break;
                }
                if grid.len() >= most_rows {
                    return None;
                }
                grid.push(Point {
                    time: start + count * self.period,
                    row: Some(row as u32),
                });
                count += 1.0;
            }
            if let Some(restart) = times.get(row + 1).filter(|_| starts_again) {
                grid.push(Point {
                    time: if next.is_some() {
                        start + count * self.period
                    } else {
                        f64::NAN
                    },
                    row: None,
                });
                (start, count) = (*restart, 0.0);
            }
        }
        Some(grid)
    }

    /// Whether values may be drawn between two rows: neighbours with no gap, or rows too close to
    /// lose a new sample.
    fn reaches(&self, from: usize, to: usize, span: f64) -> bool {
        span <= GAP_PERIODS * self.period || to == from + 1 && !self.timeline.is_gap(from)
    }

    fn column(&self, grid: &[Point], values: &[f64], is_held: bool) -> Vec<f64> {
        let times = &self.timeline.times;
        let mut resampled = vec![f64::NAN; grid.len()];
        // The rows with a value on either side of the point, within the same run of the clock.
        let mut before = None;
        let mut after = 0;
        let mut seen = 0;
        for (result, point) in resampled.iter_mut().zip(grid) {
            let Some(row) = point.row.map(|row| row as usize) else {
                continue;
            };
            while seen <= row {
                if seen > 0 && times[seen] < times[seen - 1] {
                    before = None;
                }
                before = if values[seen].is_finite() {
                    Some(seen)
                } else {
                    before
                };
                seen += 1;
            }
            let Some(before) = before else { continue };
            after = after.max(row + 1);
            let continues = |after: usize| after < times.len() && times[after] >= times[after - 1];
            while continues(after) && values[after].is_nan() {
                after += 1;
            }

            let elapsed = point.time - times[before];
            if elapsed <= self.rounding {
                *result = values[before];
            } else if continues(after) && self.reaches(before, after, times[after] - times[before])
            {
                let share = match is_held {
                    true => f64::from(u8::from(times[after] - point.time <= self.jitter)),
                    false => elapsed / (times[after] - times[before]),
                };
                let is_at_end = share == 1.0 || values[before] == values[after];
                *result = if is_at_end {
                    values[after]
                } else {
                    (1.0 - share) * values[before] + share * values[after]
                };
            }
        }
        resampled
    }
}
