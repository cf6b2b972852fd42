//! Why each bond is in a curve's base, or is not.

use std::fmt;
use std::sync::Arc;

use super::base::{Base, Origin, base_facts};
use crate::basics::date::Date;
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::number::from_float;
use crate::basics::text::cite;
use crate::language::{Clause, Index};
use crate::review::{Dates, FamilyReason, Membership, Outcome, Reason, Report, ReviewContext, Reviewer};

/// How a bond stands to the base, beyond the eligibility rules.
#[derive(Clone, Debug)]
pub(super) enum Standing {
    InNoGroup,
    /// With the least factor of its group and that rule's clause, if it falls short of it.
    Liquidity {
        factor: f64,
        group: String,
        trades: f64,
        shortfall: Option<(f64, Option<Clause>)>,
    },
    SetByExchange {
        date: Date,
        is_in: bool,
    },
    Eligible,
    /// In basis points.
    Sigma {
        sigma: f64,
        is_base_issue: bool,
    },
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InNoGroup => f.write_str("in no maturity group"),
            Self::Liquidity { factor, group, trades, shortfall } => {
                write!(f, "liquidity {factor:.4} in the {group} group from {trades} trades")?;
                shortfall
                    .iter()
                    .try_for_each(|(least, clause)| write!(f, ", below the {least} needed{}", cite(clause.as_ref())))
            }
            Self::SetByExchange { date, is_in } => {
                write!(f, "{} the base that the exchange set on {date}", if *is_in { "in" } else { "not in" })
            }
            Self::Eligible => f.write_str("eligible"),
            Self::Sigma { sigma, is_base_issue } => {
                write!(f, "sigma {sigma:.2} bp{}", if *is_base_issue { "; a base issue" } else { "" })
            }
        }
    }
}

impl FamilyReason for Standing {
    fn cause(&self) -> Option<&'static str> {
        Some("not in the base")
    }
}

/// The base that a review on `day` gives, with reasons.
pub(super) fn report<'a>(reviewer: &Reviewer<'a>, index: &'a Index, day: Date) -> Result<Report<'a>> {
    let market = reviewer.market;
    let spec = index.at(day);
    let dates = Dates::on(index, market, day)
        .ok_or_else(|| Diagnostic::error(Code::NotApplicable, "this index has no reviews"))?;
    let base = Base::new(reviewer, index, Origin::find(index, market, day, Some(dates)))?;
    let facts = base_facts(reviewer, index, day, base.origin.judged_on(index).unwrap_or(day))?;
    let nobody = Membership::default();
    let context = ReviewContext::new(reviewer, &facts, spec, day, &nobody);
    let mut outcomes = Vec::new();
    for (row, &bond) in facts.instruments().iter().enumerate() {
        let findings = context.findings(reviewer, &spec.eligibility, row, true)?;
        let constituent = base.constituents.iter().find(|constituent| constituent.bond == bond);
        let (volume, standing) = base.standings.get(&bond).cloned().unzip();
        let mut reasons = if constituent.is_none() { Reason::failures(&findings) } else { Vec::new() };
        let by_origin = match base.origin {
            Origin::Exchange(date, _) if reasons.is_empty() => {
                Some(Standing::SetByExchange { date, is_in: constituent.is_some() })
            }
            Origin::Provisional(_) if constituent.is_some() => Some(Standing::Eligible),
            _ => None,
        };
        let sigma = constituent.map(|own| Standing::Sigma { sigma: own.sigma, is_base_issue: own.is_base_issue });
        reasons.extend([standing, by_origin, sigma].into_iter().flatten().map(|own| Reason::OfFamily(Arc::new(own))));
        let weight = constituent.and_then(|constituent| from_float(constituent.weight));
        outcomes.push(Outcome {
            figures: Vec::new(),
            instrument: bond,
            included: constituent.is_some(),
            volume,
            weight,
            reasons,
            findings,
        });
    }
    Ok(Report {
        universe: reviewer.universe,
        spec,
        dates: Dates { effective: day, ..dates },
        held_on: day,
        from: day,
        outcomes,
        frozen: false,
        list: None,
        warnings: base.caveat().into_iter().collect(),
    })
}
