use wasm_bindgen::prelude::*;

use super::convert::{columns_to_js, parse_options, record, to_js};
use crate::Result;
use crate::log::{self, Log};

const OPTIONS: &str = "readLog's options";

#[wasm_bindgen(js_name = checkLogSize)]
pub fn check_log_size(bytes: f64) -> Result<()> {
    log::check_size(bytes as usize)
}

#[wasm_bindgen(js_name = readLogBytes)]
pub fn read_log_bytes(bytes: &[u8], options: &str) -> Result<JsValue> {
    log::read_log(bytes, &parse_options(options, OPTIONS)?).map(log_to_js)
}

#[wasm_bindgen(js_name = readLogText)]
pub fn read_log_text(text: &str, options: &str) -> Result<JsValue> {
    log::read_log_text(text, &parse_options(options, OPTIONS)?).map(log_to_js)
}

fn log_to_js(log: Log) -> JsValue {
    let names: Vec<String> = log.columns.iter().map(|(name, _)| name.clone()).collect();
    record([
        ("columns", columns_to_js(log.columns)),
        ("names", to_js(&names)),
        ("sampleTime", log.sample_time.into()),
        ("warnings", to_js(&log.warnings)),
        ("format", to_js(&log.format)),
    ])
}
