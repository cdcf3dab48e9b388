//! Two circles whose areas, and whose shared area, are in proportion.

use std::f64::consts::PI;

use vesica_sketch::Venn;

use super::{BLUE, INK, ORANGE, Svg, shortened};
use crate::display;

pub(super) fn venn(names: &[String], overlap: &Venn) -> Svg {
    let radii = [0, 1].map(|set| (overlap.sizes[set].value / PI).sqrt());
    let distance = distance_for(radii, overlap.intersection.value);
    let left = (-radii[0]).min(distance - radii[1]);
    let right = radii[0].max(distance + radii[1]);
    let scale = (560.0 / (right - left)).min(150.0 / radii[0].max(radii[1])).min(1e9);

    let mut svg = Svg::new(640.0, 440.0);
    for (set, (centre, colour)) in [(0.0, BLUE), (distance, ORANGE)].into_iter().enumerate() {
        svg.circle(
            [320.0 + scale * (centre - left.midpoint(right)), 175.0],
            scale * radii[set],
            colour,
            0.45,
        );
        let y = 365.0 + 24.0 * set as f64;
        svg.circle([46.0, y - 4.0], 6.0, colour, 0.45);
        svg.text(
            [60.0, y],
            "start",
            &format!(
                "{}: {}",
                shortened(&names[set]),
                display::amount(overlap.sizes[set]).join(" ")
            ),
        );
    }
    svg.circle([46.0, 409.0], 6.0, INK, 0.45);
    svg.text(
        [60.0, 413.0],
        "start",
        &format!("in both: {}", display::amount(overlap.intersection).join(" ")),
    );
    svg
}

/// How far apart the centres must be for the circles to share `area`.
fn distance_for([a, b]: [f64; 2], area: f64) -> f64 {
    let segment = |r: f64, other: f64, distance: f64| {
        let angle = ((distance * distance + r * r - other * other) / (2.0 * distance * r))
            .clamp(-1.0, 1.0)
            .acos();
        r * r * (angle - angle.sin() * angle.cos())
    };
    let mut ends = [(a - b).abs(), a + b];
    for _ in 0..50 {
        let middle = ends[0].midpoint(ends[1]);
        ends[usize::from(segment(a, b, middle) + segment(b, a, middle) <= area)] = middle;
    }
    ends[1]
}

#[cfg(test)]
mod tests {
    #[test]
    fn unit_circles_one_apart_share_the_known_area() {
        let area = 2.0 * super::PI / 3.0 - 3_f64.sqrt() / 2.0;
        assert!((super::distance_for([1.0, 1.0], area) - 1.0).abs() < 1e-9);
    }
}
