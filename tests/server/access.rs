//! Who is answered.

use super::client::Served;
use crate::engine::market::market;

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let scratch = market("2021-03-05");
    let served = Served::start(&scratch, "--data data");
    for (header, status) in [
        ("Host: localhost:9000", 200),
        ("Host: [::1]:9000", 200),
        (&format!("Origin: http://{}", served.address), 200),
        ("Host: site.example", 403),
        ("Host: localhost.site.example", 403),
        ("Origin: http://site.example", 403),
        ("Origin: http://127.0.0.1:1", 403),
        ("Origin: null", 403),
    ] {
        for path in ["/", "/api/v1/indices"] {
            let response = served.send(&format!("GET {path}"), &format!("{header}\r\n"), "");
            assert_eq!(response.status, status, "{header}");
            assert!(response.head.contains("content-security-policy: default-src 'none'"));
        }
    }
}

#[test]
fn another_address_needs_a_token_and_a_token_is_asked_for() {
    let scratch = market("2021-03-05");
    scratch.run("serve --data data --host 0.0.0.0").fails().says("needs a token").says("--token-file");
    scratch.write("token", "short\n").run("serve --data data --token-file token").fails().says("at least 16");
    let served = Served::start(scratch.write("token", "0123456789abcdef\n"), "--data data --token-file token");
    for (credential, status) in [
        ("", 401),
        ("Bearer 0123456789abcdeX", 401),
        ("Bearer 0123456789abcdef", 200),
        ("Basic OjAxMjM0NTY3ODlhYmNkZWY=", 200),
    ] {
        assert_eq!(served.send("GET /api/v1/indices", &format!("Authorization: {credential}\r\n"), "").status, status);
    }
}
