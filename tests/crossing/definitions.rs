//! Seeded definitions: three indices of bonds, a union of two of them, and a chain of derived indices.

use chrono::Days;

use super::dice::Dice;
use super::market::{INCEPTION, Market};

pub struct Definition {
    pub code: &'static str,
    pub text: String,
    pub has_constituents: bool,
}

const MONTHLY: &str = "months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]";

const SCHEDULES: [&str; 7] = [
    "weekday: friday, week: 3, if_closed: previous, effective: { trading_days_later: 1 }",
    "trading_day: -1, effective: { trading_days_later: 1 }",
    "trading_day: -1, cut_off: 3, effective: { months_later: 1, trading_day: 1 }",
    "day: 15, effective: { months_later: 1, day: 1 }",
    "day: 20, effective: { months_later: 0, day: 24 }",
    "day: 31, effective: { trading_days_later: 2 }",
    "trading_day: 12, effective: { trading_days_later: 5 }",
];

const RULES: [&str; 11] = [
    "scored: { field: grade, above: 2 }",
    "fresh: { field: lists_in_a_row, below: 3 }",
    "term: { field: days_to_maturity, at_least: 60 }",
    "short: { field: duration, below: 11, for_members: { below: 13 } }",
    "size: { field: converted_issue_amount, at_least: 30000000 }",
    "rated: { field: rating, at_least: BBB-, for_members: { at_least: BB+ } }",
    "sound: { field: issuer_in_default, equals: false }",
    "listed: { field: listing_level, at_most: 2 }",
    "carry: { script: '(bond.yield ?? 0) > 2 || bond.is_member' }",
    "dear: { field: price, above: 91.5 }",
    "issuer: { field: issuer_share, below: 0.3 }",
];

const FIELDS: &str = "fields: { issuer_share: { group: { per: issuer, of: converted_market_value, measure: share } } }";

const SELECTIONS: [&str; 6] = [
    "minimum_run: 2, lockout: 2, top: { count: 16, by: price, at_most: { count: 3, per: industry } }",
    "one_per: { group: industry, count: 3, by: price, buffer: 1 }",
    "one_per: { group: issuer, by: converted_issue_amount }",
    "one_per: { group: issuer, by: price, buffer: 1 }",
    "top: { count: 14, by: price, buffer: 4, entry_rank: 5 }",
    "top: { count: 18, by: term, keep: lowest, ties: [{ by: volume }] }",
];

const SCHEMES: [&str; 4] = [
    "scheme: market_value",
    "scheme: market_value",
    "scheme: equal",
    "scheme: script, script: 'sqrt(bond.converted_market_value)'",
];

const LIMITS: [&str; 8] = [
    "caps: { industry: { per: industry, max: 0.5, except: { Industry 1: 0.1 }, if_too_few: equal } }",
    "caps: { issue: { per: issue, max: 0.3, largest: { count: 3, total: 0.5 }, if_too_few: equal } }",
    "caps: { issuer: { per: issuer, max: 0.15, between_reviews: { max: 0.152 }, if_too_few: equal } }",
    "caps: { issuer: { per: issuer, max: 0.12, if_too_few: equal } }",
    "caps: { issue: { per: issue, max: 0.2, if_too_few: equal } }",
    "caps: { industry: { per: industry, max: 0.4, if_too_few: equal }, issue: { per: issue, max: 0.3, if_too_few: equal } }",
    "caps: { issuer: { per: issuer, max: 0.35, large: { above: 0.2, total: 0.7 }, if_too_few: equal } }",
    "floors: { industry: { per: industry, min: 0.05, if_too_many: equal } }",
];

const PRICINGS: [&str; 5] = [
    "source: traded",
    "source: mid",
    "source: close",
    "source: bid, entrants: ask",
    "script: 'if quote.traded { (quote.price + quote.bid) / 2 }'",
];

const VALUATIONS: [&str; 4] =
    ["interest_in_default: none", "yield_weights: duration", "settlement_days: 2", "yield_compounding: semi_annual"];

/// Each is a formula with the ways of holding bonds that go with it.
const FORMULAS: [(&str, &str); 7] = [
    ("total_return", "cash: held, volumes: review, cash_interest: { series: RATE, days_a_year: 360 }"),
    ("price", "cash: reinvested, volumes: review"),
    ("price", "cash: reinvested, volumes: daily"),
    ("total_return", "cash: reinvested, volumes: review"),
    ("total_return", "cash: reinvested, volumes: daily"),
    ("total_return", "cash: held, volumes: review"),
    ("total_return", "cash: held, volumes: review"),
];

const CURRENCIES: [&str; 3] = ["USD", "EUR", "RUB"];

fn head(code: &str) -> Vec<String> {
    vec![format!("code: {code}"), format!("inception: {{ date: {INCEPTION}, value: 100 }}")]
}

fn weighting(dice: &mut Dice) -> String {
    let limits = dice.one_in(2).then(|| dice.pick(&LIMITS));
    format!("weighting: {{ {}, {} }}", dice.pick(&SCHEMES), limits.unwrap_or_default())
}

