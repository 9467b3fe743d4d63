//! `asmscore ale`.

#[derive(clap::Args)]
pub(crate) struct AleArgs {}

pub(crate) fn run(_: &AleArgs, _: &frontend::Common) -> anyhow::Result<()> {
    anyhow::bail!("this command is not built yet")
}
