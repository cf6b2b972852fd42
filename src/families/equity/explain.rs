//! An equity index's step on one day.

use rust_decimal::Decimal;

use super::basket::{Applied, Basket, Holding};
use super::constituents::opened;
use super::step::{Step, Totals, float_rates};
use super::{Kind, divisor, reviewer};
use crate::basics::diagnostic::Result;
use crate::basics::number::{brief, from_float, round, to_float};
use crate::families::verdicts::{decisions_table, level_on, note_list};
use crate::families::{Calculator, Point, Question, Status};
use crate::language::Index;
use crate::language::spec::Spec;
use crate::market::equity::{ActionKind, Effect, Equities};
use crate::tables::{Cell, Document, Table};

const LARGEST_SHOWN: usize = 5;

fn figure(number: f64) -> Cell<'static> {
    from_float(number).map(|number| brief(number, 6)).into()
}

/// One day's step, with all that went into it.
struct Explained<'a> {
    equities: &'a Equities,
    spec: &'a Spec,
    basket: Basket,
    step: Step,
    rates: Vec<f64>,
    totals: Totals,
    previous: &'a Point,
    point: &'a Point,
    places: u32,
}

pub(super) fn of_level(calculator: &Calculator<'_>, index: &Index, question: &Question<'_>) -> Result<Document> {
    let market = calculator.market;
    let date = question.at.date();
    let run = calculator.run_one_unnamed(index)?;
    let spec = index.at(date);
    let at = level_on(&run, date)?;
    let point = &run.points[at];
    let mut document = Document::new(format!("{} on {date}", index.code()));
    document.warnings.clone_from(&run.warnings);
    document.facts([
        ("index", index.code().to_owned().into()),
        ("time", date.into()),
        ("value", point.published(&spec.rounding, question.decimals).0.into()),
        ("status", point.status.name().into()),
        ("divisor", divisor(point).map(|divisor| round(divisor, 6)).into()),
        ("constituents", point.constituents.into()),
        ("start", run.origin.clone().into()),
    ]);
    let (Some(previous), Some(list)) = (at.checked_sub(1).map(|before| &run.points[before]), run.history.on(date))
    else {
        document.note("This is the first day of the run, so there is no step to explain.");
        return Ok(document);
    };
    note_list(&mut document, list);
    if point.status == Status::Frozen {
        document.note(format!("Too few constituents are left, so the level stays as it was on {}.", previous.time));
    } else {
        let eve = index.trading_days(market).on_or_before(previous.time.date());
        let (mut basket, step) = opened(calculator, index, list, (eve, date))?;
        basket.close(&market.equities, eve);
        let explained = Explained {
            equities: &market.equities,
            spec,
            rates: float_rates(market, spec, &basket, date)?,
            totals: step.totals(market, spec, &basket)?,
            basket,
            step,
            previous,
            point,
            places: question.decimals.unwrap_or(0).max(8),
        };
        explained.formula(&mut document);
        explained.actions(&mut document);
        explained.holdings(&mut document);
    }
    decisions_table(&mut document, &reviewer(calculator), index, list, date);
    Ok(document)
}

