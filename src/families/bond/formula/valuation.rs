//! Values many lists over a run of days, valuing each bond once a day for all of them.

use indexmap::IndexSet;
use rust_decimal::Decimal;

use super::layout::Layout;
use super::sums::{Averaging, Sums, Totals};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic};
use crate::basics::number::round;
use crate::basics::revision::Correction;
use crate::basics::{deadline, fast_paths};
use crate::families::bond::cash::{cash_growth, cash_held, cash_value};
use crate::families::bond::holdings::{too_large, unit_places, with_terms};
use crate::families::bond::settings::{Cash, Valuation};
use crate::families::bond::valuer::Valuer;
use crate::language::spec::Spec;
use crate::market::bond::CashFlow;
use crate::market::{BondId, Market, Terms};
use crate::review::Composition;

/// A list, and the currency to value it in.
#[derive(Clone, Copy)]
pub(in crate::families::bond) struct Basket<'a> {
    pub list: &'a Composition,
    pub currency: Option<&'a str>,
}

/// A basket's holdings in one currency.
pub(super) struct Group<'a> {
    pub currency: &'a str,
    /// A unit is `10^-unit_places` of a bond, so that fractional volumes are whole numbers of units.
    pub unit_places: u32,
    pub holdings: Vec<(BondId, i64)>,
}

/// A review's day, and a bond's volume and currency on it.
type Issue<'a> = (Date, i64, &'a str);

impl<'a> Basket<'a> {
    /// The usual list, of whole issues in one currency, from what earlier lists have found of its bonds.
    fn whole_issues(&self, market: &'a Market, known: &mut [Option<Issue<'a>>]) -> Option<Group<'a>> {
        let reviewed = self.list.review.day;
        let first =
            *self.list.constituents.first().filter(|_| self.list.holds_whole_issues() && fast_paths::are_on())?;
        let currency = &*market.bonds[first].nearest_terms(reviewed).currency;
        let mut holdings = Vec::with_capacity(self.list.constituents.len());
        for &bond in &self.list.constituents {
            let slot = &mut known[bond as usize];
            if slot.is_none_or(|(day, ..)| day != reviewed) {
                let Terms { volume, currency, .. } = market.bonds[bond].nearest_terms(reviewed);
                *slot =
                    Some((reviewed, i64::try_from(volume.mantissa()).ok().filter(|_| volume.scale() == 0)?, currency));
            }
            // The bonds table holds each currency's name once.
            holdings.push(slot.filter(|(.., own)| std::ptr::eq(*own, currency)).map(|(_, units, _)| (bond, units))?);
        }
        Some(Group { currency, unit_places: 0, holdings })
    }

    pub(super) fn groups(&self, market: &'a Market) -> Result<Vec<Group<'a>>, Diagnostic> {
        let unit_places = unit_places(market, self.list);
        let mut groups: Vec<Group<'a>> = Vec::new();
        for (bond, volume, terms) in with_terms(market, self.list) {
            let scaled = if volume.scale() == unit_places { volume } else { round(volume, unit_places) };
            let units = i64::try_from(scaled.mantissa()).ok().filter(|_| scaled.scale() == unit_places);
            let units = units.ok_or_else(|| {
                Diagnostic::error(
                    Code::CalculationFailed,
                    format!("the volume of {} is too large", market.bonds[bond].id),
                )
            })?;
            let currency = &*terms.currency;
            match groups.iter_mut().find(|group| group.currency == currency) {
                Some(group) => group.holdings.push((bond, units)),
                None => groups.push(Group { currency, unit_places, holdings: vec![(bond, units)] }),
            }
        }
        if let (None, [first, second, ..]) = (self.currency, &groups[..]) {
            let message =
                format!("the list of {} has bonds in both {} and {}", self.list.from, first.currency, second.currency);
            return Err(Diagnostic::error(Code::CalculationFailed, message)
                .fix("set `currency` in the definition, and supply the fx table"));
        }
        Ok(groups)
    }

    /// The totals on `date` of groups with these sums.
    pub(super) fn totals<'g>(
        &self,
        market: &Market,
        date: Date,
        averaging: Averaging,
        groups: impl ExactSizeIterator<Item = (&'g Group<'g>, &'g Sums)>,
    ) -> Result<Totals, Diagnostic> {
        let mut parts = Vec::new();
        let is_single = groups.len() == 1;
        for (group, sums) in groups {
            let currency = self.currency.unwrap_or(group.currency);
            if is_single && currency == group.currency {
                return Ok(sums.totals(group.unit_places, averaging));
            }
            parts.push((sums.totals(group.unit_places, averaging), market.fx.rate(group.currency, currency, date)?));
        }
        Ok(Totals::converted(&parts))
    }
}

