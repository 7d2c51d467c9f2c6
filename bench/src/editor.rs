//! What a frame of the editor costs to lay out and turn into triangles.

use crate::{RATE, row, time};
use anyhow::{Result, ensure};
use rustle_core::{Event, Keys, Patch, Values};
use rustle_shell::{Live, Session};
use rustle_ui::egui::{self, Context, Pos2, RawInput, Rect, Ui};
use rustle_ui::{DEFAULT_SIZE, Editable, Editor, Host};
use std::sync::Arc;
use std::time::Duration;

const FRAMES: usize = 200;

struct Fixed(Values);

impl Host for Fixed {
    fn values(&self) -> Values {
        self.0
    }

    fn begin(&self, _: usize) {}

    fn set(&self, _: usize, _: f32) {}

    fn end(&self, _: usize) {}

    fn mark_modified(&self) {}
}

fn frame(context: &Context, mut show: impl FnMut(&mut Ui)) -> f64 {
    let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, DEFAULT_SIZE.into()));
    time(1, || {
        let mut output = context.run_ui(RawInput { screen_rect, ..RawInput::default() }, &mut show);
        output.textures_delta.clear();
        context.tessellate(output.shapes, 1.0)
    })
}

/// The median, and the time that 99% stay under.
fn spread(once: impl FnMut(usize) -> f64) -> [f64; 2] {
    let mut seconds: Vec<f64> = (0..FRAMES).map(once).collect();
    seconds.sort_by(f64::total_cmp);
    [seconds[FRAMES / 2], seconds[FRAMES * 99 / 100 - 1]]
}

/// Measures the editor with a full strip of takes, while a note lights its picture.
pub fn run<I: Editable>(patch: &Arc<Patch<I>>) -> Result<()> {
    let (context, mut level) = (Context::default(), 0.5);
    rustle_ui::theme::apply(&context, I::ACCENT);
    let mut sliders = |ui: &mut Ui| (0..8).for_each(|_| _ = ui.add(egui::Slider::new(&mut level, 0.0..=1.0)));
    let [baseline, _] = spread(|_| frame(&context, &mut sliders));

    let (context, values) = (Context::default(), Values::defaults::<I>());
    let session = Arc::new(Session::new(patch.clone(), |_| {}));
    let (mut live, mut editor) = (Live::new(&session, RATE as f32), Editor::new(session.clone()));
    editor.open(Fixed(values));
    let mut step = |plays: bool| {
        live.catch_up(&values, true);
        if plays {
            live.engine.event(Event::NoteOn { keys: Keys::default(), velocity: 0.8, moment: None });
        }
        live.render([&[0.0; 800]; 2], [&[]; 2], [&mut [0.0; 800], &mut [0.0; 800]]);
        std::thread::sleep(Duration::from_millis(4));
        frame(&context, |ui| editor.show(ui))
    };
    (0..FRAMES).for_each(|at| _ = step(at % 20 == 0));
    let [median, slow] = spread(|at| step(at % 20 == 0));

    println!("\n{}: a frame of the editor while notes play, without the graphics driver", I::NAME);
    row("eight stock egui sliders", &format!("{:.3} ms", 1e3 * baseline), "baseline");
    for (what, seconds) in [("the editor, median", median), ("the editor, 99th percentile", slow)] {
        row(what, &format!("{:.3} ms", 1e3 * seconds), &format!("{:.0} times as long", seconds / baseline));
    }
    ensure!(session.status().error.is_none(), "the editor was measured with an error showing");
    Ok(())
}
