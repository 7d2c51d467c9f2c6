//! What glTF and FBX have in common: a tree of nodes with meshes, and clips that pose it.

use crate::figure::{Figure, MAX_JOINTS, MAX_SECONDS, check_size};
use anyhow::{Context, Result, ensure};
use glam::{Affine3A, IVec3, Vec3};
use rustle_files::animation::{Animation, Clock, MAX_POSITIONS};
use rustle_files::{notes, text};
use std::collections::HashMap;

/// Frames in a second at which a skeleton is posed, and meshes.
const FIGURE_RATE: f64 = 120.0;
const MESH_RATE: f64 = 60.0;
/// With fewer bones than this, it is no character.
const LEAST_BONES: usize = 4;
/// A mesh keeps about this many vertices. More would only slow its analysis.
const MOST_VERTICES: usize = 2000;
pub const MAX_VERTICES: usize = 4_000_000;
/// Vertices times morph targets.
pub const MAX_OFFSETS: usize = 40_000_000;
const MAX_NODES: usize = 100_000;
/// Nodes times frames.
const MAX_POSES: usize = 40_000_000;

pub struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub is_bone: bool,
}

/// One that no skeleton bends.
#[derive(Default)]
pub struct Mesh {
    pub node: usize,
    pub vertices: Vec<Vec3>,
    pub faces: Vec<[u32; 3]>,
    /// For each morph target, how far it moves each vertex.
    pub targets: Vec<Vec<Vec3>>,
}

/// One clip, which begins at zero.
pub trait Clip {
    fn length_s(&self) -> f64;
    /// A node against its parent.
    fn local(&self, node: usize, time_s: f64) -> Affine3A;
    /// Of the morph targets of a node's mesh.
    fn weights(&self, node: usize, time_s: f64) -> Vec<f32>;
}

/// In metres with y up, as far as its file knows.
pub trait Rig {
    fn nodes(&self) -> Vec<Node>;
    fn meshes(&self) -> Result<Vec<Mesh>>;
    /// Each has a name.
    fn clips(&self) -> Vec<String>;
    fn clip(&self, index: usize) -> Result<Box<dyn Clip + '_>>;
}

/// By its name, the end of its name or its number. Otherwise a walk, or the first.
pub fn choose(rig: &dyn Rig, wanted: Option<&str>) -> Result<usize> {
    let names = rig.clips();
    ensure!(!names.is_empty(), "it has no animation");
    let all = names.iter().take(100).map(|name| text::excerpt(name)).collect::<Vec<_>>();
    let Some(wanted) = wanted else {
        let is_walk = |name: &String| text::has_any(&text::words(name), "walk walking");
        let chosen = names.iter().position(is_walk).unwrap_or(0);
        if names.len() > 1 {
            notes::say(format!(
                "its clip {} is used; it has {}",
                text::excerpt(&names[chosen]),
                notes::listed(&all)
            ));
        }
        return Ok(chosen);
    };
    let is_alike = |name: &String| {
        [name, name.rsplit('|').next().unwrap_or(name)].iter().any(|name| name.eq_ignore_ascii_case(wanted))
    };
    let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let found =
        names.iter().position(|name| name == wanted).or(names.iter().position(is_alike)).or_else(numbered);
    found.with_context(|| {
        format!("it has no clip called \"{}\"; it has {}", text::excerpt(wanted), all.join(", "))
    })
}

/// Some nodes with all their ancestors, each after its parent.
struct Tree<'a> {
    nodes: &'a [Node],
    order: Vec<usize>,
    world: Vec<Affine3A>,
}

