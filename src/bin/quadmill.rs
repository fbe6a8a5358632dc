//! The driver: schedules the jobs of a run, and reads its results.

/// The tasks keep the system's allocator, since YARN counts the address space that this one reserves.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    quadmill_driver::main()
}
