//! Plays a preset as a game would, and prints its peak: `cargo run --example footsteps -- walker.rustle`

fn main() -> anyhow::Result<()> {
    let path = std::env::args().nth(1).ok_or(anyhow::anyhow!("name a preset of Steps"))?;

    // example: begin
    let sound = rustle::Sound::from_bytes(&std::fs::read(path)?)?;
    let (mut walker, mut renderer) = sound.player(48_000).split();

    // On the game's thread:
    walker.set_text("ground", "snow")?;
    walker.set("pace", 140.0)?;
    walker.note_on(60, 0.8)?;

    // In the audio callback:
    let mut stereo = vec![0.0; 2 * 48_000];
    renderer.mix_into(&mut stereo, 2);
    // example: end

    println!("{}", stereo.iter().fold(0.0, |peak: f32, x| peak.max(x.abs())));
    Ok(())
}
