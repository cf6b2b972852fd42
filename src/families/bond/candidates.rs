//! The values of bonds' fields on one day.

use std::sync::OnceLock;

use rust_decimal::Decimal;

use super::fields::BondField;
use super::mark::Mark;
use super::settings::Valuation;
use super::valuer::Valuer;
use crate::basics::date::{DAYS_A_YEAR, Date};
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::Fixed;
use crate::language::fields::Field;
use crate::language::spec::Spec;
use crate::market::bond::{CashFlow, Schedule, Yield};
use crate::market::{BondId, Calendar, Figure, Market, Terms, Value};
use crate::review::{Candidates, Window};

/// A bond that is in the bonds table and not yet redeemed.
struct Candidate<'a> {
    bond: BondId,
    terms: &'a Terms,
    schedule: &'a Schedule,
    /// `None` if it has had no price.
    mark: Option<Mark>,
}

/// Trading over the look-back window.
struct Activity {
    trading_days: usize,
    /// By bond, as is the sum of quote presence.
    days_traded: Vec<i32>,
    presence: Vec<Fixed>,
}

pub(super) struct BondCandidates<'a> {
    market: &'a Market,
    date: Date,
    calendar: &'a Calendar,
    settlement_days: usize,
    window: Option<Window>,
    /// In order of id, with a row for each.
    bonds: Vec<BondId>,
    rows: Vec<Candidate<'a>>,
    activity: OnceLock<Activity>,
}

impl<'a> BondCandidates<'a> {
    pub fn new(
        market: &'a Market,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
        bonds: &[BondId],
    ) -> Result<Self, Diagnostic> {
        let mut rows = Vec::new();
        for &bond in bonds {
            let schedule = market.bonds[bond].schedule(date);
            if let Some(terms) = market.bonds[bond].terms(date).filter(|_| !schedule.is_redeemed_by(date)) {
                rows.push(Candidate { bond, terms, schedule, mark: Valuer::once(market, bond, spec, date)? });
            }
        }
        rows.shrink_to_fit();
        let bonds = rows.iter().map(|row| row.bond).collect();
        let settlement_days = Valuation::of(spec).settlement_days;
        Ok(Self {
            market,
            date,
            calendar: spec.trading_days(market),
            settlement_days,
            window,
            bonds,
            rows,
            activity: OnceLock::new(),
        })
    }

    fn activity(&self) -> Option<&Activity> {
        let (first, last) = self.window?;
        Some(self.activity.get_or_init(|| {
            let mut days_traded = vec![0; self.market.bonds.len()];
            let mut presence = vec![Fixed::ZERO; self.market.bonds.len()];
            for day in self.market.prices.between(first, last).iter().filter(|day| self.calendar.allows(day.date)) {
                let bonds = day.instruments();
                let traded = day.traded();
                (0..).zip(&bonds).for_each(|(row, bond)| days_traded[*bond as usize] += i32::from(traded.get(row)));
                let add = |row: usize, share: Fixed| presence[bonds[row] as usize].0 += share.0;
                day.column(Figure::QuotePresence).each_given(0..bonds.len(), add);
            }
            Activity { trading_days: self.calendar.days(first, last).count(), days_traded, presence }
        }))
    }

    /// The lowest of the yield and the yields to each call. A callable bond whose calls are not listed has none.
    fn yield_to_worst(&self, row: usize) -> Option<Fixed> {
        let Candidate { terms, schedule, mark, .. } = self.rows[row];
        let mark = mark?;
        let is_called =
            schedule.redemption().is_some_and(|end| terms.maturity_date.is_none_or(|maturity| end < maturity));
        if self.market.bonds.other(terms, "callable") == true.into() && !schedule.has_call_options() && !is_called {
            return None;
        }
        let to_call = |flows: Option<Vec<CashFlow>>| {
            Fixed::from_float(
                Yield::from_dirty_price(&flows?, mark.invoice_price()?.float())?
                    .compounded_percent(mark.purchase.compounding)
                    .min(Fixed::LIMIT.float()),
            )
        };
        let to_calls = schedule.cash_flows_to_calls(mark.purchase).map(to_call);
        // A perpetual bond has no yield but those to its calls.
        let own = schedule.horizon(self.date).map(|_| mark.yield_percent);
        own.into_iter().chain(to_calls).min()?
    }
}

