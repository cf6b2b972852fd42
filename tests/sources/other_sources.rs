//! Files other than the service's own responses. Their figures are made up.

use crate::support::Scratch;
use crate::tables::spelling::{windows_1251, workbook};

const CHAIN: &str = include_str!("samples/chain.csv");

fn imported(bytes: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("download", bytes).run("import download --data data").succeeds();
    scratch
}

#[test]
fn a_history_may_be_a_flat_table() {
    let flat = ",BOARDID,TRADEDATE,SECID,NUMTRADES,WAPRICE,MARKETPRICE3,CLOSE,ACCINT,TRADINGSESSION\n0,TQCB,2021-02-15,A,12.0,99.5,NaN,99.75,16.7,3.0\n";
    for bytes in [flat.into(), workbook(flat)] {
        assert_eq!(
            imported(bytes).rows("prices", "", "date,id,price,close,accrued,trades"),
            ["2021-02-15,A,99.5,99.75,16.7,12"]
        );
    }
}

#[test]
fn cboes_chain_gives_each_option_with_its_series() {
    let scratch = imported(CHAIN);
    assert_eq!(scratch.rows("options", "", "time,underlying")[0], "2026-03-02T15:19:00-05:00,SPX");
    let weekly = "2026-03-27T16:00:00-04:00";
    assert_eq!(
        scratch.rows("options", "", "expiry,strike,type,bid,ask,last,cycle"),
        [
            "2026-03-20,5000,call,70.1,70.9,71.5,monthly".to_owned(),
            "2026-03-20,5000,put,55.2,55.8,,monthly".to_owned(),
            format!("{weekly},5000,call,,80.5,,weekly"),
            format!("{weekly},5000,put,64,65,64.5,weekly"),
        ]
    );
    scratch.write("abroad", CHAIN.replace("EST", "XYZ")).run("import abroad --data data").fails().says("--time");
}

#[test]
fn a_chain_that_was_downloaded_outside_the_session_is_dated_at_the_last_close() {
    let table = &CHAIN[CHAIN.find("Expiration").unwrap()..];
    for (title, time) in [
        ("February 5 2022, 8:09 PM EST", "2022-02-04T16:15:00-05:00"),
        ("June 11, 2022, 8:47 PM EDT", "2022-06-10T16:15:00-04:00"),
        ("14 March 2026 at 07:34 GMT-4", "2026-03-13T16:15:00-04:00"),
        ("March 3, 2026 at 9:10 PM GMT+5:30", "2026-03-03T10:40:00-05:00"),
        ("March 3, 2026 at 5:00 PM EST", "2026-03-03T16:15:00-05:00"),
        // After Good Friday, and on the Monday that Juneteenth was kept on.
        ("April 21, 2025 at 6:00 AM PDT", "2025-04-17T16:15:00-04:00"),
        ("June 20, 2022 at 11:00 AM EDT", "2022-06-17T16:15:00-04:00"),
    ] {
        let scratch = Scratch::new();
        let outcome = scratch
            .write("chain", format!("\"Date: {title}\",Bid: 1\n{table}"))
            .run("import chain --data data")
            .succeeds();
        assert_eq!(scratch.rows("options", "", "time")[0], time, "{title}");
        assert_eq!((outcome.stdout + &outcome.stderr).contains("last close"), time.contains("16:15"), "{title}");
    }
}

#[test]
fn the_central_banks_rates_are_for_their_nominal() {
    let rates = |bytes: Vec<u8>| imported(bytes).rows("fx", "", "date,from,to,rate");
    assert_eq!(
        rates(windows_1251(include_str!("samples/daily.xml"))),
        ["2026-03-02,JPY,RUB,0.5125", "2026-03-02,USD,RUB,80.125"]
    );
    let record = |date: &str, units: u32, value: &str| {
        format!(r#"<Record Date="{date}" Id="R01375"><Nominal>{units}</Nominal><Value>{value}</Value></Record>"#)
    };
    let dynamic = format!(
        r#"<ValCurs ID="R01375">{}{}</ValCurs>"#,
        record("02.03.2026", 10, "99,500"),
        record("03.03.2026", 1, "10,125")
    );
    let sheet = workbook("nominal,data,curs,cdx\n10,2026-03-02,99.5,Китайский юань\n1,2026-03-03,10.125,Юань");
    for bytes in [dynamic.into(), sheet] {
        assert_eq!(rates(bytes), ["2026-03-02,CNY,RUB,9.95", "2026-03-03,CNY,RUB,10.125"]);
    }
    let sheet = "nominal,data,curs,cdx\n1,2026-03-02,80,USA Dollar\n1,2026-03-02,105,British Pound Sterling\n10,2026-03-02,85,R01770";
    assert_eq!(rates(workbook(sheet)), ["2026-03-02,GBP,RUB,105", "2026-03-02,SEK,RUB,8.5", "2026-03-02,USD,RUB,80"]);
}

#[test]
fn an_oversized_download_is_refused_before_it_is_parsed() {
    let scratch = Scratch::new();
    scratch.write("large", vec![b' '; 33 << 20]).run("import large --data data").fails().says("limit of 32 MiB");
    scratch
        .write("dense", format!("[{}", "0,".repeat(6_000_000)))
        .run("import dense --data data")
        .fails()
        .says("more values than the limit");
}
