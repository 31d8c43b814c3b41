//! An order of the gates that keeps few nets live.

use renesis_net::{Lit, Logic};

/// Depth first, the deeper operand first. A gate that is ready and ends the life of a net jumps the queue.
pub fn narrow_order(logic: &Logic) -> Vec<usize> {
    let count = logic.nodes().len();
    let fanins = |gate: usize| logic.nodes()[gate].fanins().expect("a gate has fanins").map(Lit::node);
    let (mut depths, mut unread) = (vec![0u32; count], vec![0u32; count]);
    // The XOR of a net's outstanding readers is the last of them, once only one is left.
    let mut readers = vec![0usize; count];
    for gate in logic.gates() {
        for fanin in fanins(gate) {
            depths[gate] = depths[gate].max(depths[fanin] + 1);
            unread[fanin] += 1;
            readers[fanin] ^= gate;
        }
    }
    let mut stack: Vec<usize> = logic.gates().filter(|&gate| unread[gate] == 0).rev().collect();
    let mut done: Vec<bool> = (0..count).map(|node| node < logic.gates().start).collect();
    let mut order = Vec::with_capacity(logic.gates().len());
    while let Some(gate) = stack.pop() {
        if done[gate] {
            continue;
        }
        let [a, b] = fanins(gate);
        if let Some(missing) = [b, a].into_iter().filter(|&node| !done[node]).max_by_key(|&node| depths[node])
        {
            stack.extend([gate, missing]);
            continue;
        }
        done[gate] = true;
        order.push(gate);
        for fanin in [a, b] {
            unread[fanin] -= 1;
            readers[fanin] ^= gate;
        }
        let last_readers = [gate, a, b].into_iter().filter(|&net| unread[net] == 1).map(|net| readers[net]);
        stack.extend(last_readers.filter(|&reader| fanins(reader).iter().all(|&fanin| done[fanin])));
    }
    order
}
