//! Sets of small numbers, a bit for each.

#[derive(Clone, Debug)]
pub(crate) struct Bits(Vec<u64>);

impl Bits {
    /// The empty set, with room for numbers below `size`.
    pub fn none(size: usize) -> Self {
        Self(vec![0; size.div_ceil(64)])
    }

    /// The places of the items that pass `test`.
    #[inline]
    pub fn passing<T>(items: &[T], test: impl Fn(&T) -> bool) -> Self {
        Self(items.chunks(64).map(|items| word_of(items, &test)).collect())
    }

    /// Bit `n` of the words, from the lowest of the first, stands for the number `n`.
    #[cfg(feature = "parquet")]
    pub fn from_words(words: Vec<u64>) -> Self {
        Self(words)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// How many members are less than `number`, if it is one.
    pub fn rank(&self, number: usize) -> Option<usize> {
        let earlier = self.0[..number / 64].iter().copied().chain([self.0[number / 64] & !(u64::MAX << (number % 64))]);
        self.get(number).then(|| earlier.map(|word| word.count_ones() as usize).sum())
    }

    /// `values` at the places of the members, and `empty` at the others below `size`.
    pub fn spread<T: Copy>(&self, values: &[T], size: usize, empty: T) -> Vec<T> {
        let mut cells = vec![empty; size.next_multiple_of(64)];
        let mut values = values.iter();
        for (word, cells) in self.0.iter().zip(cells.as_chunks_mut::<64>().0) {
            ones_of(*word).zip(&mut values).for_each(|(at, value)| cells[at % 64] = *value);
        }
        cells.truncate(size);
        cells
    }

    #[inline]
    pub fn set(&mut self, at: usize, is_in: bool) {
        self.0[at / 64] = self.0[at / 64] & !(1 << (at % 64)) | u64::from(is_in) << (at % 64);
    }

    #[inline]
    pub fn get(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    pub fn intersect(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own &= other);
    }

    pub fn without(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(own, other)| own & !other).collect())
    }

    /// How many numbers are in just one of the two.
    pub fn distance(&self, other: &Self) -> u32 {
        self.0.iter().zip(&other.0).map(|(own, other)| (own ^ other).count_ones()).sum()
    }

    /// The numbers at which a run of members starts, or has just ended. The last number must not be a member.
    pub fn edges(&self) -> Self {
        let before = std::iter::once(&0).chain(&self.0);
        Self(self.0.iter().zip(before).map(|(word, before)| word ^ (word << 1 | before >> 63)).collect())
    }

    /// In order.
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(at, word)| ones_of(*word).map(move |bit| at * 64 + bit))
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(flags: I) -> Self {
        Self::from(&flags.into_iter().collect::<Vec<_>>()[..])
    }
}

impl From<&[bool]> for Bits {
    fn from(flags: &[bool]) -> Self {
        Self::passing(flags, |flag| *flag)
    }
}

