//! The variables that may be decided, most recently in conflict first.

use super::NONE;

const DECAY: f32 = 0.92;
const MAX_INCREMENT: f32 = 1e20;

#[derive(Default)]
pub struct Order {
    activities: Vec<f32>,
    increment: f32,
    /// A binary heap. An entry has the bits of the activity, which sort as it does, above its variable.
    heap: Vec<u64>,
    places: Vec<u32>,
}

impl Order {
    pub fn clear(&mut self) {
        self.activities.clear();
        self.heap.clear();
        self.places.clear();
        self.increment = 1.0;
    }

    pub fn add_variable(&mut self) {
        self.activities.push(0.0);
        self.places.push(NONE);
    }

    #[inline]
    pub fn insert(&mut self, variable: u32) {
        if self.places[variable as usize] == NONE {
            self.heap.push(0);
            self.raise(self.heap.len() - 1, self.entry(variable));
        }
    }

    pub fn pop(&mut self) -> Option<u32> {
        let last = self.heap.pop()?;
        let top = self.heap.first().copied().unwrap_or(last);
        if !self.heap.is_empty() {
            let mut hole = 0;
            while let Some(&left) = self.heap.get(2 * hole + 1) {
                let child = 2 * hole + 1 + usize::from(self.heap.get(2 * hole + 2) > Some(&left));
                self.put(hole, self.heap[child]);
                hole = child;
            }
            self.raise(hole, last);
        }
        self.places[variable_of(top) as usize] = NONE;
        Some(variable_of(top))
    }

    pub fn bump(&mut self, variable: u32) {
        self.activities[variable as usize] += self.increment;
        if self.places[variable as usize] != NONE {
            self.raise(self.places[variable as usize] as usize, self.entry(variable));
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > MAX_INCREMENT {
            self.increment /= MAX_INCREMENT;
            self.activities.iter_mut().for_each(|activity| *activity /= MAX_INCREMENT);
            for variable in std::mem::take(&mut self.heap).into_iter().map(variable_of) {
                self.places[variable as usize] = NONE;
                self.insert(variable);
            }
        }
    }

    /// Among equals the older variable wins, which is the one nearer to the question.
    fn entry(&self, variable: u32) -> u64 {
        u64::from(self.activities[variable as usize].to_bits()) << 32 | u64::from(!variable)
    }

    fn raise(&mut self, mut hole: usize, entry: u64) {
        while hole > 0 && self.heap[(hole - 1) / 2] < entry {
            self.put(hole, self.heap[(hole - 1) / 2]);
            hole = (hole - 1) / 2;
        }
        self.put(hole, entry);
    }

    fn put(&mut self, place: usize, entry: u64) {
        self.heap[place] = entry;
        self.places[variable_of(entry) as usize] = place as u32;
    }
}

fn variable_of(entry: u64) -> u32 {
    !(entry as u32)
}
