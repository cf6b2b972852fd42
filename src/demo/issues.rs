//! The demo's issuers and bonds. When a bond is redeemed, its issuer places another.

use std::io::{self, Write};

use fastrand::Rng;

use super::economy::Economy;
use super::{DemoOptions, random, variable};
use crate::basics::date::Date;
use crate::basics::number::Fixed;
use crate::market::Sector;
use crate::market::bond::{Flow, FlowKind, Promise, Schedule};
use crate::tables::Keyword;

const FACE: Fixed = Fixed::whole(1000);
const COUPON_DAYS: i32 = 182;
/// The most bonds of foreign companies and states, which come on top of the others.
const FOREIGN_BONDS: u32 = 72;
const SOVEREIGN: &str = "Russia";
/// Best first, as S&P and Fitch write them and as Moody's does.
const GRADES: [(&str, &str); 11] = [
    ("BBB+", "Baa1"),
    ("BBB", "Baa2"),
    ("BBB-", "Baa3"),
    ("BB+", "Ba1"),
    ("BB", "Ba2"),
    ("BB-", "Ba3"),
    ("B+", "B1"),
    ("B", "B2"),
    ("B-", "B3"),
    ("CCC+", "Caa1"),
    ("CCC", "Caa2"),
];

const NATIONAL_GRADES: [&str; 11] = ["AAA", "AAA", "AAA", "AA+", "AA", "A+", "A-", "BBB+", "BBB-", "BB", "B"];

struct Issuer {
    name: String,
    industry: &'static str,
    /// Its place in [`GRADES`] from each date; `None` if it is unrated.
    grades: Vec<(Date, usize)>,
}

pub(super) struct Issue {
    pub id: String,
    issuer: usize,
    pub sector: Sector,
    pub currency: &'static str,
    volume: u64,
    pub issued: Date,
    pub maturity: Date,
    listing_level: u32,
    defaults_on: Option<Date>,
    delisted_on: Option<Date>,
    /// Subordinated, callable, and approved by the investment policy.
    flags: [bool; 3],
    /// Each with the date from which its amount is known.
    flows: Vec<(Flow, Option<Date>)>,
    pub schedule: Schedule,
    /// Over the government curve, as a continuous rate.
    pub spread: f64,
    /// The chance of a trade on a day.
    pub liquidity: f64,
    /// Whether it has a bid and an ask.
    pub is_quoted: bool,
    pub quote_presence: f64,
}

pub(super) struct Issues {
    issuers: Vec<Issuer>,
    pub bonds: Vec<Issue>,
}

impl Issues {
    pub fn new(settings: &DemoOptions, economy: &Economy) -> Self {
        let sovereign = Issuer { name: SOVEREIGN.to_owned(), industry: "state", grades: vec![(economy.first - 30, 2)] };
        let mut market = Self { issuers: vec![sovereign], bonds: Vec::new() };
        let mut latest = [(0, 0); 4];
        for slot in 0..settings.bonds {
            let mut random = random(settings.seed, 2, slot.into());
            let sector = match slot % 20 {
                0 | 7 | 14 => Sector::Government,
                1 | 6 | 11 => Sector::Eurobond,
                2 | 5 | 9 | 12 | 16 | 18 => Sector::Municipal,
                _ => Sector::Corporate,
            };
            let (issuer, slots) = &mut latest[sector as usize];
            if sector != Sector::Government && *slots % 2 == 0 {
                *issuer = market.issuers.len();
                market.issuers.push(Issuer::new(sector, *slots / 2, economy, &mut random));
            }
            *slots += 1;
            let mut issued = None;
            while issued.is_none_or(|date| date < economy.last) {
                let bond = Issue::new(&market, *issuer, sector, issued, economy, &mut random);
                issued = Some(bond.maturity);
                market.bonds.push(bond);
            }
        }
        (0..(settings.bonds / 5).min(FOREIGN_BONDS)).for_each(|slot| market.add_foreign(settings, slot, economy));
        market
    }

    /// A place for dollar bonds of a company, or for a state's bonds in dollars or euros.
    fn add_foreign(&mut self, settings: &DemoOptions, slot: u32, economy: &Economy) {
        let mut random = random(settings.seed, 20, slot.into());
        let number = slot as usize;
        let (sector, kind) =
            if slot % 6 == 5 { (Sector::Government, "State") } else { (Sector::Corporate, "Corporation") };
        let mut issuer = Issuer::new(Sector::Eurobond, number, economy, &mut random);
        issuer.name = format!("Demo {kind} {}", number + 1);
        // Most are of investment grade, and all were a notch better long ago.
        issuer.grades.iter_mut().for_each(|(_, grade)| *grade = grade.saturating_sub(1));
        issuer.grades.splice(..0, issuer.grades.first().map(|(date, grade)| (*date - 5000, grade.saturating_sub(1))));
        self.issuers.push(issuer);
        let mut issued = None;
        while issued.is_none_or(|date| date < economy.last) {
            let bond = Issue::new(self, self.issuers.len() - 1, Sector::Eurobond, issued, economy, &mut random);
            let volume = bond.volume
                * if sector == Sector::Government {
                    30
                } else if slot < 4 {
                    5
                } else {
                    1
                };
            issued = Some(bond.maturity);
            self.bonds.push(Issue { sector, volume, currency: if slot % 12 == 11 { "EUR" } else { "USD" }, ..bond });
        }
    }

