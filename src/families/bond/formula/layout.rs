//! The distinct holdings of many groups, laid out so that a group's sum takes a few steps however many bonds it has.
//!
//! Holdings that are in the same groups form a cell, and a running total is kept over the cells. A group is a few
//! runs of neighbouring cells, or else a group much like it with a few runs added and taken away.

use super::sums::Sums;
use super::valuation::Group;
use crate::basics::bits::Bits;
use crate::market::BondId;

/// How many groups of about its size are searched for the one most like a group.
const NEIGHBOURS: usize = 48;

pub(super) struct Layout {
    pub positions: Vec<(BondId, i64)>,
    /// The positions after which a running total is kept.
    pub cuts: Vec<usize>,
    /// In an order in which each group comes after the one that it starts from.
    recipes: Vec<Recipe>,
}

struct Recipe {
    group: usize,
    like: Option<usize>,
    /// The running totals to add and to subtract.
    steps: Vec<(u32, u32)>,
}

impl Layout {
    pub fn new(groups: &[&Group<'_>], bonds: usize) -> Self {
        let mut by_size: Vec<usize> = (0..groups.len()).collect();
        by_size.sort_by_key(|group| std::cmp::Reverse(groups[*group].holdings.len()));

        // For each position, a bit for each group that holds it, the largest first; and the next position of its bond.
        let words = groups.len().div_ceil(64);
        let mut positions = Vec::<(BondId, i64)>::new();
        let mut holders = Vec::<u64>::new();
        let mut next = Vec::new();
        let mut first: Vec<Option<usize>> = vec![None; bonds];
        for (rank, group) in by_size.iter().enumerate() {
            for &(bond, units) in &groups[*group].holdings {
                let known =
                    std::iter::successors(first[bond as usize], |at| next[*at]).find(|at| positions[*at].1 == units);
                let position = known.unwrap_or_else(|| {
                    next.push(first[bond as usize].replace(positions.len()));
                    positions.push((bond, units));
                    holders.resize(holders.len() + words, 0);
                    positions.len() - 1
                });
                holders[position * words + rank / 64] |= 1 << (63 - rank % 64);
            }
        }
        let holders_of = |position: usize| &holders[position * words..][..words];
        let mut order: Vec<usize> = (0..positions.len()).collect();
        order.sort_by(|a, b| holders_of(*a).cmp(holders_of(*b)));
        let cells: Vec<&[usize]> = order.chunk_by(|a, b| holders_of(*a) == holders_of(*b)).collect();

        let mut cuts = Vec::new();
        let mut cells_by_rank = vec![Bits::none(cells.len() + 1); groups.len()];
        for (cell, alike) in cells.iter().enumerate() {
            cuts.push(cuts.last().unwrap_or(&0) + alike.len());
            for (word, mut bits) in holders_of(alike[0]).iter().copied().enumerate() {
                while bits != 0 {
                    cells_by_rank[word * 64 + 63 - bits.trailing_zeros() as usize].set(cell, true);
                    bits &= bits - 1;
                }
            }
        }
        let positions = order.iter().map(|at| positions[*at]).collect();
        Self { positions, cuts, recipes: recipes(&by_size, &cells_by_rank, &Bits::none(cells.len() + 1)) }
    }

    /// Each group's sums, from the running totals over the cells, which begin with zero.
    pub fn sum_groups(&self, running: &[Sums], sums: &mut Vec<Sums>) {
        sums.resize(self.recipes.len(), Sums::default());
        for Recipe { group, like, steps } in &self.recipes {
            let mut sum = like.map_or_else(Sums::default, |like| sums[like]);
            for (added, subtracted) in steps {
                sum.add(&running[*added as usize]);
                sum.subtract(&running[*subtracted as usize]);
            }
            sums[*group] = sum;
        }
    }
}

fn recipes(by_size: &[usize], cells: &[Bits], none: &Bits) -> Vec<Recipe> {
    let edges: Vec<Bits> = cells.iter().map(Bits::edges).collect();
    let runs = |cells: Bits| {
        let edges: Vec<u32> = cells.edges().ones().map(|edge| edge as u32).collect();
        edges.as_chunks().0.iter().map(|&[start, end]| (start, end)).collect::<Vec<_>>()
    };
    let recipe = |rank: usize| {
        let others =
            (rank.saturating_sub(NEIGHBOURS)..rank).map(|other| (edges[rank].distance(&edges[other]), Some(other)));
        let like = others.chain([(edges[rank].distance(none), None)]).min().and_then(|(_, like)| like);
        let base = like.map_or(none, |like| &cells[like]);
        let added = runs(cells[rank].without(base)).into_iter().map(|(start, end)| (end, start));
        Recipe {
            group: by_size[rank],
            like: like.map(|like| by_size[like]),
            steps: added.chain(runs(base.without(&cells[rank]))).collect(),
        }
    };
    (0..by_size.len()).map(recipe).collect()
}
