//! Routes against their commands.

use serde_json::Value;

use super::client::Served;
use crate::analysis::office::{KINDS, office};
use crate::engine::market::*;
use crate::ledger::operator::Operator;

#[test]
fn every_route_gives_what_its_command_gives_and_what_it_describes() {
    let scratch = market("2021-06-04");
    let served = Served::start(&scratch, "--data data");
    let description = served.get("/api/v1/openapi.json").json(200);
    for (route, query, command) in [
        ("", "", "list"),
        ("/{code}/values", "", "run TR --data data"),
        (
            "/{code}/values",
            "from=2021-03-03&to=2021-04-01&rebase=50&waive=duration&waive=trading_days",
            "run TR --data data --from 2021-03-03 --to 2021-04-01 --rebase 50 --waive duration --waive trading_days",
        ),
        ("/{code}/values", "from=&to=&rebase=&waive=&decimals=3", "run TR --data data --decimals 3"),
        ("/{code}/review", "date=2021-05-17", "review TR --data data --date 2021-05-17"),
        ("/{code}/explain", "at=2021-03-10", "explain TR --data data --at 2021-03-10"),
        ("/{code}/explain", "at=2021-03-10&bond=C", "explain TR --data data --at 2021-03-10 --bond C"),
    ] {
        let path = format!("/api/v1/indices{route}");
        let response = served.get(&format!("{}?{query}", path.replace("{code}", "TR")));
        assert_eq!(response.body, scratch.run(&format!("{command} --format json")).succeeds().stdout);
        let schema = &description["paths"][&path]["get"]["responses"]["200"]["content"]["application/json"]["schema"];
        let body = response.json(200);
        jsonschema::validate(schema, &body).unwrap();
        let keys = |value: &Value| value.as_object().map(|object| object.keys().cloned().collect::<Vec<_>>());
        assert_eq!(keys(&schema["items"]["properties"]), keys(&body[0]));
    }
}

#[test]
fn every_family_has_its_values_and_its_pages() {
    let scratch = office();
    for (code, data, ..) in KINDS {
        let served = Served::start(&scratch, &format!("--data {data}"));
        let values = served.get(&format!("/api/v1/indices/{code}/values"));
        assert_eq!(values.body, scratch.run(&format!("run {code} --data {data} --format json")).succeeds().stdout);
        let time = values.json(200).as_array().unwrap().last().unwrap()["time"].as_str().unwrap().replace('+', "%2B");
        for page in [String::new(), format!("/explain?at={time}"), "/edit".to_owned()] {
            let page = served.get(&format!("/indices/{code}{page}"));
            assert!(page.status == 200 && !page.body.contains("notice fault"), "{}", page.body);
        }
    }
}

#[test]
fn a_fault_has_diagnostics() {
    let scratch = market("2021-03-05");
    let served = Served::start(&scratch, "--data data");
    for (path, status, text) in [
        ("TRR/values", 404, "did you mean"),
        ("TR/values?from=yesterday", 400, "`from`"),
        ("TR/values?wave=duration", 400, "wave"),
        ("TR/values?to=2021-03-01&to=2021-03-02", 400, "twice"),
        ("TR/values?rebase=100", 400, "`from`"),
        ("TR/values?waive=none", 400, "no rule"),
        ("TR/review", 400, "date"),
        ("RVI/values", 422, "no options"),
        ("TR/nothing", 404, "nothing"),
    ] {
        let body = served.get(&format!("/api/v1/indices/{path}")).has(text).json(status);
        assert_eq!(body["diagnostics"][0]["severity"], "error");
    }
    served.send("DELETE /api/v1/indices", "", "").has("diagnostics").json(405);
    served.send("POST /api/v1/preview", "", "{").has("diagnostics").json(400);
}

#[test]
fn changed_files_are_loaded_and_broken_ones_leave_the_last_good_state() {
    let scratch = market("2021-03-05");
    let served = Served::start(&scratch, "--data data");
    let values = || served.get("/api/v1/indices/TR/values");
    assert_eq!(values().json(200).as_array().unwrap().len(), 6);
    scratch.prices_to("2021-03-08");
    let good = values().has("2021-03-08").body;
    for (file, text) in [("data/prices.csv", "date,id,price\n2021-03-09,A,many\n"), ("indices/TR.yaml", "code: [")] {
        let before = scratch.read(file);
        scratch.write(file, text);
        assert!(values().body == good && values().head.contains("rulebook-stale: true"));
        served.get("/api/v1/status").has(r#""stale":true"#).has(file);
        served.get("/indices/TR").has("last good state").has(file);
        scratch.write(file, before);
        assert!(!values().head.contains("rulebook-stale"));
    }
}