impl Explained<'_> {
    /// Money in the index's currency as index points.
    fn points(&self, money: f64) -> Decimal {
        from_float(money / self.totals.before)
            .and_then(|part| part.checked_mul(self.previous.value))
            .unwrap_or_default()
    }

    fn formula(&self, document: &mut Document) {
        let Totals { before, after, income, .. } = self.totals;
        let (dividend, meaning) = match Kind::of(self.spec) {
            Kind::Price => ("P", ""),
            Kind::Gross => ("(P + D)", "D the dividend, "),
            Kind::Net => ("(P + D)", "D the dividend less the tax on it and on any special one, "),
        };
        let chained = self.points(after + income);
        let [level, result] = [self.previous.value, chained].map(|level| round(level, self.places));
        let sum = after + income;
        document.note(format!(
            "level = previous x sum q {dividend} X / sum q P' X'\n      = {level} x {sum:.2} / {before:.2} = {result}"
        ));
        document.note(format!(
            "q is the shares held, P the close, {meaning}X the exchange rate; ' marks the last close, adjusted for the day's actions."
        ));
        let mut parts = vec![("previous", self.previous.value), ("price", self.points(after - before))];
        parts.extend((Kind::of(self.spec) != Kind::Price).then(|| ("dividends", self.points(income))));
        parts.extend(self.spec.formula.step.is_some().then_some(("step_hook", self.point.value - chained)));
        parts.push(("level", self.point.value));
        document.facts(parts.into_iter().map(|(part, points)| (part, round(points, self.places).into())));
    }

    fn actions(&self, document: &mut Document) {
        let level = to_float(self.previous.value);
        let is_price_index = Kind::of(self.spec) == Kind::Price;
        let change = |applied: &Applied| applied.change * self.step.old_rates[applied.holding.currency] / level;
        let row = |(applied, income): (&Applied, &f64)| {
            let Applied { event, holding, .. } = applied;
            let action = self.equities.action_of(event);
            let note = match event.effect {
                _ if event.is_correction => "corrected: only the difference counts".to_owned(),
                _ if event.date > action.ex_date => format!("learnt late; it went ex on {}", action.ex_date),
                Effect::NewHolding { other, .. } => {
                    format!("{} is held until the next list", self.equities.shares.id(other))
                }
                Effect::Restructuring { growth, .. } if growth == 1.0 && action.kind == ActionKind::Rights => {
                    "not taken up, as the price is no higher".to_owned()
                }
                _ => String::new(),
            };
            vec![
                self.equities.shares.id(event.share).to_string().into(),
                action.kind.name().into(),
                action.ratio.map_or(Cell::Empty, figure),
                action.amount.map_or(Cell::Empty, figure),
                figure(holding.opening_price),
                figure(event.effect.price_after(holding.opening_price)),
                is_price_index.then(|| figure(change(applied))).into(),
                (*income != 0.0).then(|| round(self.points(income * self.rates[holding.currency]), self.places)).into(),
                (!note.is_empty()).then_some(note).into(),
            ]
        };
        let names = ["id", "type", "ratio", "amount", "last_close", "adjusted", "divisor_change", "points", "note"];
        let rows = self.step.applied.iter().zip(&self.step.income).map(row);
        document.table("actions", "Corporate actions", Table::from_rows(&names, rows));
        if let Some(old) = divisor(self.previous).filter(|_| is_price_index) {
            let by_actions: f64 = self.step.applied.iter().map(change).sum();
            let by_list = self.totals.before / level - by_actions - to_float(old);
            document
                .facts([("previous_divisor", round(old, 6).into()), ("divisor_change_by_actions", figure(by_actions))]);
            // Less than this is the noise of the sums.
            if by_list.abs() > 1e-10 * to_float(old) {
                document.facts([("divisor_change_by_list", figure(by_list))]);
            }
        }
    }

    fn holdings(&self, document: &mut Document) {
        let id = |holding: &Holding| Cell::from(self.equities.shares.id(holding.share).to_string());
        let worth = |holding: &Holding| holding.quantity * holding.price * self.rates[holding.currency];
        let gain = |holding: &Holding| {
            let paid = self.step.applied.iter().zip(&self.step.income).filter(|(applied, _)| {
                (applied.holding.share, applied.holding.spun_off_on) == (holding.share, holding.spun_off_on)
            });
            let income = paid.map(|(_, income)| income * self.rates[holding.currency]).sum::<f64>();
            worth(holding) + income - holding.quantity * holding.opening_price * self.step.old_rates[holding.currency]
        };
        let mut ranked: Vec<_> = self.basket.holdings.iter().map(|holding| (gain(holding), holding)).collect();
        ranked.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        let rows = ranked.into_iter().map(|(gain, holding)| {
            let figures = [worth(holding) / self.totals.after, holding.quantity, holding.opening_price, holding.price];
            [id(holding), round(self.points(gain), self.places).into()].into_iter().chain(figures.map(figure)).collect()
        });
        let table = Table::from_rows(&["id", "points", "weight", "quantity", "previous_price", "price"], rows);
        document.excerpt("contributors", "Largest contributors, in index points", table, LARGEST_SHOWN);

        let carried =
            self.basket.holdings.iter().filter(|holding| holding.priced_on < self.basket.date && !holding.is_leaving);
        let rows = carried.map(|holding| vec![id(holding), figure(holding.price), holding.priced_on.into()]);
        document.table("carried_prices", "Carried prices", Table::from_rows(&["id", "price", "priced_on"], rows));
    }
}
