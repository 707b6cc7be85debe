//! Encodings, separators, headers, and whatever else surrounds the rows.

use lingp::log::read_log_text;

use crate::support::*;

const ROWS: &str = "0,1,20.5\n30,2,21\n60,3,21.5\n";

#[track_caller]
fn assert_reads_as_clean(file: &str) {
    let log = read(file);
    assert_eq!(names(&log), ["time", "u", "y"], "{file}");
    assert_column(&log, "time", &[0.0, 30.0, 60.0]);
    assert_column(&log, "u", &[1.0, 2.0, 3.0]);
    assert_column(&log, "y", &[20.5, 21.0, 21.5]);
}

#[test]
fn every_saved_form_gives_the_same_columns() {
    assert_eq!(fixtures().len(), 7);
    for (name, bytes) in fixtures() {
        let log = read(bytes);
        let columns: Vec<_> = log
            .columns
            .iter()
            .map(|(_, values)| values.as_slice())
            .collect();
        let expected = [
            [0.0, 30.0, 60.0, 90.0, 120.0, 150.0],
            [0.0, 40.0, 40.0, 1250.5, 75.0, 0.0],
            [20.5, 20.75, 21.5, 22.25, 23.125, 23.5],
        ];
        assert_eq!(columns, expected, "{name}");
        assert_eq!(log.sample_time, Some(30.0), "{name}");
        assert_eq!(
            log.warnings.len(),
            usize::from(name.starts_with("no-header")),
            "{name}: {:?}",
            log.warnings
        );
    }
}

#[test]
fn the_format_says_how_the_file_was_read() {
    let format = |bytes: &[u8]| serde_json::to_value(read(bytes).format).unwrap();
    assert_eq!(
        format(include_bytes!(
            "../fixtures/logs/title-and-unit-row-utf16.csv"
        )),
        serde_json::json!({ "encoding": "utf-16le", "separator": "\t", "decimal": ".", "headerLine": 3,
            "timeColumn": "time", "rows": 6, "units": ["s", "%", "°C"] })
    );
    let german = include_bytes!("../fixtures/logs/semicolons-latin1-split-date.csv");
    assert_eq!(
        format(german),
        serde_json::json!({ "encoding": "windows-1252", "separator": ";", "decimal": ",", "headerLine": 1,
            "timeColumn": "Zeit", "rows": 6, "units": ["s", "%", "°C"] })
    );
    assert_eq!(names(&read(german)), ["Zeit", "heater [%]", "temp [°C]"]);
}

#[test]
fn the_names_are_found_among_titles_settings_and_comments() {
    let settings = "gain,2\n".repeat(12);
    for top in [
        "time;u;y",
        "time u y",
        "time\tu\ty",
        "% time u y",
        "// time, u, y",
        "# columns: time u y",
        "sep=,\ntime,u,y",
        "Oven, second run, March\ntime,u,y",
        "Oven, second run, March\n# time,u,y",
        "Oven test,,\n,,\ntime,u,y",
        "\"Oven test\ntime,u,y",
        "2024-03-04\n1024\ntime,u,y",
        "4,5,\ntime,u,y",
        "Rate,10,Hz\nGain,1,2\n\ntime,u,y",
        "time,u,y\n# the run starts",
        "time,u,y\n# first, second, third",
        "time,u,y\n[s],[-],[K]",
        "time,u,y\n-,-,-",
        "time,u,y\ns,furlongs,stones",
        "time,u,y\n,%,",
        "time,u,y\nTS,RN,W\n,,Avg",
        "time,u,y\nERR,ERR,ERR",
        "# time,u,y\n# s,V,m",
        "Clock,Signals,\ntime,u,y\ns,V,m",
        "time,u,y\n--------",
        &format!("{settings}time,u,y"),
    ] {
        assert_reads_as_clean(&format!("{top}\n{ROWS}"));
    }
}

#[test]
fn rows_are_read_however_they_are_laid_out() {
    for file in [
        "| time | u | y |\n|---|---|---|\n| 0 | 1 | 20.5 |\n| 30 | 2 | 21 |\n| 60 | 3 | 21.5 |\n",
        "```csv\ntime,u,y\n0,1,20.5\n30,2,21\n60,3,21.5\n```\n",
        "time,u,y\r\r\n0,1,20.5\r\r\n30,2,21\r\r\n60,3,21.5\r\r\n",
        "time, \"u\", \"y\"\n0, \"1\", \"20,5\"\n30, \"2\", \"21\"\n60, \"3\", \"21,5\"",
        "time\tu\ty\n0\t\t1\t20.5\n30\t2\t21\n60\t3\t\t21.5\n",
        "time,u,y\n0,1,20.5,\n\n,,\n30,2,21,\n# pause\n60,3,21.5,\n,,\n\0\0\0\0",
        "time,u,y\n0,1,20.5\n\u{FEFF}time,u,y\n30,2,21\nlogger restarted\n60,3,21.5\n",
        "time,u,y\n0,1,20.5\n30,2,21\n60,3,21.5\nMean,2,21\nEnd of file\n",
        "time,u,y\n0,1,20.5\n30,2,21\n60,3,21.5\n90,4",
        "time,note,u,y\n0,\"lid\nopen, \"\"hot\"\"\",1,20.5\n30,step 1000000 \
         done,2,21\n60,,3,21.5\n",
        "time,u,y\n0,1,20.5\n30,2,21,door open\n60,3,21.5\n",
    ] {
        assert_reads_as_clean(file);
    }
}

