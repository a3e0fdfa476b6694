//! What viscid wrote in a run's or a render's folder whose mark is empty, as version 0.1 left it. The scene that
//! is stored there tells, and whatever that would not have made is the user's.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use super::products::{Kinds, Products, SCENE};
use crate::scene::Format;

pub(super) fn own_files(folder: &Path) -> Vec<String> {
    let is_a_run = ["history.csv", "summary.json"].iter().any(|it| folder.join(it).exists());
    let report = report(folder).unwrap_or_default();
    let reported = report["scene"].as_str().map(String::from);
    let stored = fs::read_to_string(folder.join(SCENE)).ok().filter(|_| is_a_run);
    let text = reported.as_ref().or(stored.as_ref());
    let scene = Value::Table(text.and_then(|it| it.parse::<Table>().ok()).unwrap_or_default());

    let at = |table: &str, key: &str| scene.get(table)?.get(key).cloned();
    let formats: Vec<Format> =
        at("output", "formats").and_then(|it| it.try_into().ok()).unwrap_or_default();
    let mut solids = scene.get("solid").and_then(Value::as_array).into_iter().flatten();
    let kinds = Kinds {
        formats: &formats,
        method: scene.get("method").and_then(Value::as_str).unwrap_or("grid"),
        has_free_solids: solids.any(|it| it.get("density").or(it.get("mass")).is_some()),
    };
    let mut products = Products::shown(&kinds, 0..u32::MAX);
    if is_a_run {
        products = products.with_records(kinds.method, true);
    }
    // A run's frames begin with 0, and a render's where its report says if it has pictures. Both go on without a gap.
    let first = if is_a_run { Some(0) } else { report["frames"][0].as_u64() };
    let mut names = products.chosen_in(folder, |numbers| {
        let mut stretches = numbers.chunk_by(|a, b| a + 1 == *b);
        let own = stretches.find(|it| first.is_none_or(|first| first == u64::from(it[0])));
        *numbers = own.unwrap_or_default().into();
    });
    names.retain(|name| match name.as_str() {
        "report.html" => reported.is_some(),
        SCENE => text == stored.as_ref(),
        _ => true,
    });
    names
}

/// The data in the folder's report, if that is viscid's.
fn report(folder: &Path) -> Option<serde_json::Value> {
    let page = fs::read_to_string(folder.join("report.html")).ok()?;
    let (_, data) = page.split_once(r#"<script id="data" type="application/json">"#)?;
    serde_json::from_str(data.split_once("</script>")?.0).ok()
}
