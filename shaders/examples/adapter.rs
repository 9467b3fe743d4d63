//! Says which adapter `--device gpu` would take.

fn main() -> Result<(), shaders::Error> {
    println!("{}", shaders::Gpu::open(shaders::Adapters::Any)?.name());
    Ok(())
}