impl<'a> Tree<'a> {
    fn new(nodes: &'a [Node], wanted: impl Iterator<Item = usize>, frames: usize) -> Result<Self> {
        ensure!(nodes.len() <= MAX_NODES, "it has more than the limit of {MAX_NODES} nodes");
        let (mut order, mut is_in) = (Vec::new(), vec![false; nodes.len()]);
        for node in wanted {
            let line = std::iter::successors(Some(node), |&node| nodes[node].parent);
            // Marking them on the way up also ends a file's loop of parents.
            let new: Vec<usize> =
                line.take_while(|&node| !std::mem::replace(&mut is_in[node], true)).collect();
            order.extend(new.iter().rev());
        }
        ensure!(
            order.len() * frames <= MAX_POSES,
            "it has {} nodes in {frames} frames, and the limit is {MAX_POSES} in all",
            order.len()
        );
        Ok(Self { nodes, order, world: vec![Affine3A::IDENTITY; nodes.len()] })
    }

    fn pose(&mut self, clip: &dyn Clip, time_s: f64) {
        for &node in &self.order {
            let above = self.nodes[node].parent.map_or(Affine3A::IDENTITY, |parent| self.world[parent]);
            self.world[node] = above * clip.local(node, time_s);
        }
    }
}

/// The count of frames near `rate` whose last is on the clip's end, and their exact rate.
fn frames(clip: &dyn Clip, rate: f64) -> Result<(usize, f64)> {
    let length_s = clip.length_s();
    ensure!(length_s >= rate.recip(), "that clip is a single pose");
    ensure!(length_s <= MAX_SECONDS, "it lasts {length_s:.0} s, and the limit is {MAX_SECONDS} s");
    let steps = (length_s * rate).round();
    Ok((steps as usize + 1, steps / length_s))
}

/// Its bones, or all its nodes if it marks none as such.
pub fn figure(rig: &dyn Rig, index: usize) -> Result<Figure> {
    let (nodes, clip) = (rig.nodes(), rig.clip(index)?);
    let has_bones = nodes.iter().any(|node| node.is_bone);
    // The tip of a toe is often a plain node.
    let is_joint = |&node: &usize| {
        !has_bones || nodes[node].is_bone || nodes[node].parent.is_some_and(|parent| nodes[parent].is_bone)
    };
    let count = (0..nodes.len()).filter(is_joint).count();
    ensure!(count <= MAX_JOINTS, "it has {count} joints, and the limit is {MAX_JOINTS}");
    let (frames, rate) = frames(&*clip, FIGURE_RATE)?;
    check_size(count, frames, rate)?;
    let mut tree = Tree::new(&nodes, (0..nodes.len()).filter(is_joint), frames)?;
    let joints: Vec<usize> = tree.order.iter().copied().filter(is_joint).collect();
    let mut positions = Vec::with_capacity(count * frames);
    for frame in 0..frames {
        tree.pose(&*clip, frame as f64 / rate);
        positions.extend(joints.iter().map(|&node| Vec3::from(tree.world[node].translation)));
    }
    let parent = |(joint, &node): (usize, &usize)| {
        joints[..joint].iter().position(|&other| Some(other) == nodes[node].parent)
    };
    let name = |&node: &usize| {
        if nodes[node].name.is_empty() { format!("node {node}") } else { nodes[node].name.clone() }
    };
    let figure = Figure::new(
        joints.iter().map(name).collect(),
        joints.iter().enumerate().map(parent).collect(),
        rate,
        positions,
    )?;
    let names = rig.clips();
    Ok(Figure {
        is_up_stated: true,
        clip: if names.len() > 1 { text::excerpt(&names[index]) } else { String::new() },
        ..figure
    })
}