#[test]
fn names_between_spaces_keep_their_units_and_inner_spaces() {
    assert_eq!(
        names(&read("time [s] temp (K)\n0 1\n1 2\n")),
        ["time [s]", "temp (K)"]
    );
    assert_eq!(
        names(&read("Time   Heater one   Temp\n0 1 2\n1 2 3\n")),
        ["Time", "Heater one", "Temp"]
    );
    let log = read("time y\n2024-03-04 11:59:30 AM 1\n2024-03-04 12:00:00 PM 2\n");
    assert_column(&log, "time", &[0.0, 30.0]);
    assert_column(&log, "y", &[1.0, 2.0]);
}

#[test]
fn names_are_distinct_and_none_is_special() {
    let log = read("y,,y,__proto__,y_2,column2,#,y\n1,2,3,4,5,6,7,8\n");
    assert_eq!(
        names(&log),
        [
            "y",
            "column2_2",
            "y_3",
            "__proto__",
            "y_2",
            "column2",
            "#",
            "y_4"
        ]
    );
    assert_column(&log, "__proto__", &[4.0]);
    assert_warns(&log, &["repeated", "line 1", "\"y_3\""]);
    assert_eq!(names(&read("#,u,y\n1,5,6\n2,5,7\n")), ["#", "u", "y"]);
    assert_eq!(names(&read("time,1,2\n0,5,6\n1,5,7\n")), ["time", "1", "2"]);
    assert_eq!(
        names(&read("\"u\" \"y\"\n\"1\" 5 6\n\"2\" 5 7\n")),
        ["column1", "u", "y"]
    );
}

#[test]
fn a_file_without_names_loses_no_row() {
    for top in ["", "# exported 2024\n", "Oven test\n", "Oven test,,\n"] {
        let log = read(format!("{top}{ROWS}"));
        assert_eq!(names(&log), ["column1", "column2", "column3"], "{top}");
        assert_column(&log, "column3", &[20.5, 21.0, 21.5]);
        assert_eq!(log.format.header_line, None);
    }
    assert_eq!(
        names(&read("| 0 | 5 |\n| 1 | 7 |\n")),
        ["column1", "column2"]
    );
}

#[test]
fn a_doubtful_header_is_reported_and_can_be_overruled() {
    let file = "flow,level\nraw,filtered\n1,5\n3,4\n";
    assert_warns(&read(file), &["line 2", "headerLine"]);
    assert_eq!(
        names(&read_with(file, r#"{"headerLine": 1}"#)),
        ["flow", "level"]
    );
    assert_eq!(
        names(&read_with(file, r#"{"headerLine": 0}"#)),
        ["column1", "column2"]
    );

    let numbered = "0,1,2\n7,5,6\n4,5,7\n";
    assert_warns(&read(numbered), &["Line 1", "headerLine: 1"]);
    assert_column(
        &read_with(numbered, r#"{"headerLine": 1}"#),
        "0",
        &[7.0, 4.0],
    );
    assert_column(
        &read_with("u~y\n1~2\n", r#"{"separator": "~"}"#),
        "y",
        &[2.0],
    );
}

#[test]
fn what_is_left_out_is_reported_with_its_line() {
    let log = read("u,state,y\n1,idle,2\n3,run\n5,run,6\nTotal,,8\n");
    assert_column(&log, "y", &[2.0, NAN, 6.0]);
    assert_warns(&log, &["\"state\" holds text", "line 2"]);
    assert_warns(&log, &["too few cells", "line 3"]);
    assert_warns(&log, &["summary", "line 5"]);
    assert_warns(&read("u,y\r1,2\r\r3,4\r5,6\r"), &["empty row", "line 3"]);
}

#[test]
fn without_a_time_column_a_repeated_header_separates_two_runs() {
    assert_column(
        &read("u,y\n1,2\n3,4\nu,y\n5,6\n"),
        "y",
        &[2.0, 4.0, NAN, 6.0],
    );
}

#[test]
fn empty_cells_between_tabs_keep_their_column() {
    let log = read("time\tu\ty\n0\t\t5\n1\t4\n2\t\t6\n");
    assert_column(&log, "y", &[5.0, NAN, 6.0]);
    assert_warns(&log, &["too few cells", "line 3"]);
}

#[test]
fn a_single_column_is_a_table() {
    assert_column(
        &read("Run 2 of 3\ny\n1.5\n2.5\n3.5\n4.5\n"),
        "y",
        &[1.5, 2.5, 3.5, 4.5],
    );
    assert_column(
        &read_with("y\n1,5\n2,5\n", r#"{"decimal": ","}"#),
        "y",
        &[1.5, 2.5],
    );
}

#[test]
fn damaged_and_foreign_encodings_still_give_the_numbers() {
    assert_eq!(
        names(&read(["°C,y\n1,2\n# ".as_bytes(), b"\xC2"].concat())),
        ["°C", "y"]
    );
    assert_eq!(names(&read(b"\x80 rate,y\n1,2\n")), ["€ rate", "y"]);
    assert_warns(
        &read(b"\xD2\xE5\xEC\xEF,y\n1,2\n"),
        &["Windows-1252", "UTF-8"],
    );
    assert_eq!(
        names(&read_log_text("\u{FEFF}温度,y\n1,2\n", &options("{}")).unwrap()),
        ["温度", "y"]
    );
}
