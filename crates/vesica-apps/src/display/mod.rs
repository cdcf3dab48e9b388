//! Numbers and names as people read them, in a terminal, a plot or a notebook.
//!
//! ```
//! use vesica_apps::{display, sketch::Estimate};
//!
//! let size = Estimate::between(1_003_456.7, 972_111.0, 1_035_222.0);
//! assert_eq!(display::amount(size), ["~1,000,000", "(970,000 to 1,040,000)"]);
//! assert_eq!(display::percent(Estimate::exact(0.25))[0], "25%");
//! assert_eq!(display::for_terminal(&display::as_text(b"a\n\xff")), r"a\n\xff");
//! ```

mod escape;
mod number;

pub use escape::{as_text, for_terminal, for_xml, is_hazard, is_printable, replace};
pub use number::{amount, grouped, measure, percent, plain};
