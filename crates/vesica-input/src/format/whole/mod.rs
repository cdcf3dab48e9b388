//! A file that is one binary value, as a saved sketch in a folder of them is.

use std::io::Read;

use super::{
    cell::Cell,
    reader::{Chunk, Fault, Finish, Reader, Repeats, Rows, Run},
};
use crate::{Problem, stream::Origin};

pub(crate) fn open(origin: Origin) -> Result<Box<dyn Reader>, Problem> {
    let mut bytes = Vec::new();
    origin.into_stream()?.into_reader().read_to_end(&mut bytes)?;
    Ok(Box::new(Whole(bytes)))
}

#[derive(Debug)]
struct Whole(Vec<u8>);

impl Reader for Whole {
    fn columns(&self) -> Option<&[String]> {
        None
    }

    fn into_runs(self: Box<Self>, _: Repeats) -> (Vec<Run>, Option<Finish>) {
        (vec![Box::new(std::iter::once(Ok(self as _)))], None)
    }
}

impl Chunk for Whole {
    fn first_line(&self) -> u64 {
        1
    }

    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault> {
        out.put(0, Cell::Binary(&self.0));
        out.end_row(1).map_err(Fault::on(1))
    }
}
