//! Minimum cuts in an undirected graph, by shortest augmenting paths (Edmonds and Karp, 1972).

use std::collections::VecDeque;

use foldhash::HashMap;

/// How many arcs all searches in one graph may look at. That takes a few seconds.
const MOST_STEPS: u64 = 100_000_000;

/// The edge `e` is the two arcs `2e` and `2e + 1`.
pub struct FlowNetwork {
    /// For each node, the arcs that leave it.
    arcs: Vec<Vec<usize>>,
    heads: Vec<u32>,
    /// For each arc, how much more can flow through it. Both arcs of an edge that is cut have nothing.
    room: Vec<u64>,
    steps: u64,
}

impl FlowNetwork {
    /// Each edge comes with its capacity, which is not zero.
    pub fn new(edges: &[([u32; 2], u64)]) -> Self {
        let nodes = edges.iter().flat_map(|(ends, _)| *ends).max().map_or(0, |last| last as usize + 1);
        let mut this = Self { arcs: vec![Vec::new(); nodes], heads: Vec::new(), room: Vec::new(), steps: 0 };
        for &([a, b], capacity) in edges {
            for (tail, head) in [(a, b), (b, a)] {
                this.arcs[tail as usize].push(this.heads.len());
                this.heads.push(head);
                this.room.push(capacity);
            }
        }
        this
    }

    pub fn is_cut(&self, edge: usize) -> bool {
        self.room[2 * edge] + self.room[2 * edge + 1] == 0
    }

    /// The nodes that more can flow to, each with the arc that leads to it. It stops at the sink.
    fn search(&mut self, [source, sink]: [u32; 2]) -> HashMap<u32, Option<usize>> {
        let (mut reached, mut queue) = (HashMap::from_iter([(source, None)]), VecDeque::from([source]));
        while let Some(node) = queue.pop_front().filter(|_| !reached.contains_key(&sink)) {
            for &arc in self.arcs.get(node as usize).into_iter().flatten() {
                self.steps += 1;
                if self.room[arc] > 0 {
                    reached.entry(self.heads[arc]).or_insert_with_key(|&head| {
                        queue.push_back(head);
                        Some(arc)
                    });
                }
            }
        }
        reached
    }

    /// Cuts the edges of least capacity that leave no path between two nodes. Past [`MOST_STEPS`] it cuts nothing.
    pub fn separate(&mut self, ends @ [_, sink]: [u32; 2]) {
        let (mut used, mut cut) = (Vec::new(), Vec::new());
        while self.steps < MOST_STEPS && ends[0] != sink {
            let reached = self.search(ends);
            let Some(&last) = reached.get(&sink) else {
                let arcs = reached.keys().filter_map(|&node| self.arcs.get(node as usize)).flatten();
                cut.extend(arcs.filter(|&&arc| !reached.contains_key(&self.heads[arc])));
                break;
            };
            let path = Vec::from_iter(std::iter::successors(last, |&arc| reached[&self.heads[arc ^ 1]]));
            let amount = path.iter().map(|&arc| self.room[arc]).min().unwrap_or_default();
            for &arc in &path {
                self.room[arc] -= amount;
                self.room[arc ^ 1] += amount;
            }
            used.extend(path);
        }
        for arc in used {
            let capacity = (self.room[arc] + self.room[arc ^ 1]) / 2;
            (self.room[arc], self.room[arc ^ 1]) = (capacity, capacity);
        }
        cut.into_iter().for_each(|arc: usize| (self.room[arc], self.room[arc ^ 1]) = (0, 0));
    }
}
