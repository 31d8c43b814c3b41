//! Finding the small formulas over the nodes of a window that equal a target wherever it matters.

use renesis_net::{Lit, Logic};

use crate::window::Window;

/// The most divisors, and pairs of them, that enter a search over three signals.
const MAX_TERMS: usize = 24;

#[derive(Clone, Copy)]
pub enum Formula {
    Same(Lit),
    Or(Lit, Lit),
    Xor(Lit, Lit),
    Or3(Lit, Lit, Lit),
    OrAnd(Lit, [Lit; 2]),
    Mux([Lit; 2], [Lit; 2]),
}

impl Formula {
    pub fn build(self, logic: &mut Logic) -> Lit {
        let (left, right) = match self {
            Formula::Same(lit) => return lit,
            Formula::Xor(a, b) => return logic.xor(a, b),
            Formula::Or(a, b) => (a, b),
            Formula::Or3(a, b, c) => (a, logic.or(b, c)),
            Formula::OrAnd(a, [b, c]) => (a, logic.and(b, c)),
            Formula::Mux([a, b], [c, d]) => (logic.and(a, b), logic.and(c, d)),
        };
        logic.or(left, right)
    }
}

/// Takes the formulas that are found.
pub trait Judge {
    /// Whether a formula of so many gates could still be taken. An XOR counts as two.
    fn allows(&self, gates: i32) -> bool;
    /// `formula` equals the target, or else its `complement`.
    fn offer(&mut self, formula: Formula, complement: bool, operands: &[Lit]);
}

/// A signal with its values on up to 64 rows where the target is 1, and as many where it is 0. Nearly every formula
/// fails on those, and is spared the whole tables.
#[derive(Clone, Copy)]
struct Divisor {
    lit: Lit,
    on: u64,
    off: u64,
}

/// The rows in which the target has one value.
struct Rows {
    words: Vec<u64>,
    /// At most one row for each place in a word, and the places that have one.
    picked: Vec<u64>,
    places: u64,
}

impl Rows {
    fn new(words: Vec<u64>) -> Rows {
        let (mut picked, mut places) = (vec![0; words.len()], 0);
        // Each word has the first call on some places, or the first would take them all.
        for stripe in [0x0001_0001_0001_0001_u64, !0] {
            for (turn, (word, picked)) in words.iter().zip(&mut picked).enumerate() {
                *picked |= word & !places & stripe.rotate_left(turn as u32 * 7);
                places |= *picked;
            }
        }
        Rows { words, picked, places }
    }

    fn sample(&self, table: &[u64]) -> u64 {
        table.iter().zip(&self.picked).fold(0, |bits, (value, picked)| bits | value & picked)
    }
}

/// The search for one polarity of the target.
struct Sums<'a> {
    window: &'a Window,
    on: &'a Rows,
    off: &'a Rows,
    complement: bool,
}

/// Offers `judge` formulas over `divisors` for `target`, which must be right in the rows of `care`.
pub fn search(
    window: &Window,
    target: Lit,
    care: &[u64],
    divisors: &[Lit],
    judge: &mut impl Judge,
    random: &mut fastrand::Rng,
) {
    let rows = |lit: Lit| Rows::new(window.values(lit).zip(care).map(|(value, care)| value & care).collect());
    let (on, off) = (rows(target), rows(!target));
    if on.places == 0 || off.places == 0 {
        return judge.offer(Formula::Same(Lit::FALSE), on.places != 0, &[]);
    }
    let both = |&lit: &Lit| {
        let table = window.table(lit.node());
        let plain = Divisor { lit, on: on.sample(table), off: off.sample(table) };
        [plain, Divisor { lit: !lit, on: plain.on ^ on.places, off: plain.off ^ off.places }]
    };
    let mut divisors: Vec<Divisor> = divisors.iter().flat_map(both).collect();
    let direct = Sums { window, on: &on, off: &off, complement: false };
    direct.search(&divisors, judge, random);
    direct.search_parities(&divisors, judge);
    // A multiplexer of the complement is one of the function too, so one side is enough.
    direct.search_multiplexers(&divisors, judge);
    divisors.iter_mut().for_each(|divisor| std::mem::swap(&mut divisor.on, &mut divisor.off));
    Sums { window, on: &off, off: &on, complement: true }.search(&divisors, judge, random);
}

