//! What is known of each bond on one day, whichever index asks.

use std::sync::{Arc, OnceLock};

use rust_decimal::Decimal;

use super::Memo;
use super::column::Column;
use crate::bits::Bits;
use crate::bond::{Mark, Schedule, Valuer};
use crate::date::{DAYS_A_YEAR, Date};
use crate::definition::Rule;
use crate::definition::spec::{Pricing, Spec};
use crate::input::Keyword;
use crate::market::{BondId, Figure, Market, Terms};
use crate::number::Fixed;
use crate::problem::Problem;
use crate::value::Value;

/// A bond that is in the bonds table and not yet redeemed.
pub(super) struct Candidate<'a> {
    pub bond: BondId,
    pub terms: &'a Terms,
    pub schedule: &'a Schedule,
    /// `None` if it has had no price.
    pub mark: Option<Mark>,
}

/// Trading over the look-back window.
struct Activity {
    trading_days: usize,
    /// By bond: days traded, and the sum of quote presence.
    bonds: Vec<(i32, Fixed)>,
}

/// The rows that pass as newcomers, and those that pass as members; or why some bond cannot be tested.
pub(super) type Passes = Result<Arc<[Bits; 2]>, String>;

pub(super) struct Facts<'a> {
    pub market: &'a Market,
    pub date: Date,
    window: Option<(Date, Date)>,
    /// In order of id.
    pub rows: Vec<Candidate<'a>>,
    activity: OnceLock<Activity>,
    columns: Memo<String, Arc<Column>>,
    passes: Memo<Arc<str>, Passes>,
    listable: Memo<Date, Bits>,
}

impl<'a> Facts<'a> {
    pub fn new(
        market: &'a Market,
        pricing: &Pricing,
        date: Date,
        window: Option<(Date, Date)>,
        bonds: impl IntoIterator<Item = BondId>,
    ) -> Result<Self, Problem> {
        let mut rows = Vec::new();
        for bond in bonds {
            let schedule = market.bonds[bond].schedule(date);
            if let Some(terms) = market.bonds[bond].terms(date).filter(|_| !schedule.is_redeemed_by(date)) {
                rows.push(Candidate { bond, terms, schedule, mark: Valuer::once(market, bond, pricing, date)? });
            }
        }
        Ok(Self {
            market,
            date,
            window,
            rows,
            activity: OnceLock::new(),
            columns: Memo::default(),
            passes: Memo::default(),
            listable: Memo::default(),
        })
    }

    pub fn row_of(&self, bond: BondId) -> Option<usize> {
        self.rows.binary_search_by_key(&bond, |candidate| candidate.bond).ok()
    }

    pub fn id(&self, row: usize) -> &Arc<str> {
        &self.market.bonds[self.rows[row].bond].id
    }

    fn activity(&self) -> Option<&Activity> {
        let (first, last) = self.window?;
        Some(self.activity.get_or_init(|| {
            let mut bonds = vec![(0, Fixed::ZERO); self.market.bonds.len()];
            for quote in self.market.prices.between(first, last).iter().flat_map(|day| day.quotes()) {
                let (days, presence) = &mut bonds[quote.bond() as usize];
                *days += i32::from(quote.traded());
                *presence = *presence + quote.get(Figure::QuotePresence).unwrap_or_default();
            }
            Activity { trading_days: self.market.calendar.days(first, last).count(), bonds }
        }))
    }

    /// A built-in field or a column of the bonds table.
    pub fn value(&self, row: usize, field: &str) -> Value {
        let Candidate { bond, terms, schedule, mark } = &self.rows[row];
        let (market, date) = (self.market, self.date);
        let years = |days: Decimal| days / Decimal::from(DAYS_A_YEAR);
        let rating = |subject: &str| market.ratings.of(subject, date).cloned();
        match field {
            "id" => self.id(row).clone().into(),
            "issuer" => terms.issuer.clone().into(),
            "sector" => terms.sector.word().into(),
            "currency" => terms.currency.clone().into(),
            "face_value" => terms.face_value.into(),
            "volume" => terms.volume.into(),
            "maturity_date" => terms.maturity_date.into(),
            "issue_date" => terms.issue_date.into(),
            "in_default" => terms.in_default.into(),
            "issuer_in_default" => market.bonds.is_issuer_in_default(&terms.issuer, date).into(),
            "price" => mark.map(|mark| mark.price).into(),
            "accrued" => {
                schedule.period(date).accrued(date).filter(|_| mark.is_none()).or(mark.and_then(|m| m.accrued)).into()
            }
            "yield" => mark.and_then(|mark| mark.yield_percent).into(),
            "duration" => mark.and_then(|mark| mark.duration_days).map(|days| years(days.decimal())).into(),
            "term" => schedule.horizon(date).map(|horizon| years((horizon - date).into())).into(),
            "outstanding_face" => schedule.period(date).face.into(),
            "issue_amount" => (schedule.period(date).face.decimal() * terms.volume).into(),
            "market_value" => mark.and_then(|mark| mark.dirty()).map(|dirty| dirty.decimal() * terms.volume).into(),
            "months_since_issue" => terms.issue_date.map(|issued| issued.months_until(date)).into(),
            "months_to_maturity" => schedule.redemption().map(|last| date.months_until(last)).into(),
            "coupons_set" => schedule.is_set_to_horizon(date).into(),
            "amortising" => schedule.amortises().into(),
            "rating" => rating(&terms.issuer).max(rating(self.id(row))).into(),
            "issuer_rating" => rating(&terms.issuer).into(),
            "issue_rating" => rating(self.id(row)).into(),
            "trading_days" => self.activity().map(|activity| activity.bonds[*bond as usize].0).into(),
            "quote_presence" => {
                let mean = |activity: &Activity| {
                    activity.bonds[*bond as usize].1.decimal().checked_div(activity.trading_days.into())
                };
                self.activity().and_then(mean).into()
            }
            column => market.bonds.other(terms, column),
        }
    }

    /// Judges those of `rules` whose verdicts are shared, ahead of need.
    pub fn prepare<'r>(&self, rules: impl Iterator<Item = &'r Rule>, spec: &Spec) {
        for rule in rules {
            rule.field.iter().filter(|field| spec.is_shared(field)).for_each(|field| _ = self.passes(rule, field));
        }
    }

    /// The verdicts of a rule on a built-in field or column, shared by every index that has the same rule.
    pub fn passes(&self, rule: &Rule, field: &str) -> Passes {
        self.passes.get(rule.identity(), || {
            let column = || Arc::new(Column::new((0..self.rows.len()).map(|row| self.value(row, field)).collect()));
            let (column, mut passes) =
                (self.columns.get(field.to_owned(), column), [(); 2].map(|()| Bits::none(self.rows.len())));
            if let Some(rows) = column.search(rule) {
                return Ok(Arc::new([rows.clone(), rows]));
            }
            for (row, value) in column.values.iter().enumerate() {
                let admits =
                    |member| rule.admits(value, member).map_err(|cause| format!("bond {}: {cause}", self.id(row)));
                let newcomer = admits(false)?;
                passes[0].set(row, newcomer);
                passes[1].set(row, newcomer || rule.for_members.is_some() && admits(true)?);
            }
            Ok(Arc::new(passes))
        })
    }

    /// The rows that have a price, and are still outstanding on `effective`.
    pub fn listable(&self, effective: Date) -> Bits {
        let is_listable = |row: &Candidate<'_>| row.mark.is_some() && !row.schedule.is_redeemed_by(effective);
        self.listable.get(effective, || self.rows.iter().map(is_listable).collect())
    }
}
