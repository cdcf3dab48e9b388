//! The last stage: from rows to a column, a key of several, sets, documents and baskets.

mod baskets;
mod cells;
mod documents;
mod in_order;
mod layout;
mod many;
mod open;
mod parser;
mod part;
mod records;
mod saved;
mod sets;
mod shared;

pub use baskets::OneHot;
pub use baskets::{BasketLayout, Baskets};
pub use documents::Cut;
pub use many::{Emit, Event, Stop, read_many};
pub use open::Input;
pub use parser::{Batch, Parser, Row};
pub use records::Records;
pub use sets::{Piece, SetReader, Sets};
