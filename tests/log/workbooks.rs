//! Workbooks. The fixtures were written by openpyxl and XlsxWriter.

use lingp::ErrorCode::{InvalidLog, InvalidOption, TooLarge};

use crate::support::*;
use crate::zip::{PARTS, pack, with_sheet};

const OPENPYXL: &[u8] = include_bytes!("../fixtures/workbooks/openpyxl.xlsx");
const XLSXWRITER: &[u8] = include_bytes!("../fixtures/workbooks/xlsxwriter-1904.xlsx");

#[test]
fn the_first_sheet_with_a_table_is_read_like_any_table() {
    let log = read(OPENPYXL);
    assert_eq!(names(&log), ["time", "heater", "temp \"inside\"", "fan"]);
    assert_column(&log, "time", &[0.0, 30.0, 60.0, 90.0, 120.0, 150.0]);
    assert_column(&log, "heater", &HEATER);
    assert_column(&log, "temp \"inside\"", &TEMP);
    assert_column(&log, "fan", &[1.0, 0.0, NAN, 1.0, 1.0, NAN]);
    assert_eq!(log.format.units, ["s", "%", "°C", ""]);
    assert_eq!(log.format.header_line, Some(3));
    assert_warns(&log, &["Sheet \"R&D run\" was read", "\"Notes\""]);
}

#[test]
fn a_sheet_is_chosen_by_its_name() {
    for (sheet, temp, period) in [
        ("Split", "temp", 30.0),
        ("Elapsed", "temp", 36_000.0),
        ("Pasted", "temp, inside", 30.0),
    ] {
        let log = read_with(OPENPYXL, &format!(r#"{{"sheet": "{sheet}"}}"#));
        assert_column(&log, temp, &TEMP);
        assert_eq!(log.sample_time, Some(period));
        assert_eq!(log.warnings, [""; 0]);
    }
    assert_refused(
        OPENPYXL,
        r#"{"sheet": "split"}"#,
        InvalidOption,
        &["Did you mean \"Split\""],
    );
    assert_refused(
        "u\n1\n",
        r#"{"sheet": "Split"}"#,
        InvalidOption,
        &["text file"],
    );
}

#[test]
fn formulas_errors_rich_text_and_dates_from_1904_are_read() {
    use lingp::log::{Content, read_logs};
    let beside = Content::Text("time,z\n2024-03-01 00:00:00,7\n2024-03-01 00:00:30,8\n");
    let log = read_logs(&[Content::Bytes(XLSXWRITER), beside], &options("{}")).unwrap();
    assert_column(&log, "heater", &HEATER);
    assert_column(&log, "temp", &[20.5, 20.75, NAN, 22.25, 23.125, 23.5]);
    assert!(
        same(&log.columns[3].1[..4], &[NAN, NAN, 7.0, 8.0]),
        "{log:?}"
    );
    assert_warns(&log, &["line 4", "#DIV/0!"]);
}

#[test]
fn cells_need_no_reference_and_may_have_a_namespace() {
    assert_column(
        &read(pack(&PARTS.map(|(path, xml)| (path, xml.into())))),
        "y",
        &[1.25, 2.0, 3.0],
    );
}

#[test]
fn a_small_archive_cannot_unpack_to_much() {
    let padded = with_sheet(&" ".repeat(17 << 20));
    assert_refused(&padded, "{}", TooLarge, &["unpacks", "16 MB"]);
    let understated = padded
        .windows(4)
        .enumerate()
        .filter(|(_, size)| *size == (17_u32 << 20).to_le_bytes());
    let mut lying = padded.clone();
    understated.for_each(|(at, _)| lying[at..at + 4].copy_from_slice(&[9, 0, 0, 0]));
    assert_refused(lying, "{}", TooLarge, &["unpacks"]);
    let far_cells = "<row><c r=\"XFD1\"><v>1</v></c></row>".repeat(2000);
    assert_refused(with_sheet(&far_cells), "{}", TooLarge, &["unpacks"]);
}

#[test]
fn damage_and_other_archives_are_named() {
    assert_refused(&OPENPYXL[..3000], "{}", InvalidLog, &["damaged", "Save As"]);
    assert_refused(
        with_sheet("<row><c t=\"s\"><v>9</v></c></row>"),
        "{}",
        InvalidLog,
        &["damaged"],
    );
    assert_refused(with_sheet(""), "{}", InvalidLog, &["empty", "\"Data\""]);
    assert_refused(
        pack(&[("log.csv", b"u\n1\n".into())]),
        "{}",
        InvalidLog,
        &["zip", "Unpack"],
    );
}
