fn main() -> std::process::ExitCode {
    rulebook::run_command_line()
}
