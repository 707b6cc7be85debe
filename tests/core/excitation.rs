use crate::reference::read;
use lingp::{Columns, ErrorCode, Result, excitation};
use serde_json::{Value, json};

fn excite(rows: usize, input: &Value, seed: Option<u64>) -> Result<Columns> {
    excitation(&read(
        &json!({ "rows": rows, "seed": seed, "inputs": { "a": input, "b": input } }),
    ))
}

#[test]
fn it_covers_the_range_within_the_limits() {
    let input = json!({ "min": 0.3, "max": 1.7, "maxMove": 0.1, "initial": 0.3 });
    for seed in 0..20 {
        let columns = excite(600, &input, Some(seed)).unwrap();
        assert_ne!(columns["a"], columns["b"]);
        for values in columns.values() {
            assert!(values.len() == 600 && values.iter().all(|value| (0.3..=1.7).contains(value)));
            assert!(
                [0.3]
                    .iter()
                    .chain(values)
                    .zip(values)
                    .all(|(before, value)| (value - before).abs() <= 0.1)
            );
            assert!(
                values.iter().any(|&value| value < 0.5) && values.iter().any(|&value| value > 1.5)
            );
        }
    }
}

#[test]
fn hold_is_the_typical_length_of_a_level() {
    let values = &excite(50_000, &json!({ "min": 0, "max": 1, "hold": 25 }), Some(1)).unwrap()["a"];
    let moves = values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!((1800..2200).contains(&moves), "{moves}");
}

#[test]
fn only_a_seed_repeats_it() {
    let input = json!({ "min": 0, "max": 1 });
    assert_eq!(excite(100, &input, Some(3)), excite(100, &input, Some(3)));
    assert_ne!(excite(100, &input, None), excite(100, &input, None));
}

#[test]
fn bad_options_are_named() {
    for (option, value) in [("max", 0), ("maxMove", 0), ("initial", 2), ("hold", 0)] {
        let mut input = json!({ "min": 0, "max": 1 });
        input[option] = value.into();
        let message = excite(10, &input, None).unwrap_err().message;
        assert!(
            message.contains("inputs.a") && message.contains(option),
            "{message}"
        );
    }
    let input = json!({ "min": 0, "max": 1 });
    assert_eq!(
        excite(0, &input, None).unwrap_err().code,
        ErrorCode::InvalidOption
    );
    assert_eq!(
        excite(usize::MAX, &input, None).unwrap_err().code,
        ErrorCode::TooLarge
    );
}
