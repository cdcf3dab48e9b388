//! Plots, as SVG.

mod gaps;
mod upset;
mod venn;

use std::{fmt::Write, path::Path};

pub(crate) use gaps::gaps;
pub(crate) use upset::upset;
pub(crate) use venn::venn;

use crate::{
    Result,
    output::{escape, write_bytes},
};

const BLUE: &str = "#2b6cb0";
const ORANGE: &str = "#dd6b20";
const INK: &str = "#1a202c";
const PALE: &str = "#cbd5e0";

/// A drawing, with its origin at the top left.
pub(crate) struct Svg(String);

impl Svg {
    fn new(width: f64, height: f64) -> Self {
        let mut svg = Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"13\">\n"
        ));
        svg.rect([0.0, 0.0], [width, height], "white");
        svg
    }

    fn rect(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], fill: &str) {
        _ = writeln!(
            self.0,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"/>"#
        );
    }

    fn circle(&mut self, [x, y]: [f64; 2], radius: f64, fill: &str, opacity: f64) {
        _ = writeln!(
            self.0,
            r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}" fill="{fill}" fill-opacity="{opacity}" stroke="{fill}"/>"#
        );
    }

    fn line(&mut self, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2], stroke: &str) {
        _ = writeln!(
            self.0,
            r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" stroke="{stroke}" stroke-width="1.5"/>"#
        );
    }

    /// `anchor` is start, middle or end.
    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        _ = writeln!(
            self.0,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{INK}">{}</text>"#,
            escape::for_xml(text)
        );
    }

    pub(crate) fn save(self, path: &Path) -> Result {
        if path.extension().is_some_and(|extension| {
            ["png", "jpg", "jpeg", "pdf"].iter().any(|other| extension == *other)
        }) {
            return Err(crate::Error::usage("plots are SVG; give --plot a name that ends in .svg"));
        }
        write_bytes(path, format!("{}</svg>\n", self.0).as_bytes())
    }
}

/// The end of a long name, which is the part that tells sets apart.
fn shortened(name: &str) -> String {
    const MAX_CHARS: usize = 34;
    match name.chars().count().checked_sub(MAX_CHARS + 1) {
        Some(excess) => std::iter::once('…').chain(name.chars().skip(excess + 2)).collect(),
        None => name.into(),
    }
}
