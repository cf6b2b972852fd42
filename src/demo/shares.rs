//! The demo's shares, with every kind of corporate action, and closes that move to match.

use std::fmt::Write;

use super::economy::Economy;
use super::{DemoOptions, random, wobble};
use crate::basics::date::Date;

/// The examples that follow real indices, and so have no inception within the demo.
pub(super) const ANCHORED: [&str; 3] = ["IMOEX", "MCFTR", "MCFTRR"];

const COUNT: usize = 40;
/// The last share is spun off from [`PARENT`].
const SPUN_OFF: usize = COUNT - 1;
const PARENT: usize = 8;
/// It has no closes for some days before and after its split.
const SUSPENDED: usize = 6;
/// Shares have closes before the rest of the market, so that the first review has a whole window.
const MONTHS_EARLIER: i32 = 2;
/// Each with its currency, and about how many of that make a dollar.
const COUNTRIES: [(&str, &str, f64); 5] =
    [("US", "USD", 1.0), ("RU", "RUB", 75.0), ("DE", "EUR", 0.85), ("CH", "EUR", 0.85), ("RU", "RUB", 75.0)];
const SECTORS: [&str; 4] = ["energy", "finance", "health", "technology"];

#[derive(Clone, Copy)]
enum Action {
    Split(f64),
    /// New shares for one old, at this part of the price.
    Rights(f64, f64),
    /// Of this part of the price, as are the next two.
    SpecialDividend(f64),
    SpinOffSold(f64),
    SpinOffHeld(f64),
    /// At this multiple of the price, or else at the last close.
    Delisting(Option<f64>),
}

/// The share, the month and day in 2021, and what happens. Those of 15 June fall between a cut-off and its list.
const ACTIONS: [(usize, (u32, u32), Action); 11] = [
    (0, (4, 6), Action::Split(4.0)),
    (1, (6, 15), Action::Split(2.0)),
    (2, (5, 11), Action::Split(0.2)),
    (3, (6, 15), Action::Rights(0.5, 0.4)),
    (4, (7, 7), Action::Rights(0.25, 1.3)),
    (5, (4, 20), Action::SpecialDividend(0.08)),
    (SUSPENDED, (8, 11), Action::Split(3.0)),
    (7, (7, 20), Action::SpinOffSold(0.2)),
    (PARENT, (8, 3), Action::SpinOffHeld(0.25)),
    (9, (10, 5), Action::Delisting(Some(1.2))),
    (10, (10, 12), Action::Delisting(None)),
];

struct Share {
    id: String,
    price: f64,
    /// The size of a day's move, as a fraction.
    swing: f64,
    turnover: f64,
    is_listed: bool,
}

/// The texts of the tables `equities`, `equity_prices`, `corporate_actions` and `lists`.
pub(super) struct ShareTables {
    pub equities: String,
    pub prices: String,
    pub actions: String,
    pub lists: String,
}

fn home_of(share: usize) -> (&'static str, &'static str, f64) {
    COUNTRIES[if share == SPUN_OFF { PARENT } else { share } % COUNTRIES.len()]
}

fn in_2021((month, day): (u32, u32)) -> Date {
    Date::new(2021, month, day).unwrap_or(Date::MIN)
}

impl ShareTables {
    pub fn new(settings: &DemoOptions, economy: &Economy) -> Self {
        let mut tables = Self {
            equities: "id,from,issuer,currency,shares,free_float,country,sector\n".to_owned(),
            prices: "date,id,close,turnover\n".to_owned(),
            actions: "id,ex_date,type,ratio,amount,other,known_from\n".to_owned(),
            lists: "list,from,id\n".to_owned(),
        };
        let mut random = random(settings.seed, 31, 0);
        let first = economy.first.add_months(-MONTHS_EARLIER);
        let mut shares: Vec<Share> = (0..COUNT).map(|at| tables.add_share(at, first, &mut random)).collect();
        tables.add_lists(&shares);
        for (count, date) in first.through(economy.last).filter(|date| Economy::is_open(*date)).enumerate() {
            for (at, _, action) in ACTIONS.into_iter().filter(|(_, day, _)| in_2021(*day) == date) {
                tables.add_action(&mut shares, at, date, action);
            }
            let market = wobble(&mut random, 0.012);
            for (at, share) in shares.iter_mut().enumerate().filter(|(_, share)| share.is_listed) {
                let is_suspended = at == SUSPENDED && (in_2021((8, 9))..in_2021((8, 16))).contains(&date);
                if is_suspended || random.u32(..150) == 0 && date.month() != 7 && date.month() != 8 {
                    continue;
                }
                if (count + 7 * at) % 125 == 100 && at % 4 != 3 {
                    tables.add_dividend(share, date, at);
                }
                share.price *= 1.0002 + market + wobble(&mut random, share.swing);
                let turnover = share.turnover * (0.5 + random.f64());
                _ = writeln!(tables.prices, "{date},{},{:.3},{turnover:.0}", share.id, share.price);
            }
        }
        tables
    }

