use rustle_core::abilities::HasSettings;
use rustle_core::{Engine, Patch, param};
use rustle_dsp::random::Random;
use rustle_dsp::{onsets, peak};
use rustle_files::Source;
use rustle_files::animation::{Animation, Clock, Point};
use rustle_motion::Motion;
use rustle_motion::movement::Movement;
use rustle_probe::*;

fn animated(
    frame_rate: f64,
    seconds: f64,
    faces: &[[u32; 3]],
    frame: impl Fn(f32) -> Vec<Point>,
) -> Animation {
    let stamps: Vec<f64> =
        (0..=(seconds * frame_rate) as u32).map(|frame| f64::from(frame) / frame_rate).collect();
    let positions = stamps.iter().flat_map(|&time_s| frame(time_s as f32)).collect();
    Animation { stamps, clock: Clock::Seconds, positions, faces: faces.to_vec(), ..Animation::default() }
}

fn patch(meshes: &[Animation], settings: Settings) -> Patch<Motion> {
    let mut patch = Patch::<Motion> {
        sources: meshes.iter().map(|mesh| Source::from_bytes("mesh", mesh.to_bytes())).collect(),
        ..Patch::default()
    };
    [patch.data.body, patch.data.collider] =
        [0, 1].map(|index| patch.sources.get(index).map(|source| source.hash().to_owned()));
    for (id, typed) in settings {
        let (index, setting) = param::find_among("motion", Motion::PATCH_SETTINGS.iter(), id).unwrap();
        Motion::change_setting(&mut patch, index, setting.parse(typed).unwrap());
    }
    patch
}

fn movement(patch: &Patch<Motion>) -> Movement {
    performer(patch, &[]).loaded.patch.data.movement.clone().unwrap()
}

/// The time and speed of each landing of a ball that is dropped from `height`.
fn landings(height: f32, bounce: f32) -> Vec<(f32, f32)> {
    let first = ((2.0 * height / 9.81).sqrt(), (2.0 * 9.81 * height).sqrt());
    std::iter::successors(Some(first), |&(time_s, speed)| {
        (speed > 0.01).then_some((time_s + 2.0 * bounce * speed / 9.81, bounce * speed))
    })
    .collect()
}

fn height(landings: &[(f32, f32)], time_s: f32) -> f32 {
    landings
        .iter()
        .find(|landing| landing.0 >= time_s)
        .map_or(0.0, |(at_s, speed)| (at_s - time_s) * (speed - 4.905 * (at_s - time_s)))
}

#[test]
fn every_bounce_is_found_between_frames_whatever_the_frame_rate_axis_and_floor() {
    let mut random = Random::new(1);
    for round in 0..60 {
        let (all, floor, up) = (
            landings(random.between(0.4, 3.0), random.between(0.55, 0.85)),
            random.between(-1.0, 1.0),
            1 + round % 2,
        );
        // Some end before the ball rests, so that no frame shows the floor.
        let seconds = if round % 3 == 0 { all[3].0 + 0.2 } else { all[all.len() - 1].0 + 0.3 };
        for frame_rate in [24.0, 30.0, 60.0, 240.0] {
            let ball = |time_s| {
                vec![std::array::from_fn(|axis| {
                    if axis == up { floor + height(&all, time_s) } else { 0.3 * time_s }
                })]
            };
            let found =
                movement(&patch(&[animated(frame_rate, seconds.into(), &[], ball)], &[("material", "clap")]))
                    .contacts;
            let [sure, possible] = [0.29, 0.27].map(|least| {
                all.iter()
                    .filter(|(at_s, speed)| *speed > least && *at_s < seconds - 0.3 * (least - 0.27) / 0.1)
                    .count()
            });
            assert!(
                (sure..=possible).contains(&found.len()),
                "{round} at {frame_rate}: {found:?} against {all:?}"
            );
            for ((time_s, strength), (at_s, speed)) in found.into_iter().zip(&all) {
                assert!(
                    (time_s as f32 - at_s).abs() < 0.002 && (strength - speed / all[0].1).abs() < 0.02,
                    "{round} at {frame_rate}: {time_s} for {at_s}"
                );
            }
        }
    }
}