/// A bit for each of up to 64 items that passes `test`. The compiler makes vector instructions of it.
#[inline(always)]
pub(crate) fn word_of<T>(items: &[T], test: impl Fn(&T) -> bool) -> u64 {
    /// Moves the lowest bit of each byte of a word into its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; 64];
    match items.first_chunk::<64>() {
        Some(items) => flags = std::array::from_fn(|at| u8::from(test(&items[at]))),
        None => flags.iter_mut().zip(items).for_each(|(flag, item)| *flag = test(item).into()),
    }
    let bytes = flags.as_chunks::<8>().0.iter().map(|word| u64::from_le_bytes(*word).wrapping_mul(GATHER) >> 56);
    bytes.enumerate().fold(0, |bits, (at, byte)| bits | byte << (8 * at))
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub(crate) fn ones_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

/// A set that finds a member's place in its order without searching.
#[derive(Clone, Debug, Default)]
pub(crate) struct RankedBits {
    /// The empty words before the first member take no room.
    first_word: usize,
    /// Each with the count of members before it.
    words: Vec<(u64, u32)>,
}

impl RankedBits {
    /// `members` may come in any order, and a repeated one counts once.
    pub fn new(members: &[u32]) -> Self {
        let (least, most) = members.iter().fold((u32::MAX, 0), |(least, most), at| (least.min(*at), most.max(*at)));
        let mut set = Self::spanning(least.min(most), most);
        members.iter().for_each(|member| set.words[*member as usize / 64 - set.first_word].0 |= 1 << (member % 64));
        set.ranked()
    }

    /// The same, faster. `None` unless `members` are ascending, without repeats.
    pub fn from_ascending(members: &[u32]) -> Option<Self> {
        members.iter().zip(members.get(1..)?).fold(true, |all, (a, b)| all & (a < b)).then_some(())?;
        let mut set = Self::spanning(*members.first()?, *members.last()?);
        // The word is built in a register, so that no step waits for the last one's store.
        let mut at = 0;
        let mut word = 0;
        for member in members {
            let own = *member as usize / 64 - set.first_word;
            word = std::hint::select_unpredictable(own == at, word, 0) | 1 << (member % 64);
            at = own;
            set.words[at].0 = word;
        }
        Some(set.ranked())
    }

    fn spanning(least: u32, most: u32) -> Self {
        Self { first_word: least as usize / 64, words: vec![(0, 0); (most / 64 + 1 - least / 64) as usize] }
    }

    fn ranked(mut self) -> Self {
        let mut count = 0;
        for (word, before) in &mut self.words {
            *before = count;
            count += word.count_ones();
        }
        self
    }

    pub fn len(&self) -> usize {
        self.words.last().map_or(0, |(word, before)| (before + word.count_ones()) as usize)
    }

    /// How many members are less than `number`, if it is one.
    #[inline(always)]
    pub fn rank(&self, number: u32) -> Option<usize> {
        let (word, before) = self.words.get((number as usize / 64).wrapping_sub(self.first_word))?;
        let up_to = word << (63 - number % 64);
        (up_to >> 63 == 1).then(|| (before + up_to.count_ones() - 1) as usize)
    }

    /// In order.
    pub fn to_vec(&self) -> Vec<u32> {
        self.within(0..u32::MAX).1
    }

    /// How many members come before `range`, and those within it.
    pub fn within(&self, range: std::ops::Range<u32>) -> (usize, Vec<u32>) {
        let word_at = |number: usize| number.saturating_sub(self.first_word).min(self.words.len());
        let start = word_at(range.start as usize / 64);
        let end = word_at(range.end.div_ceil(64) as usize);
        let count_before = |at: usize| self.words.get(at).map_or(self.len(), |(_, before)| *before as usize);
        let mut skipped = count_before(start);
        let mut members = Vec::with_capacity(range.len().min(self.len()));
        for (first, (word, _)) in ((self.first_word + start) * 64..).step_by(64).zip(&self.words[start..end]) {
            let below = |limit: u32| word & !u64::MAX.unbounded_shl((limit as usize).saturating_sub(first) as u32);
            let mut own = below(range.end) & !below(range.start);
            skipped += below(range.start).count_ones() as usize;
            members.extend((0..own.count_ones()).map(|_| {
                let member = first as u32 + own.trailing_zeros();
                own &= own - 1;
                member
            }));
        }
        (skipped, members)
    }

    /// Passes on the members that `seen` lacks, and adds them to it.
    pub fn each_unseen(&self, seen: &mut Bits, mut visit: impl FnMut(usize)) {
        for ((at, (word, _)), seen) in (self.first_word..).zip(&self.words).zip(seen.0.iter_mut().skip(self.first_word))
        {
            ones_of(word & !*seen).for_each(|bit| visit(at * 64 + bit));
            *seen |= word;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_is_the_place_in_the_sorted_members() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let least = random.u32(..300);
            let mut members: Vec<u32> = (0..random.usize(..90)).map(|_| random.u32(least..least + 200)).collect();
            let set = RankedBits::new(&members);
            members.sort_unstable();
            members.dedup();
            let quick = RankedBits::from_ascending(&members).unwrap_or_default();
            assert_eq!(quick.to_vec(), members);
            assert_eq!((set.len(), set.to_vec()), (members.len(), members.clone()));
            let start = random.u32(..300);
            let end = random.u32(300..600);
            let [before, through] = [start, end].map(|limit| members.partition_point(|member| *member < limit));
            assert_eq!(set.within(start..end), (before, members[before..through].to_vec()));
            (0..600).for_each(|number| assert_eq!(set.rank(number), members.binary_search(&number).ok()));
        }
    }
}
