//! Puts a block's messages in order, and plays them between stretches of audio. It never allocates after `new`.

use super::{Message, Player, Point, Points, Ramp};
use rustle_core::midi::{self, cc};

/// With more messages than this in a block, the first are played before the rest are read. None is lost.
const CAPACITY: usize = 8192;

/// Of messages on one frame, which comes first. A note thus starts with the settings that were meant for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Setting,
    /// With its place among the others, where the host gives them in no order.
    Controller(u32),
    Note,
}

impl Rank {
    pub fn of(message: &Message) -> Self {
        match *message {
            Message::Timeline(_) | Message::Set(..) | Message::Modulate(..) => Self::Setting,
            Message::Event(_) => Self::Note,
            Message::Change(_) => Self::Controller(0),
            Message::Midi([status, number, _]) => match (status & 0xf0, number) {
                (midi::NOTE_ON | midi::NOTE_OFF, _) => Self::Note,
                (midi::CONTROLLER, cc::SUSTAIN | cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF..) => Self::Note,
                _ => Self::Controller(0),
            },
        }
    }
}

/// Reset All Controllers is played before a frame's notes and pedals, but lifts the pedal in its own turn among them.
fn pedal_up_of(message: Message) -> Option<Message> {
    match message {
        Message::Midi([status, cc::RESET, _]) if status & 0xf0 == midi::CONTROLLER => {
            Some(Message::Midi([status, cc::SUSTAIN, 0]))
        }
        _ => None,
    }
}

struct Entry {
    frame: usize,
    rank: Rank,
    serial: usize,
    message: Message,
}

pub struct Timetable {
    entries: Vec<Entry>,
    ramps: Vec<Ramp>,
}

struct NoPoints;

impl Points for NoPoints {
    fn next(&mut self, _: usize) -> Option<Point> {
        None
    }
}

impl Timetable {
    pub fn new(ramps: Vec<Ramp>) -> Self {
        Self { entries: Vec::with_capacity(CAPACITY), ramps }
    }

    /// Plays a block of a format that has no ramps.
    pub fn play(
        &mut self,
        frames: usize,
        messages: impl Iterator<Item = (i64, Message)>,
        player: &mut dyn Player,
    ) {
        let mut ranked = messages.flat_map(|(frame, message)| {
            let both = [message].into_iter().chain(pedal_up_of(message));
            both.map(move |message| (frame, Rank::of(&message), message))
        });
        self.play_with_ramps(frames, &mut ranked, (&mut NoPoints, &|_| 0.0), player);
    }

    /// `stored` gives a parameter's place before the block. A message outside the block is played at its nearer end.
    pub fn play_with_ramps(
        &mut self,
        frames: usize,
        messages: &mut dyn Iterator<Item = (i64, Rank, Message)>,
        (points, stored): (&mut dyn Points, &dyn Fn(usize) -> f32),
        player: &mut dyn Player,
    ) {
        self.ramps.iter_mut().enumerate().for_each(|(index, ramp)| ramp.begin(stored(index), points));
        let mut cursor = Cursor { ramps: &mut self.ramps, points, player, now: 0 };
        if frames == 0 {
            cursor.flush_ramps();
        }
        loop {
            self.entries.clear();
            for (serial, (frame, rank, message)) in messages.take(CAPACITY).enumerate() {
                let frame = (frame.max(0) as usize).min(frames.saturating_sub(1));
                self.entries.push(Entry { frame, rank, serial, message });
            }
            self.entries.sort_unstable_by_key(|entry| (entry.frame, entry.rank, entry.serial));
            for entry in &self.entries {
                cursor.render_until(entry.frame);
                cursor.read_ramps(true);
                cursor.player.play(entry.message);
            }
            if self.entries.len() < CAPACITY {
                break;
            }
        }
        cursor.render_until(frames);
        cursor.ramps.iter_mut().for_each(|ramp| ramp.finish(cursor.points, cursor.player));
    }
}

/// A way through one block.
struct Cursor<'a> {
    ramps: &'a mut [Ramp],
    points: &'a mut dyn Points,
    player: &'a mut dyn Player,
    now: usize,
}

impl Cursor<'_> {
    /// Where no time passes, every ramp is at once at its end.
    fn flush_ramps(&mut self) {
        for ramp in self.ramps.iter_mut().filter(|ramp| ramp.has_points()) {
            ramp.reach(i32::MAX.into(), true, self.points, self.player);
        }
    }

    fn read_ramps(&mut self, is_due: bool) {
        for ramp in self.ramps.iter_mut().filter(|ramp| ramp.is_moving()) {
            ramp.reach(self.now as i64, is_due, self.points, self.player);
        }
    }

    fn render_until(&mut self, end: usize) {
        while self.now < end {
            let (since_tick, period) = self.player.tick();
            self.read_ramps(since_tick == 0);
            let tick = (self.now + period - since_tick) as i64;
            let moving = self.ramps.iter().filter(|ramp| ramp.is_moving());
            let stops =
                moving.map(|ramp| ramp.next_stop(self.now as i64).map_or(tick, |stop| stop.min(tick)));
            let stop = stops.fold(end as i64, i64::min) as usize;
            self.player.render(self.now..stop);
            self.now = stop;
        }
    }
}