impl Sums<'_> {
    /// Whether all `lits` are 1 in some row of `rows`.
    fn meet<const N: usize>(&self, lits: [Lit; N], rows: &Rows) -> bool {
        let tables =
            lits.map(|lit| (self.window.table(lit.node()), u64::from(lit.is_complemented()).wrapping_neg()));
        let product = |(word, &row): (usize, &u64)| {
            tables.iter().fold(row, |all, (table, flip)| all & (table[word] ^ flip))
        };
        rows.words.iter().enumerate().any(|word| product(word) != 0)
    }

    /// Sums of terms that each avoid the off rows and together cover the on rows.
    fn search(&self, divisors: &[Divisor], judge: &mut impl Judge, random: &mut fastrand::Rng) {
        let (on, off, complement) = (self.on, self.off, self.complement);
        let is_term =
            |d: &&Divisor| d.off == 0 && !self.meet([d.lit], off) && (d.on != 0 || self.meet([d.lit], on));
        let mut terms: Vec<Divisor> = divisors.iter().filter(is_term).copied().collect();
        if let Some(same) = terms.iter().find(|term| term.on == on.places && !self.meet([!term.lit], on)) {
            return judge.offer(Formula::Same(same.lit), complement, &[]);
        }
        random.shuffle(&mut terms);
        terms.truncate(MAX_TERMS);
        let mut covering: Vec<Divisor> = Vec::new();
        for (place, &Divisor { lit: a, on: covered, .. }) in terms.iter().enumerate() {
            let rest = on.places & !covered;
            for (second, &Divisor { lit: b, on: covered, .. }) in terms[..place].iter().enumerate() {
                let rest = rest & !covered;
                if rest == 0 && !self.meet([!a, !b], on) {
                    judge.offer(Formula::Or(a, b), complement, &[a, b]);
                } else if judge.allows(2) {
                    for c in terms[..second]
                        .iter()
                        .filter(|c| rest & !c.on == 0 && !self.meet([!a, !b, !c.lit], on))
                    {
                        judge.offer(Formula::Or3(a, b, c.lit), complement, &[a, b, c.lit]);
                    }
                }
            }
            if judge.allows(2) {
                let covers = |d: &&Divisor| rest & !d.on == 0 && !self.meet([!a, !d.lit], on) && !is_term(d);
                covering.clear();
                covering.extend(divisors.iter().filter(covers).take(MAX_TERMS));
                for (second, b) in covering.iter().enumerate() {
                    let avoids = |c: &&Divisor| b.off & c.off == 0 && !self.meet([b.lit, c.lit], off);
                    for c in covering[..second].iter().filter(avoids) {
                        judge.offer(Formula::OrAnd(a, [b.lit, c.lit]), complement, &[a, b.lit, c.lit]);
                    }
                }
            }
        }
    }

    /// `divisors` has each signal beside its complement, here and below.
    fn search_parities(&self, divisors: &[Divisor], judge: &mut impl Judge) {
        for (second, b) in divisors.iter().enumerate().step_by(2) {
            if !judge.allows(2) {
                return;
            }
            for a in divisors[..second].iter().filter(|a| a.off == b.off && a.on ^ b.on == self.on.places) {
                let (a, b) = (a.lit, b.lit);
                let wrong =
                    [([a, b], self.on), ([!a, !b], self.on), ([a, !b], self.off), ([!a, b], self.off)];
                if !wrong.into_iter().any(|(lits, rows)| self.meet(lits, rows)) {
                    judge.offer(Formula::Xor(a, b), false, &[a, b]);
                }
            }
        }
    }

    fn search_multiplexers(&self, divisors: &[Divisor], judge: &mut impl Judge) {
        for selects in divisors.chunks(2) {
            if !judge.allows(3) {
                return;
            }
            let data = |select: &Divisor| {
                let agrees = |data: &&Divisor| {
                    select.on & !data.on | select.off & data.off == 0
                        && !self.meet([select.lit, !data.lit], self.on)
                        && !self.meet([select.lit, data.lit], self.off)
                };
                divisors.iter().find(agrees).map(|data| data.lit)
            };
            if let Some((high, low)) = data(&selects[0]).and_then(|high| Some((high, data(&selects[1])?))) {
                let select = selects[0].lit;
                judge.offer(Formula::Mux([select, high], [!select, low]), false, &[select, high, low]);
            }
        }
    }
}
