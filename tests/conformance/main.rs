//! What every plugin must survive, run on each one in the built bundles. docs/testing.md lists the rows.
//! Those up to 15 are mostly for CLAP, and tests/python has the same for VST3.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod apart;
#[cfg(any(target_os = "linux", windows))]
mod editor;
mod expression;
mod files;
mod fixture;
mod formats;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod guard;
mod load;
#[cfg(windows)]
mod ole;
#[cfg(any(target_os = "linux", windows))]
mod process;
mod ramps;
#[cfg(any(target_os = "linux", windows))]
mod screen;
mod signal;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod soak;
mod state;
mod strict;
mod time;
mod unopened;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod watch;

use fixture::Subject;
use libtest_mimic::{Arguments, Trial};
use std::process::ExitCode;

macro_rules! rows {
    ($($(#[$condition:meta])* $row:literal $test:path,)*) => {
        &[$($(#[$condition])* (concat!("row ", $row, " ", stringify!($test)), $test as Test),)*]
    };
}

const SOAK: &str = "soak";

type Test = fn(&Subject);

const ROWS: &[(&str, Test)] = rows![
    "01" time::a_note_starts_on_its_sample,
    "02" time::block_size_does_not_matter,
    "03" time::pace_and_starting_point_do_not_matter,
    "03" time::the_wait_before_a_bounce_does_not_matter,
    "04" time::sample_rate_does_not_matter,
    "05" time::the_command_line_gives_the_same_audio,
    "06" state::a_project_outlives_its_sources,
    "06" state::an_instance_that_never_played_saves_what_it_restores,
    "07" state::bad_state_changes_nothing,
    "07" state::saving_during_analysis_loses_nothing,
    "08" state::loading_while_notes_play_is_clean,
    "08" state::a_voice_remembers_nothing_of_its_last_note,
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    "08" guard::loading_over_and_over_does_not_grow_memory,
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    "09" guard::the_guard_fires,
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    "09" guard::the_callback_neither_allocates_nor_waits,
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    "09" guard::nor_does_the_vst3s,
    "09" load::sweeps_stay_finite_and_bounded,
    "10" load::wild_input_leaves_no_trace,
    "10" load::a_tail_ends_in_true_silence,
    "11" load::a_flood_steals_without_clicks,
    "11" load::panic_buttons_silence_it,
    "12" load::many_instances_run_together,
    "12" load::a_small_stack_is_enough,
    #[cfg(any(target_os = "linux", windows))]
    "12" load::destroying_a_busy_instance_leaves_no_thread,
    #[cfg(any(target_os = "linux", windows))]
    "12" load::destroying_an_instance_cancels_its_restoring,
    "13" files::bad_files_are_named_and_the_old_sound_plays_on,
    "13" files::a_missing_source_is_named_and_kept,
    "14" files::any_path_works,
    #[cfg(unix)]
    "14" files::failed_writes_are_reported_and_leave_nothing,
    #[cfg(any(target_os = "linux", windows))]
    "15" editor::eight_editors_open_and_close_also_under_a_dialog,
    #[cfg(target_os = "linux")]
    "15" editor::a_window_is_gone_once_it_is_closed,
    #[cfg(any(target_os = "linux", windows))]
    "15" editor::the_library_may_be_unloaded_under_a_dialog,
    #[cfg(any(target_os = "linux", windows))]
    "15" editor::the_content_fills_the_window_at_any_scale,
    #[cfg(any(target_os = "linux", windows))]
    "15" editor::the_window_opens_at_the_users_zoom,
    #[cfg(any(target_os = "linux", windows))]
    "15" editor::the_content_follows_the_window_and_its_size_is_kept,
    #[cfg(any(target_os = "linux", windows))]
    "15" editor::keys_that_no_field_wants_reach_the_host,
    #[cfg(any(target_os = "linux", windows))]
    "05" editor::a_dragged_out_take_equals_the_plugin_and_the_command_line,
    #[cfg(windows)]
    "15" ole::a_take_reaches_a_timeline_while_the_editor_repaints,
    #[cfg(windows)]
    "15" ole::the_host_may_close_the_editor_during_a_drag,
    #[cfg(windows)]
    "15" ole::a_dropped_file_loads_but_not_in_the_editor_that_it_came_from,
    "16" strict::the_vst3_plays_as_the_command_line_does,
    "16" strict::a_vst3_bus_without_buffers_is_silent,
    "16" strict::a_vst3_input_may_share_its_memory_with_the_output,
    "16" strict::every_accepted_arrangement_is_adopted_and_heard,
    "16" strict::what_a_flush_carries_counts,
    "16" strict::tail_and_latency_are_right_when_first_asked,
    "16" strict::vst3_calls_out_of_turn_are_harmless,
    "16" strict::odd_vst3_events_leave_no_trace,
    "16" strict::a_flood_of_vst3_events_loses_none,
    "16" strict::odd_clap_buffers_and_events_leave_no_trace,
    "17" ramps::a_ramp_is_the_same_in_any_blocks_and_points,
    "17" ramps::a_fade_is_the_command_lines,
    "17" ramps::jumps_are_those_of_clap,
    "18" unopened::it_comes_back_whole_until_another_sound_is_chosen,
    "18" unopened::so_it_does_from_an_instance_that_never_played,
    "19" expression::all_notes_off_is_a_note_off,
    "19" expression::a_performance_is_alike_in_both_formats_and_from_a_file,
    "19" expression::volume_expression_and_pan_follow_general_midi,
    "19" expression::a_vst3_host_may_send_every_default,
    "19" expression::a_learned_controller_moves_its_parameter_and_is_saved,
    "19" expression::a_vst3_host_may_keep_only_the_last_point_of_a_frame,
    "19" expression::controllers_outlast_the_start_of_vst3_processing,
    "19" expression::a_reset_lifts_a_pedal_of_the_same_frame,
    "19" expression::a_bend_transposes_what_is_already_sounding,
    "19" expression::the_wheel_and_pressure_raise_the_effort,
];

#[expect(unsafe_code)]
fn main() -> ExitCode {
    if std::env::args().len() == 1 {
        return apart::run([fixture::bundle().ids(), vec![SOAK.to_owned()]].concat());
    }
    let scratch = tempfile::tempdir().unwrap();
    // SAFETY: there is no other thread yet.
    unsafe {
        std::env::set_var("RUSTLE_HOME", scratch.path().join("home"));
        std::env::set_var("NICE_LOG", scratch.path().join("log"));
    }
    #[cfg(target_os = "linux")]
    // SAFETY: there is no other thread yet.
    let _display = unsafe { screen::system::take_over_desktop(scratch.path()) };
    let bundle = fixture::bundle();
    let ids = bundle.ids();
    assert!(!ids.is_empty(), "the bundle has no plugins");
    let trials = ids.iter().flat_map(|id| {
        ROWS.iter().map(move |&(name, test)| {
            let id = id.clone();
            #[cfg(windows)]
            let needs_desktop = name.contains("editor::") || name.contains("ole::");
            let trial = Trial::test(format!("{id} {name}"), move || {
                #[cfg(windows)]
                let _turn = needs_desktop.then(screen::system::take_turn);
                test(&Subject::new(&id));
                Ok(())
            });
            #[cfg(windows)]
            let trial = trial.with_ignored_flag(needs_desktop && !screen::system::is_ours());
            trial
        })
    });
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    let trials = trials.chain([Trial::test(SOAK, || {
        soak::all_together_stay_bounded_and_do_not_grow();
        Ok(())
    })]);
    let arguments = Arguments { test_threads: Some(1), ..Arguments::from_args() };
    libtest_mimic::run(&arguments, trials.collect()).exit_code()
}
