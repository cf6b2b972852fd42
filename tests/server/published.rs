//! What the ledger has, and what is added to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;

use super::client::Served;
use crate::engine::market::*;
use crate::ledger::operator::Operator;
use crate::support::{Scratch, read_records};

/// Only so that a broken build fails instead of hanging.
const PATIENCE: Duration = Duration::from_secs(120);

fn published() -> (Scratch, Served) {
    let scratch = market("2021-03-05");
    scratch.publish("PX TR").succeeds();
    let served = Served::start(&scratch, "--data data --ledger L");
    (scratch, served)
}

struct Subscription {
    lines: std::io::Lines<BufReader<TcpStream>>,
    last_id: String,
}

impl Subscription {
    /// Returns once the server has said where it begins. HTTP/1.0 spares the test the chunks.
    fn open(served: &Served, query: &str, headers: &str) -> Self {
        let mut stream = TcpStream::connect(&served.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        write!(stream, "GET /api/v1/live?{query} HTTP/1.0\r\nHost: localhost\r\n{headers}\r\n").unwrap();
        let mut lines = BufReader::new(stream).lines();
        let last_id = lines.by_ref().find_map(|line| Some(line.unwrap().strip_prefix("id: ")?.to_owned())).unwrap();
        Self { lines, last_id }
    }

    fn take(&mut self, count: usize) -> Vec<Value> {
        let row = |line: String| {
            line.strip_prefix("id: ").into_iter().for_each(|id| self.last_id = id.to_owned());
            Some(serde_json::from_str(line.strip_prefix("data: ")?).unwrap())
        };
        self.lines.by_ref().map(Result::unwrap).filter_map(row).take(count).collect()
    }
}

#[test]
fn a_held_back_day_is_not_among_the_published_values() {
    let (scratch, served) = published();
    assert!(!served.get("/api/v1/indices/TR/values?decimals=1").head.contains("differs"));
    scratch
        .write("data/prices.csv", prices(FIRST, "2021-03-05") + "2021-03-08,A,50\n2021-03-08,B,40\n")
        .publish("TR")
        .fails();
    assert!(served.get("/api/v1/indices/TR/values").head.contains("rulebook-differs-from-ledger: 1"));

    let description = served.get("/api/v1/openapi.json").json(200);
    let described = |route: &str, query: &str| {
        let path = format!("/api/v1/published/{{code}}{route}");
        let schema = &description["paths"][&path]["get"]["responses"]["200"]["content"]["application/json"]["schema"];
        let body = served.get(&format!("{}?{query}", path.replace("{code}", "TR"))).json(200);
        jsonschema::validate(schema, &body).unwrap();
        let (schema, row) = if body.is_array() { (&schema["items"], &body[0]) } else { (schema, &body) };
        assert!(row.as_object().unwrap().keys().all(|key| schema["properties"].get(key).is_some()));
        body
    };
    let history = scratch.run("history TR --from 2021-03-02 --ledger L --format json").succeeds().stdout;
    let history: Value = serde_json::from_str(&history).unwrap();
    assert_eq!(described("", "from=2021-03-02"), history);
    assert_eq!(described("/latest", ""), history[3]);
    scratch.run("deliver TR --date 2021-03-05 --ledger L --out out").succeeds();
    for (query, file) in [("", "out/close.csv"), ("date=2021-03-05&side=open", "out/open.csv")] {
        let weight = read_records(scratch.path(file))[1]["weight"].parse::<f64>().unwrap();
        assert_eq!(described("/constituents", query)[1]["weight"], weight);
    }

    for (path, status) in [
        ("published/RGBI", 404),
        ("published/TR/constituents?date=2021-03-08", 404),
        ("published/TR/constituents?side=left", 400),
        ("live?index=NONE", 404),
    ] {
        served.get(&format!("/api/v1/{path}")).json(status);
    }
    served.send("GET /api/v1/live", "Last-Event-ID: 9-1\r\n", "").has("no id of this ledger").json(400);
    Served::start(&scratch, "--data data").get("/api/v1/live").has("without a ledger").json(404);
}

#[test]
fn a_subscriber_gets_each_value_once_across_a_reconnection_and_a_restart() {
    let (scratch, served) = published();
    let mut early = Subscription::open(&served, "index=TR", "");
    let mut all = Subscription::open(&served, "", "");
    let values = streamed(&scratch, "PX TR --ledger L", &trades("2021-03-08", "2021-03-09").concat());
    assert_eq!(all.take(values.len()).len(), values.len());
    assert_eq!(served.get("/api/v1/published/TR/latest").json(200)["role"], "indicative");
    let mut rows = early.take(3);

    drop(served);
    scratch.prices_to("2021-03-09").publish("PX TR").succeeds();
    let served = Served::start(&scratch, "--data data --ledger L");
    let mut again = Subscription::open(&served, "index=tr", &format!("Last-Event-ID: {}\r\n", early.last_id));
    scratch.prices_to("2021-03-10").publish("PX TR").succeeds();
    let mut expected = scratch.history("TR --all --from 2021-03-08");
    expected.sort_by_key(|row| row["entry"].parse::<u32>().unwrap());
    rows.extend(again.take(expected.len() - 3));
    let told = rows.iter().map(|row| ["index", "time", "role"].map(|key| row[key].as_str().unwrap()));
    assert!(told.eq(expected.iter().map(|row| ["index", "time", "role"].map(|key| row[key].as_str()))));
}

#[test]
fn a_connection_whose_headers_never_end_is_closed() {
    let (_scratch, served) = published();
    let mut stream = TcpStream::connect(&served.address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(b"GET /api/v1/indices HTTP/1.1\r\nHost: localhost\r\nX-Slow: ").unwrap();
    served.get("/api/v1/indices").json(200);
    stream.read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn subscribers_are_limited_and_leave_room_for_other_requests() {
    let (_scratch, served) = published();
    let _subscriptions: Vec<_> = (0..500).map(|_| Subscription::open(&served, "", "")).collect();
    served.get("/api/v1/live").has("too many subscribers").json(429);
    served.get("/api/v1/published/TR/latest").json(200);
}

#[cfg(unix)]
#[test]
fn sigterm_ends_the_subscriptions_and_the_server_cleanly() {
    let (_scratch, mut served) = published();
    let mut subscription = Subscription::open(&served, "", "");
    assert_eq!(served.terminate(), Some(0));
    assert!(subscription.take(1).is_empty());
}
