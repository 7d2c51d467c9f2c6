//! The editor as a user works it, through egui_kittest, with a real session and engine behind it.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod controls;
mod cues;
mod dimming;
mod elements;
mod guide;
mod kept;
mod knock;
mod morph;
mod motion;
mod phrases;
mod picture;
mod playing;
mod presets;
mod rig;
mod safety;
mod size;
mod source_view;
mod sources;
mod steps;
mod strip;
mod takes;
mod texture;
mod transfer;
mod truth;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[path = "../conformance/watch.rs"]
mod watch;

// Linking the suite lets these tests use its compiled editors, instead of compiling them again.
use rustle_suite as _;

use libtest_mimic::{Arguments, Trial};

macro_rules! trials {
    ($($(#[$condition:meta])* $test:path,)*) => {
        vec![$($(#[$condition])* Trial::test(stringify!($test), || {
            let _ = std::fs::remove_dir_all(rustle_files::folders::home().unwrap());
            $test(&mut rig::Rig::new());
            Ok(())
        }),)*]
    };
}

#[expect(unsafe_code)]
fn main() -> std::process::ExitCode {
    let scratch = tempfile::tempdir().unwrap();
    // SAFETY: there is no other thread yet.
    unsafe {
        std::env::set_var("RUSTLE_HOME", scratch.path().join("home"));
        // A desktop with no file dialog, whatever this one has.
        std::env::set_var("PATH", scratch.path());
        std::env::set_var(
            "DBUS_SESSION_BUS_ADDRESS",
            format!("unix:path={}", scratch.path().join("none").display()),
        );
    }
    rustle_ui::TAKES_SEED.set(1).unwrap();
    let trials = trials![
        controls::a_drag_is_one_gesture_and_one_undo,
        controls::fine_drag_wheel_reset_and_typing,
        controls::undo_leaves_automation_alone,
        controls::every_parameter_has_a_control_that_fits,
        controls::an_idle_editor_does_not_repaint,
        cues::typed_cues_are_edited_played_on_the_timeline_and_dragged_out,
        cues::the_timeline_plays_them_alike_in_any_blocks_and_from_anywhere,
        cues::cues_are_tapped_recorded_and_filled,
        cues::a_character_is_imported_drawn_and_imported_again,
        cues::timecode_is_typed_for_motions_offset,
        sources::a_pasted_path_loads_undoes_and_is_remembered,
        #[cfg(target_os = "linux")]
        sources::the_built_in_browser_stands_in,
        sources::a_bad_file_is_explained_and_long_work_can_be_cancelled,
        sources::loading_replaces_a_sound_that_the_recording_was_added_to,
        sources::capture_records_the_sidechain,
        safety::learning_outlasts_a_failed_load_and_comes_back_with_undo::<rustle_steps::Steps>,
        safety::learning_outlasts_a_failed_load_and_comes_back_with_undo::<rustle_transfer::Transfer>,
        safety::a_failed_load_leaves_the_parameters_and_the_history_as_they_were,
        safety::what_was_drawn_outlasts_a_load,
        safety::an_unopened_project_is_shown_and_kept_until_another_sound_is_chosen,
        safety::restoring_shows_its_progress_and_can_be_cancelled_and_tried_again,
        presets::search_step_and_undo,
        presets::a_saved_preset_comes_back_whole,
        presets::the_arrows_step_through_the_open_list_and_each_preset_sounds,
        presets::favourites_and_tags_narrow_the_list_in_every_editor,
        presets::a_saved_factory_preset_keeps_its_category,
        presets::every_factory_preset_has_tags,
        presets::an_edited_preset_is_marked_until_it_is_undone_or_saved,
        kept::kept_takes_are_exported_under_their_numbers_beside_new_ones,
        kept::six_from_three_kept_are_six_different_takes,
        kept::a_take_that_is_kept_while_it_plays_outlasts_the_window,
        kept::repeats_are_left_out_with_a_word,
        kept::twenty_kept_takes_outlast_the_strip,
        #[cfg(target_os = "linux")]
        kept::one_take_is_saved_under_a_name_of_its_own,
        source_view::the_source_and_the_result_are_heard_in_turn_and_equally_loud,
        source_view::hits_are_left_out_and_chosen_and_the_choice_is_saved,
        source_view::a_source_is_trimmed_by_its_handles_or_by_typing::<rustle_impact::Impact>,
        source_view::a_source_is_trimmed_by_its_handles_or_by_typing::<rustle_morph::Morph>,
        source_view::a_source_is_trimmed_by_its_handles_or_by_typing::<rustle_takes::Takes>,
        source_view::a_source_is_trimmed_by_its_handles_or_by_typing::<rustle_knock::Knock>,
        source_view::trimming_one_recording_leaves_the_hits_their_room_and_their_order,
        source_view::the_browser_plays_a_file_that_is_clicked,
        source_view::a_capture_is_discarded,
        playing::play_sounds_for_as_long_as_it_is_held,
        playing::play_is_harder_the_higher_it_is_pressed,
        playing::every_pad_sounds_when_it_is_tapped_and_then_stops,
        playing::a_knob_a_menu_and_a_pad_learn_controllers,
        playing::keys_are_the_daws_in_a_host_and_play_in_the_standalone,
        playing::undo_enter_and_the_menu_of_instruments_work_in_the_standalone,
        dimming::in_impact,
        dimming::in_texture,
        dimming::in_transfer,
        dimming::in_steps,
        dimming::in_knock,
        dimming::in_morph,
        dimming::in_takes,
        dimming::in_motion,
        dimming::in_elements,
        truth::knocks_menu_and_pad_agree,
        truth::side_is_beside_door,
        truth::impact_numbers_only_the_hits_that_there_are,
        truth::impacts_picture_follows_size_and_decay,
        truth::every_curve_has_a_time_axis,
        truth::a_twenty_second_build_gives_twenty_second_takes,
        truth::steps_names_the_ground_that_is_heard,
        truth::learning_shows_the_time_left,
        truth::an_error_goes_away_after_the_next_success,
        truth::an_error_covers_no_control_in_the_smallest_window,
        truth::the_main_page_names_no_method,
        size::the_zoom_goes_from_75_to_200_percent_and_is_kept,
        size::a_large_window_shows_more_with_main,
        picture::a_mode_is_muted_and_dragged,
        picture::the_pad_and_the_curve_steer_a_scrape,
        texture::marks_keep_a_stretch_out_of_the_note_that_is_playing,
        texture::a_missing_recording_that_is_loaded_again_changes_no_setting,
        texture::a_grain_is_heard_and_the_target_is_dragged,
        texture::a_loop_of_any_length_is_dragged_out,
        transfer::the_input_is_drawn_and_calibrated_to,
        transfer::a_curve_is_drawn_played_and_dragged_out,
        transfer::a_recording_is_learned_stopped_and_learned_again_with_a_drawn_control,
        guide::a_guide_is_heard_in_place_of_the_input_and_its_take_is_what_was_heard,
        guide::dragged_and_exported_takes_are_the_command_lines_and_ring_out,
        guide::a_guide_loops_without_a_gap_until_it_is_stopped,
        guide::a_guide_stands_in_for_the_sidechain::<rustle_impact::Impact>,
        guide::a_guide_stands_in_for_the_sidechain::<rustle_motion::Motion>,
        guide::a_bounce_has_the_track_and_makes_no_take,
        guide::the_take_follows_the_controls_until_it_is_dragged_out,
        guide::a_bad_guide_is_explained_and_nothing_is_lost,
        guide::only_a_file_that_is_dropped_on_the_bar_is_a_guide,
        #[cfg(target_os = "linux")]
        guide::a_chosen_guide_is_calibrated_to,
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        guide::the_audio_thread_neither_allocates_nor_waits,
        phrases::a_performance_becomes_a_take_with_its_moves,
        phrases::a_long_performance_outlasts_the_window_and_becomes_the_guide,
        phrases::a_performance_is_kept_if_the_host_stops_or_the_window_closes,
        phrases::a_track_gives_its_first_minute_and_phrases_leave_room_in_the_strip,
        steps::handles_shape_the_step_and_the_trail_changes_feet,
        steps::a_drawn_or_imported_curve_is_heard_on_the_next_step,
        steps::the_pad_presses_on_the_ground,
        steps::a_found_step_can_be_dropped_and_kept_again,
        knock::knocks_are_dragged_added_and_removed_on_the_timeline,
        knock::the_pad_chooses_and_blends_emotions,
        #[cfg(target_os = "linux")]
        knock::a_room_and_a_folder_are_chosen_and_the_room_outlasts_a_load,
        morph::the_result_follows_the_knobs_and_a_second_sound_comes_and_goes,
        takes::lanes_are_moved_and_takes_are_kept_and_discarded,
        takes::the_editor_says_how_to_train_a_generator,
        motion::an_animation_is_loaded_shown_and_redrawn,
        motion::the_pad_turns_a_gesture_into_sound,
        motion::a_creak_is_performed_with_no_key_held_and_becomes_a_take,
        elements::a_curve_is_drawn_and_a_recording_becomes_a_pour,
        strip::a_dragged_take_is_exactly_what_was_played,
        strip::a_dragged_take_has_the_bend_volume_pan_and_effort_of_its_channel,
        strip::a_clicked_take_is_heard_and_recalls_itself,
        strip::export_writes_numbered_takes_and_replaces_none,
        strip::a_cancelled_export_keeps_only_whole_files,
        strip::export_stops_for_a_bad_number_a_bad_folder_or_analysis,
        strip::the_strip_holds_still_under_the_pointer_and_holds_on_to_what_is_kept,
    ];
    // The tests share the user's folder.
    libtest_mimic::run(&Arguments { test_threads: Some(1), ..Arguments::from_args() }, trials).exit_code()
}
