//! The test of a design with registers: a run of its source from the initial state.

use renesis_net::{Interface, Logic, State};

use super::{SEED, Stimulus, answer, changing_vectors, driven_vectors};
use crate::DeckParams;

/// Two cycles make every rail of a pipeline valid, whatever it powered up with, and one more loads the initial values.
const RESET_CYCLES: usize = 3;
/// Without a workload, the design's own reset is active in one cycle of so many.
const RESET_PERIOD: usize = 23;

pub fn run(
    source: &Logic,
    names: &Interface,
    state: &State,
    params: &DeckParams,
    fill_cycles: usize,
) -> Stimulus {
    let (ports, outputs) = (state.level_inputs.len(), state.level_outputs.len());
    let (vectors, unchecked) = (params.vectors, if state.reset.is_some() { RESET_CYCLES } else { 1 });
    let count = unchecked + vectors + fill_cycles - 1;
    let (mut inputs, resets) = match &params.drives {
        Some(drives) => (driven_vectors(&drives[..ports], count), Vec::new()),
        None => (changing_vectors(ports, vectors, count), own_resets(source, names, state)),
    };
    let (mut answers, mut held) =
        (Vec::new(), state.taps.iter().map(|tap| tap.initial).collect::<Vec<bool>>());
    for (cycle, vector) in inputs.iter_mut().enumerate() {
        resets
            .iter()
            .for_each(|&(input, active)| vector[input] = active == ((cycle + 1) % RESET_PERIOD == 0));
        state.reset.iter().for_each(|&reset| vector[reset] = cycle < unchecked);
        state.clock.iter().for_each(|clock| vector[clock.input] = false);
        vector.extend(&held);
        let mut row = answer(source, std::slice::from_ref(vector)).remove(0);
        let next = row.split_off(outputs);
        if cycle >= unchecked {
            held = next;
        }
        answers.push(row);
    }
    Stimulus { inputs, answers, vectors, unchecked }
}

/// The inputs that reset the design, each with its active value. At that value such an input fixes the next state of
/// half of the registers, or of any if it is named like a reset.
fn own_resets(source: &Logic, names: &Interface, state: &State) -> Vec<(usize, bool)> {
    const WORDS: usize = 2;
    let mut random = fastrand::Rng::with_seed(SEED);
    let words: [Vec<u64>; WORDS] =
        std::array::from_fn(|_| (0..source.input_count()).map(|_| random.u64(..)).collect());
    let first_taps: Vec<usize> = state
        .first_taps()
        .into_iter()
        .enumerate()
        .filter(|(tap, first)| tap == first)
        .map(|(tap, _)| tap)
        .collect();
    let fixed_with = |input: Option<(usize, bool)>| {
        let results = words.clone().map(|mut word| {
            state.reset.iter().for_each(|&reset| word[reset] = 0);
            input.iter().for_each(|&(input, value)| word[input] = u64::from(value).wrapping_neg());
            source.evaluate(&word).split_off(state.level_outputs.len())
        });
        first_taps
            .iter()
            .filter(|&&tap| [0, !0].iter().any(|&all| results.iter().all(|next| next[tap] == all)))
            .count()
    };
    let anyway = fixed_with(None);
    let reset = |input: usize| {
        let [low, high] = [false, true].map(|value| fixed_with(Some((input, value))).saturating_sub(anyway));
        let name = names.inputs[input].to_lowercase();
        let is_named = ["rst", "reset", "clr", "clear"].iter().any(|word| name.contains(word));
        let least = if is_named { 1 } else { (first_taps.len() - anyway).div_ceil(2).max(2) };
        (low.max(high) >= least && low != high).then_some((input, high > low))
    };
    (0..state.level_inputs.len()).filter(|&input| Some(input) != state.reset).filter_map(reset).collect()
}
