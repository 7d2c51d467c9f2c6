//! A kD-tree whose weights and filter are chosen per search, and whose searches do not allocate.

/// The best few of what it is offered, by least cost.
pub struct Best<T, const MOST: usize> {
    items: [(f32, T); MOST],
    count: usize,
    wanted: usize,
}

impl<T: Copy + Default, const MOST: usize> Best<T, MOST> {
    pub fn new(wanted: usize) -> Self {
        Self { items: [(0.0, T::default()); MOST], count: 0, wanted: wanted.clamp(1, MOST) }
    }

    /// What an item must cost less than to be kept.
    pub fn bar(&self) -> f32 {
        if self.count < self.wanted { f32::INFINITY } else { self.items[self.count - 1].0 }
    }

    pub fn offer(&mut self, cost: f32, item: T) {
        if cost < self.bar() {
            let at = self.items().partition_point(|kept| kept.0 <= cost);
            self.count = self.wanted.min(self.count + 1);
            self.items.copy_within(at..self.count - 1, at + 1);
            self.items[at] = (cost, item);
        }
    }

    /// With their costs, the least first.
    pub fn items(&self) -> &[(f32, T)] {
        &self.items[..self.count]
    }
}

/// The sum over the axes of weight times squared difference.
#[inline]
pub fn distance<const AXES: usize>(a: &[f32; AXES], b: &[f32; AXES], weights: &[f32; AXES]) -> f32 {
    (0..AXES).map(|axis| weights[axis] * (a[axis] - b[axis]).powi(2)).sum()
}

struct Node<const AXES: usize> {
    point: [f32; AXES],
    index: usize,
    axis: usize,
    /// The least and the greatest on each axis, of the slice that it splits.
    bounds: [[f32; 2]; AXES],
}

/// Each slice of nodes is split by its middle one, along its widest axis.
pub struct KdTree<const AXES: usize>(Vec<Node<AXES>>);

impl<const AXES: usize> KdTree<AXES> {
    /// Takes points with the indices that searches return.
    pub fn new(points: impl IntoIterator<Item = (usize, [f32; AXES])>) -> Self {
        let mut nodes: Vec<_> = points
            .into_iter()
            .map(|(index, point)| Node { point, index, axis: 0, bounds: point.map(|x| [x; 2]) })
            .collect();
        split(&mut nodes);
        fit(&mut nodes);
        Self(nodes)
    }

    /// Searches stay exact, and stay quick as long as neighbours move together.
    pub fn move_points(&mut self, place: impl Fn(usize) -> [f32; AXES]) {
        self.0.iter_mut().for_each(|node| node.point = place(node.index));
        fit(&mut self.0);
    }

    /// Offers `best` the nearest points that are `allowed`, at their [`distance`].
    pub fn nearest<const MOST: usize>(
        &self,
        query: &[f32; AXES],
        weights: &[f32; AXES],
        allowed: impl Fn(usize) -> bool,
        best: &mut Best<usize, MOST>,
    ) {
        search(&self.0, query, weights, &allowed, best);
    }
}

fn split<const AXES: usize>(nodes: &mut [Node<AXES>]) {
    if nodes.len() < 2 {
        return;
    }
    let width = |axis: usize| {
        let values = || nodes.iter().map(|node| node.point[axis]);
        values().fold(f32::MIN, f32::max) - values().fold(f32::MAX, f32::min)
    };
    let axis = (0..AXES).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
    let (below, middle, above) = nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| {
        a.point[axis].total_cmp(&b.point[axis]).then(a.index.cmp(&b.index))
    });
    middle.axis = axis;
    split(below);
    split(above);
}

/// Sets the nodes' bounds, and returns those of them all.
fn fit<const AXES: usize>(nodes: &mut [Node<AXES>]) -> [[f32; 2]; AXES] {
    let (below, [middle, above @ ..]) = nodes.split_at_mut(nodes.len() / 2) else {
        return [[f32::MAX, f32::MIN]; AXES];
    };
    let (a, b, own) = (fit(below), fit(above), middle.point);
    middle.bounds = std::array::from_fn(|axis| {
        [own[axis].min(a[axis][0]).min(b[axis][0]), own[axis].max(a[axis][1]).max(b[axis][1])]
    });
    middle.bounds
}

fn search<const AXES: usize, const MOST: usize>(
    nodes: &[Node<AXES>],
    query: &[f32; AXES],
    weights: &[f32; AXES],
    allowed: &impl Fn(usize) -> bool,
    best: &mut Best<usize, MOST>,
) {
    let (below, [middle, above @ ..]) = nodes.split_at(nodes.len() / 2) else { return };
    let corner =
        std::array::from_fn(|axis| query[axis].max(middle.bounds[axis][0]).min(middle.bounds[axis][1]));
    if distance(query, &corner, weights) >= best.bar() {
        return;
    }
    let (near, far) =
        if query[middle.axis] < middle.point[middle.axis] { (below, above) } else { (above, below) };
    search(near, query, weights, allowed, best);
    let cost = distance(query, &middle.point, weights);
    if cost < best.bar() && allowed(middle.index) {
        best.offer(cost, middle.index);
    }
    search(far, query, weights, allowed, best);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn it_finds_what_sorting_every_point_finds() {
        let mut random = Random::new(3);
        for count in [0, 1, 2, 7, 500] {
            let mut points: Vec<[f32; 6]> =
                (0..count).map(|_| std::array::from_fn(|_| random.bell())).collect();
            let mut tree = KdTree::new(points.iter().copied().enumerate());
            for round in 0..50 {
                if round > 40 {
                    points.as_flattened_mut().iter_mut().for_each(|x| *x += random.bell());
                    tree.move_points(|index| points[index]);
                }
                let query = std::array::from_fn(|_| random.bell());
                let weights = std::array::from_fn(|axis| if axis == 2 { 0.0 } else { random.unit() });
                let (wanted, skipped) = (1 + random.index(8), random.index(3));
                let mut best = Best::<usize, 8>::new(wanted);
                tree.nearest(&query, &weights, |index| index % 3 != skipped, &mut best);
                let allowed = (0..count).filter(|index| index % 3 != skipped);
                let mut all: Vec<_> =
                    allowed.map(|index| (distance(&query, &points[index], &weights), index)).collect();
                all.sort_by(|a, b| a.0.total_cmp(&b.0));
                assert_eq!(best.items(), &all[..wanted.min(all.len())]);
            }
        }
    }
}
