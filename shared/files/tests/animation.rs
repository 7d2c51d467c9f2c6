//! Animations as people and programs save them.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use rustle_files::animation::{self, Animation, Clock, Point};
use rustle_files::notes;
use std::path::PathBuf;

const MESH: &str = "# Blender\nmtllib a.mtl\no Plane\nv 0 0 0\nv 1 0 0\nv 1,0 0,5 -1\nv 0 0 -1 1 0 0\nvn 0 1 0\nf 1/1/1 2/2/1 \\\n3/3/1 -1//1\nl 1 3\n";

/// Writes all the files, and reads the first `given`.
fn read(files: &[(&str, &[u8])], given: usize) -> Result<Vec<Animation>, String> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.path().join(name)).collect();
    paths.iter().zip(files).for_each(|(path, (_, bytes))| std::fs::write(path, bytes).unwrap());
    let found = animation::read_all(&paths[..given], &|| Ok(())).map_err(|error| format!("{error:#}"))?;
    Ok(found
        .into_iter()
        .map(|(_, mesh)| {
            Animation::from_bytes(&mesh.to_bytes()).inspect(|again| assert_eq!(*again, mesh)).unwrap()
        })
        .collect())
}

fn caches(frames: &[[Point; 4]]) -> [Vec<u8>; 2] {
    let numbers = || frames.as_flattened().as_flattened().iter().map(|x| x.to_bits());
    let (count, times) =
        (frames.len() as u32, (0..frames.len()).map(|frame| (frame as f32 / 32.0).to_bits()));
    let pc2 = [1, 4, 0, 2f32.to_bits(), count].into_iter().chain(numbers()).flat_map(u32::to_le_bytes);
    [
        b"POINTCACHE2\0".iter().copied().chain(pc2).collect(),
        [count, 4].into_iter().chain(times).chain(numbers()).flat_map(u32::to_be_bytes).collect(),
    ]
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = "\u{feff}t\tx\ty\tz\r\n0\t1\t2.5\t3\r\n0.5\t4\t5\t-6\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for (bytes, metres) in [
        (&b"0,1,2.5,3\n0.5,4,5,-6"[..], None),
        (b"\xef\xbb\xbfTime (s);X (cm);Y (cm);Z (cm)\r\n0;1;2,5;3\r\n0,5;4;5;-6\r\n;;;\r\n", Some(0.01)),
        (b"# time x y z\n0 1 2,5 3\n\n0,5  4 5 -6 # end", None),
        (b"Take 3\nframe,time_ms,posZ,posX,posY,vel_x,vel_y,vel_z\n,,mm,mm,mm,,,\n1,0,3,1,2.5,0,0,0\n2,500,-6,4,5,0,0,0\n", Some(0.001)),
        (b"\"time\",\"x\",\"y\",\"z\"\n\"0\",\"1\",\"2,5\",\"3\"\n\"0,5\",\"4\",\"5\",\"-6\"\n", None),
        (b"time,id,x,y,z\n1700000000,a,1,2.5,3\n1700000000.5,a,4,5,-6\n", None),
        (&utf16, None),
    ] {
        let expected = Animation { stamps: vec![0.0, 0.5], clock: Clock::Seconds, positions: vec![[1.0, 2.5, 3.0], [4.0, 5.0, -6.0]], metres, ..Animation::default() };
        assert_eq!(read(&[("a.csv", bytes)], 1), Ok(vec![expected]), "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn trackers_and_capture_systems_tables_give_the_same_fall() {
    let fall = |frame: usize| 1000 - 5 * frame * frame;
    let motive = "Format Version,1.23,Export Frame Rate,10.0,Length Units,Millimeters\n\n,Type,Rigid Body,,,,,,\n,ID,1,1,1,1,1,1,1\n\
                  ,,Rotation,Rotation,Rotation,Position,Position,Position,Mean Marker Error\nFrame,Time (Seconds),X,Y,Z,X,Y,Z,";
    let vicon = "Devices\n1000\nFrame,Sub Frame,Fz\n1,0,5\n\nTrajectories\n10\n,,S:Ball,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm";
    let trc = "PathFileType  4\t(X/Y/Z)\nDataRate\tNumFrames\tUnits\n10.0\t12\tmm\nFrame#\tTime\tBall\t\t\n\t\tX1\tY1\tZ1\n";
    // A row has the frame as N, the time as T and the height as Y.
    for (header, row, clock, metres, note) in [
        (motive, "N,T,9,9,9,0,Y,0,0.1", Clock::Seconds, Some(0.001), ""),
        (vicon, "N,0,0,Y,0", Clock::Seconds, Some(0.001), ""),
        (trc, "N\tT\t0\tY\t0", Clock::Seconds, Some(0.001), ""),
        ("fps: 10\nframe,x,y,z", "N,0,Y,0", Clock::Seconds, None, ""),
        ("t,x,y", "T,0,Y", Clock::Seconds, None, ""),
        ("remark;t;x;z", "take 2, slow;T;0;Y", Clock::Seconds, None, ""),
        ("time,x (px),y (px)", "T,0,-Y", Clock::Seconds, Some(0.001), "pixels"),
        ("x,y,z", "0,Y,0", Clock::Frames, None, "no column of time"),
        (",x,y,z", "N,0,Y,0", Clock::Frames, None, "taken for frames"),
        ("", "N 0 Y 0 0 0 N", Clock::Frames, None, "Nuke"),
        ("frame,name,x,y,z", "N,Floor,0,0,0\nN,Ball,0,Y,0", Clock::Frames, None, "left out: Floor"),
        ("frame,x,y,z", "N,0,0,0\nN,0,Y,0", Clock::Frames, None, "left out: number 1"),
    ] {
        let row = |frame: usize| {
            let time = (frame as f64 / 10.0).to_string();
            let cells = row.replace('N', &(frame as i32 - 3).to_string());
            cells.replace('T', &time).replace('Y', &fall(frame).to_string())
        };
        let text = (0..12).fold(header.to_owned(), |text, frame| text + "\n" + &row(frame));
        let (found, notes) = notes::gather(|| read(&[("a.csv", text.as_bytes())], 1));
        let found = found.unwrap_or_else(|error| panic!("{header}: {error}")).remove(0);
        let each = if clock == Clock::Seconds { 0.1 } else { 1.0 };
        assert_eq!((found.clock, found.metres, found.points()), (clock, metres, 1), "{header}");
        for frame in 0..12 {
            assert_eq!(found.frame(frame), [[0.0, fall(frame) as f32, 0.0]], "{header}");
            assert!((found.stamps[frame] - each * frame as f64).abs() < 1e-9, "{header}");
        }
        assert!(notes.concat().contains(note) && notes.is_empty() == note.is_empty(), "{header}: {notes:?}");
    }
}

#[test]
fn a_missed_frame_is_passed_over_and_a_missed_marker_is_filled_in() {
    let wide = "t,x,y,z,x,y,z\n0,0,0,0,0,0,8\n1,1,0,0,,,\n2,,,,NaN,NaN,NaN\n3\n4,4,0,0,4,0,8\n5,5,0,0";
    let long = "t,id,x,y,z\n0,a,0,0,0\n1,a,1,0,0\n4,a,4,0,0\n5,a,5,0,0\n0,b,0,0,8\n4,b,4,0,8";
    for text in [wide, long] {
        let found = read(&[("a.csv", text.as_bytes())], 1).unwrap().remove(0);
        assert_eq!(found.stamps, [0.0, 1.0, 4.0, 5.0]);
        assert_eq!([found.frame(1)[1], found.frame(3)[1]], [[1.0, 0.0, 8.0], [4.0, 0.0, 8.0]]);
    }
}

#[test]
fn frames_may_be_negative_and_a_comment_may_give_the_unit() {
    let maya = "# This file uses centimeters as units for non-parametric coordinates.\n";
    let meshes = [1, 2, 3].map(|height| format!("{maya}v 0 {height} 0\n"));
    for names in [
        ["a.-001.obj", "a.0000.obj", "a.0001.obj"],
        ["a-1.obj", "a0.obj", "a1.obj"],
        ["a--1.obj", "a-0.obj", "a-1.obj"],
        ["a_-3.obj", "a_-2.obj", "a_-1.obj"],
        ["a-1.obj", "a-2.obj", "a-3.obj"],
    ] {
        let files = [0, 1, 2].map(|frame| (names[frame], meshes[frame].as_bytes()));
        for given in [1, 3] {
            let [found] = &read(&files, given).unwrap()[..] else { panic!("{names:?}") };
            assert_eq!(found.positions, [1.0, 2.0, 3.0].map(|height| [0.0, height, 0.0]), "{names:?}");
            assert_eq!((&found.stamps[..], found.metres), (&[0.0, 1.0, 2.0][..], Some(0.01)));
        }
    }
}

#[test]
fn one_frame_brings_its_sequence_in_order_and_a_cache_takes_its_mesh_and_its_axes() {
    let raised = |frame: u32| MESH.replace("v 0 0 0", &format!("v 0 {frame} 0"));
    let found = read(
        &[
            ("c_9.obj", raised(9).as_bytes()),
            ("floor.obj", MESH.as_bytes()),
            ("c_10.obj", raised(10).as_bytes()),
            ("c_8.obj", raised(8).as_bytes()),
        ],
        2,
    )
    .unwrap();
    assert_eq!((found[0].frame(0)[0][1], found[0].frame(2)[0][1], found[1].stamps.len()), (8.0, 10.0, 1));
    assert_eq!((&found[0].faces[..], &found[0].lines[..]), (&[[0, 1, 2], [0, 2, 3]][..], &[[0, 2]][..]));
    let [pc2, mdd] = caches(&[[[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.5], [0.0, 1.0, 0.0]]; 2]);
    for (name, bytes, stamp) in [("m.pc2", pc2, 2.0), ("m.MDD", mdd, 1.0 / 32.0)] {
        for files in
            [[(name, &bytes[..]), ("m.obj", MESH.as_bytes())], [("m.obj", MESH.as_bytes()), (name, &bytes)]]
        {
            let [cache] = &read(&files, 1).unwrap()[..] else { panic!() };
            assert_eq!((cache.frame(1), cache.stamps[1], cache.faces.len()), (found[1].frame(0), stamp, 2));
        }
    }
}

#[test]
fn animations_keep_their_order_and_leave_out_rotations_and_blenders_copies() {
    let ([pc2, _], table) = (
        caches(&[[[0.0; 3]; 4]; 3]),
        b"t,x,y,z,rotateX,rotateY,rotateZ,q_x,q_y,q_z\n0,1,2,3,0,0,0,0,0,0\n1,1,2,4,0,0,0,0,0,0",
    );
    let found = read(&[("a.csv", table), ("b.pc2", &pc2)], 2).unwrap();
    assert_eq!((found[0].frame(1), found[1].stamps.len()), (&[[1.0, 2.0, 4.0]][..], 3));
    let files = [("Cube.001.obj", MESH.as_bytes()), ("a.csv", table), ("Cube.002.obj", MESH.as_bytes())];
    assert_eq!([1, 2].map(|given| read(&files, given).unwrap()[0].stamps.len()), [2, 1]);
}

#[test]
fn a_fault_names_its_file_and_frame() {
    let mut frames = [[[0.0; 3]; 4]; 3];
    let [pc2, mdd] = caches(&frames);
    frames[1][2][0] = f32::NAN;
    let (more, [damaged, _]) = (format!("{MESH}v 1 1 1"), caches(&frames));
    for (files, message) in [
        (
            &[("a1.obj", MESH.as_bytes()), ("a2.obj", more.as_bytes())][..],
            "a2.obj: frame 2: it has 5 vertices, and the frames before it have 4",
        ),
        (&[("a.pc2", &pc2[..pc2.len() - 1])], "a.pc2: the cache is cut short in frame 3 of 3"),
        (&[("a.mdd", &mdd[..80])], "a.mdd: the cache is cut short in frame 2 of 3"),
        (&[("a.pc2", &damaged)], "a.pc2: frame 2 is damaged: vertex 3"),
        (&[("a.pc2", &pc2), ("b.obj", more.as_bytes())], "a.pc2: frame 1 has 4 vertices"),
        (&[("a.mdd", &[255; 40])], "limit"),
        (&[("a.obj", b"v 0 0 0\nf 1 2 3")], "a.obj: a face names vertex 3, and there are 1"),
        (&[("a.csv", b"0,0,0,0\n1,0,0")], "a.csv: line 2, frame 2: the row is cut short"),
        (&[("a.csv", b"t,id,x,y,z\n1,1,0,0,0\n0,2,0,0,0\n0,1,0,0,0")], "a.csv: line 4: 0 is earlier"),
        (&[("a.csv", b"0,0,1\n1,0,2")], "a header such as"),
        (&[("a.txt", b"HIERARCHY\nROOT a")], "a BVH animation, not an animation in text (Motion reads OBJ"),
        (&[("a.csv", b"0,1\n1,2")], "expected a time and then x, y and z"),
    ] {
        let error = read(files, files.len()).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
