//! A project is never lost, whatever becomes of opening it.

use crate::puppet::*;
use rustle_core::*;
use rustle_shell::{Intent, Session};

fn project(data: &str) -> Preset<Puppet> {
    Preset::new(Values::defaults::<Puppet>(), patch(data))
}

fn saved(session: &Session<Puppet>) -> String {
    session.snapshot(Values::defaults::<Puppet>()).patch.data.clone()
}

#[test]
fn one_that_fails_to_build_outlasts_edits_and_failures_but_not_another_sound() {
    let session = session();
    let inbox = session.connect(48_000);
    session.restore(&project("panic"));
    assert!(session.status().error.unwrap().contains("out of string"));
    for (intent, data, expected) in [
        (Intent::Edit, "0.3", "panic"),
        (Intent::Replace, "no number", "panic"),
        (Intent::Replace, "0.5", "0.5"),
    ] {
        session.set_patch_as(intent, patch(data));
        inbox.wait();
        assert_eq!(saved(&session), expected);
    }
}

#[test]
fn the_session_answers_while_it_restores_and_that_can_be_cancelled() {
    let session = session();
    std::thread::scope(|scope| {
        scope.spawn(|| session.restore(&project("forever")));
        while session.status().progress != Some(0.5) {
            std::thread::yield_now();
        }
        session.cancel();
    });
    assert_eq!(
        (saved(&session).as_str(), session.unopened().unwrap().reason.as_str()),
        ("forever", "opening it was cancelled")
    );
}

#[test]
fn a_later_project_overtakes_it_and_connecting_waits_for_that() {
    let session = session();
    ["forever", "0.5"]
        .into_iter()
        .for_each(|data| session.begin_restore(Ok(project(data)), Default::default()));
    assert_eq!(session.connect(48_000).take().unwrap().sound, 0.5);
    assert!(session.unopened().is_none() && session.status().error.is_none());
}

#[test]
fn an_edit_while_it_restores_is_an_edit_of_the_project() {
    let session = session();
    session.begin_restore(Ok(project("forever")), Default::default());
    session.set_patch_as(Intent::Edit, patch("0.5"));
    assert_eq!(saved(&session), "0.5");
}

#[test]
fn a_failed_edit_while_it_restores_is_not_the_projects_failure() {
    let session = session();
    session.begin_restore(Ok(project("forever")), Default::default());
    let edit = session.set_patch_as(Intent::Edit, patch("panic"));
    while !edit.has_failed() {
        std::thread::yield_now();
    }
    assert_eq!(session.status().error.unwrap(), "internal error: out of string");
    assert!(session.is_restoring());
}

#[test]
fn unfinished_work_whose_recording_is_missing_is_kept_until_another_sound_is_chosen() {
    let missing = serde_json::json!({ "name": "walk.wav", "sha256": "0".repeat(64) });
    let pending =
        serde_json::from_value(serde_json::json!({ "data": "panic", "sources": [missing] })).unwrap();
    let session = session();
    let inbox = session.connect(48_000);
    session.restore(&Preset { pending: Some(pending), ..project("0.5") });
    for (intent, is_kept) in [(Intent::Edit, true), (Intent::Replace, false)] {
        inbox.wait();
        session.set_patch_as(intent, patch("0.3"));
        inbox.wait();
        assert_eq!(session.snapshot(Values::defaults::<Puppet>()).pending.is_some(), is_kept);
    }
}
