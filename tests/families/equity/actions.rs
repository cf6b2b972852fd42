//! Each corporate action, also when it is late, corrected, or meets a suspension.

use super::{Case, DAYS};
use crate::support::{assert_near, number};

const FLAT: (&str, &str) = ("B", "100 100 100 100");

#[test]
fn a_dividend_counts_only_in_a_return_index_and_is_taxed_by_a_field() {
    let case = Case::new(&[("A", "100 96 96"), ("B", "100 100 98")]).actions("A,4,dividend,,4 B,5,dividend,,2");
    case.has_levels("X", &[100.0, 98.0, 97.0]).has_levels("TR", &[100.0; 3]);
    case.has_levels("NR", &[100.0, 99.3, 99.3 * (194.0 + 1.8) / 196.0]);
}

#[test]
fn a_special_dividend_changes_the_divisor_and_costs_a_net_index_its_tax() {
    let case = Case::new(&[("A", "100 80 88"), ("B", "100 100 100")]).actions("A,4,special_dividend,,20");
    let last = 100.0 * 188.0 / 180.0;
    case.has_levels("X", &[100.0, 100.0, last]).has_levels("TR", &[100.0, 100.0, last]);
    case.has_levels("NR", &[100.0, 100.0 * 173.0 / 180.0, last * 173.0 / 180.0]);
    let divisors: Vec<f64> = case.csv("run X").iter().map(|row| number(row, "divisor")).collect();
    assert_eq!(divisors, [20.0, 18.0, 18.0]);
    assert_eq!(case.csv("run TR")[1]["divisor"], "");
}

#[test]
fn a_rights_issue_is_taken_up_only_below_the_price() {
    let taken = Case::new(&[("A", "100 80 88 88"), FLAT]).actions("A,4,rights,0.5,40");
    taken.has_levels("X", &[100.0, 100.0, 100.0 * 232.0 / 220.0, 100.0 * 232.0 / 220.0]);
    Case::new(&[("A", "100 100 110 110"), FLAT])
        .actions("A,4,rights,0.5,100")
        .has_levels("X", &[100.0, 100.0, 105.0, 105.0]);
}

#[test]
fn a_spin_off_is_sold_at_its_worth_or_held_until_the_next_list() {
    let closes = [("A", "100 70 70 70"), FLAT, ("C", "55 - 60 90")];
    Case::new(&closes).actions("A,4,spin_off,0.5,60").has_levels("X", &[100.0; 4]);
    // Its close from before the ex-date does not count, so it is worth nothing until the next.
    let held = Case::new(&closes).actions("A,4,spin_off,0.5,,C");
    held.has_levels("X", &[100.0, 85.0, 100.0, 107.5]);
    let later = held.with("lists", "list,from,id\nL,2024-03-04,A\nL,2024-03-04,B\nL,2024-03-06,A\nL,2024-03-06,B\n");
    later.has_levels("X", &[100.0, 85.0, 100.0, 100.0]);
    assert_near(number(&later.csv("turnover X")[0], "turnover"), 15.0, 0.0);
}

#[test]
fn a_delisted_share_leaves_at_its_last_close_or_at_the_amount() {
    let closes = [("A", "100 120 - -"), ("B", "100 100 110 121")];
    Case::new(&closes).actions("A,5,delisting").has_levels("X", &[100.0, 110.0, 121.0, 133.1]);
    Case::new(&closes).actions("A,5,delisting,,130").has_levels("X", &[100.0, 110.0, 120.0, 132.0]);
    let worthless = Case::new(&closes).actions("A,5,delisting,,0");
    worthless.has_levels("X", &[100.0, 110.0, 55.0, 60.5]);
    assert_eq!(worthless.csv("run X")[2]["constituents"], "1");
    let emptied = Case::new(&closes).actions("A,5,delisting B,5,delisting");
    assert_eq!(emptied.csv("run X")[3]["status"], "frozen");
}

#[test]
fn a_suspended_share_keeps_its_adjusted_close() {
    let case = Case::new(&[("A", "100 - - 27.5"), FLAT]).actions("A,4,split,2 A,5,split,2");
    case.has_levels("X", &[100.0, 100.0, 100.0, 105.0]);
    assert_near(number(&case.csv("run X --from 2024-03-05 --rebase 100")[1], "value"), 105.0, 0.0);
}

#[test]
fn what_is_learnt_or_corrected_late_counts_on_the_day_it_is_known() {
    let closes = [("A", "100 96 96 96"), FLAT];
    Case::new(&closes).actions("A,4,dividend,,4,,5").has_levels("TR", &[100.0, 98.0, 100.0, 100.0]);
    let corrected = Case::new(&closes).actions("A,4,dividend,,3 A,4,dividend,,4,,6");
    corrected.has_levels("TR", &[100.0, 99.5, 99.5, 99.5 * 197.0 / 196.0]);
    Case::new(&closes).actions("A,4,dividend,,3,,1 A,4,dividend,,4,,2").has_levels("TR", &[100.0; 4]);

    let split = [("A", "100 25 25 25"), FLAT];
    Case::new(&split).actions("A,4,split,4,,,5").has_levels("X", &[100.0, 62.5, 100.0, 100.0]);
    Case::new(&split).actions("A,4,split,2 A,4,split,4,,,6").has_levels("X", &[100.0, 75.0, 75.0, 100.0]);
    // The late dividend is for a share as it was before the split.
    let both = Case::new(&[("A", "100 96 48 48"), FLAT]).actions("A,4,dividend,,4,,6 A,5,split,2");
    both.has_levels("TR", &[100.0, 98.0, 98.0, 100.0]);
}

