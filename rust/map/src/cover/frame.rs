//! Where a part of a pipeline stands in the schedule of the whole, so that it can be searched on its own.

use super::{Cover, LitExt};
use crate::clock::Tap;

/// The levels over which a signal at the border exists, whatever the part does.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub born: u32,
    pub carried: u32,
}

pub struct Frame {
    /// Of the whole pipeline.
    pub depth: u32,
    /// One for the constant and each input, which other parts may carry further than this one needs.
    pub inputs: Vec<Span>,
    /// Other parts count on each output from the level at which it is born now.
    pub outputs: Vec<Span>,
}

impl Cover {
    /// What the outside takes from the cover. Without a frame, that is every output at the end.
    pub fn taps(&self, frame: Option<&Frame>) -> Vec<Tap> {
        let mut taps = Vec::new();
        if let Some(frame) = frame {
            let tap = |node: usize, level: u32| Tap { signal: node as u32, lead: frame.depth - level };
            for (lit, span) in self.outputs.iter().zip(&frame.outputs) {
                taps.extend([span.born, span.carried].map(|level| tap(lit.id().index(), level)));
            }
            let passing = frame.inputs.iter().enumerate().filter(|(_, span)| span.carried > span.born);
            taps.extend(passing.map(|(node, span)| tap(node, span.carried)));
        } else {
            taps.extend(self.outputs.iter().map(|lit| Tap::output(lit.node() as u32)));
        }
        taps.retain(|tap| tap.signal != 0);
        taps
    }
}
