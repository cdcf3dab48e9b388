//! Plots, as SVG.
//!
//! ```
//! use vesica_apps::{overlap::Comparison, sketching::{Set, Sketching}};
//!
//! let [a, b] = [["tea", "jam"], ["tea", "mug"]];
//! let survey = Sketching::default().survey(&[Set::Values("a", &a), Set::Values("b", &b)])?.result;
//! let plot = Comparison::default().overlap_in(&survey)?.result.plot()?;
//! assert!(plot.to_string().contains("in both: 1"));
//! assert!(plot.save("venn.png".as_ref()).is_err());
//! # Ok::<(), vesica_apps::Error>(())
//! ```

mod clusters;
mod gaps;
mod heat_map;
mod upset;
mod venn;

use std::{
    fmt::{self, Write},
    path::Path,
};

use vesica_sketch::{Confidence, gapped::Gaps};

use crate::{
    Error, display,
    near::Near,
    output::replace_file,
    overlap::{Overlap, Pairs},
};

/// The most bars in a plot of gaps.
const MAX_BINS: u64 = 201;

const BLUE: &str = "#2b6cb0";
const ORANGE: &str = "#dd6b20";
const INK: &str = "#1a202c";
const PALE: &str = "#cbd5e0";

impl Overlap {
    /// A Venn diagram of two sets, or an UpSet plot of more. [`plot`](self) has an example.
    ///
    /// # Errors
    ///
    /// Those of [`Overlap::regions`].
    pub fn plot(&self) -> Result<Svg, Error> {
        Ok(match self.names.len() {
            2 => venn::venn(&self.names, &self.venn),
            _ => upset::upset(&self.names, &self.venn.sizes, &self.largest_regions()?),
        })
    }
}

impl Pairs<'_> {
    /// A heat map of the Jaccard similarities, in an order that puts like sets together.
    /// [`plot`](self) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if a pair needs a larger universe.
    pub fn plot(&self) -> Result<Svg, Error> {
        heat_map::heat_map(self)
    }
}

impl Near {
    /// A bar for the pairs at each gap, of two sets of these names. [`plot`](self) has an example.
    ///
    /// # Errors
    ///
    /// Those of [`Near::histogram`].
    pub fn plot(
        &self,
        names: [&str; 2],
        gaps: Gaps,
        confidence: Confidence,
        unit: Option<&str>,
    ) -> Result<Svg, Error> {
        Ok(gaps::gaps(names, &self.histogram(gaps, MAX_BINS, confidence)?, unit))
    }
}

/// A drawing. It prints as an SVG document. The [module](self) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Svg(String);

impl fmt::Display for Svg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}</svg>", self.0)
    }
}

// The origin is at the top left.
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
            display::for_xml(text)
        );
    }

    /// Text with more of SVG's attributes, such as a size or a turn.
    fn styled_text(&mut self, [x, y]: [f64; 2], attributes: &str, text: &str) {
        _ = writeln!(
            self.0,
            r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#,
            display::for_xml(text)
        );
    }

    /// Checks a plot's name, before there is anything to draw.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is that of another kind of image.
    pub fn check_name(path: &Path) -> Result<(), Error> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ["png", "jpg", "jpeg", "pdf"].iter().any(|other| extension == *other) {
            return Err(Error::Invalid("plots are SVG; give a name that ends in .svg"));
        }
        Ok(())
    }

    /// Replaces the file at `path`.
    ///
    /// # Errors
    ///
    /// Those of [`Svg::check_name`], and [`Error::Write`].
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        Self::check_name(path)?;
        replace_file(path, |out| write!(out, "{self}").map_err(Error::Output))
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
