//! Whether two programs printed the same answer.

/// How closely two answers must agree. Spacing never counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Match {
    Exact,
    /// Numbers with a point may differ by one in the last place that both print, because the
    /// machines round differently.
    PrintedDigits,
}

impl Match {
    /// The first place where `actual` departs from `expected`.
    pub fn difference(self, expected: &str, actual: &str) -> Option<String> {
        let (mut expected, mut actual) = (expected.split_whitespace(), actual.split_whitespace());
        for place in 1.. {
            match (expected.next(), actual.next()) {
                (None, None) => break,
                (Some(a), Some(b)) if a == b || self == Match::PrintedDigits && close(a, b) => {}
                (a, b) => {
                    let (a, b) = (a.unwrap_or("nothing"), b.unwrap_or("nothing"));
                    return Some(format!("item {place} of the answer should be {a}, but is {b}"));
                }
            }
        }
        None
    }
}

fn close(left: &str, right: &str) -> bool {
    real(left)
        .zip(real(right))
        .is_some_and(|((a, a_unit), (b, b_unit))| (a - b).abs() < 1.5 * a_unit.max(b_unit))
}

/// A printed real, in any of the languages' notations, and the worth of its last digit.
fn real(text: &str) -> Option<(f64, f64)> {
    let (digits, exponent) = text.split_once(['E', 'e', '@', '\'']).unwrap_or((text, "0"));
    let scale = 10f64.powi(exponent.parse().ok()?);
    let places = digits.split_once('.')?.1.len() as i32;
    Some((digits.parse::<f64>().ok()? * scale, scale / 10f64.powi(places)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spacing_does_not_count_but_every_item_does() {
        assert_eq!(Match::Exact.difference("30 38\n", "    30\t38"), None);
        let difference = Match::Exact.difference("30 38", "30");
        assert_eq!(difference.as_deref(), Some("item 2 of the answer should be 38, but is nothing"));
        assert!(Match::Exact.difference("1.25", "1.26").is_some());
    }

    #[test]
    fn reals_may_differ_by_one_in_the_last_place() {
        let agree = |a, b| Match::PrintedDigits.difference(a, b).is_none();
        assert!(agree("-0.08412573", "-.08412574"));
        assert!(agree("5624.02027", "5.624020'+03"));
        assert!(!agree("53.776", "53.778"));
        assert!(!agree("100", "101"));
        assert!(!agree("1.5", "***"));
    }
}
