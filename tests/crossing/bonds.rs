//! Seeded bonds, with the events of their lives.

use chrono::{Days, Months, NaiveDate};

use super::dice::Dice;
use super::market::{Market, day};

const BONDS: &str = "id,from,replaces,issuer,sector,industry,currency,face_value,volume,issue_date,maturity_date,\
    listing_level,in_default,day_count,coupon_rate,coupon_frequency,\
    pay_in_kind,reference_rate,spread,fixing,fixing_lag,inflation_index,inflation_lag,inflation_base";
const CASHFLOWS: &str = "id,date,type,amount,start,known_from,ex_date";
const GRADES: [&str; 6] = ["AA", "A", "BBB+", "BBB-", "BB+", "B"];

const KINDS: [&str; 6] =
    [",,,,,,,", ",,,,,,,", "true,,,,,,,", ",RATE,0.7,advance,2,,,", ",RATE,1.1,compounded,3,,,", ",,,,,CPI,3,100"];

/// A row of the bonds table.
#[derive(Clone)]
struct Terms {
    id: String,
    replaces: String,
    issuer: usize,
    currency: &'static str,
    face: f64,
    volume: usize,
    issued: NaiveDate,
    maturity: NaiveDate,
    listing_level: &'static str,
    in_default: bool,
    day_count: &'static str,
    /// In percent, if the coupons are not listed.
    rate: Option<f64>,
    /// The cells that make a coupon from the rate one in kind, a floating one or a linked one.
    kind: &'static str,
}

impl Terms {
    fn row(&self, from: &str) -> String {
        let Self { id, replaces, issuer, currency, face, volume, issued, maturity, .. } = self;
        let sector = ["corporate", "corporate", "government"][issuer % 3];
        let coupon = self.rate.map_or(",".into(), |rate| format!("{rate},2"));
        format!(
            "{id},{from},{replaces},Issuer {issuer},{sector},Industry {},{currency},{face},{volume},{issued},{maturity},\
             {},{},{},{coupon},{}",
            issuer % 7,
            self.listing_level,
            self.in_default,
            self.day_count,
            if self.rate.is_some() { self.kind } else { KINDS[0] }
        )
    }

    fn change(&self, market: &mut Market, from: NaiveDate) {
        market.dated(from, "bonds", BONDS, self.row(&from.to_string()));
    }
}

pub fn add(market: &mut Market, dice: &mut Dice, number: usize, size: usize) {
    let rate = dice.whole(4..36) as f64 / 4.0;
    let mut terms = Terms {
        id: format!("B{number}"),
        replaces: String::new(),
        issuer: number % (size / 2),
        currency: dice.pick(&["USD", "USD", "EUR", "RUB"]),
        face: dice.pick(&[1000.0, 1000.0, 100.0]),
        volume: dice.whole(200..9000) * dice.pick(&[1000, 1000, 40_001]),
        issued: day("2019-01-10") + Days::new(dice.whole(0..500) as u64),
        maturity: day("2022-03-01") + Days::new(dice.whole(0..9000) as u64),
        listing_level: dice.pick(&["1", "1", "2"]),
        in_default: false,
        day_count: dice.pick(&["ACT/ACT", "30/360", "30E/360", "ACT/365", "ACT/360"]),
        rate: dice.one_in(2).then_some(rate),
        kind: dice.pick(&KINDS),
    };
    let when = market.some_day(dice);
    let event = dice.whole(0..24);
    let mut first_price = NaiveDate::MIN;
    let mut end = NaiveDate::MAX;
    match event {
        0 | 1 => {
            terms.maturity = when + Days::new(dice.whole(0..3) as u64);
            end = terms.maturity;
        }
        2 | 3 => {
            terms.issued = when;
            first_price = when;
        }
        _ => {}
    }
    let first_row = if terms.issued == when { when } else { NaiveDate::MIN };
    market.dated(first_row, "bonds", BONDS, terms.row(""));
    if terms.rate.is_none() {
        add_coupons(market, dice, &terms, rate, first_row);
    }
    let id = terms.id.clone();
    match event {
        4 => {
            let known = when - Days::new(dice.whole(1..40) as u64);
            market.dated(known, "cashflows", CASHFLOWS, format!("{id},{when},call,101,,{known},"));
            end = when;
        }
        5 => market.known("cashflows", CASHFLOWS, format!("{id},{when},principal,{},,,", terms.face / 4.0)),
        6 | 7 => Terms { volume: terms.volume * dice.whole(2..9) / 4, ..terms.clone() }.change(market, when),
        8 => Terms { in_default: true, ..terms.clone() }.change(market, when),
        9 => Terms { listing_level: dice.pick(&["", "3"]), ..terms.clone() }.change(market, when),
        10 => Terms { id: format!("N{number}"), replaces: id.clone(), ..terms.clone() }.change(market, when),
        11.. => market.lasting_bonds.push(id.clone()),
        _ => {}
    }
    market.ends.push(end);
    if number < size / 2 {
        add_ratings(market, dice, terms.issuer);
    }

    let mut price = dice.number(90.0..110.0);
    let idle_days = dice.pick(&[3, 10, 1000, 1000]);
    for date in market.days.clone().into_iter().filter(|date| (first_price..end).contains(date)) {
        price *= dice.number(0.996..1.004);
        if end.signed_duration_since(date).num_days() < 200 {
            price = 100.0 + (price - 100.0) * 0.8;
        }
        let id = if event == 10 && date >= when { format!("N{number}") } else { id.clone() };
        if date == market.days[0] || !dice.one_in(idle_days) {
            let row = format!("{date},{id},{price:.3},{:.3},{:.3},{price:.2}", price - 0.1, price + 0.15);
            market.dated(date, "prices", "date,id,price,bid,ask,close", row);
        }
    }
}

/// Every six months back from maturity. Some go ex coupon, and some are corrected after they were due.
fn add_coupons(market: &mut Market, dice: &mut Dice, terms: &Terms, rate: f64, known: NaiveDate) {
    let goes_ex = dice.one_in(3);
    let amount = terms.face * rate / 200.0;
    let due = |periods: u32| terms.maturity - Months::new(6 * periods);
    for periods in (0..).take_while(|periods| due(*periods) > terms.issued + Days::new(7)) {
        let date = due(periods);
        let start = due(periods + 1).max(terms.issued);
        let ex_date = if goes_ex { (date - Days::new(6)).to_string() } else { String::new() };
        market.dated(known, "cashflows", CASHFLOWS, format!("{},{date},coupon,{amount},{start},,{ex_date}", terms.id));
        if periods > 0 && dice.one_in(12) {
            let learnt = date + Days::new(9);
            let row = format!("{},{date},coupon,{},{start},{learnt},{ex_date}", terms.id, amount / 2.0);
            market.dated(learnt.max(known), "cashflows", CASHFLOWS, row);
        }
    }
}

fn add_ratings(market: &mut Market, dice: &mut Dice, issuer: usize) {
    for date in [day("2020-07-01"), market.some_day(dice)] {
        market.dated(date, "scores", "date,issuer,grade", format!("{date},Issuer {issuer},{}", dice.whole(1..10)));
    }
    for agency in ["S&P", "Fitch"] {
        let change = dice.one_in(3).then(|| market.some_day(dice));
        for date in [day("2019-01-01")].into_iter().chain(change) {
            let row = format!("{date},Issuer {issuer},{agency},{}", dice.pick(&GRADES));
            market.dated(date, "ratings", "date,subject,agency,rating", row);
        }
    }
}
