//! Files and options that cannot be read, and what the message says.

use lingp::ErrorCode::{InvalidLog, InvalidOption, TooLarge};
use lingp::log::{MAX_BYTES, ReadOptions};

use crate::support::*;

#[test]
fn other_formats_are_recognised_with_advice() {
    for (start, parts) in [
        (
            &b"PK\x03\x04\x14\0\x06\0[Content_Types].xml"[..],
            ["workbook", "Save As"],
        ),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", ["Excel", "Save As"]),
        (
            b"MATLAB 5.0 MAT-file, Platform: GLNXA64",
            [".mat", "writetable"],
        ),
        (b"MATLAB 7.3 MAT-file", [".mat", "writetable"]),
        (b"# Created by Octave 8.4.0\n1 2\n", [".mat", "csvwrite"]),
        (b"\x1F\x8B\x08\0", ["gzip", "Unpack"]),
        (b"{\"u\": 1, \"y\": 2}", ["JSON", "CSV"]),
        (b"\xEF\xBB\xBF<!DOCTYPE html>", ["web page", "CSV"]),
        (
            b"\0\0\0\0\x03\0\0\0\x01\0\0\0\0\0\0\0\x02\0\0\0y",
            ["binary", "CSV"],
        ),
    ] {
        assert_refused(start, "{}", InvalidLog, &parts);
    }
}

#[test]
fn a_broken_table_is_refused_with_its_line_and_cause() {
    for (file, parts) in [
        (" \n", ["empty", "Export"]),
        ("time,u,y\n", ["no rows", "line 1"]),
        ("u,y\n1,2\n3,4\n5,67,8\n9,1\n", ["Line 4", "3 cells"]),
        (
            "time,temp\n0,20,5\n1,20,75\n",
            ["Line 1 has 2 names", "decimal commas"],
        ),
        ("u v y\n1 2 3\n4 5\n6 7 8\n", ["Line 3", "NaN"]),
        ("u,y\n1,2\n3,\"4\n5,6\n", ["Line 3", "quote"]),
        ("u,y\n1,2\n3,4\ny,u\n5,6\n", ["Line 4", "second table"]),
    ] {
        assert_refused(file, "{}", InvalidLog, &parts);
    }
}

#[test]
fn sizes_are_bounded() {
    assert_refused(vec![0; MAX_BYTES + 1], "{}", TooLarge, &["200 MB"]);
    assert_refused("7".repeat(2 << 20), "{}", TooLarge, &["Line 1", "1 MB"]);
    assert_refused("1,".repeat(20_000), "{}", TooLarge, &["Line 1", "cells"]);
    let wide_and_empty = format!("{}\n{}", "u,".repeat(10_000), "1,2\n".repeat(10_000));
    assert_refused(wide_and_empty, "{}", TooLarge, &["million cells"]);
}

#[test]
fn bad_options_are_named() {
    for (json, part) in [
        (r#"{"sampleTime": 0}"#, "sampleTime must be"),
        (r#"{"decimal": ";"}"#, "decimal must be"),
        (r#"{"separator": "é"}"#, "separator must be"),
        (r#"{"timeUnit": "weeks"}"#, "timeUnit must be"),
        (r#"{"timeColumn": "tme"}"#, "Did you mean \"time\""),
        (r#"{"headerLine": 9}"#, "headerLine is 9"),
        (r#"{"hold": ["y"]}"#, "needs sampleTime"),
    ] {
        assert_refused(timed([0, 1]), json, InvalidOption, &[part]);
    }
    assert!(serde_json::from_str::<ReadOptions>(r#"{"sampletime": 1}"#).is_err());
}
