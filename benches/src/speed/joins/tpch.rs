//! The tables of TPC-H, as CSV files.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::PathBuf,
};

use anyhow::Result;
use tpchgen::{csv, generators};

pub(super) fn write(folder: PathBuf, scale: f64) -> Result<PathBuf> {
    fs::create_dir_all(&folder)?;
    macro_rules! table {
        ($name:literal, $generator:ident, $format:ident) => {
            let mut out = BufWriter::new(File::create(folder.join(concat!($name, ".csv")))?);
            writeln!(out, "{}", csv::$format::header())?;
            for row in generators::$generator::new(scale, 1, 1).iter() {
                writeln!(out, "{}", csv::$format::new(row))?;
            }
            out.into_inner()?.sync_all()?;
        };
    }
    table!("region", RegionGenerator, RegionCsv);
    table!("nation", NationGenerator, NationCsv);
    table!("supplier", SupplierGenerator, SupplierCsv);
    table!("customer", CustomerGenerator, CustomerCsv);
    table!("part", PartGenerator, PartCsv);
    table!("partsupp", PartSuppGenerator, PartSuppCsv);
    table!("orders", OrderGenerator, OrderCsv);
    table!("lineitem", LineItemGenerator, LineItemCsv);
    Ok(folder)
}
