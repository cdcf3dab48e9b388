//! A square for each pair of sets, as dark as they are alike.

use rayon::prelude::*;
use vesica_sketch::Estimate;

use super::{INK, PALE, Svg, clusters, shortened};
use crate::{Error, display, overlap::Pairs};

/// With more sets, each row stands for several neighbours, and has no name.
const MOST_ROWS: usize = 300;
/// The grid is about this wide, within the limits on a cell.
const GRID: f64 = 720.0;
const SMALLEST_NAMED_CELL: f64 = 10.0;
const LARGEST_CELL: f64 = 64.0;
/// A cell of this size has room for its number.
const SMALLEST_NUMBERED_CELL: f64 = 44.0;
/// The width of a character, as a share of its size.
const CHARACTER: f64 = 0.6;
const LEGEND_STEPS: u32 = 20;
/// No shade of blue, so that it is not read as a value.
const DIAGONAL: &str = "#f3e3cf";
const DARKEST: [f64; 3] = [8.0, 48.0, 107.0];

pub(super) fn heat_map(pairs: &Pairs<'_>) -> Result<Svg, Error> {
    let names: Vec<String> = pairs.names().map(shortened).collect();
    let likeness = likeness_of(pairs)?;
    let order = clusters::order(&likeness);
    let rows: Vec<&[usize]> = order.chunks(order.len().div_ceil(MOST_ROWS)).collect();
    let is_named = rows.len() == order.len();

    let cell = (GRID / rows.len() as f64)
        .clamp(if is_named { SMALLEST_NAMED_CELL } else { 1.0 }, LARGEST_CELL)
        .floor();
    let font = (cell - 1.0).min(13.0);
    let longest = names.iter().map(|name| name.chars().count()).max().filter(|_| is_named);
    let margin = 20.0 + CHARACTER * font * longest.unwrap_or(0) as f64;
    let [left, top] = [margin, margin + 70.0];
    let side = cell * rows.len() as f64;
    let mut svg = Svg::new((left + side + 20.0).max(440.0), top + side + 20.0);

    // A set's likeness to itself would leave every other cell pale.
    let darkest = f64::from(likeness.iter().flatten().copied().fold(f32::MIN_POSITIVE, f32::max));
    draw_legend(&mut svg, darkest, (!is_named).then_some(rows[0].len()));
    for (row, sets) in rows.iter().enumerate() {
        let y = top + cell * row as f64;
        for (column, others) in rows.iter().enumerate() {
            let x = left + cell * column as f64;
            let Some(mean) = mean_likeness(&likeness, sets, others) else {
                svg.rect([x, y], [cell; 2], DIAGONAL);
                continue;
            };
            if mean > 0.0 {
                svg.rect([x, y], [cell; 2], &shade(mean / darkest));
            }
            if cell >= SMALLEST_NUMBERED_CELL {
                let jaccard =
                    pairs.overlap(sets[0].min(others[0]), sets[0].max(others[0]))?.jaccard;
                let fill = if mean > darkest / 3.0 { "white" } else { INK };
                let style = format!(r#"text-anchor="middle" font-size="11" fill="{fill}""#);
                svg.styled_text(
                    [x + cell / 2.0, y + cell / 2.0 + 4.0],
                    &style,
                    &display::percent(jaccard)[0],
                );
            }
        }
        if is_named {
            let middle = cell * (row as f64 + 0.5) + font / 3.0;
            let style = format!(r#"font-size="{font}" fill="{INK}""#);
            svg.styled_text(
                [left - 6.0, top + middle],
                &format!(r#"{style} text-anchor="end""#),
                &names[sets[0]],
            );
            svg.styled_text(
                [6.0 - top, left + middle],
                &format!(r#"{style} transform="rotate(-90)""#),
                &names[sets[0]],
            );
        }
    }
    let corners = [
        [left, top],
        [left + side, top],
        [left + side, top + side],
        [left, top + side],
        [left, top],
    ];
    corners.windows(2).for_each(|ends| svg.line(ends[0], ends[1], PALE));
    Ok(svg)
}

/// The Jaccard similarity of every two sets, with 0 for a set and itself.
fn likeness_of(pairs: &Pairs<'_>) -> Result<Vec<Vec<f32>>, Error> {
    let sets = pairs.names().len();
    let cell = |a: usize, b: usize| {
        Ok(if a < b { pairs.overlap(a, b)?.jaccard.value as f32 } else { 0.0 })
    };
    let row = |a| (0..sets).map(|b| cell(a, b)).collect();
    let mut likeness: Vec<Vec<f32>> =
        (0..sets).into_par_iter().map(row).collect::<Result<_, Error>>()?;
    for (a, b) in (0..sets).flat_map(|a| (0..a).map(move |b| (a, b))) {
        likeness[a][b] = likeness[b][a];
    }
    Ok(likeness)
}

/// There is none for one set and itself.
fn mean_likeness(likeness: &[Vec<f32>], sets: &[usize], others: &[usize]) -> Option<f64> {
    let pairs = sets
        .iter()
        .flat_map(|&a| others.iter().filter(move |&&b| a != b).map(move |&b| likeness[a][b]));
    let (sum, count) =
        pairs.fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn draw_legend(svg: &mut Svg, darkest: f64, sets_a_row: Option<usize>) {
    const STEP_WIDTH: f64 = 10.0;
    let grouping = sets_a_row.map_or(String::new(), |sets| format!(", {sets} sets to a row"));
    svg.text([20.0, 24.0], "start", &format!("Jaccard similarity of each pair{grouping}"));
    for step in 0..LEGEND_STEPS {
        let share = (f64::from(step) + 0.5) / f64::from(LEGEND_STEPS);
        svg.rect([46.0 + STEP_WIDTH * f64::from(step), 38.0], [STEP_WIDTH, 14.0], &shade(share));
    }
    svg.text([20.0, 50.0], "start", "0%");
    let label = display::percent(Estimate::exact((darkest * 1e4).round() / 1e4));
    svg.text([52.0 + STEP_WIDTH * f64::from(LEGEND_STEPS), 50.0], "start", &label[0]);
}

/// From white at 0 to dark blue at 1. The root keeps small shares visible.
fn shade(share: f64) -> String {
    let [red, green, blue] =
        DARKEST.map(|darkest| (255.0 + (darkest - 255.0) * share.sqrt()) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
