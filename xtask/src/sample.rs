//! A small made-up shop, for the docs' examples.

use anyhow::Result;
use vesica_hash::mix64;
use xshell::Shell;

const PRODUCTS: [&str; 8] =
    ["kettle", "tea", "mug", "grinder", "coffee", "filter", "scale", "spoon"];
const CITIES: [&str; 5] = ["Oslo", "Lima", "Accra", "Hanoi", "Perth"];
const PRAISE: [&str; 4] = ["works well", "looks great", "arrived quickly", "feels solid"];
const FAULTS: [&str; 4] =
    ["the lid leaks", "the handle is loose", "the box was damaged", "the price is high"];

/// A choice below `len` that depends only on its arguments.
fn pick(row: u64, field: u64, len: usize) -> usize {
    (mix64(!(row << 8 | field)) % len as u64) as usize
}

pub(crate) fn write(shell: &Shell) -> Result<()> {
    let file = |name: &str, header: &str, len: u64, row: &dyn Fn(u64) -> String| {
        shell.write_file(
            format!("docs/sample/{name}"),
            (0..len).fold(header.to_owned(), |text, i| text + &row(i) + "\n"),
        )
    };
    let user = |id: u64| format!("u{}", 10_000 + id);
    file("visitors.txt", "", 20_000, &|i| user(i * 7919 % 20_000))?;
    file("shop/customers.csv", "id,city\n", 5000, &|i| {
        format!("{},{}", user(17_000 + i), CITIES[pick(i, 0, CITIES.len())])
    })?;
    file("shop/products.csv", "id,name\n", 8, &|i| format!("{},{}", i + 1, PRODUCTS[i as usize]))?;
    file("shop/orders.csv", "id,customer_id,product_id,time\n", 600, &|i| {
        let minute = 2 * i + pick(i, 3, 2) as u64;
        format!(
            "{},{},{},2025-03-01T{:02}:{:02}:00Z",
            i + 1,
            user(17_000 + pick(i, 1, 5000) as u64),
            1 + pick(i, 2, 8),
            minute / 60,
            minute % 60
        )
    })?;
    file("baskets.csv", "", 400, &|i| {
        let habit = &PRODUCTS[3 * pick(i, 4, 2)..][..3];
        let chance = |item: &str| if habit.contains(&item) { 80 } else { 8 };
        let basket: Vec<_> = (0..)
            .zip(PRODUCTS)
            .filter(|&(field, item)| item == habit[1] || pick(i, 10 + field, 100) < chance(item))
            .map(|(_, item)| item)
            .collect();
        basket.join(",")
    })?;
    Ok(file("reviews.txt", "", 300, &|i| {
        let product = pick(i, 5, PRODUCTS.len());
        format!(
            "The {} {}, but {}.",
            PRODUCTS[product],
            PRAISE[pick(i, 6, 4)],
            FAULTS[if product == 0 { 0 } else { 1 + pick(i, 7, 3) }]
        )
    })?)
}
