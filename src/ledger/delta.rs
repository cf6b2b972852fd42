//! A file as its differences from an earlier version, line by line.
//!
//! A delta is a run of steps. A step is three little-endian 64-bit numbers and some bytes: the offset and length of
//! a stretch to copy from the earlier version, then the length of the new bytes that follow.

use rustc_hash::FxHashMap;

/// A shorter match costs more as a step than as bytes.
const SHORTEST_COPY: usize = 16;

pub(super) fn step_head(offset: u64, length: u64, count: u64) -> Vec<u8> {
    [offset, length, count].map(u64::to_le_bytes).concat()
}

fn push_step(delta: &mut Vec<u8>, (offset, length): (usize, usize), new: &[u8]) {
    delta.extend(step_head(offset as u64, length as u64, new.len() as u64));
    delta.extend_from_slice(new);
}

/// The length of the whole lines that `a` and `b` begin with alike.
fn common_lines(a: &[u8], b: &[u8]) -> usize {
    const STRIDE: usize = 64;
    let rough = a.chunks_exact(STRIDE).zip(b.chunks_exact(STRIDE)).take_while(|(a, b)| a == b).count() * STRIDE;
    let alike = rough + a[rough..].iter().zip(&b[rough..]).take_while(|(a, b)| a == b).count();
    memchr::memrchr(b'\n', &a[..alike]).map_or(0, |at| at + 1)
}

pub(super) fn encode(old: &[u8], new: &[u8]) -> Vec<u8> {
    // A table that has only grown needs no index of its lines.
    let start = common_lines(old, new);
    let mut offsets = FxHashMap::<&[u8], usize>::default();
    let mut offset = start;
    for line in old[start..].split_inclusive(|byte| *byte == b'\n') {
        offsets.entry(line).or_insert(offset);
        offset += line.len();
    }
    let mut delta = Vec::new();
    let mut copy = (0, start);
    let mut copied_to = start;
    let mut at = start;
    while at < new.len() && !offsets.is_empty() {
        let end = memchr::memchr(b'\n', &new[at..]).map_or(new.len(), |length| at + length + 1);
        let found =
            offsets.get(&new[at..end]).map(|offset| (*offset, common_lines(&old[*offset..], &new[at..]).max(end - at)));
        match found.filter(|(_, length)| *length >= SHORTEST_COPY) {
            Some(found) => {
                push_step(&mut delta, copy, &new[copied_to..at]);
                copy = found;
                at += found.1;
                copied_to = at;
            }
            None => at = end,
        }
    }
    push_step(&mut delta, copy, &new[copied_to..]);
    delta
}

/// A version as stretches of deltas, so that applying a further one copies no text.
#[derive(Default)]
pub(super) struct Pieces {
    deltas: Vec<Vec<u8>>,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Piece {
    /// Where it ends in the version.
    end: usize,
    delta: usize,
    offset: usize,
    length: usize,
}

/// How a version differs from the one before it. A later variant says less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    /// It has all of that one, and then perhaps more.
    Appended,
    /// It has all of that one in order, with more in between.
    Inserted,
    Other,
}

impl Pieces {
    pub fn len(&self) -> usize {
        self.pieces.last().map_or(0, |last| last.end)
    }

    /// The text from `start` on, which must be where an earlier version ended that this has only added to.
    pub fn from(&self, start: usize) -> impl Iterator<Item = &[u8]> {
        let pieces = &self.pieces[self.pieces.partition_point(|piece| piece.end <= start)..];
        pieces.iter().map(|piece| &self.deltas[piece.delta][piece.offset..][..piece.length])
    }

    /// `None` if `delta` is damaged.
    pub fn apply(&mut self, delta: Vec<u8>) -> Option<Change> {
        let size = self.len();
        let added = delta.len().checked_sub(24)?;
        if delta[..24] == step_head(0, size as u64, added as u64) {
            self.pieces.extend((added > 0).then_some(Piece {
                end: size + added,
                delta: self.deltas.len(),
                offset: 24,
                length: added,
            }));
            self.deltas.push(delta);
            return Some(Change::Appended);
        }
        let mut kept = 0;
        let mut pieces = Vec::<Piece>::new();
        let mut at = 0;
        let mut push = |piece: Piece| {
            let end = pieces.last().map_or(0, |last| last.end) + piece.length;
            pieces.extend((piece.length > 0).then_some(Piece { end, ..piece }));
        };
        while at < delta.len() {
            let number = |n: usize| usize::try_from(u64::from_le_bytes(*delta.get(at + 8 * n..)?.first_chunk()?)).ok();
            let mut from = number(0)?;
            let new_length = number(2)?;
            let to = from.checked_add(number(1)?)?;
            kept = if from <= kept { kept.max(to) } else { kept };
            let mut old = self.pieces[self.pieces.partition_point(|piece| piece.end <= from)..].iter();
            while from < to {
                let piece = old.next()?;
                let skipped = from - (piece.end - piece.length);
                let length = piece.end.min(to) - from;
                push(Piece { offset: piece.offset + skipped, length, ..*piece });
                from += length;
            }
            push(Piece {
                end: 0,
                delta: self.deltas.len(),
                offset: at + 24,
                length: Some(new_length).filter(|length| *length <= delta.len() - at - 24)?,
            });
            at += 24 + new_length;
        }
        self.deltas.push(delta);
        self.pieces = pieces;
        Some(if kept == size { Change::Inserted } else { Change::Other })
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.from(0).collect::<Vec<_>>().concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_run_of_edits_reads_back() {
        let mut random = fastrand::Rng::with_seed(8);
        let mut pieces = Pieces::default();
        let mut lines = Vec::<String>::new();
        let mut old = Vec::new();
        for _ in 0..300 {
            for _ in 0..random.usize(..6) {
                let at = random.usize(..=lines.len());
                match random.u8(..4) {
                    0 if at < lines.len() => drop(lines.remove(at)),
                    1 => lines.rotate_left(at),
                    _ => lines.insert(at, format!("{}{}", "x".repeat(random.usize(..40)), random.u8(..20))),
                }
            }
            let new = (lines.join("\n") + if random.bool() { "\n" } else { "" }).into_bytes();
            pieces.apply(encode(&old, &new)).unwrap();
            assert_eq!(pieces.bytes(), new);
            old = new;
        }
    }

    #[test]
    fn a_damaged_delta_is_refused() {
        let delta = encode(b"", b"a line\n");
        assert!(Pieces::default().apply(delta[..delta.len() - 1].to_vec()).is_none());
        assert!(Pieces::default().apply(encode(b"a line\n", b"a line\nmore\n")).is_none());
    }
}