#[test]
fn a_ball_sounds_at_its_bounces_with_falling_level_and_a_body_at_rest_is_silent() {
    let all = landings(1.5, 0.75);
    let ball = patch(
        &[animated(24.0, 5.0, &[], |time_s| vec![[0.0, 0.12 + height(&all, time_s), 0.0]])],
        &[("material", "ball")],
    );
    for take in 0..4 {
        let out = nth_take(&performer(&ball, &[]), take, 0.0);
        let heard = onsets::find_knocks(&out, RATE);
        (0..6).for_each(|bounce| assert_near(heard[bounce] as f32 / RATE as f32, all[bounce].0, 0.002));
        for measure in [peak, energy_db] {
            assert!(all[..8].iter().map(|(at_s, _)| -measure(between(&out, *at_s, at_s + 0.05))).is_sorted());
        }
        assert_eq!(peak(between(&out, 0.0, all[0].0 - 0.002)) + peak(between(&out, 4.7, 5.0)), 0.0);
    }
    let (faces, still) = sheet(6, |x, z| [x, 0.01 * (x + z), z]);
    assert_eq!(
        peak(&nth_take(
            &performer(&patch(&[animated(24.0, 1.0, &faces, |_| still.clone())], &[]), &[]),
            0,
            0.0
        )),
        0.0
    );
}

fn sheet(side: u32, place: impl Fn(f32, f32) -> Point) -> (Vec<[u32; 3]>, Vec<Point>) {
    let cells = (0..side * (side - 1)).filter(|at| at % side < side - 1);
    let share = |index: u32| index as f32 / (side - 1) as f32;
    (
        cells.flat_map(|at| [[at, at + 1, at + side], [at + 1, at + side + 1, at + side]]).collect(),
        (0..side * side).map(|at| place(share(at % side), share(at / side))).collect(),
    )
}

#[test]
fn a_sheet_that_snaps_through_buckles_and_one_that_only_moves_does_not() {
    let faces = sheet(12, |_, _| [0.0; 3]).0;
    for frame_rate in [24.0, 60.0] {
        // Equal and opposite curvatures, whose sum is nothing.
        let snapping = |time_s: f32| {
            sheet(12, |x, z| [x, 0.15 * (40.0 * (time_s - 1.02)).tanh() * (3.1 * x).sin(), z]).1
        };
        let crumple =
            movement(&patch(&[animated(frame_rate, 2.0, &faces, snapping)], &[("floor", "none")])).crumple;
        assert!(crumple.at(0.51) > 0.8 && crumple.at(0.4) + crumple.at(0.6) == 0.0, "{crumple:?}");
        let flying = |time_s: f32| sheet(12, |x, z| [x * time_s.cos() + time_s, x * time_s.sin(), z]).1;
        assert!(
            movement(&patch(&[animated(frame_rate, 2.0, &faces, flying)], &[("floor", "none")]))
                .crumple
                .points
                .iter()
                .all(|point| point.1 == 0.0)
        );
    }
}

