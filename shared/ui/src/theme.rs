//! Colours, type and spacing.

use egui::epaint::text::{FallbackRequest, FontInsert, FontPriority, InsertFontFamily, VariationCoords};
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak, Margin, Stroke,
    TextStyle, Ui, vec2,
};
use skrifa::MetadataProvider;
use std::sync::{Arc, LazyLock};

pub const WELL: Color32 = Color32::from_rgb(0x0b, 0x0d, 0x10);
pub const BACKGROUND: Color32 = Color32::from_rgb(0x13, 0x15, 0x1a);
pub const PANEL: Color32 = Color32::from_rgb(0x1b, 0x1e, 0x25);
pub const RAISED: Color32 = Color32::from_rgb(0x28, 0x2c, 0x35);
pub const HOVERED: Color32 = Color32::from_rgb(0x35, 0x3a, 0x46);
pub const FAINT: Color32 = Color32::from_rgb(0x6b, 0x73, 0x82);
pub const DIM: Color32 = Color32::from_rgb(0xa0, 0xa7, 0xb4);
pub const TEXT: Color32 = Color32::from_rgb(0xea, 0xec, 0xf0);
pub const ALARM: Color32 = Color32::from_rgb(0xff, 0x6b, 0x6b);

/// The unit of spacing.
pub const GAP: f32 = 8.0;
pub const CONTROL_HEIGHT: f32 = 28.0;
pub const RADIUS: u8 = 6;

const STRONG: &str = "strong";

/// The type scale.
pub fn caption() -> FontId {
    FontId::proportional(11.0)
}

pub fn body() -> FontId {
    FontId::proportional(13.0)
}

pub fn label() -> FontId {
    FontId::new(12.0, FontFamily::Name(STRONG.into()))
}

pub fn title() -> FontId {
    FontId::new(16.0, FontFamily::Name(STRONG.into()))
}

/// The instrument's own colour.
pub fn accent(ui: &Ui) -> Color32 {
    ui.visuals().hyperlink_color
}

/// Styles a context. Returns false on the first pass, before the fonts are ready to draw with.
pub fn apply(context: &Context, accent: Color32) -> bool {
    if context.global_style().visuals.hyperlink_color == accent {
        return true;
    }
    let mut fonts = FontDefinitions::empty();
    let families = [
        (FontFamily::Proportional, 430.0),
        (FontFamily::Monospace, 430.0),
        (FontFamily::Name(STRONG.into()), 590.0),
    ];
    for (family, weight) in families {
        let tweak = FontTweak { coords: VariationCoords::new([("wght", weight)]), ..FontTweak::default() };
        fonts.font_data.insert(
            format!("Inter {weight}"),
            Arc::new(FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)),
        );
        fonts.families.insert(family, vec![format!("Inter {weight}")]);
    }
    context.set_fonts(fonts);
    context.add_font_provider(Arc::new(system_font));
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.values_mut().for_each(|font| *font = body());
        style.text_styles.insert(TextStyle::Heading, title());
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(GAP, GAP);
        (style.spacing.menu_margin, style.spacing.tooltip_width) = (Margin::same(GAP as i8), 260.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        let visuals = &mut style.visuals;
        (visuals.hyperlink_color, visuals.override_text_color, visuals.weak_text_color) =
            (accent, Some(TEXT), Some(FAINT));
        (visuals.window_fill, visuals.window_stroke, visuals.extreme_bg_color) =
            (PANEL, Stroke::new(1.0, HOVERED), WELL);
        (visuals.selection.bg_fill, visuals.selection.stroke) =
            (accent.gamma_multiply(0.35), Stroke::new(1.0, TEXT));
        (visuals.menu_corner_radius, visuals.text_cursor.blink) = (CornerRadius::same(RADIUS), false);
        visuals.widgets.inactive.bg_fill = HOVERED;
    });
    context.request_repaint();
    false
}

/// A font of the system's for characters that Inter lacks, as in Chinese or Japanese file names.
fn system_font(request: &FallbackRequest) -> Option<FontInsert> {
    static INSTALLED: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut installed = fontdb::Database::new();
        installed.load_system_fonts();
        installed
    });
    let character = request.cluster.chars().next()?;
    INSTALLED
        .faces()
        .filter(|face| face.weight == fontdb::Weight::NORMAL && face.style == fontdb::Style::Normal)
        .find_map(|face| {
            let load = |bytes: &[u8], index| {
                let font = skrifa::FontRef::from_index(bytes, index).ok()?;
                font.outline_glyphs().get(font.charmap().map(character)?)?;
                Some(FontData { index, ..FontData::from_owned(bytes.to_vec()) })
            };
            let families =
                vec![InsertFontFamily { family: request.family.clone(), priority: FontPriority::Lowest }];
            Some(FontInsert::new(&face.post_script_name, INSTALLED.with_face_data(face.id, load)??, families))
        })
}