fn amendment(dice: &mut Dice, market: &Market) -> String {
    let change = match dice.whole(0..6) {
        0 => format!("currency: {}", dice.pick(&CURRENCIES)),
        1 => format!("pricing: {{ {} }}", dice.pick(&PRICINGS)),
        2 => format!("valuation: {{ {} }}", dice.pick(&VALUATIONS)),
        3 => {
            let (kind, holding) = dice.pick(&FORMULAS);
            format!("formula: {{ kind: {kind} }}, valuation: {{ {holding} }}")
        }
        4 => format!("review: {{ {} }}", dice.pick(&SCHEDULES)),
        _ => "eligibility: { later: { field: term, above: 3 } }".into(),
    };
    let effective = market.some_day(dice) + Days::new(dice.whole(0..3) as u64);
    format!("amendments: [{{ effective: {effective}, reason: Seeded, {change} }}]")
}

fn of_bonds(code: &'static str, universe: &str, dice: &mut Dice, market: &Market) -> Definition {
    let mut lines = head(code);
    let months = dice.pick(&[MONTHLY, MONTHLY, "months: [1, 3, 5, 7, 9, 11, 12]", "months: [3, 6, 9, 12]"]);
    let (kind, holding) = dice.pick(&FORMULAS);
    lines.push(format!("formula: {{ kind: {kind} }}"));
    lines.push(format!("currency: {}", dice.pick(&CURRENCIES)));
    lines.push(format!("review: {{ {months}, {} }}", dice.pick(&SCHEDULES)));
    lines.push(format!("{universe}\ncolumns: [industry]\n{FIELDS}"));
    lines.push("tables: { scores: { key: issuer, date: date, columns: [grade], oldest_days: 300 } }".into());
    if dice.one_in(5) {
        lines.push("calendar: OTHER".into());
    }
    lines.push(format!("eligibility: {{ {} }}", dice.some(5, &RULES).join(", ")));
    if dice.one_in(3) {
        lines.push(format!("selection: {{ {} }}", dice.pick(&SELECTIONS)));
    }
    lines.push(weighting(dice));
    lines.push(format!("pricing: {{ {} }}", dice.pick(&PRICINGS)));
    lines.push(format!("valuation: {{ {holding}, {} }}", dice.some(3, &VALUATIONS).join(", ")));
    if dice.one_in(8) {
        lines.push("minimum: { count: 15 }".into());
    }
    if dice.one_in(2) {
        lines.push(amendment(dice, market));
    }
    Definition { code, text: lines.join("\n"), has_constituents: true }
}

fn derived(code: &'static str, settings: &str) -> Definition {
    Definition { code, text: format!("{}\n{settings}", head(code).join("\n")), has_constituents: false }
}

fn add_decisions(code: &str, dice: &mut Dice, market: &mut Market) {
    let mut bonds = market.lasting_bonds.clone();
    for _ in 0..dice.whole(0..4) {
        let date = market.some_day(dice);
        let id = bonds.swap_remove(dice.whole(0..bonds.len()));
        let (action, value) = dice.pick(&[("exclude", ""), ("exclude", ""), ("include", ""), ("set_volume", "700000")]);
        let until = if dice.one_in(3) { (date + Days::new(20)).to_string() } else { String::new() };
        let row = format!("{date},{code},{action},{id},{value},{until},Seeded,Committee");
        market.dated(date - Days::new(7), "decisions", "date,index,action,id,value,until,reason,author", row);
    }
}

/// Also adds the decisions about them to `market`.
pub fn generate(dice: &mut Dice, market: &mut Market) -> Vec<Definition> {
    let mut definitions = Vec::new();
    for (code, universe) in [("A", ""), ("B", ""), ("C", ""), ("UNION", "universe: { union_of: [A, B] }")] {
        definitions.push(of_bonds(code, universe, dice, market));
        if dice.one_in(2) {
            add_decisions(code, dice, market);
        }
    }
    let reset = dice.pick(&["daily", "monthly", "quarterly"]);
    let second = dice.pick(&["index: C", "index: UNION", "series: SHARES"]);
    let components = format!("[{{ index: A, weight: 0.6 }}, {{ {second}, weight: 0.4 }}]");
    let blend = format!("extends: blend\ncurrency: USD\nwith: {{ components: {components}, reset: {reset} }}");
    definitions.push(derived("BLEND", &blend));
    definitions.push(derived("NET", "extends: decrement\nwith: { index: BLEND, rate: 0.02 }"));
    let overlay = dice.pick(&[
        "extends: leveraged\nwith: { index: NET, leverage: -2, interest: RATE }",
        "extends: inverse\nwith: { index: NET, interest: RATE, borrowing_rate: 0.01 }",
        "extends: decrement\ncurrency: RUB\nwith: { index: NET, rate: 0 }",
        "extends: currency-hedged\nwith: { index: NET, currency: EUR, forward: USDEUR }",
        "extends: volatility-target\nwith: { series: SHARES, target: 0.1, returns: 10, interest: RATE }",
    ]);
    definitions.push(derived("OVERLAY", overlay));
    definitions
}