#[test]
fn rubbing_on_a_collider_gives_its_speed_and_a_stroke_for_each_pass() {
    let (faces, board) = sheet(2, |x, y| [0.0, 4.0 * x - 2.0, 4.0 * y - 2.0]);
    let swing = |time_s: f32| -0.3 * (std::f32::consts::TAU * time_s).cos();
    for frame_rate in [24.0, 30.0, 60.0] {
        let hand = animated(frame_rate, 2.0, &[], |time_s| vec![[0.002, swing(time_s), 0.1]]);
        let found = movement(&patch(&[hand.clone(), animated(1.0, 0.0, &faces, |_| board.clone())], &[]));
        let (speeds, wanted): (Vec<_>, Vec<_>) = (0..100)
            .map(|at| {
                (
                    found.speed.at(f64::from(at) / 100.0),
                    (std::f32::consts::TAU * at as f32 / 50.0).sin().abs(),
                )
            })
            .unzip();
        assert!(
            correlation(&speeds, &wanted) > 0.97 && found.contacts.is_empty() && found.strokes().len() == 4,
            "{:?}",
            found.strokes()
        );
        (0..4).for_each(|pass| assert_near(found.strokes()[pass].start_s as f32, 0.5 * pass as f32, 0.03));
        let carried = animated(frame_rate, 2.0, &faces, |time_s| {
            board.iter().map(|&[x, y, z]| [x, y + swing(time_s), z]).collect()
        });
        assert!(movement(&patch(&[hand, carried], &[])).strokes().is_empty());
    }
}

#[test]
fn a_ball_bounces_on_a_second_mesh() {
    let (all, (faces, table)) = (landings(1.0, 0.7), sheet(2, |x, z| [3.0 * x - 1.0, 0.8, 3.0 * z - 1.0]));
    let ball = animated(30.0, 3.0, &[], |time_s| vec![[0.2 * time_s, 0.8 + height(&all, time_s), 0.0]]);
    let found = movement(&patch(&[ball, animated(1.0, 0.0, &faces, |_| table.clone())], &[])).contacts;
    (0..6).for_each(|bounce| assert_near(found[bounce].0 as f32, all[bounce].0, 0.002));
}

#[test]
fn a_rope_in_centimetres_whooshes_at_its_tips_speed_and_creaks_while_it_stretches() {
    let turning = |time_s: f32| {
        (0..10)
            .map(|at| {
                [(20.0 * time_s).cos(), 0.0, (20.0 * time_s).sin()].map(|x| x * at as f32 * 100.0 / 9.0)
            })
            .collect()
    };
    let rope = patch(&[animated(60.0, 3.0, &[], turning)], &[("units", "cm"), ("floor", "none")]);
    assert_near(strongest_hz(&nth_take(&performer(&rope, &[("diameter", "5")]), 0, 0.0)), 800.0, 80.0);
    let pulled = |time_s: f32| {
        (0..10).map(|at| [0.1 * at as f32 * (1.0 + 0.1 * (time_s - 1.0).clamp(0.0, 1.0)), 1.0, 0.0]).collect()
    };
    let out =
        nth_take(&performer(&patch(&[animated(24.0, 3.0, &[], pulled)], &[("floor", "none")]), &[]), 0, 0.0);
    assert!(
        level_db(between(&out, 1.2, 1.9)) > -35.0
            && peak(between(&out, 0.0, 0.9)) + peak(between(&out, 2.7, 3.0)) < 1e-5
    );
}

#[test]
fn the_curves_lock_to_the_timeline_from_any_start_and_after_a_jump() {
    let ball = performer(
        &patch(&[], &[("animation", "ball"), ("material", "ball")]),
        &[("trigger", "transport"), ("offset", "10")],
    );
    let mut engine = Engine::<Motion>::new(RATE as f32);
    engine.set_sound(ball.loaded.clone());
    engine.set_values(&ball.values);
    let second_s = 10.0 + ball.loaded.patch.data.movement.as_ref().unwrap().contacts[1].0 as f32;
    let [a, b, _] = [10.4, 10.6, 3.0].map(|start_s| {
        let mut left = vec![0.0; SECOND];
        for (block, left) in left.chunks_mut(480).enumerate() {
            engine.set_transport(Some((start_s * RATE as f32).round() as i64 + 480 * block as i64));
            engine.render(&[], [left, &mut [0.0; 480]]);
        }
        let due = ((second_s - start_s) * RATE as f32) as usize;
        let first = left[4800..].iter().position(|x| x.abs() > 0.02).map(|at| at + 4800);
        assert!(first.map_or(start_s < 10.0, |first| first.abs_diff(due) < 96), "{first:?} against {due}");
        left.get(due..due + 4000).unwrap_or_default().to_vec()
    });
    assert!(likeness(&a[20..3900], &b) > 0.99);
}

