//! Keeps the names of one scope distinct.

use rustc_hash::FxHashMap;

/// Each name in use, with the last suffix that was tried on it.
#[derive(Default)]
pub struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    /// Takes exactly `name`, if it is free.
    pub fn reserve(&mut self, name: &str) -> bool {
        !self.0.contains_key(name) && self.0.insert(name.to_owned(), 0).is_none()
    }

    /// Takes `wanted`, or else the first free name of the form `wanted_N`.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.reserve(&name) {
            let suffix = self.0.get_mut(wanted).expect("the wanted name is in use");
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }

    /// Claims the `legal` form of each of `wanted`. Those that are legal as they stand choose first.
    pub fn claim_legal(
        &mut self,
        wanted: impl Iterator<Item = impl AsRef<str>>,
        legal: impl Fn(&str) -> String,
    ) -> Vec<String> {
        let marked = wanted.map(|name| {
            let legal = legal(name.as_ref());
            let unchanged = legal == name.as_ref();
            (legal, unchanged)
        });
        self.claim_all(marked.collect())
    }

    /// Claims a name for each of `wanted`. Those marked `true` choose first, and no suffixed name
    /// displaces one that could have stayed as it is.
    pub fn claim_all(&mut self, wanted: Vec<(String, bool)>) -> Vec<String> {
        let mut kept = vec![false; wanted.len()];
        for turn in [true, false] {
            for (kept, (name, _)) in kept.iter_mut().zip(&wanted).filter(|(_, (_, first))| *first == turn) {
                *kept = self.reserve(name);
            }
        }
        wanted
            .into_iter()
            .zip(kept)
            .map(|((name, _), kept)| if kept { name } else { self.claim(&name) })
            .collect()
    }
}
