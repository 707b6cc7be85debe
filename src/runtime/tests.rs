//! The parts that need no model. `plant_tests.rs` runs whole loops.

use super::clock::Clock;
use super::schedule::Schedule;
use super::{Loop, LoopAlertCode, LoopMode, LoopOptions};
use crate::base::error::ErrorCode;

/// A heater at 75 by hand, with a period of a second, that has just been turned off.
fn turned_off() -> Loop {
    let options = LoopOptions::new(1.0, [("heater".to_string(), 0.0)].into());
    let mut running = Loop::new(None, options).unwrap();
    assert!(running.tick(0.0).unwrap().is_none());
    running.set_mode(LoopMode::Manual);
    running.set_manual("heater", 75.0).unwrap();
    assert_eq!(running.set_mode(LoopMode::Off)["heater"], 0.0);
    running
}

fn repeats(running: &mut Loop, seconds: std::ops::Range<u32>) -> usize {
    let samples = seconds.map(|second| running.tick(1000.0 * f64::from(second)));
    samples.map(|it| it.unwrap().unwrap().inputs.len()).sum()
}

#[test]
fn samples_keep_to_their_grid_and_count_those_that_were_missed() {
    let mut clock = Clock::default();
    let mut due = |now| clock.advance(now, 100.0).map(|it| (it.time_ms, it.missed));
    assert_eq!(due(1000.0), None);
    assert_eq!(due(1050.0), None);
    assert_eq!(due(1099.0), Some((1100.0, Some(0))));
    assert_eq!(due(1099.0), None);
    assert_eq!(due(1430.0), Some((1400.0, Some(2))));
    assert_eq!(due(9000.0), Some((9000.0, None)));
    assert_eq!(due(555.0), Some((555.0, None)));
    assert_eq!(clock.wait_ms(600.0, 100.0), 55.0);
}

#[test]
fn a_schedule_holds_each_value_until_the_next_and_through_a_hole() {
    let points = [(30.0, 3.0), (10.0, 1.0), (20.0, f64::NAN)];
    let schedule = Schedule::new("d", &points).unwrap();
    let series = schedule.sampled(0.0, 10.0, 5);
    assert_eq!(
        (series.values, series.has_hole),
        (vec![1.0, 1.0, 1.0, 3.0, 3.0], true)
    );
    assert!(!schedule.sampled(30.0, 10.0, 5).has_hole);
    assert!(Schedule::new("d", &points[2..]).is_err());
}

#[test]
fn the_safe_value_is_repeated_until_the_plant_reports_it() {
    let mut running = turned_off();
    running.overhear("heater", 0.0).unwrap();
    running.read("heater", 75.0, 0.0).unwrap();
    assert_eq!(repeats(&mut running, 1..31), 30);
    let mut running = Loop::from_json(&running.to_json(), None).unwrap();
    let sample = running.tick(31_000.0).unwrap().unwrap();
    assert_eq!(sample.alerts[0].code, LoopAlertCode::SafeUnconfirmed);
    running.read("heater", 0.0, 31_000.0).unwrap();
    // From here on, it is somebody else's heater.
    running.read("heater", 40.0, 31_500.0).unwrap();
    assert_eq!(repeats(&mut running, 32..40), 0);
    assert!(!running.is_driving());
}

#[test]
fn without_a_report_the_repeats_end() {
    assert_eq!(repeats(&mut turned_off(), 1..30), 10);
    // Late echoes of earlier commands, and the safe value's own.
    for (overheard, expected) in [(75.0, 10), (40.0, 10), (0.0, 0)] {
        let mut running = turned_off();
        running.overhear("heater", overheard).unwrap();
        assert_eq!(repeats(&mut running, 1..30), expected, "{overheard}");
    }
    // After the safe value's echo, any command is somebody else's.
    let mut running = turned_off();
    running.read("heater", 75.0, 0.0).unwrap();
    running.overhear("heater", 0.0).unwrap();
    running.overhear("heater", 75.0).unwrap();
    assert_eq!(repeats(&mut running, 1..30), 0);
    let mut running = turned_off();
    running.hand_over();
    assert_eq!(repeats(&mut running, 1..30), 0);
}

#[test]
fn no_time_or_value_is_too_wild_to_be_refused() {
    let mut running = turned_off();
    let before = running.to_json();
    for wild in [f64::NAN, f64::INFINITY, -1e300] {
        let refusals = [
            running.tick(wild).map(drop),
            running.wait_ms(wild).map(drop),
            running.read("temp", 1.0, wild),
            running.schedule("temp", &[(wild, 1.0)]),
            running.schedule("temp", &[(0.0, wild)]),
            running.overhear("heater", wild),
        ];
        for refusal in refusals {
            assert_eq!(refusal.unwrap_err().code, ErrorCode::InvalidRequest);
        }
        assert!(Loop::new(None, LoopOptions::new(wild, Default::default())).is_err());
    }
    assert_eq!(running.to_json(), before);
}