impl Candidates for BondCandidates<'_> {
    fn instruments(&self) -> &[BondId] {
        &self.bonds
    }

    fn value(&self, row: usize, field: &Field) -> Value {
        let Candidate { bond, terms, schedule, mark } = &self.rows[row];
        let market = self.market;
        let date = self.date;
        let years = |days: Decimal| days / Decimal::from(DAYS_A_YEAR);
        let rating = |subject: &str| market.ratings.of(subject, date).cloned();
        // A rating stays with the bond through a change of id, until the new id has a row of its own.
        let issue_rating =
            || market.bonds[*bond].ids_by(date).find_map(|id| market.ratings.latest(id, date))?.ok().cloned();
        let face = || mark.map_or_else(|| schedule.face_on(date), |mark| mark.face);
        let is_own_column = field.definition.is_some_and(|own| own.gives_way) && market.bonds.has_column(field);
        let Some(built_in) = field.built_in().filter(|_| !is_own_column) else {
            return market.bonds.other(terms, field);
        };
        match built_in {
            BondField::Id => market.bonds[*bond].id_on(date).clone().into(),
            BondField::Issuer => terms.issuer.clone().into(),
            BondField::Sector => terms.sector.clone().into(),
            BondField::Currency => terms.currency.clone().into(),
            BondField::FaceValue => terms.face_value.into(),
            BondField::Volume => terms.volume.into(),
            BondField::MaturityDate => terms.maturity_date.into(),
            BondField::IssueDate => terms.issue_date.into(),
            BondField::InDefault => terms.in_default.into(),
            BondField::IssuerInDefault => market.bonds.is_issuer_in_default(&terms.issuer, date).into(),
            BondField::Price => mark.map(|mark| mark.price).into(),
            BondField::Accrued => {
                schedule.period(date).accrued(date).filter(|_| mark.is_none()).or(mark.and_then(|m| m.accrued)).into()
            }
            BondField::Yield => mark.and_then(|mark| mark.yield_percent).into(),
            BondField::Duration => mark.and_then(|mark| mark.duration_days).map(|days| years(days.decimal())).into(),
            BondField::Term => schedule.horizon(date).map(|horizon| years((horizon - date).into())).into(),
            BondField::OutstandingFace => face().into(),
            // The index converts these.
            BondField::FxRate => Decimal::ONE.into(),
            BondField::IssueAmount | BondField::ConvertedIssueAmount => {
                face().decimal().checked_mul(terms.volume).into()
            }
            BondField::MarketValue | BondField::ConvertedMarketValue => {
                mark.and_then(|mark| mark.dirty()).and_then(|dirty| dirty.decimal().checked_mul(terms.volume)).into()
            }
            BondField::MonthsSinceIssue => terms.issue_date.map(|issued| issued.months_until(date)).into(),
            BondField::MonthsToMaturity => schedule.redemption().map(|last| date.months_until(last)).into(),
            BondField::DaysToMaturity => terms.maturity_date.map(|maturity| maturity - date).into(),
            BondField::CouponsSet => schedule.is_set_to_horizon(date).into(),
            BondField::Amortising => schedule.amortises().into(),
            BondField::Rating => rating(&terms.issuer).max(issue_rating()).into(),
            BondField::IssuerRating => rating(&terms.issuer).into(),
            BondField::IssueRating => issue_rating().into(),
            BondField::TradingDays => self.activity().map(|activity| activity.days_traded[*bond as usize]).into(),
            BondField::QuotePresence => {
                let mean = |activity: &Activity| {
                    activity.presence[*bond as usize].decimal().checked_div(activity.trading_days.into())
                };
                self.activity().and_then(mean).into()
            }
            BondField::ListingLevel | BondField::Subordinated | BondField::Callable | BondField::PolicyApproved => {
                market.bonds.other(terms, field)
            }
            BondField::Delisted => market.bonds.is_delisted(*bond, date).into(),
            BondField::YieldToWorst => self.yield_to_worst(row).into(),
            // Only an index knows these.
            BondField::IsMember
            | BondField::ListsInARow
            | BondField::DaysAsMember
            | BondField::ListsSinceExit
            | BondField::DaysSinceExit => Value::Missing,
        }
    }

    fn is_priced(&self, row: usize) -> bool {
        self.rows[row].mark.is_some()
    }

    /// The dirty price.
    fn unit_value(&self, row: usize) -> Result<Decimal, Diagnostic> {
        let mark = self.rows[row].mark.ok_or_else(|| Diagnostic::error(Code::ReviewFailed, "it has no price yet"))?;
        mark.dirty().map(Fixed::decimal).ok_or_else(|| {
            let settled = mark.purchase.settled;
            match self.rows[row].schedule.lacking_series(settled, settled) {
                Some(lacking) => {
                    Diagnostic::error(Code::ReviewFailed, format!("it needs {lacking}")).fix("add to the series table")
                }
                None => Diagnostic::error(Code::ReviewFailed, "its accrued interest is unknown")
                    .fix("give the current coupon's amount and start, or `accrued` in prices"),
            }
        })
    }

    fn outlasts(&self, row: usize, date: Date) -> bool {
        let settled = self.calendar.days_after(date, self.settlement_days);
        self.rows[row].schedule.end().is_none_or(|end| end > settled)
    }

    fn figures(&self, row: usize) -> Vec<Option<Decimal>> {
        let Some(mark) = self.rows[row].mark else { return Vec::new() };
        [mark.accrued, mark.yield_percent, mark.duration_days].map(|figure| figure.map(Fixed::decimal)).into()
    }
}
