use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

use super::convert::{columns_to_js, record, to_js};
use crate::base::error::Result;
use crate::bindings::common::{LogFormat, parse_options};
use crate::log::{self, Content, Details, Log};

const OPTIONS: &str = "readLog's options";

#[wasm_bindgen(js_name = checkLogSize)]
pub fn check_log_size(bytes: f64) -> Result<()> {
    log::check_size(bytes as usize)
}

#[wasm_bindgen(js_name = checkLogCount)]
pub fn check_log_count(files: f64) -> Result<()> {
    log::check_count(files as usize)
}

/// Each file is a string or a `Uint8Array`.
#[wasm_bindgen(js_name = readLogs)]
pub fn read_logs(files: &Array, options: &str) -> Result<JsValue> {
    let options = parse_options(options, OPTIONS)?;
    let copy = |file: JsValue| match file.as_string() {
        Some(text) => File::Text(text),
        None => File::Bytes(file.unchecked_into::<Uint8Array>().to_vec()),
    };
    let files: Vec<File> = files.iter().map(copy).collect();
    let contents: Vec<Content> = files.iter().map(File::content).collect();
    let (log, details) = log::read_with_details(&contents, &options)?;
    Ok(log_to_js(log, details))
}

enum File {
    Text(String),
    Bytes(Vec<u8>),
}

impl File {
    fn content(&self) -> Content<'_> {
        match self {
            Self::Text(text) => Content::Text(text),
            Self::Bytes(bytes) => Content::Bytes(bytes),
        }
    }
}

fn log_to_js(log: Log, details: Details) -> JsValue {
    let names: Vec<String> = log.columns.iter().map(|(name, _)| name.clone()).collect();
    let format = LogFormat::new(log.format, details);
    record([
        ("columns", columns_to_js(log.columns)),
        ("names", to_js(&names)),
        ("sampleTime", log.sample_time.into()),
        ("warnings", to_js(&log.warnings)),
        ("format", to_js(&format)),
    ])
}
