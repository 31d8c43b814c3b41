//! The handle of a node of a cover.

use std::ops::{Index, IndexMut, Range};

use renesis_net::Lit;

/// A node of a [`Cover`](super::Cover): the constant, then the inputs, then the gates. A cover that is fresh from
/// a logic network numbers its nodes as that does. It indexes any table that has an entry for each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub const CONSTANT: NodeId = NodeId(0);
    /// Sorts after every node.
    pub const NONE: NodeId = NodeId(u32::MAX);

    #[inline]
    pub fn new(index: usize) -> NodeId {
        NodeId(index as u32)
    }

    pub fn range(indices: Range<usize>) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator {
        indices.map(NodeId::new)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The node's value, not complemented.
    #[inline]
    pub fn lit(self) -> Lit {
        Lit::new(self.index(), false)
    }
}

pub trait LitExt {
    /// The node that an edge of a cover leaves.
    fn id(self) -> NodeId;
}

impl LitExt for Lit {
    #[inline]
    fn id(self) -> NodeId {
        NodeId::new(self.node())
    }
}

macro_rules! index_by_node {
    ($($table:ty),*) => {$(
        impl<T> Index<NodeId> for $table {
            type Output = T;
            #[inline]
            fn index(&self, node: NodeId) -> &T {
                &self[node.index()]
            }
        }

        impl<T> IndexMut<NodeId> for $table {
            #[inline]
            fn index_mut(&mut self, node: NodeId) -> &mut T {
                &mut self[node.index()]
            }
        }
    )*};
}

index_by_node!([T], Vec<T>);
