//! A game that was written against Rustle 0.1.1. It is frozen: mend the library, never this.

use rustle::{Kind, Listed, Param, Player, Remote, Renderer, Sound, Visitor};

const RATE: u32 = 48_000;
const FRAMES: usize = 12_000;

struct Id;

impl Visitor for Id {
    type Output = &'static str;

    fn visit<I: Listed>(self) -> &'static str {
        I::ID
    }
}

fn is_heard(audio: &[f32]) -> bool {
    audio.iter().any(|x| x.abs() > 1e-3)
}

#[test]
fn it_lists_the_instruments() {
    let ids: Vec<&str> = Kind::all().map(Kind::id).collect();
    for id in ["impact", "texture", "transfer", "steps", "knock", "morph", "takes", "motion", "elements"] {
        assert!(ids.contains(&id));
        assert_eq!(Kind::find(id).unwrap().visit(Id), id);
    }
}

#[test]
fn it_plays_on_one_thread() -> anyhow::Result<()> {
    let sound: Sound = Kind::find("steps").unwrap().factory("Gravel Path")?;
    assert_eq!((sound.kind().id(), sound.name()), ("steps", "Gravel Path"));
    assert!(sound.sustains() && !sound.is_effect());
    let params: Vec<&'static Param> = sound.params().collect();
    assert!(params.iter().any(|param| param.id == "pace") && params.len() == sound.values().len());

    let mut player: Player = sound.clone().player(RATE);
    player.set("pace", 140.0)?;
    player.set_text("ground", "snow")?;
    player.set_tempo(90.0)?;
    assert_eq!(player.get("pace")?, 140.0);
    assert!(player.is_idle() && player.sustains() && !player.is_effect());

    let (mut left, mut right) = (vec![0.0; FRAMES + player.latency()], vec![0.0; FRAMES]);
    player.note_on(60, 0.8);
    let sounded: usize = player.render(&[], [&mut left, &mut right]);
    assert!(sounded > 0 && is_heard(&left) && is_heard(&right));
    player.note_off(60);
    player.stop();
    player.reset();

    let mut mono = vec![0.0; FRAMES];
    player.midi([0x90, 60, 100]);
    player.mix_into(&mut mono, 1);
    assert!(is_heard(&mono) && player.take_fault().is_none());
    Ok(())
}

#[test]
fn it_plays_on_two_threads() -> anyhow::Result<()> {
    let sound = Sound::from_bytes(br#"{"rustle_format":1,"instrument":"steps","patch":{}}"#)?;
    let (mut remote, mut renderer): (Remote, Renderer) = sound.player_numbered(RATE, 7).split();
    remote.reset()?;
    remote.set("pace", 140.0)?;
    remote.set_text("shoe", "boot")?;
    remote.set_tempo(90.0)?;
    remote.note_on(60, 0.8)?;
    assert!(remote.sustains() && remote.get("pace")? == 140.0);

    let audio_thread = std::thread::spawn(move || {
        let mut stereo = vec![0.0; 2 * (FRAMES + renderer.latency())];
        renderer.mix_into(&mut stereo, 2);
        assert!(is_heard(&stereo) && renderer.rate() == RATE);
        renderer
    });
    let mut renderer = audio_thread.join().unwrap();
    remote.note_off(60)?;
    remote.midi([0xB0, 120, 0])?;
    remote.stop()?;
    assert!(remote.take_fault().is_none());
    drop(remote);
    renderer.render(&[], [&mut vec![0.0; RATE as usize], &mut vec![0.0; RATE as usize]]);
    assert!(renderer.is_idle() && renderer.is_finished());
    Ok(())
}

#[test]
fn it_performs_an_effect() -> anyhow::Result<()> {
    let (_remote, mut renderer) = Kind::find("transfer").unwrap().initial()?.player(RATE).split();
    let mut audio: Vec<f32> = (0..FRAMES).map(|frame| 0.3 * (0.05 * frame as f32).sin()).collect();
    let voice = audio.clone();
    renderer.process(&mut audio, 1);
    assert!(is_heard(&audio) && audio != voice);
    Ok(())
}
