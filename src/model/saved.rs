//! A model to and from the latest saved format.

use super::{
    Candidate, Fault, FaultKind, Grade, Model, Reason, ReasonCode, ResponseInfo, Selection,
    Uncertain, Verdict,
};
use crate::base::error::{Error, ErrorCode, Result};
use crate::base::json::{self, Named};
use crate::base::limits::{MAX_MAGNITUDE, MAX_SIGNALS};
use crate::models::{MeanFormula, load_kind};
use crate::saved::model::v3::{self, FORMAT, VERSION};
use crate::saved::model::{any, each, mirror, parse, v2};
use crate::signals::{Role, Signal, Spread, Structure};

mirror!(enum FaultKind, v2::FaultKind { Spike, Stuck });
mirror!(struct Fault, v2::Fault { signal, kind, run, first_row, last_row });
mirror!(struct Selection, v3::Selection { horizons, rows, tried, candidates: each });
mirror!(struct Candidate, v2::Candidate {
    lags: each_named, kernel: any, training, rmse, score
});
mirror!(struct Verdict, v3::Verdict { grade, reasons: each });
mirror!(enum Grade, v3::Grade { Good, Doubtful, Unfit });
mirror!(struct Reason, v3::Reason { code, signal, message });
mirror!(enum ReasonCode, v3::ReasonCode {
    UncertainEffect, NoExcitation, SignChange, NotJudged
});
mirror!(struct ResponseInfo, v3::Response {
    input, output, gain: any, time_constant: any, dead_time: any, slope: any
});
mirror!(struct Uncertain, v3::Uncertain { value, std });

fn each_named<A, B: From<A>>(named: Named<A>) -> Named<B> {
    named.map_values(B::from)
}

pub(super) fn finite(stops: &[f64; 2]) -> [Option<f64>; 2] {
    stops.map(|stop| stop.is_finite().then_some(stop))
}

impl Model {
    /// The model as text, which [`Self::from_json`] restores.
    pub fn to_json(&self) -> String {
        json::write(&self.save())
    }

    /// Gives the same predictions as the model that was saved, and trains nothing.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::load(parse(text)?)
    }

    pub(crate) fn save(&self) -> v3::Model {
        let output = |(formula, &carry): (&Option<MeanFormula>, &f64)| v3::Output {
            formula: formula.as_ref().map(|formula| formula.text.clone()),
            gp: None,
            carry,
        };
        let outputs = self.kind.formulas().iter().zip(&self.carries);
        let mut saved = v3::Model {
            format: FORMAT.into(),
            version: VERSION,
            signals: each(self.structure.signals.clone()),
            input_timing: self.structure.input_timing.into(),
            sample_time: self.sample_time,
            periods: self.shape.spreads[..self.shape.outputs]
                .iter()
                .map(|it| it.period)
                .collect(),
            outputs: outputs.map(output).collect(),
            rows: self.rows,
            warnings: self.warnings.clone(),
            selection: any(self.selection.clone()),
            findings: Some(v3::Findings {
                stability: Some(self.stability.into()),
                faults: each(self.faults.clone()),
                resolutions: self.resolutions.clone(),
                is_dense: false,
                is_automatic: self.is_automatic,
                verdict: any(self.verdict.clone()),
                responses: each(self.responses.clone()),
            }),
            network: None,
            posterior: None,
            widened: None,
            stops: Vec::from_iter(self.structure.stops.iter().map(finite)),
        };
        if let Some(fitted) = &self.fitted_spreads {
            saved.widened = Some(each(self.structure.spreads()));
            for (signal, &spread) in saved.signals.iter_mut().zip(fitted) {
                signal.spread = spread.into();
            }
        }
        self.kind.save(&mut saved);
        saved
    }

    pub(crate) fn load(saved: v3::Model) -> Result<Self> {
        rebuild(saved).map_err(|fault| {
            let fault = fault.trim_end_matches('.');
            let advice = "Restore it from a copy, or fit again.";
            let message = format!("The saved {FORMAT} is damaged: {fault}. {advice}");
            Error::new(ErrorCode::InvalidSave, message)
        })
    }
}

