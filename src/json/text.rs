//! Between JSON text and values: by serde_json natively, and by the JavaScript engine's own JSON in
//! WebAssembly. Both write the shortest digits that read back as the same number.

use super::Json;
use serde::Serialize;

#[cfg(not(target_arch = "wasm32"))]
pub(super) fn parse(text: &str) -> Result<Json, String> {
    serde_json::from_str(text).map_err(|error| error.to_string())
}

#[cfg(not(target_arch = "wasm32"))]
pub(crate) fn write(value: &impl Serialize) -> String {
    // Fails only for a map whose keys are not strings, and there is none.
    serde_json::to_string(value).unwrap_or_default()
}

#[cfg(target_arch = "wasm32")]
pub(super) fn parse(text: &str) -> Result<Json, String> {
    let value = js_sys::JSON::parse(text)
        .map_err(|error| String::from(js_sys::Error::from(error).message()))?;
    serde_wasm_bindgen::from_value(value).map_err(|error| {
        js_sys::Error::from(wasm_bindgen::JsValue::from(error))
            .message()
            .into()
    })
}

#[cfg(target_arch = "wasm32")]
pub(crate) fn write(value: &impl Serialize) -> String {
    serde_wasm_bindgen::to_value(value)
        .ok()
        .and_then(|value| stringify(with_objects(value)))
        .unwrap_or_default()
}

#[cfg(target_arch = "wasm32")]
fn stringify(value: wasm_bindgen::JsValue) -> Option<String> {
    js_sys::JSON::stringify(&value).ok()?.as_string()
}

/// Turns each `Map` into an object. The serializer could, but would take a signal called
/// `__proto__` for a prototype.
#[cfg(target_arch = "wasm32")]
fn with_objects(value: wasm_bindgen::JsValue) -> wasm_bindgen::JsValue {
    use js_sys::{Array, Map, Object};
    use wasm_bindgen::JsCast;

    if let Some(list) = value.dyn_ref::<Array>() {
        let is_flat = !list.get(0).is_object();
        return if is_flat {
            value
        } else {
            list.iter().map(with_objects).collect::<Array>().into()
        };
    }
    if !value.is_object() {
        return value;
    }
    let entries = if value.is_instance_of::<Map>() {
        Array::from(&value)
    } else {
        Object::entries(value.unchecked_ref())
    };
    for entry in entries.iter().map(JsCast::unchecked_into::<Array>) {
        entry.set(1, with_objects(entry.get(1)));
    }
    Object::from_entries(&entries).map_or(value, Into::into)
}
