//! The manual's code is code that runs.

#[test]
fn the_start_is_the_example() {
    let example = include_str!("../../runtime/examples/start.rs");
    let (_, code) = example.split_once("\n\n").unwrap();
    assert!(include_str!("../../docs/embedding.md").contains(code));
    assert!(include_str!("../../README.md").contains(code));
}
