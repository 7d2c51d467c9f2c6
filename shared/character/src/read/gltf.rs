//! glTF and GLB, through the `gltf` crate. Pictures are never read.

use super::rig::{Clip, MAX_OFFSETS, MAX_VERTICES, Mesh, Node, Rig};
use super::{KIND, LIMIT_MB};
use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::{Affine3A, Quat, Vec3};
use gltf::animation::util::ReadOutputs;
use gltf::animation::{Channel, Interpolation, Property};
use rustle_files::{disk, kinds, text};
use std::path::{Component, Path};

const COMPRESSED: &str = "its data is compressed or missing; export it without Draco or meshopt";
/// All the numbers in one clip's keys.
const MAX_KEY_VALUES: usize = 100_000_000;

pub struct Gltf {
    document: gltf::Document,
    buffers: Vec<Vec<u8>>,
}

/// What a buffer's URI holds or names. A file must be beside the scene or below it.
fn fetch(uri: &str, scene: &Path) -> Result<Vec<u8>> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once("base64,")) {
        return BASE64_STANDARD.decode(data).ok().context("a buffer in it is damaged");
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let is_below =
        Path::new(&*name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    ensure!(is_below && !name.contains(':'), "its buffer \"{}\" is outside its folder", text::excerpt(&name));
    disk::read(&scene.with_file_name(&*name), LIMIT_MB, KIND)
        .with_context(|| format!("its buffer \"{}\"", text::excerpt(&name)))
}

impl Gltf {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = disk::read(path, LIMIT_MB, KIND)?;
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
        let is_one = bytes.starts_with(b"glTF") || bytes.trim_ascii_start().starts_with(b"{");
        ensure!(is_one, "this is {}, not a glTF scene", kinds::of(bytes));
        // Validation would refuse extensions that only textures and materials need.
        let parsed = gltf::Gltf::from_slice_without_validation(bytes);
        let gltf::Gltf { document, mut blob } = parsed.ok().context("it is damaged, or older than glTF 2")?;
        let (mut buffers, mut total) = (Vec::new(), 0);
        for buffer in document.buffers() {
            let data = match buffer.source() {
                gltf::buffer::Source::Bin => blob.take().unwrap_or_default(),
                gltf::buffer::Source::Uri(uri) => fetch(uri, path)?,
            };
            total += data.len() as u64;
            ensure!(total <= LIMIT_MB << 20, "its buffers are larger than the limit of {LIMIT_MB} MB");
            buffers.push(data);
        }
        Ok(Self { document, buffers })
    }

    fn buffer(&self, buffer: gltf::Buffer) -> Option<&[u8]> {
        self.buffers.get(buffer.index()).map(Vec::as_slice)
    }

    fn keys(&self, channel: &Channel) -> Option<Keys> {
        let reader = channel.reader(|buffer| self.buffer(buffer));
        let times_s: Vec<f32> = reader.read_inputs()?.collect();
        let values: Vec<f32> = match reader.read_outputs()? {
            ReadOutputs::Translations(values) | ReadOutputs::Scales(values) => values.flatten().collect(),
            ReadOutputs::Rotations(values) => values.into_f32().flatten().collect(),
            ReadOutputs::MorphTargetWeights(values) => values.into_f32().collect(),
        };
        let interpolation = channel.sampler().interpolation();
        let parts = if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        Some(Keys { width: values.len().checked_div(parts * times_s.len())?, times_s, values, interpolation })
    }
}

impl Rig for Gltf {
    fn nodes(&self) -> Vec<Node> {
        let node = |node: gltf::Node| Node {
            name: node.name().unwrap_or_default().to_owned(),
            parent: None,
            is_bone: false,
        };
        let mut nodes: Vec<Node> = self.document.nodes().map(node).collect();
        for parent in self.document.nodes() {
            parent.children().for_each(|child| nodes[child.index()].parent = Some(parent.index()));
        }
        self.document
            .skins()
            .flat_map(|skin| skin.joints())
            .for_each(|joint| nodes[joint.index()].is_bone = true);
        nodes
    }

    fn meshes(&self) -> Result<Vec<Mesh>> {
        let (mut meshes, mut vertices, mut offsets) = (Vec::new(), 0, 0);
        for (node, source) in self
            .document
            .nodes()
            .filter(|node| node.skin().is_none())
            .filter_map(|node| Some((node.index(), node.mesh()?)))
        {
            let mut mesh = Mesh { node, ..Mesh::default() };
            for part in source.primitives() {
                let count = part
                    .get(&gltf::Semantic::Positions)
                    .map_or(0, |positions| positions.count().min(MAX_VERTICES + 1));
                vertices += count;
                offsets += (mesh.vertices.len() + count) * part.morph_targets().count();
                let is_small = part.indices().is_none_or(|indices| indices.count() <= 8 * count + 64);
                ensure!(
                    vertices <= MAX_VERTICES && offsets <= MAX_OFFSETS && is_small,
                    "its meshes pass the limit of {MAX_VERTICES} vertices"
                );
                let reader = part.reader(|buffer| self.buffer(buffer));
                let first = mesh.vertices.len();
                mesh.vertices.extend(reader.read_positions().context(COMPRESSED)?.map(Vec3::from));
                if part.mode() == gltf::mesh::Mode::Triangles {
                    let corners: Vec<u32> = reader
                        .read_indices()
                        .map_or((0..count as u32).collect(), |indices| indices.into_u32().collect());
                    mesh.faces.extend(
                        corners
                            .as_chunks()
                            .0
                            .iter()
                            .map(|face| face.map(|corner| corner.saturating_add(first as u32))),
                    );
                }
                for (target, (moves, ..)) in reader.read_morph_targets().enumerate() {
                    mesh.targets.resize(mesh.targets.len().max(target + 1), Vec::new());
                    mesh.targets[target].resize(first, Vec3::ZERO);
                    mesh.targets[target].extend(moves.into_iter().flatten().take(count).map(Vec3::from));
                }
            }
            meshes.push(mesh);
        }
        Ok(meshes)
    }

