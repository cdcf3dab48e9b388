//! How much the audiences of some sites overlap, from stored sketches alone. It uses `vesica-sketch`.
//!
//! ```sh
//! cargo run -p vesica-examples --bin audience -- save news.sketch < news-readers.txt
//! cargo run -p vesica-examples --bin audience -- compare news.sketch shop.sketch blog.sketch
//! ```

use std::{
    error::Error,
    fs,
    io::{self, BufRead, Write},
};

use vesica_sketch::{Builder, Sketch};

fn main() -> Result<(), Box<dyn Error>> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [command, path] if command == "save" => save(path),
        [command, paths @ ..] if command == "compare" && !paths.is_empty() => compare(paths),
        _ => Err("usage: audience save FILE < IDS, or audience compare FILE...".into()),
    }
}

/// Each site does this with its own readers, one a line. The file has 32 KiB at most.
fn save(path: &str) -> Result<(), Box<dyn Error>> {
    let mut builder = Builder::default();
    for reader in io::stdin().lock().lines() {
        builder.add(reader?.trim());
    }
    Ok(fs::write(path, builder.finish().to_bytes())?)
}

fn compare(paths: &[String]) -> Result<(), Box<dyn Error>> {
    let mut out = io::stdout();
    let mut earlier: Vec<(&str, Sketch)> = Vec::new();
    let mut reach = Builder::default().finish();
    for path in paths {
        let sketch = Sketch::from_bytes(&fs::read(path)?)?;
        for (other_path, other) in &earlier {
            writeln!(out, "{other_path} and {path}: {}", other.overlap(&sketch)?)?;
        }
        reach = reach.union(&sketch)?;
        earlier.push((path, sketch));
    }
    Ok(writeln!(out, "all together reach {}", reach.count())?)
}
