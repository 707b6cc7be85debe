//! Decimal text → the nearest number. Rust's own parser carries 13 KB of tables, so the wasm leaves
//! to JavaScript the few cases that need them.

/// `[sign] digits [. digits] [e [sign] digits]`, with a digit on at least one side of the point.
pub(crate) fn parse(text: &str) -> Option<f64> {
    const POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let (sign, rest) = signed(text.as_bytes());
    let (whole, rest) = leading_digits(rest);
    let (fraction, rest) = rest
        .strip_prefix(b".")
        .map_or((&[][..], rest), leading_digits);
    let exponent = match rest {
        [] => 0.0,
        [b'e' | b'E', rest @ ..] => {
            let (sign, rest) = signed(rest);
            let (digits @ [_, ..], []) = leading_digits(rest) else {
                return None;
            };
            sign * append(0.0, digits)
        }
        _ => return None,
    };
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    // Where the digits and the power of ten are both exact, one operation rounds correctly.
    let digits = append(append(0.0, whole), fraction);
    let exponent = exponent - fraction.len() as f64;
    match POWERS.get(exponent.abs() as usize) {
        Some(power) if digits < 9e15 => Some(
            sign * if exponent < 0.0 {
                digits / power
            } else {
                digits * power
            },
        ),
        _ => parse_exactly(text),
    }
}

fn signed(text: &[u8]) -> (f64, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] | rest => (1.0, rest),
    }
}

fn leading_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn append(number: f64, digits: &[u8]) -> f64 {
    digits.iter().fold(number, |number, digit| {
        10.0 * number + f64::from(digit - b'0')
    })
}

#[cfg(target_arch = "wasm32")]
fn parse_exactly(text: &str) -> Option<f64> {
    Some(js_sys::parse_float(text))
}

#[cfg(not(target_arch = "wasm32"))]
fn parse_exactly(text: &str) -> Option<f64> {
    text.parse().ok()
}

#[test]
fn it_agrees_with_the_standard_library() {
    let mut random = crate::Random::seeded(1);
    let alphabet = b"00112233445566778899..eE+-";
    for _ in 0..300_000 {
        let text: String = (0..random.below(21))
            .map(|_| char::from(alphabet[random.below(alphabet.len())]))
            .collect();
        assert_eq!(
            parse(&text).map(f64::to_bits),
            text.parse().ok().map(f64::to_bits),
            "{text}"
        );
    }
}
