use rustle_shell::Factory;
pub const PRESETS: &[Factory] = &[];
pub const STRIKERS: [&str; 0] = [];
