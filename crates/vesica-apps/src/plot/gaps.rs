//! A bar for the pairs at each gap.

use vesica_sketch::{Estimate, gapped::Gaps};

use super::{BLUE, INK, PALE, Svg, shortened};
use crate::display;

const LEFT: f64 = 90.0;
const RIGHT: f64 = 730.0;
const TOP: f64 = 45.0;
const BOTTOM: f64 = 330.0;

pub(super) fn gaps(names: [&str; 2], bins: &[(Gaps, Estimate)], unit: Option<&str>) -> Svg {
    let mut svg = Svg::new(770.0, 390.0);
    svg.text(
        [LEFT, 24.0],
        "start",
        &format!("pairs of {} (a) and {} (b)", shortened(names[0]), shortened(names[1])),
    );
    let bin_len = bins.first().map_or(1, |(gaps, _)| gaps.high().abs_diff(gaps.low()) + 1);
    let unit = unit.map_or(String::new(), |unit| format!(" ({unit})"));
    let grouping = if bin_len > 1 { format!(", {bin_len} gaps to a bar") } else { String::new() };
    svg.text([LEFT.midpoint(RIGHT), 375.0], "middle", &format!("gap b - a{unit}{grouping}"));

    let tallest = bins.iter().map(|(_, pairs)| pairs.high).fold(1.0, f64::max);
    let step = round_step(tallest / 5.0);
    let y = |pairs: f64| BOTTOM - (BOTTOM - TOP) * pairs / tallest;
    for tick in (0..).map(|tick| f64::from(tick) * step).take_while(|&tick| tick <= tallest) {
        svg.line([LEFT, y(tick)], [RIGHT, y(tick)], PALE);
        svg.text([LEFT - 8.0, y(tick) + 4.0], "end", &display::plain(tick));
    }
    let width = (RIGHT - LEFT) / bins.len() as f64;
    let labelled = round_step(bins.len() as f64 / 11.0) as usize;
    for (place, (gaps, pairs)) in bins.iter().enumerate() {
        let x = LEFT + width * (place as f64 + 0.5);
        svg.rect([x - 0.4 * width, y(pairs.value)], [0.8 * width, BOTTOM - y(pairs.value)], BLUE);
        svg.line([x, y(pairs.low)], [x, y(pairs.high)], INK);
        if place.is_multiple_of(labelled) {
            svg.text([x, BOTTOM + 18.0], "middle", &gaps.low().to_string());
        }
    }
    svg
}

/// The least of 1, 2, 5, 10, 20 and so on that reaches `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.max(1.0).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}
