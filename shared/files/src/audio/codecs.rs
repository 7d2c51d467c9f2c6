//! Other crates' decoders, behind one trait for the containers that are parsed here.

use super::compressed::guarded;
use anyhow::{Context, Result};
use rusty_aac::decode::layout::{OutputConfig, default_layout, pce_layout};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;

/// Where ALAC of three to eight channels has its speakers, once Symphonia has put them in WAV's order.
const ALAC_MASKS: [u32; 6] = [0x7, 0x107, 0x607, 0x60f, 0x70f, 0x6cf];
const ALAC_CONFIG_BYTES: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub rate: u32,
    pub channels: usize,
}

pub trait Codec {
    /// Puts a packet's frames, interleaved in WAV's order, into `out`, which is empty.
    fn decode(&mut self, packet: &[u8], out: &mut Vec<f32>) -> Result<Shape>;

    /// Its speakers, if they are not the usual ones.
    fn mask(&self) -> Option<u32> {
        None
    }
}

struct Aac {
    decoder: rusty_aac::AacDecoder,
    mask: Option<u32>,
}

/// From an AudioSpecificConfig. Without one, each packet must have an ADTS header.
pub fn aac(config: Option<&[u8]>) -> Result<Box<dyn Codec>> {
    let Some(config) = config else {
        return Ok(Box::new(Aac { decoder: rusty_aac::AacDecoder::new(), mask: None }));
    };
    let config = guarded("AAC", || Ok(rusty_aac::config::parse(config)?))?;
    let elements =
        config.pce.as_ref().map(pce_layout).or_else(|| default_layout(config.channel_config, false));
    let mask = elements.map(|elements| OutputConfig::configure(elements, false).mask as u32);
    let mask = mask.filter(|mask| mask.count_ones() as usize == config.channels() && config.channels() > 2);
    Ok(Box::new(Aac { decoder: rusty_aac::AacDecoder::with_stream_config(config), mask }))
}

impl Codec for Aac {
    fn decode(&mut self, packet: &[u8], out: &mut Vec<f32>) -> Result<Shape> {
        let audio = self.decoder.decode(packet, None)?;
        *out = audio.samples;
        Ok(Shape { rate: audio.sample_rate, channels: audio.channels.into() })
    }

    fn mask(&self) -> Option<u32> {
        self.mask
    }
}

struct Symphonia {
    decoder: Box<dyn AudioDecoder>,
    mask: Option<u32>,
}

fn symphonia(name: &str, id: AudioCodecId, config: &[u8], mask: Option<u32>) -> Result<Box<dyn Codec>> {
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(id).with_extra_data(config.into());
    let codecs = symphonia::default::get_codecs();
    let decoder = guarded(name, || Ok(codecs.make_audio_decoder(&parameters, &Default::default())?))?;
    Ok(Box::new(Symphonia { decoder, mask }))
}

pub fn alac(config: &[u8]) -> Result<Box<dyn Codec>> {
    let config = config.get(..ALAC_CONFIG_BYTES).context("the ALAC header is cut short")?;
    let mask = ALAC_MASKS.get(usize::from(config[9]).wrapping_sub(3)).copied();
    symphonia("ALAC", CODEC_ID_ALAC, config, mask)
}

pub fn flac(stream_info: &[u8]) -> Result<Box<dyn Codec>> {
    symphonia("FLAC", CODEC_ID_FLAC, stream_info, None)
}

pub fn mp3() -> Result<Box<dyn Codec>> {
    symphonia("MP3", CODEC_ID_MP3, &[], None)
}

impl Codec for Symphonia {
    fn decode(&mut self, packet: &[u8], out: &mut Vec<f32>) -> Result<Shape> {
        let audio = self.decoder.decode(&Packet::new(0, Default::default(), Default::default(), packet))?;
        audio.copy_to_vec_interleaved(out);
        Ok(Shape { rate: audio.spec().rate(), channels: audio.spec().channels().count() })
    }

    fn mask(&self) -> Option<u32> {
        self.mask
    }
}
