//! The bottom-up construction against the axioms and against three other constructions.

use std::collections::BTreeSet;

use fastrand::Rng;
use parfix_verification::axioms::Order;
use parfix_verification::graphs::{self, Successors};
use parfix_verification::{quick_or_long, textbook};
use wpo::{Element, Wpo, Wto, top_down};

fn check(successors: &Successors) {
    let graph = graphs::graph(successors);
    let (wpo, lifted) = (Wpo::new(&graph), Wpo::lifted(&graph));
    let (wto, order) = (wpo.wto(), Order::new(&wpo));
    assert_eq!(order.check(successors), Ok(()), "{successors:?}");
    assert_eq!(Order::new(&lifted).check(successors), Ok(()), "lifted {successors:?}");
    assert!(order.is_smallest(successors), "{successors:?}");

    let constraints: BTreeSet<_> = wpo.constraints().collect();
    assert_eq!(constraints.len(), wpo.constraints().count(), "a duplicate in {successors:?}");
    assert_eq!(constraints, top_down::wpo(&graph), "{successors:?}");
    assert!(wto.elements().eq(top_down::wto(&graph)), "{successors:?}");
    assert_eq!(wto.to_string(), textbook::notation(&textbook::decompose(successors)));
    assert!(*wto == Wto::new(&graph) && wto == lifted.wto(), "{successors:?}");
    assert!(lifted.constraints().all(|(from, to)| wto.position(from) < wto.position(to)));

    check_lift(&wpo, &lifted);
    check_queries(&wpo, &order);
}

fn is_inside(wto: &Wto, head: usize, element: Element) -> bool {
    let (Element::Vertex(vertex) | Element::Exit(vertex)) = element;
    wto.contains(head, vertex)
}

/// `lift` adds exactly a constraint to the head of the outermost component that one enters.
fn check_lift(wpo: &Wpo, lifted: &Wpo) {
    let wto = wpo.wto();
    let mut expected: BTreeSet<_> = wpo.constraints().collect();
    let mut side_entries = BTreeSet::new();
    for (from, to) in wpo.constraints() {
        let entered = wto.heads().find(|&h| is_inside(wto, h, to) && !is_inside(wto, h, from));
        if let Some(head) = entered.filter(|&head| to != Element::Vertex(head)) {
            expected.insert((from, Element::Vertex(head)));
            side_entries.insert((head, from, to));
        }
    }
    assert_eq!(lifted.constraints().collect::<BTreeSet<_>>(), expected);
    let found = wpo.side_entries().iter().map(|e| (e.head, e.from, Element::Vertex(e.to)));
    assert!(found.eq(side_entries));
}

/// The queries against the components as the axioms define them.
fn check_queries(wpo: &Wpo, order: &Order) {
    let wto = wpo.wto();
    let components: Vec<_> = wto.heads().zip(order.components()).collect();
    for vertex in 0..wto.vertex_count() {
        let around = components.iter().filter(|(_, members)| members.contains(&vertex));
        let around: Vec<usize> = around.map(|&(head, _)| head).collect();
        assert_eq!(wto.depth(vertex), around.len());
        assert_eq!(wto.head(vertex), around.last().copied());
        assert_eq!(wto.parent(vertex), around.iter().copied().rfind(|&head| head != vertex));
        for head in 0..wto.vertex_count() {
            assert_eq!(wto.contains(head, vertex), around.contains(&head));
            assert_eq!(wto.component(head).any(|v| v == vertex), around.contains(&head));
        }
    }
    for element in wto.elements() {
        let sources = || wpo.constraints().filter(move |c| c.1 == element).map(|c| c.0);
        assert!(wpo.predecessors(element).eq(sources()));
        for head in wto.heads() {
            let outer = |&u: &Element| is_inside(wto, head, element) && !is_inside(wto, head, u);
            assert_eq!(wpo.outer_predecessor_count(element, head), sources().filter(outer).count());
        }
    }
}

#[test]
fn every_graph_of_up_to_four_vertices() {
    (0..=4).flat_map(graphs::all).for_each(|successors| check(&successors));
}

#[test]
fn random_graphs() {
    for seed in 0..quick_or_long(500, 100_000) {
        check(&graphs::random(&mut Rng::with_seed(seed), if seed % 10 == 0 { 60 } else { 14 }));
    }
}

#[test]
fn no_other_relation_on_few_elements_is_smaller() {
    for successors in (1..=3).flat_map(graphs::all) {
        let order = Order::new(&Wpo::new(&graphs::graph(&successors)));
        if order.element_count <= quick_or_long(3, 4) {
            assert!(order.is_smallest_by_search(&successors), "{successors:?}");
        }
    }
}

#[test]
fn a_needless_constraint_is_not_smallest() {
    let fork = vec![vec![1, 2], vec![], vec![]];
    let mut order = Order::new(&Wpo::new(&graphs::graph(&fork)));
    order.constraints.push((1, 2));
    assert_eq!(order.check(&fork), Ok(()));
    assert!(!order.is_smallest(&fork) && !order.is_smallest_by_search(&fork));
}

#[test]
fn the_checker_names_each_broken_axiom() {
    // `(0 (1 2)) 3`, where 4 is the exit of 0 and 5 the exit of 1.
    let graph = vec![vec![1], vec![2], vec![1, 0, 3], vec![]];
    let sound = Order::new(&Wpo::new(&graphs::graph(&graph)));
    let broken = |damage: fn(&mut Order)| {
        let mut order = sound.clone();
        damage(&mut order);
        order.check(&graph)
    };
    assert_eq!(broken(|_| {}), Ok(()));
    assert_eq!(broken(|o| o.exits.push(3)), Err("W1"));
    assert_eq!(broken(|o| o.nesting.truncate(1)), Err("W2"));
    assert_eq!(broken(|o| o.constraints.push((3, 6))), Err("W3"));
    assert_eq!(broken(|o| o.constraints.retain(|&c| c != (4, 3))), Err("W5"));
    assert_eq!(broken(|o| o.constraints.push((0, 0))), Err("H1"));
    assert_eq!(broken(|o| o.nesting.push((4, 2))), Err("H2"));
    assert_eq!(broken(|o| o.nesting[1] = (5, 3)), Err("H3"));
    assert_eq!(broken(|o| o.nesting = vec![(5, 0), (4, 1)]), Err("H4"));
    assert_eq!(broken(|o| *o.constraints.last_mut().unwrap() = (2, 3)), Err("H5"));
}
