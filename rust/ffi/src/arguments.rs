//! The command's options in Yosys's spelling, with one dash.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::{Args, Command, FromArgMatches};
use renesis_cli::{LibraryOptions, MapOptions, usage_error};

#[derive(Args)]
pub struct PassOptions {
    #[command(flatten)]
    pub libraries: LibraryOptions,

    /// Leave the adiabatic cells as black boxes, with the names that the Liberty and Verilog files give them, so
    /// that flatten, abc and the rest of a conventional flow leave them alone
    #[arg(long)]
    pub blackbox: bool,

    #[command(flatten)]
    pub map: MapOptions,
}

pub fn command() -> Command {
    let bare = Command::new("renesis").no_binary_name(true).disable_help_flag(true).args_override_self(true);
    PassOptions::augment_args(bare)
}

/// `None` if `word` is not an option.
pub fn takes_value(word: &[u8]) -> Option<bool> {
    let name = std::str::from_utf8(word.strip_prefix(b"-")?).ok()?;
    let command = command();
    let option = command.get_arguments().find(|option| option.get_long() == Some(name))?;
    Some(option.get_action().takes_values())
}

pub fn parse(words: &[&[u8]]) -> Result<PassOptions, String> {
    let (mut respelled, mut words) = (Vec::new(), words.iter());
    while let Some(word) = words.next() {
        let mut option = OsString::from("-");
        option.push(OsStr::from_bytes(word));
        if takes_value(word) == Some(true) {
            let missing = || format!("option {} needs a value", String::from_utf8_lossy(word));
            let value = words.next().filter(|value| takes_value(value).is_none()).ok_or_else(missing)?;
            option.push("=");
            option.push(OsStr::from_bytes(value));
        }
        respelled.push(option);
    }
    let matches = command().try_get_matches_from(respelled);
    matches
        .and_then(|matches| PassOptions::from_arg_matches(&matches))
        .map_err(|error| usage_error(&error).replace("for '--", "for '-"))
}
