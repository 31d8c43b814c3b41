//! Disjoint sets of nodes.

pub struct Parts(Vec<usize>);

impl Parts {
    pub fn new(nodes: usize) -> Parts {
        Parts((0..nodes).collect())
    }

    /// The least node of the set.
    pub fn find(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}
