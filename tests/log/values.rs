//! Numbers, decimal marks and cells that are not numbers.

use lingp::ErrorCode::InvalidLog;

use crate::support::*;

#[test]
fn numbers_are_read_in_every_common_spelling() {
    for (written, value) in [
        ("1,5e-3", 1.5e-3),
        ("1,250E+03", 1250.0),
        ("1.5D+02", 150.0),
        ("+.5", 0.5),
        ("-  2.5", -2.5),
        ("-,5", -0.5),
        ("5.", 5.0),
        ("−2.5", -2.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1_234_567.0),
        ("1 234,5", 1234.5),
        ("1\u{A0}234", 1234.0),
        ("1'234.5", 1234.5),
        ("－１２．５", -12.5),
        ("40%", 40.0),
        ("20,5 °C", 20.5),
        ("2.082999999999999829e+01", 20.83),
    ] {
        let log = read(format!("u;y\n1;{written}\n"));
        assert_column(&log, "y", &[value]);
        assert_eq!(log.warnings, [""; 0]);
    }
}

#[test]
fn the_last_line_can_settle_the_decimal_mark() {
    let rows = "7;1.250\n".repeat(3000);
    assert_eq!(read(format!("u;y\n{rows}7;0.5\n")).columns[1].1[0], 1.25);
    assert_eq!(read(format!("u;y\n{rows}7;0,5\n")).columns[1].1[0], 1250.0);
}

#[test]
fn a_mark_that_nothing_settles_is_refused_or_reported() {
    let file = "u;y\n1;980\n2;1.250\n";
    assert_refused(
        file,
        "{}",
        InvalidLog,
        &["\"y\"", "line 3", "1.250", "decimal:"],
    );
    assert_column(
        &read_with(file, r#"{"decimal": ","}"#),
        "y",
        &[980.0, 1250.0],
    );
    assert_column(&read_with(file, r#"{"decimal": "."}"#), "y", &[980.0, 1.25]);
    assert_refused(
        "u,y\n1,\"1,250\"\n",
        "{}",
        InvalidLog,
        &["line 2", "thousands"],
    );
    assert_refused(
        "y\n1,5\n2,5\n",
        "{}",
        InvalidLog,
        &["Line 2", "decimal comma"],
    );
    assert_warns(&read("u;y\n1;1,250\n"), &["line 2", "read as decimals"]);
    assert_warns(
        &read("u;y\n1;20.125\n2;20.250\n"),
        &["line 2", "read as decimals"],
    );

    let log = read("u,y\n0.5,\"1,250\"\n");
    assert_column(&log, "y", &[1250.0]);
    assert_warns(&log, &["line 2", "read as thousands"]);
    assert_eq!(read("u,y\n1,1.250\n").warnings, [""; 0]);
}

#[test]
fn missing_values_are_nan_and_unreadable_ones_are_reported() {
    let log = read("u,y\n,1\nNaN,2\nn/a,3\n#N/A,4\n-,5\n6,6\n");
    assert_column(&log, "u", &[NAN, NAN, NAN, NAN, NAN, 6.0]);
    assert_eq!(log.warnings, [""; 0]);
    for spoilt in ["ERR", "#DIV/0!", "inf", "1e999", "about 3", "1.2.3"] {
        let log = read(format!("u,y\n{spoilt},1\n2,2\n3,3\n"));
        assert_column(&log, "u", &[NAN, 2.0, 3.0]);
        assert_warns(&log, &["\"u\"", "line 2", spoilt]);
    }
}

#[test]
fn switches_are_numbers_but_other_states_are_text() {
    let log = read("pump,mode,y\nON,on,1\noff,auto,2\nTRUE,off,3\n");
    assert_eq!(names(&log), ["pump", "y"]);
    assert_column(&log, "pump", &[1.0, 0.0, 1.0]);
}

#[test]
fn a_unit_after_the_numbers_may_change_only_its_prefix() {
    assert_eq!(read("u,y\n1,0.9 V\n2,1.2 V\n").format.units, ["", "V"]);
    let log = read("u,y\n1.1 kW,900 mV\n2 MW,1.1 V\n3 mW,1 kV\n");
    assert_column(&log, "u", &[1.1, 2000.0, 3e-6]);
    assert_column(&log, "y", &[900.0, 1100.0, 1e6]);
    assert_eq!(log.format.units, ["kW", "mV"]);
    assert_warns(&log, &["\"y\"", "line 3", "converted to mV"]);
    assert_refused(
        "u,y\n1,900 mV\n2,1.2 A\n",
        "{}",
        InvalidLog,
        &["\"y\"", "line 3", "unit"],
    );
}
