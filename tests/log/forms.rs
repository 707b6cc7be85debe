//! One made-up file for each kind of export. Most hold the same six rows, 30 s apart.

use lingp::log::Log;

use crate::support::*;

/// A file, the names of its heater and its temperature, and its period.
#[rustfmt::skip]
const STANDARD: &[(&str, &str, &str, Option<f64>)] = &[
    ("arduino-arrow-header.txt", "heater", "temp", Some(30.0)),
    ("arduino-name-value.txt", "heater", "temp", None),
    ("compact-stamp.csv", "heater", "temp", Some(30.0)),
    ("ctime.csv", "heater", "temp", Some(30.0)),
    ("energyplus.csv", "heater [W](TimeStep)", "temp [C](TimeStep)", Some(900.0)),
    ("event-rows.csv", "heater", "temp", Some(30.0)),
    ("json-lines.jsonl", "heater", "temp", Some(30.0)),
    ("label-value-unit.txt", "Heater Duty", "Kiln Temp", None),
    ("labview-no-x.lvm", "heater", "temp", Some(30.0)),
    ("long-home-assistant.csv", "number.kiln_heater", "sensor.kiln_temp", Some(30.0)),
    ("long-influx.csv", "heater", "temp", Some(30.0)),
    ("long-interleaved.csv", "heater", "temp", Some(30.0)),
    ("marlin-temperatures.log", "@", "T", None),
    ("minutes-seconds.csv", "heater", "temp", Some(30.0)),
    ("names-kinds-units.csv", "heater", "temp", Some(30.0)),
    ("pandas-timedelta.csv", "heater", "temp", Some(30.0)),
    ("power-cut-nuls.csv", "heater", "temp", Some(30.0)),
    ("python-lists.txt", "column2", "column3", Some(30.0)),
    ("scope-start-increment.csv", "CH1", "CH2", Some(0.001)),
    ("serial-first-line-torn.csv", "column2", "column3", Some(30.0)),
    ("tia-trace.csv", "DB1.heater", "DB1.temp", Some(30.0)),
    ("two-row-header-shifted.csv", "heater", "temp", Some(30.0)),
];

fn form(name: &str) -> Log {
    read(more_fixture(name))
}

#[test]
fn each_standard_form_gives_the_same_signals() {
    for (file, heater, temp, sample_time) in STANDARD {
        let log = form(file);
        assert_column(&log, heater, &HEATER);
        assert_column(&log, temp, &TEMP);
        assert_eq!(log.sample_time, *sample_time, "{file}");
    }
}

#[test]
fn long_tables_give_a_time_and_a_column_for_each_tag() {
    for (file, time) in [
        ("long-home-assistant.csv", "last_changed"),
        ("long-influx.csv", "_time"),
        ("long-interleaved.csv", "time"),
    ] {
        let log = form(file);
        assert_eq!(log.columns.len(), 3, "{file}");
        assert_column(&log, time, &[0.0, 30.0, 60.0, 90.0, 120.0, 150.0]);
    }
}

#[test]
fn names_and_units_come_from_the_right_rows() {
    assert_eq!(form("energyplus.csv").format.units, ["s", "W", "C"]);
    assert_eq!(form("label-value-unit.txt").format.units, ["%", "C", ""]);
    let kinds = form("names-kinds-units.csv");
    assert_eq!(names(&kinds)[1..], ["heater", "temp", "fan"]);
    assert_eq!(kinds.format.units, ["s", "W", "C", "rpm"]);
    assert_eq!(
        names(&form("two-row-header-shifted.csv")),
        ["Row", "Date and Time", "heater", "temp"]
    );
}

#[test]
fn a_stamp_before_whole_numbers_makes_no_decimal_comma() {
    let log = form("arduino-arrow-ints.txt");
    assert_column(&log, "column1", &HEATER);
    assert_column(&log, "column2", &[205.0, 207.0, 215.0, 222.0, 231.0, 235.0]);
    assert_eq!(log.sample_time, Some(30.0));
}

#[test]
fn settings_are_no_rows() {
    let log = form("stats-lines.log");
    assert_column(&log, "temp", &TEMP);
    assert_column(&log, "pwm", &HEATER.map(|heater| heater / 100.0));
    assert_eq!(names(&log), ["Stats", "load", "target", "temp", "pwm"]);
    assert_eq!(log.sample_time, Some(30.0));

    let scope = form("scope-settings-beside.csv");
    assert_column(&scope, "column2", &TEMP);
    assert_eq!(scope.sample_time, Some(0.001));
}

#[test]
fn signals_on_their_own_clocks_are_aligned() {
    let pairs = form("pairs-own-times.csv");
    assert_eq!(pairs.sample_time, Some(30.0));
    assert_column(
        &pairs,
        "heater",
        &[
            0.0, 0.0, 40.0, 40.0, 40.0, 40.0, 60.0, 60.0, 75.0, 75.0, 0.0,
        ],
    );
    assert_column(&pairs, "temp", &[&TEMP[..], &[NAN; 5]].concat());

    for options in [
        r#"{"sampleTime": 30, "hold": ["state"]}"#,
        r#"{"hold": ["state"]}"#,
        "{}",
    ] {
        let log = read_with(more_fixture("on-change.csv"), options);
        assert_eq!(names(&log), ["state", "last_changed"]);
        assert_column(
            &log,
            "state",
            &[
                0.0, 10.0, 20.0, 40.0, 40.0, 40.0, 40.0, 40.0, 40.0, 75.0, 0.0,
            ],
        );
    }
}

#[test]
fn words_become_values_or_missing_ones() {
    assert_column(
        &form("switch-yesno.csv"),
        "heater",
        &[0.0, 1.0, 1.0, 1.0, 1.0, 0.0],
    );
    let historian = form("pi-mostly-bad.csv");
    assert_column(&historian, "TIC1.PV", &[NAN, NAN, NAN, NAN, 23.125, 23.5]);
    assert_warns(&historian, &["TIC1.PV", "line 2", "Shutdown"]);
    let grafana = form("grafana-units.csv");
    assert_column(&grafana, "heater", &[0.0, 400.0, 400.0, 1250.0, 750.0, 0.0]);
    assert_eq!(grafana.format.units, ["s", "W", "°C"]);
}

#[test]
fn damage_is_named_with_its_line() {
    assert_warns(&form("power-cut-nuls.csv"), &["NUL", "line 5"]);
    assert_warns(&form("serial-first-line-torn.csv"), &["Line 1", "left out"]);
    assert_warns(&form("last-line-torn.csv"), &["line 7", "\"2\"", "cut off"]);
    assert_warns(&form("event-rows.csv"), &["event", "line 5"]);
    let sentinel = form("sentinel.csv");
    assert_warns(&sentinel, &["-9999", "line 5"]);
    assert_column(&sentinel, "temp", &[20.5, 20.75, 21.5, NAN, 23.125, 23.5]);
}
