use lingp::ErrorCode::{InvalidOption, TooLarge};

use crate::support::*;

#[test]
fn a_straight_line_is_resampled_exactly() {
    let mut random = Random(1);
    let times = (0..300).map(|row| {
        f64::from(row)
            + if row == 0 {
                0.0
            } else {
                0.15 * random.signed()
            }
    });
    let file = format!(
        "time,y\n{}",
        times
            .map(|t| format!("{t},{}\n", 3.0 * t - 7.0))
            .collect::<String>()
    );
    for (sample_time, rows) in [(0.7, 427), (2.0, 150), (10.0, 30)] {
        let log = read_with(&file, &format!(r#"{{"sampleTime": {sample_time}}}"#));
        assert_eq!(log.sample_time, Some(sample_time));
        assert!(log.format.rows.abs_diff(rows) <= 1);
        for (row, y) in log.columns[1].1.iter().enumerate() {
            assert!(
                (y - (3.0 * sample_time * row as f64 - 7.0)).abs() < 1e-9,
                "row {row}: {y}"
            );
        }
    }
}

#[test]
fn samples_on_the_new_grid_are_kept_as_they_are() {
    let log = read_with(
        timed((0..10).map(|row| format!("1709539200.{row}"))),
        r#"{"sampleTime": 0.3}"#,
    );
    assert_column(&log, "y", &[0.0, 3.0, 6.0, 9.0]);
    let minutes = read_with("time [min],y\n0,0\n1,1\n2,2\n", r#"{"sampleTime": 120}"#);
    assert_column(&minutes, "time [min]", &[0.0, 2.0]);
}

#[test]
fn held_columns_keep_their_last_value() {
    let log = read_with(
        "time,u,y\n0,0,0\n2,8,8\n4,2,2\n",
        r#"{"sampleTime": 1, "hold": ["u"]}"#,
    );
    assert_column(&log, "u", &[0.0, 0.0, 8.0, 8.0, 2.0]);
    assert_column(&log, "y", &[0.0, 4.0, 8.0, 5.0, 2.0]);
    assert_warns(&log, &["interpolated"]);
}

#[test]
fn nothing_is_interpolated_across_a_gap_a_reset_or_a_missing_value() {
    let twice = r#"{"sampleTime": 5}"#;
    assert_column(
        &read_with(timed([0, 10, 30, 40]), twice),
        "y",
        &[0.0, 0.5, 1.0, NAN, NAN, NAN, 2.0, 2.5, 3.0],
    );
    assert_column(
        &read_with(timed([0, 10, 0, 10]), twice),
        "y",
        &[0.0, 0.5, 1.0, NAN, 2.0, 2.5, 3.0],
    );
    assert_column(
        &read_with("time,y\n0,1\n10,\n20,3\n", twice),
        "y",
        &[1.0, NAN, NAN, NAN, 3.0],
    );
}

#[test]
fn signals_logged_at_different_rates_meet_on_the_slower_grid() {
    let log = read_with(
        "time,u,y\n0,1,0\n1,1,\n2,1,\n3,1,6\n4,1,\n5,1,\n6,1,12\n",
        r#"{"sampleTime": 4}"#,
    );
    assert_column(&log, "y", &[0.0, 8.0]);
}

#[test]
fn the_result_cannot_explode() {
    assert_refused(
        timed([0, 10, 20]),
        r#"{"sampleTime": 1e-9}"#,
        TooLarge,
        &["sampleTime", "10 s"],
    );
    assert_refused(
        timed([0, 10, 20]),
        r#"{"sampleTime": 1000}"#,
        InvalidOption,
        &["1000 s", "lasts 20 s"],
    );
    let log = read_with(
        timed([0.0, 1.0, 2.0, 1e11, 1e11 + 1.0]),
        r#"{"sampleTime": 1}"#,
    );
    assert!(log.format.rows < 1010 && log.columns[1].1.ends_with(&[3.0, 4.0]));
}

#[test]
fn resampling_needs_a_time_column_and_known_names() {
    assert_refused(
        "u,y\n1,2\n",
        r#"{"sampleTime": 1}"#,
        InvalidOption,
        &["no time column", "timeColumn"],
    );
    assert_refused(
        timed([0, 1]),
        r#"{"sampleTime": 1, "hold": ["Y"]}"#,
        InvalidOption,
        &["Did you mean \"y\""],
    );
}
