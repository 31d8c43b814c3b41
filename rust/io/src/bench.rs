//! The BENCH format of the ISCAS suites, with the additions that ABC writes.

use crate::error::{Fault, Result};
use crate::netlist::{FlipFlop, Module, Netlist, NetsByName, Wire};
use crate::source::{lines, offset};

const MAX_LUT_INPUTS: usize = 16;

pub fn read(text: &str, name: &str) -> Result<Netlist> {
    let mut reader = Reader { text, module: Module::new(name), nets: NetsByName::default() };
    for line in lines(text) {
        match line.split_once('=') {
            Some((target, gate)) if !is_port(line) => reader.gate(target.trim_end(), gate.trim_start())?,
            _ => reader.port(line)?,
        }
        reader.module.check_size(offset(text, line))?;
    }
    if reader.module.nets.len() == 1 {
        return Err(Fault::anywhere("the file declares no port and no gate"));
    }
    Ok(reader.module.into())
}

fn is_port(line: &str) -> bool {
    let keyword = line.split_once('(').map_or("", |(keyword, _)| keyword.trim_end());
    keyword.eq_ignore_ascii_case("input") || keyword.eq_ignore_ascii_case("output")
}

struct Reader<'a> {
    text: &'a str,
    module: Module,
    nets: NetsByName<'a>,
}

impl<'a> Reader<'a> {
    fn fault(&self, place: &str, cause: impl Into<String>) -> Fault {
        Fault::at(offset(self.text, place), cause)
    }

    fn net(&mut self, name: &'a str) -> Result<Wire> {
        if name.is_empty() || name.contains(char::is_whitespace) {
            return Err(self.fault(name, "expected one name here"));
        }
        Ok(self.nets.get(&mut self.module, name))
    }

    /// Splits `HEAD(a, b)` into its head and its operands. The brackets may be absent.
    fn call(&self, call: &'a str) -> Result<(&'a str, Vec<&'a str>)> {
        let Some((head, rest)) = call.split_once('(') else { return Ok((call, Vec::new())) };
        let list = rest
            .strip_suffix(')')
            .ok_or_else(|| self.fault(&rest[rest.len()..], "the line must end in `)`"))?;
        Ok((head.trim_end(), list.trim().split_terminator(',').map(str::trim).collect()))
    }

    fn port(&mut self, line: &'a str) -> Result<()> {
        if !is_port(line) {
            return Err(self.fault(line, "expected INPUT(name), OUTPUT(name) or name = GATE(...)"));
        }
        let (keyword, names) = self.call(line)?;
        for name in names {
            let (wire, at) = (self.net(name)?, offset(self.text, name));
            if keyword.eq_ignore_ascii_case("input") {
                self.module.add_input(name, wire, at)?;
            } else {
                self.module.add_output(name, wire, at);
            }
        }
        Ok(())
    }

    fn gate(&mut self, name: &'a str, call: &'a str) -> Result<()> {
        let (target, at) = (self.net(name)?, offset(self.text, name));
        let (head, names) = self.call(call)?;
        let operands = names.iter().map(|name| self.net(name)).collect::<Result<Vec<Wire>>>()?;
        let kind = head.to_ascii_uppercase();
        let takes = |count: &str| Err(Fault::at(at, format!("{kind} takes {count}, {} given", names.len())));
        let value = match (kind.as_str(), &operands[..]) {
            ("DFF" | "DFF0" | "DFF1", &[next]) | ("DFFRSE", &[next, _, _, _, _]) => {
                if names[1..].iter().any(|control| *control != "gnd") {
                    return Err(self.fault(head, "the controls of a DFFRSE must all be `gnd`"));
                }
                self.module.set_initial(target, kind.ends_with(['0', '1']).then(|| kind == "DFF1"));
                return self.module.add_flip_flop(target, FlipFlop::new(name, next, at));
            }
            ("GND", []) => Wire::LOW,
            ("VDD", []) => Wire::HIGH,
            ("BUF" | "BUFF", &[only]) => only,
            ("NOT" | "INV", &[only]) => !only,
            ("AND" | "NAND", [_, ..]) => self.module.and(&operands) ^ (kind == "NAND"),
            ("OR" | "NOR", [_, ..]) => self.module.or(&operands) ^ (kind == "NOR"),
            ("XOR" | "XNOR" | "NXOR", [_, ..]) => self.module.xor(&operands) ^ (kind != "XOR"),
            ("MUX", &[select, if_true, if_false]) => self.module.mux(select, if_true, if_false),
            ("GND" | "VDD", _) => return takes("no input"),
            ("BUF" | "BUFF" | "NOT" | "INV" | "DFF" | "DFF0" | "DFF1", _) => return takes("1 input"),
            ("AND" | "NAND" | "OR" | "NOR" | "XOR" | "XNOR" | "NXOR", _) => return takes("at least 1 input"),
            ("MUX", _) => return takes("3 inputs"),
            ("DFFRSE", _) => return takes("5 inputs"),
            _ if kind.starts_with("LUT") => self.lookup(head[3..].trim_start(), &operands)?,
            _ => return Err(self.fault(head, format!("unknown gate `{head}`"))),
        };
        self.module.assign(target, value, at)
    }

    /// A tree of multiplexers over a hexadecimal table. The first operand is the lowest index bit.
    fn lookup(&mut self, table: &str, operands: &[Wire]) -> Result<Wire> {
        if operands.len() > MAX_LUT_INPUTS {
            return Err(self.fault(table, format!("a LUT takes at most {MAX_LUT_INPUTS} inputs")));
        }
        let digits =
            table.strip_prefix("0x").or(table.strip_prefix("0X")).filter(|digits| !digits.is_empty());
        let digits: Option<Vec<u32>> =
            digits.and_then(|digits| digits.chars().map(|digit| digit.to_digit(16)).collect());
        let digits = digits.ok_or_else(|| self.fault(table, "expected a truth table such as 0xca"))?;
        let bits =
            digits.iter().rev().flat_map(|digit| (0..4).map(move |bit| Wire::LOW ^ (digit >> bit & 1 == 1)));
        let (mut rows, count): (Vec<Wire>, usize) = (bits.collect(), 1 << operands.len());
        if rows.iter().skip(count).any(|&row| row == Wire::HIGH) {
            return Err(self.fault(table, format!("the table has more than the {count} rows of its inputs")));
        }
        rows.resize(count, Wire::LOW);
        for &select in operands {
            rows = rows.chunks(2).map(|pair| self.module.mux(select, pair[1], pair[0])).collect();
        }
        Ok(rows[0])
    }
}