/// Each basket's totals on each of `days`. Payments count from the first day on, and so are zero on it.
/// The baskets share `spec` only for what a `ValuationKey` holds.
pub(in crate::families::bond) fn value_baskets<'a>(
    market: &'a Market,
    spec: &Spec,
    baskets: &[Basket<'a>],
    days: &[Date],
) -> Vec<Result<Vec<Totals>, Diagnostic>> {
    let mut known = vec![None; market.bonds.len()];
    let groups = |basket: &Basket<'a>| {
        basket.whole_issues(market, &mut known).map_or_else(|| basket.groups(market), |group| Ok(vec![group]))
    };
    let mut grouped: Vec<_> = baskets.iter().map(groups).collect();
    // A bond that was bought too late for a coupon is valued apart, under a number beyond those of the bonds.
    let mut late = IndexSet::new();
    for (basket, groups) in baskets.iter().zip(&mut grouped).filter(|(basket, _)| !basket.list.late_entries.is_empty())
    {
        for (bond, _) in groups.iter_mut().flatten().flat_map(|group| &mut group.holdings) {
            if basket.list.bought_on(*bond) > Date::MIN {
                *bond = (market.bonds.len() + late.insert_full((*bond, basket.list.bought_on(*bond))).0) as BondId;
            }
        }
    }
    let lot =
        |number: BondId| (number as usize).checked_sub(market.bonds.len()).map_or((number, Date::MIN), |at| late[at]);
    let layout = Layout::new(&grouped.iter().flatten().flatten().collect::<Vec<_>>(), market.bonds.len() + late.len());
    let averaging = Averaging::new(market, spec);
    let mut results: Vec<_> = grouped
        .iter()
        .map(|groups| groups.as_ref().map(|_| Vec::with_capacity(days.len())).map_err(Clone::clone))
        .collect();

    // Bonds are valued in order of id, which is the order of each day's rows.
    let mut by_bond: Vec<usize> = (0..layout.positions.len()).collect();
    by_bond.sort_unstable_by_key(|position| lot(layout.positions[*position].0));
    let placed =
        |position: &usize| (layout.cuts.partition_point(|cut| cut <= position) + 1, layout.positions[*position].1);
    let mut bonds: Vec<_> = (by_bond.chunk_by(|a, b| layout.positions[*a].0 == layout.positions[*b].0))
        .map(|positions| (lot(layout.positions[positions[0]].0), positions.iter().map(placed).collect::<Vec<_>>()))
        .map(|((bond, bought), mut cells)| {
            let valuer = Valuer::new(market, bond, spec, days[0]).ok().map(|valuer| valuer.bought_on(bought));
            Valued { bond, first: cells.swap_remove(0), others: cells, valuer }
        })
        .collect();

    let mut running = vec![Sums::default(); layout.cuts.len() + 1];
    let mut flows = Vec::new();
    let mut sums = Vec::new();
    let mut cash_balances: Vec<_> =
        baskets.iter().map(|basket| cash_held(market, spec, basket.list, days[0])).collect();
    for (at, &date) in days.iter().enumerate() {
        if let Err(stopped) = deadline::check() {
            return vec![Err(stopped); baskets.len()];
        }
        running.fill(Sums::default());
        add_day(market, date, &mut bonds, averaging, &mut running, &mut flows);
        for cell in 1..running.len() {
            let before = running[cell - 1];
            running[cell].add(&before);
        }
        layout.sum_groups(&running, &mut sums);
        let growth = at.checked_sub(1).map_or(Ok(None), |before| cash_growth(market, spec, days[before], date));
        let mut rest = &sums[..];
        for (((basket, groups), result), balances) in
            baskets.iter().zip(&grouped).zip(&mut results).zip(&mut cash_balances)
        {
            let Ok(groups) = groups else { continue };
            let sums = rest.split_off(..groups.len()).unwrap_or_default();
            let mut totals = basket.totals(market, date, averaging, groups.iter().zip(sums));
            match (&growth, &mut totals) {
                (Ok(Some(growth)), Ok(totals)) => {
                    totals.cash_growth = Some(*growth);
                    balances.iter_mut().flatten().for_each(|(_, held)| *held = held.saturating_mul(*growth));
                }
                (Err(fault), _) => totals = Err(fault.clone()),
                _ => {}
            }
            if Valuation::of(spec).cash == Cash::Held {
                let is_corrected = market.revision.has(Correction::CashCurrency);
                let currency = if is_corrected { basket.currency } else { spec.currency.as_deref() };
                let cash = balances
                    .as_mut()
                    .map_err(|fault| fault.clone())
                    .and_then(|balances| collect(market, averaging, currency, date, balances, groups.iter().zip(sums)));
                totals = totals.and_then(|totals| Ok(Totals { cash: Some(cash?), ..totals }));
            }
            match (totals, result.as_mut()) {
                (Ok(totals), Ok(so_far)) => so_far.push(averaging.finish(totals)),
                (Err(diagnostic), Ok(_)) => *result = Err(diagnostic),
                (_, Err(_)) => {}
            }
        }
    }
    results
}

