//! Shell completions and manual pages, made from the definition of the command line.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::line::Line;
use super::{Console, print};
use crate::Error;

pub fn completions(shell: Shell, console: &Console) -> Result<u8, Error> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Line::command(), "saguaro", &mut script);
    print(console, |out| out.write_all(&script))
}

pub fn manual(name: Option<&str>, console: &Console) -> Result<u8, Error> {
    let mut line = Line::command().disable_help_subcommand(true);
    line.build();
    let command = match name {
        Some(name) => {
            line.find_subcommand(name).ok_or_else(|| Error::Invalid(format!("there is no command {name}")))?
        }
        None => &line,
    };
    let closing = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    print(console, |out| {
        Man::new(command.clone().after_help(None::<&str>)).render(out)?;
        closing.split("\n\n").try_for_each(|paragraph| section(paragraph, out))
    })
}

/// Makes a section of a paragraph of help that starts with a heading and a colon.
fn section(paragraph: &str, out: &mut dyn Write) -> io::Result<()> {
    let (heading, body) = paragraph.split_once(':').unwrap_or(("Notes", paragraph));
    writeln!(out, ".SH \"{}\"", heading.to_uppercase())?;
    body.trim().lines().try_for_each(|line| writeln!(out, "{}\n.br", line.trim().replace('-', "\\-")))
}
