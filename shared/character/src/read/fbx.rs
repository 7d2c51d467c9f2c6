//! FBX, binary or text, through ufbx.

use super::rig::{Clip, MAX_OFFSETS, MAX_VERTICES, Mesh, Node, Rig};
use anyhow::{Result, anyhow, ensure};
use glam::{Affine3A, Quat, Vec3};

const MEMORY_LIMIT_BYTES: usize = 2 << 30;

pub struct Fbx(ufbx::SceneRoot);

fn vector(vector: ufbx::Vec3) -> Vec3 {
    glam::dvec3(vector.x, vector.y, vector.z).as_vec3()
}

fn affine(ufbx::Transform { translation, rotation, scale }: ufbx::Transform) -> Affine3A {
    let rotation = Quat::from_array([rotation.x, rotation.y, rotation.z, rotation.w].map(|part| part as f32));
    Affine3A::from_scale_rotation_translation(vector(scale), rotation, vector(translation))
}

/// Its morph targets.
fn channels(node: &ufbx::Node) -> impl Iterator<Item = &ufbx::BlendChannel> {
    node.mesh.iter().flat_map(|mesh| &mesh.blend_deformers).flat_map(|deformer| &deformer.channels)
}

impl Fbx {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let limited = || ufbx::AllocatorOpts { memory_limit: MEMORY_LIMIT_BYTES, ..Default::default() };
        let options = ufbx::LoadOpts {
            temp_allocator: limited(),
            result_allocator: limited(),
            file_format: ufbx::FileFormat::Fbx,
            ignore_embedded: true,
            skip_skin_vertices: true,
            target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
            target_unit_meters: 1.0,
            // Every node's place is then its parent's times its own.
            inherit_mode_handling: ufbx::InheritModeHandling::Compensate,
            ..Default::default()
        };
        let refusal =
            |error: ufbx::Error| anyhow!("it cannot be read as FBX: {}", error.description.to_lowercase());
        ufbx::load_memory(bytes, options).map(Self).map_err(refusal)
    }
}

impl Rig for Fbx {
    fn nodes(&self) -> Vec<Node> {
        let node = |node: &ufbx::Node| Node {
            name: node.element.name.to_string(),
            parent: node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
            is_bone: node.bone.is_some(),
        };
        self.0.nodes.iter().map(|own| node(own)).collect()
    }

    fn meshes(&self) -> Result<Vec<Mesh>> {
        let (mut meshes, mut vertices, mut offsets) = (Vec::new(), 0, 0);
        for (index, node) in self.0.nodes.iter().enumerate() {
            let Some(source) = node.mesh.as_ref().filter(|mesh| mesh.skin_deformers.is_empty()) else {
                continue;
            };
            vertices += source.vertices.len();
            offsets += source.vertices.len() * channels(node).count();
            ensure!(
                vertices <= MAX_VERTICES && offsets <= MAX_OFFSETS,
                "its meshes pass the limit of {MAX_VERTICES} vertices"
            );
            let placed = affine(node.geometry_transform);
            let mut mesh = Mesh { node: index, ..Mesh::default() };
            mesh.vertices
                .extend(source.vertices.iter().map(|&vertex| placed.transform_point3(vector(vertex))));
            for face in source.faces.iter() {
                let corners =
                    &source.vertex_indices.as_ref()[face.index_begin as usize..][..face.num_indices as usize];
                mesh.faces.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));
            }
            for channel in channels(node) {
                let offset = |vertex: usize| {
                    let own = channel
                        .target_shape
                        .as_ref()
                        .map(|shape| ufbx::get_blend_shape_vertex_offset(shape, vertex));
                    placed.transform_vector3(own.map(vector).unwrap_or_default())
                };
                mesh.targets.push((0..mesh.vertices.len()).map(offset).collect());
            }
            meshes.push(mesh);
        }
        Ok(meshes)
    }

    fn clips(&self) -> Vec<String> {
        let name = |(index, take): (usize, &ufbx::AnimStack)| match &*take.element.name {
            "" => (index + 1).to_string(),
            name => name.to_owned(),
        };
        self.0.anim_stacks.iter().enumerate().map(|(index, take)| name((index, take))).collect()
    }

    fn clip(&self, index: usize) -> Result<Box<dyn Clip + '_>> {
        let take = &self.0.anim_stacks[index];
        let mut is_keyed = vec![false; self.0.elements.len()];
        for property in take.layers.iter().flat_map(|layer| layer.anim_props.iter()) {
            is_keyed[property.element.element_id as usize] = true;
        }
        Ok(Box::new(Take { scene: &self.0, take, is_keyed }))
    }
}

struct Take<'a> {
    scene: &'a ufbx::Scene,
    take: &'a ufbx::AnimStack,
    /// For each of the scene's elements.
    is_keyed: Vec<bool>,
}

impl Clip for Take<'_> {
    fn length_s(&self) -> f64 {
        self.take.time_end - self.take.time_begin
    }

    fn local(&self, node: usize, time_s: f64) -> Affine3A {
        let node = &self.scene.nodes[node];
        // ufbx's own helpers follow their parents' keys.
        affine(match self.is_keyed[node.element.element_id as usize] || node.is_scale_helper {
            true => ufbx::evaluate_transform(&self.take.anim, node, self.take.time_begin + time_s),
            false => node.local_transform,
        })
    }

    fn weights(&self, node: usize, time_s: f64) -> Vec<f32> {
        let weight = |channel| {
            ufbx::evaluate_blend_weight(&self.take.anim, channel, self.take.time_begin + time_s) as f32
        };
        channels(&self.scene.nodes[node]).map(weight).collect()
    }
}
