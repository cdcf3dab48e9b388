//! An UpSet plot: a bar for each region, above dots that say which sets it lies in.

use vesica_sketch::Estimate;

use super::{BLUE, INK, ORANGE, PALE, Svg, shortened};
use crate::display;

const MAX_REGIONS: usize = 24;
const ROW: f64 = 24.0;
const BARS_TOP: f64 = 50.0;
const BARS_BOTTOM: f64 = 270.0;

/// `regions` come largest first.
pub(super) fn upset(names: &[String], sizes: &[Estimate], regions: &[(u64, Estimate)]) -> Svg {
    let filled = regions.iter().take_while(|(_, size)| size.value >= 0.5).count();
    let shown = &regions[..filled.min(MAX_REGIONS)];
    let label = |size: Estimate| display::amount(size)[0].clone();
    let column =
        shown.iter().map(|&(_, size)| 7.5 * label(size).len() as f64 + 8.0).fold(34.0, f64::max);
    let left = 200.0
        + names.iter().map(|name| 7.5 * shortened(name).chars().count() as f64).fold(0.0, f64::max);
    let row_y = |set: usize| BARS_BOTTOM + ROW * (set as f64 + 1.0);

    let mut svg =
        Svg::new(left + (column * shown.len() as f64).max(300.0) + 20.0, row_y(names.len()));
    let title = if filled > shown.len() {
        format!(" (largest {} of {filled})", shown.len())
    } else {
        String::new()
    };
    svg.text([left, 22.0], "start", &format!("values in exactly these sets{title}"));
    let largest = sizes.iter().map(|size| size.value).fold(1.0, f64::max);
    for (set, (name, size)) in names.iter().zip(sizes).enumerate() {
        let width = 80.0 * size.value / largest;
        svg.text([90.0, row_y(set) + 4.0], "end", &label(*size));
        svg.rect([96.0, row_y(set) - 7.0], [width, 14.0], ORANGE);
        svg.text([left - 8.0, row_y(set) + 4.0], "end", &shortened(name));
    }

    let tallest = shown.iter().map(|(_, size)| size.high).fold(1.0, f64::max);
    let y = |count: f64| BARS_BOTTOM - (BARS_BOTTOM - BARS_TOP) * count / tallest;
    for (place, &(pattern, size)) in shown.iter().enumerate() {
        let x = left + column * (place as f64 + 0.5);
        svg.rect([x - 12.0, y(size.value)], [24.0, BARS_BOTTOM - y(size.value)], BLUE);
        svg.line([x, y(size.low)], [x, y(size.high)], INK);
        svg.text([x, y(size.high) - 6.0], "middle", &label(size));
        (0..names.len()).for_each(|set| {
            svg.circle([x, row_y(set)], 6.0, if pattern >> set & 1 == 1 { INK } else { PALE }, 1.0)
        });
        svg.line(
            [x, row_y(pattern.trailing_zeros() as usize)],
            [x, row_y(pattern.ilog2() as usize)],
            INK,
        );
    }
    svg
}