    pub fn write_bonds(&self, out: &mut dyn Write) -> io::Result<()> {
        let columns = "issue_date,listing_level,in_default,subordinated,callable,policy_approved,industry";
        writeln!(
            out,
            "id,from,issuer,sector,currency,face_value,volume,maturity_date,{columns},{}",
            variable::COLUMNS
        )?;
        let unfilled = ",".repeat(variable::COLUMNS.split(',').count());
        for bond in &self.bonds {
            let Issue {
                id,
                currency,
                volume,
                issued,
                maturity,
                listing_level,
                flags: [subordinated, callable, approved],
                ..
            } = bond;
            let Issuer { name, industry, .. } = &self.issuers[bond.issuer];
            let sector = bond.sector.word();
            // A default of the state itself would put every other government bond in doubt.
            let name = if bond.sector == Sector::Government && bond.defaults_on.is_some() {
                &format!("Demo Agency {id}")
            } else {
                name
            };
            for from in [Some(*issued), bond.defaults_on, bond.delisted_on].into_iter().flatten() {
                let in_default = bond.defaults_on == Some(from);
                let level = if bond.delisted_on == Some(from) { String::new() } else { listing_level.to_string() };
                write!(out, "{id},{from},{name},{sector},{currency},{FACE},{volume},{maturity},{issued},{level},")?;
                writeln!(out, "{in_default},{subordinated},{callable},{approved},{industry}{unfilled}")?;
            }
        }
        Ok(())
    }

    pub fn write_cashflows(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "id,date,type,amount,start,known_from")?;
        let text = |date: Option<Date>| date.map_or(String::new(), |date| date.to_string());
        for bond in &self.bonds {
            for (Flow { date, kind, amount, start, .. }, known_from) in &bond.flows {
                let amount = amount.unwrap_or_default();
                writeln!(out, "{},{date},{},{amount},{},{}", bond.id, kind.word(), text(*start), text(*known_from))?;
            }
        }
        Ok(())
    }

    /// A vendor's scores of the foreign companies, revised each year. It is a table of the user's own.
    pub fn write_scores(&self, settings: &DemoOptions, economy: &Economy, out: &mut dyn Write) -> io::Result<()> {
        const INDUSTRIES: [&str; 7] = ["finance", "energy", "retail", "health", "finance", "telecom", "transport"];
        let mut random = random(settings.seed, 23, 0);
        writeln!(out, "date,issuer,score,excluded,industry")?;
        for (number, issuer) in self.issuers.iter().filter(|own| own.name.starts_with("Demo Corporation")).enumerate() {
            for year in 0..settings.years {
                let date = economy.first.add_months(12 * year);
                writeln!(
                    out,
                    "{date},{},{},{},{}",
                    issuer.name,
                    random.u32(20..95),
                    number % 13 == 12,
                    INDUSTRIES[number % 7]
                )?;
            }
        }
        Ok(())
    }

    pub fn write_ratings(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "date,subject,agency,rating")?;
        for (number, Issuer { name, grades, .. }) in self.issuers.iter().enumerate() {
            for (date, grade) in grades {
                writeln!(out, "{date},{name},{},{}", ["S&P", "Fitch"][number % 2], GRADES[*grade].0)?;
                if name.starts_with("Demo Company") {
                    // A national scale has the state at its top.
                    let national = NATIONAL_GRADES[*grade];
                    let (agency, grade) = if number % 2 == 0 {
                        ("ACRA", format!("{national}(RU)"))
                    } else {
                        ("Expert RA", format!("ru{national}"))
                    };
                    writeln!(out, "{date},{name},{agency},{grade}")?;
                }
                if number % 3 == 0 {
                    writeln!(out, "{date},{name},Moody's,{}", GRADES[(grade + 1).min(GRADES.len() - 1)].1)?;
                }
            }
        }
        Ok(())
    }
}

impl Issuer {
    fn new(sector: Sector, number: usize, economy: &Economy, random: &mut Rng) -> Self {
        let (kind, industry, worst) = match sector {
            Sector::Municipal => ("Region", "region", 6),
            Sector::Eurobond => ("Finance", ["bank", "energy", "metals"][number % 3], 5),
            _ => ("Company", ["bank", "energy", "retail", "metals", "telecom"][number % 5], 9),
        };
        let mut date = economy.first - 30;
        let mut grade = number % (worst + 1);
        let mut grades = Vec::new();
        while date < economy.last && number % 23 != 22 {
            grades.push((date, grade));
            date = date + random.i32(400..3000);
            grade = if random.bool() { grade.saturating_sub(1) } else { (grade + 1).min(GRADES.len() - 1) };
        }
        Self { name: format!("Demo {kind} {}", number + 1), industry, grades }
    }
}

