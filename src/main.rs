/// It takes memory from the system in large pages. The usual allocator's page faults are a fifth of a long run.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rulebook::run_command_line()
}
