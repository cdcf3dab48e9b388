//! Bar charts of the ratios of some suites.

use anyhow::Result;
use plotters::{
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};
use serde_json::Value;
use xshell::Shell;

use crate::figures::{Kind, rounded};

/// The suite, what its plotted rows have in their work, and the title.
const PLOTS: [(Kind, &str, &str, &str); 3] = [
    (Kind::Speed, "sketch", "", "Times faster than the datasketches crate"),
    (
        Kind::Speed,
        "terms",
        " hits",
        "Top 100 terms: times faster than the better of CRoaring and counting",
    ),
    (
        Kind::Accuracy,
        "packed",
        "error at ",
        "Theta's error over the packed sketch's, in the same bytes, sizes unknown",
    ),
];

pub(crate) fn draw(shell: &Shell, kind: Kind, suite: &str, rows: &[Value]) -> Result<()> {
    let Some(&(.., wanted, title)) = PLOTS.iter().find(|plot| (plot.0, plot.1) == (kind, suite))
    else {
        return Ok(());
    };
    let bars: Vec<(&str, f64)> = rows
        .iter()
        .filter(|row| row["at_least"].is_number())
        .filter_map(|row| row["work"].as_str().zip(row["figure"].as_f64()))
        .filter(|bar| bar.0.contains(wanted))
        .collect();
    let (longest, len, mut svg) =
        (bars.iter().map(|bar| bar.1).fold(1.0, f64::max), bars.len() as f64, String::new());
    {
        let area = SVGBackend::with_string(&mut svg, (820, 90 + 26 * bars.len() as u32))
            .into_drawing_area();
        area.fill(&WHITE)?;
        let area = area.titled(title, ("sans-serif", 20))?;
        let mut chart = ChartBuilder::on(&area)
            .margin(14)
            .margin_left(330)
            .x_label_area_size(24)
            .build_cartesian_2d(0.0..1.12 * longest, 0.0..len)?;
        chart
            .configure_mesh()
            .disable_y_mesh()
            .max_light_lines(0)
            .x_labels(7)
            .label_style(("sans-serif", 15))
            .draw()?;
        let style = |side| TextStyle::from(("sans-serif", 16)).pos(Pos::new(side, VPos::Center));
        for (place, &(work, ratio)) in bars.iter().enumerate() {
            let y = len - place as f64 - 0.5;
            chart.draw_series([Rectangle::new(
                [(0.0, y - 0.35), (ratio, y + 0.35)],
                RGBColor(43, 108, 176).filled(),
            )])?;
            let [(left, row), (right, _)] = [0.0, ratio].map(|x| chart.backend_coord(&(x, y)));
            let row = row - area.get_base_pixel().1;
            area.draw_text(
                work.trim_start_matches("error at "),
                &style(HPos::Right),
                (left - 8, row),
            )?;
            area.draw_text(&format!("{}x", rounded(ratio)), &style(HPos::Left), (right + 6, row))?;
        }
        // Where the peer stands.
        chart.draw_series([PathElement::new(
            [(1.0, 0.0), (1.0, len)],
            RGBColor(221, 107, 32).stroke_width(2),
        )])?;
        area.present()?;
    }
    Ok(shell.write_file(format!("docs/plots/{suite}.svg"), svg)?)
}
