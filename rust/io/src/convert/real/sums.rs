//! Merges gates into XORs of products, each of which needs at most one line.

use renesis_net::{Lit, Logic, Node};

/// A node that gets a line.
pub struct Sum {
    pub node: usize,
    pub products: Vec<Vec<Lit>>,
    /// The distinct nodes that the products read.
    pub operands: Vec<usize>,
}

pub struct Network {
    pub logic: Logic,
    /// Depth first from each output in turn, so that few values wait at once.
    pub sums: Vec<Sum>,
}

pub fn collect(logic: &Logic) -> Network {
    let logic = with_disjoint_ors_as_xors(logic);
    let readers = logic.reader_counts();
    let mut seen = vec![false; logic.nodes().len()];
    seen[..logic.gates().start].fill(true);
    let mut sums = Vec::new();
    let mut stack: Vec<(usize, Option<Sum>)> =
        logic.outputs().iter().rev().map(|lit| (lit.node(), None)).collect();
    while let Some((node, ready)) = stack.pop() {
        if let Some(sum) = ready {
            sums.push(sum);
        } else if !std::mem::replace(&mut seen[node], true) {
            let sum = sum_at(&logic, &readers, node);
            let operands: Vec<_> = sum.operands.iter().map(|&operand| (operand, None)).collect();
            stack.push((node, Some(sum)));
            stack.extend(operands);
        }
    }
    Network { logic, sums }
}

fn sum_at(logic: &Logic, readers: &[u32], root: usize) -> Sum {
    let inner = |lit: Lit| !lit.is_complemented() && (lit.node() == root || readers[lit.node()] == 1);
    let leaves = |top: Lit, of_xors: bool| {
        let (mut leaves, mut stack) = (Vec::new(), vec![top]);
        while let Some(lit) = stack.pop() {
            match logic.nodes()[lit.node()] {
                Node::Xor(a, b) if of_xors && inner(lit) => stack.extend([a, b]),
                Node::And(a, b) if !of_xors && inner(lit) => stack.extend([a, b]),
                _ => leaves.push(lit),
            }
        }
        leaves.sort_unstable();
        leaves
    };
    let mut products: Vec<Vec<Lit>> =
        leaves(Lit::new(root, false), true).into_iter().map(|term| leaves(term, false)).collect();
    products.iter_mut().for_each(Vec::dedup);
    products.retain(|product| product.windows(2).all(|pair| pair[0] != !pair[1]));
    let mut operands: Vec<usize> = products.iter().flatten().map(|lit| lit.node()).collect();
    operands.sort_unstable();
    operands.dedup();
    Sum { node: root, products, operands }
}

/// Finds the multiplexers and XORs that were spelt in ANDs.
fn with_disjoint_ors_as_xors(logic: &Logic) -> Logic {
    let mut copy = Logic::new(logic.input_count());
    let mut images: Vec<Lit> = (0..logic.gates().start).map(|node| Lit::new(node, false)).collect();
    let nand = |lit: Lit| match logic.nodes()[lit.node()] {
        Node::And(a, b) if lit.is_complemented() => Some([a, b]),
        _ => None,
    };
    for &node in &logic.nodes()[logic.gates()] {
        let mut xor_of = None;
        if let Node::And(p, q) = node
            && let (Some([a, b]), Some(other)) = (nand(p), nand(q))
        {
            let implies_not = |lit: Lit| other.contains(&!lit);
            // In the XOR of four NANDs, both read the NAND of the other two operands.
            let shared = [[a, b], [b, a]].into_iter().find_map(|[shared, own]| {
                let pair = nand(shared).filter(|pair| pair.contains(&own))?;
                let second = if pair[0] == own { pair[1] } else { pair[0] };
                (other.contains(&shared) && other.contains(&second)).then_some([own, !second])
            });
            xor_of = match (implies_not(a), implies_not(b)) {
                (true, true) => Some([a, b]),
                (false, false) => shared,
                _ => Some([p, !q]),
            };
        }
        images.push(match xor_of {
            Some([a, b]) => copy.xor(a.translate(&images), b.translate(&images)),
            None => copy.copy_gate(node, &images),
        });
    }
    logic.outputs().iter().for_each(|output| copy.push_output(output.translate(&images)));
    copy.pruned()
}
