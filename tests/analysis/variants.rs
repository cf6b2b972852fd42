//! `--set` and `sweep`.

use crate::support::{Record, Scratch, assert_near, number};

const MINE: &str = "code: MINE\nextends: MCXCBITR\ninception: { date: 2021-02-26, value: 100 }\n";

fn capped(max: f64) -> String {
    format!("{MINE}weighting: {{ caps: {{ issuer: {{ per: issuer, max: {max} }} }} }}\n")
}

fn market() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("demo data --bonds 100 --years 1 --events 0").succeeds();
    scratch
}

fn levels(scratch: &Scratch, flags: &str) -> Vec<f64> {
    scratch.csv(&format!("run MINE --data data --decimals 12 {flags}")).iter().map(|row| number(row, "value")).collect()
}

#[test]
fn a_setting_gives_what_the_same_edit_of_the_file_gives() {
    let scratch = market();
    let amended = "amendments: [{ effective: 2021-08-01, reason: Wider, weighting: { caps: { issuer: { per: issuer, max: 0.5 } } } }]";
    let later_cap = |max: &str| format!("{MINE}{}", amended.replace("0.5", max));
    for (saved, setting, edited) in [
        (capped(0.2), "weighting.caps.issuer.max=0.09", capped(0.09)),
        (capped(0.09), "weighting.caps.issuer=null", MINE.to_owned()),
        (MINE.to_owned(), "with.duration_above=2", format!("{MINE}with: {{ duration_above: 2 }}")),
        (
            MINE.to_owned(),
            "eligibility.duration.above=0",
            format!("{MINE}eligibility: {{ duration: {{ field: duration, above: 0 }} }}"),
        ),
        (MINE.to_owned(), "review.months.1=4", format!("{MINE}review: {{ months: [2, 4, 8, 11] }}")),
        (MINE.to_owned(), "review.trading_day=3", format!("{MINE}review: {{ trading_day: 3 }}")),
        (capped(0.2) + amended, "weighting.caps.issuer.max=0.09", capped(0.09)),
        (later_cap("0.5"), "weighting.caps.issuer.max=0.09", later_cap("0.09")),
    ] {
        scratch.write("indices/MINE.yaml", saved).write("edited/MINE.yaml", edited);
        let changed = levels(&scratch, &format!("--set {setting}"));
        assert_eq!(changed, levels(&scratch, "--indices edited"), "{setting}");
        assert_ne!(changed, levels(&scratch, ""), "{setting}");
    }
}

#[test]
fn a_faulty_setting_is_explained_and_no_variant_is_recorded_or_passes_for_the_index() {
    let scratch = market();
    scratch.write("indices/MINE.yaml", capped(0.2));
    for (setting, cause) in [
        ("weighting.caps.issuer.mx=0.1", "did you mean `max`"),
        ("weighting.caps.isuer.max=0.1", "`per`"),
        ("weighting.caps.issuer.max=5%", "0.05"),
        ("with.duration_abve=1", "did you mean `duration_above`"),
        ("review.months.7=1", "from 0 to 3"),
        ("extends=RGBI", "cannot be set"),
        ("rounding.value=", "needs a value"),
    ] {
        scratch.run(&format!("run MINE --data data --set {setting}")).fails().says(cause);
    }
    for command in ["publish", "propose", "stream"] {
        assert_eq!(scratch.run(&format!("{command} MINE --data data --ledger L --set rounding.value=3")).code, Some(2));
    }
    scratch.run("report MINE --data data --out report --set rounding.value=3").succeeds().says("this is a variant");
    assert!(scratch.read("report/MINE.html").contains("a variant of MINE, with rounding.value = 3"));
}

