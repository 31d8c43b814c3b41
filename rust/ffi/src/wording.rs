//! Lists of names for warnings.

use std::collections::BTreeSet;

use crate::records::Source;

const NAMES_PER_WARNING: usize = 8;

pub fn net_names(source: &Source, nets: impl Iterator<Item = u32>) -> String {
    let names = nets.map(|net| source.nets[net as usize].name.as_str()).filter(|name| !name.is_empty());
    let list = listed(names);
    if list.is_empty() { "unnamed nets".to_owned() } else { list }
}

pub fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: BTreeSet<&str> = names.collect();
    let shown: Vec<String> = names.iter().take(NAMES_PER_WARNING).map(|name| format!("`{name}`")).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
