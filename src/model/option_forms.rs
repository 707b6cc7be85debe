//! The options that JSON can give in several forms. serde's untagged enums would not say what is wrong with one.

use super::{LagChoice, Lags, MeanChoice};
use crate::error::suggestion;
use crate::gp::Trend;
use serde_json::Value;

const TRENDS: [(&str, Trend); 3] = [("zero", Trend::Zero), ("constant", Trend::Constant), ("linear", Trend::Linear)];

impl Trend {
    pub(super) fn name(self) -> &'static str {
        TRENDS.iter().find(|(_, trend)| *trend == self).map_or("", |(name, _)| name)
    }
}

fn whole(value: &Value, what: &str) -> Result<usize, String> {
    let number = value.as_u64().and_then(|number| u32::try_from(number).ok());
    number
        .map(|number| number as usize)
        .ok_or_else(|| format!("{what} must be a whole number within its limit, not {value}"))
}

fn lags_of(name: &str, value: &Value) -> Result<Lags, String> {
    let Value::Object(fields) = value else {
        return whole(value, &format!("the count for \"{name}\"")).map(Lags::latest);
    };
    if let Some(key) = fields.keys().find(|key| *key != "count" && *key != "delay") {
        let help = suggestion(key, &["count", "delay"]);
        return Err(format!("\"{name}\" has the unknown option \"{key}\". {}", help.trim_end_matches('.')));
    }
    Ok(Lags {
        count: whole(&value["count"], &format!("{name}.count"))?,
        delay: fields.get("delay").map_or(Ok(0), |delay| whole(delay, &format!("{name}.delay")))?,
    })
}

impl TryFrom<Value> for LagChoice {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match &value {
            Value::String(word) if word == "auto" => Ok(Self::Auto),
            Value::Number(_) => whole(&value, "it").map(Self::Every),
            Value::Object(signals) => {
                let each = signals.iter().map(|(name, lags)| Ok((name.clone(), lags_of(name, lags)?)));
                each.collect::<Result<_, String>>().map(Self::BySignal)
            }
            _ => Err(format!("got {value}, expected \"auto\", a whole number, or an object with an entry a signal")),
        }
    }
}

impl From<LagChoice> for Value {
    fn from(choice: LagChoice) -> Self {
        let entry = |Lags { count, delay }| Self::from_iter([("count", count), ("delay", delay)]);
        match choice {
            LagChoice::Auto => "auto".into(),
            LagChoice::Every(count) => count.into(),
            LagChoice::BySignal(signals) => signals.into_iter().map(|(name, lags)| (name, entry(lags))).collect(),
        }
    }
}

impl TryFrom<Value> for MeanChoice {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        if let Value::Object(formulas) = &value {
            let each = formulas.iter().map(|(name, formula)| match formula {
                Value::String(formula) => Ok((name.clone(), formula.clone())),
                _ => Err(format!("the formula for \"{name}\" must be a string, not {formula}")),
            });
            return each.collect::<Result<_, String>>().map(Self::Formulas);
        }
        match TRENDS.iter().find(|(name, _)| value == *name) {
            Some(&(_, trend)) => Ok(Self::Trend(trend)),
            None if value == "auto" => Ok(Self::Auto),
            None => Err(format!(
                "got {value}, expected \"auto\", \"zero\", \"constant\", \"linear\", or an object with a formula an output"
            )),
        }
    }
}

impl From<MeanChoice> for Value {
    fn from(choice: MeanChoice) -> Self {
        match choice {
            MeanChoice::Auto => "auto".into(),
            MeanChoice::Trend(trend) => trend.name().into(),
            MeanChoice::Formulas(formulas) => formulas.into_iter().collect(),
        }
    }
}
