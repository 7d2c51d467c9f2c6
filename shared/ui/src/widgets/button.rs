//! Buttons, alone and in rows.

use super::{sense, text};
use crate::icons::Icon;
use crate::layout::Cut;
use crate::theme::{self, GAP};
use egui::{Align, Color32, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Plain,
    Flat,
    Filled(Option<Color32>),
}

#[must_use]
pub struct Button<'a> {
    name: &'a str,
    caption: &'a str,
    icon: Option<Icon>,
    look: Look,
    enabled: bool,
}

impl<'a> Button<'a> {
    pub fn text(name: &'a str) -> Self {
        Self { name, caption: name, icon: None, look: Look::Plain, enabled: true }
    }

    /// Its name shows only as a tooltip.
    pub fn icon(icon: Icon, name: &'a str) -> Self {
        Self { caption: "", ..Self::text(name).with(icon) }
    }

    pub fn with(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// What it shows in place of its name.
    pub fn caption(self, caption: &'a str) -> Self {
        Self { caption, ..self }
    }

    /// No background until it is hovered.
    pub fn flat(self) -> Self {
        Self { look: Look::Flat, ..self }
    }

    pub fn primary(self) -> Self {
        Self { look: Look::Filled(None), ..self }
    }

    /// Filled while what it switches is on.
    pub fn lit(self, is_on: bool) -> Self {
        if is_on { self.primary() } else { self }
    }

    pub fn alarming(self) -> Self {
        Self { look: Look::Filled(Some(theme::ALARM)), ..self }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    pub fn show(self, ui: &Ui, area: Rect) -> Response {
        let response = sense(
            ui,
            area,
            Role::Button,
            self.name,
            if self.enabled { Sense::CLICK } else { Sense::hover() },
        );
        let (fill, ink) = match (self.look, self.enabled, response.hovered()) {
            (Look::Flat, false, _) => (Color32::TRANSPARENT, theme::HOVERED.lerp_to_gamma(theme::FAINT, 0.4)),
            (_, false, _) => (theme::RAISED, theme::FAINT),
            (Look::Filled(colour), _, hovered) => (
                colour.unwrap_or(theme::accent(ui)).lerp_to_gamma(Color32::WHITE, 0.2 * f32::from(hovered)),
                theme::WELL,
            ),
            (_, _, true) => (theme::HOVERED, theme::TEXT),
            (Look::Plain, ..) => (theme::RAISED, theme::TEXT),
            (Look::Flat, ..) => (Color32::TRANSPARENT, theme::DIM),
        };
        ui.painter().rect_filled(
            area,
            theme::RADIUS,
            if response.is_pointer_button_down_on() { fill.gamma_multiply(0.75) } else { fill },
        );
        match self.icon {
            Some(icon) if self.caption.is_empty() => icon.paint(ui.painter(), area.center(), ink),
            Some(icon) => {
                let place = text(
                    ui,
                    area.with_min_x(area.left() + 20.0).shrink2(vec2(4.0, 0.0)),
                    Align::Center,
                    self.caption,
                    theme::label(),
                    ink,
                );
                icon.paint(ui.painter(), place.left_center() - vec2(13.0, 0.0), ink);
            }
            None => {
                _ = text(
                    ui,
                    area.shrink2(vec2(GAP / 2.0, 0.0)),
                    Align::Center,
                    self.caption,
                    theme::label(),
                    ink,
                )
            }
        }
        if self.caption.is_empty() { response.on_hover_text(self.name) } else { response }
    }
}

/// A row of choices of which one is on. Returns the one that was clicked.
pub fn segments(
    ui: &Ui,
    area: Rect,
    group: &str,
    names: &[impl AsRef<str>],
    current: Option<usize>,
) -> Option<usize> {
    ui.painter().rect_filled(area, theme::RADIUS, theme::WELL);
    let segment = |&index: &usize| {
        let (name, cell, is_on) =
            (names[index].as_ref(), area.shrink(2.0).column(index, names.len(), 2.0), current == Some(index));
        let response = ui.interact(cell, ui.scope_id().with((group, index)), Sense::CLICK);
        response
            .widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_on, format!("{group} {name}")));
        if is_on || response.hovered() {
            ui.painter().rect_filled(cell, 4, if is_on { theme::RAISED } else { theme::BACKGROUND });
        }
        text(
            ui,
            cell,
            Align::Center,
            name,
            theme::label(),
            if is_on { theme::accent(ui) } else { theme::DIM },
        );
        response.clicked()
    };
    (0..names.len()).filter(segment).last()
}
