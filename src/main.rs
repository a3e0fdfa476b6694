//! The `viscid` command.

fn main() -> std::process::ExitCode {
    // On a machine with no desktop, Mesa's device-selection layer prints errors that mean nothing.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet, so none can be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    viscid::cli::main()
}
