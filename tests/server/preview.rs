//! Unsaved definitions.

use serde_json::{Value, json};

use super::client::Served;
use crate::engine::market::*;

#[test]
fn a_preview_gives_what_the_saved_files_would_give_and_writes_nothing() {
    let scratch = market("2021-06-04");
    scratch.write("indices/CHILD.yaml", "code: CHILD\nextends: TR\n");
    let served = Served::start(&scratch, "--data data");
    let saved = scratch.read("indices/TR.yaml");
    let edited = format!("{saved}weighting: {{ caps: {{ each: {{ per: id, max: 0.5 }} }} }}\n");
    let preview = served.preview(&json!({ "files": { "TR.yaml": edited }, "code": "TR" })).json(200);
    assert_eq!(scratch.read("indices/TR.yaml"), saved);
    assert_ne!(preview["values"], served.get("/api/v1/indices/TR/values").json(200));
    assert_eq!(preview["reached"], json!(["CHILD"]));
    let patch = preview["patch"].as_str().unwrap();
    assert!(patch.starts_with("--- a/TR.yaml\n+++ b/TR.yaml\n") && patch.contains("\n+weighting:"), "{patch}");

    scratch.copy(scratch.path("indices"), "old").write("indices/TR.yaml", edited);
    let command = |line: &str| {
        serde_json::from_str::<Value>(&scratch.run(&format!("{line} --data data --format json")).succeeds().stdout)
            .unwrap()
    };
    assert_eq!(preview["values"], command("run TR"));
    assert!(command("diff old indices")["indices"].as_array().unwrap().contains(&preview["effect"]["indices"][0]));
}

#[test]
fn a_fault_is_at_its_line_in_the_file_as_it_was_named() {
    let scratch = market("2021-03-05");
    let body = json!({ "files": { "X.yaml": "code: X\nextends: TR\nweigting: {}\n" }, "code": "X" });
    let fault = &Served::start(&scratch, "--data data").preview(&body).json(422)["diagnostics"][0];
    assert_eq!((&fault["file"], &fault["line"]), (&json!("X.yaml"), &json!(3)));
}

#[test]
fn names_do_not_reach_outside_the_definitions() {
    let scratch = market("2021-03-05");
    let served =
        Served::start(scratch.write("outside.rhai", "true").write("indices/inside.rhai", "true"), "--data data");
    for name in ["../X.yaml", "/X.yaml", "a/../../X.yaml", "a\\X.yaml", "C:X.yaml", "X.txt", ""] {
        served
            .preview(&json!({ "files": { name: "code: X\nextends: TR" }, "code": "X" }))
            .has("is not the name of")
            .json(400);
    }
    for (script, status) in
        [("inside.rhai", 200), ("../outside.rhai", 422), (scratch.path("outside.rhai").to_str().unwrap(), 422)]
    {
        let text = format!("code: X\nextends: TR\neligibility: {{ own: {{ script: '{script}' }} }}");
        served.preview(&json!({ "files": { "X.yaml": text }, "code": "X" })).json(status);
    }
    served.preview(&json!({ "files": { "X.yaml": "#".repeat(1 << 20) }, "code": "X" })).json(413);
}

#[test]
fn a_costly_preview_is_refused_while_others_are_answered() {
    let scratch = market("2023-12-29");
    let served = Served::start(&scratch, "--data data");
    // Each call stays within a hook's own limits, but there is one for every bond on every day.
    let script = r#"let s = ""; s.pad(9000, "a"); for i in 0..3000 { s.replace("a", "b"); s.replace("b", "a"); } 100"#;
    let text = format!("code: X\nextends: TR\npricing: {{ script: '{script}' }}");
    std::thread::scope(|scope| {
        let costly = scope.spawn(|| served.preview(&json!({ "files": { "X.yaml": text }, "code": "X" })));
        let mut answered = 0;
        while !costly.is_finished() {
            served.get("/api/v1/indices").json(200);
            std::thread::sleep(std::time::Duration::from_millis(200));
            answered += 1;
        }
        costly.join().unwrap().has("stopped").json(422);
        assert!(answered > 1);
    });
    served.preview(&json!({ "files": {}, "code": "TR" })).json(200);
}