/// The meshes that a clip moves or morphs, as one. `None` if there are none, or if it is a character.
pub fn moving_meshes(rig: &dyn Rig, index: usize) -> Result<Option<Animation>> {
    let (nodes, clip) = (rig.nodes(), rig.clip(index)?);
    if nodes.iter().filter(|node| node.is_bone).count() >= LEAST_BONES {
        return Ok(None);
    }
    let (frames, rate) = frames(&*clip, MESH_RATE)?;
    let mut meshes = rig.meshes()?;
    let mut tree = Tree::new(&nodes, meshes.iter().map(|mesh| mesh.node), frames)?;
    let mut states: Vec<(Affine3A, Vec<f32>)> = Vec::new();
    let mut moves = vec![false; meshes.len()];
    for frame in 0..frames {
        tree.pose(&*clip, frame as f64 / rate);
        let now =
            meshes.iter().map(|mesh| (tree.world[mesh.node], clip.weights(mesh.node, frame as f64 / rate)));
        match frame {
            0 => states = now.collect(),
            _ => moves
                .iter_mut()
                .zip(now.zip(&states))
                .for_each(|(moves, (now, first))| *moves |= now != *first),
        }
    }
    let mut moves = moves.into_iter();
    meshes.retain(|mesh| moves.next() == Some(true) && !mesh.vertices.is_empty());
    let share = (MOST_VERTICES.min(MAX_POSITIONS / frames) / meshes.len().max(1)).max(8);
    meshes.iter_mut().for_each(|mesh| simplify(mesh, share));
    let points: usize = meshes.iter().map(|mesh| mesh.vertices.len()).sum();
    ensure!(
        points * frames <= MAX_POSITIONS,
        "it has {points} vertices in {frames} frames, and the limit is {MAX_POSITIONS} in all"
    );

    let stamps = (0..frames).map(|frame| frame as f64 / rate).collect();
    let mut animation =
        Animation { stamps, clock: Clock::Seconds, metres: Some(1.0), ..Animation::default() };
    let mut first = 0;
    for mesh in &meshes {
        animation.faces.extend(mesh.faces.iter().map(|face| face.map(|corner| first + corner)));
        first += mesh.vertices.len() as u32;
    }
    for &time_s in &animation.stamps {
        tree.pose(&*clip, time_s);
        for mesh in &meshes {
            let mut vertices = mesh.vertices.clone();
            for (offsets, weight) in
                mesh.targets.iter().zip(clip.weights(mesh.node, time_s)).filter(|(_, weight)| *weight != 0.0)
            {
                vertices.iter_mut().zip(offsets).for_each(|(vertex, &offset)| *vertex += weight * offset);
            }
            animation.positions.extend(
                vertices.iter().map(|&vertex| tree.world[mesh.node].transform_point3(vertex).to_array()),
            );
        }
    }
    ensure!(
        animation.positions.as_flattened().iter().all(|x| x.abs() < 1e9),
        "a vertex has no usable position"
    );
    Ok((points > 0).then_some(animation))
}

/// Joins the vertices in each cell of a grid, which is made coarser until at most `most` are left. At its finest, that
/// only closes the seams that textures leave.
fn simplify(mesh: &mut Mesh, most: usize) {
    let low = mesh.vertices.iter().copied().fold(Vec3::MAX, Vec3::min);
    let size = mesh.vertices.iter().map(|vertex| vertex.distance(low)).fold(f32::MIN_POSITIVE, f32::max);
    for cells in std::iter::successors(Some(1e5f32), |cells| Some((0.7 * cells).min(200.0))).take(30) {
        let (mut places, mut kept) = (HashMap::<IVec3, u32>::new(), Vec::new());
        let place = |(vertex, position): (usize, &Vec3)| {
            *places.entry(((*position - low) * cells / size).round().as_ivec3()).or_insert_with(|| {
                kept.push(vertex);
                kept.len() as u32 - 1
            })
        };
        let joined: Vec<u32> = mesh.vertices.iter().enumerate().map(place).collect();
        if kept.len() > most {
            continue;
        }
        for all in [&mut mesh.vertices].into_iter().chain(&mut mesh.targets) {
            *all = kept.iter().map(|&vertex| all.get(vertex).copied().unwrap_or_default()).collect();
        }
        let face = |face: &[u32; 3]| {
            let [a, b, c] = face.map(|corner| joined.get(corner as usize).copied());
            Some([a?, b?, c?]).filter(|[a, b, c]| a != b && b != c && c != a)
        };
        mesh.faces = mesh.faces.iter().filter_map(face).collect();
        return;
    }
    *mesh = Mesh { node: mesh.node, ..Mesh::default() };
}
