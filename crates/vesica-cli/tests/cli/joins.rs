//! `joins` on schemas with each kind of key.

use serde_json::{Value, json};

use crate::{Sandbox, exact};

fn table(sandbox: &Sandbox, name: &str, header: &str, rows: u64, row: impl Fn(u64) -> String) {
    sandbox
        .lines(&format!("db/{name}.csv"), [header.into()].into_iter().chain((1..=rows).map(row)));
}

/// From 1 to `most`, in no order.
fn any(row: u64, most: u64) -> u64 {
    1 + vesica_hash::mix64(row * 1000 + most) % most
}

fn likely(sandbox: &Sandbox) -> Vec<String> {
    let link = |row: &Value| {
        format!("{} > {}", row["from"], row["to"]).replace(".csv", "").replace('"', "")
    };
    let mut links: Vec<_> = sandbox.rows("joins db --min-score 0.5").iter().map(link).collect();
    links.sort();
    links
}

#[test]
fn names_are_read_by_the_schemas_own_conventions() {
    for (parent, key, child, header) in [
        ("dbo.clinics", "id", "dbo.visits", "id,clinic_id,days"),
        ("CLINIC", "CLINICID", "VISIT", "VISITID,HOMECLINICID,DAYS"),
        ("dim_clinic", "cl_clinic_sk", "fact_visit", "v_visit_sk,v_clinic_sk,v_days"),
        ("clinics", "id", "visits", "id,clnc_no,days"),
        ("klinik", "klinik_kennung", "besuch", "besuch_kennung,klinik_kennung,tage"),
        ("t1", "c1", "t2", "c1,c2,c3"),
    ] {
        let sandbox = Sandbox::new();
        let other = if key == "c1" { "c2" } else { "cl_name" };
        table(&sandbox, parent, &format!("{key},{other}"), 80, |row| format!("{row},n{row}"));
        table(&sandbox, child, header, 300, |row| {
            format!("{row},{},{}", any(row, 80), any(row, 9))
        });
        let column = header.split(',').nth(1).unwrap();
        assert_eq!(likely(&sandbox), [format!("{child}:{column} > {parent}:{key}")]);
    }
}

#[test]
fn a_column_has_one_parent_and_counts_and_row_numbers_have_none() {
    let sandbox = Sandbox::new();
    table(&sandbox, "teams", "id,name", 50, |row| format!("{row},t{row}"));
    table(&sandbox, "team_types", "id,name", 50, |row| format!("{row},k{row}"));
    table(&sandbox, "ratings", "rank,mean", 50, |row| format!("{row},{row}.5"));
    table(&sandbox, "games", "id,home_team_id,num_teams", 400, |row| {
        format!("{row},{},{}", any(row, 50), any(row, 4))
    });
    assert_eq!(likely(&sandbox), ["games:home_team_id > teams:id"]);
    assert_eq!(
        sandbox.column("joins db --primary-keys", "table"),
        json!(["games.csv", "team_types.csv", "teams.csv"])
    );
    assert!(sandbox.ok("joins db --explain").contains("the child has a better parent"));
}

#[test]
fn a_hierarchy_refers_to_its_own_table() {
    let sandbox = Sandbox::new();
    let boss = |row: u64| if row == 1 { String::new() } else { (1 + (row - 2) / 5).to_string() };
    table(&sandbox, "staff", "id,answers_to,grade", 60, |row| {
        format!("{row},{},{}", boss(row), any(row, 7))
    });
    assert_eq!(likely(&sandbox), ["staff:answers_to > staff:id"]);
    sandbox.notes("joins db", "staff.csv is the only table");
}

#[test]
fn composite_keys_are_verified_whole_whatever_the_memory() {
    let sandbox = Sandbox::new();
    let slot = |row: u64| (row % 7, row / 7 % 200, row / 1400 + row % 7);
    table(&sandbox, "slots", "site_id,rack_id,shelf_id", 90_000, |row| {
        let (site, rack, shelf) = slot(row);
        format!("{site},{rack},{shelf}")
    });
    table(&sandbox, "boxes", "id,shelf_id,site_id,rack_id", 80_000, |row| {
        // Each part of the last row has a parent, but not the three together.
        let (site, rack, shelf) = if row == 80_000 { (6, 0, 0) } else { slot(row) };
        format!("{row},{shelf},{site},{rack}")
    });
    let best = sandbox.rows("joins db --top 1").remove(0);
    assert_eq!(best["from"], "boxes.csv:site_id+rack_id+shelf_id");
    assert_eq!(best["to_columns"], json!(["site_id", "rack_id", "shelf_id"]));
    assert_eq!(best["containment"], exact(79_999.0 / 80_000.0));
    assert_eq!((&best["orphans"], &best["cardinality"]), (&json!(1), &json!("one-to-one")));
    assert_eq!(sandbox.rows("joins db"), sandbox.rows("joins db --memory 1MiB"));

    let listing = "values 'a - b' a=db/boxes.csv:site_id+rack_id+shelf_id b=db/slots.csv:site_id+rack_id+shelf_id";
    sandbox.notes("joins db", listing);
    assert_eq!(sandbox.rows(listing).len(), 1);
}

#[test]
fn no_small_child_of_a_large_key_is_lost() {
    let sandbox = Sandbox::new();
    table(&sandbox, "users", "id,plan", 400_000, |row| format!("u{row},a"));
    for child in 0..8 {
        table(&sandbox, &format!("bans{child}"), "user_id,why", 4, |row| {
            format!("u{},x", 1000 * child + row % 2 + 1)
        });
    }
    let rows = sandbox.rows("joins db --min-score 0.5");
    assert_eq!(rows.len(), 8);
    assert!(rows.iter().all(|row| row["to"] == "users.csv:id" && row["containment"] == exact(1)));
}

#[test]
fn sql_quotes_names_and_a_bad_table_does_not_stop_the_rest() {
    let sandbox = Sandbox::new();
    table(&sandbox, "my shops", "shop id,name", 30, |row| format!("{row},s{row}"));
    table(&sandbox, "order", "\"n\"\"o id\",shop id", 90, |row| format!("o{row},{}", any(row, 30)));
    assert_eq!(
        sandbox.ok("joins db --format sql"),
        r#"ALTER TABLE "my shops" ADD PRIMARY KEY ("shop id");
ALTER TABLE "order" ADD PRIMARY KEY ("n""o id");
ALTER TABLE "order" ADD FOREIGN KEY ("shop id") REFERENCES "my shops" ("shop id");
"#
    );
    let diagram = sandbox.ok("joins db --format mermaid");
    assert!(diagram.contains("<br>PK shop id") && diagram.contains("FK shop id, many-to-one"));

    sandbox.write("db/broken.parquet", "PAR1 and no more");
    sandbox.fails("joins db", 1, "broken.parquet");
    let printed = sandbox.command("joins db").output().unwrap().stdout;
    assert!(String::from_utf8(printed).unwrap().contains("order.csv:shop id"));
}
