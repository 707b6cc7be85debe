//! How errors reach JavaScript.

use wasm_bindgen::prelude::*;

use crate::Error;

/// An [`Error`] on its way to becoming a `LingpError`.
#[wasm_bindgen]
pub struct Refusal(Error);

#[wasm_bindgen]
impl Refusal {
    #[wasm_bindgen(getter)]
    pub fn code(&self) -> String {
        self.0.code.as_str().into()
    }

    #[wasm_bindgen(getter)]
    pub fn message(&self) -> String {
        self.0.message.clone()
    }

    #[wasm_bindgen(getter)]
    pub fn formula(&self) -> Option<String> {
        self.0.formula.as_ref().map(|(text, _)| text.clone())
    }

    /// In UTF-16 units, by which JavaScript indexes a string.
    #[wasm_bindgen(getter)]
    pub fn position(&self) -> Option<usize> {
        self.0
            .formula
            .as_ref()
            .map(|(text, position)| text.chars().take(*position).map(char::len_utf16).sum())
    }
}

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        Refusal(error).into()
    }
}