#[test]
fn late_news_is_not_for_an_index_that_bought_the_share_after_the_ex_date() {
    let lists = "list,from,id\nL,2024-03-04,B\nL,2024-03-05,A\nL,2024-03-05,B\n";
    let bought = Case::new(&[("A", "100 50 50 50"), FLAT]).with("lists", lists);
    let bought = bought.actions("A,4,split,2,,,6 A,4,dividend,,5,,6 B,1,dividend,,5,,5");
    bought.has_levels("TR", &[100.0; 4]);
    assert_near(number(&bought.csv("run TR --from 2024-03-05 --rebase 100")[1], "value"), 100.0, 0.0);
    // On the day of the news it has no close, and its last has the split in it already.
    let unpriced = Case::new(&[("A", "100 50 - 50"), FLAT]).actions("A,4,split,2,,,5");
    unpriced
        .has_levels("X", &[100.0, 75.0, 100.0, 100.0])
        .run("run X")
        .says("before its action is known")
        .says("counts only on 2024-03-05");
}

#[test]
fn an_action_on_a_closed_day_counts_on_the_next() {
    Case::new(&[("A", "100 50 55 55"), FLAT]).actions("A,2,split,2").has_levels("X", &[100.0, 100.0, 105.0, 105.0]);
}

#[test]
fn a_price_weighted_index_keeps_one_share_after_a_split() {
    let case = Case::new(&[("A", "100 50 65 65"), FLAT]).actions("A,4,split,2");
    let case = case.defined("universe: { list: L }\nweighting: { scheme: price }");
    case.with("equities", "id,issuer,currency\nA,A,USD\nB,B,USD\n").has_levels("X", &[100.0, 100.0, 110.0, 110.0]);
}

#[test]
fn a_given_quantity_is_that_of_its_first_day() {
    let case = Case::new(&[("A", "100 55 55 55"), FLAT]).actions("A,4,split,2");
    case.with("lists", "list,from,id,quantity\nL,2024-03-04,A,2\nL,2024-03-04,B,1\n")
        .has_levels("X", &[100.0, 105.0, 105.0, 105.0]);
}

/// A rights issue brings in new money, so it is the same as a split only for a price of nothing, or for a share that is
/// the whole index. At any price it leaves the level of its own day as it is.
#[test]
fn a_split_or_a_rights_issue_with_prices_to_match_changes_no_level() {
    const REVIEW: &str = "review: { months: [2, 3], day: 1, effective: { trading_days_later: 1 } }\n\
        amendments: [{ effective: 2024-03-02, reason: Again, review: { day: 7, cut_off: 2, effective: { trading_days_later: 2 } } }]";
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut walk = || Vec::from_iter((0..DAYS.len()).map(|_| f64::from(random.u32(90..110)) * 3.0));
        let mut paths = [walk(), walk(), walk()];
        let scheme = ["market_value", "free_float_value", "equal"][seed as usize % 3];
        let settings =
            format!("{REVIEW}\nweighting: {{ scheme: {scheme}, caps: {{ one: {{ per: issue, max: 0.34 }} }} }}");
        let day = random.usize(1..DAYS.len());
        let levels = |paths: &[Vec<f64>; 3], action: &str| {
            let texts = paths.each_ref().map(|path| Vec::from_iter(path.iter().map(f64::to_string)).join(" "));
            let case = Case::new(&[("A", &texts[0]), ("B", &texts[1]), ("C", &texts[2])]);
            let action = if action.is_empty() { String::new() } else { format!("A,{},{action}", &DAYS[day][8..]) };
            case.actions(&action).defined(&settings).levels("TR")
        };
        let moved = |paths: &[Vec<f64>; 3], change: &dyn Fn(f64) -> f64| {
            let mut paths = paths.clone();
            paths[0][day..].iter_mut().for_each(|close| *close = change(*close));
            paths
        };
        let same = |one: &[f64], other: &[f64]| one.iter().zip(other).for_each(|(a, b)| assert_near(*a, *b, 1e-7));
        let plain = levels(&paths, "");
        assert_eq!(plain.len(), DAYS.len());
        let ratio = [2.0, 0.1, 1.5, 4.0][random.usize(..4)];
        same(&plain, &levels(&moved(&paths, &|close| close / ratio), &format!("split,{ratio}")));
        same(&plain, &levels(&moved(&paths, &|close| close / 1.5), "rights,0.5,0"));

        paths.iter_mut().for_each(|path| path[day] = path[day - 1]);
        let with_rights = levels(&moved(&paths, &|close| (close + 0.5 * 120.0) / 1.5), "rights,0.5,120");
        same(&levels(&paths, "")[..=day], &with_rights);
    }
}
