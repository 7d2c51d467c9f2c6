//! The paths of 0.1.0, for programs and instruments that were written against it.

pub use rustle_core::{
    Cache, Cancelled, Engine, Event, Factory, Input, Instrument, Job, Keys, Lesson, Loaded, MAX_BLOCK, Note,
    Param, Patch, Preset, Take, Values, Voice, offline, param, params,
};

pub mod lesson {
    pub use rustle_core::Lesson;
    pub use rustle_learn::pace;
}

pub mod model {
    use anyhow::Result;
    pub use rustle_core::disk::{
        MODEL_EXTENSION as EXTENSION, is_model, read_card as card,
        refuse_other_than_model as refuse_other_file,
    };
    use rustle_core::{Instrument, Job, Patch, disk};
    use std::path::Path;

    #[deprecated = "see `rustle_core::abilities::SharesTrainingData` and `rustle_core::disk::write_tensors`"]
    #[expect(deprecated)]
    pub fn write_material<I: Instrument>(patch: &Patch<I>, path: &Path, job: &Job) -> Result<()> {
        disk::write_tensors(I::material(patch, job)?, path)
    }
}

pub mod preset {
    pub use rustle_core::disk::{is_document, is_preset_or_model, read_document as read_text};
    pub use rustle_core::preset::{FORMAT_VERSION, Preset, instrument_of};
}

pub mod prove {
    use anyhow::Result;
    use rustle_core::Job;
    use rustle_dsp::random::Random;
    use rustle_files::Source;
    use rustle_learn::prove;
    pub use rustle_learn::prove::{Draw, TrainingSet as Material, envelope, spectrum};
    use rustle_neural::prove::{LATENT, Prove};
    use std::time::Instant;

    pub struct Course<'a> {
        pub material: Material,
        pub spectrum: &'a [f32],
        pub controls: usize,
        pub draw: Draw<'a>,
    }

    #[deprecated = "see `rustle_learn::prove`"]
    pub fn train(
        Course { material, spectrum, controls, draw }: Course,
        budget_s: f64,
        started: Instant,
        random: &mut Random,
        job: &Job,
    ) -> Result<(Prove, [f32; LATENT])> {
        let course = prove::Course { training_set: material, spectrum, controls, draw };
        prove::train(course, budget_s, started, random, job)
    }

    #[deprecated = "see `rustle_learn::prove`"]
    pub fn prepared(source: &Source, max_seconds: f64) -> Result<Vec<f32>> {
        prove::prepared(source, max_seconds, &Job::default())
    }
}

pub mod room {
    use rustle_core::room::RoomChoice;
    pub use rustle_core::room::{MAX_SECONDS, Room};

    pub const CHOICES: &[&str] = RoomChoice::NAMES;
    pub const OWN: usize = RoomChoice::Own as usize;
}
