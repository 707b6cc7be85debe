//! Settings, headers of two rows, more kinds of date, and checks of sense.

use crate::support::*;

#[test]
fn a_setting_gives_the_period_where_no_column_does() {
    let rows = standard(|_, u, y| format!("{u},{y}"));
    for (setting, period) in [
        ("# Sample rate: 2 kHz", Some(0.0005)),
        ("Sample Interval,250,ms", Some(0.25)),
        ("Logging interval (min),5", Some(300.0)),
        ("Interval: 00:00:30", Some(30.0)),
        ("% dt = 0.1", Some(0.1)),
        ("Interval,5", None),
        ("Increment: 5 mm", None),
    ] {
        let log = read(format!("{setting}\n\nu,y\n{rows}"));
        assert_eq!(names(&log), ["u", "y"], "{setting}");
        assert_eq!(log.sample_time, period, "{setting}");
    }
    let log = read_with(format!("# dt = 30\nu,y\n{rows}"), r#"{"sampleTime": 60}"#);
    assert_column(&log, "time", &[0.0, 60.0, 120.0]);
}

#[test]
fn settings_that_come_again_between_blocks_are_no_rows() {
    let settings = "Channels\t2\t\nSamples\t6\t6\nDate\t2024/03/04\t2024/03/04\nX0\t0,0\t0,0\n\
                    Delta_X\t0,5\t0,5\n***End_of_Header***\t\t\nX_Value\tu\ty\tComment\n";
    let rows = standard(|_, u, y| format!("\t{u}\t{y}").replace('.', ","));
    let log = read(format!(
        "LabVIEW Measurement\t\n{settings}{rows}\n{settings}{rows}"
    ));
    assert_column(&log, "y", &[&TEMP[..], &[NAN], &TEMP].concat());
    assert_eq!(log.sample_time, Some(0.5));
}

#[test]
fn names_come_from_two_rows_or_between_doubled_bars() {
    let rows = standard(|s, u, y| format!("{s}\t{u}\t{y}"));
    for (header, expected) in [
        ("time||heater||temp", ["time", "heater", "temp"]),
        (
            "Time (s) || Heater 1 || Temp 1",
            ["Time (s)", "Heater 1", "Temp 1"],
        ),
        (
            "\tHall\tAttic\ntime\ttemp\ttemp",
            ["time", "Hall.temp", "Attic.temp"],
        ),
        ("time\tKiln\t\n\theater\ttemp", ["time", "heater", "temp"]),
    ] {
        let log = read(format!("{header}\n{rows}"));
        assert_eq!(names(&log), expected);
        assert_column(&log, expected[2], &TEMP);
    }
    assert_eq!(
        names(&read("Kiln,,Room\n,u,y\n7,1,2\n9,1,2\n")),
        ["column1", "u", "y"]
    );
    let grouped = read(",Hall,,Attic,\ntime,u,y,u,y\n0,1,2,3,4\n1,1,2,3,4\n");
    assert_eq!(
        names(&grouped),
        ["time", "Hall.u", "Hall.y", "Attic.u", "Attic.y"]
    );
}

#[test]
fn more_kinds_of_stamp_become_seconds() {
    for (first, second, apart) in [
        (
            "Sun Mar 31 2024 01:30:00 GMT+0100 (CET)",
            "Sun Mar 31 2024 03:30:00 GMT+0200 (CEST)",
            3600.0,
        ),
        (
            "Sun, 31 Dec 2023 23:59:50 GMT",
            "Mon, 01 Jan 2024 00:00:20 GMT",
            30.0,
        ),
        (
            "Sun Dec 31 23:59:50 UTC 2023",
            "Mon Jan  1 00:00:20 UTC 2024",
            30.0,
        ),
        (
            "04/Mar/2024:08:00:00 +0100",
            "04/Mar/2024:08:01:00 +0100",
            60.0,
        ),
        ("2024-03-04_08-00-00", "2024-03-04_08-01-00", 60.0),
        ("202402282359", "202402290001", 120.0),
        ("Dec 31 23:59:50", "Jan  1 00:00:20", 30.0),
        ("02/28 24:00:00", "03/01 01:00:00", 3600.0),
        ("02/28 24:00:00", "02/29 01:00:00", 3600.0),
        ("14.03. 23:00", "15.03. 01:00", 7200.0),
        ("23:59:30", "1 day, 0:00:30", 60.0),
    ] {
        let log = read(timed([first, second]));
        assert_column(&log, "time", &[0.0, apart]);
        assert_eq!(log.warnings, [""; 0], "{first}");
    }
    let compact = read("date,time,y\n20240304,235930,1\n20240305,000000,2\n20240305,000030,3\n");
    assert_eq!(compact.sample_time, Some(30.0));
}

#[test]
fn a_clock_that_reaches_sixty_counts_minutes() {
    for times in [
        ["59:00", "59:30", "00:00", "00:30"],
        ["59:00", "59:30", "1:00:00", "1:00:30"],
    ] {
        assert_column(&read(timed(times)), "time", &[0.0, 30.0, 60.0, 90.0]);
    }
}

#[test]
fn a_row_that_a_power_cut_tore_is_left_out() {
    let hole = "\0".repeat(512);
    let log = read(format!(
        "time,u,y\n0,1,20\n1,1,2{hole}2,1,22\n3,1,23\n{hole}1,24\n5,1,25\n6,1,26\n"
    ));
    assert_column(&log, "y", &[20.0, NAN, 22.0, 23.0, NAN, 25.0, 26.0]);
}

#[test]
fn words_and_codes_count_only_where_they_make_sense() {
    let log = read("door,probe,No,duty\nopen,20,1,0\nclosed,open,2,-127\nunavailable,21,3,-100\n");
    assert_column(&log, "door", &[1.0, 0.0, NAN]);
    assert_column(&log, "probe", &[20.0, NAN, 21.0]);
    assert_column(&log, "duty", &[0.0, -127.0, -100.0]);
}

#[test]
fn a_k_is_thousands_only_among_plain_numbers() {
    let log = read("rpm,temp\n900,293.5 K\n1.25 K,294 K\n");
    assert_column(&log, "rpm", &[900.0, 1250.0]);
    assert_column(&log, "temp", &[293.5, 294.0]);
    assert_eq!(log.format.units, ["", "K"]);
}

#[test]
fn a_result_that_makes_no_sense_says_so() {
    let rows = standard(|s, u, y| format!("{s},{u},{y}"));
    assert_warns(
        &read(format!("run,time,u,y\n{rows}")),
        &["line 1", "line up"],
    );
    assert_warns(&read(format!("time,u,\n{rows}")), &["line 1", "line up"]);
    assert_warns(
        &read("u,y\n1,NaN\nNaN,NaN\nNaN,NaN\nNaN,2\n"),
        &["mostly missing", "75%"],
    );
    assert_warns(
        &read("u,1,2,3,4,5,6,7,8\ny,1,2,3,4,5,6,7,8\n"),
        &["transpose"],
    );
}
