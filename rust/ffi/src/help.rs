//! `help renesis`: the manual entry, with the options as the command declares them.

use clap::Arg;

const MANUAL: &str = include_str!("../../../plugin/help.txt");
const WIDTH: usize = 80;
const INDENT: &str = "        ";

pub fn text() -> String {
    let entries: Vec<String> = crate::arguments::command().get_arguments().map(entry).collect();
    MANUAL.replace("{options}\n", &entries.join("\n"))
}

fn entry(option: &Arg) -> String {
    let mut text = format!("    -{}", option.get_long().unwrap_or_default());
    let mut prose = option.get_help().map(ToString::to_string).unwrap_or_default();
    if option.get_action().takes_values() {
        for value in option.get_value_names().unwrap_or_default() {
            text += &format!(" <{value}>");
        }
        let choices = option.get_possible_values();
        if !choices.is_empty() {
            let names: Vec<&str> = choices.iter().map(|choice| choice.get_name()).collect();
            prose += &format!(" [one of: {}]", names.join(", "));
        }
        for default in option.get_default_values() {
            prose += &format!(" [default: {}]", default.to_string_lossy());
        }
    }
    let mut column = WIDTH;
    for word in prose.split_whitespace() {
        if column + 1 + word.len() > WIDTH {
            text += &format!("\n{INDENT}{word}");
            column = INDENT.len() + word.len();
        } else {
            text += &format!(" {word}");
            column += 1 + word.len();
        }
    }
    text + "\n"
}
