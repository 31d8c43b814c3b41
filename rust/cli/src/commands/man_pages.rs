//! `renesis man-pages`: a man page for the command, and one for each subcommand.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap_mangen::Man;

use crate::error::Error;
use crate::staging::write_files;

/// What the options do not tell, in roff.
const CLOSING_SECTIONS: &str = include_str!("man_pages.roff");

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write renesis.1, renesis-map.1 and the others, such as ~/.local/share/man/man1
    #[arg(value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
}

pub fn run(arguments: Arguments, definition: clap::Command) -> Result<(), Error> {
    let mut definition = definition.disable_help_subcommand(true);
    definition.build();
    let (folder, mut pages) = (arguments.folder, Vec::new());
    let made = fs::create_dir_all(&folder).and_then(|()| render(&definition, &folder, &mut pages));
    made.map_err(|cause| Error::Write { path: folder, cause })?;
    write_files(pages)
}

fn render(command: &clap::Command, folder: &Path, pages: &mut Vec<(PathBuf, Vec<u8>)>) -> io::Result<()> {
    let source = concat!("Renesis ", env!("CARGO_PKG_VERSION"));
    // The generator drops an empty date, which would shift the other fields of the title.
    let page = Man::new(command.clone()).date("\"\"").source(source).manual("Renesis Manual");
    let mut text = Vec::new();
    page.render_title(&mut text)?;
    page.render_name_section(&mut text)?;
    page.render_synopsis_section(&mut text)?;
    page.render_description_section(&mut text)?;
    page.render_options_section(&mut text)?;
    if command.has_subcommands() {
        page.render_subcommands_section(&mut text)?;
    }
    text.write_all(CLOSING_SECTIONS.as_bytes())?;
    pages.push((folder.join(page.get_filename()), text));
    command.get_subcommands().try_for_each(|subcommand| render(subcommand, folder, pages))
}
