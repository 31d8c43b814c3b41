//! The nodes of the miter in classes that simulation cannot tell apart.

use std::ops::Range;

use crate::patterns::Patterns;

#[derive(Clone)]
struct Class {
    members: Range<u32>,
    /// How many blocks of vectors there were when it was last split.
    blocks: usize,
}

/// A class is split only when it is looked at, since most are never looked at twice.
pub struct Classes {
    /// Class by class, each in ascending order.
    members: Vec<u32>,
    classes: Vec<Class>,
    class_of: Vec<u32>,
}

impl Classes {
    /// `members` are among the first `nodes`.
    pub fn new(members: Vec<u32>, nodes: usize) -> Classes {
        let all = Class { members: 0..members.len() as u32, blocks: 0 };
        Classes { members, classes: vec![all], class_of: vec![0; nodes] }
    }

    /// Brings the class of a member up to date.
    pub fn split(&mut self, node: usize, patterns: &Patterns) {
        let blocks = patterns.blocks().len();
        let class = &mut self.classes[self.class_of[node] as usize];
        if std::mem::replace(&mut class.blocks, blocks) == blocks {
            return;
        }
        let (mut start, key) = (class.members.start, |&member: &u32| patterns.key(member as usize));
        let members = &mut self.members[start as usize..class.members.end as usize];
        if members.iter().all(|member| key(member) == patterns.key(node)) {
            return;
        }
        members.sort_by_key(key);
        for part in members.chunk_by(|a, b| key(a) == key(b)) {
            part.iter().for_each(|&member| self.class_of[member as usize] = self.classes.len() as u32);
            self.classes.push(Class { members: start..start + part.len() as u32, blocks });
            start += part.len() as u32;
        }
    }

    /// The members of its class that come before `node`.
    pub fn before(&self, node: usize) -> &[u32] {
        let range = &self.classes[self.class_of[node] as usize].members;
        let members = &self.members[range.start as usize..range.end as usize];
        &members[..members.partition_point(|&member| (member as usize) < node)]
    }
}
