//! Reads a controller of any version, and migrates it to the latest.

use super::{v1, v2, v3};
use crate::base::error::{ErrorCode, Result};
use crate::base::json::{self, Json};
use serde::de::DeserializeOwned;

/// Also whether its options leave `uncertainty` open, which only those of version 3 can.
pub(crate) fn parse<Options: DeserializeOwned>(
    text: &str,
) -> Result<(v3::Controller<Options>, bool)> {
    let tree: Json = json::parse_saved(text, v3::FORMAT, v3::VERSION)?;
    let what = &format!("the saved {}, which is damaged", v3::FORMAT);
    let second: v2::Controller<Options> = match tree.get("version").and_then(Json::whole) {
        Some(1) => tree
            .read::<v1::Controller<Options>>(what, ErrorCode::InvalidSave)?
            .into(),
        Some(version) if version == u64::from(v2::VERSION) => {
            tree.read(what, ErrorCode::InvalidSave)?
        }
        _ => {
            let is_open = tree
                .get("options")
                .is_some_and(|it| it.get("uncertainty").is_none());
            return Ok((tree.read(what, ErrorCode::InvalidSave)?, is_open));
        }
    };
    Ok((second.into(), false))
}
