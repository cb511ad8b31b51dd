//! The `ticklearn` program.

fn main() -> std::process::ExitCode {
    ticklearn::cli::main()
}