#[test]
fn rounded_tables_and_separate_points_keep_their_bounces() {
    let balls = [landings(1.0, 0.7), landings(2.0, 0.6), landings(0.5, 0.65)];
    let mut wanted: Vec<_> = balls.concat().into_iter().filter(|landing| landing.1 > 0.6).collect();
    wanted.sort_by(|a, b| a.0.total_cmp(&b.0));
    for frame_rate in [24.0, 60.0, 1000.0] {
        let place = |time_s| {
            balls
                .iter()
                .zip(0..)
                .map(|(all, at)| [at as f32, (1e3 * height(all, time_s)).round() / 1e3, 0.0])
                .collect()
        };
        let mut table = animated(frame_rate, 4.0, &[], place);
        table.stamps.iter_mut().for_each(|time_s| *time_s = (1e3 * *time_s).round() / 1e3);
        let found = movement(&patch(&[table], &[]));
        assert!(found.swing.points.is_empty());
        for (at_s, speed) in &wanted {
            let is_it = |&(time_s, strength): &(f64, f32)| {
                (time_s as f32 - at_s).abs() < 0.002 && (strength - speed / balls[1][0].1).abs() < 0.03
            };
            assert!(found.contacts.iter().any(is_it), "{at_s} at {frame_rate}: {:?}", found.contacts);
        }
    }
}

#[test]
fn a_skipping_rope_strikes_once_a_turn_at_any_frame_rate() {
    for frame_rate in [24.0, 30.0, 60.0] {
        let rope = |time_s: f32| {
            let (sin, cos) = (std::f32::consts::TAU * 2.2 * time_s).sin_cos();
            let bows =
                (0..20).map(|at| (at as f32 / 10.0, 1.1 * (std::f32::consts::PI * at as f32 / 19.0).sin()));
            bows.map(|(x, bow)| [x, (1.0 + bow * cos).max(0.0), bow * sin]).collect()
        };
        let found = movement(&patch(&[animated(frame_rate, 3.1, &[], rope)], &[])).contacts;
        assert_eq!(found.len(), 7, "{frame_rate}: {found:?}");
        (0..7).for_each(|turn| assert_near(found[turn].0 as f32, (turn as f32 + 0.432) / 2.2, 0.03));
    }
}

#[test]
fn jitter_is_no_movement_and_there_is_no_floor_in_the_air() {
    let (faces, flat) = sheet(12, |x, y| [x, y, 0.0]);
    let jittered = |time_s: f32, height: f32| -> Vec<Point> {
        let mut random = Random::new(time_s.to_bits().into());
        flat.iter().map(|&[x, y, _]| [x, y, height].map(|own| own + 3e-4 * random.bell())).collect()
    };
    assert!(
        movement(&patch(&[animated(24.0, 3.0, &faces, |time_s| jittered(time_s, 0.0))], &[])).is_silent()
    );
    let dropped =
        animated(24.0, 4.0, &faces, |time_s| jittered(time_s, (1.0 - 4.905 * time_s * time_s).max(0.0)));
    let found = movement(&patch(&[dropped], &[]));
    assert!(
        found.contacts.len() == 1
            && (found.contacts[0].0 - 0.4515).abs() < 0.002
            && found.speed.at(0.5) == 0.0,
        "{found:?}"
    );

    let thrown = animated(24.0, 1.2, &[], |time_s| {
        vec![[3.0 * time_s, 5.0 + 4.0 * time_s - 4.9 * time_s * time_s, 0.0]]
    });
    let swung = animated(24.0, 4.0, &[], |time_s| {
        let (sin, cos) = (0.5 * (3.0 * time_s).cos()).sin_cos();
        vec![[sin, 2.0 - cos, 0.3 * sin]]
    });
    for body in [thrown, swung] {
        assert!(movement(&patch(&[body], &[])).is_silent());
    }
}
