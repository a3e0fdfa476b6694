//! `report.html`: one page that needs no server and no network.

mod digest;

use serde_json::{Value, json};

pub(crate) use self::digest::Digest;
use super::units::unit_of;
use super::{Folder, OutputError};
use crate::scene::{AnyScene, ByMethod, Format};

/// The page may show pictures and itself from the disk, and ask for nothing else.
const POLICY: &str = "default-src 'none'; img-src 'self' file: data:; frame-src 'self' file:; \
                      style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// What is known of a run.
pub(crate) struct RunPage<'a> {
    pub title: &'a str,
    pub scene: &'a AnyScene,
    /// As `summary.json` has it.
    pub summary: Value,
    pub history: &'a Digest,
    /// Those that have been written.
    pub frames: std::ops::Range<u32>,
    /// Whether the page will be written again.
    pub is_live: bool,
}

impl RunPage<'_> {
    pub fn write(self, folder: &Folder) -> Result<(), OutputError> {
        let output = self.scene.output();
        let clock = match &self.scene.0 {
            ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) => {
                json!({ "fps": scene.time.fps, "end": scene.time.end })
            }
            ByMethod::Steady(_) => Value::Null,
        };
        let data = json!({
            "title": self.title,
            "live": self.is_live,
            "summary": self.summary,
            "frames": output.has_stills().then_some([self.frames.start, self.frames.end]),
            "movie": output.wants(Format::Gif) && folder.join("movie.gif").exists(),
            "clock": clock,
            "scene": self.scene.to_toml(),
            "history": self.history.to_json(|column| unit_of(self.scene, column)),
        });
        write(folder, include_str!("run.html"), include_str!("run.js"), &data)
    }
}

/// Only `data` holds anything of the user's, and `script` puts that in the page as text.
pub(crate) fn write(
    folder: &Folder,
    body: &str,
    script: &str,
    data: &Value,
) -> Result<(), OutputError> {
    let (style, common) = (include_str!("page.css"), include_str!("page.js"));
    // No string can then close the element that it is in.
    let data =
        data.to_string().replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026");
    let page = format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<link rel="icon" href="data:,">
<title>viscid</title>
<style>
{style}</style>
<noscript>This report needs JavaScript.</noscript>
{body}<script id="data" type="application/json">{data}</script>
<script>
"use strict";
{common}
{script}</script>
</html>
"#
    );
    folder.write("report.html", &page)
}
