//! Values on their way in and out.

use js_sys::{Array, Float64Array, Function, Map};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::model::Columns;

/// Maps stay `Map`s, in which a signal called `__proto__` is safe.
pub fn to_js(value: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(value).expect("results hold no integer beyond JavaScript's")
}

pub fn record<K: AsRef<str>>(fields: impl IntoIterator<Item = (K, JsValue)>) -> JsValue {
    let map = Map::new();
    for (name, value) in fields {
        map.set(&name.as_ref().into(), &value);
    }
    map.into()
}

pub fn numbers(values: &[f64]) -> JsValue {
    Float64Array::from(values).into()
}

pub fn columns_to_js<K: AsRef<str>, V: AsRef<[f64]>>(
    columns: impl IntoIterator<Item = (K, V)>,
) -> JsValue {
    let columns = columns.into_iter();
    record(columns.map(|(name, values)| (name, numbers(values.as_ref()))))
}

/// From a list of `[name, Float64Array]`.
pub fn columns_from_js(log: &Array) -> Columns {
    let column = |pair: JsValue| {
        let pair: Array = pair.unchecked_into();
        let values: Float64Array = pair.get(1).unchecked_into();
        (pair.get(0).as_string().unwrap_or_default(), values.to_vec())
    };
    log.iter().map(column).collect()
}

/// `report` returns false to cancel.
pub fn listener(report: &Function) -> impl FnMut(f64) -> bool {
    move |fraction| {
        let answer = report.call1(&JsValue::UNDEFINED, &fraction.into());
        answer.is_ok_and(|go_on| go_on.is_truthy())
    }
}
