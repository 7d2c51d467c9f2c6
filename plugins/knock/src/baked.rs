//! A baked Knock holds the user's knocks and generated takes, and whichever of the factory's its settings play.

use crate::doors::Doors;
use crate::generator::Bank;
use crate::params::{DOORS, Params, Playing};
use crate::sample::Sample;
use crate::{Knock, Sound};
use anyhow::Result;
use rustle_core::baked::{Bakes, put, take};
use rustle_core::{Job, Loaded, Patch, Values};
use std::sync::{Arc, OnceLock};

impl Bakes for Knock {
    fn pack(loaded: &Loaded<Self>, values: &Values, out: &mut Vec<u8>) -> Result<()> {
        let (sound, params) = (&loaded.sound, Params::from(values));
        let engine = sound.engine(&params);
        if sound.has_own_model || engine == Playing::Neural {
            put(sound.generated(), out)?;
        } else {
            put(&Bank { labels: sound.bank.labels.clone(), takes: Vec::new(), ..*sound.bank }, out)?;
        }
        for door in 0..DOORS.len() {
            put(
                &sound.doors.0[door].get().filter(|_| engine == Playing::Events && door == params.door),
                out,
            )?;
        }
        put(&sound.recorded, out)
    }

    fn unpack(patch: &Patch<Self>, bytes: &mut &[u8]) -> Result<Sound> {
        let (bank, doors, recorded): (_, [Option<Vec<Sample>>; DOORS.len()], _) = take(bytes)?;
        let doors = Doors(doors.map(|knocks| knocks.map_or_else(OnceLock::new, OnceLock::from)));
        Ok(Sound::new(&patch.data, Arc::new(bank), patch.model.is_some(), Arc::new(doors), recorded))
    }

    fn prepare(sound: &Sound, values: Option<&Values>) -> Result<()> {
        let params = values.map(Params::from);
        let plays = |engine: Playing| params.is_none_or(|params| sound.engine(&params) == engine);
        for door in (0..DOORS.len()).filter(|&door| params.is_none_or(|params| params.door == door)) {
            if plays(Playing::Events) {
                sound.doors.make(door)?;
            }
        }
        if plays(Playing::Neural) && sound.bank.takes.is_empty() && sound.late_bank.get().is_none() {
            let bank = Bank::shared(None, sound.bank_seed, &Job::default())?;
            sound.late_bank.get_or_init(|| bank);
        }
        Ok(())
    }
}