impl Issue {
    /// Whether all its payments are set at issue, with the principal at the end.
    pub fn is_plain(&self) -> bool {
        !self.schedule.amortises() && self.flows.iter().all(|(_, known_from)| known_from.is_none())
    }

    fn new(
        market: &Issues,
        issuer: usize,
        sector: Sector,
        issued: Option<Date>,
        economy: &Economy,
        random: &mut Rng,
    ) -> Self {
        let (letter, lives, millions): (_, &[i32], _) = match sector {
            Sector::Government => ('G', &[2, 4, 6, 10, 14, 20, 30, 40], 50..400),
            Sector::Corporate => ('C', &[4, 6, 10, 10, 14, 20], 1..20),
            Sector::Municipal => ('M', &[4, 6, 10, 14, 14, 20], 1..10),
            Sector::Eurobond => ('E', &[6, 10, 14, 20, 24], 1..4),
        };
        let coupons = lives[random.usize(..lives.len())];
        let issued = issued.unwrap_or_else(|| economy.first - random.i32(1..coupons * COUPON_DAYS));
        let maturity = issued + coupons * COUPON_DAYS;
        let mut one_in = |chances: u32| random.u32(..chances) == 0;
        let is_domestic = matches!(sector, Sector::Corporate | Sector::Municipal);
        let floats = one_in(14);
        let amortises = coupons >= 6 && one_in(if is_domestic { 5 } else { 12 });
        let has_put = is_domestic && one_in(8);
        let is_small = one_in(12);
        let is_foreign = one_in(22);
        let is_illiquid = one_in(16);
        let is_unquoted = one_in(16);
        let defaults = one_in(25);
        let flags = [one_in(14), one_in(14), !one_in(14)];
        let grade = market.issuers[issuer].grades.first().map_or(8, |(_, grade)| *grade);
        let spread =
            if sector == Sector::Government { 0.0 } else { 0.004 + 0.003 * grade as f64 + 0.004 * random.f64() };
        let rate = if sector == Sector::Eurobond { 0.035 } else { 0.07 } + spread + 0.015 * random.f64();

        let mut flows = Vec::new();
        let mut outstanding = FACE;
        let put_after = if has_put && coupons >= 10 { coupons / 2 } else { coupons };
        for number in 1..=coupons {
            let start = issued + (number - 1) * COUPON_DAYS;
            let date = issued + number * COUPON_DAYS;
            let cents = (outstanding.float() * rate * f64::from(COUPON_DAYS) / 3.65).round() as i64;
            let known_from = if floats {
                Some(start - 1)
            } else {
                (number > put_after).then(|| issued + put_after * COUPON_DAYS - 10)
            };
            let flow = |kind, amount, start| Flow::new(date, kind, Some(amount), start);
            flows.push((flow(FlowKind::Coupon, Fixed(cents * (Fixed::ONE.0 / 100)), Some(start)), known_from));
            if number == coupons || amortises && number > coupons - 4 {
                let repaid = if number == coupons { outstanding } else { Fixed(FACE.0 / 4) };
                flows.push((flow(FlowKind::Principal, repaid, None), None));
                outstanding = outstanding - repaid;
            } else if number == put_after {
                flows.push((flow(FlowKind::Put, Fixed::HUNDRED, None), None));
            }
        }
        Self {
            id: format!("DEMO{:06}{letter}", market.bonds.len() + 1),
            issuer,
            sector,
            currency: match (sector, is_foreign) {
                (Sector::Eurobond, false) => "USD",
                (_, false) => "RUB",
                (_, true) => "EUR",
            },
            volume: if is_small { 600_000 } else { random.u64(millions) * 1_000_000 + 250_000 },
            listing_level: if sector == Sector::Government { 1 } else { random.u32(1..=3) },
            defaults_on: defaults.then(|| issued + random.i32(1..coupons * COUPON_DAYS)),
            delisted_on: (is_unquoted && !defaults && sector == Sector::Corporate).then_some(issued + COUPON_DAYS),
            schedule: Schedule::new(Promise {
                face: FACE,
                maturity: Some(maturity),
                issued: Some(issued),
                flows: flows.iter().map(|(flow, _)| *flow).collect(),
                ..Promise::default()
            }),
            is_quoted: sector == Sector::Eurobond,
            liquidity: if is_illiquid { 0.08 } else { 0.93 + 0.07 * random.f64() },
            quote_presence: if is_unquoted { 0.05 } else { 0.5 + 0.4 * random.f64() },
            issued,
            maturity,
            flags,
            flows,
            spread,
        }
    }
}
