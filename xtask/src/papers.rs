//! A figure for each paper, with a panel for each of its results.

use anyhow::Result;
use plotters::{
    coord::Shift,
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};
use serde::Deserialize;
use xshell::Shell;

use crate::{figures::rounded, measure};

const PANEL_PIXELS: (u32, u32) = (480, 330);
const COLUMNS: usize = 2;
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(204, 71, 137)];
const GRID: RGBColor = RGBColor(225, 225, 225);

#[derive(clap::Args, Debug)]
pub(crate) struct Options {
    /// Any of li-church, gb-kmv, filters, gaps and kmv [default: all]
    names: Vec<String>,
    /// Also print each panel's numbers, as one JSON object a line
    #[arg(long)]
    json: bool,
}

#[derive(Debug, Deserialize)]
struct Panel {
    paper: String,
    title: String,
    x: String,
    y: String,
    log: bool,
    curves: Vec<String>,
    steps: Vec<String>,
    /// At each step, the height of each curve.
    heights: Vec<Vec<f64>>,
}

pub(crate) fn run(shell: &Shell, options: &Options) -> Result<()> {
    let rows = measure::rows_of(shell, &options.names, &["--papers"])?;
    if options.json {
        rows.iter().for_each(|row| println!("{row}"));
    }
    let panels: Vec<Panel> = serde_json::from_value(rows.into())?;
    for panels in panels.chunk_by(|a, b| a.paper == b.paper) {
        let path = format!("docs/plots/papers/{}.svg", panels[0].paper);
        shell.write_file(&path, figure(panels)?)?;
        if !options.json {
            println!("{path}");
        }
    }
    Ok(())
}

fn figure(panels: &[Panel]) -> Result<String> {
    let rows = panels.len().div_ceil(COLUMNS);
    let mut svg = String::new();
    {
        let size = (PANEL_PIXELS.0 * COLUMNS as u32, PANEL_PIXELS.1 * rows as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(page.split_evenly((rows, COLUMNS))) {
            panel.draw(&area)?;
        }
        page.present()?;
    }
    Ok(svg)
}

impl Panel {
    fn scaled(&self, height: f64) -> f64 {
        if self.log { height.log10() } else { height }
    }

    /// Round heights, from below the lowest point to above the highest.
    fn ticks(&self) -> Vec<f64> {
        const MOST: usize = 8;
        let heights = || {
            self.heights.iter().flatten().copied().filter(|&height| self.scaled(height).is_finite())
        };
        let high = heights().fold(f64::MIN_POSITIVE, f64::max);
        let low = heights().fold(if self.log { high } else { 0.0 }, f64::min);
        let round = |digits: &'static [f64]| {
            (-12..12)
                .flat_map(move |power| digits.iter().map(move |digit| digit * 10_f64.powi(power)))
        };
        if self.log {
            let all: Vec<f64> =
                round(if high > 100.0 * low { &[1.0] } else { &[1.0, 2.0, 5.0] }).collect();
            let first = all.partition_point(|&tick| tick <= low).saturating_sub(1);
            return all[first..=all.partition_point(|&tick| tick < high).min(all.len() - 1)].into();
        }
        let step = round(&[1.0, 2.0, 5.0])
            .find(|step| (high - low) / step < (MOST - 2) as f64)
            .unwrap_or(high);
        ((low / step).floor() as i32..=(high / step).ceil() as i32)
            .map(|tick| f64::from(tick) * step)
            .collect()
    }

    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, Shift>) -> Result<()> {
        let ticks = self.ticks();
        let [bottom, top] = [ticks[0], ticks[ticks.len() - 1]].map(|tick| self.scaled(tick));
        let right = self.steps.len() as f64 - 0.75;
        let mut chart = ChartBuilder::on(area)
            .margin_top(62)
            .margin_bottom(52)
            .margin_left(70)
            .margin_right(16)
            .build_cartesian_2d(-0.25..right, bottom..top)?;
        let (left_pixel, top_pixel) = area.get_base_pixel();
        let pixels = chart.as_coord_spec().clone();
        let pixel = |x, y| {
            let (x, y) = pixels.translate(&(x, y));
            (x - left_pixel, y - top_pixel)
        };
        let write = |text: &str, size: i32, side, at| {
            area.draw_text(
                text,
                &TextStyle::from(("sans-serif", size)).pos(Pos::new(side, VPos::Center)),
                at,
            )
        };

        let [width, height] = [PANEL_PIXELS.0, PANEL_PIXELS.1].map(|pixels| pixels as i32);
        write(&format!("{}: {}", self.title, self.y), 18, HPos::Center, (width / 2, 18))?;
        write(&self.x, 16, HPos::Center, (width / 2 + 25, height - 18))?;
        for &tick in &ticks {
            let y = self.scaled(tick);
            chart.draw_series([PathElement::new([(-0.25, y), (right, y)], GRID)])?;
            let label = rounded(tick);
            let label = if label.contains('.') {
                label.trim_end_matches('0').trim_end_matches('.')
            } else {
                &label
            };
            write(label, 14, HPos::Right, (pixel(-0.25, y).0 - 6, pixel(-0.25, y).1))?;
        }
        for (place, step) in self.steps.iter().enumerate() {
            let (x, y) = pixel(place as f64, bottom);
            write(step, 14, HPos::Center, (x, y + 14))?;
        }

        // Lines would suggest values between steps that are only names.
        let is_joined = self.steps.iter().all(|step| step.parse::<f64>().is_ok());
        let mut legend = 24;
        for (curve, (name, colour)) in self.curves.iter().zip(COLOURS).enumerate() {
            let points = self
                .heights
                .iter()
                .enumerate()
                .map(|(place, heights)| (place as f64, self.scaled(heights[curve])));
            let points: Vec<_> = points.filter(|point| point.1.is_finite()).collect();
            if is_joined {
                chart.draw_series([PathElement::new(points.clone(), colour.stroke_width(2))])?;
            }
            // Later curves have smaller dots, so that none hides another.
            let radius = 6 - curve as i32;
            chart.draw_series(
                points.into_iter().map(|point| Circle::new(point, radius, colour.filled())),
            )?;
            area.draw(&Circle::new((legend, 42), radius, colour.filled()))?;
            write(name, 14, HPos::Left, (legend + 9, 42))?;
            legend += 28 + 6 * name.len() as i32;
        }
        Ok(())
    }
}
