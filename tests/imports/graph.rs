//! The rules, over a graph of files in any language.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// Every file, with those that it imports. Paths start at one root, as in `grid/step.rs`.
pub type Graph = BTreeMap<String, BTreeSet<String>>;

/// The layers of one folder's children, highest first. Each child must be listed, without its
/// extension, and those in one layer may not import each other.
pub struct Order {
    /// Empty for the root.
    pub folder: &'static str,
    pub layers: &'static [&'static [&'static str]],
}

/// A folder's own files, which stand above its other children.
const OWN_FILES: [&str; 3] = ["main", "lib", "mod"];

/// A message for each breach of any rule.
pub fn faults(graph: &Graph, orders: &[Order]) -> Vec<String> {
    let mut faults = [file_circles(graph), folder_circles(graph)].concat();
    faults.extend(orders.iter().flat_map(|order| layer_faults(graph, order)));
    faults
}

pub fn file_circles(graph: &Graph) -> Vec<String> {
    circles(graph)
        .iter()
        .map(|files| format!("a circle of files: {}", files.join(" -> ")))
        .collect()
}

/// Circles among the children of any folder, unless the same imports make a circle of files.
pub fn folder_circles(graph: &Graph) -> Vec<String> {
    let (mut siblings, mut examples) = (Graph::new(), BTreeMap::new());
    for (from, to) in edges(graph) {
        if let Some([a, b]) = fork(from, to) {
            siblings.entry(a.into()).or_default().insert(b.into());
            examples.entry([a, b]).or_insert([from, to]);
        }
    }
    let describe = |circle: &Vec<&str>| {
        let imports = Vec::from_iter(circle.windows(2).map(|pair| examples[&[pair[0], pair[1]]]));
        let is_of_files = imports.iter().all(|[_, to]| imports.iter().any(|[from, _]| from == to));
        let imports = Vec::from_iter(imports.iter().map(|pair| pair.join(" imports ")));
        (!is_of_files).then(|| {
            format!("a circle of folders: {}, since {}", circle.join(" -> "), imports.join(" and "))
        })
    };
    circles(&siblings).iter().filter_map(describe).collect()
}

pub fn layer_faults(graph: &Graph, order: &Order) -> Vec<String> {
    let depth = |child: &str| match OWN_FILES.contains(&child) {
        true => Some(0),
        false => order.layers.iter().position(|layer| layer.contains(&child)).map(|n| n + 1),
    };
    let mut faults = Vec::new();
    for file in graph.keys() {
        if let Some(child) = child(order.folder, file).filter(|child| depth(child).is_none()) {
            faults.push(format!("no layer: `{child}` is missing from the table, for {file}"));
        }
    }
    for (from, to) in edges(graph) {
        let [a, b] = [from, to].map(|file| child(order.folder, file));
        match a.and_then(depth).zip(b.and_then(depth)) {
            Some((own, other)) if own > other => {
                faults.push(format!("an upward import: {from} imports {to}"));
            }
            Some((own, other)) if own == other && a != b => {
                faults.push(format!("an import within a layer: {from} imports {to}"));
            }
            _ => (),
        }
    }
    faults
}

fn edges(graph: &Graph) -> impl Iterator<Item = (&str, &str)> {
    graph.iter().flat_map(|(from, all)| all.iter().map(move |to| (from.as_str(), to.as_str())))
}

/// The name of the child of `folder` that is `file`, or holds it.
fn child<'a>(folder: &str, file: &'a str) -> Option<&'a str> {
    let rest =
        if folder.is_empty() { file } else { file.strip_prefix(folder)?.strip_prefix('/')? };
    rest.split(['/', '.']).next()
}

/// The two children of one folder at which the paths part.
fn fork<'a>(a: &'a str, b: &'a str) -> Option<[&'a str; 2]> {
    let ancestors = |path: &'a str| path.match_indices(['/', '.']).map(|(end, _)| &path[..end]);
    ancestors(a).zip(ancestors(b)).find(|(a, b)| a != b).map(Into::into)
}

/// The shortest circle through each node that is on one, and not yet named. It ends as it starts.
fn circles(graph: &Graph) -> Vec<Vec<&str>> {
    let mut circles: Vec<Vec<&str>> = Vec::new();
    for start in graph.keys() {
        if !circles.iter().any(|circle| circle.contains(&start.as_str())) {
            circles.extend(shortest_circle(graph, start));
        }
    }
    circles
}

fn shortest_circle<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut paths, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(path) = paths.pop_front() {
        for next in graph.get(*path.last()?).into_iter().flatten() {
            let longer = [&path[..], &[next.as_str()]].concat();
            if next == start {
                return Some(longer);
            } else if seen.insert(next) {
                paths.push_back(longer);
            }
        }
    }
    None
}