/// A bond with its holdings, each as its cell and its units. Most bonds have just one.
struct Valued<'a> {
    bond: BondId,
    first: (usize, i64),
    others: Vec<(usize, i64)>,
    valuer: Option<Valuer<'a>>,
}

/// Adds each holding's value on `date` to its cell.
#[inline(never)]
fn add_day(
    market: &Market,
    date: Date,
    bonds: &mut [Valued<'_>],
    averaging: Averaging,
    cells: &mut [Sums],
    flows: &mut Vec<CashFlow>,
) {
    let day = market.prices.on(date);
    for Valued { bond, first, others, valuer } in bonds {
        let quote = day.and_then(|day| day.quote(*bond));
        if let (Some(valuer), Some(quote), []) = (valuer.as_mut(), quote, &others[..])
            && let Some(mark) = valuer.quoted_mark(date, quote)
        {
            cells[first.0].add_holding(Some(&mark), mark.priced_on == date, first.1, averaging);
            continue;
        }
        // A bond that cannot be valued leaves its lists' totals unknown; the cause is found again from there.
        let mark = valuer.as_mut().and_then(|valuer| valuer.mark(date, quote, flows).ok()?);
        let is_fresh = mark.is_some_and(|mark| mark.priced_on == date);
        for (cell, units) in std::iter::once(&*first).chain(&*others) {
            cells[*cell].add_holding(mark.as_ref(), is_fresh, *units, averaging);
        }
    }
}

/// Adds a day's payments to `balances`, and returns their value before and after. An unknown payment fails the day's step.
fn collect<'a: 'g, 'g>(
    market: &Market,
    averaging: Averaging,
    currency: Option<&str>,
    date: Date,
    balances: &mut Vec<(&'a str, Decimal)>,
    groups: impl Iterator<Item = (&'g Group<'a>, &'g Sums)>,
) -> Result<(Decimal, Decimal), Diagnostic> {
    let brought = cash_value(market, currency, balances, date)?;
    for (group, sums) in groups {
        let totals = sums.totals(group.unit_places, averaging);
        let paid = totals.coupon.unwrap_or_default().checked_add(totals.principal.unwrap_or_default());
        let paid = paid.ok_or_else(|| too_large(date))?;
        match balances.iter_mut().find(|(currency, _)| *currency == group.currency) {
            Some((_, held)) => *held = held.checked_add(paid).ok_or_else(|| too_large(date))?,
            None => balances.push((group.currency, paid)),
        }
    }
    Ok((brought, cash_value(market, currency, balances, date)?))
}
