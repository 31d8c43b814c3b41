//! The mapped network as a Graphviz graph. The node names are ours; a user's names are only labels.

use renesis_net::{Binding, Mapped, Signal};

use crate::html::markup::visible;

pub fn graph(mapped: &Mapped) -> String {
    let interface = &mapped.interface;
    let title = quoted(&format!("{} ({}, {})", interface.module, mapped.family, mapped.clocking));
    let mut dot = format!(
        "digraph mapped {{\n  label={title};\n  labelloc=t;\n  rankdir=LR;\n  fontname=Helvetica;\n  \
         node [shape=box, fontname=Helvetica];\n"
    );
    let edge = |signal: Signal, reader: &str, style: &str| {
        let driver = match signal.index().checked_sub(mapped.input_count()) {
            Some(gate) => format!("n{gate}"),
            None => format!("i{}", signal.index()),
        };
        format!("  {driver} -> {reader}{style};\n")
    };
    let mut levels = vec![String::new(); mapped.levels() as usize + 2];
    for (input, name) in interface.inputs.iter().enumerate() {
        dot += &format!("  i{input} [label={}, shape=ellipse];\n", quoted(name));
        levels[0] += &format!(" i{input};");
    }
    for (index, gate) in mapped.gates().iter().enumerate() {
        let (node, network) = (format!("n{index}"), mapped.network(gate));
        let (kind, colour) = match network.is_buffer() {
            true => ("buffer".to_owned(), "#fbe6c0"),
            false => (format!("{} switches", network.switch_count()), "#d5e4fa"),
        };
        let kind = if mapped.is_clamped(gate.cell) { kind + ", clamped" } else { kind };
        dot += &format!("  {node} [label=\"{node}\\n{kind}\", style=filled, fillcolor=\"{colour}\"];\n");
        dot.extend(gate.fanins.iter().map(|rail| edge(rail.signal, &node, "")));
        levels[gate.level as usize] += &format!(" {node};");
    }
    for (tap, input) in mapped.taps().iter().zip(mapped.port_count()..) {
        dot.extend(
            tap.source
                .rail()
                .map(|rail| edge(rail.signal, &format!("i{input}"), " [style=dotted, constraint=false]")),
        );
    }
    for (output, (name, binding)) in interface.outputs.iter().zip(&mapped.outputs).enumerate() {
        let node = format!("o{output}");
        dot += &format!("  {node} [label={}, shape=ellipse, peripheries=2];\n", quoted(name));
        dot += &match *binding {
            Binding::Rail(rail) => {
                edge(rail.signal, &node, if rail.positive { "" } else { " [style=dashed]" })
            }
            Binding::Constant(value) => {
                format!("  c{output} [label=\"{}\", shape=plain];\n  c{output} -> {node};\n", u8::from(value))
            }
        };
        levels[mapped.levels() as usize + 1] += &format!(" {node};");
    }
    dot.extend(
        levels.iter().filter(|nodes| !nodes.is_empty()).map(|nodes| format!("  {{ rank=same;{nodes} }}\n")),
    );
    dot + "}\n"
}

/// In a label, Graphviz expands both backslash escapes and HTML entities.
fn quoted(name: &str) -> String {
    format!("\"{}\"", visible(name).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
