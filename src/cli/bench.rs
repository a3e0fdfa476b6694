#[derive(clap::Args)]
pub(super) struct Arguments {}
pub(super) fn bench(_: &Arguments) -> Result<(), super::Failure> { Err(super::Failure::input("not built")) }