#[test]
fn a_sweeps_figures_are_those_of_unrounded_runs() {
    let scratch = market();
    let unchanged = levels(scratch.write("indices/MINE.yaml", capped(0.2)), "");
    let grid = "--set weighting.caps.issuer.max=0.001,0.09,0.2 --set review.months=[2,5,8,11],[2,8]";
    let printed = scratch.run(&format!("sweep MINE --data data {grid} --format csv")).succeeds().stdout;
    let header = "weighting.caps.issuer.max,review.months,return,volatility,drawdown,turnover,tracking_error,error";
    assert_eq!(printed.lines().next(), Some(header));
    let rows: Vec<Record> = crate::support::records(&printed);
    assert_eq!(rows.len(), 6);
    assert!(rows[..2].iter().all(|row| row["error"].contains("cannot be met") && row["return"].is_empty()));
    assert_eq!(number(&rows[4], "tracking_error"), 0.0);

    // The run is from 26 February to 29 October.
    let yearly = |steps: Vec<f64>| {
        let count = steps.len() as f64;
        let mean = steps.iter().sum::<f64>() / count;
        let variance = steps.iter().map(|step| (step - mean).powi(2)).sum::<f64>() / (count - 1.0);
        100.0 * (variance * count * 365.0 / 245.0).sqrt()
    };
    for row in &rows[2..] {
        let keys = ["weighting.caps.issuer.max", "review.months"];
        let flags = keys.map(|key| format!("--set {key}={}", row[key])).join(" ");
        let own = levels(&scratch, &flags);
        let days = || 1..own.len();
        let peak = |day: usize| own[..=day].iter().copied().fold(0.0, f64::max);
        let gaps = days().map(|day| own[day] / own[day - 1] - unchanged[day] / unchanged[day - 1]);
        let changes = scratch.csv(&format!("turnover MINE --data data --decimals 9 {flags}"));
        let turnover = changes.iter().filter_map(|change| change["turnover"].parse::<f64>().ok()).sum();
        for (column, expected) in [
            ("return", own[own.len() - 1] - 100.0),
            ("volatility", yearly(days().map(|day| (own[day] / own[day - 1]).ln()).collect())),
            ("drawdown", days().map(|day| 100.0 * (own[day] / peak(day) - 1.0)).fold(0.0, f64::min)),
            ("turnover", turnover),
            ("tracking_error", yearly(gaps.collect())),
        ] {
            assert_near(number(row, column), expected, 1e-6);
        }
    }
    scratch.run("sweep MINE --data data --set weighting.caps.issuer.mx=0.1,0.2").fails().says("did you mean `max`");
}

#[test]
fn a_parameter_that_nothing_reads_is_refused_as_a_setting_and_warned_of_in_a_file() {
    let scratch = market();
    for command in ["run RGBI --set with.duration_above=3", "sweep RGBI --set with.duration_above=1,3"] {
        scratch.run(&format!("{command} --data data")).fails().says("has no effect").says("`eligibility.duration`");
    }
    scratch.write("indices/MINE.yaml", format!("{}with: {{ duration_above: 3 }}", MINE.replace("MCXCBITR", "RGBI")));
    scratch.run("validate --strict").fails().says("`duration_above` has no effect").says("MINE.yaml:4");
    scratch.run("run MINE --data data").succeeds().says("`duration_above` has no effect");
}

#[test]
fn a_setting_that_holds_for_part_of_the_history_says_when_it_does_not() {
    let scratch = market();
    let amended = |change: &str| format!("amendments: [{{ effective: 2021-08-01, reason: Other, {change} }}]");
    let cap = "weighting.caps.issuer.max=0.09";
    for (saved, setting, told) in [
        (capped(0.2) + &amended("weighting: { caps: { issuer: null } }"), cap, "no effect from 2021-08-01"),
        (
            MINE.to_owned() + &amended("weighting: { caps: { issuer: { per: issuer, max: 0.5 } } }"),
            cap,
            "no effect before 2021-08-01",
        ),
        (
            MINE.to_owned() + &amended("eligibility: { duration: { field: duration, above: 2 } }"),
            "with.duration_above=0.5",
            "no effect from 2021-08-01",
        ),
    ] {
        scratch.write("indices/MINE.yaml", saved);
        for command in ["run", "sweep"] {
            scratch.run(&format!("{command} MINE --data data --set {setting}")).succeeds().says(told);
        }
    }
}

#[test]
fn a_setting_goes_to_the_indices_that_can_have_it_and_a_part_prevails_over_its_whole() {
    let scratch = market();
    let above = "code: ABOVE\nextends: decrement\ninception: { date: 2021-02-26, value: 100 }\n\
                 with: { index: MINE, rate: 0 }\n";
    scratch.write("indices/MINE.yaml", MINE).write("indices/ABOVE.yaml", above);
    let flags = "--set eligibility.duration.above=0";
    let changed = levels(&scratch, flags);
    assert_ne!(changed, levels(&scratch, ""));
    let both = scratch.run(&format!("run ABOVE MINE --data data --decimals 12 --format csv {flags}"));
    let rows = crate::support::records(&both.succeeds().says("is not set in ABOVE").stdout);
    let last = rows.iter().rfind(|row| row["index"] == "ABOVE").unwrap();
    assert_near(number(last, "value"), changed[changed.len() - 1], 1e-9);

    let part_first =
        "--set weighting.caps.issuer.max=0.09 --set weighting.caps.issuer={\"per\":\"issuer\",\"max\":0.2}";
    let overlapping = levels(&scratch, part_first);
    assert_eq!(overlapping, levels(scratch.write("indices/MINE.yaml", capped(0.09)), ""));
}
