//! The bonds table, as reviews see it.

use std::fmt;
use std::sync::Arc;

use super::candidates::BondCandidates;
use super::fields::{BONDS, BondField};
use super::settings::{Pricing, Valuation, ValuationKey, VolumeUpdates};
use super::valuer::Valuer;
use super::{cash, claims, needs};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Diagnostic, Result};
use crate::basics::number::Fixed;
use crate::language::Index;
use crate::language::fields::{Binding, Field, InstrumentKind};
use crate::language::spec::Spec;
use crate::market::{BondId, Bonds, Decision, Market, Terms, Value};
use crate::review::{Candidates, Dates, FamilyReason, History, Issue, Reviewer, Universe, Window};

/// Why a bond does not last until a list takes effect.
enum Ending {
    Redeemed(Date),
    Overdue(Date),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Redeemed(date) => write!(f, "redeemed on {date}"),
            Self::Overdue(date) => write!(f, "due on {date}, and in default"),
        }
    }
}

impl FamilyReason for Ending {
    fn cause(&self) -> Option<&'static str> {
        Some(match self {
            Self::Redeemed(_) => "redeemed",
            Self::Overdue(_) => "overdue, and in default",
        })
    }
}

impl Universe for Bonds {
    fn kind(&self) -> &'static InstrumentKind {
        &BONDS
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn find(&self, id: &str) -> Option<BondId> {
        Bonds::find(self, id)
    }

    fn id(&self, bond: BondId, date: Date) -> &Arc<str> {
        self[bond].id_on(date)
    }

    fn ids_by(&self, bond: BondId, date: Date) -> Vec<&Arc<str>> {
        self[bond].ids_by(date).collect()
    }

    fn is_known(&self, bond: BondId, date: Date) -> bool {
        self[bond].terms(date).is_some()
    }

