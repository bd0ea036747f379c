//! The `firstsight` command.

fn main() -> std::process::ExitCode {
    firstsight::run_command_line()
}
