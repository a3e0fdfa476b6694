//! Runs the cases as Slurm's job arrays. What a case did is read from its folder, so no accounting is needed.

mod cluster;
mod dispatcher;
mod queue;
mod quota;

pub(crate) use cluster::Cluster;
pub(crate) use dispatcher::run;
pub(crate) use queue::Queue;