    fn issue(&self, bond: BondId, date: Date) -> Issue<'_> {
        let terms = self[bond].nearest_terms(date);
        Issue { issuer: &terms.issuer, currency: &terms.currency, units: terms.volume }
    }

    fn terms(&self, bond: BondId, date: Date) -> Vec<(&str, Value)> {
        let terms = self[bond].nearest_terms(date);
        let usual = [
            ("sector", terms.sector.clone().into()),
            ("face_value", terms.face_value.into()),
            ("volume", terms.volume.into()),
            ("issue_date", terms.issue_date.into()),
            ("maturity_date", terms.maturity_date.into()),
            ("in_default", terms.in_default.into()),
        ];
        let is_other = |name: &&str| usual.iter().all(|(own, _)| own != name);
        let others: Vec<_> =
            Bonds::columns(self).filter(is_other).map(|name| (name, self.other(terms, name))).collect();
        usual.into_iter().chain(others).collect()
    }

    fn has_ended(&self, bond: BondId, date: Date) -> bool {
        self[bond].schedule(date).is_redeemed_by(date)
    }

    fn ending(&self, bond: BondId, date: Date, effective: Date) -> Option<Arc<dyn FamilyReason>> {
        let end = self[bond].schedule(date).end().filter(|end| *end <= effective)?;
        Some(Arc::new(if self[bond].is_in_default(end.min(date)) {
            Ending::Overdue(end)
        } else {
            Ending::Redeemed(end)
        }))
    }

    fn settlement(&self, market: &Market, spec: &Spec, date: Date) -> Date {
        spec.trading_days(market).days_after(date, Valuation::of(spec).settlement_days)
    }

    fn has_column(&self, name: &str) -> bool {
        Bonds::has_column(self, name)
    }

    fn columns(&self) -> Vec<&str> {
        Bonds::columns(self).collect()
    }

    fn texts_of(&self, field: &Field) -> Vec<Arc<str>> {
        let text = |bond: BondId, terms: &Terms| match (field.binding, field.built_in()) {
            (_, Some(BondField::Id)) => Some(self[bond].id.clone()),
            (_, Some(BondField::Issuer)) => Some(terms.issuer.clone()),
            (_, Some(BondField::Currency)) => Some(terms.currency.clone()),
            (Binding::Column, _) if let Value::Text(text) = self.other(terms, field) => Some(text),
            _ => None,
        };
        match field.built_in() {
            Some(BondField::Sector) => self.sectors().map(Arc::from).collect(),
            Some(BondField::Id | BondField::Issuer | BondField::Currency) | None => {
                let rows = self.ids().flat_map(|bond| self[bond].history.iter().map(move |(_, terms)| (bond, terms)));
                rows.filter_map(|(bond, terms)| text(bond, terms)).collect()
            }
            Some(_) => Vec::new(),
        }
    }

    fn decisions<'m>(&'m self, market: &'m Market, code: &str) -> Vec<&'m Decision> {
        market.decisions.of(code)
    }

    fn price_span(&self, market: &Market) -> Option<(Date, Date)> {
        market.prices.span()
    }

    fn last_price(&self, market: &Market, spec: &Spec, bond: BondId, date: Date) -> Option<(Fixed, Date)> {
        let pricing = Pricing::of(spec);
        if pricing.script.is_some() {
            return Valuer::new(market, bond, spec, date).ok()?.last_price();
        }
        let price = |quote| pricing.source().price(quote, market.format.limits, market.revision);
        market
            .prices
            .back_from(bond, date)
            .filter(|quote| spec.trading_days(market).allows(quote.date()))
            .find_map(|quote| Some((price(quote)?, quote.date())))
    }

    fn candidates<'m>(
        &'m self,
        market: &'m Market,
        spec: &Spec,
        date: Date,
        window: Option<Window>,
        bonds: &[BondId],
    ) -> Result<Box<dyn Candidates + 'm>, Diagnostic> {
        Ok(Box::new(BondCandidates::new(market, spec, date, window, bonds)?))
    }

    fn valuation_key(&self, spec: &Spec) -> String {
        format!("{:?}", ValuationKey::of(spec))
    }

    fn is_valued_by_hook(&self, spec: &Spec) -> bool {
        Pricing::of(spec).script.is_some()
    }

    fn lacks(&self, market: &Market, field: &Field, dates: Dates) -> Option<String> {
        needs::lacks(market, field, dates)
    }

    fn lacks_for_pricing(&self, market: &Market, spec: &Spec) -> Vec<Diagnostic> {
        needs::lacks_for_pricing(market, Pricing::of(spec))
    }

    fn changes(&self, market: &Market) -> Vec<(Date, BondId)> {
        let mut changes = Vec::new();
        for bond in self.ids() {
            for (at, (from, terms)) in self[bond].history.iter().enumerate() {
                changes.extend((at > 0).then_some((*from, bond)));
                if terms.in_default {
                    changes.extend(self.of_issuer(&terms.issuer).iter().map(|other| (*from, *other)));
                }
            }
        }
        for (subject, date) in market.ratings.changes() {
            let rated = self.of_issuer(subject).iter().copied().chain(self.find(subject));
            changes.extend(rated.map(|bond| (date, bond)));
        }
        changes
    }

    /// Its issuer may be in default on another bond.
    fn has_open_event(&self, bond: BondId, date: Date) -> bool {
        self.is_issuer_in_default(&self[bond].nearest_terms(date).issuer, date)
    }

    fn volume_changes(&self, spec: &Spec, bonds: &[BondId]) -> Option<Vec<Date>> {
        let pairs = bonds.iter().flat_map(|bond| self[*bond].history.windows(2));
        let changes = pairs.filter(|pair| pair[0].1.volume != pair[1].1.volume).map(|pair| pair[1].0);
        (Valuation::of(spec).volumes == VolumeUpdates::Daily).then(|| changes.collect())
    }

    fn buy(&self, reviewer: &Reviewer<'_>, index: &Index, history: &mut History, first: Date) -> Result<()> {
        claims::mark_late_entries(reviewer, index, history, first);
        Ok(cash::price_entrants(reviewer, index, history, first)?)
    }

    fn read_ahead(&self, market: &Market, spans: &[(Date, Date)]) {
        market.prices.read_ahead(spans.iter().copied());
    }
}