    fn clips(&self) -> Vec<String> {
        let name = |clip: gltf::Animation| {
            clip.name().filter(|name| !name.is_empty()).map_or(format!("{}", clip.index() + 1), String::from)
        };
        self.document.animations().map(name).collect()
    }

    fn clip(&self, index: usize) -> Result<Box<dyn Clip + '_>> {
        let node = |node: gltf::Node| {
            let (translation, rotation, scale) = node.transform().decomposed();
            Keyed {
                translation: translation.into(),
                rotation: Quat::from_array(rotation),
                scale: scale.into(),
                keys: Default::default(),
            }
        };
        let mut nodes: Vec<Keyed> = self.document.nodes().map(node).collect();
        let (mut first_s, mut last_s, mut values) = (f32::INFINITY, 0.0f32, 0usize);
        for channel in self.document.animations().nth(index).iter().flat_map(gltf::Animation::channels) {
            let [times, outputs] = [channel.sampler().input(), channel.sampler().output()]
                .map(|keys| keys.count().saturating_mul(4));
            values = values.saturating_add(times).saturating_add(outputs);
            ensure!(
                values <= MAX_KEY_VALUES,
                "that clip has more than the limit of {MAX_KEY_VALUES} numbers"
            );
            let keys = self.keys(&channel).context(COMPRESSED)?;
            first_s = first_s.min(keys.times_s[0]);
            last_s = last_s.max(keys.times_s[keys.times_s.len() - 1]);
            let property = match channel.target().property() {
                Property::Translation => 0,
                Property::Rotation => 1,
                Property::Scale => 2,
                Property::MorphTargetWeights => 3,
            };
            nodes[channel.target().node().index()].keys[property] = Some(keys);
        }
        // Players start at zero, even if the first key is on frame 1. A clip further along a shared timeline starts at its keys.
        let first_s = if first_s < 0.1 { 0.0 } else { first_s.min(last_s) };
        Ok(Box::new(Posed { nodes, first_s, last_s }))
    }
}

struct Keys {
    times_s: Vec<f32>,
    /// `width` for each key. A spline's key has a tangent before them and another after.
    values: Vec<f32>,
    width: usize,
    interpolation: Interpolation,
}

impl Keys {
    /// Fills `out`. Rotations go the short way round.
    fn at(&self, time_s: f32, is_rotation: bool, out: &mut [f32]) {
        let next = self.times_s.partition_point(|&own| own <= time_s);
        let (from, to) = (next.saturating_sub(1), next.min(self.times_s.len() - 1));
        let span_s = self.times_s[to] - self.times_s[from];
        let is_between = span_s > 0.0 && self.interpolation != Interpolation::Step;
        let share = if is_between { (time_s - self.times_s[from]) / span_s } else { 0.0 };
        let row = |index: usize| &self.values[index * self.width..][..self.width];
        if self.interpolation == Interpolation::CubicSpline {
            let (square, cube) = (share * share, share.powi(3));
            let eased = 3.0 * square - 2.0 * cube;
            let [start, leaving, arriving, end] = [3 * from + 1, 3 * from + 2, 3 * to, 3 * to + 1].map(row);
            for (part, out) in out.iter_mut().enumerate().take(self.width) {
                let bend = (cube - 2.0 * square + share) * leaving[part] + (cube - square) * arriving[part];
                *out = start[part] + eased * (end[part] - start[part]) + span_s * bend;
            }
        } else if is_rotation && self.width == 4 {
            Quat::from_slice(row(from)).slerp(Quat::from_slice(row(to)), share).write_to_slice(out);
        } else {
            out.iter_mut()
                .zip(row(from).iter().zip(row(to)))
                .for_each(|(out, (from, to))| *out = from + share * (to - from));
        }
    }
}

/// A node at rest, with any keys of its translation, rotation, scale and weights.
struct Keyed {
    translation: Vec3,
    rotation: Quat,
    scale: Vec3,
    keys: [Option<Keys>; 4],
}

struct Posed {
    nodes: Vec<Keyed>,
    first_s: f32,
    last_s: f32,
}

impl Clip for Posed {
    fn length_s(&self) -> f64 {
        (self.last_s - self.first_s).into()
    }

    fn local(&self, node: usize, time_s: f64) -> Affine3A {
        let Keyed { translation, rotation, scale, keys } = &self.nodes[node];
        let mut parts =
            [translation.extend(0.0).to_array(), rotation.to_array(), scale.extend(0.0).to_array()];
        for (property, (part, keys)) in parts.iter_mut().zip(keys).enumerate() {
            keys.iter().for_each(|keys| keys.at(self.first_s + time_s as f32, property == 1, part));
        }
        let [translation, rotation, scale] = parts;
        Affine3A::from_scale_rotation_translation(
            Vec3::from_slice(&scale),
            Quat::from_array(rotation).normalize(),
            Vec3::from_slice(&translation),
        )
    }

    fn weights(&self, node: usize, time_s: f64) -> Vec<f32> {
        let Some(keys) = &self.nodes[node].keys[3] else { return Vec::new() };
        let mut weights = vec![0.0; keys.width];
        keys.at(self.first_s + time_s as f32, false, &mut weights);
        weights
    }
}
