//! Round trips, odd but real headers, and damage. Other programs' files are compared with
//! libsndfile's reading in tests/python.

use rustle_dsp::random::Random;
use rustle_files::audio::Decoder;
use rustle_files::wav_writer::{self, Depth, chunk};
use rustle_files::{Audio, Source, disk};

fn decode(bytes: &[u8]) -> anyhow::Result<Audio> {
    Decoder::from_bytes(bytes.to_vec().into())?.read_all(60.0)
}

fn format(tag: u16, channels: u16, block: u16, bits: u16) -> Vec<u8> {
    chunk(b"fmt ", &[tag, channels, 48_000, 0, 0, 0, block, bits].map(u16::to_le_bytes).concat())
}

fn wav(parts: &[&[u8]]) -> Vec<u8> {
    [b"RIFF\0\0\0\0WAVE", &parts.concat()[..]].concat()
}

fn noise(random: &mut Random, channels: usize, frames: usize, bits: i32) -> Audio {
    let scale = 2f32.powi(bits - 1);
    let mut sample = || (random.between(-1.0, 1.0).powi(3) * scale).floor() / scale;
    Audio { rate: 44_100, channels: (0..channels).map(|_| (0..frames).map(|_| sample()).collect()).collect() }
}

#[test]
fn written_files_read_back_within_their_depth() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new folder/é 音 🔔.wav");
    for (depth, tolerance) in [(Depth::Int16, 5e-5), (Depth::Int24, 1.2e-7), (Depth::Float32, 0.0)] {
        for channels in [1, 2] {
            let audio = noise(&mut Random::new(1), channels, 70_001, 40);
            wav_writer::write(&path, &audio, depth).unwrap();
            let back = Audio::read(&path).unwrap();
            assert_eq!((back.rate, back.channels.len(), back.frames()), (44_100, channels, 70_001));
            assert!(
                back.channels
                    .concat()
                    .iter()
                    .zip(audio.channels.concat())
                    .all(|(a, b)| (a - b).abs() <= tolerance)
            );
        }
    }
}

#[test]
fn sources_are_packed_losslessly_and_checked() {
    let mut random = Random::new(2);
    for bits in [8, 16, 24, 32, 50] {
        let (channels, frames) = (1 + random.index(11), 1 + random.index(60_000));
        let audio = noise(&mut random, channels, frames, bits);
        let json = serde_json::to_string(&Source::from_audio("a.wav", &audio)).unwrap();
        assert_eq!(serde_json::from_str::<Source>(&json).unwrap().decode(60.0).unwrap(), audio);
        let damaged = json.replacen("UlNQ", "UlNR", 1);
        assert!(
            serde_json::from_str::<Source>(&damaged).unwrap_err().to_string().contains("a.wav is damaged")
        );
    }
    let path_as_hash = format!(r#"{{"name": "a", "sha256": "{}a.wav"}}"#, "../".repeat(19) + "..");
    assert!(serde_json::from_str::<Source>(&path_as_hash).is_err());
}

#[test]
fn sloppy_headers_are_read() {
    let (pcm, samples) = (format(1, 1, 2, 16), [0, 0x40, 0, 0xc0, 0, 0x20, 0, 0xe0]);
    let data = chunk(b"data", &samples);
    let files = [
        wav(&[&data, &pcm]),
        wav(&[b"odd \x01\0\0\0x", &pcm, &data]),
        wav(&[&chunk(b"odd ", b"x"), &pcm, &data, b"trailing"]),
        wav(&[&pcm, b"data\0\0\0\0", &samples]),
        wav(&[&pcm, b"data\xff\xff\xff\xff", &samples]),
        wav(&[&pcm, b"data\0\0\x10\0", &samples, &[1]]),
        [b"ID3\x03\0\0\0\0\0\x02xx", &wav(&[&pcm, &data])[..]].concat(),
    ];
    for file in files {
        assert_eq!(decode(&file).unwrap().channels, [[0.5, -0.5, 0.25, -0.25]], "{}", file.escape_ascii());
    }
    let low_24 = wav(&[&format(1, 1, 4, 24), &chunk(b"data", &[1, 0, 0xc0, 0xff].repeat(100))]);
    assert!(decode(&low_24).unwrap().channels[0].iter().all(|x| (x + 0.5).abs() < 1e-6));
    let not_finite = [f32::NAN, f32::INFINITY, 0.5].map(f32::to_le_bytes).concat();
    assert_eq!(
        decode(&wav(&[&format(3, 1, 4, 32), &chunk(b"data", &not_finite)])).unwrap().channels,
        [[0.0, 0.0, 0.5]]
    );
}

#[test]
fn refusals_name_the_cause() {
    let data = chunk(b"data", &[0; 8]);
    let mut random = Random::new(3);
    for (file, cause) in [
        (Vec::new(), "empty"),
        (b"hello".to_vec(), "not audio"),
        ((0..1 << 20).map(|_| random.bits() as u8).collect(), "not audio"),
        (wav(&[&data]), "no format chunk"),
        (wav(&[&format(1, 0, 2, 16), &data]), "0 channels"),
        (wav(&[&format(0x31, 1, 2, 16), &data]), "codec (0x0031)"),
        (wav(&[&format(1, 1, 2, 16), &chunk(b"data", &[])]), "no audio"),
        (wav(&[&format(1, 1, 1, 8), &chunk(b"data", &vec![0; 61 * 48_000])]), "limit of 60 s"),
        (b"fLaC and nothing else".to_vec(), "FLAC file cannot be decoded"),
    ] {
        let message = format!("{:#}", decode(&file).unwrap_err());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn mutated_files_give_finite_audio_or_an_error() {
    let mut random = Random::new(4);
    let data: Vec<u8> = (0..600).map(|_| random.bits() as u8).collect();
    let aifc = |codec: &[u8]| {
        let common = [b"COMM\0\0\0\x16\0\x02\0\0\0\x10\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0", codec].concat();
        [b"FORM\0\0\0\0AIFC", &common[..], b"SSND\0\0\x02\x60\0\0\0\0\0\0\0\0", &data].concat()
    };
    let riff = |format: Vec<u8>| wav(&[&chunk(b"ds64", &[0xff; 28]), &format, &chunk(b"data", &data)]);
    let seeds = [
        riff(format(1, 2, 8, 24)),
        riff(format(3, 1, 8, 64)),
        riff(format(0x11, 2, 256, 4)),
        aifc(b"ima4"),
        aifc(b"sowt"),
    ];
    for seed in seeds {
        assert!(decode(&seed).is_ok());
        for _ in 0..4000 {
            let mut file = seed.clone();
            for _ in 0..=random.index(4) {
                file[random.index(90)] = [0, 1, 0xff, random.bits() as u8][random.index(4)];
            }
            file.truncate(random.index(2000));
            if let Ok(audio) = decode(&file) {
                assert!(
                    audio
                        .channels
                        .iter()
                        .all(|channel| channel.len() == audio.frames()
                            && channel.iter().all(|x| x.is_finite()))
                );
            }
        }
    }
}

#[test]
fn an_abandoned_draft_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    disk::write(&path, b"old").unwrap();
    let mut draft = disk::Draft::new(&path).unwrap();
    let failure = draft.with_file(|_| Err(std::io::ErrorKind::StorageFull.into())).unwrap_err();
    drop(draft);
    assert!(format!("{failure:#}").contains("kept: cannot write: no storage space"));
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
