//! The command line as a whole: the commands, and the examples that their help ends with.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::arguments::{Run, Source};
use super::disasm::Disasm;
use super::profile::Profile;
use super::validate::Validate;

const WHOLE: &str = "\
Examples:
  saguaro run payroll.alg --file MASTER=master.txt
  saguaro check sources/
  saguaro validate payroll.alg
  saguaro profile payroll.alg --html profile.html
  saguaro manual run | man -l -

Exit status: 0 success, 1 the program faulted, 2 compile error or bad usage, 3 the tiers disagree, 70 a bug in Saguaro.";

const RUN: &str = "\
Examples:
  saguaro run payroll.alg --file MASTER=master.txt --file LINE=report.txt
  saguaro run copied/SYMBOL/LOANS --root copied --file LOANS=,MAXRECSIZE=60,FRAMESIZE=8
  saguaro run tidy.alg -- \"SOURCE/OLD AS SOURCE/NEW\"
  saguaro run client.alg --library-path libraries --cpu-time 60";

const CHECK: &str = "\
Examples:
  saguaro check sources/
  saguaro check SYMBOL/ --language newp
  saguaro check payroll.alg --option \"SET LIST XREF\" --listing payroll.lst";

const COMPILE: &str = "\
Examples:
  saguaro compile payroll.alg -o payroll.code
  saguaro compile host.alg --bind tax.alg -o whole.code
  saguaro compile patch.alg --file TAPE=payroll.alg -o payroll.code";

const DISASM: &str = "\
Examples:
  saguaro disasm payroll.alg --procedure TAX
  saguaro disasm payroll.code --procedure TAX --native";

const VALIDATE: &str = "\
Examples:
  saguaro validate payroll.alg --file MASTER=master.txt
  saguaro validate payroll.alg --tier jit --interval 1 --json=verdict.json";

const PROFILE: &str = "\
Examples:
  saguaro profile payroll.alg --html profile.html
  saguaro profile payroll.alg --count --lcov coverage.info";

const COMPLETIONS: &str = "\
Examples:
  saguaro completions bash > ~/.local/share/bash-completion/completions/saguaro
  saguaro completions fish > ~/.config/fish/completions/saguaro.fish";

const MANUAL: &str = "\
Examples:
  saguaro manual | man -l -
  saguaro manual run > saguaro-run.1";

/// Runs Burroughs and Unisys mainframe programs, with the mainframe's results and checks
///
/// Saguaro compiles Extended ALGOL (.alg), NEWP (.newp), ESPOL (.espol), ALGOL W (.alw) and Univac 1108
/// ALGOL (.ualg) to B6700 operators, interprets them, and compiles the hot ones to native code. Card
/// images, EBCDIC and ordinary text files are read as they are.
#[derive(Parser)]
#[command(name = "saguaro", version, after_help = WHOLE)]
pub struct Line {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a source or code file
    #[command(after_help = RUN)]
    Run(Run),
    /// Compile files, or whole folders, without running them
    #[command(after_help = CHECK)]
    Check {
        /// A file, or a folder of files that have a language's extension or, with `--language`, all have none
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        source: Source,
    },
    /// Write a code file
    #[command(after_help = COMPILE)]
    Compile {
        /// A source file, or a code file to bind units to
        #[arg(value_name = "SOURCE")]
        path: PathBuf,
        /// The code file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        source: Source,
    },
    /// List the operators beside the source
    #[command(after_help = DISASM)]
    Disasm(Disasm),
    /// Run the interpreter and native code side by side, and compare them
    #[command(after_help = VALIDATE)]
    Validate(Validate),
    /// Show where the time goes
    #[command(after_help = PROFILE)]
    Profile(Profile),
    /// Print a script that makes a shell complete these commands
    #[command(after_help = COMPLETIONS)]
    Completions {
        /// The shell that is to read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    #[command(after_help = MANUAL)]
    Manual {
        /// The command whose own page is wanted
        command: Option<String>,
    },
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::Line;

    /// The words of an example, as far as any redirection. Quotation marks keep blanks in a word.
    fn words(example: &str) -> Vec<&str> {
        let parts =
            example.split(['>', '|']).next().unwrap().split('"').zip([false, true].into_iter().cycle());
        parts
            .flat_map(
                |(part, is_quoted)| if is_quoted { vec![part] } else { part.split_whitespace().collect() },
            )
            .collect()
    }

    #[test]
    fn every_command_has_examples_that_it_accepts_and_explains_its_arguments() {
        let line = Line::command();
        for command in line.get_subcommands().chain([&line]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  saguaro ")).collect();
            assert!(!examples.is_empty(), "{command} has no examples");
            for example in examples {
                assert!(Line::try_parse_from(words(example)).is_ok(), "{example}");
            }
            for argument in command.get_arguments() {
                assert!(argument.get_help().is_some(), "{} of {command}", argument.get_id());
            }
        }
    }
}
