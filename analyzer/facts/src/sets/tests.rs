//! Random constraints, against a solver that applies them all until nothing changes.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{NodeId, Sets};
use crate::ids::SiteId;

/// Between variables, by their numbers. The first ones are what the sites hold.
#[derive(Clone, Copy)]
enum Constraint {
    Address { to: usize, site: usize },
    Copy { to: usize, from: usize },
    Load { to: usize, pointer: usize },
    Store { pointer: usize, from: usize },
}

fn is_read_only(site: usize) -> bool {
    site % 7 == 3
}

fn naive(constraints: &[Constraint], variables: usize) -> Vec<BTreeSet<usize>> {
    let mut sets = vec![BTreeSet::new(); variables];
    loop {
        let before = sets.clone();
        for &constraint in constraints {
            match constraint {
                Constraint::Address { to, site } => _ = sets[to].insert(site),
                Constraint::Copy { to, from } => sets[to].extend(&before[from]),
                Constraint::Load { to, pointer } => {
                    sets[to].extend(before[pointer].iter().flat_map(|&site| &before[site]));
                }
                Constraint::Store { pointer, from } => {
                    let sites = before[pointer].iter().filter(|&&site| !is_read_only(site));
                    sites.for_each(|&site| sets[site].extend(&before[from]));
                }
            }
        }
        if sets == before {
            return sets;
        }
    }
}

/// Asserts that the graph has the least solution, or covers it if sites were merged. Returns whether
/// they were.
fn check(rng: &mut Rng, sites: usize, addresses: usize) -> bool {
    let (mut graph, variables) = (Sets::new(), sites + 24);
    let id = |site: usize| site as SiteId + 1;
    (0..sites).filter(|&site| is_read_only(site)).for_each(|site| graph.protect(id(site)));
    let mut nodes: Vec<NodeId> = (0..sites).map(|site| graph.contents(id(site))).collect();
    nodes.resize_with(variables, || graph.node());
    let mut constraints = Vec::new();
    for _ in 0..rng.usize(10..60) {
        let [a, b] = [(); 2].map(|()| rng.usize(sites..variables));
        match rng.u8(..8) {
            0 | 1 => {
                for site in
                    (0..rng.usize(1..=addresses)).map(|_| rng.usize(..sites)).collect::<Vec<_>>()
                {
                    let address = graph.address(id(site));
                    graph.flow(address, nodes[a]);
                    constraints.push(Constraint::Address { to: a, site });
                }
            }
            2..5 => {
                graph.flow(nodes[b], nodes[a]);
                constraints.push(Constraint::Copy { to: a, from: b });
            }
            5 | 6 => {
                let loaded = graph.load(nodes[b]);
                graph.flow(loaded, nodes[a]);
                constraints.push(Constraint::Load { to: a, pointer: b });
            }
            _ => {
                graph.store(nodes[a], nodes[b]);
                constraints.push(Constraint::Store { pointer: a, from: b });
            }
        }
        if rng.u8(..8) == 0 {
            graph.solve();
        }
    }
    graph.solve();
    let is_crowded = !graph.collapsed().is_clear();
    for (&node, least) in nodes.iter().zip(naive(&constraints, variables)) {
        let found: BTreeSet<usize> = graph.sites(node).map(|site| site as usize - 1).collect();
        assert!(if is_crowded { found.is_superset(&least) } else { found == least });
    }
    is_crowded
}

#[test]
fn finds_the_least_solution() {
    assert!((0..300).all(|seed| !check(&mut Rng::with_seed(seed), 20, 4)));
}

#[test]
fn a_crowd_loses_no_site() {
    assert!((0..8).filter(|&seed| check(&mut Rng::with_seed(seed), 300, 250)).count() >= 4);
}
