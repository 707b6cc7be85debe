//! Prints a log as it was read: the columns on standard output, the format and the warnings on
//! standard error.
//!
//! `cargo run --example read_log -- log.csv '{"sampleTime": 10}'`
//!
//! Several files are aligned by time.

use std::error::Error;
use std::io::{BufWriter, Write, stdout};
use std::process::ExitCode;

use lingp::log::{Content, ReadOptions, read_logs};

fn main() -> ExitCode {
    match print_log() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn print_log() -> Result<(), Box<dyn Error>> {
    let mut paths: Vec<String> = std::env::args().skip(1).collect();
    let json = paths.pop_if(|last| last.starts_with('{'));
    if paths.is_empty() {
        return Err("Usage: read_log FILE... [OPTIONS_AS_JSON]".into());
    }
    let options: ReadOptions = serde_json::from_str(json.as_deref().unwrap_or("{}"))?;
    let files = paths
        .iter()
        .map(std::fs::read)
        .collect::<Result<Vec<_>, _>>()?;
    let contents: Vec<Content> = files.iter().map(|bytes| Content::Bytes(bytes)).collect();
    let log = read_logs(&contents, &options)?;

    eprintln!("{}", serde_json::to_string(&log.format)?);
    for warning in &log.warnings {
        eprintln!("warning: {warning}");
    }
    let mut out = BufWriter::new(stdout().lock());
    if let Some(sample_time) = log.sample_time {
        writeln!(out, "# sample time: {sample_time} s")?;
    }
    let names: Vec<&str> = log.columns.iter().map(|(name, _)| name.as_str()).collect();
    writeln!(out, "{}", names.join("\t"))?;
    for row in 0..log.format.rows {
        let cells: Vec<String> = log
            .columns
            .iter()
            .map(|(_, values)| values[row].to_string())
            .collect();
        writeln!(out, "{}", cells.join("\t"))?;
    }
    Ok(out.flush()?)
}