    fn add_share(&mut self, at: usize, first: Date, random: &mut fastrand::Rng) -> Share {
        let (country, currency, per_dollar) = home_of(at);
        let id = format!("SHARE{at:02}");
        // The largest company has two classes of shares.
        let company = if at == 15 { 0 } else { at };
        let price = (20.0 + 80.0 * random.f64()) * per_dollar;
        let dollars = if at == 0 { 90e9 } else { 6e9 + 150e9 / (at + 4) as f64 * (0.7 + 0.6 * random.f64()) };
        let count = (dollars * per_dollar / price / 1000.0).round() * 1000.0;
        let free_float = if at == 12 { 0.1 } else { f64::from(random.u32(8..=20)) / 20.0 };
        let from = if at == SPUN_OFF { in_2021((8, 3)) } else { first };
        let sector = SECTORS[at % SECTORS.len()];
        _ = writeln!(self.equities, "{id},{from},Company {company},{currency},{count},{free_float},{country},{sector}");
        if at % 10 == 3 && at > 10 {
            let (from, more) = (in_2021((5, 20)), (count * 1.3).round());
            _ = writeln!(self.equities, "{id},{from},Company {company},{currency},{more},0.9,{country},{sector}");
        }
        let turnover = if at == 11 { 4e5 } else { dollars / 500.0 } * per_dollar;
        Share { id, price, swing: 0.008 + 0.025 * random.f64(), turnover, is_listed: at != SPUN_OFF }
    }

    /// `AVERAGE` has the shares in euros, and `IMOEX` those in roubles.
    fn add_lists(&mut self, shares: &[Share]) {
        for (from, skipped) in [(in_2021((1, 4)).add_months(-1), [12, 14]), (in_2021((9, 1)), [2, 1])] {
            for (at, share) in shares[..SPUN_OFF].iter().enumerate().filter(|(at, _)| !skipped.contains(at)) {
                match home_of(at).1 {
                    "EUR" => _ = writeln!(self.lists, "AVERAGE,{from},{}", share.id),
                    "RUB" => _ = writeln!(self.lists, "IMOEX,{from},{}", share.id),
                    _ => {}
                }
            }
        }
    }

    /// Some are learnt late, and some corrected.
    fn add_dividend(&mut self, share: &mut Share, date: Date, at: usize) {
        let amount = (share.price * 1.5).round() / 100.0;
        let row = format!("{},{date},dividend,,", share.id);
        let later = date + 9;
        _ = match at % 12 {
            1 => writeln!(self.actions, "{row}{amount},,{later}"),
            2 => writeln!(self.actions, "{row}{:.3},,\n{row}{amount},,{later}", amount * 0.8),
            _ => writeln!(self.actions, "{row}{amount},,"),
        };
        share.price -= amount;
    }

    fn add_action(&mut self, shares: &mut [Share], at: usize, date: Date, action: Action) {
        let price = shares[at].price;
        let part = |fraction: f64| (price * fraction * 100.0).round() / 100.0;
        let (cells, after) = match action {
            Action::Split(ratio) => (format!("split,{ratio},,"), price / ratio),
            Action::Rights(ratio, fraction) => {
                let diluted = (price + ratio * part(fraction)) / (1.0 + ratio);
                (format!("rights,{ratio},{},", part(fraction)), diluted.min(price))
            }
            Action::SpecialDividend(fraction) => {
                (format!("special_dividend,,{},", part(fraction)), price - part(fraction))
            }
            Action::SpinOffSold(fraction) => {
                (format!("spin_off,0.5,{},", part(2.0 * fraction)), price - part(fraction))
            }
            Action::SpinOffHeld(fraction) => {
                shares[SPUN_OFF].is_listed = true;
                shares[SPUN_OFF].price = 2.0 * part(fraction);
                (format!("spin_off,0.5,,{}", shares[SPUN_OFF].id), price - part(fraction))
            }
            Action::Delisting(multiple) => {
                shares[at].is_listed = false;
                (format!("delisting,,{},", multiple.map_or(String::new(), |own| part(own).to_string())), price)
            }
        };
        shares[at].price = after;
        _ = writeln!(self.actions, "{},{date},{cells},", shares[at].id);
    }
}