/// The model, or what is wrong with the data.
fn rebuild(mut saved: v3::Model) -> std::result::Result<Model, String> {
    const NO_FINDINGS: &str = "its version is newer than its contents, which have no findings";
    if saved.format != FORMAT || saved.version > VERSION {
        return Err(format!(
            "it is a \"{}\" of version {}, which this release does not read",
            saved.format, saved.version
        ));
    }
    let structure = load_structure(&mut saved)?;
    saved.findings.as_ref().ok_or(NO_FINDINGS)?;
    let carries = Vec::from_iter(saved.outputs.iter().map(|output| output.carry));
    for (signal, carry) in structure.signals.iter().zip(&carries) {
        if !(0.0..=1e3).contains(carry) {
            let name = &signal.name;
            return Err(format!("for output \"{name}\", carry is out of range"));
        }
    }
    let kind = load_kind(&mut saved, &structure)?;
    let findings = saved.findings.ok_or(NO_FINDINGS)?;
    let is_step = |step: &f64| (0.0..=MAX_MAGNITUDE).contains(step);
    if findings.resolutions.len() != carries.len() || !findings.resolutions.iter().all(is_step) {
        return Err("its resolutions do not fit its outputs".into());
    }
    let mut model = Model {
        carries,
        resolutions: findings.resolutions,
        faults: each(findings.faults),
        warnings: saved.warnings,
        selection: any(saved.selection),
        sample_time: saved.sample_time,
        is_automatic: findings.is_automatic,
        verdict: any(findings.verdict),
        responses: each(findings.responses),
        ..Model::new(structure, kind, saved.rows)
    };
    match findings.stability {
        Some(stability) => model.stability = stability.into(),
        None => model.judge_central_stability(),
    }
    let Some(widened) = saved.widened.map(each::<_, Spread>) else {
        return Ok(model);
    };
    let is_sound = |spread: &Spread| spread.is_sound() && spread.std > 0.0;
    match widened.len() == model.structure.signals.len() && widened.iter().all(is_sound) {
        true => Ok(model.widened(&widened)),
        false => Err("its widened spreads do not fit its signals".into()),
    }
}

fn load_structure(saved: &mut v3::Model) -> std::result::Result<Structure, String> {
    let mut signals: Vec<Signal> = each(std::mem::take(&mut saved.signals));
    let mut periods = saved
        .periods
        .iter()
        .filter(|&&it| it != 0.0)
        .chain(&saved.sample_time);
    let is_period = |period: &f64| (1.0 / MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(period);
    if saved.periods.len() != saved.outputs.len() || !periods.all(is_period) {
        return Err("its sample time or its periods are out of range".into());
    }
    for (signal, &period) in signals.iter_mut().zip(&saved.periods) {
        signal.spread.period = period;
    }
    let is_new = |at: usize| (0..at).all(|earlier| signals[earlier].name != signals[at].name);
    if signals.len() > MAX_SIGNALS
        || !signals.is_sorted_by_key(|signal| signal.role)
        || !(0..signals.len()).all(is_new)
        || !signals.iter().all(|signal| signal.spread.is_sound())
    {
        return Err("its signals are out of order, repeated or out of range".into());
    }
    let mut structure =
        Structure::new(signals, saved.input_timing.into()).map_err(|error| error.message)?;
    let outputs = structure.range(Role::Output).len();
    if outputs == 0 || outputs != saved.outputs.len() || structure.range(Role::Input).is_empty() {
        return Err("its outputs do not match its signals".into());
    }
    let ends = |[low, high]: &[Option<f64>; 2]| {
        [
            low.unwrap_or(f64::NEG_INFINITY),
            high.unwrap_or(f64::INFINITY),
        ]
    };
    structure.stops = saved.stops.iter().map(ends).collect();
    let is_sized = |stop: &f64| stop.abs() <= MAX_MAGNITUDE;
    if ![0, outputs].contains(&saved.stops.len())
        || !saved.stops.iter().flatten().flatten().all(is_sized)
        || structure.stops.iter().any(|[low, high]| low >= high)
    {
        return Err("its stops do not fit its outputs".into());
    }
    Ok(structure)
}
