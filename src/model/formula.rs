//! A first-principles formula for an output's next value. In it, `name` is the latest value and
//! `name[-k]` an earlier one.

use super::structure::Regressor;
use super::{FitOptions, Lags, MeanChoice, Structure};
use crate::error::Result;
use crate::expr::{Dual, Expr, Fault, Node, evaluate, parse_expression};

#[derive(Clone, Debug)]
pub(crate) struct MeanFormula {
    pub text: String,
    expr: Expr,
    regressors: Vec<Regressor>,
}

impl MeanFormula {
    /// The values that a formula reads, with their positions in it.
    pub fn reads(
        output: &str,
        text: &str,
        names: &[&str],
    ) -> Result<(Expr, Vec<(usize, Regressor)>)> {
        let located = |fault: Fault| fault.in_formula(&format!("mean.{output}"), text);
        let expr = parse_expression(text, names).map_err(located)?;
        if let Some(at) = expr.find(&|node| {
            matches!(
                node,
                Node::Std { .. } | Node::Reference { .. } | Node::Total(_)
            )
        }) {
            return Err(located(Fault::invalid(
                at,
                "std, reference and sum belong in a controller's formulas.",
            )));
        }
        let mut reads = Vec::new();
        expr.visit(&mut |expr| {
            if let Node::Name { name, lag } = expr.node {
                reads.push((expr.at, Regressor { signal: name, lag }));
            }
        });
        Ok((expr, reads))
    }

    /// For each signal, the lags that the options' formulas read.
    pub fn needed_lags(options: &FitOptions, names: &[&str]) -> Result<Vec<Lags>> {
        let mut needed = vec![Lags::latest(0); names.len()];
        if let MeanChoice::Formulas(formulas) = &options.mean {
            for (output, text) in formulas {
                for (_, Regressor { signal, lag }) in Self::reads(output, text, names)?.1 {
                    needed[signal] = needed[signal].spanning(Lags {
                        count: 1,
                        delay: lag,
                    });
                }
            }
        }
        Ok(needed)
    }

    /// The formula that the options give an output, if any.
    pub fn of_output(
        output: usize,
        structure: &Structure,
        options: &FitOptions,
    ) -> Result<Option<Self>> {
        let (MeanChoice::Formulas(formulas), name) =
            (&options.mean, &structure.signals[output].name)
        else {
            return Ok(None);
        };
        formulas
            .get(name)
            .map(|text| Self::new(name, text, structure))
            .transpose()
    }

    pub fn new(output: &str, text: &str, structure: &Structure) -> Result<Self> {
        let (expr, reads) = Self::reads(output, text, &structure.names())?;
        if let Some(&(at, missing)) = reads
            .iter()
            .find(|(_, read)| !structure.regressors.contains(read))
        {
            let reason = format!(
                "{} is not among the regressors. Widen lags to include it.",
                structure.regressor_name(missing)
            );
            return Err(Fault::invalid(at, reason).in_formula(&format!("mean.{output}"), text));
        }
        Ok(Self {
            text: text.into(),
            expr,
            regressors: structure.regressors.clone(),
        })
    }

    /// The value at a regressor vector, and the derivative by regressor `along`.
    pub fn evaluate(&self, x: &[f64], along: Option<usize>) -> Dual {
        evaluate(&self.expr, &|node| {
            let is_read = |regressor: &Regressor| matches!(*node, Node::Name { name, lag } if *regressor == Regressor { signal: name, lag });
            let index = self.regressors.iter().position(is_read);
            Dual {
                value: index.map_or(f64::NAN, |index| x[index]),
                slope: f64::from(index == along),
            }
        })
    }
}
