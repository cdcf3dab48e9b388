//! Root finding that cannot leave its bracket or run for ever.

/// Enough for bisection alone to exhaust a double over any bracket used here.
const MAX_STEPS: usize = 200;

/// The root in `low..=high` of a falling function that returns its value and slope.
///
/// A step that leaves the bracket is replaced by bisection. Without a root in the bracket, the
/// result is within `tolerance` of the nearer end.
pub(crate) fn newton(
    mut low: f64,
    mut high: f64,
    start: f64,
    tolerance: f64,
    mut function: impl FnMut(f64) -> (f64, f64),
) -> f64 {
    let mut x = if start > low && start < high { start } else { low.midpoint(high) };
    for _ in 0..MAX_STEPS {
        let (value, slope) = function(x);
        if value == 0.0 {
            return x;
        }
        if value > 0.0 {
            low = x;
        } else {
            high = x;
        }
        let next = x - value / slope;
        if next >= low && next <= high && slope.is_finite() {
            // Beside a pole the steps are tiny but growing, so a tiny one proves nothing there.
            let room = if value > 0.0 { high - x } else { x - low };
            if (next - x).abs() <= tolerance && (room <= tolerance || value.abs() < 0.5) {
                return next;
            }
        }
        x = if next > low && next < high { next } else { low.midpoint(high) };
        if high - low <= tolerance {
            break;
        }
    }
    x
}

/// The root of a falling function whose slope is known only roughly, at the start.
pub(crate) fn secant(
    low: f64,
    high: f64,
    start: f64,
    first_slope: f64,
    tolerance: f64,
    function: impl Fn(f64) -> f64,
) -> f64 {
    let mut last = None;
    newton(low, high, start, tolerance, |x| {
        let value = function(x);
        let slope = last.map_or(first_slope, |(x0, value0)| (value - value0) / (x - x0));
        last = Some((x, value));
        (value, slope)
    })
}
