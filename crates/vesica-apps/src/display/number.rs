//! Numbers for people to read, with no more digits than their intervals support.

use vesica_sketch::Estimate;

/// With a comma between thousands.
pub fn grouped(value: f64, decimals: usize) -> String {
    let size = value.abs();
    // An integer is spelled many times faster than a float.
    let is_integer = decimals == 0 && size < u64::MAX as f64 && size == size.trunc();
    let plain = if is_integer { (size as u64).to_string() } else { format!("{size:.decimals$}") };
    let whole_len = plain.find('.').unwrap_or(plain.len());
    let mut text = String::from(if value < 0.0 && plain.contains(|c| ('1'..='9').contains(&c)) {
        "-"
    } else {
        ""
    });
    for (place, digit) in plain.char_indices() {
        text.extend(
            (place > 0 && place < whole_len && (whole_len - place).is_multiple_of(3))
                .then_some(','),
        );
        text.push(digit);
    }
    text
}

/// A whole number in full, and any other to four digits.
pub fn plain(value: f64) -> String {
    if value == value.trunc() {
        return grouped(value, 0);
    }
    let text = grouped(value, (3.0 - value.abs().log10().floor()).clamp(0.0, 20.0) as usize);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// A number of things, and its interval unless it is exact.
pub fn amount(estimate: Estimate) -> [String; 2] {
    with_interval(estimate, 0, "")
}

/// A share, in percent.
pub fn percent(estimate: Estimate) -> [String; 2] {
    if estimate.exact && estimate.value < 1.0 && estimate.value > 0.9999 {
        // Nearly all must not read as all.
        return [">99.99%".into(), String::new()];
    }
    with_interval(estimate.map(|share| 100.0 * share), -12, "%")
}

/// Any other quantity.
pub fn measure(estimate: Estimate) -> [String; 2] {
    with_interval(estimate, -12, "")
}

/// The value, and its interval unless it is exact. The limits are rounded outwards.
fn with_interval(
    Estimate { value, low, high, exact, .. }: Estimate,
    finest_power: i32,
    unit: &str,
) -> [String; 2] {
    if exact {
        return [plain(value) + unit, String::new()];
    }
    // The last digit shown is worth from a thirtieth to a third of the half-width.
    let half_width = if high > low { (high - low) / 2.0 } else { value.abs().max(1e-9) / 1000.0 };
    let power = ((half_width / 3.0).log10().floor() as i32).max(finest_power);
    let step = 10_f64.powi(power);
    let decimals = (-power).max(0) as usize;
    let show = |steps: f64| grouped(steps * step, decimals) + unit;
    [
        format!("~{}", show((value / step).round())),
        format!("({} to {})", show((low / step + 1e-6).floor()), show((high / step - 1e-6).ceil())),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_follow_the_interval() {
        let wide = Estimate::between(1_003_456.7, 972_111.0, 1_035_222.0);
        assert_eq!(amount(wide), ["~1,000,000", "(970,000 to 1,040,000)"]);
        assert_eq!(amount(Estimate::between(0.2, 0.0, 2.5)), ["~0", "(0 to 3)"]);
        assert_eq!(amount(Estimate::exact(1_003_456.0)), ["1,003,456", ""]);
        assert_eq!(
            percent(Estimate::between(0.09812, 0.0891, 0.1074)),
            ["~9.8%", "(8.9% to 10.8%)"]
        );
        assert_eq!(percent(Estimate::exact(1.0 / 3.0))[0], "33.33%");
        assert_eq!(measure(Estimate::exact(-1234.56))[0], "-1,235");
    }
}
