//! The `saguaro` command.

fn main() -> std::process::ExitCode {
    saguaro::command::main().into()
}
