//! Spells numbers several times faster than `write!`, which would take most of the time of a run.

/// The digits of each number below a thousand, and a spare byte that makes it one store.
const TRIPLES: [[u8; 4]; 1000] = {
    let mut triples = [[0; 4]; 1000];
    let mut value = 0;
    while value < 1000 {
        triples[value] =
            [b'0' + (value / 100) as u8, b'0' + (value / 10 % 10) as u8, b'0' + (value % 10) as u8, 0];
        value += 1;
    }
    triples
};

/// Appends the last `digits` of the three digits of `value`.
#[inline]
fn push_digits(out: &mut Vec<u8>, value: u64, digits: usize) {
    let (len, triple) = (out.len(), u32::from_le_bytes(TRIPLES[(value % 1000) as usize]));
    out.extend_from_slice(&(triple >> (8 * (3 - digits))).to_le_bytes());
    out.truncate(len + digits);
}

#[inline]
pub(super) fn push_integer(out: &mut Vec<u8>, value: u64) {
    if value < 1000 {
        push_digits(out, value, 1 + usize::from(value >= 10) + usize::from(value >= 100));
    } else {
        push_large(out, value);
    }
}

fn push_large(out: &mut Vec<u8>, value: u64) {
    push_integer(out, value / 1000);
    push_digits(out, value, 3);
}

/// Appends a space and the value with three decimals. What rounds to zero has no sign.
#[inline]
pub(super) fn push_score(out: &mut Vec<u8>, value: f32) {
    let thousandths = (f64::from(value).abs() * 1000.0 + 0.5) as i64 as u64;
    let len = out.len();
    out.extend_from_slice(b" -");
    out.truncate(len + 1 + usize::from((value < 0.0) & (thousandths > 0)));
    push_integer(out, thousandths / 1000);
    out.push(b'.');
    push_digits(out, thousandths, 3);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_the_standard_library_spells_them() {
        for value in [0, 9, 10, 99, 100, 999, 1000, 1001, 20_034, 1_000_000, u64::MAX] {
            let mut text = Vec::new();
            push_integer(&mut text, value);
            assert_eq!(text, value.to_string().as_bytes());
        }
        for value in [0.0, 0.0004, 0.0006, -0.0006, 0.9996, -9.9996, -3.294, -120.0, 1234.567, -2e6] {
            let mut text = Vec::new();
            push_score(&mut text, value);
            assert_eq!(text, format!(" {value:.3}").as_bytes());
        }
    }
}
