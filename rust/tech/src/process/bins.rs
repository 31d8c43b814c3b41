//! Leaves out the size bins that no device of a process uses.
//!
//! ngspice copies every model inside a subcircuit for each instance of it, which on sky130 is 5 MB a transistor.

use super::Device;
use super::card::{self, Statement};

/// ngspice itself lets a size miss its bin by a little.
const SLACK: f64 = 1e-3;

/// `models` without those bins. Whatever is not plainly unused stays.
pub fn in_use(models: &str, devices: &[&Device]) -> String {
    let statements: Vec<Statement> = card::statements(models).collect();
    let scale = card::scale(&statements);
    let mut dropped = vec![false; statements.len()];
    for device in devices {
        let Some((name, _)) = size_of(device) else { continue };
        let Some(model) = model_behind(&name, device, &statements) else { continue };
        // Devices of several sizes may share a model.
        let users = devices.iter().filter(|other| {
            other.call.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case(&name))
        });
        let Some(sizes) =
            users.map(|user| Some(size_of(user)?.1.map(|size| size * scale))).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let is_bin = |statement: &Statement| {
            statement.word(0) == ".model"
                && statement.word(1).rsplit_once('.').is_some_and(|(base, _)| base == model)
        };
        let bins: Vec<usize> = (0..statements.len()).filter(|&index| is_bin(&statements[index])).collect();
        if sizes.iter().all(|size| bins.iter().any(|&bin| holds(&statements[bin], size) == Some(true))) {
            for bin in bins {
                dropped[bin] = sizes.iter().all(|size| holds(&statements[bin], size) == Some(false));
            }
        }
    }
    statements
        .iter()
        .zip(dropped)
        .filter(|(_, dropped)| !dropped)
        .map(|(statement, _)| statement.text)
        .collect()
}

/// The name that a device calls, with its length and its width. Fingers would change the width that counts.
fn size_of(device: &Device) -> Option<(String, [f64; 2])> {
    let call = Statement::new(&device.call);
    let size = [call.number("l")?, call.number("w")?];
    call.value("nf").is_none().then(|| (call.word(0).to_owned(), size))
}

/// The model that gets the device's sizes as they are.
fn model_behind(name: &str, device: &Device, statements: &[Statement]) -> Option<String> {
    if !device.element.eq_ignore_ascii_case(&'X') {
        return Some(name.to_owned());
    }
    let start = statements.iter().position(|line| line.word(0) == ".subckt" && line.word(1) == name)?;
    let body = statements[start..].iter().take_while(|line| line.word(0) != ".ends");
    let transistors: Vec<&Statement> = body.filter(|line| line.word(0).starts_with('m')).collect();
    let [only] = transistors[..] else { return None };
    ["l", "w"].iter().all(|size| only.value(size).as_deref() == Some(size)).then(|| only.word(5).to_owned())
}

fn holds(bin: &Statement, [length, width]: &[f64; 2]) -> Option<bool> {
    let within = |size: f64, least, most| {
        Some(bin.number(least)? * (1.0 - SLACK) <= size && size <= bin.number(most)? * (1.0 + SLACK))
    };
    Some(within(*length, "lmin", "lmax")? && within(*width, "wmin", "wmax")?)
}
