#[derive(clap::Args)]
pub(super) struct Arguments {}
pub(super) fn verify(_: &Arguments) -> Result<(), super::Failure> { Err(super::Failure::input("not built")) }
